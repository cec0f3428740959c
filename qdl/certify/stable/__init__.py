"""The hints with which Lean certifies the model of a program with choices.

Lean's checker knows no rewrite and no gadget. It wants a proof from the rows to the rules
(`forward`), and one from the rules to the rows (`backward`). Both retrace presolve (`replay`).
Nothing here is trusted: a wrong hint can only make a check fail.
"""

from __future__ import annotations

import gc
from dataclasses import dataclass

from qdl.certify.stable.backward import Backward
from qdl.certify.stable.forward import Forward
from qdl.certify.stable.logic.writing import listed, signed
from qdl.certify.stable.subject import Subject, levels_of
from qdl.encode.completion import CompletionModel

__all__ = ["Hints", "find_hints"]


@dataclass(frozen=True)
class Hints:
    numbers: list[int]
    """What `Hints.ofNumbers` parses."""
    unproved: list[str]
    """The rewrites and gadgets for which no proof was found; "" stands for any other step."""


def find_hints(model: CompletionModel) -> Hints:
    """Hints for any model of a program with choices. For a wrong model, Lean rejects them."""
    # Millions of facts stay alive to the end, and the collector would visit them over and over.
    collecting = gc.isenabled()
    gc.disable()
    try:
        return _hints(Subject(model))
    finally:
        if collecting:
            gc.enable()


def _hints(subject: Subject) -> Hints:
    forward, ahead = Forward(subject).direction()
    backward = Backward(subject)
    numbers = [subject.spins, signed(subject.floor), len(subject.charges)]
    for charge in subject.charges:
        numbers += charge.weight, charge.first, charge.second
    direction, behind = backward.direction()
    numbers += [subject.span, *listed([signed(low) for low in backward.lows])]
    numbers += listed([0] * (1 + subject.spins) + levels_of(subject.decoding.loops))
    numbers += [int(subject.exact), *forward, *direction, *backward.witness()]
    return Hints(numbers, list(dict.fromkeys(ahead + behind)))
