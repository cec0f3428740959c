"""A walk: window after window, each around the state that the reads before it led to."""

from __future__ import annotations

from copy import deepcopy
from dataclasses import dataclass
from typing import Any

import numpy as np

from qdl.arrays import NONE, Bools, Floats, Ints, Spins
from qdl.model import ConstraintModel, Evaluator
from qdl.model.literals import truth
from qdl.search.findings import Cost
from qdl.search.moves.kinds import Kind, fitting_kinds, share_among, update_shares
from qdl.search.state.commit import commit, propose, revert
from qdl.search.state.elimination import choose_forbidden, costly, forbid
from qdl.search.state.layout.levels import blended
from qdl.search.state.layout.problem import lay_out
from qdl.search.state.records import State
from qdl.search.state.start import load, open_state, random_start
from qdl.search.state.weights import adapt
from qdl.search.windows.moves import draw_moves
from qdl.search.windows.records import CLASH, Window, open_window
from qdl.search.windows.sampling import Submodel, WindowSampler
from qdl.search.windows.submodel import couple

ENTRIES = [draw_moves, couple, load, propose, commit, revert, adapt]

_KINDS = Kind.CHANGE, Kind.SWAP, Kind.LABELS, Kind.ROTATE, Kind.REVERSE, Kind.REROUTE
_SCATTER, _FOCUS, _CHAINING = (0.02, 0.1, 0.5), (1.0, 2.0, 4.0), (0.0, 0.0, 0.5)
_COMPOUND = 0.5
"""Each window draws its way of growing from these; `records` says what they mean."""
_BUMP, _DECAY, _RISE, _FALL, _RANGE = 0.15, 0.998, 1.005, 0.95, 1e3
"""How the weights of rows adapt in a step, and how far from the usual costs they may go."""
_FIRST_RISE = 1.05
"""Until there is a solution, as a move may change many costs at once."""
_WARY, _BOLDER = 0.3, 0.95
"""What a row's caution gains when a read overran it unforeseen, and its factor in each step."""
_JITTER, _COOLING = (-2.5, -1.0), (30, 300)
"""Random fields start between these powers of ten of a usual cost, and fade in so many steps."""
_FULLER, _EMPTIER, _FEWEST = 1.1, 0.8, 16
"""Windows shrink while their reads take so many moves that pairs do not foretell the outcome."""
_LESS_EAGER = 0.7
"""The chance of forbidding a costly gate falls by this factor each time that it does not pay."""
_SPARE = 4


@dataclass(eq=False)
class Solution:
    choices: Bools
    cost: Cost
    reads: int = 0
    """How many reads ended here."""


@dataclass(frozen=True, eq=False)
class _Offer:
    submodel: Submodel
    jitter: Floats
    kinds: Ints
    nodes: Ints
    moves: Ints
    """Move `moves[k]` switches a variable to `nodes[k]`."""


class Walk:
    """Makes the moves that a read took, unless the state would be worse for them."""

    def __init__(
        self, model: ConstraintModel, start: Bools | None, seed: np.random.SeedSequence, wanted: int
    ) -> None:
        self.model, self.wanted, self.rng = model, wanted, np.random.default_rng(seed)
        single, self.usual_costs = blended(model)
        self.problem = problem = lay_out(single)
        nodes = random_start(problem, self.rng) if start is None else problem.state(start)
        self.state = self._free = self._opened(nodes)
        """It is another than `_free` while a costly gate is forbidden."""
        self._costly = (nodes := costly(problem))[problem.variables.of_node[nodes] < 0]
        self._eagerness = 1.0
        self.evaluator = Evaluator(model)
        self.solutions: dict[bytes, Solution] = {}
        self.nearest: tuple[int, Bools] | None = None
        self._window: Window | None = None
        self._jitters: list[float] = []
        self._fill = 1.0
        self._steps = 0

    def _opened(self, nodes: Ints, forbidden: Ints = NONE) -> State:
        state = open_state(self.problem, nodes, int(self.rng.integers(2**63)), ())
        now, usual = state.now, self.usual_costs
        now["strictness"], now["period"] = usual[0], len(state.counters)
        now["least_strict"], now["most_strict"] = usual[-1] / _RANGE, usual[0] * _RANGE
        now["bump"], now["decay"] = _BUMP, _DECAY
        forbid(state, forbidden)
        load(state)
        share_among(state, [kind for kind in fitting_kinds(self.problem) if kind in _KINDS])
        return state

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_window": None}  # it is mostly room to work in

    @property
    def satisfied(self) -> bool:
        """Whether there are enough solutions, and no cost to improve on."""
        return len(self.solutions) >= self.wanted and not len(self.model.costs)

    @property
    def choices(self) -> Bools:
        return self.problem.choices(self.state.variables["current"][:-1])

    def fork(self, seed: np.random.SeedSequence) -> Walk:
        """A walk that goes its own way from here."""
        twin = deepcopy(self)
        twin.rng, twin._jitters = np.random.default_rng(seed), []
        twin.state.now["random"] = twin.rng.integers(2**63)
        return twin

    def collect(self) -> tuple[list[Solution], tuple[int, Bools] | None]:
        """Since the last call: the cheapest solutions, and the miss that broke the fewest rows."""
        found = sorted(self.solutions.values(), key=lambda solution: solution.cost)
        # Some may differ in nothing that the program shows.
        found, nearest = found[: _SPARE * self.wanted - _SPARE + 1], self.nearest
        self.solutions, self.nearest = {}, None
        return found, nearest

    def step(self, sampler: WindowSampler, reads: int) -> tuple[list[int], int]:
        """One call to the sampler. Returns the spins of its windows, and its reads."""
        jitter, state = self._jitter(), self.state
        window = self._window = self._window or open_window(state, max(sampler.sizes))
        sizes = [min(size, max(round(self._fill * size), _FEWEST)) for size in sampler.sizes]
        offers = [self.offer(window, size, jitter, sampler.effort) for size in sizes]
        if not (offers := [offer for offer in offers if len(offer.jitter)]):
            return [], reads  # every move set off more flips than can be taken back
        best, reads = sampler.sample([offer.submodel for offer in offers], reads, self.rng)
        before = state.nodes["value"].copy()
        outcomes = [self._take(window, *pair, before) for pair in zip(offers, best, strict=True)]
        kept, foreseen = any(it for it, _ in outcomes), all(it for _, it in outcomes)
        self._note(confirmed=kept)
        window.caution *= _BOLDER
        self._fill = min(max(self._fill * (_FULLER if foreseen else _EMPTIER), 0.05), 1)
        state.now["met"] = state.now["wrong"]
        state.now["rise"] = _FIRST_RISE if state.now["best_wrong"] else _RISE
        state.now["fall"] = _FALL if foreseen or len(offers) > 1 else 1
        adapt(state)
        if state is not self._free and not state.now["wrong"]:
            self._jitters.clear()
        self._steps += 1
        if self._steps % 10 == 0:
            update_shares(state)
        return [len(offer.jitter) for offer in offers], reads

    def _jitter(self) -> float:
        """Random fields shake the walk as heat would, on any sampler. They fade, and come again."""
        if not self._jitters:
            rng = self.rng
            self._change_phase()
            first = rng.choice(self.usual_costs) * 10 ** rng.uniform(*_JITTER)
            self._jitters = (first * np.linspace(0.03, 1, rng.integers(*_COOLING))).tolist()
        return self._jitters.pop()

    def _change_phase(self) -> None:
        """Now and then, seek a solution without a costly gate of the best; oftener if that pays."""
        free, ended = self._free, self.state
        self.state = free
        if ended is not free:
            paid = not ended.now["wrong"] and ended.now["cost"] < free.now["best_cost"]
            self._eagerness = 1.0 if paid else self._eagerness * _LESS_EAGER
            if not paid:
                return
            self.state = self._free = free = self._opened(ended.variables["current"][:-1])
        if len(self._costly) and not free.now["best_wrong"] and self.rng.random() < self._eagerness:
            best = free.variables["best"][:-1]
            forbidden = choose_forbidden(self._opened(best), self._costly, self.rng)
            self.state = self._opened(best, forbidden) if len(forbidden) else free

    def offer(self, window: Window, size: int, jitter: float, effort: int) -> _Offer:
        """Up to `size` moves from the state, and their model."""
        state, now, rng = self.state, window.now, self.rng
        scatter, focus, chaining = rng.integers(3, size=3)
        now["scatter"], now["focus"] = _SCATTER[scatter], _FOCUS[focus]
        now["size"], now["effort"], now["chaining"] = size, effort * size, _CHAINING[chaining]
        now["compound"] = rng.random() < _COMPOUND
        state.now["temperature"] = self.usual_costs[0] * 10 ** rng.uniform(-1.5, 0)
        draw_moves(state, window)
        moves = window.moves[: now["moves"]]
        pairs, links = (it[: size * size] for it in (window.pairs, window.links["kind"]))
        pairs[:], links[:], window.order[: len(moves)] = 0, 0, np.argsort(moves["change"])
        couple(state, window)
        pairs, links = (it.reshape(size, size)[: len(moves), : len(moves)] for it in (pairs, links))
        clash, fields = links == CLASH, rng.logistic(0, jitter, len(moves))
        finest = min(self.usual_costs[-1], state.now["strictness"])
        submodel = Submodel(moves["change"] + fields, np.where(clash, 0, pairs), clash, finest)
        flips = window.flips[1 : now["flips"]]
        flips = flips[(flips["sign"] > 0) & (state.nodes["variable"][flips["node"]] >= 0)]
        return _Offer(submodel, fields, moves["kind"].copy(), flips["node"], flips["move"])

    def _take(self, window: Window, offer: _Offer, read: Spins, before: Bools) -> tuple[bool, bool]:
        """Whether the read's moves were kept, and whether the window foresaw what they come to."""
        state, taken = self.state, read > 0
        nodes, foretold = offer.nodes[taken[offer.moves]], offer.submodel.energy(taken)
        current = state.variables["current"][state.nodes["variable"][nodes]]
        if foretold == np.inf or not before[current].all():  # an earlier window has moved them
            return False, True
        state.scratch[: len(nodes)] = nodes
        if propose(state, len(nodes)) + offer.jitter @ taken <= 0:
            commit(state)
            np.add.at(state.kinds["gain"], offer.kinds[taken], 1)
            return True, True
        if foretold <= 0:
            rows = state.counters[overrun := state.broken[: state.now["broken"]]]
            overrun = overrun[(rows["sum"] < rows["low"]) | (rows["sum"] > rows["high"])]
            window.caution[overrun] = np.minimum(window.caution[overrun] + _WARY, 1)
        revert(state)
        return False, foretold > 0

    def _note(self, *, confirmed: bool) -> None:
        """A solution counts only where a read has ended."""
        wrong = int(self.state.now["wrong"])
        if wrong and (self.nearest is None or wrong < self.nearest[0]):
            self.nearest = wrong, self.choices
        if confirmed and not wrong:
            choices = self.choices
            if (key := np.packbits(choices).tobytes()) not in self.solutions:
                self.solutions[key] = Solution(choices, self._cost())
            self.solutions[key].reads += 1

    def _cost(self) -> Cost:
        if len(self.model.costs.constants) == 1:
            return (int(self.state.now["cost"]),)
        values = np.append(self.state.nodes["value"][:-1], True)
        nodes = truth(values, self.problem.variables.image)[np.newaxis]
        return tuple(self.evaluator.costs(nodes)[0].tolist())
