"""The `completion` encoding: a constraint model as penalties on spins.

constraint model -> demands and costs (`demands`, `objective`) -> ranks (`loops`) -> demands on
spins (`lowering`) -> `intervals` -> weights and slack (`assemble`) -> `energy`. `encoder` runs
these steps. Positive Datalog takes the last three, from a network of its own (`horn`).
"""

from __future__ import annotations

from qdl.encode.completion.choice_model import ChoiceModel
from qdl.encode.completion.decoding import Decoding
from qdl.encode.completion.encoder import GADGETS, Encoding, encode_constraints
from qdl.encode.completion.horn import horn_energy
from qdl.encode.completion.model import CompletionModel
from qdl.ground.asp import StableProgram
from qdl.ground.horn import HornProgram

__all__ = [
    "GADGETS",
    "ChoiceModel",
    "CompletionModel",
    "Encoding",
    "encode_completion",
    "encode_constraints",
]


def encode_completion(
    ground: StableProgram | HornProgram, without: tuple[str, ...] = ()
) -> CompletionModel:
    """The model whose ground states decode to the optimal stable models of `ground`."""
    if isinstance(ground, StableProgram):
        return ChoiceModel(ground, without)
    energy, _ = horn_energy(ground.clauses)
    decoding = Decoding.direct(energy.size - energy.slack, ground.atom_count)
    return CompletionModel(ground, energy, decoding)
