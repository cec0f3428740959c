"""Random instances for the examples, each with the QUBO that a textbook gives for it.

The QUBOs follow the usual recipe: a square for each equation, binary slack for each inequality,
and a penalty just above the largest cost.
"""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from itertools import permutations, product
from pathlib import Path
from typing import Any

import dimod
import networkx as nx

EXAMPLES = Path(__file__).parent.parent / "examples"

Bits = Mapping[Hashable, int]
Rows = list[tuple[int, ...]]


@dataclass(frozen=True)
class Problem:
    example: str
    size: str
    facts: dict[str, Rows]
    qubo: Any = None
    cost: Callable[[Bits], int | None] = lambda bits: None
    """The program's cost for a sample of the QUBO, or `None` if that is infeasible."""

    @property
    def name(self) -> str:
        return f"{self.example.replace('_', ' ').capitalize()}, {self.size}"

    @property
    def text(self) -> str:
        """The program with its facts, as QDL and clingo both get it."""
        rows = ((name, row) for name, rows in self.facts.items() for row in rows)
        facts = "".join(f"{name}({','.join(map(str, row))}).\n" for name, row in rows)
        return (EXAMPLES / f"{self.example}.lp").read_text() + facts


def _on_graph(example: str, graph: Any, *peer: Any) -> Problem:
    facts = {"node": [(node,) for node in graph], "edge": list(graph.edges)}
    return Problem(example, f"{len(graph):,} nodes", facts, *peer)


def _qubo(linear: Mapping[Any, float]) -> Any:
    return dimod.BinaryQuadraticModel(linear, {}, 0, "BINARY")


def vertex_cover(nodes: int, seed: int) -> Problem:
    graph = nx.random_regular_graph(6, nodes, seed)
    qubo = _qubo({node: 1 - 2 * graph.degree(node) for node in sorted(graph)})
    qubo.add_quadratic_from((u, v, 2) for u, v in graph.edges)

    def cost(x: Bits) -> int | None:
        return sum(x.values()) if all(x[u] or x[v] for u, v in graph.edges) else None

    return _on_graph("vertex_cover", graph, qubo, cost)


def independent_set(nodes: int, seed: int) -> Problem:
    graph = nx.random_regular_graph(6, nodes, seed)
    qubo = _qubo(dict.fromkeys(sorted(graph), -1))
    qubo.add_quadratic_from((u, v, 2) for u, v in graph.edges)

    def cost(x: Bits) -> int | None:
        return None if any(x[u] and x[v] for u, v in graph.edges) else -sum(x.values())

    return _on_graph("independent_set", graph, qubo, cost)


def max_cut(nodes: int, seed: int) -> Problem:
    graph = nx.random_regular_graph(6, nodes, seed)
    qubo = _qubo({node: -graph.degree(node) for node in sorted(graph)})
    qubo.add_quadratic_from((u, v, 2) for u, v in graph.edges)
    return _on_graph("max_cut", graph, qubo, lambda x: sum(x[u] == x[v] for u, v in graph.edges))


def _exactly_one(qubo: Any, groups: list[list[Any]], weight: float) -> Callable[[Bits], bool]:
    for group in groups:
        qubo.add_linear_equality_constraint([(bit, 1) for bit in group], weight, -1)
    return lambda x: all(sum(x[bit] for bit in group) == 1 for group in groups)


def _zero_energy(qubo: Any) -> Callable[[Bits], int | None]:
    return lambda x: None if qubo.energy(x) else 0


def colouring(nodes: int, seed: int) -> Problem:
    graph, qubo = nx.gnm_random_graph(nodes, 2 * nodes, seed), _qubo({})
    _exactly_one(qubo, [[(node, colour) for colour in range(3)] for node in graph], 1)
    qubo.add_quadratic_from(((u, c), (v, c), 1) for u, v in graph.edges for c in range(3))
    return _on_graph("colouring", graph, qubo, _zero_energy(qubo))


def _permutation(qubo: Any, size: int, weight: float) -> Callable[[Bits], bool]:
    rows = [[(row, column) for column in range(size)] for row in range(size)]
    return _exactly_one(qubo, rows + [list(column) for column in zip(*rows, strict=True)], weight)


def queens() -> Problem:
    qubo = _qubo({})
    _permutation(qubo, 8, 1)
    for a, b, c, d in product(range(8), repeat=4):
        if a < c and c - a == abs(b - d):
            qubo.add_quadratic((a, b), (c, d), 1)
    return Problem("queens", "8", {}, qubo, _zero_energy(qubo))


def dominating_set(nodes: int, seed: int) -> Problem:
    graph = nx.random_regular_graph(6, nodes, seed)
    qubo = _qubo(dict.fromkeys(sorted(graph), 1))
    for node in graph:
        around = [(other, 1) for other in (node, *graph[node])]
        qubo.add_linear_inequality_constraint(around, 2, f"near {node}", lb=1, ub=len(around))

    def cost(x: Bits) -> int | None:
        picked = [node for node in graph if x[node]]
        return len(picked) if nx.is_dominating_set(graph, picked) else None

    return _on_graph("dominating_set", graph, qubo, cost)


def knapsack(count: int, seed: int) -> Problem:
    rng, capacity = random.Random(seed), 15 * count
    items = [(item, rng.randint(5, 99), rng.randint(5, 99)) for item in range(count)]
    qubo = _qubo({item: -value for item, _, value in items})
    penalty = max(value for *_, value in items) + 1
    qubo.add_linear_inequality_constraint([row[:2] for row in items], penalty, "room", ub=capacity)

    def cost(x: Bits) -> int | None:
        fits = sum(weight * x[item] for item, weight, _ in items) <= capacity
        return -sum(value * x[item] for item, _, value in items) if fits else None

    facts: dict[str, Rows] = {"item": list(items), "capacity": [(capacity,)]}
    return Problem("knapsack", f"{count} items", facts, qubo, cost)


def travelling_salesman(count: int, seed: int) -> Problem:
    rng, qubo = random.Random(seed), _qubo({})
    places = [(rng.randrange(100), rng.randrange(100)) for _ in range(count)]
    pairs = permutations(range(count), 2)
    roads: Rows = [(a, b, round(math.dist(places[a], places[b]))) for a, b in pairs]
    legs = [((a, t), (b, (t + 1) % count), far) for a, b, far in roads for t in range(count)]
    is_tour = _permutation(qubo, count, max(far for *_, far in roads) + 1)
    qubo.add_quadratic_from(legs)

    def cost(x: Bits) -> int | None:
        return sum(far * x[here] * x[there] for here, there, far in legs) if is_tour(x) else None

    return Problem("travelling_salesman", f"{count} cities", {"distance": roads}, qubo, cost)


def _ring_with_chords(nodes: int, seed: int) -> Any:
    rng = random.Random(seed)
    graph = nx.cycle_graph(rng.sample(range(nodes), nodes))
    while graph.number_of_edges() < 7 * nodes // 4:
        graph.add_edge(*rng.sample(range(nodes), 2))
    return graph


def hamiltonian_cycle(nodes: int, seed: int) -> Problem:
    return _on_graph("hamiltonian_cycle", _ring_with_chords(nodes, seed))


def steiner(nodes: int, seed: int) -> Problem:
    """The example's own six nodes, as part of a larger network with three more terminals."""
    rng = random.Random(seed)
    edges = _ring_with_chords(nodes, seed).edges
    links: Rows = [(u + 1, v + 1, rng.randint(1, 9)) for u, v in edges if max(u, v) >= 6]
    terminals: Rows = [(node + 1,) for node in rng.sample(range(6, nodes), 3)]
    return Problem("steiner", f"{nodes} nodes", {"link": links, "terminal": terminals})


def firewall(hosts: int, links: int, ends: int, seed: int) -> tuple[Problem, int]:
    """A network with `ends` exposed and as many secret hosts, and its minimum cut."""
    graph = nx.gnm_random_graph(hosts, links, seed, directed=True)
    edges = list(graph.edges)
    busy = sorted(graph, key=lambda host: -min(graph.in_degree(host), graph.out_degree(host)))
    exposed, secret = busy[: 2 * ends : 2], busy[1 : 2 * ends : 2]
    nx.set_edge_attributes(graph, 1, "capacity")
    graph.add_edges_from([("outside", host) for host in exposed])
    graph.add_edges_from([(host, "inside") for host in secret])
    facts = {"edge": edges, "exposed": [(h,) for h in exposed], "secret": [(h,) for h in secret]}
    problem = Problem("firewall", f"{hosts} hosts, {links:,} links, {ends} exposed", facts)
    return problem, nx.minimum_cut_value(graph, "outside", "inside")
