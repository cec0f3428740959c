"""What Ocean's annealer makes of programs with choices, each figure beside its blind control.

A control is the same run with a sampler that never looks at the model, at the same number of calls.
Every run has one job. Only the table `timed` depends on the machine.
"""

from __future__ import annotations

import argparse
import time
import warnings
from collections.abc import Callable, Iterable
from itertools import product
from typing import Any

import field_data
import textbook
from blind import Blind
from domain_walls import Walls
from dwave.samplers import SimulatedAnnealingSampler
from field_best import BEST
from timing import print_heading, print_row

import qdl
from qdl.choices import STRATEGIES, SWEEPS, WINDOW_CALLS
from qdl.search.windows.sampling import WINDOW

Cost = list[Any] | None

CONTROLS = (1, 1), (1, 2), (1, 4), (None, 2), (None, 4), (None, 8)
"""The spin, or `None` for random ones, and the size of the window. -1 takes no move at all."""
FACTORS = 2, 0.5, 0.1, 0.01, 1e-3, 1e-4, 1e-5
"""The textbook's penalty, which always holds, and lighter ones. The reads take them in turn."""
INSIDE = 0.25, 0.5, 1.0


def prepare(cpu: bool) -> None:
    """Set the clock, and have the code for windows compiled and loaded."""
    warnings.simplefilter("ignore", qdl.QdlWarning)
    if cpu:
        time.time = time.process_time
    qdl.solve(qdl.compile(field_data.program("network")), "sa", reads=1, max_spins=9, jobs=1)


def shown(cost: Cost) -> str:
    return "none" if cost is None else "/".join(map(str, cost))


def cost_of(result: qdl.Result) -> Cost:
    return None if result.answer is None else result.cost


def is_near(cost: Cost, best: Cost) -> bool:
    """Within 10% at the first priority at which they differ."""
    if cost is None or best is None:
        return cost is not None
    differing = ((ours, its) for ours, its in zip(cost, best, strict=True) if ours != its)
    ours, its = next(differing, (0, 0))
    return bool(ours <= its + 0.1 * abs(its))


def best_of(results: Iterable[qdl.Result]) -> Cost:
    return min((it.cost for it in results if it.answer is not None), default=None)


def blind_windows(model: qdl.Model, seed: int, calls: int) -> Cost:
    """The best of the blind samplers, each at several sizes of window."""
    return best_of(
        qdl.solve(model, Blind(spin, seed), reads=calls, seed=seed, max_spins=size, jobs=1)
        for spin, size in CONTROLS
    )


def blind_reads(model: qdl.Model, seed: int, reads: int) -> Cost:
    """The best of the blind samplers, on the whole model."""
    samplers = (Blind(spin, seed) for spin in (1, -1, None))
    return best_of(qdl.solve(model, it, "single", reads, jobs=1) for it in samplers)


def whole(model: qdl.Model, args: argparse.Namespace) -> list[Cost]:
    """`single`, Whole rounds, Blind"""
    runs = (
        qdl.solve(model, "sa", how, args.reads, seed=args.seed, jobs=1) for how in STRATEGIES[::-1]
    )
    return [*map(cost_of, runs), blind_reads(model, args.seed, args.reads)]


def windows(model: qdl.Model, args: argparse.Namespace) -> list[Cost]:
    """`sa`, Blind"""
    size = min(WINDOW, model.size - 1)
    result = qdl.solve(model, "sa", reads=args.calls, seed=args.seed, max_spins=size, jobs=1)
    return [cost_of(result), blind_windows(model, args.seed, result.calls)]


def timed(model: qdl.Model, args: argparse.Namespace) -> list[Cost]:
    """`sa`, Blind at its calls, Blind for its time"""
    options = {"time_limit": args.time_limit, "seed": args.seed, "jobs": 1}
    result = qdl.solve(model, "sa", **options)
    for_long = qdl.solve(model, Blind(1), max_spins=1, **options)
    return [cost_of(result), blind_windows(model, args.seed, result.calls), cost_of(for_long)]


def chip(model: qdl.Model, args: argparse.Namespace) -> list[Cost]:
    """`sa` on the chip, Blind"""
    result = qdl.solve(model, seed=args.seed, jobs=1, topology="zephyr:12", noise=0.01)
    return [cost_of(result), blind_windows(model, args.seed, result.calls)]


def suite(args: argparse.Namespace, measure: Callable[..., list[Cost]]) -> None:
    columns = (measure.__doc__ or "").split(", ")
    print_heading("Program", "`native`" if args.more else "Best known", *columns)
    answered, near = [], []
    for name in args.only or (field_data.MORE if args.more else field_data.TWELVE):
        model = qdl.compile(field_data.program(name, args.seed))
        known = BEST.get(name)
        best = (
            [known[args.seed - 1]] if known else cost_of(qdl.solve(model, seed=args.seed, jobs=1))
        )
        row = measure(model, args)
        print_row(f"`{name}`", shown(best), *map(shown, row))
        answered.append([cost is not None for cost in row])
        near.append([is_near(cost, best) for cost in row])
    for title, marks in ("Answered", answered), ("Within 10%", near):
        print_row(title, "", *map(sum, zip(*marks, strict=True)))


def best_read(args: argparse.Namespace, qubo: textbook.Qubo | Walls, weighted: list[Any]) -> object:
    sampler, found = SimulatedAnnealingSampler(), []
    for turn, bqm in enumerate(weighted):
        count = len(range(turn, args.reads, len(weighted)))
        reads = sampler.sample(bqm, num_reads=count, num_sweeps=SWEEPS, seed=100 * args.seed + turn)
        found += [cost for read in reads.samples() if (cost := qubo.cost_of(read)) is not None]
    return min(found, default="none")


def by_hand(args: argparse.Namespace) -> None:
    """Fixed models alone, with the same reads for each."""
    peers = "Textbook", "Unbalanced", "Domain walls"
    print_heading("Program", "Spins", "Textbook spins", "QDL", *peers, "Blind")
    for name in args.only or textbook.PROBLEMS:
        text, qubo = textbook.instance(name, args.seed)
        model, walls = qdl.compile(text), Walls(qubo)
        squares = [qubo.weighted(qubo.penalty, factor) for factor in FACTORS]
        slackless = product(map(qubo.unbalanced, INSIDE), FACTORS[:3])
        walled = [walls.weighted(*it) for it in product(FACTORS[2:5], FACTORS[:3])]
        print_row(
            f"`{name}`",
            f"{model.size:,}",
            f"{len(squares[0]):,}",
            shown(cost_of(qdl.solve(model, "sa", "single", args.reads, seed=args.seed, jobs=1))),
            best_read(args, qubo, squares),
            best_read(args, qubo, [qubo.weighted(*it) for it in slackless]),
            best_read(args, walls, walled) if walls.forms else "no groups",
            shown(blind_reads(model, args.seed, args.reads)),
        )


def main() -> None:
    suites = {measure.__name__: measure for measure in (whole, windows, timed, chip)}
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("table", choices=[*suites, "textbook"])
    add("--more", action="store_true", help="the ten others, not the twelve")
    add("--only", nargs="+", metavar="PROGRAM", help="some of the table's programs")
    add("--reads", type=int, default=100, help="of a whole model")
    add("--calls", type=int, default=WINDOW_CALLS, help="on windows")
    add("--time-limit", type=float, default=10, metavar="SECONDS", help="for the table timed")
    add("--seed", type=int, choices=(1, 2, 3), default=1, help="of the data and of the search")
    add("--cpu", action="store_true", help="count the limit in processor time, on a busy machine")
    args = parser.parse_args()
    prepare(args.cpu)
    if args.table == "textbook":
        by_hand(args)
    else:
        suite(args, suites[args.table])


if __name__ == "__main__":
    main()
