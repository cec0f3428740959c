"""The scales of a graph as a plain `Scaling`, which outlives it and can be sent to a worker."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import groupby

from qdl.syntax.asp.trees import Clause
from qdl.syntax.scaling import Scaling, Shape, Tags
from qdl.syntax.terms import Predicate
from qdl.tables.units.graph import Graph, Node


class ScalingBuilder:
    def __init__(self, graph: Graph) -> None:
        self._variables = dict(graph.variables)
        self._times = graph.times
        nodes = [n for n in graph.nodes if n.places or n.domain.parts or n in graph.times]
        self._numbers = {node: number for number, node in enumerate(nodes, 1)}
        shapes = [Shape(0, {}), *map(self._shape, nodes)]
        atoms: dict[Predicate, tuple[tuple[int, ...], dict[Tags, list[int]]]] = {}
        for predicate in {slot[0] for slot, node in graph.slots.items() if node in self._numbers}:
            places, keys = graph.tagged.get(predicate, ((), set()))
            groups = {
                tags: [self._number(graph.slot(predicate, tags, i)) for i in range(predicate.arity)]
                for tags in {*keys, None}
            }
            atoms[predicate] = places, groups
        costs = {priority: node.places for priority, node in graph.costs.items()}
        sums = {node.places for node in graph.sums}
        common = max(sums, default=0) if len(sums) < 2 else None
        self.scaling = Scaling(shapes, atoms, self._number(graph.shown), costs, common)

    def _number(self, node: Node) -> int:
        return self._numbers.get(node, 0)

    def _shape(self, node: Node) -> Shape:
        parts = node.domain.parts.items()
        shapes = {key: list(map(self._number, nodes)) for key, nodes in parts}
        return Shape(node.places, shapes, self._times.get(node))

    def variables(self, clauses: Iterable[Clause]) -> dict[int, dict[str, int]]:
        """An element of the objective has variables of its own: `X@0` is that of the first."""
        shapes: dict[int, dict[str, int]] = {}
        for start, own in groupby(clauses, lambda clause: clause.start):
            for place, clause in enumerate(own):
                mark = f"@{place}" * (clause.kind == "cost")
                for name, node in self._variables.get(clause, {}).items():
                    shapes.setdefault(start, {})[name + mark] = self._number(node)
        return shapes
