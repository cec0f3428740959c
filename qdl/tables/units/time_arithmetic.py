"""Turns the dates and times that a program computes with into numbers for clingo.

A time counts minutes. A date counts days from the earliest one, or minutes if the program has
timestamps too, so that the two can be compared.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from fractions import Fraction

from qdl.errors import SourceError
from qdl.syntax.decimals import rounded, unscaled
from qdl.syntax.terms import Constant
from qdl.syntax.times import TimeScale
from qdl.tables.read.datetimes import Moment, read_moment
from qdl.tables.read.options import Reading
from qdl.tables.units.columns import Column, Origin
from qdl.tables.units.dates import Moments, moments_of, values_of
from qdl.tables.units.domains import Domain, mostly
from qdl.tables.units.graph import Edit, Graph, Node
from qdl.tables.units.time_types import Kind, Source, infer_kinds

_DAY, _MINUTE, _TICK = timedelta(days=1), timedelta(minutes=1), timedelta(microseconds=1)
_EXACT_PLACES = 4
_KINDS = {"time": Kind.TIME, "month": Kind.MONTH, "date with a time zone": Kind.ZONED}


def count_times(graph: Graph, domains: Collection[Domain], reading: Reading) -> None:
    """Respell the columns, and give the graph the scale of each node and the edits it needs."""
    computing = {node.domain for operation in graph.operations for node in operation.operands}
    chosen = [domain for domain in domains if _needs_numbers(domain, computing)]
    if not chosen:
        return
    found = [moments_of(domain) for domain in chosen]
    moments = {column: held for part in found for column, held in part.items() if held}
    values = {c: values_of(c, part, reading) for part in found for c in part if c in moments}
    columns = [column for domain in domains for column in domain.columns]
    kinds = infer_kinds(graph, [*_moment_sources(moments), *_number_sources(graph, columns)])

    days = (value for c in moments if kinds[c.node].is_dated for value in values[c])
    origin = min(days, default=timedelta()) // _DAY * _DAY
    day_unit = _DAY if {Kind.TIMESTAMP, Kind.ZONED}.isdisjoint(kinds.values()) else _MINUTE
    if any(kinds[column.node] is Kind.MONTH for column in moments):
        return  # they stay text, which `type_errors` refuses
    for column, held in moments.items():
        start, unit = (origin, day_unit) if kinds[column.node].is_dated else (timedelta(), _MINUTE)
        pairs = zip(held, values[column], strict=True)
        column.respell(list(held), [_count(column, i, v - start, unit, reading) for i, v in pairs])

    dated = TimeScale("date", datetime.min + origin, day_unit, reading.round is not None)
    scales = {
        Kind.DATE: dated,
        Kind.TIMESTAMP: replace(dated, form="timestamp"),
        Kind.ZONED: replace(dated, form="zoned"),
        Kind.TIME: replace(dated, form="time", unit=_MINUTE),
    }
    graph.times.update({node: scales[kind] for node, kind in kinds.items() if kind in scales})
    graph.edits += _whole_days(graph, kinds) if day_unit is _MINUTE else ()
    graph.edits += _tuples_apart(graph, kinds)


def _needs_numbers(domain: Domain, computing: Collection[Node]) -> bool:
    """Facts that hold both numbers and dates, as a list of attributes does, stay as they are."""
    if not domain.columns or not (domain.computed or domain.columns[0].node.domain in computing):
        return False
    facts = (column for column in domain.columns if column.origin is not Origin.RULE)
    return mostly(read_moment, domain.columns) and not any(column.has_numbers for column in facts)


def _kind(moment: Moment) -> Kind:
    return _KINDS.get(moment.kind, Kind.TIMESTAMP if moment.has_time else Kind.DATE)


def _moment_sources(moments: Moments) -> Iterator[Source]:
    for column, held in moments.items():
        for kind, index in {_kind(held[index]): index for index in reversed(held)}.items():
            yield Source(column.node, kind, column.describe(index), column.position(index))


def _number_sources(graph: Graph, columns: Sequence[Column]) -> Iterator[Source]:
    for column in (column for column in columns if column.has_numbers):
        index = min(set(range(len(column.texts) + 1)).difference(column.texts))
        yield Source(column.node, Kind.NUMBER, column.describe(index), column.position(index))
    for site, node in graph.solved:
        name = f"{site.term}, for which clingo must solve,"
        yield Source(node, Kind.NUMBER, name, site.position)
    for node, position in graph.tallies:
        yield Source(node, Kind.NUMBER, "this count", position)


def _count(
    column: Column, index: int, span: timedelta, unit: timedelta, reading: Reading
) -> Constant:
    if not span % unit:
        return span // unit
    units = Fraction(span // _TICK, unit // _TICK) * 10**_EXACT_PLACES
    count = unscaled(round(units), _EXACT_PLACES)
    if reading.round is not None:
        return rounded(count, reading.round)
    if units.denominator > 1:
        raise SourceError(
            f"times are computed with in minutes, and the seconds of {column.describe(index)} are "
            "no exact decimal of a minute; pass --round 2 to keep them, or --round 0 for minutes",
            column.position(index),
        )
    return count


def _whole_days(graph: Graph, kinds: Mapping[Node, Kind]) -> Iterator[Edit]:
    """Arithmetic on dates is in days, though they are held as minutes."""
    factor = _DAY // _MINUTE
    for site, operator, _, operands in graph.operations:
        held = [kinds.get(node) for node in operands]
        sides = [site._replace(term=term) for term in site.term.arguments]
        if held == [Kind.DATE, Kind.DATE] and operator == "-":
            yield Edit(site, "((", f")/{factor})")
        elif held == [Kind.DATE, Kind.DATE]:  # an interval
            yield from (Edit(side, "((", f")/{factor})") for side in sides)
            yield Edit(site, "((", f")*{factor})")
        elif set(held) == {Kind.DATE, Kind.NUMBER}:
            yield Edit(sides[held.index(Kind.NUMBER)], "((", f")*{factor})")


def _tuples_apart(graph: Graph, kinds: Mapping[Node, Kind]) -> Iterator[Edit]:
    """As a number, the date in one tuple of an aggregate could equal the 3 in another."""
    held = {node.domain: kind.is_dated for node, kind in kinds.items() if node in graph.times}

    def signature(node: Node, within: frozenset[Node] = frozenset()) -> frozenset[object]:
        """Where the node's terms hold dates or times."""
        if (domain := node.domain) in within:
            return frozenset()
        inner = (
            (function, index, each)
            for function, parts in domain.parts.items()
            for index, part in enumerate(parts)
            for each in signature(part, within | {domain})
        )
        return frozenset([*inner, *([held[domain]] if domain in held else [])])

    for key, entries in list(graph.tuples.items()):
        groups = defaultdict(list)
        for site, node in entries:
            groups[signature(node)].append((site, node))
        if len(groups) > 1:
            graph.tuples[key] = groups.pop(frozenset(), [])
            for number, group in enumerate(groups.values()):
                graph.tuples[key, number] = group
                yield from (Edit(site, f"_time{number}(", ")") for site, _ in group)
