"""The columns whose values can meet, which get one type, and what the rules do with them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from qdl.tables.read.amounts import is_missing
from qdl.tables.units.columns import Column, FactColumn, Origin
from qdl.tables.units.graph import Graph, Node, Use


@dataclass(eq=False)
class Domain:
    columns: list[Column] = field(default_factory=list)
    uses: list[Use] = field(default_factory=list)
    computed: bool = False
    """Arithmetic puts numbers into it."""
    joined: bool = False
    """One of its variables stands in two atoms of a body, as a name does."""
    dated: bool = False
    """Its cells are dates or times, and are in order."""

    @property
    def tables(self) -> list[FactColumn]:
        return [c for c in self.columns if isinstance(c, FactColumn) and c.origin is Origin.TABLE]

    @property
    def written(self) -> list[Column]:
        return [column for column in self.columns if column.origin is not Origin.TABLE]

    @property
    def is_keyed(self) -> bool:
        """Whether one of its columns comes first in its table, where names stand."""
        return any(isinstance(c, FactColumn) and c.index == 0 for c in self.columns)

    @property
    def is_counted(self) -> bool:
        """Whether the program takes its values for numbers, whatever the cells say."""
        if self.computed or any(use.kind != "order" for use in self.uses):
            return True
        return bool(self.uses) and any(column.has_numbers for column in self.written)


def domains_of(graph: Graph, columns: Iterable[Column]) -> dict[Node, Domain]:
    domains = defaultdict[Node, Domain](Domain)
    for column in columns:
        domains[column.node.domain].columns.append(column)
    for use in graph.uses:
        domains[use.node.domain].uses.append(use)
    for node in graph.computed:
        domains[node.domain].computed = True
    for node in graph.nodes:
        if node.joins and len(node.sources) > 1:
            domains[node.domain].joined = True
    return domains


def mostly(read: Callable[[str], object], columns: Sequence[Column]) -> bool:
    """Whether, in one of the columns, half of the text that is not `n/a` can be read this way."""
    for column in columns:
        cells = [cell for cell in column.sample() if not is_missing(cell)]
        if cells and 2 * sum(read(cell) is not None for cell in cells) >= len(cells):
            return True
    return False
