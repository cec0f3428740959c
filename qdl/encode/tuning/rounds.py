"""Penalties that change between the rounds of a search, for the `adaptive` strategy.

Unlike `learning`, this keeps every spin, so that one embedding serves all rounds. Its weights
need not be whole numbers, since no round's model is stored or certified.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from qdl.arrays import Bools, Floats, Spins, reduce_rows
from qdl.encode.completion.energy import Energy
from qdl.encode.ising import Ising

_HOT, _COLD = 1.5, 10.0
"""The first and last inverse temperature, against the largest and the smallest weight."""
_PULL, _RELEASE = 0.2, 0.9
"""How fast a multiplier grows while its row is violated, and fades while an inequality holds."""
_LEAST_PRESSURE = 1e-3


@dataclass(frozen=True)
class Policy:
    """A constraint weighs `pressure * boost`, in units of the largest cost."""

    start: float
    """The first pressure."""
    rise: float
    """Its factor after a round without a feasible read."""
    fall: float
    """Its factor after a round with one."""
    boost: float
    """What a row that all of a failed round's reads violate gains, as a share of its weight."""
    memory: float
    """The power to which each round raises the boosts."""
    most: float
    """The largest boost."""


EVEN = Policy(start=2.0, rise=1.3, fall=0.85, boost=0.7, memory=0.96, most=16.0)
"""Nearly even weights, close to the least that keeps reads feasible."""
LAZY = Policy(start=0.1, rise=1.05, fall=0.8, boost=2.0, memory=1.0, most=300.0)
"""Only the rows that get in the way weigh much. It suits ranks, most of which never do."""


class RoundTuner:
    """The weight, the Lagrange multiplier and the slack window of each row.

    A multiplier offsets the objective's pull on a sum without raising any wall. A window stands in
    for the heavy bits of a row's slack, which would freeze at random before the atoms can move.
    """

    def __init__(self, energy: Energy, policy: Policy) -> None:
        self.energy, self.policy = energy, policy
        terms = np.abs(energy.coefficients)
        self.steps = np.maximum(reduce_rows(np.maximum, terms * ~energy.is_slack, energy.starts), 1)
        """The most that one flip moves each row."""
        heavy = terms > np.repeat(np.maximum(2, self.steps // 2), energy.sizes)
        self.light = replace(energy, coefficients=energy.coefficients * ~(heavy & energy.is_slack))
        self.play = energy.room - self.light.room
        self.windows: Floats | None = None
        """For each row, the value from 0 to its `play` at which the heavy bits are held."""
        self.pressure = policy.start
        self.most_pressure = policy.start + float((~energy.hard).sum())
        """Beyond this, one violation outweighs all costs together."""
        self.boosts = np.ones(len(self.steps))
        self.multipliers = np.zeros(len(self.steps))

    def ising(self, costs: Floats, *, last: bool) -> Ising:
        """The next round's model. `last` says that no later round could use what it shows."""
        stiffness = self.pressure * self.boosts
        weights = costs + self.energy.hard * stiffness / self.steps.astype(np.float64) ** 2
        if self.windows is not None:
            return self.light.ising(weights, self.multipliers / stiffness - self.windows)
        # The first round leaves out the rows that need a window, to see where they tend.
        return self.energy.ising(weights) if last else self.light.ising(weights * (self.play == 0))

    def betas(self, costs: Floats) -> tuple[float, float]:
        energy, felt = self.energy, costs[costs > 0]
        if energy.hard.any() or not len(felt):
            # A sum with less room than a step must be hit to the unit.
            finest = float(self.steps[energy.room < self.steps].max(initial=1)) ** -2
            factors = np.array([finest, self.boosts.max(initial=1) ** 0.5])
            felt = np.append(felt, self.pressure * factors)
        return float(_HOT / felt.max()), float(_COLD / felt.min())

    def learn(self, reads: Spins, feasible: Bools) -> None:
        energy, policy = self.energy, self.policy
        scouted = self.windows is None and self.play.any()
        middle = energy.values(reads).mean(axis=0) - self.light.room / 2
        self.windows = np.clip(np.floor(middle), 0, self.play)
        if scouted:
            return
        # An accepted read may well break a rank or an ancilla: that is no cause to weigh it more.
        excess = energy.excess(reads) * energy.hard * ~feasible[:, np.newaxis]
        share = (excess != 0).mean(axis=0)
        # On a row of unit steps that allows two values, a multiplier would favour one of them.
        movable = energy.square | (self.steps > 1)
        pull = np.clip(excess, -self.steps, self.steps).mean(axis=0)
        self.multipliers[(share == 0) & ~energy.square] *= _RELEASE
        self.multipliers += _PULL * self.pressure * pull * movable
        self.boosts **= policy.memory
        if not feasible.any():
            self.boosts = np.minimum(self.boosts * (1 + policy.boost * share), policy.most)
        if not energy.hard.all():
            self.pressure *= policy.fall if feasible.any() else policy.rise
            self.pressure = min(max(self.pressure, _LEAST_PRESSURE), self.most_pressure)
