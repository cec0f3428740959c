"""Measure completion models against hand-written QUBOs, clingo and known optima."""

from __future__ import annotations

import argparse
import resource
import threading
import time
import warnings
from collections.abc import Callable, Iterable
from functools import partial

import clingo
import optimisation_problems as problems
from bench_compile import ground_with_clingo
from dwave.samplers import SimulatedAnnealingSampler
from optimisation_problems import Problem
from timing import cpu_seconds, print_heading, print_row

import qdl
from qdl.choices import READS, SWEEPS
from qdl.hardware.precision import rounded
from qdl.isolation import stop_idle
from qdl.solve.samplers.ground_states import ground_state
from qdl.study.families import disguise, generate

CLINGO_OPTIONS = [[], ["--heuristic=Domain", "--dom-mod=neg,opt"]]


def all_cpu_seconds() -> float:
    """Our CPU time so far, with that of the process in which QDL runs clingo's grounder."""
    stop_idle()
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def cost_of(result: qdl.Result) -> int | None:
    return None if result.answer is None else int(sum(result.cost))


def with_qdl(problem: Problem, seed: int, strategy: str = "adaptive") -> tuple[int | None, float]:
    """The cost at the default budget, and the time from the program's text to its answer."""
    start = all_cpu_seconds()
    result = qdl.solve(qdl.compile(problem.text), strategy=strategy, seed=seed, jobs=1)
    return cost_of(result), all_cpu_seconds() - start


def by_hand(problem: Problem, seed: int) -> int | None:
    sampler = SimulatedAnnealingSampler()
    reads = sampler.sample(problem.qubo, num_reads=READS, num_sweeps=SWEEPS, seed=seed)
    labels = list(reads.variables)
    samples = (dict(zip(labels, row, strict=True)) for row in reads.record.sample.tolist())
    return least(map(problem.cost, samples))


def with_clingo(problem: Problem, seconds: float, options: list[str]) -> tuple[int | None, bool]:
    """The best cost within this much CPU time, and whether it is proved optimal."""
    deadline, costs, done = time.process_time() + seconds, [], threading.Event()
    control = clingo.Control(["--warn=none", *options])
    control.add(problem.text)
    control.ground([("base", [])])

    def watch() -> None:
        while not done.wait(0.02):
            if time.process_time() > deadline:
                control.interrupt()

    threading.Thread(target=watch).start()
    try:
        outcome = control.solve(on_model=lambda model: costs.append(sum(model.cost)))
    finally:
        done.set()
    return least(costs), outcome.exhausted


def best_of_clingo(problem: Problem, seconds: float) -> str:
    """Each setting gets the whole time. A star marks a proof of optimality."""
    runs = [with_clingo(problem, seconds, options) for options in CLINGO_OPTIONS]
    return listed([least(cost for cost, _ in runs)]) + "*" * any(proved for _, proved in runs)


def least(costs: Iterable[int | None]) -> int | None:
    return min((cost for cost in costs if cost is not None), default=None)


def listed(costs: Iterable[int | None]) -> str:
    return " / ".join("none" if cost is None else f"{cost:,}" for cost in costs)


def sizes(seeds: range) -> None:
    print_heading("Problem", "Spins", "By hand", "Couplers", "By hand", "Largest weight")
    for problem in (
        problems.vertex_cover(500, 0),
        problems.independent_set(500, 0),
        problems.max_cut(500, 0),
        problems.colouring(100, 0),
        problems.queens(),
        problems.dominating_set(100, 0),
        problems.knapsack(50, 0),
        problems.travelling_salesman(12, 0),
        problems.firewall(100, 300, 1, 0)[0],
    ):
        stats, qubo = qdl.compile(problem.text).stats, problem.qubo
        spins, couplers = (f"{count:,}" for count in qubo.shape) if qubo else ("", "")
        ours = f"{stats.spins:,}", spins, f"{stats.couplers:,}", couplers, f"{stats.weight:,}"
        print_row(problem.name, *ours)


def compare(seeds: range, *makers: Callable[[int], Problem]) -> None:
    print_heading("Problem", "QDL", "SA by hand", "clingo", "Seconds")
    for make in makers:
        instances = [make(seed) for seed in seeds]
        costs, times = zip(*map(with_qdl, instances, seeds), strict=True)
        hand = listed(map(by_hand, instances, seeds)) if instances[0].qubo else ""
        peer = " / ".join(map(best_of_clingo, instances, times))
        print_row(instances[0].name, listed(costs), hand, peer, f"{max(times):.1f}")


def graphs(seeds: range) -> None:
    makers = problems.vertex_cover, problems.max_cut
    compare(seeds, *(partial(make, nodes) for make in makers for nodes in (500, 2000)))


def others(seeds: range) -> None:
    compare(
        seeds,
        partial(problems.independent_set, 500),
        partial(problems.dominating_set, 100),
        partial(problems.knapsack, 50),
        partial(problems.travelling_salesman, 12),
        partial(problems.steiner, 25),
        partial(problems.steiner, 50),
    )


def puzzles(seeds: range) -> None:
    """Ten runs for each seed, on instances for which clingo finds an answer."""
    print_heading("Problem", "Solved by `sa`", "Most reads", "`exact`")
    makers: list[Callable[[int], Problem]] = [
        lambda _: problems.queens(),
        partial(problems.colouring, 100),
        partial(problems.hamiltonian_cycle, 8),
        partial(problems.hamiltonian_cycle, 20),
        lambda _: Problem("sudoku", "4 by 4", {}),
        lambda _: Problem("steiner", "cost 9", {}),
    ]
    for make in makers:
        solved, reads, models = 0, 0, []
        for seed in range(10 * len(seeds)):
            best, _ = with_clingo(make(seed), 10, [])
            if best is not None:
                models.append(qdl.compile(make(seed).text))
                result = qdl.solve(models[-1], seed=seed, jobs=1)
                solved, reads = solved + (cost_of(result) == best), max(reads, result.reads_used)
        exact = qdl.solve(models[0], "exact").status
        print_row(make(0).name, f"{solved} of {len(models)}", reads, f"`{exact}`")


def firewall(seeds: range) -> None:
    print_heading("Problem", "Minimum cut", "`adaptive`", "`single`")
    for shape in (100, 300, 1), (100, 300, 5):
        instances, cuts = zip(*(problems.firewall(*shape, seed) for seed in seeds), strict=True)
        found = (
            listed(with_qdl(instances[seed], seed, strategy)[0] for seed in seeds)
            for strategy in ("adaptive", "single")
        )
        print_row(instances[0].name, listed(cuts), *found)


def precision(seeds: range) -> None:
    print_heading("Program", "Encoding", "Spins", "Ground state at four bits")
    for family, size in ("tc_path", 30), ("linear_chain", 200), ("tc_dag", 20):
        for encoding in "compact", "completion":
            model = qdl.compile(disguise(generate(family, size), 0), encoding=encoding)
            state = ground_state(rounded(model.ising, 4))
            kept = state.proved and model.ground.check(model.truth(state.spins[None])[0]).accepted
            cells = model.stats.spins, "kept" if kept else "lost"
            print_row(f"{family}({size})", f"`{encoding}`", *cells)


def million(seeds: range) -> None:
    print_heading("Program", "Ground rules", "Spins", "clingo grounds", "QDL compiles", "Ratio")
    for example, nodes in ("vertex_cover", 250_000), ("colouring", 60_000), ("firewall", 167_000):
        text = Problem(example, "", {"exposed": [(1,)], "secret": [(2,)]}).text
        text += f"node(1..{nodes}). edge(U,(U+K)*K\\{nodes}+1) :- node(U), K = (1;7;11)."
        peer = cpu_seconds(partial(ground_with_clingo, text))
        start = all_cpu_seconds()
        model = qdl.compile(text, limits=qdl.Limits(max_ground_seconds=600))
        spins = model.bqm.num_variables
        ours = all_cpu_seconds() - start
        times = f"{peer:.1f} s", f"{ours:.1f} s", f"{ours / peer:.1f}"
        print_row(f"`{example}.lp`", f"{model.stats.ground_rules:,}", f"{spins:,}", *times)


TABLES = {t.__name__: t for t in (sizes, graphs, others, puzzles, firewall, precision, million)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=TABLES, default=TABLES, help="some tables")
    parser.add_argument("--seeds", type=int, default=3, help="instances of each problem")
    args = parser.parse_args()
    warnings.simplefilter("ignore", qdl.QdlWarning)
    for name in args.only:
        TABLES[name](range(args.seeds))


if __name__ == "__main__":
    main()
