"""Whether each spin that a model labels with an atom stands for that atom."""

from __future__ import annotations

import numpy as np

from qdl.arrays import marks
from qdl.certify.certificate import Rejection
from qdl.encode.completion.decoding import Decoding
from qdl.ground.program import GroundProgram
from qdl.model.literals import literal_of, node_of


def require_true_labels(program: GroundProgram, decoding: Decoding) -> None:
    """A label must decode to its very spin, or be an atom of a loop, which the proof checks."""
    atoms = decoding.atoms[decoding.spin_atoms]
    wrong = atoms != literal_of(np.arange(len(atoms)) + 1)
    read = marks(1 + decoding.spins + len(decoding.gates), node_of(decoding.atoms))
    wrong[decoding.computed_spins] = read[decoding.computed_spins + 1]
    if wrong.any():
        raise mislabelled(program, decoding, int(wrong.argmax()))


def mislabelled(program: GroundProgram, decoding: Decoding, spin: int) -> Rejection:
    label = program.label(int(decoding.spin_atoms[spin]))
    return Rejection("labels", f"the model calls spin {spin} {label}, and it is not that atom")
