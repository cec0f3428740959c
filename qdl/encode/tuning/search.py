"""Choosing one tuning: a course of learning for each shape, and then a race among the best."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from qdl.arrays import Bools, marks, number_rows, segment_sums
from qdl.encode.completion.choice_model import ChoiceModel
from qdl.encode.completion.energy import Energy
from qdl.encode.tuning.learning import Estimate, Shape
from qdl.encode.tuning.parameters import Tuning
from qdl.encode.tuning.trials import Reads, Trials
from qdl.model.literals import node_of

_MOST_WORK, _WORK_FOR_A_PAIR = 18e9, 1e6
"""In the units of `Trials.work`. A pair is two terms of one row."""
_LEAST_EPOCHS = 12
_ROUNDS, _READS, _HASTE = 6, 4, 2
"""An epoch has so many rounds, of so many reads, at so many times the annealer's usual pace."""
_FIELD = (0.3, 3), (0.45, 2), (0.78, 1)
"""Up to each share of the work, so many shapes go on learning. The race takes the rest."""
_RACE_READS = 8
_TIE = 1e-3


@dataclass(frozen=True, eq=False)
class _Result:
    estimate: Estimate
    reads: Reads


@dataclass(eq=False)
class _Course:
    """The learning of one shape."""

    trials: Trials
    estimate: Estimate
    rounds: list[_Result] = field(default_factory=list)
    epochs: list[_Result] = field(default_factory=list)
    rate: float = 1.0

    def ranked(self, results: list[_Result]) -> list[_Result]:
        """The best first, and of equals the latest."""
        return sorted(results, key=lambda result: -self.trials.score(result.reads))[::-1]

    def score(self) -> float:
        return min(self.trials.score(epoch.reads) for epoch in self.epochs)

    def advance(self) -> None:
        for _ in range(_ROUNDS):
            reads = self.trials.run(self.estimate.tuning(), _READS, _HASTE)
            self.rounds.append(_Result(self.estimate, reads))
            self.estimate = self.estimate.after(reads.spins, reads.feasible, self.rate)
        rounds = self.rounds[1:][-_ROUNDS:]  # the very first only finds the targets
        mean = Estimate.mean([it.estimate for it in rounds])
        self.epochs.append(_Result(mean, Reads.join([it.reads for it in rounds])))
        # Where higher weights have only made the answers worse, go back, and on in smaller steps.
        best = self.ranked(self.epochs)[0]
        if best.reads.feasible.any() and self.estimate.pressure > 1.5 * best.estimate.pressure:
            self.estimate, self.rate = best.estimate.stiffened(0.8), max(0.7 * self.rate, 0.3)

    def finalists(self) -> list[Estimate]:
        epochs = [it.estimate for it in self.ranked(self.epochs)[:3]]
        rounds = [it.estimate for it in self.ranked(self.rounds[1:])[:2]]
        mean, late = Estimate.mean(epochs), Estimate.mean([it.estimate for it in self.epochs[-4:]])
        return [*epochs[:2], *rounds, late, *map(mean.stiffened, (0.8, 1, 1.25))]


def tune(model: ChoiceModel, progress: Callable[[str], None] | None = None) -> Tuning:
    """The same model always gives the same tuning: seeds are fixed, and work is counted."""
    energy = model.energy
    if not energy.sizes[energy.hard].any():
        return Tuning.unchanged(energy)
    trials, costs = Trials(model, progress), energy.weights[~energy.hard]
    trials.budget = min(_MOST_WORK, _WORK_FOR_A_PAIR * float((energy.sizes**2).sum()))
    courses = [_Course(trials, Estimate.first(shape, costs)) for shape in _shapes(model)]
    for course in courses:
        course.advance()
    trials.budget = max(trials.budget, _LEAST_EPOCHS * trials.work)
    for share, count in _FIELD:
        while trials.work < share * trials.budget:
            for course in courses[:count]:
                course.advance()
        courses.sort(key=_Course.score)
    estimates = courses[0].finalists() + [it.ranked(it.epochs)[0].estimate for it in courses[1:]]
    tunings = [*(estimate.tuning() for estimate in estimates), Tuning.unchanged(energy)]
    return _race([it for it in tunings if it.applied(energy).exact], trials)


def _race(tunings: list[Tuning], trials: Trials) -> Tuning:
    """Halve the field on fresh reads. A tie goes to whole rows, and then to the smaller range."""
    energy = trials.model.energy
    traits = {it: (it.narrows, it.applied(energy).range_bits()) for it in tunings}
    runs: dict[Tuning, list[Reads]] = {it: [] for it in tunings}
    while len(runs) > 1:
        until = trials.work + (trials.budget - trials.work) / int(math.log2(len(runs)))
        while True:
            for tuning, parts in runs.items():
                parts.append(trials.run(tuning, _RACE_READS))
            if trials.work >= until:
                break
        scores = {it: trials.score(Reads.join(parts)) for it, parts in runs.items()}
        tied = min(scores.values()) * (1 + _TIE) + _TIE
        ranked = sorted(runs, key=lambda it: (max(scores[it], tied), traits[it]))
        runs = {it: runs[it] for it in ranked[: len(ranked) // 2]}
    return next(iter(runs))


def _shapes(model: ChoiceModel) -> list[Shape]:
    """All slack, none, and about as much as one flip moves the row."""
    energy = model.energy
    assert energy.parts is not None
    forms = energy.square + 2 * (energy.sizes > 2) + 4 * (energy.room > 1)
    traits = np.column_stack([model.row_sources(), energy.parts, forms])
    whole = Shape.whole(energy, number_rows(traits[energy.hard])[1])
    allowed, light = _narrowable(model, whole.rows), np.maximum(3, whole.steps)
    shapes = whole, whole.narrowed(allowed, 0), whole.narrowed(allowed, light)
    return list({shape.widths.tobytes(): shape for shape in shapes}.values())


def _narrowable(model: ChoiceModel, rows: Energy) -> Bools:
    """The rows that have slack and no ancilla, which narrowing could force to overstate a cost."""
    decoding = model.decoding
    nodes = node_of(np.concatenate([decoding.atoms, decoding.gates.literals]))
    read = marks(rows.size, nodes[(nodes > 0) & (nodes <= decoding.spins)] - 1)
    ancillas = ~(read[rows.spins] | rows.is_slack)
    return np.asarray((rows.room > 1) & (segment_sums(1 * ancillas, rows.starts) == 0))
