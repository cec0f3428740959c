"""Time the compilation of a million ground rules against clingo's grounding of the same text."""

from __future__ import annotations

import argparse
import os
import random
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial

import clingo
from timing import print_heading, print_row

from qdl.encode.completion import ChoiceModel
from qdl.ground.asp import StableProgram, ground_asp
from qdl.isolation import stop_idle
from qdl.limits import Limits
from qdl.loading import load
from qdl.syntax.program import AspProgram

TARGET = 3.0


def programs(rules: int) -> Iterator[tuple[str, str]]:
    side = round((2 * rules) ** 0.5)
    yield (
        "independent set, dense",
        f"n(1..{side}). {{in(X)}} :- n(X). :- in(X), in(Y), X < Y. #maximize {{1,X : in(X)}}.",
    )
    yield (
        "vertex cover, sparse",
        f"""n(0..{rules // 4 - 1}). edge(X, (X * K + K) \\ {rules // 4}) :- n(X), K = (3;5;7).
        {{in(X)}} :- n(X). :- edge(X,Y), not in(X), not in(Y). #minimize {{1,X : in(X)}}.""",
    )
    nodes, pick = rules // 36, random.Random(1).randrange
    edges = "".join(f"edge({pick(nodes)},{pick(nodes)}).\n" for _ in range(5 * nodes))
    yield (
        "colouring, facts in the text",
        f"""{edges} n(0..{nodes - 1}). 1 {{colour(X,1..5)}} 1 :- n(X).
        :- edge(X,Y), X != Y, colour(X,C), colour(Y,C). #show colour/2.""",
    )
    yield (
        "Latin square",
        f"""n(1..{round(rules**0.25)}). 1 {{at(X,Y,V) : n(V)}} 1 :- n(X), n(Y).
        :- at(X,Y,V), at(U,Y,V), X < U. :- at(X,Y,V), at(X,W,V), Y < W.""",
    )
    spins = rules // 100
    pairs = ((pick(spins), pick(spins), pick(19) - 9) for _ in range(rules // 10))
    yield (
        "weak constraints, written out",
        f"{{x(0..{spins - 1})}}."
        + "".join(f":~ x({i}), x({j}). [{weight},{i},{j}]\n" for i, j, weight in pairs),
    )
    yield (
        "definitions",
        f"""n(1..{rules // 4}). {{a(X)}} :- n(X). b(X) :- a(X), not a(X+1), n(X).
        c(X) :- b(X), not b(X+2). :- c(X), c(X+3).""",
    )


def ground_with_clingo(text: str) -> clingo.Control:
    control = clingo.Control(["--warn=none"])
    control.add("base", [], text)
    control.ground([("base", [])])
    return control


def front_end(text: str, grounded: list[StableProgram]) -> None:
    program = load(text)
    assert isinstance(program, AspProgram)
    grounded.append(ground_asp(program, Limits(max_ground_seconds=600)))
    stop_idle()  # a child's time is counted once it has ended


def encoder(ground: StableProgram) -> object:
    return ChoiceModel(ground).ising  # which is built on first use


def seconds(work: Callable[[], object]) -> tuple[float, float]:
    """CPU time, child processes included, and wall time."""
    cpu, wall = sum(os.times()[:4]), time.perf_counter()
    kept = work()
    spent = sum(os.times()[:4]) - cpu, time.perf_counter() - wall
    del kept
    return spent


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rules", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=3, help="the best one counts")
    parser.add_argument("--only", default="", help="the programs whose name holds this")
    args = parser.parse_args()
    print_heading("Program", "Rules", "clingo, s", "Front end, s", "Encoder, s", "Ratio", "Wall")
    worst = 0.0
    for name, text in programs(args.rules):
        if args.only not in name:
            continue
        runs = []
        for _ in range(args.repeats):
            grounded: list[StableProgram] = []
            peer = seconds(partial(ground_with_clingo, text))
            front = seconds(partial(front_end, text, grounded))
            runs.append((*peer, *front, *seconds(partial(encoder, grounded[0]))))
        best = [min(column) for column in zip(*runs, strict=True)]
        cpu, wall = best[0::2], best[1::2]
        ratio = sum(cpu[1:]) / cpu[0]
        worst = max(worst, ratio)
        ratios = f"{ratio:.1f}", f"{sum(wall[1:]) / wall[0]:.1f}"
        print_row(name, f"{grounded[0].rule_count:,}", *(f"{spent:.2f}" for spent in cpu), *ratios)
    return int(worst > TARGET)


if __name__ == "__main__":
    sys.exit(main())
