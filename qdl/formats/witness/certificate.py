"""What `qdl certify` needs of a claim about one model, whatever kind of program it encodes."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass


@dataclass(frozen=True, eq=False)
class Certificate:
    """A claim with its hints. Nothing is checked yet: a wrong model gives one that Lean rejects."""

    claim: str
    """What holds if every check passes."""
    checks: Mapping[str, str]
    """Each check's name, and what its failure means."""
    command: str
    """The compiled checker's command."""
    documents: Callable[[], Sequence[str]]
    """The JSON texts that the command reads."""
