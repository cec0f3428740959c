"""Seven programs as the QUBOs that a textbook gives for them.

The recipe is the usual one: a square for each equation, and binary slack for each inequality.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any

import dimod
import field_data
import networkx as nx

Terms = Mapping[Hashable, int]
Facts = Mapping[Any, list[Any]]


def _empty() -> Any:
    return dimod.BinaryQuadraticModel("BINARY")


@dataclass
class Qubo:
    cost: Any = field(default_factory=_empty)
    penalty: Any = field(default_factory=_empty)
    rows: list[tuple[Terms, int, int]] = field(default_factory=list)

    def require(self, terms: Terms, low: int, high: int) -> None:
        """Add `(sum + slack - high)**2`, with just enough slack to reach down to `low`."""
        room, slack = high - low, list[tuple[Hashable, int]]()
        while room:
            step = min(2 ** len(slack), room)
            slack.append((("slack", len(self.rows), len(slack)), step))
            room -= step
        self.penalty.add_linear_equality_constraint([*terms.items(), *slack], 1, -high)
        self.rows.append((terms, low, high))

    def unbalanced(self, inside: float) -> Any:
        """A penalty without slack: each inequality aims this many usual terms inside its bound."""
        penalty = _empty()
        for terms, low, high in self.rows:
            usual = sum(map(abs, terms.values())) / len(terms)
            upper = high < sum(weight for weight in terms.values() if weight > 0)
            aim = low if low == high else high - inside * usual if upper else low + inside * usual
            penalty.add_linear_equality_constraint(terms.items(), usual**-2, -aim)
        return penalty

    def weighted(self, penalty: Any, factor: float) -> Any:
        """The penalty weighs this many times the most that one flip can cost."""
        cost = self.cost
        most = max(abs(cost.linear[v]) + sum(map(abs, cost.adj[v].values())) for v in cost.linear)
        return cost + factor * most * penalty

    def cost_of(self, bits: Terms) -> int | None:
        """`None` if the choices break a row. Wrong slack is forgiven, as it is in QDL."""
        for terms, low, high in self.rows:
            if not low <= sum(weight * int(bits[bit]) for bit, weight in terms.items()) <= high:
                return None
        return round(float(self.cost.energy({bit: bits[bit] for bit in self.cost.variables})))


def assignment(facts: Facts, qubo: Qubo) -> None:
    offers = facts["offer"]
    qubo.cost.add_linear_from(((agent, task), cost) for agent, task, _, cost in offers)
    for (task,) in facts["task"]:
        qubo.require({(agent, task): 1 for agent, _ in facts["hours"]}, 1, 1)
    for agent, hours in facts["hours"]:
        qubo.require({(a, task): takes for a, task, takes, _ in offers if a == agent}, 0, hours)


def facilities(facts: Facts, qubo: Qubo) -> None:
    """A depot's capacity counts only while it is open."""
    qubo.cost.add_linear_from((depot, price) for depot, price, _ in facts["depot"])
    qubo.cost.add_linear_from(((depot, client), far) for depot, client, far in facts["distance"])
    for client, _ in facts["demand"]:
        qubo.require({(depot, client): 1 for depot, _, _ in facts["depot"]}, 1, 1)
    for depot, _, capacity in facts["depot"]:
        load: Terms = {(depot, client): demand for client, demand in facts["demand"]}
        qubo.require({**load, depot: -capacity}, -capacity, 0)


def knapsacks(facts: Facts, qubo: Qubo) -> None:
    qubo.cost.add_linear_from((item, -value) for item, value in facts["value"])
    for resource, budget in facts["budget"]:
        qubo.require({item: used for item, r, used in facts["uses"] if r == resource}, 0, budget)


def layout(facts: Facts, qubo: Qubo) -> None:
    """There are as many teams as rooms."""
    for first, second, traffic in facts["traffic"]:
        trips = (((first, r), (second, s), traffic * far) for r, s, far in facts["distance"] if far)
        qubo.cost.add_quadratic_from(trips)
    for (team,) in facts["team"]:
        qubo.require({(team, room): 1 for (room,) in facts["room"]}, 1, 1)
    for (room,) in facts["room"]:
        qubo.require({(team, room): 1 for (team,) in facts["team"]}, 1, 1)


def set_cover(facts: Facts, qubo: Qubo) -> None:
    qubo.cost.add_linear_from(facts["price"])
    holders: dict[int, dict[Hashable, int]] = defaultdict(dict)
    for holder, element in facts["has"]:
        holders[element][holder] = 1
    for terms in holders.values():
        qubo.require(terms, 1, len(terms))


def vertex_cover(facts: Facts, qubo: Qubo) -> None:
    qubo.cost.add_linear_from((node, 1) for (node,) in facts["node"])
    for u, v in facts["edge"]:
        qubo.penalty.add_linear_from([(u, -1), (v, -1)])
        qubo.penalty.add_quadratic(u, v, 1)
        qubo.rows.append(({u: 1, v: 1}, 1, 2))


def max_cut(facts: Facts, qubo: Qubo) -> None:
    """The cost is the number of edges left uncut."""
    for u, v in facts["edge"]:
        qubo.cost.add_linear_equality_constraint([(u, 1), (v, 1)], 1, -1)


_WRITERS: list[Callable[[Facts, Qubo], None]] = [
    *(assignment, facilities, knapsacks, layout, set_cover),
    *(vertex_cover, max_cut),
]
PROBLEMS = {write.__name__: write for write in _WRITERS}


def instance(problem: str, seed: int) -> tuple[str, Qubo]:
    """The program with its facts, and its QUBO. A graph is 6-regular, with 2,000 nodes."""
    facts, qubo = defaultdict(list), Qubo()
    if problem in field_data.TWELVE:
        text = field_data.program(problem, seed)
        for name, *row in field_data.facts(problem, seed):
            facts[name].append(tuple(row))
    else:
        graph = nx.random_regular_graph(6, 2000, seed)
        facts.update(node=[(node,) for node in graph], edge=list(graph.edges))
        text = (field_data.EXAMPLES / f"{problem}.lp").read_text() + "node(0..1999)."
        text += "".join(f"edge({u},{v})." for u, v in graph.edges)
    PROBLEMS[problem](facts, qubo)
    return text, qubo
