"""Short runs of Ocean's annealer on a tuned energy, and what their reads are worth."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from qdl.arrays import Bools, Floats, Spins
from qdl.choices import SWEEPS
from qdl.encode.completion.choice_model import ChoiceModel
from qdl.encode.completion.energy import Energy
from qdl.encode.ising import Ising
from qdl.encode.tuning.parameters import Tuning

_FLUID = 2.0
"""Below this inverse temperature, against the highest barrier, sweeps decide nothing."""
_NO_ANSWER = 1e250
_GOALS = (100, 1.0), (10, 0.3)
"""A model is judged by the best of so many reads, with this weight."""


@dataclass(frozen=True, eq=False)
class Reads:
    spins: Spins
    """Those of the untuned model, without its slack."""
    costs: Floats
    """On one scale, and infinite for a read whose choices break a rule."""
    faults: Floats
    """How many rules each breaks."""

    @property
    def feasible(self) -> Bools:
        return np.isfinite(self.costs)

    @classmethod
    def join(cls, parts: list[Reads]) -> Reads:
        columns = zip(*((it.spins, it.costs, it.faults) for it in parts), strict=True)
        return cls(*map(np.concatenate, columns))


class Trials:
    """Seeded calls of the annealer. Their work is counted, in about nanoseconds, and not timed."""

    def __init__(self, model: ChoiceModel, progress: Callable[[str], None] | None = None) -> None:
        self.model, self.progress = model, progress
        self.work, self.budget, self.calls = 0.0, np.inf, 0
        self.best, self.worst = np.inf, -np.inf
        """The extreme costs among all reads that were answers."""

    def run(self, tuning: Tuning, count: int, haste: int = 1) -> Reads:
        """`haste` takes only every so many sweeps."""
        from dwave.samplers import SimulatedAnnealingSampler

        model, energy = self.model, tuning.applied(self.model.energy)
        ising = energy.ising(energy.weights)
        betas = _schedule(ising, energy)[::haste]
        self.calls += 1
        couplers = len(ising.couplings)
        self.work += 5e6 + 4000 * ising.size + 200 * (couplers + len(energy.spins))
        self.work += count * (1e5 + len(betas) * (15 * ising.size + 0.8 * couplers))
        samples = SimulatedAnnealingSampler().sample(
            ising.to_bqm(),
            num_reads=count,
            seed=self.calls,
            beta_schedule_type="custom",
            beta_schedule=betas,
        )
        spins = np.full((count, model.size), -1, np.int8)
        spins[:, list(samples.variables)] = samples.record.sample
        evaluator = model.evaluator
        nodes = evaluator.nodes(model.choices(spins))
        broken = np.hstack([evaluator.row_violations(nodes), evaluator.group_violations(nodes)])
        faults = np.count_nonzero(broken, axis=1)
        costs = np.where(faults, np.inf, evaluator.costs(nodes) @ model.energy.scales)
        self.best = min(self.best, costs.min())
        self.worst = costs[faults == 0].max(initial=self.worst)
        if self.progress:
            found = "some reads are answers" if np.isfinite(self.best) else "no answer yet"
            self.progress(f"tuning the penalties: {min(self.work / self.budget, 1):.0%}, {found}")
        return Reads(spins, costs, faults.astype(np.float64))

    def score(self, reads: Reads) -> float:
        """What the best of some reads like these is expected to cost; lower is better."""
        if not reads.feasible.any():
            return _NO_ANSWER * float(reads.faults.mean())
        miss = self.worst + 0.1 * (self.best - self.model.energy.floor) + 1
        costs = np.sort(np.minimum(reads.costs, miss)) - self.model.energy.floor
        # The share of reads beyond each cost. The best read counts half, as it may be luck.
        beyond = np.minimum(np.arange(len(costs), -1, -1) / (len(costs) - 0.5), 1)
        return sum(weight * float(-np.diff(beyond**count) @ costs) for count, weight in _GOALS)


def _schedule(ising: Ising, energy: Energy) -> Floats:
    """Ocean's default schedule, without its hottest sweeps, which take most of its time."""
    ends = np.concatenate([np.arange(ising.size), ising.lower, ising.upper])
    sizes = np.abs(np.concatenate([ising.fields, ising.couplings, ising.couplings]))
    if not sizes.any():
        return np.ones(1)
    least = sizes[sizes > 0].min()
    weakest = len(np.unique(ends[sizes == least]))
    hot = np.log(2) / (2 * np.bincount(ends, sizes).max())
    betas = np.geomspace(hot, np.log(100 * weakest) / (2 * least), SWEEPS)
    terms = energy.weights[energy.owners] * (1.0 * energy.coefficients) ** 2
    walls = np.bincount(energy.spins, terms * (energy.sizes > 2)[energy.owners])
    slopes = np.sqrt(np.bincount(energy.spins, terms**2 * ~energy.hard[energy.owners]))
    highest = max(walls.max(), slopes.max(), terms.max())
    return np.asarray(betas[betas > min(_FLUID / highest, betas[-1] / 30)])
