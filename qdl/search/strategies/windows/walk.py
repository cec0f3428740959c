"""A walk: window after window, each around the reads before it."""

from __future__ import annotations

from copy import deepcopy
from dataclasses import dataclass

import numpy as np

from qdl.arrays import Bools, Floats, Spins
from qdl.model import ConstraintModel, Evaluator
from qdl.search.findings import Cost
from qdl.search.strategies.windows.definitions import defined
from qdl.search.strategies.windows.moves import Style, Window, choose
from qdl.search.strategies.windows.sampling import Submodel, WindowSampler
from qdl.search.strategies.windows.state import State
from qdl.search.strategies.windows.submodel import add_costs, add_penalties

_SCATTER, _FOCUS, _KNOCK_ON = (0.02, 0.1, 0.5), (1.0, 2.0, 4.0), (0.0, 0.0, 0.5)
_FOLLOW = 0.5
_WARY, _BOLDER = 0.3, 0.95
"""What a row's caution gains when a read overran it unforeseen, and its factor in each step."""
_JITTER = (-2.5, -1.0)
"""The range of the random fields at the start of a spell, in powers of ten of a usual cost."""
_SPELL = (30, 300)
_FULLER, _EMPTIER, _FEWEST = 1.1, 0.8, 16
"""Windows shrink while their reads take so many moves that pairs do not foretell the outcome."""
_SPARE = 4


@dataclass(eq=False)
class Solution:
    choices: Bools
    cost: Cost
    reads: int = 0
    """How many reads ended here."""


@dataclass(frozen=True, eq=False)
class _Offer:
    window: Window
    submodel: Submodel
    jitter: Floats


class Walk:
    """Only a read changes a choice. One that is worse than the held state is passed over."""

    def __init__(
        self, model: ConstraintModel, start: Bools | None, seed: np.random.SeedSequence, wanted: int
    ) -> None:
        """Without a `start`, the first window lies around no choice, and its read is the start."""
        self.sampled = start is not None
        self.state = State(model, np.zeros(model.choices, bool) if start is None else start)
        self.evaluator = Evaluator(model)
        self.rng, self.wanted = np.random.default_rng(seed), wanted
        self.solutions: dict[bytes, Solution] = {}
        self.nearest: tuple[int, Bools] | None = None
        self._jitters: list[float] = []
        self._fill = 1.0

    @property
    def satisfied(self) -> bool:
        """Whether there are enough solutions, and no cost to improve on."""
        return len(self.solutions) >= self.wanted and not len(self.state.model.costs)

    def fork(self, seed: np.random.SeedSequence) -> Walk:
        """A walk that goes its own way from here."""
        twin = deepcopy(self)
        twin.rng, twin._jitters = np.random.default_rng(seed), []
        return twin

    def collect(self) -> tuple[list[Solution], tuple[int, Bools] | None]:
        """Since the last call: the cheapest solutions, and the miss that broke the fewest rows."""
        found = sorted(self.solutions.values(), key=lambda solution: solution.cost)
        # Some may differ in nothing that the program shows.
        found, nearest = found[: _SPARE * self.wanted - _SPARE + 1], self.nearest
        self.solutions, self.nearest = {}, None
        return found, nearest

    def rehearse(self) -> None:
        """Run all the compiled code once, and change no choice."""
        self._offer(1, self.state.lock(self.rng), 0.0)
        self.state.flip(np.zeros(0, np.int64))

    def step(self, sampler: WindowSampler, reads: int) -> tuple[list[int], int]:
        """One call to the sampler. Returns the spins of its windows, and its reads."""
        state, rng = self.state, self.rng
        locked, jitter = state.lock(rng), self._jitter()
        sizes = [min(size, max(round(self._fill * size), _FEWEST)) for size in sampler.sizes]
        offers = [self._offer(size, locked, jitter) for size in sizes]
        offers = [offer for offer in offers if len(offer.jitter)] or [self._any_flip()]
        submodels = [offer.submodel for offer in offers]
        best, reads = sampler.sample(submodels, reads, rng)
        before, foreseen = state.values.copy(), True
        for offer, read in zip(offers, best, strict=True):
            foreseen &= self._take(offer, read, before)
        self.sampled = True
        if (state.values != before).any():
            state.release()
            state.cut(rng)
        self._note()
        state.caution *= _BOLDER
        self._fill = min(max(self._fill * (_FULLER if foreseen else _EMPTIER), 0.05), 1)
        state.reweigh(settled=foreseen or len(offers) > 1)
        return [len(offer.jitter) for offer in offers], reads

    def _jitter(self) -> float:
        """Random fields shake the walk as heat would, on any sampler. They fade in spells."""
        if not self._jitters:
            rng = self.rng
            first = rng.choice(self.state.usual_costs) * 10 ** rng.uniform(*_JITTER)
            self._jitters = (first * np.linspace(0.03, 1, rng.integers(*_SPELL))).tolist()
        return self._jitters.pop()

    def _offer(self, size: int, locked: Bools, jitter: float, *, mend: bool = True) -> _Offer:
        state, rng = self.state, self.rng
        scatter, focus, knock_on = rng.integers(3, size=3)
        follow = bool(rng.random() < _FOLLOW)
        style = Style(size, _SCATTER[scatter], _FOCUS[focus], follow, _KNOCK_ON[knock_on])
        broken = rng.permutation(state.broken())[: 1 + size // 8 if mend else 0]
        held = state.bits.free, state.values, state.sums, broken, locked
        window = choose(state.table, state.prices, *held, style, rng)
        size = len(window.starts) - 1
        single, pairs, clash = np.zeros(size), np.zeros((size, size)), np.zeros((size, size), bool)
        add_costs(state.prices, state.values, window, single, pairs, clash)
        add_penalties(state.table, state.sums, state.weights, window, state.caution, single, pairs)
        fields = rng.logistic(0, jitter, size)
        pairs[clash] = 0
        finest = min(state.usual_costs[-1], state.pressure)
        return _Offer(window, Submodel(single + fields, pairs, clash, finest), fields)

    def _any_flip(self) -> _Offer:
        """For when no move for a broken row was found."""
        return self._offer(1, np.zeros(len(self.state.values), bool), 0.0, mend=False)

    def _take(self, offer: _Offer, read: Spins, before: Bools) -> bool:
        """Make the moves that a read took. Returns whether the window foresaw what they come to."""
        state, taken = self.state, read > 0
        bits = np.unique(offer.window.flips[np.repeat(taken, np.diff(offer.window.starts))])
        if not len(bits) or (state.values[bits] != before[bits]).any():
            return True  # an earlier window of this call has moved them
        energy = offer.submodel.energy(taken)
        if self.sampled and energy == np.inf:
            return True
        if state.flip(bits) + offer.jitter @ taken <= 0 or not self.sampled:
            return True
        foreseen = energy > 0
        if not foreseen:
            overrun = state.broken()
            state.caution[overrun] = np.minimum(state.caution[overrun] + _WARY, 1)
        state.flip(bits)
        return foreseen

    def _note(self) -> None:
        """Judge the held state by its choices alone."""
        state, key = self.state, np.packbits(self.state.choices).tobytes()
        if key not in self.solutions and state.could_be_an_answer():
            nodes = defined(state.model, state.choices)[np.newaxis]
            if not self.evaluator.row_violations(nodes).any():
                cost = tuple(self.evaluator.costs(nodes)[0].tolist())
                self.solutions[key] = Solution(state.choices.copy(), cost)
        if key in self.solutions:
            self.solutions[key].reads += 1
        elif self.nearest is None or len(state.broken()) < self.nearest[0]:
            self.nearest = len(state.broken()), state.choices.copy()
