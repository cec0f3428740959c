"""QDL's default search beside clingo and CP-SAT on everyday programs. Needs an idle machine.

python scripts/bench_field.py [PROBLEM...] [--more] [--seeds 1,2,3] [--scale 1] [--seconds 10]

The solvers run one after another, each with every core. clingo uses one thread, so its two settings
run side by side.
"""

from __future__ import annotations

import argparse
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from field_best import BEST
from field_data import MORE, TWELVE, program
from field_peers import CORE_GUIDED, Cost, clasp, cp_sat
from timing import print_heading, print_row


def native(text: str, seconds: float, seed: int) -> Cost:
    import qdl

    result = qdl.solve(qdl.compile(text), time_limit=seconds, seed=seed)
    return None if result.answer is None else [int(level) for level in result.cost]


def contest(text: str, seconds: float, seed: int) -> list[Cost]:
    """The costs of QDL, clingo, core-guided clingo and CP-SAT."""
    ours = native(text, seconds, seed)
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        theirs = list(pool.map(clasp, [text] * 2, [seconds] * 2, [(), CORE_GUIDED]))
        return [ours, *theirs, pool.submit(cp_sat, text, seconds).result()]


def no_worse(ours: Cost, *others: Cost) -> bool:
    return ours is not None and all(other is None or ours <= other for other in others)


def near(ours: Cost, best: list[int]) -> bool:
    """Within 2% at the first level that differs."""
    gaps = [(a - b) / max(abs(b), 1) for a, b in zip(ours or best, best, strict=True) if a != b]
    return ours is not None and (not gaps or gaps[0] <= 0.02)


def spelt(cost: Cost) -> str:
    return "none" if cost is None else ", ".join(map(str, cost))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", metavar="PROBLEM")
    parser.add_argument("--more", action="store_true", help="the ten others, not the twelve")
    parser.add_argument("--seeds", default="1,2,3")
    parser.add_argument("--scale", type=int, default=1)
    parser.add_argument("--seconds", type=float, default=10)
    args = parser.parse_args()
    problems = args.problems or (MORE if args.more else TWELVE)
    for seed in map(int, args.seeds.split(",")):
        print_heading(f"Seed {seed}", "QDL", "clingo", "Core-guided", "CP-SAT", "Best known")
        tally: Counter[str] = Counter()
        for problem in problems:
            costs = contest(program(problem, seed, args.scale), args.seconds, seed)
            known = BEST.get(problem, ())[seed - 1 : seed] if args.scale == 1 else ()
            best = min(filter(None, [*costs, list(known)]), default=None)
            print_row(f"`{problem}`", *map(spelt, [*costs, best]))
            ours, *clingo, other = costs
            tally["answered"] += ours is not None
            tally["within 2% of the best known"] += near(ours, best or [])
            tally["no worse than clingo"] += no_worse(ours, *clingo)
            tally["no worse than CP-SAT"] += no_worse(ours, other)
            tally["no worse than any"] += no_worse(ours, *clingo, other)
        print(f"\nOf {len(problems)}:", ", ".join(f"{n} {what}" for what, n in tally.items()))


if __name__ == "__main__":
    main()
