"""The compiled model: an Ising model, the ground program that it encodes, and decoding."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from qdl.arrays import Bools, Floats, Ints, Spins
from qdl.encode.ising import Ising, range_bits
from qdl.errors import QdlError, Remark, warn
from qdl.ground.program import Answer, GroundProgram

if TYPE_CHECKING:
    import dimod

    from qdl.encode.completion.energy import Energy
    from qdl.model.constraints import ConstraintModel

Sample = Mapping[Any, Any] | Sequence[Any] | np.ndarray[Any, Any]


@dataclass(frozen=True)
class Stats:
    """The size of a compiled model."""

    encoding: str
    atoms: int
    """Spins that stand for atoms."""
    ancillas: int
    spins: int
    couplers: int
    max_degree: int
    ground_rules: int
    weight: int | float
    """The largest weight of a gate or a penalty."""
    range_bits: float
    """The binary logarithm of the largest coefficient over the smallest that is not zero."""
    penalties: str
    """`proved` or `tuned`."""


class Model(ABC):
    """A compiled program. Spins are labelled `0..n-1`, atom spins first; +1 is true."""

    encoding: str
    ground: GroundProgram
    ising: Ising
    """The coefficients. They may be built on first use, and may then raise a `LimitError`."""
    tuned = False
    """Whether its penalties were tuned, so that a ground state need not be an answer."""
    warnings: Sequence[Remark] = ()
    """Those of `qdl.compile`, which each result repeats."""

    @property
    def size(self) -> int:
        """The number of spins."""
        return self.ising.size

    @property
    def constraints(self) -> ConstraintModel | None:
        """The presolved constraint model of a program with choices; `None` for positive Datalog."""
        return None

    @property
    @abstractmethod
    def spin_atoms(self) -> Ints:
        """The side table: the atom of `ground` that each atom spin stands for."""

    @property
    @abstractmethod
    def weight(self) -> int | float:
        """The largest weight of a gate or a penalty."""

    @property
    def threshold(self) -> float | None:
        """A ground energy above this proves that there is no answer; `None` if there always is."""
        return None

    @property
    def penalties(self) -> Energy | None:
        """The energy as penalties on linear forms, if it was built from such."""
        return None

    @abstractmethod
    def truth(self, reads: Spins) -> Bools:
        """From spins, of shape (reads, spins), to the atoms of `ground`: (reads, atoms)."""

    @abstractmethod
    def answer_energy(self, true: Bools) -> float:
        """The energy of the best state that spells an answer, given as the atoms of `ground`."""

    def energies(self, reads: Spins) -> Floats:
        """The energy of each row of a (reads, spins) array."""
        return self.ising.energies(reads)

    def degrees(self) -> Ints:
        """The number of couplers at each spin."""
        return self.ising.degrees()

    def range_bits(self) -> float:
        return range_bits(self.ising.fields, self.ising.couplings)

    def coupled_pairs(self) -> tuple[Ints, Ints]:
        """Every pair of spins that some choice of weights couples, for embedding once."""
        return self.ising.lower, self.ising.upper

    @cached_property
    def bqm(self) -> dimod.BinaryQuadraticModel:
        """The model for Ocean's tools."""
        return self.ising.to_bqm()

    def warn_if_edited(self) -> None:
        """`bqm` is a copy of the coefficients, so a change to it counts for nothing else."""
        if "bqm" in vars(self) and self.bqm.spin != self.ising.to_bqm():
            warn(
                "model.bqm was changed, but QDL goes by the program and ignores that change; "
                "sample the changed copy yourself, and pass its samples to model.decode"
            )

    @cached_property
    def stats(self) -> Stats:
        atoms, degrees = len(self.spin_atoms), self.degrees()
        return Stats(
            encoding=self.encoding,
            atoms=atoms,
            ancillas=self.size - atoms,
            spins=self.size,
            couplers=int(degrees.sum()) // 2,
            max_degree=int(degrees.max(initial=0)),
            ground_rules=self.ground.rule_count,
            weight=self.weight,
            range_bits=round(self.range_bits(), 1),
            penalties="tuned" if self.tuned else "proved",
        )

    def label(self, spin: int) -> str:
        """The atom that a spin stands for, or `ancilla`."""
        atoms = self.spin_atoms
        return self.ground.label(int(atoms[spin])) if spin < len(atoms) else "ancilla"

    def decode(self, sample: Sample) -> Answer:
        """The shown atoms that one sample makes true, unchecked. Spins or bits, by label."""
        size = self.size
        try:
            values = np.array([sample[spin] for spin in range(size)])
        except (KeyError, IndexError, TypeError, ValueError):
            raise QdlError(f"a sample needs a value for each spin from 0 to {size - 1}") from None
        if values.shape != (size,) or not np.isin(values, (-1, 0, 1)).all():
            raise QdlError("a sample holds spins (+1 and -1) or bits (1 and 0), one for each spin")
        spins = np.where(values > 0, 1, -1).astype(np.int8)
        return self.ground.answer(self.truth(spins[np.newaxis])[0])

    def __repr__(self) -> str:
        stats = self.stats
        return f"<qdl.Model: {stats.encoding}, {stats.spins} spins, {stats.couplers} couplers>"
