"""Proved and tuned penalties under one call of Ocean's annealer. No figure depends on the load.

python scripts/bench_penalties.py experts|field|chip [PROBLEM...] [--seed 1] [--plot FILE]

`experts` sets both beside the QUBOs of experts.py, `field` runs the twelve everyday programs, and
`chip` runs small programs on a simulated device with control errors.
"""

from __future__ import annotations

import argparse
import math
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from random import Random
from typing import Any

import dimod
from dwave.samplers import SimulatedAnnealingSampler
from experts import PROBLEMS, Problem, facts
from field_best import BEST
from field_data import TWELVE, program
from timing import print_heading, print_row

import qdl

READS = 200
NOISES = 0.0, 0.01, 0.03


def both(text: str) -> tuple[qdl.Model, qdl.Model, float]:
    """The proved and the tuned model, and the CPU time of compiling the latter."""
    start = time.process_time()
    tuned = qdl.compile(text, penalties="tuned")
    seconds = time.process_time() - start
    return qdl.compile(text), tuned, seconds


def spelt(cost: float) -> str:
    return "none" if cost == math.inf else f"{cost:.0f}"


def score(
    problem: Problem, bqm: dimod.BQM, true: Callable[[Any], set[Any]], reads: int = READS
) -> float:
    """The cost that a tenth of the reads reach."""
    samples = SimulatedAnnealingSampler().sample(bqm, num_reads=reads, seed=1).samples()
    return sorted(problem.cost(true(read)) for read in samples)[reads // 10 - 1]


def by_expert(problem: Problem) -> tuple[float, int]:
    """The score and the spins. The weight is the best of a grid, on 30 reads each."""

    def true(read: Any) -> set[Any]:
        return {variable for variable, bit in read.items() if bit > 0}

    costs = problem.objective
    scale = max(map(abs, [*costs.linear.values(), *costs.quadratic.values()]))
    weights = [scale * 2 ** (k / 2) for k in range(-22, 9)] if problem.rows else [0]
    bqm = problem.qubo(min(weights, key=lambda w: (score(problem, problem.qubo(w), true, 30), -w)))
    return score(problem, bqm, true), bqm.num_variables


def by_model(problem: Problem, model: qdl.Model) -> float:
    return score(problem, model.bqm, lambda read: {atom.args for atom in model.decode(read)})


def experts(names: Sequence[str], seed: int) -> dict[str, list[float]]:
    print_heading(f"Seed {seed}", "Expert", "Proved", "Tuned", "Their spins", "Seconds to tune")
    scores = {}
    for name in names or PROBLEMS:
        problem = PROBLEMS[name](Random(seed))
        *models, seconds = both(f"{problem.text}#show x/{problem.arity}.")
        expert, spins = by_expert(problem)
        scores[name] = [expert, *(by_model(problem, model) for model in models)]
        sizes = ", ".join(map(str, [spins, *(model.size for model in models)]))
        print_row(f"`{name}`", *map(spelt, scores[name]), sizes, f"{seconds:.0f}")
    return scores


def plot(path: Path, scores: dict[str, list[float]]) -> None:
    from qdl.study.plotting import BLUE, MUTED, VERMILION, drawing

    with drawing(path, 7, 4.6) as figure:
        axes = figure.subplots()
        styles = ("expert", MUTED), ("proved", VERMILION), ("tuned", BLUE)
        for place, (label, colour) in enumerate(styles):
            gaps = [100 * (row[place] - min(row)) / abs(min(row)) for row in scores.values()]
            heights = [row + 0.27 * (place - 1) for row in range(len(gaps))]
            widths = [0 if gap == math.inf else gap for gap in gaps]
            bars = axes.barh(heights, widths, 0.25, color=colour, label=label)
            texts = ["no answer" if gap == math.inf else f"{gap:.0f}%" for gap in gaps]
            axes.bar_label(bars, texts, padding=3, fontsize=7, color=colour)
        axes.set_yticks(range(len(scores)), list(scores))
        axes.invert_yaxis()
        axes.set_title("One call of Ocean's annealer: the 20th best of 200 reads")
        axes.set_xlabel("Cost above the best of the three, in percent")
        axes.legend(loc="center right")


def best_read(model: qdl.Model, **options: Any) -> float:
    result = qdl.solve(model, "sa", "single", READS, seed=1, jobs=1, **options)
    return math.inf if result.answer is None else float(result.cost[0])


def ranges(models: Iterable[qdl.Model]) -> str:
    return ", ".join(f"{model.stats.range_bits:.0f}" for model in models)


def field(names: Sequence[str], seed: int) -> None:
    headings = "Best known", "Proved", "Tuned", "Their spins", "Their bits", "Seconds to tune"
    print_heading(f"Seed {seed}", *headings)
    for name in names or TWELVE:
        *models, seconds = both(program(name, seed, 1))
        best, cells = BEST[name][seed - 1], []
        for cost in map(best_read, models):
            cells.append(spelt(cost) + f" (+{(cost - best) / abs(best):.0%})" * (cost < math.inf))
        sizes = ", ".join(str(model.size) for model in models)
        print_row(f"`{name}`", best, *cells, sizes, ranges(models), f"{seconds:.0f}")


def small_programs(r: Random) -> dict[str, str]:
    """Programs of the experts' kinds, of a size that embeds in a small chip."""
    items = [(i, r.randint(5, 60), r.randint(10, 99)) for i in range(16)]
    pairs = [(u, v) for u in range(1, 25) for v in range(1, u)]
    roads = [(a, b, r.randint(10, 99)) for a in range(1, 6) for b in range(1, 6) if a != b]

    def rules(name: str) -> str:
        """Those of an expert's problem, without its facts."""
        text = PROBLEMS[name](Random(0)).text
        return text[: text.index("\n", text.index("imize")) + 1]

    return {
        "knapsack": rules("knapsack").replace("500", "200") + facts("item", items),
        "bisection": rules("bisection").replace("50", "12").replace("100", "24")
        + facts("edge", r.sample(pairs, 50)),
        "salesman": rules("salesman").replace("14", "5") + facts("road", roads),
        "colours": rules("colours").replace("50", "10").replace("6", "4")
        + facts("edge", r.sample(pairs[:45], 15)),
    }


def chip(names: Sequence[str], seed: int) -> None:
    print_heading("Program", "Optimum", "Penalties", "Bits", *(f"Noise {it:g}" for it in NOISES))
    for name, text in small_programs(Random(seed)).items():
        if names and name not in names:
            continue
        *models, _ = both(text)
        optimum = qdl.solve(models[0], "exact").cost[0]
        for model in models:
            embedding = qdl.embed(model, "zephyr:4", seed=1, jobs=1)
            costs = (best_read(model, embedding=embedding, noise=it) for it in NOISES)
            stats = model.stats
            print_row(f"`{name}`", optimum, stats.penalties, ranges([model]), *map(spelt, costs))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=("experts", "field", "chip"))
    parser.add_argument("problems", nargs="*", metavar="PROBLEM")
    parser.add_argument("--seed", type=int, default=1, help="of the data")
    parser.add_argument("--plot", type=Path, help="draw the table of the experts")
    args = parser.parse_args()
    if args.table == "experts":
        scores = experts(args.problems, args.seed)
        if args.plot:
            plot(args.plot, scores)
    else:
        (field if args.table == "field" else chip)(args.problems, args.seed)


if __name__ == "__main__":
    main()
