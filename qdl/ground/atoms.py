"""Sets of ground atoms, as one table of integers for each predicate."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, repeat

import numpy as np

from qdl.arrays import Bools, Ints, distinct_rows
from qdl.syntax.decimals import as_number
from qdl.syntax.program import Program
from qdl.syntax.terms import Constant, GroundAtom, Predicate, unquote


@dataclass(frozen=True, eq=False)
class Universe:
    """The constants in `constant_order`, so that comparing two codes compares their constants."""

    constants: tuple[Constant, ...]

    @classmethod
    def of(cls, program: Program) -> Universe:
        numbers: list[Constant] = [value for value in program.constants if isinstance(value, int)]
        texts = [value for value in program.constants if isinstance(value, str)]
        symbols = sorted(text for text in texts if text[0] not in '"-0123456789')
        strings = sorted((text for text in texts if text[0] == '"'), key=unquote)
        decimals = [text for text in texts if text[0] in "-0123456789"]
        numbers = sorted(numbers + decimals, key=as_number) if decimals else sorted(numbers)
        return cls((*numbers, *symbols, *strings))

    @cached_property
    def codes(self) -> dict[Constant, int]:
        return {constant: code for code, constant in enumerate(self.constants)}

    def __len__(self) -> int:
        return len(self.constants)


@dataclass(frozen=True, eq=False)
class AtomTable:
    """Ground atoms, numbered from 0 by predicate and then by arguments."""

    universe: Universe
    tables: Mapping[Predicate, Ints]
    """In order of predicates; each holds sorted, distinct rows of codes: (atoms, arity)."""

    @classmethod
    def gather(cls, universe: Universe, parts: list[tuple[Predicate, Ints]]) -> AtomTable:
        """The atoms of some tables, whose predicates and rows may repeat."""
        pieces = defaultdict(list)
        for predicate, rows in parts:
            pieces[predicate].append(rows)
        return cls(universe, {p: distinct_rows(np.concatenate(pieces[p])) for p in sorted(pieces)})

    @classmethod
    def facts_of(cls, program: Program) -> AtomTable:
        """The program's database, over its Herbrand universe."""
        universe = Universe.of(program)
        parts = []
        for relation in program.facts:
            codes = np.fromiter(map(universe.codes.__getitem__, relation.values), np.int64)
            parts.append((relation.predicate, codes[relation.rows]))
        return cls.gather(universe, parts)

    @cached_property
    def _starts(self) -> list[int]:
        return [0, *accumulate(len(rows) for rows in self.tables.values())]

    @cached_property
    def _predicates(self) -> list[Predicate]:
        return list(self.tables)

    @cached_property
    def spans(self) -> dict[Predicate, slice]:
        """The numbers of each predicate's atoms."""
        return dict(zip(self.tables, map(slice, self._starts, self._starts[1:]), strict=True))

    def rows(self, predicate: Predicate) -> Ints:
        return self.tables.get(predicate, np.zeros((0, predicate.arity), np.int64))

    def select(self, chosen: Bools) -> AtomTable:
        """The chosen atoms, renumbered."""
        tables = {p: rows[chosen[self.spans[p]]] for p, rows in self.tables.items()}
        return AtomTable(self.universe, tables)

    def where(self, wanted: Callable[[Predicate], bool]) -> AtomTable:
        return AtomTable(self.universe, {p: rows for p, rows in self.tables.items() if wanted(p)})

    def __or__(self, other: AtomTable) -> AtomTable:
        return AtomTable.gather(self.universe, [*self.tables.items(), *other.tables.items()])

    def __len__(self) -> int:
        return self._starts[-1]

    def __getitem__(self, number: int) -> GroundAtom:
        block = bisect_right(self._starts, number) - 1
        predicate = self._predicates[block]
        row = self.tables[predicate][number - self._starts[block]]
        return GroundAtom(predicate.name, tuple(self.universe.constants[code] for code in row))

    def __iter__(self) -> Iterator[GroundAtom]:
        constant = self.universe.constants.__getitem__
        for predicate, rows in self.tables.items():
            columns = [map(constant, column.tolist()) for column in rows.T]
            terms = zip(*columns, strict=True) if columns else repeat((), len(rows))
            yield from map(GroundAtom, repeat(predicate.name), terms)
