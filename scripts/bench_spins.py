"""Count the spins of the everyday programs, and time their compilation against clingo's grounder.

python scripts/bench_spins.py [--suite twelve|more|triple|large] [PROBLEM...]
"""

from __future__ import annotations

import argparse
import math
import os
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations, permutations
from random import Random

import field_data
from bench_compile import ground_with_clingo
from field_twelve import Facts, near, points, span
from timing import print_heading, print_row

import qdl
from qdl.isolation import stop_idle


def full_tour(r: Random) -> Facts:
    cities = points(r, 52)
    yield from (("city", c) for c in cities)
    for u, v in permutations(cities, 2):
        yield "road", u, v, round(17 * math.dist(cities[u], cities[v]))


def dense_layout(r: Random) -> Facts:
    yield from ((kind, i) for kind in ("team", "room") for i in span(20))
    yield from (("traffic", a, b, r.randint(1, 10)) for a, b in combinations(span(20), 2))
    for a, b in permutations(range(20), 2):
        yield "distance", a + 1, b + 1, abs(a // 5 - b // 5) + abs(a % 5 - b % 5)


def square_shop(r: Random) -> Facts:
    yield "horizon", 130
    yield from (("machine", m) for m in span(10))
    for j in span(10):
        route = enumerate(r.sample(span(10), 10), 1)
        yield from (("step", j, i, m, r.randint(1, 10)) for i, m in route)


def wide_network(r: Random) -> Facts:
    yield "hub", 1
    yield from (("site", x) for x in r.sample(span(2000), 100))
    yield from (("cable", u, v, c) for (u, v), c in near(points(r, 2000), 4).items())


def graph(r: Random) -> Facts:
    yield from (("node", v) for v in span(2000))
    pairs = (r.sample(span(2000), 2) for _ in range(20_000))
    yield from (("edge", min(pair), max(pair)) for pair in pairs)


LARGE: dict[str, tuple[str, Callable[[Random], Facts]]] = {
    "tour of 52": ("field/tour", full_tour),
    "layout of 20": ("field/layout", dense_layout),
    "job shop 10x10": ("field/job_shop", square_shop),
    "network of 2,000": ("field/network", wide_network),
    "max cut of 2,000": ("max_cut", graph),
    "independent set of 2,000": ("independent_set", graph),
}


def programs(suite: str) -> Iterator[tuple[str, Callable[[], str]]]:
    def large(rules: str, facts: Callable[[Random], Facts]) -> str:
        data = "".join(f"{name}({','.join(map(str, a))}).\n" for name, *a in facts(Random(1)))
        return (field_data.EXAMPLES / f"{rules}.lp").read_text() + data

    if suite == "large":
        yield from ((name, partial(large, *recipe)) for name, recipe in LARGE.items())
        return
    for name in field_data.MORE if suite == "more" else field_data.TWELVE:
        yield name, partial(field_data.program, name, scale=3 if suite == "triple" else 1)


def compile_to_bqm(text: str) -> object:
    return qdl.compile(text).bqm


def seconds_of(work: Callable[[str], object], text: str) -> float:
    """CPU time, with that of starting and running the process in which QDL grounds."""
    stop_idle()
    start = sum(os.times()[:4])
    kept = work(text)
    stop_idle()
    seconds = sum(os.times()[:4]) - start
    del kept
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", metavar="PROBLEM")
    parser.add_argument("--suite", choices=["twelve", "more", "triple", "large"], default="twelve")
    parser.add_argument("--repeats", type=int, default=3)
    args = parser.parse_args()
    warnings.simplefilter("ignore", qdl.QdlWarning)
    compile_to_bqm("{ a; b }. :- a, b.")
    times = "clingo's grounding, s", "`qdl.compile`, s", "With `model.bqm`, s"
    print_heading("Program", "Choices", "Spins", "Couplers", "Range of the cost", "Weight", *times)
    for name, write in programs(args.suite):
        if args.problems and name not in args.problems:
            continue
        model = qdl.compile(text := write())
        works = ground_with_clingo, qdl.compile, compile_to_bqm
        runs = [[seconds_of(work, text) for work in works] for _ in range(args.repeats)]
        seconds = (f"{min(column):.2f}" for column in zip(*runs, strict=True))
        assert model.constraints is not None and model.penalties is not None
        stats, span = model.stats, model.penalties.span
        counts = model.constraints.choices, stats.spins, stats.couplers, span, stats.weight
        print_row(name, *(f"{count:,}" for count in counts), *seconds)


if __name__ == "__main__":
    main()
