"""The bits that are held, and the weights that the rows have earned."""

from __future__ import annotations

import numpy as np

from qdl.arrays import Bools, Floats, Ints
from qdl.model import ConstraintModel
from qdl.search.strategies.windows.bits import CUT, RELEASE, Bits, join, table_of
from qdl.search.strategies.windows.definitions import defined
from qdl.search.strategies.windows.loops import Loops, clauses
from qdl.search.strategies.windows.prices import level_scales, prices_of
from qdl.search.strategies.windows.submodel import flip

_MOST_CUTS = 400
_BOOST, _FADE = 0.15, 0.002
"""What a row's weight gains in a step that leaves it broken, and how its gains wear off."""
_RISE, _FALL = 0.005, 0.05
"""The change of all weights after a step with a broken row, and after one without."""
_LIGHTEST, _HEAVIEST = 1e-3, 1e3


class State:
    """A row weighs `pressure * boosts`, in usual costs for each step of violation."""

    def __init__(self, model: ConstraintModel, choices: Bools) -> None:
        self.model, self.bits = model, Bits(model)
        self.loops = Loops(self.bits)
        scales, self.usual_costs = level_scales(model.costs)
        self.prices = prices_of(self.bits, scales)
        self.rows, self.table = self.bits.rows, table_of(self.bits.rows)
        self.pressure = 1.0
        self.boosts = np.ones(len(self.rows.low))
        self.caution = np.zeros(len(self.rows.low))
        """From 0 to 1: how far the moves of a window share out a row's room."""
        self._on_choices = self.rows.matrix[:, 1 + model.choices :].count_nonzero(axis=1) == 0
        self.hold(choices)

    def hold(self, choices: Bools) -> None:
        self.values = defined(self.model, choices)
        self.sums: Ints = self.rows.matrix @ self.values

    @property
    def choices(self) -> Bools:
        return self.values[1 : 1 + self.model.choices]

    @property
    def weights(self) -> Floats:
        return self.pressure * self.boosts

    def broken(self) -> Ints:
        return np.flatnonzero((self.sums < self.table.low) | (self.sums > self.table.high))

    def could_be_an_answer(self) -> bool:
        """Whether every broken row might be the fault of a defined bit alone."""
        broken = self.broken()
        return not self._on_choices[broken[broken < len(self._on_choices)]].any()

    def flip(self, bits: Ints) -> float:
        """Returns the change of cost and weighted violation."""
        return float(flip(self.table, self.prices, self.values, self.sums, self.weights, bits))

    def release(self) -> None:
        """Let go of the defined bits that their inputs no longer call for."""
        while True:
            broken = self.broken()
            outputs = self.table.outputs[broken[self.table.kinds[broken] == RELEASE]]
            if not outputs.any():
                return
            self.flip(np.unique(outputs[outputs > 0]))

    def lock(self, rng: np.random.Generator) -> Bools:
        """Draw an order of the loops. Returns the bits that have to stay false under it."""
        locked = np.zeros(len(self.values), bool)
        backward = self.loops.backward(self.values, rng)
        if len(backward):
            locked[backward] = True
            self.flip(backward[self.values[backward]])
        return locked

    def cut(self, rng: np.random.Generator) -> None:
        """Add a row against each unfounded set that breaks no cut yet."""
        cuts = self.loops.cuts(self.values, rng) if len(self.loops.nodes) else []
        if not cuts:
            return
        table, new = self.table, join([self.bits.at_least(clauses(cuts), CUT)])
        broken = self.broken()
        known = {
            frozenset(table.bits[table.starts[row] : table.starts[row + 1]].tolist())
            for row in broken[table.kinds[broken] == CUT]
        }
        spans = np.split(new.matrix.indices, new.matrix.indptr[1:-1])
        fresh = np.flatnonzero([frozenset(bits.tolist()) not in known for bits in spans])
        if not (len(fresh) and len(new.low)):
            return
        fixed = len(self._on_choices)
        heaviest = np.argsort(-self.boosts[fixed:], kind="stable")[:_MOST_CUTS]
        kept = np.r_[:fixed, fixed + np.sort(heaviest)]
        self.rows = join([self.rows.take(kept), new.take(fresh)])
        self.table, self.sums = table_of(self.rows), self.rows.matrix @ self.values
        self.boosts = np.r_[self.boosts[kept], np.full(len(fresh), 1 + _BOOST)]
        self.caution = np.r_[self.caution[kept], np.zeros(len(fresh))]

    def reweigh(self, settled: bool) -> None:
        """Raise the broken rows. With none, and a `settled` state, let the costs count for more."""
        broken = self.broken()
        self.boosts += _FADE * (1 - self.boosts)
        self.boosts[broken] = np.minimum(self.boosts[broken] * (1 + _BOOST), _HEAVIEST)
        if len(broken):
            self.pressure = min(self.pressure * (1 + _RISE), _HEAVIEST)
        elif settled:
            self.pressure = max(self.pressure * (1 - _FALL), _LIGHTEST * self.usual_costs[-1])
