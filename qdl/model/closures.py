"""Transitive closures that only serve to forbid cycles, recognised by the shape of their gates.

Which pair of vertices each node stands for is first guessed. Then every rule is checked against
that guess, so a wrong one can only miss a closure.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import permutations
from typing import NamedTuple

import numpy as np

from qdl.arrays import Bools, Ints, marks
from qdl.model.constraints import ConstraintModel
from qdl.model.literals import literal_of, node_of
from qdl.model.sums import Sums


@dataclass(frozen=True, eq=False)
class Closure:
    """A strongly connected graph. Its present arcs have a cycle just if a diagonal pair holds."""

    pairs: Ints
    """The node that says that a path leads from one vertex to another: (vertices, vertices)."""
    nodes: Ints
    """All nodes of its loops: the pairs, and the bodies of their rules."""
    tails: Ints
    heads: Ints
    arcs: Sums
    """The conjunction under which each arc is present. It includes its head's condition."""
    vertices: Sums
    """The condition of each vertex. An arc omits its tail's, since any arc into the tail has it."""
    linear: bool
    """Whether a rule extends a path by an arc. If not, it joins two paths."""


class _Rule(NamedTuple):
    head: int
    body: frozenset[int]
    """The nodes that it reads in its own loop."""
    conditions: frozenset[int]
    """Its other literals, with conjunctions spelt out."""


_Ends = dict[int, tuple[int, int]]
"""For each node of a pair, the first and the last vertex of its paths."""


def find_closures(model: ConstraintModel, forbidden: Ints, read: Ints) -> list[Closure]:
    """The closures whose diagonal is `forbidden`, and on which no other node in `read` depends."""
    loops, network = model.loops, model.network
    looped = np.flatnonzero(np.isin(loops, loops[forbidden]))
    gates = network.definitions(literal_of(looped))
    is_pair = marks(model.size, node_of(model.atoms))
    is_pair[looped[~gates.is_conjunction]] = True

    # A linear closure has a loop for each vertex, and any other is a single loop.
    count = int(loops.max()) + 1
    pairs = np.bincount(loops[looped[is_pair[looped]]], minlength=count)
    diagonal = np.bincount(loops[forbidden], minlength=count)
    likely = np.where(diagonal == 1, pairs <= len(forbidden), pairs == diagonal**2) & (pairs > 1)
    likely[loops[looped[~gates.is_logical]]] = False
    outer = loops[node_of(gates.literals)] != loops[looped][gates.owners]
    inputs = np.append(read, node_of(gates.literals[outer]))
    needed = loops[network.gates.outputs[network.gates.beneath(inputs, model.size)]]
    likely[needed[needed >= 0]] = False

    rules = _rules(model, looped[likely[loops[looped]] & is_pair[looped]], is_pair)
    closures = []
    for labels, ends in _guesses(rules, set(forbidden.tolist())):
        own = [rule for label in labels for rule in rules[label]]
        nodes = looped[np.isin(loops[looped], labels)]
        closure = _checked(own, ends, nodes)
        if closure and set(closure.pairs.diagonal()) == set(np.intersect1d(nodes, forbidden)):
            closures.append(closure)
    return closures


def _rules(model: ConstraintModel, heads: Ints, is_pair: Bools) -> dict[int, list[_Rule]]:
    """The rules of these nodes, by loop."""
    network, loops, pairs = model.network, model.loops.tolist(), is_pair.tolist()
    gates, first = model.definitions.gates, 1 + model.choices
    starts, literals = gates.starts.tolist(), gates.literals.tolist()

    def inputs(node: int) -> list[int]:
        return list(literals[starts[node - first] : starts[node - first + 1]])

    @cache
    def conjuncts(literal: int) -> frozenset[int]:
        found, seen = np.array([literal]), {literal}
        while len(opened := found[network.conjunctive[found]]):
            found = np.setdiff1d(network.definitions(opened).literals, list(seen))
            seen.update(found.tolist())
        return frozenset(it for it in seen if not network.conjunctive[it])

    def rule(head: int, body: list[int]) -> _Rule:
        inner = frozenset(node_of(it) for it in body if loops[node_of(it)] == loops[head])
        outer = (conjuncts(it) for it in body if node_of(it) not in inner)
        return _Rule(head, inner, frozenset().union(*outer))

    rules = defaultdict(list)
    for head in heads.tolist():
        if gates.is_conjunction[head - first]:
            rules[loops[head]].append(rule(head, inputs(head)))
            continue
        for literal in inputs(head):
            is_body = loops[node := node_of(literal)] == loops[head] and not pairs[node]
            rules[loops[head]].append(rule(head, inputs(node) if is_body else [literal]))
    return rules


def _guesses(
    loops: dict[int, list[_Rule]], forbidden: set[int]
) -> Iterator[tuple[list[int], _Ends]]:
    """Sets of loops that may make up a closure, with the ends of their nodes."""
    labels: dict[frozenset[int], list[int]] = defaultdict(list)
    ends: dict[frozenset[int], _Ends] = defaultdict(dict)
    for label, rules in loops.items():
        heads = {rule.head for rule in rules}
        diagonal = heads & forbidden
        if not diagonal or not all(rule.body <= heads for rule in rules):
            continue
        if len(diagonal) > 1:
            yield [label], _joined_ends(rules, diagonal)
        else:
            colours = _colours(rules)
            graph, start = frozenset(colours.values()), colours[diagonal.pop()]
            labels[graph].append(label)
            ends[graph] |= {node: (start, colour) for node, colour in colours.items()}
    yield from zip(labels.values(), ends.values(), strict=True)


def _colours(rules: list[_Rule]) -> dict[int, int]:
    """Each loop of a linear closure is a copy of the graph. Colour refinement matches them up."""
    steps = [(tail, it.head, it.conditions) for it in rules for tail in it.body if tail != it.head]
    colours, count = {rule.head: 0 for rule in rules}, 0
    while count < (count := len(set(colours.values()))) < len(colours):
        around = defaultdict(list)
        for tail, head, conditions in steps:
            around[head].append(hash((0, conditions, colours[tail])))
            around[tail].append(hash((1, conditions, colours[head])))
        colours = {node: hash((old, *sorted(around[node]))) for node, old in colours.items()}
    return colours


def _joined_ends(rules: list[_Rule], diagonal: set[int]) -> _Ends:
    """Where rules join paths, a pair follows from itself and the diagonal node of either end."""
    touched: dict[int, set[int]] = defaultdict(set)
    for head, body, _ in rules:
        if head in body:
            touched[head] |= body & diagonal
    twins = defaultdict(list)
    for node, vertices in touched.items():
        twins[frozenset(vertices)].append(node)
    bodies: dict[int, list[int]] = defaultdict(list)
    for head, body, _ in rules:
        bodies[head] += body
    ends = {node: (node, node) for node in diagonal}

    # Either direction will do for one pair. Its rules then direct the pairs that they read.
    pending = [(node, min(it)) for node, it in touched.items() if len(it) == 2][:1]
    while pending:
        node, start = pending.pop()
        if node not in ends and len(touched[node]) == 2:
            (end,) = touched[node] - {start}
            ends[node] = start, end
            pending += [(twin, end) for twin in twins[frozenset(touched[node])]]
            pending += [(it, start) for it in bodies[node] if start in touched[it]]
    return ends


def _checked(rules: list[_Rule], ends: _Ends, nodes: Ints) -> Closure | None:
    """The closure, if with these ends the rules derive every path and nothing else."""
    number = {name: place for place, name in enumerate(dict.fromkeys(x for x, _ in ends.values()))}
    size, node_at = len(number), {(number[x], number.get(y)): node for node, (x, y) in ends.items()}
    table = [[node_at.get((x, y), 0) for y in range(size)] for x in range(size)]
    pair = {node: (x, y) for x, row in enumerate(table) for y, node in enumerate(row)}
    if size < 2 or len(pair) != size**2 or pair.keys() != {rule.head for rule in rules}:
        return None

    arcs = [(*pair[head], conditions) for head, body, conditions in rules if not body]
    vertices = _vertex_conditions(arcs, size)
    short = [(u, v, it - vertices[u] if u != v else it) for u, v, it in arcs]
    between, derived = defaultdict(list), defaultdict(list)
    for u, v, conditions in short:
        between[u, v].append(conditions)
    for head, body, conditions in rules:
        if body and head not in body:
            derived[head, body].append(conditions)

    if linear := all(len(body) == 1 for _, body in derived):
        sound = all(
            pair[tail][0] == pair[head][0]
            and any(arc <= step for arc in between[pair[tail][1], pair[head][1]])
            for (head, (tail,)), steps in derived.items()
            for step in steps
        )
        complete = all(
            any(step <= conditions for step in derived[row[v], frozenset([row[u]])])
            for u, v, conditions in arcs
            for x, row in enumerate(table)
            if u not in (v, x)
        )
    else:
        joins = {
            (row[z], frozenset([row[y], table[y][z]]))
            for x, row in enumerate(table)
            for y, z in permutations(range(size), 2)
            if x != y
        }
        sound = derived.keys() <= joins
        complete = all(frozenset() in derived[join] for join in joins)
    if not (arcs and sound and complete):
        return None
    tails, heads = np.array([arc[:2] for arc in arcs]).T
    present = _conjunctions([conditions for _, _, conditions in short])
    return Closure(np.array(table), nodes, tails, heads, present, _conjunctions(vertices), linear)


def _vertex_conditions(
    arcs: list[tuple[int, int, frozenset[int]]], size: int
) -> list[frozenset[int]]:
    """The literals that all arcs at a vertex share. Each goes to one vertex, the busiest."""
    around: list[list[frozenset[int]]] = [[] for _ in range(size)]
    for tail, head, conditions in arcs:
        if tail != head:
            around[tail].append(conditions)
            around[head].append(conditions)
    shared: list[frozenset[int]] = [frozenset()] * size
    taken: set[int] = set()
    for vertex in sorted(range(size), key=lambda it: -len(around[it])):
        if around[vertex]:
            shared[vertex] = frozenset.intersection(*around[vertex]) - taken
            taken |= shared[vertex]
    return shared


def _conjunctions(literals: list[frozenset[int]]) -> Sums:
    return Sums.of_lists([sorted(it) for it in literals]).conjoined()
