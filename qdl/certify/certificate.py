"""A claim about one model, whatever kind of program it encodes."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence

from qdl.formats.witness.compiled import Checker


class Certificate(ABC):
    """A claim with its hints. Nothing is checked yet: a wrong model gives one that Lean rejects."""

    claim: str
    """What holds if every check passes."""
    proves: list[str]
    """The same by the names of its parts: `sound`, `faithful`, `model` and `answer`."""
    status = "certified"
    """The verdict if every check passes. For a tuned model it is `faithful` or `sound`."""
    library: str
    """The Lean module that its witness imports."""
    least_model_atoms: int | None = None

    @abstractmethod
    def size(self, limit: int) -> int:
        """The measure that the kernel's time and memory follow. Past `limit`, a `LimitError`."""

    @abstractmethod
    def to_lean(self) -> str:
        """The witness: a Lean file that ends in the theorem `certified`."""

    @abstractmethod
    def refuted_by(self, checker: Checker) -> list[str]:
        """The checks that the compiled checker finds false."""

    @abstractmethod
    def reason(self, failed: Sequence[str]) -> str:
        """What the failure of these checks means."""


class Rejection(Exception):
    """A file differs from what is to be certified, so that Lean need not be asked."""

    def __init__(self, check: str, reason: str) -> None:
        super().__init__(reason)
        self.check = check
