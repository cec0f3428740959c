"""Weights, multipliers and targets that follow the rows which reads break.

This is the method of multipliers. A multiplier offsets the costs' pull on a sum without raising a
barrier, so the weights can stay low enough for an annealer to move between answers.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from qdl.arrays import Bools, Floats, Ints, Spins, segment_sums
from qdl.encode.completion.energy import Energy
from qdl.encode.tuning.parameters import Tuning

_START, _LEAST = 0.05, 0.02
"""The first stiffness, against the largest cost, and the least, against the median cost."""
_FINE = 4
"""Costs are scaled up until the smallest weight is this, so that rounding changes it little."""
_TARGET = 0.3
"""The share of reads that should be answers. More would take higher weights."""
_RISE, _MANY = 0.1, 0.02
"""How fast all weights move toward that share, and rise while reads break many rows."""
_KIND, _EVEN = 0.1, 0.8
"""How fast a kind's weight follows its blame, and the share of the most blame that holds it."""
_ROW, _MEMORY = 0.3, 0.99
"""What a broken row gains on its kind, and the power to which each round raises that gain."""
_PULL, _RELEASE = 0.3, 0.04
"""How fast a multiplier grows while its row is broken, and fades while that has room."""
_FOLLOW = 0.3
"""How fast a target follows its row's value."""


@dataclass(frozen=True, eq=False)
class Shape:
    """The hard rows of an energy, and how many values tuning leaves to each."""

    rows: Energy
    kinds: Ints
    """Rows of a kind serve one rule in one way, so what one teaches holds for all."""
    steps: Floats
    """How far a flip moves each row, on average."""
    widths: Ints
    """The highest value that each row keeps, less the lowest."""

    @classmethod
    def whole(cls, energy: Energy, kinds: Ints) -> Shape:
        rows = energy.where(energy.hard)
        terms = np.abs(rows.coefficients) * ~rows.is_slack
        counts = segment_sums(np.sign(terms), rows.starts)
        steps = np.maximum(segment_sums(terms, rows.starts) / np.maximum(counts, 1), 1)
        return cls(rows, kinds, steps, rows.room)

    def narrowed(self, allowed: Bools, widths: Floats | int) -> Shape:
        least = np.minimum(self.widths, widths).astype(np.int64)
        return replace(self, widths=np.where(allowed, least, self.widths))

    @property
    def narrow(self) -> Bools:
        return self.widths < self.rows.room


@dataclass(frozen=True, eq=False)
class Estimate:
    """What the reads so far suggest for each row, in units of cost."""

    shape: Shape
    least: float
    """No row's stiffness falls below this."""
    base: Floats
    """For each kind, what it costs to break a row by one step."""
    boosts: Floats
    """Each row's factor on that."""
    multipliers: Floats
    """For one step."""
    targets: Floats | None = None
    """The value that each row tends to. It is unknown until a round without the narrow rows."""

    @classmethod
    def first(cls, shape: Shape, costs: Floats) -> Estimate:
        costs, count = costs if len(costs) else np.ones(1), len(shape.kinds)
        base = np.full(shape.kinds.max() + 1, _START * costs.max())
        return cls(shape, _LEAST * float(np.median(costs)), base, np.ones(count), np.zeros(count))

    @classmethod
    def mean(cls, estimates: Sequence[Estimate]) -> Estimate:
        """Of one shape, and all with targets. Averaging takes out the noise of the last steps."""
        names = "base", "boosts", "multipliers", "targets"
        means = {name: np.mean([getattr(it, name) for it in estimates], axis=0) for name in names}
        return replace(estimates[0], **means)

    @property
    def stiffness(self) -> Floats:
        return np.maximum(self.base[self.shape.kinds] * self.boosts, self.least)

    @property
    def pressure(self) -> float:
        """The typical stiffness."""
        return float(np.exp(np.log(self.base).mean()))

    def stiffened(self, factor: float) -> Estimate:
        return replace(self, base=factor * self.base)

    def tuning(self) -> Tuning:
        shape, room = self.shape, self.shape.rows.room
        weights, targets = self.stiffness / shape.steps**2, self.targets
        if targets is None:
            weights, targets = np.where(shape.narrow, weights / 1000, weights), room / 2
        scale = 2 ** int(np.ceil(np.log2(max(_FINE / weights.min(), 1))))
        weights, single = np.round(scale * weights), shape.widths == 0
        # A multiplier moves the lowest point of a parabola. A row with slack can only move whole.
        shifts = scale * self.multipliers / shape.steps / (2 * weights)
        centres = np.where(single, targets, targets - 2 * shifts - shape.widths / 2)
        below = np.clip(np.round(centres), 0, room - shape.widths).astype(np.int64)
        multipliers = np.round(2 * weights * (below - targets + shifts)) * single
        return Tuning(scale, weights, multipliers, below, room - shape.widths - below)

    def after(self, reads: Spins, feasible: Bools, rate: float) -> Estimate:
        """The next estimate, from reads of this one's model. A `rate` below 1 moves it less."""
        shape, rows, kinds = self.shape, self.shape.rows, self.shape.kinds
        values = rows.values(reads)  # (reads, rows)
        seen = np.clip(values.mean(axis=0), 0, rows.room)
        if self.targets is None:
            return replace(self, targets=seen)
        # A read that is an answer may well break a rank or an ancilla: that teaches nothing.
        excess = (values - np.clip(values, 0, rows.room)) * ~feasible[:, np.newaxis]
        share, answered = (excess != 0).mean(axis=0), feasible.mean()

        pull = (np.sign(excess) * np.sqrt(np.minimum(np.abs(excess) / shape.steps, 1))).mean(axis=0)
        spare = np.where(self.multipliers < 0, values, rows.room - values) / shape.steps
        idle = np.sqrt(np.clip(spare, 0, 1)).mean(axis=0)
        multipliers = self.multipliers * (1 - rate * _RELEASE * (1 + 2 * answered) * idle)
        multipliers += rate * _PULL * self.stiffness * pull * (shape.narrow | rows.square)

        broken = np.bincount(kinds, share)
        blame = np.sqrt(broken)
        growth = _RISE * (_TARGET - answered)
        if not answered:
            growth += _MANY * min(broken.sum() / 3, 10)
        if blame.any():
            growth += _KIND * min(blame.max(), 1) * (blame / blame.max() - _EVEN)
        boosts = self.boosts**_MEMORY * (1 + rate * _ROW * share)
        boosts /= np.exp(np.bincount(kinds, np.log(boosts)) / np.bincount(kinds))[kinds]
        return replace(
            self,
            base=np.clip(self.base * np.exp(growth), self.least, 1e6 * self.least),
            boosts=boosts,
            multipliers=multipliers,
            targets=self.targets + _FOLLOW * (seen - self.targets),
        )
