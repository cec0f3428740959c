"""The `adaptive` strategy for completion models: penalties tuned between rounds.

The proved weights make every ground state right, but they wall the answers off from one another.
The checker judges each read anyway, so rounds may use any weights: as low as still leaves some
reads feasible, and higher on the constraints that reads keep violating.
"""

from __future__ import annotations

import numpy as np

from qdl.arrays import Bools, Floats
from qdl.encode.completion import CompletionModel
from qdl.encode.completion.energy import Energy
from qdl.encode.completion.sums import reduce_rows
from qdl.solve.sampling import Run

P = dict(
    rounds=50, hot=1.0, cold=10.0, up=1.0, start=2.0, rise=1.5, fall=0.85, forget=0.95, most=16.0
)


def tune_penalties(model: CompletionModel, run: Run) -> None:
    energy = model.energy
    tuner = _Tuner(energy)
    reads_a_round = max(1, run.remaining // P["rounds"])
    while not run.finished:
        weights = tuner.weights(len(run.rounds))
        reads = run.sample(energy.ising(weights), reads_a_round, beta_range=tuner.betas(weights))
        violated = energy.violated(reads) & energy.hard
        verdicts = run.offer(reads)
        accepted = np.array([verdict is not None and verdict.accepted for verdict in verdicts])
        run.record(energy.size, len(reads), int(violated.sum(axis=1).min()))
        tuner.learn(violated, accepted)


class _Tuner:
    def __init__(self, energy: Energy) -> None:
        self.energy = energy
        self.soft = ~energy.hard
        terms = np.where(energy.spins < energy.size - energy.slack, np.abs(energy.coefficients), 0)
        self.steps = np.maximum(reduce_rows(np.maximum, terms, energy.starts), 1) ** 2.0
        self.boosts = np.ones(len(self.soft))
        self.pressure = P["start"]
        self.feasible = False

    def costs(self, number: int) -> Floats:
        energy = self.energy
        costs = np.zeros(len(self.soft))
        strictness = (0.5, 0.0, 1.0, 0.25, 0.75)[number % 5]
        below, scale = None, 1.0
        for level in np.unique(energy.levels[self.soft])[::-1]:
            rows = energy.levels == level
            unscaled = energy.weights[rows] / energy.scales[level]
            if below is not None:
                proved = energy.scales[level] / energy.scales[below]
                mild = min(proved, 4 * costs.max() / scale / unscaled.min())
                scale *= mild * (proved / mild) ** strictness
            costs[rows], below = scale * unscaled, level
        return costs / max(costs.max(initial=0), 1)

    def weights(self, number: int) -> Floats:
        return np.where(self.soft, self.costs(number), self.pressure * self.boosts / self.steps)

    def betas(self, weights: Floats) -> tuple[float, float]:
        felt = weights * self.steps
        hard = self.pressure if self.energy.hard.any() else 0
        top = max(hard, felt[self.soft].max(initial=0)) or 1
        bottom = min(felt[self.soft].min(initial=np.inf), hard or np.inf, top)
        return P["hot"] / top, P["cold"] / bottom

    def learn(self, violated: Bools, accepted: Bools) -> None:
        share = violated.mean(axis=0)
        self.boosts = np.minimum(self.boosts ** P["forget"] * (1 + P["up"] * share), P["most"])
        if self.soft.any():
            feasible = (~violated.any(axis=1)).mean()
            if feasible == 0:
                self.pressure = min(self.pressure * P["rise"], 64)
            elif feasible > 0.5:
                self.pressure *= P["fall"]
