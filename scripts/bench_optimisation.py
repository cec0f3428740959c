"""Measure what Ocean's annealer makes of QDL's models: whole, in windows and on a noisy chip.

Every run has one job. With --cpu its limit counts the processor time of its own process, so that
other work on the machine does not shorten it.
"""

from __future__ import annotations

import argparse
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import count
from typing import Any

import dimod
import field_data
import textbook
from domain_walls import Walls
from dwave.samplers import RandomSampler, SimulatedAnnealingSampler
from field_best import BEST
from timing import print_heading, print_row

import qdl
from qdl.choices import SWEEPS

Row = tuple[object, ...]

ON_CHIP = "assignment", "set_cover", "layout"
FACTORS = 2, 0.5, 0.1, 0.01, 1e-3, 1e-4, 1e-5
"""The textbook's penalty, which always holds, and lighter ones. The reads take them in turn."""
INSIDE = 0.25, 0.5, 1.0


class Constant(dimod.Sampler):  # type: ignore[misc]
    parameters = properties = None

    def sample(self, bqm: Any, **_: Any) -> Any:
        return dimod.SampleSet.from_samples_bqm(dict.fromkeys(bqm.variables, 1), bqm)


WAYS: dict[str, dict[str, Any]] = {
    "sa": {"sampler": "sa"},
    "windows": {"sampler": "sa", "max_spins": 150},
    "random": {"sampler": RandomSampler()},
    "constant": {"sampler": Constant()},
}


def prepare(cpu: bool) -> None:
    """Set the clock, and have the code for windows compiled and loaded."""
    warnings.simplefilter("ignore", qdl.QdlWarning)
    if cpu:
        time.time = time.process_time
    qdl.solve(qdl.compile(field_data.program("network")), "sa", reads=1, max_spins=9, jobs=1)


def solve(model: qdl.Model, args: argparse.Namespace, **options: Any) -> qdl.Result:
    return qdl.solve(model, seed=args.seed, time_limit=args.time_limit, jobs=1, **options)


def shown(cost: list[Any] | None) -> str:
    return "none" if cost is None else "/".join(map(str, cost))


def cost_of(result: qdl.Result) -> list[Any] | None:
    return None if result.answer is None else result.cost


def is_near(cost: list[Any] | None, best: list[Any] | None) -> bool:
    """Within 10% at the first priority at which they differ."""
    if cost is None or best is None:
        return cost is not None
    differing = ((ours, its) for ours, its in zip(cost, best, strict=True) if ours != its)
    ours, its = next(differing, (0, 0))
    return bool(ours <= its + 0.1 * abs(its))


def costs(args: argparse.Namespace, problem: str) -> list[list[Any] | None]:
    """The best known cost, or else the native annealer's, and then that of each way."""
    model = qdl.compile(field_data.program(problem, args.seed))
    found = [cost_of(solve(model, args, **WAYS[way])) for way in args.ways]
    if problem in BEST:
        return [[BEST[problem][args.seed - 1]], *found]
    return [cost_of(solve(model, args, sampler="native")), *found]


def on_chip(args: argparse.Namespace, problem: str) -> Row:
    model = qdl.compile(field_data.program(problem, args.seed))
    result = solve(model, args, topology="zephyr:12", noise=0.01)
    found = BEST[problem][args.seed - 1], shown(cost_of(result))
    return f"`{problem}`", *found, result.calls, result.windows


def best_read(args: argparse.Namespace, qubo: textbook.Qubo | Walls, weighted: list[Any]) -> object:
    sampler, found, deadline = SimulatedAnnealingSampler(), [], time.time() + args.time_limit
    for turn in count():
        bqm = weighted[turn % len(weighted)]
        reads = sampler.sample(bqm, num_reads=2, num_sweeps=SWEEPS, seed=1000 * args.seed + turn)
        found += [cost for read in reads.samples() if (cost := qubo.cost_of(read)) is not None]
        if time.time() > deadline:
            break
    return min(found, default="none")


def against_textbook(args: argparse.Namespace, problem: str) -> Row:
    text, qubo = textbook.instance(problem, args.seed)
    squares = [qubo.weighted(qubo.penalty, factor) for factor in FACTORS]
    penalties = map(qubo.unbalanced, INSIDE)
    unbalanced = [qubo.weighted(penalty, factor) for penalty in penalties for factor in FACTORS[:3]]
    model = qdl.compile(text)
    ours = shown(cost_of(solve(model, args, sampler="sa")))
    peers = (best_read(args, qubo, weighted) for weighted in (squares, unbalanced))
    walls = Walls(qubo)
    walled = [walls.weighted(factor, order) for factor in FACTORS[2:5] for order in (2, 0.5, 0.1)]
    wall = best_read(args, walls, walled) if walls.forms else ""
    return f"`{problem}`", model.size, len(squares[0]), ours, *peers, wall


def each(args: argparse.Namespace, measure: Callable[..., Any], names: list[str]) -> Iterator[Any]:
    with ProcessPoolExecutor(args.at_once, initializer=prepare, initargs=(args.cpu,)) as pool:
        yield from pool.map(partial(measure, args), names)


def suite(args: argparse.Namespace, names: list[str]) -> None:
    print_heading("Program", "Best known" if names[0] in BEST else "native", *args.ways)
    answered, near = [], []
    for name, (best, *row) in zip(names, each(args, costs, names), strict=True):
        print_row(f"`{name}`", shown(best), *map(shown, row))
        answered.append([cost is not None for cost in row])
        near.append([is_near(cost, best) for cost in row])
    for title, marks in ("Answered", answered), ("Within 10%", near):
        print_row(title, "", *map(sum, zip(*marks, strict=True)))


def chip(args: argparse.Namespace, names: list[str]) -> None:
    print_heading("Program", "Best known", "Cost", "Calls", "Windows")
    for row in each(args, on_chip, names):
        print_row(*row)


def by_hand(args: argparse.Namespace, names: list[str]) -> None:
    print_heading("Program", "Spins", "By hand", "Cost", "By hand", "Unbalanced", "Domain walls")
    for row in each(args, against_textbook, names):
        print_row(*row)


TABLES = {
    "twelve": (suite, field_data.TWELVE),
    "more": (suite, field_data.MORE),
    "chip": (chip, list(ON_CHIP)),
    "textbook": (by_hand, list(textbook.PROBLEMS)),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("table", choices=TABLES)
    add("--only", nargs="+", metavar="PROGRAM", help="some of the table's programs")
    add("--ways", nargs="+", choices=WAYS, default=["sa", "windows"], help="the columns of a suite")
    add("--time-limit", type=float, default=30, metavar="SECONDS", help="for each run")
    add("--seed", type=int, choices=(1, 2, 3), default=1, help="of the data and of the search")
    add("--at-once", type=int, default=1, metavar="N", help="programs side by side")
    add("--cpu", action="store_true", help="count the limit in processor time")
    args = parser.parse_args()
    table, names = TABLES[args.table]
    if strangers := set(args.only or ()) - set(names):
        parser.error(f"this table has no {min(strangers)}; it has {', '.join(names)}")
    table(args, args.only or names)


if __name__ == "__main__":
    main()
