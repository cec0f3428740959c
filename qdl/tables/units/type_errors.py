"""Refuses text where a rule needs a number or a date.

clingo would drop such a weight, and would put the text above every number.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator

import numpy as np

from qdl.errors import SourceError, warn
from qdl.syntax.terms import Constant
from qdl.tables.read.amounts import is_missing, read_amount
from qdl.tables.read.datetimes import read_moment
from qdl.tables.units.columns import Column, FactColumn, Origin, RuleConstant
from qdl.tables.units.domains import Domain
from qdl.tables.units.graph import Graph, Node, Use
from qdl.tables.units.labels import Misordered, misordered

_NUMBER = 0
"""Stands for all numbers among the values that reach a node."""
_SENTINEL = re.compile(r'"?(?:-?inf.*|none|nil|null|[-?.]+)"?', re.IGNORECASE)
_NEARLY_NUMBER = re.compile(r"\W{0,2}\d[\d.,]*(?:\s.*|[-/+?*]\W*\d*)?")
_ISO_DAY = re.compile(r"\d{4}-\d\d-\d\d(?:[ T]\d\d:\d\d(?::\d\d)?)?")
_DOES = {
    "weight": "uses it as a weight",
    "arithmetic": "computes with it",
    "order": "compares it with a number",
}


def require_numbers(graph: Graph, domains: Collection[Domain]) -> None:
    suspects = [domain for domain in domains if _is_mixed(domain)]
    seeds: dict[Node, frozenset[Constant]] = {}
    for column in (column for domain in suspects for column in domain.columns):
        held = [*map(column.values.__getitem__, column.texts), *[_NUMBER] * column.has_numbers]
        seeds[column.node] = seeds.get(column.node, frozenset()).union(held)
    numbers = frozenset[Constant]([_NUMBER])
    reached = graph.spread(dict.fromkeys(graph.computed, numbers) | seeds) if suspects else {}
    for domain in suspects:
        doubts = [
            (grave and not _is_left_out(column, domains), use, column, index)
            for grave, use, column, index in _doubts(domain, reached)
        ]
        doubts = [doubt for doubt in doubts if doubt[0] or doubt[1].kind == "order"]
        if doubts:
            grave, use, column, index = max(doubts, key=lambda d: (d[0], d[1].kind == "weight"))
            _report(grave, column, index, use, f"is not a number, but {{}} {_DOES[use.kind]}")
    for domain in domains:
        if domain.dated:
            _require_dates(domain)
        elif domain.uses and domain not in suspects:
            _require_text_order(domain)


def _is_mixed(domain: Domain) -> bool:
    if not domain.uses or not any(column.has_texts for column in domain.columns):
        return False
    return domain.is_counted or any(column.has_numbers for column in domain.columns)


def _is_left_out(column: Column, domains: Collection[Domain]) -> bool:
    """Whether the program names only rows with numbers, as `size` in `value(Item,size,3)`."""
    if not isinstance(column, FactColumn) or column.block.relation.predicate.arity < 3:
        return False
    if any(_lacks_a_number(column, index) for index in column.texts):
        return False
    block, has_text = column.block, np.isin(column.entries, column.codes[column.texts])
    for domain in domains:
        named = {value for written in domain.written for value in written.values}
        for other in (c for c in domain.tables if named and c.block is block and c is not column):
            keys = block.objects[block.relation.rows[column.rows, other.index]]
            of_texts, of_numbers = set(keys[has_text]), set(keys[~has_text])
            recur = len(of_texts | of_numbers) < len(keys)
            if recur and named & of_numbers and of_texts.isdisjoint(named | of_numbers):
                return True
    return False


def _unguarded(domain: Domain) -> set[Constant]:
    """Text that rules name, but that none keeps out by `!=` or `not`."""
    guarded = set()
    for column in (column for column in domain.written if isinstance(column, RuleConstant)):
        clause, term = column.site
        tests = (p for p in clause.literals() if p.sign or "!=" in p.operators)
        if any(term in (side, *side.arguments) for test in tests for side in test.terms):
            guarded.add(column.values[0])
    return _known(domain) - guarded


def _known(domain: Domain) -> set[Constant]:
    """Text that a rule names, as in `W != none`, is text that the program deals with."""
    in_rules = (column for column in domain.columns if column.origin is Origin.RULE)
    named = (c for c in in_rules if not (read_amount(c.cells[0]) or read_moment(c.cells[0])))
    # So is what the program lists, as in `unknown(tbd).`, and a table holds too.
    facts = (c for c in domain.written if isinstance(c, FactColumn) and not c.has_numbers)
    listed = {v for c in facts if c.block.relation.predicate.arity == 1 for v in c.values}
    held = (listed.intersection(table.values) for table in domain.tables if listed)
    return {column.values[0] for column in named}.union(*held)


def _doubts(
    domain: Domain, reached: dict[Node, frozenset[Constant]]
) -> Iterator[tuple[bool, Use, Column, int]]:
    """For each use and each column, the first text that gets there, and whether it is an error."""
    known, unguarded = _known(domain), _unguarded(domain)
    # Names such as 1, 2 and `sink` are put in order only to break a symmetry.
    naming = (domain.is_keyed or domain.joined) and not domain.is_counted
    for use in domain.uses:
        if use.other is not None and _NUMBER not in reached[use.other]:
            continue
        for column in domain.columns if (texts := reached[use.node] - known - {_NUMBER}) else ():
            indices = [index for index in column.texts if column.values[index] in texts]
            # `_known` leaves a rule only its numbers in quotes and its dates.
            quoted = column.origin is Origin.RULE and bool(domain.tables)
            if use.kind == "weight" or quoted or (column.origin is Origin.TABLE and not naming):
                grave = indices
            else:
                grave = [index for index in indices if _lacks_a_number(column, index)]
            if grave or (indices and use.kind == "order"):  # clingo warns of the arithmetic
                yield bool(grave), use, column, _first(column, grave or indices)
        if use.kind == "order" and (texts := reached[use.node] & unguarded):
            for column in domain.tables:
                if indices := [index for index in column.texts if column.values[index] in texts]:
                    yield False, use, column, column.first(indices)


def _lacks_a_number(column: Column, index: int) -> bool:
    cell = column.cells[index]
    if column.origin is Origin.TABLE:
        return is_missing(cell) or bool(_NEARLY_NUMBER.fullmatch(cell))
    return is_missing(cell) and not _SENTINEL.fullmatch(cell)


def _first(column: Column, indices: list[int]) -> int:
    return column.first(indices) if isinstance(column, FactColumn) else indices[0]


def _require_dates(domain: Domain) -> None:
    known, use = _known(domain), next(use for use in domain.uses if use.kind == "order")
    for column in domain.columns:
        values, cells = column.values, column.cells
        odd = [i for i in column.texts if values[i] not in known and not _is_dated(cells[i])]
        if odd:
            grave = column.origin is Origin.TABLE or any(_lacks_a_number(column, i) for i in odd)
            complaint = "is not a date or a time, but {} puts it in order with them"
            _report(grave, column, _first(column, odd), use, complaint)


def _is_dated(cell: str) -> bool:
    return bool(_ISO_DAY.fullmatch(cell) or read_moment(cell))


def _require_text_order(domain: Domain) -> None:
    """`9 kg` and `10 kg`, or `3/1` and `11/15`, are not in the order of their text."""
    for column in domain.tables:
        if kind := misordered([cell for cell in column.sample() if not is_missing(cell)]):
            index, use = column.first(column.texts), domain.uses[0]
            message = (
                f"{column.describe(index)} is neither a number nor a full date or time, so the "
                f"rule at {use.site.position} orders its column by the alphabet; write it as 9, "
                "2026-03-01 or 09:30, or compare a column of such values"
            )
            if kind is Misordered.VALUES and column.index > 0:
                raise SourceError(message, column.position(index))
            warn(message, column.position(index))
            return


def _report(grave: bool, column: Column, index: int, use: Use, complaint: str) -> None:
    rule = f"the rule at {use.site.position}"
    message = f"{column.describe(index)} {complaint.format(rule)}"
    place, cell = column.position(index), column.cells[index]
    if not grave:
        order = "; all text comes after all numbers" if "with a number" in complaint else ""
        warn(message + order, place)
        return
    if read_moment(cell):
        advice = (
            'dates and times can be compared with each other, and with a string such as "9:30" '
            'or "2026-03-01", but not with a number, and no column may hold both'
        )
    elif column.origin is not Origin.TABLE:
        advice = "write it without quotes" if read_amount(cell) else "correct it, or remove it"
    elif isinstance(column, FactColumn) and _may_be_header(column, index):
        advice = (
            f"if the row names the columns, pass --header-in {column.block.relation.predicate.name}"
        )
    else:
        advice = "correct the cell, or delete its row"
    raise SourceError(f"{message}; {advice}", place)


def _may_be_header(column: FactColumn, index: int) -> bool:
    block, place = column.block, column.position(index)
    is_first = place is not None and place.line == 1 and block.relation.file is not None
    return is_first and not is_missing(column.cells[index])
