"""Random data for the programs in examples/more."""

from __future__ import annotations

import math
from itertools import combinations, product
from random import Random

from field_twelve import Facts, points, span


def channels(r: Random, scale: int) -> Facts:
    transmitters = span(100 * scale)
    yield from (("transmitter", t) for t in transmitters)
    yield from (("channel", c) for c in span(20))
    pairs = combinations(transmitters, 2)
    yield from (("interfere", t, u) for t, u in pairs if r.random() < 0.35 / scale)


def panel(r: Random, scale: int) -> Facts:
    people = span(200 * scale)
    yield from (("person", p, r.randint(5, 30)) for p in people)
    yield from (("colleagues", p, q) for p, q in combinations(people, 2) if r.random() < 0.8)


def printers(r: Random, scale: int) -> Facts:
    jobs = {j: r.randint(5, 30) for j in span(50 * scale)}
    yield from (("job", j) for j in jobs)
    yield from (("printer", p) for p in span(6 * scale))
    yield from (("minute", t) for t in span(300))
    for p, j in product(span(6 * scale), jobs):
        yield "takes", p, j, jobs[j] + r.randint(0, 12)


def stations(r: Random, scale: int) -> Facts:
    plots, districts = points(r, 150 * scale), points(r, 300 * scale)
    yield "stations", 20 * scale
    yield from (("plot", s) for s in plots)
    yield from (("district", d, r.randint(100, 5000)) for d in districts)
    for s, d in product(plots, districts):
        if math.dist(plots[s], districts[d]) < 14 / math.sqrt(scale):
            yield "reaches", s, d


def seating(r: Random, scale: int) -> Facts:
    guests = span(48 * scale)
    yield "seats", 6
    yield from (("guest", g) for g in guests)
    yield from (("table", t) for t in span(8 * scale))
    for g, h in combinations(guests, 2):
        if (luck := r.random() * scale) < 0.25:
            yield ("rivals", g, h) if luck < 0.05 else ("friends", g, h, r.randint(1, 9))


def school(r: Random, scale: int) -> Facts:
    classes, teachers, days, hours = span(6 * scale), span(14 * scale), span(5), span(5)
    for name, values in ("class", classes), ("teacher", teachers), ("day", days), ("hour", hours):
        yield from ((name, value) for value in values)
    for c in classes:
        for subject, count in enumerate((5, 4, 4, 3, 3, 3, 2)):
            yield "lessons", c, subject, 1 + subject + 7 * ((c + subject // 2) % (2 * scale)), count
    yield from (("avoids", *slot) for slot in product(teachers, days, hours) if r.random() < 0.3)


def league(r: Random, scale: int) -> Facts:
    teams = span(6 + 4 * scale)
    yield from (("team", t) for t in teams)
    yield from (("round", n) for n in teams[:-1])
    yield from (("booked", t, n, r.randint(1, 6)) for t in teams for n in r.sample(teams[:-1], 3))


def reserve(r: Random, scale: int) -> Facts:
    width, parcels = 12, span(144 * scale)
    yield "gate", 1
    yield from (("parcel", p, r.randint(1, 20)) for p in parcels)
    for p in parcels:
        for q in [p + width] + [p + 1] * (p % width > 0):
            if q in parcels:
                yield from (("borders", p, q), ("borders", q, p))
    for s in span(12 * scale):
        yield "species", s
        yield from (("habitat", s, p) for p in r.sample(parcels, 6))


def auction(r: Random, scale: int) -> Facts:
    for b in span(400 * scale):
        lots = r.sample(span(100 * scale), r.randint(2, 6))
        yield "bid", b, sum(r.randint(60, 140) for _ in lots)
        yield from (("wants", b, lot) for lot in lots)


def project(r: Random, scale: int) -> Facts:
    tasks = span(25 * scale)
    yield "horizon", 20 + 50 * scale
    yield from (("crew", c, 6) for c in span(3))
    for t in tasks:
        yield "task", t, r.randint(1, 6), r.randint(1, 5)
        yield from (("needs", t, c, r.randint(1, 4)) for c in r.sample(span(3), 2))
    yield from (("before", t, u) for t, u in combinations(tasks, 2) if r.random() < 0.08 / scale)
