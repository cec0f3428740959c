"""Cutting a compiled model into pieces, and each piece as a model of its own."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from qdl.arrays import Ints, Spins, groups
from qdl.encode.model import Model
from qdl.errors import LimitError
from qdl.search.findings import Candidate
from qdl.search.pieces.packing import Components, pack


class ComponentTooLarge(LimitError):
    """A part that cannot be cut has more spins than a piece may."""


class Pieces(ABC):
    """The pieces of a model, and the whole model's spins as far as they have been sampled."""

    def __init__(self, model: Model, components: Components, label: Ints, limit: int) -> None:
        """`label` gives the component of each of the first spins; the others go with them."""
        largest = int(components.sizes.argmax())
        if components.sizes[largest] > limit:
            raise ComponentTooLarge(
                f"the component of {model.label(int(np.argmax(label == largest)))} has "
                f"{components.sizes[largest]:,} spins that depend on one another, so it cannot be "
                f"cut into pieces of at most {limit:,}; allow larger ones (--max-spins, "
                "--topology), or try fewer facts"
            )
        self.model = model
        self.largest = int(components.sizes[largest])
        self.packing = pack(components, limit)
        self.piece_of = self.packing.piece[label]
        self.members = groups(self.piece_of, len(self.packing.wave))
        self.sampled: Spins = np.full(len(label), -1, np.int8)

    @abstractmethod
    def build(self, piece: int) -> Model:
        """One piece, once the earlier waves are in. Its first spins are its `members`."""

    def take(self, piece: int, spins: Spins) -> None:
        self.sampled[self.members[piece]] = spins[: len(self.members[piece])]

    def spins(self) -> Spins:
        return self.sampled

    def check(self, failed: int | None = None) -> Candidate:
        """The checker's word on the whole; `failed` is a piece whose own checker rejected it."""
        spins = self.spins()
        true = self.model.truth(spins[np.newaxis])[0]
        return Candidate(true, self.model.ground.check(true), None, spins)
