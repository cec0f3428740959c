"""Regenerate the evaluation of the paper, and print its values beside ours, in Markdown.

The paper is de Lima, Pinheiro, Dolzhkov and Haske, "Towards Datalog on Quantum Annealers" (2026).
Everything here uses its protocol: `--encoding reference --strategy single`. The exit status is 1
if a value disagrees. Each costly run is kept in the output folder as it finishes, so the same
command resumes; delete the folder to measure anew.
"""

from __future__ import annotations

import argparse
import json
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, product
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from timing import best_of, print_heading, print_row

import qdl
from qdl.arrays import Bools
from qdl.choices import READS, SWEEPS
from qdl.cli import options, printing
from qdl.encode.gates import IMPLY_1
from qdl.encode.horn import HornModel
from qdl.errors import plural
from qdl.executors import Executor, open_executor
from qdl.files import write_file
from qdl.hardware.embedding import Embedding, Placement
from qdl.hardware.minors import plain_minorminer
from qdl.hardware.precision import resolution
from qdl.hardware.topology import load_chip
from qdl.search.samplers.ocean import Request, draw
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


# The paper's recovery table for tc_path: atoms, least model and degree, then p_succ of SA and SQA.
PAPER_TABLE = {
    4: ((19, 9, 9), (0.99, 0.98)),
    5: ((29, 14, 11), (0.99, 0.98)),
    6: ((41, 20, 13), (0.98, 0.96)),
    7: ((55, 27, 15), (0.76, 0.60)),
    8: ((71, 35, 17), (0.20, 0.12)),
    9: ((89, 44, 19), (0.01, 0.01)),
    10: ((109, 54, 21), (0.00, 0.00)),
}
# The rates that its text adds.
PAPER_RATES = {
    ("tc_cycle", 8, "sa"): 0.0,
    ("nonlinear_tc_path", 2, "sa"): 0.97,
    ("nonlinear_tc_path", 3, "sa"): 0.01,
    ("nonlinear_tc_path", 4, "sa"): 0.0,
    ("linear_chain", 30, "sa"): 0.97,
    ("linear_chain", 30, "sqa"): 0.52,
}
PAPER_LONGER = {(9, 10): 0.175, (9, 50): 0.55, (8, 50): 0.985}  # by size and times the sweeps
SAMPLERS = ("sa", "sqa")
SIZES = {
    "tc_path": range(2, 11),
    "tc_cycle": range(4, 9),
    "nonlinear_tc_path": range(2, 5),
    "linear_chain": range(10, 31, 10),
}


@dataclass(frozen=True)
class Effort:
    seeds: Sequence[int] = range(42, 47)
    longer_reads: int = READS
    embedding_seeds: Sequence[int] = range(15)
    embedding_seconds: int = 600
    """The time limit of `qdl embed`, which spends what it can on shorter chains."""
    chip_reads: tuple[int, int] = (READS, 40)
    """Under SA and SQA, which takes over ten times as long a read."""
    patience: int = 10_000
    """How many times the sweeps the last read of the chip-scale run takes."""
    embeds_z1: bool = True
    """Whether to embed reach(Z1), alone and in a pair, which takes minutes."""


QUICK = Effort(range(42, 43), 100, range(3), 60, (50, 5), 100, embeds_z1=False)


@dataclass(frozen=True)
class Row:
    what: str
    paper: str
    ours: str
    agrees: bool | None
    """`None` where the two values cannot be compared."""


def exactly(what: str, paper: float, ours: float) -> Row:
    return Row(what, f"{paper:,.15g}", f"{ours:,.15g}", bool(paper == ours))


def _spread(values: Sequence[float], spec: str) -> str:
    """The median, with the range if there is one."""
    low, high = min(values), max(values)
    return f"{median(values):{spec}}" + (f" [{low:{spec}}, {high:{spec}}]" if low < high else "")


def roughly(what: str, paper: float, values: Sequence[float], tolerance: float) -> Row:
    spec = ",g" if isinstance(values[0], int) else ".3f"
    agrees = abs(median(values) - paper) <= tolerance + 1e-9
    return Row(what, f"{paper:,g}", _spread(values, spec), agrees)


def at_most(what: str, paper: int, values: Sequence[int], tolerance: float) -> Row:
    """For a method that is not the paper's, and has only to do no worse."""
    return Row(what, f"{paper:,}", _spread(values, ",g"), median(values) <= paper + tolerance)


def rate(what: str, paper: float, summary: Summary) -> Row:
    return roughly(what, paper, summary.p_succ, RATE_TOLERANCE)


def reference(family: str, size: int, copies: int = 1) -> HornModel:
    model = qdl.compile(generate(family, size, copies=copies), encoding="reference")
    assert isinstance(model, HornModel)
    return model


def least_model(family: str, size: int, copies: int = 1) -> set[str]:
    return set(map(str, qdl.evaluate(generate(family, size, copies=copies)).answer or ()))


@dataclass(frozen=True)
class Study:
    effort: Effort
    executor: Executor
    out: Path

    def sweep(
        self, family: str, sizes: Sequence[int], sampler: str, reads: int, sweeps: int = SWEEPS
    ) -> dict[int, Summary]:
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
        return dict(zip(sizes, summarise(sweep.finished()).values(), strict=True))

    def run(self, task: Callable[..., Any], calls: Sequence[tuple[Any, ...]]) -> list[Any]:
        """The outcome of each call. Only those that the output folder lacks are made."""
        path = self.out / "runs.json"
        try:
            kept = json.loads(path.read_bytes()) if path.exists() else {}
        except ValueError:
            raise qdl.QdlError(f"{path} is damaged; delete it to measure anew") from None
        names = {f"{task.__name__}{call}": call for call in calls}
        missing = [name for name in names if name not in kept]
        outcomes = self.executor.completed(
            lambda call: task(*call), [names[name] for name in missing], len(missing)
        )
        for index, outcome in outcomes:
            kept[missing[index]] = outcome
            write_file(path, json.dumps(kept))
        return [kept[name] for name in names]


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


def sizes(study: Study) -> Iterator[Row]:
    """Sizes"""
    for size, (paper, _) in PAPER_TABLE.items():
        stats = reference("tc_path", size).stats
        ours = stats.atoms, len(least_model("tc_path", size)), stats.max_degree
        what = f"tc_path({size}): atoms, least model, degree"
        yield Row(what, str(paper)[1:-1], str(ours)[1:-1], paper == ours)
    example = reference("tc_path", 4)
    yield exactly("tc_path(4): spins", 31, example.stats.spins)
    yield exactly("tc_path(4): couplers", 51, example.stats.couplers)
    ground_state = qdl.solve(example, "exact", "single").answer or ()
    yield exactly("tc_path(4): atoms true in the exact ground state", 9, len(ground_state))
    yield exactly("tc_path(9): spins", 161, reference("tc_path", 9).stats.spins)
    yield exactly("reach(Z1): spins", 889, reference("reach", 1).stats.spins)
    yield exactly("reach(Z2): spins", 3833, reference("reach", 2).stats.spins)


def recovery(study: Study) -> Iterator[Row]:
    """Recovery: p_succ"""
    found = {
        (family, size, sampler): summary
        for family, sampler in product(SIZES, SAMPLERS)
        for size, summary in study.sweep(family, SIZES[family], sampler, READS).items()
    }
    table = {
        ("tc_path", size, sampler): paper
        for size, (_, rates) in PAPER_TABLE.items()
        for sampler, paper in zip(SAMPLERS, rates, strict=True)
    }
    for (family, size, sampler), paper in (table | PAPER_RATES).items():
        yield rate(f"{family}({size}), {sampler.upper()}", paper, found[family, size, sampler])
    # Near the last size a success is one read in hundreds, so a neighbouring size agrees.
    last = max(n for n in SIZES["tc_cycle"] if found["tc_cycle", n, "sa"].p_succ.median)
    yield roughly("tc_cycle, SA: the last size recovered", 7, [last], 1)
    lead = max(
        found[family, size, "sqa"].p_succ.median - found[family, size, "sa"].p_succ.median
        for family, size, _ in found
    )
    yield Row("the largest lead of SQA over SA", "noise", f"{lead:.3f}", lead <= RATE_TOLERANCE)
    recursive = [summary for key, summary in found.items() if key[0] != "linear_chain"]
    plot_sweep(recursive, study.out / "recovery.png")


def longer(study: Study) -> Iterator[Row]:
    """Longer sweeps under SA: p_succ"""
    for (size, times), paper in PAPER_LONGER.items():
        found = study.sweep("tc_path", [size], "sa", study.effort.longer_reads, times * SWEEPS)
        yield rate(f"tc_path({size}), {times} times the sweeps", paper, found[size])


def chains(
    method: str, family: str, size: int, programs: int, topology: str, seed: int, seconds: int
) -> list[list[Sequence[int]]]:
    """Each spin's qubits, for each of the programs that share the chip."""
    model = reference(family, size)
    if method == "minorminer":
        found = plain_minorminer(model, load_chip(topology), seed)
    else:
        found = qdl.embed([model] * programs, topology, seed, time_limit=seconds, jobs=1)
    return [[it.chains[spin] for spin in range(model.stats.spins)] for it in found.programs]


def embedding(study: Study) -> Iterator[Row]:
    """Embedding"""

    def embed(
        method: str, task: tuple[str, int, int, str], seeds: Iterable[int]
    ) -> list[Embedding]:
        chip, seconds = load_chip(task[-1]), study.effort.embedding_seconds
        return [
            Embedding(chip, tuple(Placement(dict(enumerate(map(tuple, it))), method) for it in run))
            for run in study.run(chains, [(method, *task, seed, seconds) for seed in seeds])
        ]

    def rows(name: str, found: list[Embedding], qubits: int, chain: int) -> Iterator[Row]:
        method = found[0].programs[0].method
        judge = roughly if method == "minorminer" else at_most
        counts, lengths = [it.qubits for it in found], [it.longest_chain for it in found]
        yield judge(f"{name}, {method}: qubits", qubits, counts, QUBIT_TOLERANCE * qubits)
        yield judge(f"{name}, {method}: longest chain", chain, lengths, chain / 2)

    seeds = study.effort.embedding_seeds
    singles = [
        ("tc_path(4) on Pegasus 16", ("tc_path", 4, 1, "pegasus:16"), seeds, 34, 2),
        ("tc_path(9) on Pegasus 16", ("tc_path", 9, 1, "pegasus:16"), seeds, 221, 7),
    ]
    if study.effort.embeds_z1:
        singles.append(("reach(Z1) on Zephyr 12", ("reach", 1, 1, "zephyr:12"), [0], 1696, 26))
    for (name, task, tried, *paper), method in product(singles, ("minorminer", "`qdl embed`")):
        yield from rows(name, embed(method, task, tried), *paper)
    if study.effort.embeds_z1:
        name, pair = "reach(Z1)", embed("`qdl embed`", ("reach", 1, 2, "zephyr:12"), [0])
        yield from rows("two reach(Z1) on Zephyr 12", pair, 3489, 36)
    else:
        name, pair = "tc_path(9)", embed("`qdl embed`", ("tc_path", 9, 2, "zephyr:12"), [0])
    plot_embedding(pair[0], study.out / "two-programs.png", [name, f"{name}, again"])


def precision(study: Study) -> Iterator[Row]:
    """Precision"""

    def ratio(model: HornModel) -> float:
        return resolution(model).largest_coefficient / model.weight

    models = [reference("tc_path", size) for size in SIZES["tc_path"]]
    yield roughly("tc_path: largest coefficient over W", 4, list(map(ratio, models)), 0.25)
    for bits, atoms in ((4, 5), (5, 11)):
        first = next(model for model in models if resolution(model).bits_needed > bits)
        yield exactly(f"tc_path: fewest atoms at which {bits} bits fail", atoms, first.stats.atoms)
    ratios = [ratio(reference("nonlinear_tc_path", size)) for size in (4, 6, 8)]
    ours = ", ".join(f"{value:.1f}" for value in ratios)
    what = "nonlinear_tc_path(4, 6, 8): largest coefficient over W"
    yield Row(what, "grows", ours, all(low < high for low, high in pairwise(ratios)))


def _two_copies() -> tuple[HornModel, Bools, Bools]:
    """The chip-scale model, its least model, and the trap, in which every atom is true."""
    model, answer = reference("reach", 1, copies=2), least_model("reach", 1, copies=2)
    least = np.array([model.label(spin) in answer for spin in range(model.stats.atoms)])
    return model, least, np.ones_like(least)


def shares(sampler: str, reads: int, sweeps: int, seed: int) -> list[float]:
    """The shares of the chip-scale reads that end in the least model, and in the trap."""
    model, *ends = _two_copies()
    request = Request(sampler, model.ising, None, reads, sweeps, np.random.SeedSequence(seed))
    true = model.truth(draw(request))
    return [float((true == end).all(axis=1).mean()) for end in ends]


def chip(study: Study) -> Iterator[Row]:
    """The chip-scale failure: reach over two copies of Z1, with one source"""
    effort, (model, least, trap) = study.effort, _two_copies()
    yield exactly("spins", 1777, model.stats.spins)
    yield exactly("unfounded atoms in the trap", 48, model.ground.clauses.unfounded(trap).sum())
    low, high = model.ising.energies(np.stack([model.spins(least), model.spins(trap)]))
    yield exactly("its height above the ground state", 48, high - low)
    yield exactly("the cost of one violation", 2632, model.weight * IMPLY_1.gap)

    for sampler, reads, times, seeds in (
        ("sa", effort.chip_reads[0], 1, effort.seeds),
        ("sqa", effort.chip_reads[1], 1, effort.seeds),
        ("sa", 1, effort.patience, effort.seeds[:1]),
    ):
        runs = study.run(shares, [(sampler, reads, times * SWEEPS, seed) for seed in seeds])
        recovered, trapped = zip(*runs, strict=True)
        name = f"{sampler.upper()}, {plural(reads, 'read')} of {times * SWEEPS:,} sweeps"
        yield roughly(f"{name}: p_succ", 0, recovered, RATE_TOLERANCE)
        yield roughly(f"{name}: share in the trap", 1, trapped, RATE_TOLERANCE)

    text = generate("reach", 1, copies=2)
    (seconds,) = best_of(5, lambda: qdl.evaluate(text))
    what = "classical evaluation: PyDBSP there, `qdl eval` with parsing here"
    yield Row(what, "under 7 ms", f"{1000 * seconds:.0f} ms", None)


PARTS: dict[str, Callable[[Study], Iterator[Row]]] = {
    part.__name__: part for part in (landscape, sizes, recovery, longer, embedding, precision, chip)
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--quick", action="store_true", help="one seed, and fewer reads in the costly runs")
    add("--only", action="append", choices=list(PARTS), help="run this part alone; repeatable")
    add("--out", type=Path, default=Path("build/paper"), help="the folder for pictures and runs")
    options.add_workers(parser)
    args = parser.parse_args()
    args.out.mkdir(parents=True, exist_ok=True)
    require_plot(args.out / "landscape.png")

    verdicts = []
    with open_executor(args.jobs, args.scheduler) as executor:
        study = Study(QUICK if args.quick else Effort(), executor, args.out)
        for part in map(PARTS.__getitem__, args.only or PARTS):
            print(f"## {part.__doc__}")
            print_heading("", "Paper", "QDL", "Agrees")
            for row in part(study):
                verdicts.append(row.agrees)
                word = {True: "yes", False: "NO", None: ""}[row.agrees]
                print_row(row.what, row.paper, row.ours, word)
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
