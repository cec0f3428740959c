"""Regenerate the evaluation of the paper, and print its values beside ours, in Markdown.

The paper is de Lima, Pinheiro, Dolzhkov and Haske, "Towards Datalog on Quantum Annealers" (2026).
Everything here uses its protocol: `--encoding reference --strategy single`. The exit status is 1
if a value disagrees. Sweeps resume from the CSV in the output folder.
"""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import numpy as np

import qdl
from qdl.choices import READS, SWEEPS
from qdl.cli import options, printing
from qdl.encode.gates import IMPLY_1
from qdl.encode.horn import HornModel
from qdl.executors import Executor, open_executor
from qdl.hardware.minors import plain_minorminer
from qdl.hardware.precision import resolution
from qdl.hardware.search import embed
from qdl.hardware.topology import load_chip
from qdl.solve.samplers import Request, draw
from qdl.study.chip_plot import plot_embedding
from qdl.study.families import generate
from qdl.study.landscape.plot import plot_landscape
from qdl.study.landscape.survey import survey
from qdl.study.plotting import require_plot
from qdl.study.sweep.cells import Grid
from qdl.study.sweep.plot import plot_sweep
from qdl.study.sweep.run import Sweep
from qdl.study.sweep.summary import Summary, summarise

RATE_TOLERANCE = 0.1
QUBIT_TOLERANCE = 0.15  # of the paper's count; minorminer is randomised

# The paper's p_succ under SA and SQA, where it gives one.
PAPER_RATES: dict[tuple[str, int], tuple[float, float | None]] = {
    ("tc_path", 4): (0.99, None),
    ("tc_path", 6): (0.98, 0.96),
    ("tc_path", 7): (0.76, 0.60),
    ("tc_path", 8): (0.20, 0.12),
    ("tc_path", 9): (0.01, None),
    ("tc_path", 10): (0.0, 0.0),
    ("tc_cycle", 8): (0.0, None),
    ("nonlinear_tc_path", 2): (0.97, None),
    ("nonlinear_tc_path", 3): (0.01, None),
    ("nonlinear_tc_path", 4): (0.0, None),
    ("linear_chain", 30): (0.97, 0.52),
}
PAPER_LONGER = {(9, 10): 0.175, (9, 50): 0.55, (8, 50): 0.985}  # by size and times the sweeps


@dataclass(frozen=True)
class Effort:
    seeds: Sequence[int] = range(42, 47)
    longer_reads: int = READS
    embedding_seeds: Sequence[int] = range(15)
    chip_reads: tuple[int, int] = (READS, READS)
    """Under SA and SQA."""
    patience: int = 10_000
    """How many times the sweeps the last reads of the chip-scale run take."""
    patient_reads: int = 2
    plain_z1: bool = True
    """Whether to run minorminer at its defaults on reach(Z1), which takes minutes."""


QUICK = Effort(range(42, 43), 100, range(5), (50, 5), 100, 2, plain_z1=False)


@dataclass(frozen=True)
class Row:
    what: str
    paper: str
    ours: str
    agrees: bool | None
    """`None` where the paper gives no value to compare with."""


def exactly(what: str, paper: float, ours: float) -> Row:
    return Row(what, f"{paper:,.15g}", f"{ours:,.15g}", bool(paper == ours))


def roughly(what: str, paper: float | None, values: Sequence[float], tolerance: float) -> Row:
    """Our median, with its range."""
    spec = ",g" if isinstance(values[0], int) else ".3f"
    middle, low, high = median(values), min(values), max(values)
    ours = f"{middle:{spec}}" + (f" [{low:{spec}}, {high:{spec}}]" if len(values) > 1 else "")
    if paper is None:
        return Row(what, "", ours, None)
    return Row(what, f"{paper:{spec}}", ours, abs(middle - paper) <= tolerance + 1e-9)


def rate(what: str, paper: float | None, summary: Summary) -> Row:
    values = summary.p_succ if summary.seeds > 1 else summary.p_succ[:1]
    return roughly(what, paper, values, RATE_TOLERANCE)


def reference(family: str, size: int, copies: int = 1) -> HornModel:
    model = qdl.compile(generate(family, size, copies=copies), encoding="reference")
    assert isinstance(model, HornModel)
    return model


@dataclass(frozen=True)
class Study:
    effort: Effort
    executor: Executor
    out: Path

    def sweep(
        self, family: str, sizes: Sequence[int], sampler: str, reads: int, sweeps: int = SWEEPS
    ) -> list[Summary]:
        grid = Grid(
            families=[family],
            sizes=sizes,
            encodings=["reference"],
            strategies=["single"],
            samplers=[sampler],
            sweeps=[sweeps],
            seeds=self.effort.seeds,
            reads=reads,
        )
        sweep = Sweep(grid.cells(), self.out / "recovery.csv")
        with printing.progress_line() as progress:
            sweep.run(self.executor, progress)
        return list(summarise(sweep.finished()).values())


def landscape(study: Study) -> Iterator[Row]:
    """The landscape of nonlinear_tc_path(4)"""
    model = reference("nonlinear_tc_path", 4)
    found = survey(model)
    assert found.trap is not None and found.trap.exit is not None
    yield exactly("assignments", 524_288, found.assignments)
    yield exactly("ground energy", -1800.5, found.ground_energy)
    yield exactly("ground states", 1, found.ground_states)
    yield exactly("local minima", 18, found.local_minima)
    yield exactly("unfounded atoms in the lowest trap", 6, len(found.trap.unfounded))
    yield exactly("its height above the ground state", 6, found.trap.above)
    yield exactly("its exit", 79, found.trap.exit)
    plot_landscape(model, found, study.out / "landscape.png", "a transitive closure")


def recovery(study: Study) -> Iterator[Row]:
    """Recovery: p_succ, median [min, max]"""
    families = {
        "tc_path": range(2, 11),
        "tc_cycle": range(4, 9),
        "nonlinear_tc_path": range(2, 5),
        "linear_chain": [10, 20, 30],
    }
    plotted = []
    for family, sizes in families.items():
        by_sampler = [
            study.sweep(family, sizes, "sa", READS),
            study.sweep(family, sizes, "sqa", READS),
        ]
        plotted += [s for summaries in by_sampler for s in summaries if family != "linear_chain"]
        for size, *summaries in zip(sizes, *by_sampler, strict=True):
            paper = PAPER_RATES.get((family, size), (None, None))
            for value, summary in zip(paper, summaries, strict=True):
                yield rate(f"{family}({size}), {summary.point.sampler.upper()}", value, summary)
    plot_sweep(plotted, study.out / "recovery.png")


def sizes(study: Study) -> Iterator[Row]:
    """Sizes"""
    for size in range(2, 11):
        model = reference("tc_path", size)
        least = qdl.evaluate(generate("tc_path", size)).answer or ()
        ours = f"{model.stats.atoms}, {len(least)}, {model.stats.max_degree}"
        paper = "19, 9, 9" if size == 4 else ""
        what = f"tc_path({size}): atoms, least model, degree"
        yield Row(what, paper, ours, paper == ours if paper else None)
    yield exactly("tc_path(4): spins", 31, reference("tc_path", 4).stats.spins)
    yield exactly("tc_path(4): couplers", 51, reference("tc_path", 4).stats.couplers)
    yield exactly("tc_path(9): spins", 161, reference("tc_path", 9).stats.spins)
    yield exactly("reach(Z1): spins", 889, reference("reach", 1).stats.spins)
    yield exactly("reach(Z2): spins", 3833, reference("reach", 2).stats.spins)


def longer(study: Study) -> Iterator[Row]:
    """Longer sweeps under SA: p_succ, median [min, max]"""
    for (size, times), paper in PAPER_LONGER.items():
        (summary,) = study.sweep("tc_path", [size], "sa", study.effort.longer_reads, times * SWEEPS)
        yield rate(f"tc_path({size}), {times} times the sweeps", paper, summary)


def _minorminer(task: tuple[str, int, str, int]) -> tuple[int, int]:
    family, size, topology, seed = task
    found = plain_minorminer(reference(family, size), load_chip(topology), seed)
    return found.qubits, found.longest_chain


def embedding(study: Study) -> Iterator[Row]:
    """Embedding: median [min, max]"""
    seeds = study.effort.embedding_seeds
    runs = [
        ("tc_path(4) on Pegasus 16", ("tc_path", 4, "pegasus:16"), seeds, 34, 2),
        ("tc_path(9) on Pegasus 16", ("tc_path", 9, "pegasus:16"), seeds, 221, 7),
        ("reach(Z1) on Zephyr 12", ("reach", 1, "zephyr:12"), [0], 1696, 26),
    ]
    for name, task, tried, qubits, chain in runs[: 3 if study.effort.plain_z1 else 2]:
        found = study.executor.map(_minorminer, [(*task, seed) for seed in tried], len(tried))
        counts, chains = zip(*found, strict=True)
        yield roughly(f"{name}, minorminer: qubits", qubits, counts, QUBIT_TOLERANCE * qubits)
        yield roughly(f"{name}, minorminer: longest chain", chain, chains, chain / 2)

    model = reference("reach", 1)
    pair = embed([model, model], "zephyr:12", seed=0, time_limit=600, tries=1)
    name = "two reach(Z1) on Zephyr 12, `qdl embed`"
    # Our search is not the paper's, so it has only to do no worse.
    for what, paper, ours in (
        ("qubits", 3489, pair.qubits),
        ("longest chain", 36, pair.longest_chain),
    ):
        yield Row(
            f"{name}: {what}", f"{paper:,}", f"{ours:,}", ours <= (1 + QUBIT_TOLERANCE) * paper
        )
    plot_embedding(pair, study.out / "two-programs.png", ["reach(Z1)", "reach(Z1), again"])


def precision(study: Study) -> Iterator[Row]:
    """Precision on tc_path"""
    models = [reference("tc_path", size) for size in range(2, 11)]
    ratios = [resolution(model).largest_coefficient / model.weight for model in models]
    yield roughly("largest coefficient over W", 4, ratios, 0.25)
    for bits, atoms in ((4, 5), (5, 11)):
        failing = (model for model in models if resolution(model).bits_needed > bits)
        yield exactly(f"fewest atoms at which {bits} bits fail", atoms, next(failing).stats.atoms)


def chip(study: Study) -> Iterator[Row]:
    """The chip-scale failure: reach over two copies of Z1, with one source"""
    effort, model = study.effort, reference("reach", 1, copies=2)
    answer = set(map(str, qdl.evaluate(generate("reach", 1, copies=2)).answer or ()))
    least = np.array([model.label(spin) in answer for spin in range(model.stats.atoms)])
    trap = np.ones_like(least)
    yield exactly("spins", 1777, model.stats.spins)
    yield exactly("unfounded atoms in the trap", 48, model.ground.clauses.unfounded(trap).sum())
    low, high = model.ising.energies(np.stack([model.spins(least), model.spins(trap)]))
    yield exactly("its height above the ground state", 48, high - low)
    yield exactly("the cost of one violation", 2632, model.weight * IMPLY_1.gap)

    patient = f"SA, {effort.patience:,} times the sweeps"
    for name, sampler, reads, sweeps, seeds in (
        ("SA", "sa", effort.chip_reads[0], SWEEPS, effort.seeds),
        ("SQA", "sqa", effort.chip_reads[1], SWEEPS, effort.seeds),
        (patient, "sa", effort.patient_reads, effort.patience * SWEEPS, effort.seeds[:1]),
    ):
        requests = (
            Request(sampler, model.ising, None, reads, sweeps, np.random.SeedSequence(seed))
            for seed in seeds
        )
        runs = [model.truth(draw(request, study.executor)) for request in requests]
        recovered = [float((true == least).all(axis=1).mean()) for true in runs]
        trapped = [float((true == trap).all(axis=1).mean()) for true in runs]
        yield roughly(f"{name}, {reads} reads: p_succ", 0, recovered, RATE_TOLERANCE)
        yield roughly(f"{name}, {reads} reads: share in the trap", 1, trapped, RATE_TOLERANCE)


PARTS: dict[str, Callable[[Study], Iterator[Row]]] = {
    part.__name__: part for part in (landscape, sizes, recovery, longer, embedding, precision, chip)
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--quick", action="store_true", help="one seed, and fewer reads in the costly runs")
    add("--only", action="append", choices=list(PARTS), help="run this part alone; repeatable")
    add("--out", type=Path, default=Path("build/paper"), help="the folder for pictures and the CSV")
    options.add_workers(parser)
    args = parser.parse_args()
    args.out.mkdir(parents=True, exist_ok=True)
    require_plot(args.out / "landscape.png")

    verdicts = []
    with open_executor(args.jobs, args.scheduler) as executor:
        study = Study(QUICK if args.quick else Effort(), executor, args.out)
        for part in map(PARTS.__getitem__, args.only or PARTS):
            print(f"## {part.__doc__}\n\n| | Paper | QDL | Agrees |\n|---|---:|---:|---|")
            for row in part(study):
                verdicts.append(row.agrees)
                word = {True: "yes", False: "NO", None: ""}[row.agrees]
                print(f"| {row.what} | {row.paper} | {row.ours} | {word} |", flush=True)
            print()
    print(f"{verdicts.count(True)} values agree, {verdicts.count(False)} do not.")
    return int(False in verdicts)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (qdl.QdlError, OSError) as error:
        printing.note(f"error: {error}")
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
