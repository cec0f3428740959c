"""The proofs that Lean replays for a program with choices."""

from __future__ import annotations

from dataclasses import dataclass

from qdl.encode.completion import CompletionModel
from qdl.errors import QdlError


@dataclass(frozen=True)
class Hints:
    numbers: list[int]
    unproved: list[str]


def find_hints(model: CompletionModel) -> Hints:
    raise QdlError("cannot certify the model of a program with choices; --answer certifies answers")
