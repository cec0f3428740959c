"""Eight problems, each as rules and as the QUBO that an expert writes by hand."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import combinations, permutations
from random import Random
from typing import Any

import dimod
from field_twelve import span

Variable = tuple[int, ...]
"""The arguments of the predicate `x`."""
Row = tuple[list[tuple[Variable, int]], int, int]
"""Terms, and the least and the greatest sum."""

PERMUTATION = "1 { x(I,J) : n(J) } 1 :- n(I).\n1 { x(I,J) : n(I) } 1 :- n(J).\n"


@dataclass
class Problem:
    text: str
    objective: dimod.BQM
    rows: list[Row] = field(default_factory=list)
    apart: list[tuple[Variable, Variable]] = field(default_factory=list)
    price: Callable[[set[Any]], int] | None = None
    """Where the objective has ancillas: the cost of a set of true variables."""

    @property
    def arity(self) -> int:
        return len(next(it for it in self.objective.variables if isinstance(it, tuple)))

    def cost(self, true: set[Any]) -> float:
        sums = ((low, sum(w for v, w in row if v in true), high) for row, low, high in self.rows)
        if not all(a <= b <= c for a, b, c in sums) or any({*two} <= true for two in self.apart):
            return math.inf
        if self.price:
            return self.price(true)
        return float(self.objective.energy({v: int(v in true) for v in self.objective.variables}))

    def qubo(self, weight: float) -> dimod.BQM:
        bqm = self.objective.copy()
        bqm.add_quadratic_from((u, v, weight) for u, v in self.apart)
        for k, (terms, low, high) in enumerate(self.rows):
            bits = range((high - low).bit_length())
            slack = [(f"slack{k}.{i}", min(2**i, high - low - 2**i + 1)) for i in bits]
            bqm.add_linear_equality_constraint([*terms, *slack], weight, -high)
        return bqm


def facts(name: str, rows: Iterable[Iterable[int]]) -> str:
    return "".join(f"{name}({','.join(map(str, row))}).\n" for row in rows)


def quadratic(linear: Iterable[Any] = (), pairs: Iterable[Any] = ()) -> dimod.BQM:
    bqm = dimod.BQM("BINARY")
    bqm.add_linear_from(linear)
    bqm.add_quadratic_from(pairs)
    return bqm


def count(variables: Iterable[Variable], low: int, high: int) -> Row:
    return [(v, 1) for v in variables], low, high


def permutation(n: int) -> list[Row]:
    lines = (([(i, j) for j in span(n)], [(j, i) for j in span(n)]) for i in span(n))
    return [count(line, 1, 1) for both in lines for line in both]


def bisection(r: Random) -> Problem:
    edges = r.sample(list(combinations(span(100), 2)), 300)
    return Problem(
        "50 { x(1..100) } 50.\ncut(U,V) :- edge(U,V), x(U), not x(V).\n"
        "cut(U,V) :- edge(U,V), not x(U), x(V).\n#minimize { 1,U,V : cut(U,V) }.\n"
        + facts("edge", edges),
        quadratic((((v,), 1) for e in edges for v in e), (((u,), (v,), -2) for u, v in edges)),
        [count([(v,) for v in span(100)], 50, 50)],
    )


def portfolio(r: Random) -> Problem:
    exposure = {i: [r.gauss(0.3, 1) for _ in range(4)] for i in span(60)}
    risk = [
        (i, j, round(10 * math.fsum(a * b for a, b in zip(exposure[i], exposure[j], strict=True))))
        for i, j in combinations(span(60), 2)
    ]
    gain = [(i, r.randint(20, 120)) for i in span(60)]
    return Problem(
        "15 { x(I) : gain(I,_) } 15.\n"
        "#minimize { R,I,J : x(I), x(J), risk(I,J,R); -G,I : x(I), gain(I,G) }.\n"
        + facts("risk", risk)
        + facts("gain", gain),
        quadratic((((i,), -g) for i, g in gain), (((i,), (j,), w) for i, j, w in risk)),
        [count([(i,) for i in span(60)], 15, 15)],
    )


def salesman(r: Random) -> Problem:
    at = {c: (r.randint(0, 100), r.randint(0, 100)) for c in span(14)}
    roads = [(a, b, math.ceil(math.dist(at[a], at[b]))) for a, b in permutations(at, 2)]
    return Problem(
        f"n(1..14).\n{PERMUTATION}#minimize {{ D,T : x(A,T), x(B,T\\14+1), road(A,B,D) }}.\n"
        + facts("road", roads),
        quadratic(pairs=(((a, t), (b, t % 14 + 1), d) for a, b, d in roads for t in span(14))),
        permutation(14),
    )


def floorplan(r: Random) -> Problem:
    flows = [(a, b, r.randint(1, 9)) for a, b in combinations(span(12), 2) if r.random() < 0.5]
    far = [
        (p, q, abs(p % 4 - q % 4) + abs((p - 1) // 4 - (q - 1) // 4))
        for p, q in permutations(span(12), 2)
    ]
    return Problem(
        f"n(1..12).\n{PERMUTATION}"
        "#minimize { F*D,A,B : flow(A,B,F), x(A,P), x(B,Q), far(P,Q,D) }.\n"
        + facts("flow", flows)
        + facts("far", far),
        quadratic(pairs=(((a, p), (b, q), f * d) for a, b, f in flows for p, q, d in far)),
        permutation(12),
    )


def knapsack(r: Random) -> Problem:
    items = [(i, r.randint(5, 60), r.randint(10, 99)) for i in span(40)]
    return Problem(
        "{ x(I) } :- item(I,_,_).\n:- #sum { W,I : x(I), item(I,W,_) } > 500.\n"
        "#maximize { V,I : x(I), item(I,_,V) }.\n" + facts("item", items),
        quadratic(((i,), -v) for i, _, v in items),
        [([((i,), w) for i, w, _ in items], 0, 500)],
    )


def cover(r: Random) -> Problem:
    prices = [(s, r.randint(5, 40)) for s in span(60)]
    holds = {e: r.sample(span(60), r.randint(3, 8)) for e in span(80)}
    return Problem(
        "{ x(S) } :- price(S,_).\ncovered(E) :- x(S), holds(S,E).\n"
        ":- holds(_,E), not covered(E).\n#minimize { P,S : x(S), price(S,P) }.\n"
        + facts("price", prices)
        + facts("holds", ((s, e) for e in holds for s in holds[e])),
        quadratic(((s,), p) for s, p in prices),
        [count([(s,) for s in sets], 1, len(sets)) for sets in holds.values()],
    )


def clauses(r: Random) -> Problem:
    """One ancilla a clause, which is on where at least two of its literals are false."""
    formula = [[v * r.choice((1, -1)) for v in r.sample(span(80), 3)] for _ in range(560)]
    energy = []
    for k, clause in enumerate(formula):
        a, b, c = (1 - dimod.Binary((v,)) if v > 0 else dimod.Binary((-v,)) for v in clause)
        energy.append(a * b + a * c + b * c + dimod.Binary(f"ancilla{k}") * (1 - a - b - c))
    return Problem(
        "{ x(1..80) }.\nmet(C) :- in(C,V), x(V).\nmet(C) :- in(C,-V), V > 0, not x(V).\n"
        "#minimize { 1,C : in(C,_), not met(C) }.\n"
        + facts("in", ((k, v) for k, clause in enumerate(formula) for v in clause)),
        dimod.quicksum(energy),
        price=lambda true: sum(all(((abs(v),) in true) != (v > 0) for v in it) for it in formula),
    )


def colours(r: Random) -> Problem:
    edges = r.sample(list(combinations(span(50), 2)), 150)
    return Problem(
        "1 { x(V,1..6) } 1 :- V = 1..50.\n:- edge(U,V), x(U,C), x(V,C).\n"
        "#minimize { C,V : x(V,C) }.\n" + facts("edge", edges),
        quadratic(((v, c), c) for v in span(50) for c in span(6)),
        [count([(v, c) for c in span(6)], 1, 1) for v in span(50)],
        [((u, c), (v, c)) for u, v in edges for c in span(6)],
    )


PROBLEMS = {
    make.__name__: make
    for make in (bisection, portfolio, salesman, floorplan, knapsack, cover, clauses, colours)
}
