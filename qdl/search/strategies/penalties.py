"""The `adaptive` strategy for completion models: penalties tuned between rounds.

The proved weights make every ground state right, but they wall the answers off from one another.
The checker judges each read anyway, so a round may sample any energy. Only its coefficients carry
over from earlier rounds: every read starts afresh, and its atoms go to the checker as they come.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import cycle

import numpy as np

from qdl.arrays import Floats
from qdl.encode.completion import CompletionModel
from qdl.encode.completion.energy import Energy
from qdl.encode.tuning.rounds import EVEN, LAZY, RoundTuner
from qdl.search.findings import Cost
from qdl.search.run import Run

_ROUNDS = 50
"""For each policy, if the budget allows."""
_STRICTNESS = (0.5, 0.0, 1.0, 0.25, 0.75)
"""How far apart priorities lie in successive rounds, from a factor of 4 to the proved scale."""


def tuned_rounds(model: CompletionModel, run: Run) -> Iterator[Cost | None]:
    """Spend the budget in rounds, and yield the best cost of each.

    With costs and ancillas, the two policies take turns.
    """
    energy = model.loose_energy
    tuners = [RoundTuner(energy, EVEN)]
    if model.ground.has_objective and model.decoding.spins > len(model.spin_atoms):
        tuners.append(RoundTuner(energy, LAZY))
    size = max(1, run.remaining // int(min(_ROUNDS * len(tuners), run.calls_left or 1)))
    for tuner, strictness in zip(cycle(tuners), cycle(_STRICTNESS)):
        if run.finished:
            break
        costs = _costs(energy, strictness)
        last = min(run.remaining / size, run.calls_left) <= len(tuners)
        ising = tuner.ising(costs, last=last)
        reads = energy.with_best_slack(run.sample(ising, size, beta_range=tuner.betas(costs)))
        verdicts = run.offer(reads)
        accepted = np.array([bool(verdict and verdict.accepted) for verdict in verdicts])
        violations = np.count_nonzero(energy.excess(reads) * energy.hard, axis=1)
        run.record(energy.size, len(reads), int(violations.min()))
        # A read that breaks no row and is still rejected holds an unfounded set.
        tuner.learn(reads, accepted | (violations == 0))
        yield min((it.cost for it in verdicts if it and it.accepted), default=None)


def _costs(energy: Energy, strictness: float) -> Floats:
    """The weights of the soft rows, with 1 as the largest; 0 for the constraints."""
    costs = np.zeros(len(energy.weights))
    below, scale = None, 1.0
    for level in np.unique(energy.levels[~energy.hard])[::-1]:
        rows = energy.levels == level
        unscaled = energy.weights[rows] / energy.scales[level]
        if below is not None:
            proved = energy.scales[level] / energy.scales[below]
            mild = min(proved, 4 * costs.max() / scale / unscaled.min())
            scale *= mild * (proved / mild) ** strictness
        costs[rows], below = scale * unscaled, level
    return costs / max(costs.max(initial=0), 1)
