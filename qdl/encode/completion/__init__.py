"""The `completion` encoding: a constraint model as penalties on spins.

constraint model -> demands and costs (`demands`, `objective`) -> ranks (`loops`) -> demands on
spins (`lowering`) -> `intervals` -> weights and slack (`assemble`) -> `energy`. `encoder` runs
these steps. Positive Datalog takes the last three, from a network of its own (`horn`).
"""

from __future__ import annotations

from qdl.encode.completion.choice_model import ChoiceModel
from qdl.encode.completion.decoding import Decoding
from qdl.encode.completion.encoder import Encoding, encode_constraints
from qdl.encode.completion.horn import horn_energy
from qdl.encode.completion.model import CompletionModel
from qdl.ground.horn import HornProgram

__all__ = [
    "ChoiceModel",
    "CompletionModel",
    "Encoding",
    "encode_completion",
    "encode_constraints",
]


def encode_completion(ground: HornProgram) -> CompletionModel:
    """The model of positive Datalog whose one ground state is its least model."""
    energy, _ = horn_energy(ground.clauses)
    decoding = Decoding.direct(energy.size - energy.slack, ground.atom_count)
    return CompletionModel(ground, energy, decoding)
