"""The limits that keep a grounding from exhausting the machine."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Limits:
    """Each field has a flag of the same name, such as `--max-ground-rules`."""

    max_ground_rules: int = 20_000_000
    """The most rule instances that a grounding may build."""
    max_atoms: int = 20_000_000
    """The most ground atoms that a grounding or an evaluation may hold."""
    max_ground_seconds: float = 45.0
    """The time that clingo's grounder may take."""
    max_ground_memory: int = 3_000
    """The megabytes that clingo's grounder may take."""


DEFAULT_LIMITS = Limits()
