"""The constants that enter a program: the columns of its facts, and those written in its rules."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property
from itertools import pairwise

import numpy as np

from qdl.arrays import Bools, Ints
from qdl.errors import Position
from qdl.syntax.program import Relation
from qdl.syntax.scaling import Tags
from qdl.syntax.terms import Constant, Predicate, folded, unquote
from qdl.tables.read.amounts import read_amount
from qdl.tables.read.datetimes import read_moment
from qdl.tables.read.grid import TEXT, Table, excerpt
from qdl.tables.units.graph import Graph, Node, Site

_SAMPLE = 200
_NUMERIC = frozenset("-0123456789")


def _bare(text: str) -> str:
    return text.replace('"', "").replace("'", "").replace(TEXT, "")


class Origin(Enum):
    TABLE = auto()
    FACT = auto()
    """A fact that is written in the program."""
    RULE = auto()


class Column:
    """Distinct constants that enter at one node. `values` changes as they are read and scaled."""

    origin: Origin
    node: Node
    values: list[Constant]
    cells: list[str]
    """How each was spelled."""
    changed = False

    def position(self, index: int) -> Position | None:
        raise NotImplementedError

    def describe(self, index: int) -> str:
        if self.origin is Origin.TABLE:
            return f"the cell {excerpt([self.cells[index]])}"
        return str(self.values[index])

    @cached_property
    def texts(self) -> list[int]:
        """The indices of the values that are no numbers."""
        return self._find_texts()

    def _find_texts(self) -> list[int]:
        if str not in set(map(type, self.values)):
            return []
        return [i for i, v in enumerate(self.values) if type(v) is str and v[0] not in _NUMERIC]

    @property
    def has_texts(self) -> bool:
        return bool(self.texts)

    @property
    def has_numbers(self) -> bool:
        return len(self.texts) < len(self.values)

    def sample(self) -> list[str]:
        """Some of the cells that are not plain integers."""
        return [self.cells[i] for i in self.texts[:: len(self.texts) // _SAMPLE + 1]]

    def respell(self, indices: Sequence[int], values: Sequence[Constant]) -> None:
        """`indices` are in order."""
        if len(indices) == len(self.values):
            self.values[:] = values
        else:
            for index, value in zip(indices, values, strict=True):
                self.values[index] = value
        self.changed |= bool(indices)
        vars(self).pop("texts", None)


class RuleConstant(Column):
    """One constant in a rule."""

    def __init__(self, site: Site, node: Node) -> None:
        self.origin = Origin.FACT if site.clause.is_fact else Origin.RULE
        self.site, self.node = site, node
        self.values, self.cells = [site.term.value], [str(unquote(site.term.value))]

    def position(self, index: int) -> Position | None:
        return self.site.position


@dataclass(eq=False)
class FactBlock:
    """Facts of one predicate: a table, or those that are written in the program."""

    relation: Relation
    locate: Callable[[int], Position | None]
    """The place of a row."""
    table: Table | None = None
    odd: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    """The cells that are neither integers nor words."""
    textual: Bools = field(default_factory=lambda: np.zeros(0, bool))
    """Which of a table's cells are no integers."""
    columns: list[FactColumn] = field(default_factory=list)

    @cached_property
    def objects(self) -> np.ndarray:
        return np.array(self.relation.values, object)

    @cached_property
    def folded(self) -> str:
        """A table's cells without letter case and quotes, each on a line, to search quickly."""
        text = "\n".join(["", *(self.table.cells if self.table else ()), ""]).casefold()
        return _bare(text)

    @cached_property
    def odd_text(self) -> str:
        """The `odd` cells, each on a line, to search quickly."""
        cells = map(self.table.cells.__getitem__, self.odd.tolist()) if self.table else ()
        return "\n".join(["", *cells, ""])

    def enter(self, graph: Graph) -> list[FactColumn]:
        """Cut the facts into columns, one for each argument and each set of tags."""
        name, arity = self.relation.predicate
        predicate = Predicate(name.removeprefix("-"), arity)
        places, keys = graph.tagged.get(predicate, ((), set()))
        groups = list(self._groups(places, keys)) if places else []
        for index in range(arity if len(self.relation.rows) else 0):
            for tags, rows in groups if groups and index not in places else [(None, slice(None))]:
                node = graph.slot(predicate, tags, index)
                self.columns.append(FactColumn(self, index, rows, node))
            if len(groups) > 1 and index not in places and self._is_of_one_kind(places, index):
                for one, other in pairwise(self.columns[-len(groups) :]):
                    graph.relate(one.node, other.node)
        return self.columns

    def _is_of_one_kind(self, places: Sequence[int], index: int) -> bool:
        """Whether the tags select rows of a list, as `true` does, and name no settings."""
        rows = self.relation.rows[:_SAMPLE]
        if self.table is None or len(np.unique(rows[:, places], axis=0)) == len(rows):
            return False
        cells = [self.table.cells[code] for code in rows[:, index].tolist()]
        amounts = list(map(read_amount, cells))
        units = {amount.unit for amount in amounts if amount}
        return (all(amounts) and len(units) == 1) or all(map(read_moment, cells))

    def _groups(self, places: Sequence[int], keys: set[Tags]) -> Iterator[tuple[Tags, Ints]]:
        rows, values = self.relation.rows, self.relation.values
        names = {name: number for number, name in enumerate({n for k in keys for n in k or ()})}
        numbers = np.full(len(values), -1)
        used = np.unique(rows[:, places]).tolist()
        numbers[used] = [names.get(folded(values[code]), -1) for code in used]
        tags, rest = numbers[rows[:, places]], np.ones(len(rows), bool)
        for key in sorted(key or () for key in keys):
            if (chosen := (tags == [names[name] for name in key]).all(axis=1)).any():
                rest &= ~chosen
                yield key, np.flatnonzero(chosen)
        if rest.any():
            yield None, np.flatnonzero(rest)

    def settled(self) -> Relation:
        """The facts, with the values that their columns have now."""
        relation = self.relation
        if not (changed := [column for column in self.columns if column.changed]):
            return relation
        values, rows = list(relation.values), relation.rows.copy()
        for column in changed:
            moved = np.zeros(len(relation.values), np.int64)
            moved[column.codes] = np.arange(len(values), len(values) + len(column.codes))
            rows[column.rows, column.index] = moved[column.entries]
            values += column.values
        used = np.zeros(len(values), bool)
        used[rows] = True
        kept = np.array(values, object)[used].tolist()
        return Relation(relation.predicate, kept, (np.cumsum(used) - 1)[rows], relation.file)


class FactColumn(Column):
    """Its lists are made only when they are needed, which for most clean tables is never."""

    def __init__(self, block: FactBlock, index: int, rows: Ints | slice, node: Node) -> None:
        self.origin = Origin.FACT if block.table is None else Origin.TABLE
        self.block, self.index, self.rows, self.node = block, index, rows, node
        self.entries: Ints = block.relation.rows[rows, index]

    @cached_property
    def codes(self) -> Ints:
        used = np.zeros(len(self.block.relation.values), bool)
        used[self.entries] = True
        return np.flatnonzero(used)

    @cached_property
    def values(self) -> list[Constant]:  # type: ignore[override]
        return list(self.block.objects[self.codes].tolist())

    @cached_property
    def cells(self) -> list[str]:  # type: ignore[override]
        if self.block.table is None:
            return [str(unquote(value)) for value in self.block.objects[self.codes].tolist()]
        return list(map(self.block.table.cells.__getitem__, self.codes.tolist()))

    @property
    def _is_touched(self) -> bool:
        """Whether it may hold decimals, which a table as read does not."""
        return self.changed or self.origin is not Origin.TABLE

    def _find_texts(self) -> list[int]:
        if self._is_touched:
            return super()._find_texts()
        return list(np.flatnonzero(self.block.textual[self.codes]).tolist())

    @property
    def has_texts(self) -> bool:
        return bool(self.texts if self._is_touched else self.block.textual[self.codes].any())

    @property
    def has_numbers(self) -> bool:
        if self._is_touched:
            return len(self.texts) < len(self.codes)
        return not self.block.textual[self.codes].all()

    def surely_holds(self, constant: Constant) -> bool:
        """Whether the table's first cell of this value recurs in this column."""
        try:
            return self.has_texts and self.block.relation.values.index(constant) in self.codes
        except ValueError:
            return False

    def may_hold(self, folded: str) -> bool:
        """False if no cell is this text, whatever its letter case and quotes."""
        return self.has_texts and f"\n{_bare(folded)}\n" in self.block.folded

    def sample(self) -> list[str]:
        if (table := self.block.table) is None or "values" in vars(self):
            return super().sample()
        odd = self.block.odd
        codes = odd[np.isin(odd, self.codes)] if len(odd) else odd
        codes = np.append(codes[:: len(codes) // _SAMPLE + 1], self.entries[:_SAMPLE])
        values = self.block.relation.values
        return [table.cells[c] for c in dict.fromkeys(codes.tolist()) if type(values[c]) is str]

    @property
    def siblings(self) -> list[FactColumn]:
        """The parts that tags cut its column into, and that are read alike; it is one of them."""
        parts = (part for part in self.block.columns if part.index == self.index)
        return [part for part in parts if part.node.domain is self.node.domain]

    def first(self, indices: Sequence[int]) -> int:
        """Of some values, the one that comes first in the rows."""
        row = np.isin(self.entries, self.codes[list(indices)]).argmax()
        return int(np.searchsorted(self.codes, self.entries[row]))

    def position(self, index: int) -> Position | None:
        rows = np.arange(len(self.block.relation.rows))[self.rows]
        return self.block.locate(int(rows[(self.entries == self.codes[index]).argmax()]))
