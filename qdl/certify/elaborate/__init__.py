"""The elaborator: from a model's recorded proof to the hints that Lean checks.

Like Lean's checker, it knows no rewrite and no gadget, and it compiles nothing. It runs the steps
of each direction (`interpreter`), and then proves that direction's goals (`forward`, `backward`).
Nothing here is trusted: a wrong hint can only make a check fail.
"""

from __future__ import annotations

import gc
from dataclasses import dataclass

from qdl.certify.elaborate.backward import Backward
from qdl.certify.elaborate.forward import forward
from qdl.certify.elaborate.logic.writing import listed, signed
from qdl.certify.elaborate.subject import Subject, levels_of
from qdl.certify.elaborate.weights import weight_hints
from qdl.encode.completion import CompletionModel
from qdl.executors.clock import Clock
from qdl.model.proof.steps import Proof

__all__ = ["Hints", "elaborate"]


@dataclass(frozen=True)
class Hints:
    numbers: list[int]
    """What `Hints.ofNumbers` parses."""
    unproved: list[str]
    """What made the claims for which no proof was found; "" stands for any other step."""


def elaborate(model: CompletionModel, proof: Proof, clock: Clock) -> Hints:
    """Hints for any model and proof; for wrong ones, Lean rejects them. May raise `Stopped`."""
    # Millions of facts stay alive to the end, and the collector would visit them over and over.
    collecting = gc.isenabled()
    gc.disable()
    try:
        return _hints(Subject(model, proof, clock))
    finally:
        if collecting:
            gc.enable()


def _hints(subject: Subject) -> Hints:
    backward, spins = Backward(subject), subject.decoding.spins
    behind, gaps = backward.direction()
    ahead, more_gaps = forward(subject)
    numbers = [spins, signed(subject.floor), len(subject.charges)]
    numbers += [number for charge in subject.charges for number in charge]
    numbers += [subject.energy.span, *listed([signed(low) for low in backward.lows])]
    numbers += listed([0] * (1 + spins) + levels_of(subject.decoding.loops))
    numbers += [int(subject.proof.exact), *ahead, *behind, *backward.witness()]
    numbers += weight_hints(subject)
    return Hints(numbers, list(dict.fromkeys(more_gaps + gaps)))
