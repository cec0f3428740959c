"""The pieces of a model of Horn clauses."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qdl.arrays import Spins, groups
from qdl.encode.horn import HornModel
from qdl.encode.model import Model
from qdl.ground.atoms import AtomTable, Universe
from qdl.ground.clauses import NONE, Clauses
from qdl.ground.components import dependency_graph, strong_components
from qdl.ground.horn import HornProgram
from qdl.search.findings import Candidate
from qdl.search.pieces.cut import Pieces
from qdl.search.pieces.packing import Components
from qdl.syntax.program import Program
from qdl.syntax.terms import Predicate


class HornPieces(Pieces):
    """Cuts between strong components. A piece takes the atoms of earlier ones as facts."""

    model: HornModel

    def __init__(self, model: HornModel, limit: int) -> None:
        clauses = model.ground.clauses
        graph = dependency_graph(clauses.atom_count, *clauses.dependencies())
        label, feeds = strong_components(graph)
        two = clauses.select(clauses.right != NONE)
        joins = label[np.column_stack([two.head, two.left, two.right])]
        inner = (joins == joins[:, :1]).all(axis=1)
        sizes = np.bincount(np.concatenate([label, joins[inner, 0]]))
        sources, targets = (end.astype(np.int64) for end in feeds.nonzero())
        super().__init__(model, Components(sizes, sources, targets, joins[~inner]), label, limit)
        self._rules = groups(self.piece_of[clauses.head], len(self.members))

    def _clauses(self, piece: int) -> Clauses:
        atoms, rules = self.members[piece], self.model.ground.clauses.select(self._rules[piece])
        bodies = np.stack([rules.left, rules.right])
        own = (bodies != NONE) & (self.piece_of[bodies] == piece)
        possible = (own | (bodies == NONE) | (self.sampled[bodies] > 0)).all(axis=0)
        left, right = np.where(own, np.searchsorted(atoms, bodies), NONE)[:, possible]
        return Clauses.of(len(atoms), np.searchsorted(atoms, rules.head[possible]), left, right)

    def build(self, piece: int) -> Model:
        # A piece may travel to another machine, so its atoms go by number and leave their text.
        clauses = self._clauses(piece)
        numbers = Universe(tuple(range(clauses.atom_count)))
        atoms = AtomTable(numbers, {Predicate("atom", 1): np.arange(len(numbers)).reshape(-1, 1)})
        ground = HornProgram(Program(), AtomTable(numbers, {}), atoms, clauses)
        return HornModel.build(self.model.encoding, ground.program, ground)

    def spins(self) -> Spins:
        return self.model.spins(self.sampled > 0)

    def check(self, failed: int | None = None) -> Candidate:
        if failed is None:
            return super().check()
        # Later pieces never ran, and their rules would drown out the one that was violated.
        whole, inside, true = self.model.ground, self.piece_of == failed, self.sampled > 0
        facts = whole.facts | whole.atoms.select(true & ~inside)
        atoms = whole.atoms.select(inside)
        named = replace(whole, facts=facts, atoms=atoms, clauses=self._clauses(failed))
        return Candidate(true, named.check(true[inside]), None, self.spins())
