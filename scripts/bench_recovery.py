"""How large a program the sampler recovers, and what each idea adds. The budget is the paper's."""

from __future__ import annotations

import argparse
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from statistics import median
from typing import Any

import numpy as np
from blind import Blind
from dwave.samplers import SimulatedAnnealingSampler
from timing import best_of, print_heading, print_row

import qdl
from qdl.arrays import Bools
from qdl.encode.horn import HornModel
from qdl.encode.weights import least_weights
from qdl.search.run import Run
from qdl.search.settings import Settings
from qdl.search.strategies.meet import Rounds, strong_then_weak
from qdl.search.strategies.reweighting import Strong
from qdl.study.families import disguise, generate


@dataclass(frozen=True)
class Case:
    family: str
    size: int
    copies: int = 1
    max_spins: int | None = None

    @classmethod
    def parse(cls, text: str) -> Case:
        family, *numbers = text.split(":")
        return cls(family, *map(int, numbers))

    def text(self, seed: int) -> str:
        return disguise(generate(self.family, self.size, seed=seed, copies=self.copies), seed)

    def model(self, seed: int, encoding: str = "compact") -> HornModel:
        model = qdl.compile(self.text(seed), encoding=encoding)
        assert isinstance(model, HornModel)
        return model

    def __str__(self) -> str:
        size = f"{self.copies} of Z{self.size}" if self.family == "reach" else self.size
        return f"{self.family}({size})"


CASES = {
    "targets": "tc_path:100 tc_cycle:50 nonlinear_tc_path:20 reach:2:8 reach:12:2 tc_random:40 "
    "nonlinear_tc_random:14 same_generation:25 andersen:14",
    "largest": "tc_path:400 tc_cycle:200 linear_chain:2000 linear_chain:3000 "
    "nonlinear_tc_path:35 reach:2:64 tc_random:200 nonlinear_tc_random:40 same_generation:400 "
    "andersen:80",
    "pieces": "tc_path:150:1:400 tc_dag:60:1:400 reach:2:8:400 tc_path:300:1:4800",
    "ideas": "tc_path:14 tc_cycle:12 nonlinear_tc_path:6 tc_random:14 "
    "nonlinear_tc_path:10 tc_random:30 reach:1:12",
    "weights": "tc_path:20 tc_path:40 linear_chain:300 same_generation:40 tc_dag:40",
}
REFERENCE_SPINS = 600  # above this, the table of ideas would take hours


def summarise(reads: list[int | None]) -> str:
    """The median reads of the runs that succeeded, and how many did if not all."""
    found = [count for count in reads if count is not None]
    share = "" if len(found) == len(reads) else f" ({len(found)} of {len(reads)})"
    return f"{median(found):g}{share}" if found else "none"


def eval_seconds(case: Case) -> str:
    return f"{best_of(2, partial(qdl.evaluate, case.text(0)))[0]:.3f}"


def blind(case: Case, reads: int) -> str:
    """Whether a blind sampler is verified too, on the first seed's instance."""
    model = case.model(0)
    for name, spin in ("all true", 1), ("all false", -1), ("random", None):
        if qdl.solve(model, Blind(spin), reads=reads, max_spins=case.max_spins, jobs=1).answer:
            return name
    return "no"


def recovery(cases: list[Case], seeds: range) -> None:
    """The default `solve`, checked against `eval`."""
    counts = "Spins", "Verified", "Blind", "Reads", "Pieces", "Depth"
    print_heading("Program", *counts, "Solve, s", "Eval, s")
    for case in cases:
        spins, results, seconds = [], [], []
        for seed in seeds:
            start = time.process_time()
            model = case.model(seed)
            results.append(qdl.solve(model, seed=seed, max_spins=case.max_spins, jobs=1))
            seconds.append(time.process_time() - start)
            spins.append(model.stats.spins)
            assert results[-1].answer in (None, qdl.evaluate(case.text(seed)).answer)
        reads = sorted(result.reads_used for result in results)
        print_row(
            case,
            f"{median(spins):,.0f}",
            f"{sum(result.status == 'verified' for result in results)} of {len(seeds)}",
            blind(case, reads[-1]),
            reads[0] if reads[0] == reads[-1] else f"{reads[0]} to {reads[-1]}",
            max(result.pieces for result in results),
            max(result.depth for result in results),
            f"{median(seconds):.2f}",
            eval_seconds(case),
        )


class RandomOrder(SimulatedAnnealingSampler):  # type: ignore[misc]
    def sample(self, bqm: Any, **parameters: Any) -> Any:
        return super().sample(bqm, randomize_order=True, **parameters)


class WithoutMeet(Rounds):
    def meet(self, models: Bools) -> int:
        return 0


def without_reweighting(rounds: Rounds) -> None:
    while not rounds.run.finished:
        rounds.play(Strong(rounds.model.weights))


IDEAS: dict[str, tuple[str, type[Rounds], Callable[[Rounds], None]]] = {
    "None": ("reference", WithoutMeet, without_reweighting),
    "Meet": ("reference", Rounds, without_reweighting),
    "Re-weighting": ("reference", WithoutMeet, strong_then_weak),
    "Both": ("reference", Rounds, strong_then_weak),
    "Compact": ("compact", WithoutMeet, without_reweighting),
    "Compact, meet": ("compact", Rounds, without_reweighting),
    "Compact, re-weighting": ("compact", WithoutMeet, strong_then_weak),
    "All": ("compact", Rounds, strong_then_weak),
}


def ideas(cases: list[Case], seeds: range) -> None:
    """Reads until the checker accepts, with each idea switched on alone."""
    print_heading("Program", "Sampler", *IDEAS, "Eval, s")
    for case in cases:
        for name, sampler in {"SA": "sa", "SA, random order": RandomOrder(), "SQA": "sqa"}.items():
            cells = []
            for encoding, kind, schedule in IDEAS.values():
                if (
                    encoding == "reference"
                    and case.model(0, encoding).stats.spins > REFERENCE_SPINS
                ):
                    cells.append("not run")
                    continue
                reads = []
                for seed in seeds:
                    model = case.model(seed, encoding)
                    run = Run(model, Settings(sampler=sampler), np.random.SeedSequence(seed))
                    schedule(kind(model, run))
                    reads.append(run.used if run.best else None)
                cells.append(summarise(reads))
            print_row(case, name, *cells, eval_seconds(case))


def weights(cases: list[Case], seeds: range) -> None:
    """`p_succ` of single reads, without rounds, under three sets of weights that are all proved."""
    print_heading("Program", "Uniform", "Least, graded", "Twice that: `compact`")
    for case in cases:
        rates = []
        for seed in seeds:
            model = case.model(seed)
            least = least_weights(model.ground.clauses)
            choices = (np.full(len(least), least.max()), least, model.weights)
            models = (HornModel.build("compact", model.program, model.ground, w) for w in choices)
            rates.append(
                [qdl.solve(m, "sa", "single", 50, seed=seed, jobs=1).p_succ for m in models]
            )
        print_row(case, *(f"{median(column):.2f}" for column in zip(*rates, strict=True)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=CASES)
    parser.add_argument("cases", nargs="*", metavar="FAMILY:SIZE[:COPIES[:MAX_SPINS]]")
    parser.add_argument("--seeds", type=int, default=5)
    args = parser.parse_args()
    cases = [Case.parse(text) for text in args.cases or CASES[args.table].split()]
    {"ideas": ideas, "weights": weights}.get(args.table, recovery)(cases, range(args.seeds))


if __name__ == "__main__":
    main()
