"""The places that values pass through, and how they are connected."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple, TypeVar

from qdl.errors import Position
from qdl.syntax.asp.trees import Clause, Term
from qdl.syntax.scaling import Tags
from qdl.syntax.terms import Constant, Predicate, folded
from qdl.syntax.times import TimeScale

T = TypeVar("T", bound=Hashable)

_TAG = re.compile(r'[_a-z].*|"[^\W\d]\D*"')
_MOST_TAGS = 64


@dataclass(eq=False, slots=True)
class Node:
    """An argument of a predicate, a variable, or a term.

    Nodes whose values can meet form a domain, in which all cells are read alike.
    """

    joins: bool = False
    """Its values are those that all of its sources have, and not those of any."""
    sources: list[Node] = field(default_factory=list)
    parts: dict[Predicate, list[Node]] = field(default_factory=dict)
    """For the head of a domain, the arguments of the compound terms in it."""
    parent: Node | None = None
    places: int = 0
    """Its numbers are held times `10 ** places`."""

    @property
    def domain(self) -> Node:
        head = self
        while head.parent is not None:
            head = head.parent
        if head is not self:
            self.parent = head
        return head


class Site(NamedTuple):
    clause: Clause
    term: Term

    @property
    def position(self) -> Position | None:
        return self.clause.locate(self.term.start)


class Use(NamedTuple):
    """The values of a node are a `weight`, take part in `arithmetic`, or are in `order`."""

    kind: str
    node: Node
    site: Site
    other: Node | None = None
    """What they are ordered against."""
    any_order: bool = False
    """The comparison only breaks a symmetry."""


class Placement(NamedTuple):
    """A term, which has the values of `node`, stands where those of `into` do."""

    site: Site
    node: Node
    into: Node
    factor: bool | None
    """Whether a factor may be written after it. `None`: if all its values are numbers."""
    is_test: bool = False
    """It is only looked up in an atom, and gets its values elsewhere."""


class Operation(NamedTuple):
    """An operator, one weight of a `#sum`, or a `cost`. The last and `neg` have no result."""

    site: Site
    operator: str
    result: Node | None
    operands: Sequence[Node]


class Edit(NamedTuple):
    """What to write before a term, and after it. In the latter, `$` stands for the term again."""

    site: Site
    before: str
    after: str


@dataclass(eq=False)
class Graph:
    tagged: dict[Predicate, tuple[tuple[int, ...], set[Tags]]]
    """The arguments at which every rule writes a name, and the names that are written there."""
    nodes: list[Node] = field(default_factory=list)
    slots: dict[tuple[Predicate, Tags, int], Node] = field(default_factory=dict)
    uses: list[Use] = field(default_factory=list)
    placements: list[Placement] = field(default_factory=list)
    literals: list[tuple[Site, Node]] = field(default_factory=list)
    computed: list[Node] = field(default_factory=list)
    """The nodes that arithmetic gives a number."""
    operations: list[Operation] = field(default_factory=list)
    tallies: list[tuple[Node, Position | None]] = field(default_factory=list)
    """The results of counting."""
    solved: list[tuple[Site, Node]] = field(default_factory=list)
    """The variables that clingo must solve for."""
    compound: list[Node] = field(default_factory=list)
    """The nodes that get a compound term, `#inf` or `#sup`."""
    ties: list[tuple[Node, Node]] = field(default_factory=list)
    """Nodes that need one scale."""
    products: list[tuple[Site, Node, list[tuple[Node, int]]]] = field(default_factory=list)
    """Each with its factors and their powers."""
    whole: list[tuple[Site, Node, str]] = field(default_factory=list)
    """Nodes that can take no decimals, and why."""
    counts: list[tuple[Site, Node, str]] = field(default_factory=list)
    """The bounds on a count, each with its operator."""
    tuples: dict[Hashable, list[tuple[Site, Node]]] = field(default_factory=dict)
    """The terms that tell the tuples of an aggregate apart, by length and place."""
    costs: dict[int | None, Node] = field(default_factory=dict)
    """The weights of each priority; under `None`, of those that are not written as a number."""
    shown: Node = field(default_factory=Node)
    sums: list[Node] = field(default_factory=list)
    variables: list[tuple[Clause, dict[str, Node]]] = field(default_factory=list)
    times: dict[Node, TimeScale] = field(default_factory=dict)
    """The nodes whose numbers stand for dates or times."""
    edits: list[Edit] = field(default_factory=list)
    """What arithmetic on those calls for."""

    def __post_init__(self) -> None:
        self.nodes.append(self.shown)

    def node(self, joins: bool = False) -> Node:
        self.nodes.append(node := Node(joins))
        return node

    def slot(self, predicate: Predicate, tags: Tags, index: int) -> Node:
        key = predicate, None if index in self.tagged.get(predicate, [()])[0] else tags, index
        return self.slots.get(key) or self.slots.setdefault(key, self.node())

    def arguments(self, node: Node, function: Predicate) -> list[Node]:
        parts = node.domain.parts
        if function not in parts:
            parts[function] = [self.node() for _ in range(function.arity)]
        return parts[function]

    def relate(self, one: Node, other: Node) -> None:
        """Make one domain of two, and so of the arguments of their compound terms."""
        pending = [(one, other)]
        for pair in pending:
            first, second = (node.domain for node in pair)
            if first is second:
                continue
            first.parent = second
            for function, arguments in first.parts.items():
                if (others := second.parts.setdefault(function, arguments)) is not arguments:
                    for left, right in zip(arguments, others, strict=True):
                        left.sources.append(right)
                        right.sources.append(left)
                        self.ties.append((left, right))
                        pending.append((left, right))

    def tie(self, one: Node, other: Node) -> None:
        self.ties.append((one, other))
        self.relate(one, other)

    def order_arguments(self) -> None:
        """Compound terms are put in order by their arguments, at any depth."""
        seen = set()
        for use in self.uses:  # which grows meanwhile
            if use.kind == "order" and (key := (use.node.domain, use.any_order)) not in seen:
                seen.add(key)
                parts = chain.from_iterable(use.node.domain.parts.values())
                self.uses += [use._replace(node=part, other=part) for part in parts]

    def spread(self, seeds: Mapping[Node, frozenset[T]]) -> dict[Node, frozenset[T]]:
        """Which of some values, put in at these nodes, can reach each node."""
        targets = defaultdict(list)
        for node in self.nodes:
            for source in node.sources:
                targets[source].append(node)
        reached = defaultdict[Node, frozenset[T]](frozenset, seeds)
        pending = list(seeds)
        while pending:
            for target in targets[source := pending.pop()]:
                new = reached[source]
                if target.joins:
                    new = new.intersection(*(reached[other] for other in target.sources))
                if not new <= reached[target]:
                    reached[target] |= new
                    pending.append(target)
        return reached


def find_tags(
    clauses: Iterable[Clause], defined: set[Constant]
) -> dict[Predicate, tuple[tuple[int, ...], set[Tags]]]:
    """A table of settings holds a budget beside a name, which must not share a type."""

    def is_tag(term: Term) -> bool:
        is_name = term.kind == "constant" and _TAG.fullmatch(str(term.value))
        return bool(is_name) and term.value not in defined

    atoms = defaultdict(list)
    for atom in (atom for clause in clauses for atom in clause.atoms()):
        atoms[Predicate(str(atom.value), len(atom.arguments))].append(atom.arguments)
    tagged = {}
    for predicate, rows in atoms.items():
        places = tuple(i for i in range(predicate.arity) if all(is_tag(row[i]) for row in rows))
        keys: set[Tags] = {tuple(folded(row[i].value) for i in places) for row in rows}
        if places and len(keys) <= _MOST_TAGS:
            tagged[predicate] = places, keys
    return tagged
