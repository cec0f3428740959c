"""Which terms of a program are dates, times or numbers, from its cells and its arithmetic."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from enum import Enum
from typing import NamedTuple

from qdl.errors import Position, SourceError
from qdl.tables.units.graph import Graph, Node, Operation


class Kind(Enum):
    """Each is a set of traits, so that a union gives the finer kind, and a join the coarser."""

    ZONED = frozenset(["day", "hour", "zone"])
    TIMESTAMP = frozenset(["day", "hour"])
    DATE = frozenset(["day"])
    MONTH = frozenset(["month"])
    TIME = frozenset(["minutes", "clock"])
    MINUTES = frozenset(["minutes"])
    """A difference of times. It is a number, but can be compared with a time too."""
    NUMBER = frozenset(["number"])

    @property
    def is_dated(self) -> bool:
        return "day" in self.value

    @property
    def is_number(self) -> bool:
        return self in (Kind.MINUTES, Kind.NUMBER)

    @property
    def traits(self) -> frozenset[str]:
        return self.value | Kind.NUMBER.value if self.is_number else self.value

    def __str__(self) -> str:
        names = {Kind.ZONED: "timestamp with a time zone", Kind.MINUTES: "number"}
        return names.get(self, self.name.lower())


class Source(NamedTuple):
    """Something that gives values of one kind to a node."""

    node: Node
    kind: Kind
    name: str
    position: Position | None


def infer_kinds(graph: Graph, sources: Sequence[Source]) -> dict[Node, Kind]:
    """Refuses arithmetic that has no meaning, and kinds that meet but cannot be compared."""
    found = {(source.node, source.kind): source for source in sources}
    while True:
        seeds: dict[Node, frozenset[str]] = defaultdict(frozenset)
        for node, kind in found:
            seeds[node] |= kind.traits
        kinds = {node: it for node, held in graph.spread(seeds).items() if (it := _kind(held))}
        results = [
            Source(op.result, it, "this term", op.site.position)
            for op in graph.operations
            if (it := _result(op, kinds, sources)) and op.result and (op.result, it) not in found
        ]
        empty_sums = (Source(n, Kind.MINUTES, "a #sum", None) for n in graph.sums if n not in kinds)
        if not (results := results or list(empty_sums)):
            _require_comparable(found.values())
            return kinds
        found.update({(source.node, source.kind): source for source in results})


def _kind(traits: frozenset[str]) -> Kind | None:
    return next((kind for kind in Kind if kind.value <= traits), None)


def _result(
    operation: Operation, kinds: Mapping[Node, Kind], sources: Sequence[Source]
) -> Kind | None:
    """`None` while an operand has no values."""
    if not all(node in kinds for node in operation.operands):
        return None
    operands = [kinds[node] for node in operation.operands]
    if all(kind.is_number for kind in operands):
        keeps_unit = operation.operator in ("+", "-", "\\", "abs", "#sum")
        return Kind.MINUTES if keeps_unit and Kind.MINUTES in operands else Kind.NUMBER
    if Kind.MONTH not in operands and (kind := _of_moments(operation.operator, operands)):
        return kind
    culprit = next(kind for kind in operands if not kind.is_number)
    what = " and ".join(f"a {kind}" for kind in operands)
    start = '"2026-01-01"' if culprit.is_dated else '"0:00"'
    advice = f"subtract {start} to get a number of {'days' if culprit is Kind.DATE else 'minutes'}"
    if culprit is Kind.MONTH:
        advice = "write a month as its first day"
    elif Kind.ZONED in operands and operation.operator == "-":
        advice = "give a time zone to both, or to neither"
    user = {"cost": "a cost", "neg": "a minus sign", "abs": "|...|"}.get(operation.operator)
    domain = operation.operands[operands.index(culprit)].domain
    alike = (s for s in sources if s.kind is culprit and s.node.domain is domain)
    like = (f" ({source.name} at {source.position} is a {culprit})" for source in alike)
    message = f"{user or operation.operator} cannot take {what}{next(like, '')}; {advice}"
    raise SourceError(message, operation.site.position)


def _of_moments(operator: str, operands: Sequence[Kind]) -> Kind | None:
    left, right = operands[0], operands[-1]
    if operator == "+" and (right.is_dated or left.is_number):
        left, right = right, left
    if operator in ("-", "..") and left.is_dated and right.is_dated:
        if (left is Kind.ZONED) != (right is Kind.ZONED):
            return None
        finer = Kind(left.value | right.value)
        return finer if operator == ".." else Kind.NUMBER if finer is Kind.DATE else Kind.MINUTES
    if right.is_dated:
        return None
    if left.is_dated and operator in ("+", "-"):
        return left if right is Kind.NUMBER else Kind(left.value | Kind.TIMESTAMP.value)
    if operator == "-":
        return Kind.MINUTES if right is Kind.TIME else Kind.TIME
    takes_times = operator in ("+", "\\", "abs", "neg", "#sum", "cost")
    return (
        left if left is Kind.TIME and (takes_times or (operator, right) == ("..", left)) else None
    )


def _require_comparable(sources: Iterable[Source]) -> None:
    domains: dict[Node, dict[Kind, Source]] = defaultdict(dict)
    for source in sources:
        kind = Kind.DATE if source.kind is Kind.TIMESTAMP else source.kind
        domains[source.node.domain].setdefault(kind, source)
    for kinds in domains.values():
        if Kind.MINUTES in kinds:
            kinds.pop(Kind.NUMBER, None)
            kinds.pop(Kind.TIME, None)
        if len(kinds) > 1:
            one, other, *_ = sorted(kinds.values(), key=lambda source: source.kind.is_number)
            raise SourceError(
                f"{other.name} is a {other.kind}, but it meets a {one.kind}, {one.name} "
                f"({one.position}); dates and times can be compared with each other, and with a "
                'string such as "9:30" or "2026-03-01", and their differences with numbers',
                other.position,
            )
