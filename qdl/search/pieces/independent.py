"""The independent parts of a completion model: sets of spins that share no penalty."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from qdl.arrays import Bools, Ints, groups, ranges
from qdl.encode.completion import CompletionModel
from qdl.encode.completion.decoding import Decoding
from qdl.encode.completion.energy import Energy
from qdl.encode.model import Model
from qdl.encode.tuning.model import TunedModel
from qdl.ground.components import dependency_graph, weak_components
from qdl.ground.program import Answer, GroundProgram, Verdict
from qdl.search.pieces.cut import Pieces
from qdl.search.pieces.packing import Components

_NOTHING = np.zeros(0, np.int64)


class IndependentParts(Pieces):
    """A choice in one part could undo the best choice in another, so nothing else is cut."""

    model: CompletionModel

    def __init__(self, model: CompletionModel, limit: int) -> None:
        energy = model.energy
        rows = np.flatnonzero(energy.sizes)
        firsts = energy.spins[energy.starts[rows]]
        shared = dependency_graph(energy.size, np.repeat(firsts, energy.sizes[rows]), energy.spins)
        label = weak_components(shared)
        components = Components(np.bincount(label), _NOTHING, _NOTHING, _NOTHING.reshape(0, 3))
        super().__init__(model, components, label, limit)
        self._rows = [rows[group] for group in groups(self.piece_of[firsts], len(self.members))]

    def build(self, piece: int) -> Model:
        energy = _restrict(self.model.energy, self.members[piece], self._rows[piece])
        cuts = np.zeros((2, len(self.model.energy)), np.int64)
        if isinstance(self.model, TunedModel):
            cuts[:, self.model.energy.hard] = self.model.tuning.below, self.model.tuning.above
        as_read = Decoding.direct(energy.size, energy.size)
        part = CompletionModel(_Penalties(energy, cuts[:, self._rows[piece]]), energy, as_read)
        part.tuned = self.model.tuned
        return part


def _restrict(energy: Energy, spins: Ints, rows: Ints) -> Energy:
    terms = ranges(energy.starts[rows], energy.sizes[rows])
    return replace(
        energy,
        size=len(spins),
        slack=int((spins >= energy.size - energy.slack).sum()),
        starts=np.concatenate([[0], np.cumsum(energy.sizes[rows])]),
        spins=np.searchsorted(spins, energy.spins[terms]),
        coefficients=energy.coefficients[terms],
        constants=energy.constants[rows],
        square=energy.square[rows],
        weights=energy.weights[rows],
        levels=energy.levels[rows],
        multipliers=None if energy.multipliers is None else energy.multipliers[rows],
    )


@dataclass(frozen=True, eq=False)
class _Penalties(GroundProgram):
    """Picks a part's cheapest read among those that break no constraint. Its atoms are the spins.

    The program's own checker has the last word, on all parts together.
    """

    energy: Energy
    cuts: Ints
    """How many values tuning took from each end of each row. An answer may still have them."""

    @property
    def atom_count(self) -> int:
        return self.energy.size

    @property
    def rule_count(self) -> int:
        return len(self.energy.constants)

    @property
    def settled_count(self) -> int:
        return 0

    @property
    def has_objective(self) -> bool:
        return not self.energy.hard.all()

    def spell(self, atom: int) -> str:
        return f"spin {atom}"

    def violations(self, true: Bools) -> int:
        energy = self.energy
        excess = energy.excess(true[np.newaxis].astype(np.int8))[0] * energy.hard
        return int(np.count_nonzero((excess < -self.cuts[0]) | (excess > self.cuts[1])))

    def check(self, true: Bools) -> Verdict:
        energy = self.energy
        values = energy.forms @ true.astype(np.int64) + energy.constants
        penalties = np.where(energy.square, values**2, values * (values - 1) // 2)
        return Verdict(
            not self.violations(true), (int(penalties @ (energy.weights * ~energy.hard)),)
        )

    def answer(self, true: Bools) -> Answer:
        return ()
