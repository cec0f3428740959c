"""The steps that Datalog and ASP share: from traced rules and fact files to typed columns."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import partial

from qdl.errors import Position
from qdl.syntax.terms import Predicate
from qdl.tables.read.cells import Spelling
from qdl.tables.read.doubts import warn_of_text
from qdl.tables.read.files import Facts
from qdl.tables.read.grid import Table
from qdl.tables.read.reading import Reading
from qdl.tables.read.untyped import read_tables
from qdl.tables.units.columns import Block, Column, Written
from qdl.tables.units.dates import read_dates
from qdl.tables.units.families import families_of
from qdl.tables.units.graph import Graph
from qdl.tables.units.misuse import require_numbers
from qdl.tables.units.names import match_names, warn_of_letter_case, warn_of_truth_values
from qdl.tables.units.numbers import holds_names, read_numbers
from qdl.tables.units.times import count_times


def read_blocks(
    facts: Facts | None,
    predicates: Iterable[Predicate],
    spelling: Spelling,
    reading: Reading,
    graph: Graph,
) -> list[Block]:
    """The tables on offer, with each cell as the constant of its own spelling."""
    families = families_of(graph, [Written(site, node) for site, node in graph.literals])
    numeric, measured = defaultdict(set), defaultdict(set)
    for (predicate, _, index), node in graph.slots.items():
        family = families[node.family]
        if predicate not in graph.tagged and family.uses and family.is_counted:
            numeric[predicate.name].add(index)
        if not all(use.any_order for use in family.uses):
            measured[predicate.name].add(index)
    tables = read_tables(facts, predicates, spelling, reading, numeric, measured)
    return [Block(t.relation, partial(_row, t.table), t.table, t.odd, t.textual) for t in tables]


def _row(table: Table, row: int) -> Position:
    return Position(table.file, int(table.lines[row]))


def type_columns(
    graph: Graph, blocks: Sequence[Block], spelling: Spelling, reading: Reading
) -> list[Column]:
    """Every constant that enters the program, read as its family's type."""
    columns: list[Column] = [column for block in blocks for column in block.enter(graph)]
    columns += [Written(site, node) for site, node in graph.literals]
    families = list(families_of(graph, columns).values())
    for family in families:
        if family.uses and all(use.any_order for use in family.uses) and holds_names(family):
            family.uses.clear()
        if family.tables:
            match_names(family)
            read_numbers(family, reading, spelling.for_clingo)
            warn_of_letter_case(family)
            warn_of_truth_values(family)
    count_times(graph, families, reading)
    for family in families:
        read_dates(family, reading)
    require_numbers(graph, families)
    for block in blocks:
        if block.table is not None:
            values, terms = block.relation.values, spelling.for_clingo
            warn_of_text(block.table, values, block.odd, block.textual, spelling.constants, terms)
    return columns
