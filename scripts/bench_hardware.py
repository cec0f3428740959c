"""What programs take on a chip, and how they fare on a simulated device as its noise grows."""

from __future__ import annotations

import argparse
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from statistics import median

from timing import print_heading, print_row

import qdl
from qdl.choices import ENCODINGS, STRATEGIES
from qdl.hardware.minors import plain_minorminer
from qdl.hardware.topology import load_chip
from qdl.study.families import disguise, generate

NOISES = (0, 0.01, 0.03, 0.1, 0.2, 0.3)
TIME_LIMIT = 900  # so that no search ends by the clock


@dataclass(frozen=True)
class Case:
    family: str
    size: int
    encoding: str = "compact"
    renamed: bool = True
    """Whether the constants are permuted, which hides qubit numbers and the order of a path."""

    @classmethod
    def parse(cls, text: str) -> Case:
        family, size, *words = text.split(":")
        encoding = next((word for word in words if word in ENCODINGS), "compact")
        return cls(family, int(size), encoding, "numbered" not in words)

    def text(self, seed: int) -> str:
        text = generate(self.family, self.size)
        return disguise(text, seed) if self.renamed else text

    def model(self, seed: int) -> qdl.Model:
        return qdl.compile(self.text(seed), encoding=self.encoding)

    def check(self, result: qdl.Result, seed: int) -> bool:
        assert result.answer in (None, qdl.evaluate(self.text(seed)).answer)
        return result.status == "verified"

    def __str__(self) -> str:
        size = f"Z{self.size}" if self.family == "reach" else self.size
        return f"{self.family}({size}){'' if self.renamed else ', numbered'}"


def span(values: Sequence[int]) -> str:
    low, high = min(values), max(values)
    return f"{low:,}" if low == high else f"{low:,} to {high:,}"


def embed(model: qdl.Model, topology: str, seed: int) -> qdl.Embedding:
    return qdl.embed(model, topology, seed, time_limit=TIME_LIMIT, jobs=1)


def measured(
    search: Callable[[qdl.Model, str, int], qdl.Embedding], case: Case, topology: str, seeds: range
) -> tuple[list[qdl.Embedding], list[str]]:
    """A search's embeddings, and cells for their qubits, longest chains and median CPU time."""
    found, seconds = [], []
    for seed in seeds:
        model, start = case.model(seed), time.process_time()
        found.append(search(model, topology, seed))
        seconds.append(time.process_time() - start)
    sizes = span([it.qubits for it in found]), span([it.longest_chain for it in found])
    return found, [*sizes, f"{median(seconds):.1f}"]


def placements(cases: list[Case], topology: str, seeds: range) -> None:
    """What `qdl embed` finds."""
    print_heading("Program", "Spins", "Couplers", "Qubits", "Longest chain", "CPU, s", "Found by")
    for case in cases:
        found, cells = measured(embed, case, topology, seeds)
        stats, methods = case.model(0).stats, sorted({it.programs[0].method for it in found})
        print_row(case, f"{stats.spins:,}", f"{stats.couplers:,}", *cells, ", ".join(methods))


def chains(cases: list[Case], topology: str, seeds: range) -> None:
    """`qdl embed` beside one run of minorminer at its defaults."""

    def peer(model: qdl.Model, topology: str, seed: int) -> qdl.Embedding:
        return plain_minorminer(model, load_chip(topology), seed, TIME_LIMIT)

    headings = ("Qubits", "Longest chain", "CPU, s")
    print_heading("Program", "Spins", *headings, "minorminer: qubits", *headings[1:])
    for case in cases:
        ours, theirs = (measured(search, case, topology, seeds)[1] for search in (embed, peer))
        print_row(case, f"{case.model(0).stats.spins:,}", *ours, *theirs)


def noise(cases: list[Case], topology: str, seeds: range) -> None:
    """The runs that are verified, with the median reads of `adaptive`. A row ends at none."""
    print_heading("Program", "Encoding", "Qubits", "Strategy", *(f"{sigma:g}" for sigma in NOISES))
    for case in cases:
        model = case.model(0)
        embedding = embed(model, topology, 0)
        for strategy in STRATEGIES[::-1]:
            cells: list[str] = []
            for sigma in NOISES:
                if cells and cells[-1] in ("0", ""):
                    cells.append("")
                    continue
                results = (
                    qdl.solve(
                        model, "sa", strategy, seed=n, embedding=embedding, noise=sigma, jobs=1
                    )
                    for n in seeds
                )
                reads = [result.reads_used for result in results if case.check(result, 0)]
                spent = f" ({median(reads):g})" if reads and strategy == "adaptive" else ""
                cells.append(f"{len(reads)}{spent}")
            print_row(case, case.encoding, f"{embedding.qubits:,}", strategy, *cells)


def device(sigma: float, cases: list[Case], topology: str, seeds: range) -> None:
    """`qdl solve --topology T --noise SIGMA`, which splits what the chip cannot hold."""
    print_heading("Program", "Encoding", "Spins", "Verified", "Pieces", "Longest chain", "Reads")
    for case in cases:
        results = [
            qdl.solve(
                case.model(n), seed=n, topology=topology, noise=sigma, time_limit=TIME_LIMIT, jobs=1
            )
            for n in seeds
        ]
        print_row(
            case,
            case.encoding,
            f"{case.model(0).stats.spins:,}",
            f"{sum(map(case.check, results, seeds))} of {len(seeds)}",
            span([result.pieces for result in results]),
            span([result.device.longest_chain for result in results if result.device]),
            span([result.reads_used for result in results]),
        )


NOISY = ("tc_path:6", "tc_path:20", "tc_cycle:6")

TABLES: dict[str, tuple[Callable[[list[Case], str, range], None], str]] = {
    "placements": (
        placements,
        "tc_path:40 tc_path:69 tc_cycle:66 reach:4:numbered reach:4 reach:12:numbered",
    ),
    "chains": (chains, "tc_path:30 nonlinear_tc_path:6 tc_dag:20"),
    "noise": (noise, " ".join(f"{case}:{kind}" for case in NOISY for kind in ENCODINGS[1:])),
    "device": (
        partial(device, 0.01),
        "tc_path:20:completion tc_path:45:completion reach:12:numbered",
    ),
    "pieces": (partial(device, 0), "tc_path:150 tc_cycle:100"),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=TABLES)
    parser.add_argument("cases", nargs="*", metavar="FAMILY:SIZE[:ENCODING][:numbered]")
    parser.add_argument("--topology", default="zephyr:12")
    parser.add_argument("--seeds", type=int, default=5)
    args = parser.parse_args()
    table, usual = TABLES[args.table]
    table(list(map(Case.parse, args.cases or usual.split())), args.topology, range(args.seeds))


if __name__ == "__main__":
    main()
