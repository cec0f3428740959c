"""The steps that Datalog and ASP share: from traced rules and fact files to typed columns."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import partial

from qdl.errors import Position
from qdl.syntax.terms import Predicate
from qdl.tables.read.cells import Spelling
from qdl.tables.read.files import Facts
from qdl.tables.read.grid import Table
from qdl.tables.read.options import Reading
from qdl.tables.read.text_warnings import warn_of_text
from qdl.tables.read.untyped import read_tables
from qdl.tables.units.columns import Column, FactBlock, RuleConstant
from qdl.tables.units.dates import read_dates
from qdl.tables.units.domains import domains_of
from qdl.tables.units.graph import Graph
from qdl.tables.units.names import match_names, warn_of_letter_case, warn_of_truth_values
from qdl.tables.units.numbers import holds_names, read_numbers
from qdl.tables.units.time_arithmetic import count_times
from qdl.tables.units.type_errors import require_numbers


def read_blocks(
    facts: Facts | None,
    predicates: Iterable[Predicate],
    spelling: Spelling,
    reading: Reading,
    graph: Graph,
) -> list[FactBlock]:
    """The tables on offer, with each cell as the constant of its own spelling."""
    domains = domains_of(graph, [RuleConstant(site, node) for site, node in graph.literals])
    numeric, measured = defaultdict(set), defaultdict(set)
    for (predicate, _, index), node in graph.slots.items():
        domain = domains[node.domain]
        if predicate not in graph.tagged and domain.uses and domain.is_counted:
            numeric[predicate.name].add(index)
        if not all(use.any_order for use in domain.uses):
            measured[predicate.name].add(index)
    tables = read_tables(facts, predicates, spelling, reading, numeric, measured)
    return [
        FactBlock(t.relation, partial(_row, t.table), t.table, t.odd, t.textual) for t in tables
    ]


def _row(table: Table, row: int) -> Position:
    return Position(table.file, int(table.lines[row]))


def type_columns(
    graph: Graph, blocks: Sequence[FactBlock], spelling: Spelling, reading: Reading
) -> list[Column]:
    """Every constant that enters the program, read as its domain's type."""
    columns: list[Column] = [column for block in blocks for column in block.enter(graph)]
    columns += [RuleConstant(site, node) for site, node in graph.literals]
    domains = list(domains_of(graph, columns).values())
    for domain in domains:
        if domain.uses and all(use.any_order for use in domain.uses) and holds_names(domain):
            domain.uses.clear()
        if domain.tables:
            match_names(domain)
            read_numbers(domain, reading, spelling.for_clingo)
            warn_of_letter_case(domain)
            warn_of_truth_values(domain)
    count_times(graph, domains, reading)
    for domain in domains:
        read_dates(domain, reading)
    require_numbers(graph, domains)
    for block in blocks:
        if block.table is not None:
            values, terms = block.relation.values, spelling.for_clingo
            # In a table of settings, a date may stand among integers.
            parts = block.columns if len(block.columns) > block.table.width else ()
            typed = (values[code] for part in parts if part.changed for code in part.codes.tolist())
            sure = {*spelling.constants, *typed} if parts else spelling.constants
            warn_of_text(block.table, values, block.odd, block.textual, sure, terms)
    return columns
