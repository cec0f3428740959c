"""The `completion` encoding: an atom is true exactly when one of its bodies is.

program -> circuit (`clark`, `horn`) -> simpler circuit (`simplify`) -> demands on spins
(`objective`, `lowering`, `waivers`) -> intervals (`intervals`, `weights`) -> `energy`
"""

from __future__ import annotations

from qdl.encode.completion.assemble import assemble
from qdl.encode.completion.clark import complete
from qdl.encode.completion.horn import complete_horn, fit_four_bits
from qdl.encode.completion.model import CompletionModel
from qdl.encode.completion.simplify import simplify
from qdl.ground.asp import StableProgram
from qdl.ground.horn import HornProgram

__all__ = ["CompletionModel", "encode_completion"]


def encode_completion(ground: StableProgram | HornProgram) -> CompletionModel:
    """The model whose ground states decode to the optimal stable models of `ground`."""
    if isinstance(ground, HornProgram):
        energy, decoding = assemble(complete_horn(ground.clauses), levels=1)
        return CompletionModel(ground, fit_four_bits(energy), decoding)
    circuit = simplify(complete(ground))
    chosen = ground.rules.heads[ground.rules.choice]
    energy, decoding = assemble(circuit, len(ground.objective.priorities) + 1, chosen)
    return CompletionModel(ground, energy, decoding)
