"""What each special move or start of the native annealer buys: the same search, without it.

python scripts/bench_native_moves.py [SWITCH...] [--only PROGRAM...] [--seeds 2] [--work 2e8]

Work is counted, so the table repeats on any machine. A switch may join several names by commas.
"""

from __future__ import annotations

import argparse
import math
import re
import warnings
from collections.abc import Iterator
from pathlib import Path

import field_data
import numpy as np
from timing import print_heading, print_row

import qdl
from qdl.executors.clock import Stopped
from qdl.search.moves.kinds import Kind, fitting_kinds
from qdl.search.native.modes import Mode
from qdl.search.native.stages import stages_of
from qdl.search.settings import Settings
from qdl.search.state.elimination import costly
from qdl.search.state.layout.problem import lay_out
from qdl.search.whole import solve_whole

PUZZLES = Path(__file__).parents[1] / "tests" / "search" / "native" / "puzzles"
SWITCHES = [name.lower() for name in [*Kind.__members__, *Mode.__members__]]
SWITCHES = [name for name in SWITCHES if name not in ("change", "fresh")] + ["novelty"]
FULL_RUNS, PUZZLE_WORK = 6, 5

Score = tuple[list[float], int]
"""The cost, and the reads that it took. Reads grow longer by a fixed schedule."""


def programs(scale: int) -> Iterator[tuple[str, str, int]]:
    """Each name, text, and multiple of the work."""
    for name in field_data.TWELVE + field_data.MORE:
        yield name, field_data.program(name, 1, scale), 1
    for path in sorted(PUZZLES.glob("*.lp")):
        yield path.stem, path.read_text(), PUZZLE_WORK


def switches_of(model: qdl.Model) -> set[str]:
    """Those that the model has the structure for."""
    assert model.constraints is not None
    problem, priced = lay_out(model.constraints), model.ground.has_objective
    fits = dict.fromkeys(("reheat", "core", "merge", "cap"), priced)
    fits["eliminate"], fits["novelty"] = len(costly(problem)) > 0, problem.has_gates
    fits["beam"] = stages_of(model.constraints) is not None
    moves = {Kind(kind).name.lower() for kind in fitting_kinds(problem)}
    return moves | {name for name, fit in fits.items() if fit}


def score(model: qdl.Model, without: str, seed: int, work: float, target: list[float]) -> Score:
    """The run stops at the target, and gets no credit for going below it."""
    firsts: dict[tuple[float, ...], int] = {}

    def watch(line: str) -> None:
        if found := re.search(r"([\d,]+) reads?, best cost (.*)", line):
            cost = list(map(float, found[2].split()))
            firsts.setdefault(tuple(cost), int(found[1].replace(",", "")))
            if cost <= target:
                raise Stopped

    settings = Settings(sampler="native", without=frozenset(without.split(",")), work=int(work))
    outcome = solve_whole(model, settings, np.random.SeedSequence(seed), progress=watch)
    if not outcome.accepted:
        return [math.inf], 0
    return min(
        ((max(list(at), target), n) for at, n in firsts.items()), default=([], outcome.reads)
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("switches", nargs="*", metavar="SWITCH", default=SWITCHES)
    parser.add_argument("--only", nargs="+", metavar="PROGRAM")
    parser.add_argument("--seeds", type=int, default=2, help="runs without each switch")
    parser.add_argument("--work", type=float, default=2e8, help="a core does about 2e8 a second")
    parser.add_argument("--scale", type=int, default=1)
    parser.add_argument("--never", default="", metavar="SWITCH", help="what all runs do without")
    parser.add_argument("--verbose", action="store_true", help="also print each run")
    args = parser.parse_args()
    warnings.simplefilter("ignore", qdl.QdlWarning)
    results: dict[str, dict[str, tuple[list[Score], list[Score]]]] = {}
    for name, text, factor in programs(args.scale):
        if args.only and name not in args.only:
            continue
        model, work = qdl.compile(text), factor * args.work
        if not (used := [it for it in args.switches if switches_of(model) & {*it.split(",")}]):
            continue
        full = [
            score(model, args.never, seed, work, []) for seed in range(max(FULL_RUNS, args.seeds))
        ]
        for switch in used:
            without = f"{switch},{args.never}"
            runs = [score(model, without, seed, work, min(full)[0]) for seed in range(args.seeds)]
            results.setdefault(switch, {})[name] = full, runs
            if args.verbose:
                print(name, switch, sorted(full), sorted(runs), flush=True)
    print_heading("Without", "Programs", "Comparisons lost", "Always worse on", "Always better on")
    for switch in filter(results.__contains__, args.switches):
        lost = {
            f"`{name}`": np.mean([(run > it) + (run == it) / 2 for it in full for run in runs])
            for name, (full, runs) in results[switch].items()
        }
        worse, better = (", ".join(name for name in lost if lost[name] == it) for it in (1, 0))
        print_row(f"`{switch}`", len(lost), f"{np.mean([*lost.values()]):.0%}", worse, better)


if __name__ == "__main__":
    main()
