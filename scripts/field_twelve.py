"""Random data for the programs in examples/field."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import combinations
from random import Random

Point = tuple[float, float]
Facts = Iterator[tuple[int | str, ...]]
"""Each is a predicate's name, and then its arguments."""


def span(n: int) -> range:
    return range(1, n + 1)


def points(r: Random, n: int) -> dict[int, Point]:
    return {i: (r.uniform(0, 100), r.uniform(0, 100)) for i in span(n)}


def near(places: dict[int, Point], k: int) -> dict[tuple[int, int], int]:
    """Each place joined to its k nearest, and to the nearest earlier one so that all connect."""
    links = {}
    for u, p in places.items():
        order = sorted((v for v in places if v != u), key=lambda v: math.dist(p, places[v]))
        for v in order[:k] + [v for v in order if v < u][:1]:
            links[min(u, v), max(u, v)] = round(math.dist(p, places[v])) + 1
    return links


def roster(r: Random, scale: int) -> Facts:
    nurses, shifts = span(24 * scale), {"early": 6, "late": 5, "night": 4}
    yield from (("nurse", n) for n in nurses)
    yield from (("day", d) for d in span(14))
    yield from (("shift", s) for s in shifts)
    yield from (("need", d, s, k * scale) for d in span(14) for s, k in shifts.items())
    yield from (("wish_off", n, d, r.randint(1, 5)) for n in nurses for d in r.sample(span(14), 5))
    yield from (("dislikes", n, r.choice(list(shifts))) for n in nurses)


def job_shop(r: Random, scale: int) -> Facts:
    yield "horizon", 20 + 35 * scale
    yield from (("machine", m) for m in span(5))
    for j in span(7 * scale):
        yield from (
            ("step", j, i, m, r.randint(1, 7)) for i, m in enumerate(r.sample(span(5), 5), 1)
        )


def bin_packing(r: Random, scale: int) -> Facts:
    yield "capacity", 150
    yield from (("bin", b) for b in span(26 * scale))
    yield from (("size", i, r.randint(20, 100)) for i in span(50 * scale))


def assignment(r: Random, scale: int) -> Facts:
    tasks, agents = span(80 * scale), span(8)
    yield from (("task", t) for t in tasks)
    for a in agents:
        needs = [r.randint(5, 25) for _ in tasks]
        yield "hours", a, sum(needs) // 10
        yield from (
            ("offer", a, t, n, r.randint(10, 50)) for t, n in zip(tasks, needs, strict=True)
        )


def set_cover(r: Random, scale: int) -> Facts:
    sets = span(1000 * scale)
    yield from (("price", s, r.randint(1, 100)) for s in sets)
    yield from (("has", s, e) for e in span(200 * scale) for s in r.sample(sets, r.randint(12, 28)))


def knapsacks(r: Random, scale: int) -> Facts:
    uses = {(i, k): r.randint(1, 1000) for i in span(100 * scale) for k in span(5)}
    yield from (("uses", i, k, w) for (i, k), w in uses.items())
    yield from (("budget", k, sum(w for (_, j), w in uses.items() if j == k) // 4) for k in span(5))
    yield from (
        ("value", i, sum(uses[i, k] for k in span(5)) // 5 + r.randint(0, 500))
        for i in span(100 * scale)
    )


def facilities(r: Random, scale: int) -> Facts:
    depots, customers = points(r, 15), points(r, 60 * scale)
    yield from (
        ("depot", f, r.randint(100, 250) * scale, r.randint(150, 300) * scale) for f in depots
    )
    yield from (("demand", c, r.randint(5, 35)) for c in customers)
    yield from (
        ("distance", f, c, round(math.dist(p, q)))
        for f, p in depots.items()
        for c, q in customers.items()
    )


def layout(r: Random, scale: int) -> Facts:
    n = span(16 * scale)
    yield from ((kind, i) for kind in ("team", "room") for i in n)
    yield from (
        ("traffic", a, b, r.randint(1, 9))
        for a, b in combinations(n, 2)
        if r.random() < 0.5 / scale
    )
    cell = {i: divmod(i - 1, 4) for i in n}
    yield from (
        ("distance", a, b, sum(abs(x - y) for x, y in zip(cell[a], cell[b], strict=True)))
        for a in n
        for b in n
        if a != b
    )


def exams(r: Random, scale: int) -> Facts:
    sizes = {e: r.randint(10, 120) for e in span(70 * scale)}
    yield "seats", sum(sizes.values()) // 10
    yield from (("slot", s) for s in span(12))
    yield from (("exam", e, n) for e, n in sizes.items())
    yield from (
        ("shared", e, f, r.randint(1, 9))
        for e, f in combinations(sizes, 2)
        if r.random() < 0.25 / scale
    )


def tour(r: Random, scale: int) -> Facts:
    cities = points(r, 30 * scale)
    yield from (("city", c) for c in cities)
    for (u, v), d in near(cities, 9).items():
        yield from (("road", u, v, d), ("road", v, u, d))


def network(r: Random, scale: int) -> Facts:
    places = points(r, 100 * scale)
    yield "hub", 1
    yield from (("site", x) for x in r.sample(sorted(places), 15 * scale))
    yield from (("cable", u, v, c) for (u, v), c in near(places, 4).items())


def blocks(r: Random, scale: int) -> Facts:
    n = 6 * scale
    yield from (("block", b) for b in span(n))
    yield from (("step", t) for t in span(2 * n))
    yield "last", 2 * n
    for kind in ("first", "goal"):
        order = r.sample(span(n), n)
        yield from ((kind, b, order[i - 1] if i % 3 else "table") for i, b in enumerate(order))
