"""One grounding, from screened text to a file of aspif."""

from __future__ import annotations

import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from qdl.errors import Position, QdlWarning
from qdl.isolation import Exhausted, abort
from qdl.limits import Limits
from qdl.syntax.asp.listing import Listing

if TYPE_CHECKING:
    from clingo import Control

Signature = tuple[str, int, bool]
"""A name, an arity, and whether the predicate is free of classical negation."""

_POLL_SECONDS = 0.1


@dataclass(frozen=True)
class Job:
    """Everything that the grounder needs, and nothing that would take NumPy to unpickle."""

    listing: Listing
    """The program, less its `#include` statements and the `#show` statements for predicates."""
    constants: Mapping[str, str]
    facts: str
    literal_facts: Sequence[str]
    """Facts that mention a name which `#const` would replace if they were read as text."""
    shown: Mapping[Signature, Position] | None
    limits: Limits
    spool: Path


def run(job: Job) -> list[QdlWarning]:
    """Write the ground program to `job.spool`, and return clingo's messages.

    Its outputs come in three sections, each closed by an empty assumption: the shown terms, the
    shown atoms, and the hidden atoms, whose names serve explanations.
    """
    from clingo import Control
    from clingo.control import BackendType

    listing = job.listing
    with listing.reporting():
        options = [f"--const={name}={value}" for name, value in job.constants.items()]
        control = Control(options, logger=listing.log)
        control.enable_cleanup = False
        control.register_backend(BackendType.Aspif, str(job.spool), replace=True)
        with _counting_rules(job):
            listing.add_to(control)
            _add_facts(control, job)
            control.ground([("base", [])])
        signatures = control.symbolic_atoms.signatures
        shown = [s for s in signatures if job.shown is None or s in job.shown]
        _show(control, "shown", shown)
        _show(control, "hidden", [s for s in signatures if s not in set(shown)])
        control.solve()  # with the solver replaced, this only ends the file
    for signature, position in (job.shown or {}).items():
        if signature not in shown:
            message = f"no atoms over signature occur in program: {_spell(signature)}"
            listing.warnings.append(QdlWarning(message, position))
    return listing.warnings


def _add_facts(control: Control, job: Job) -> None:
    from clingo import parse_term

    control.add("base", [], f"#show.{job.facts}")
    if job.literal_facts:
        with control.backend() as backend:
            for fact in job.literal_facts:
                backend.add_rule([backend.add_atom(parse_term(fact))])


def _spell(signature: Signature) -> str:
    name, arity, positive = signature
    return f"{'' if positive else '-'}{name}/{arity}"


def _show(control: Control, part: str, signatures: Iterable[Signature]) -> None:
    with control.backend() as backend:
        backend.add_assume([])
    control.add(part, [], "".join(f"#show {_spell(signature)}." for signature in signatures))
    control.ground([(part, [])])


@contextmanager
def _counting_rules(job: Job) -> Iterator[None]:
    """Abort once the growing file holds more rules than the limit allows."""
    done = threading.Event()
    limit = job.limits.max_ground_rules

    def count() -> None:
        lines = 0
        with job.spool.open("rb") as file:
            while not done.wait(_POLL_SECONDS):
                lines += file.read().count(b"\n1 ")
                if lines > limit:
                    abort(too_many_rules(limit))
                    return

    counter = threading.Thread(target=count, daemon=True)
    counter.start()
    try:
        yield
    finally:
        done.set()
        counter.join()


def too_many_rules(limit: int) -> Exhausted:
    return Exhausted(f"grounding exceeds the limit of {limit:,} rules (--max-ground-rules)")
