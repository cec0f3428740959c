"""One grounding, from screened text to a file of aspif."""

from __future__ import annotations

import re
import threading
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from qdl.errors import LimitError, Position, QdlWarning
from qdl.ground.gringo.marks import Marks, ground_marked
from qdl.ground.gringo.overflow import require_no_wrap
from qdl.isolation import Exhausted, abort
from qdl.limits import Limits
from qdl.syntax.asp.listing import Listing
from qdl.syntax.asp.outline import Outline, statements_of

if TYPE_CHECKING:
    from clingo import Control

Signature = tuple[str, int, bool]
"""A name, an arity, and whether the predicate is free of classical negation."""

_POLL_SECONDS = 0.1
_FORECAST_AFTER_SECONDS = 1.0
_FORECAST_CPU_SECONDS = 2.0
_FORECAST_MOST_TEXT = 5_000_000
_FORECAST_MOST_RULES = 3_000
_NO_RULES = ("#const", "#defined", "#program", "#include")
_SETTLED_OUTPUT = re.compile(rb"^(4 \d+ (.*)) 0(?=\r?$)", re.MULTILINE)


@dataclass(frozen=True)
class Job:
    """Everything that the grounder needs, and nothing that would take NumPy to unpickle."""

    outlines: Sequence[Outline]
    listing: Listing
    """The program, less its `#include` statements and the `#show` statements for predicates."""
    facts: str
    literal_facts: Sequence[str]
    """Facts that mention a name which `#const` would replace if they were read as text."""
    shown: Mapping[Signature, Position] | None
    may_wrap: bool
    """Whether the text guards its own arithmetic."""
    keep_facts: bool
    """Whether settled atoms stay in the rules that use them, for `explain`."""
    limits: Limits
    spool: Path
    marks: Marks | None = None
    """Set to add a marked copy of each ground rule."""


def run(job: Job) -> tuple[int, list[QdlWarning]]:
    """Write the ground program to `job.spool`; return its length, and clingo's messages.

    Its outputs come in three sections, parted by empty assumptions: the shown terms, the shown
    atoms, and the hidden atoms, whose names serve explanations.
    """
    from clingo import Control
    from clingo.control import BackendType

    listing = job.listing
    with listing.reporting():
        control = Control(["--keep-facts"] * job.keep_facts, logger=listing.log)
        control.enable_cleanup = False
        control.register_backend(BackendType.Aspif, str(job.spool), replace=True)
        with _watched(job):
            listing.add_to(control)
            _add_facts(control, job)
            control.ground([("base", [])])
            if job.marks:
                ground_marked(control, list(statements_of(job.outlines)), job.marks)
        signatures = set(control.symbolic_atoms.signatures)
        shown = signatures if job.shown is None else signatures & job.shown.keys()
        _show(control, "shown", shown)
        _show(control, "hidden", signatures - shown)
        control.solve()  # with the solver replaced, this only ends the step
    warnings, length = listing.warnings.copy(), job.spool.stat().st_size
    for signature, position in (job.shown or {}).items():
        if signature not in signatures:
            message = f"no atoms over signature occur in program: {_spell(signature)}"
            warnings.append(QdlWarning(message, position))
    if not (job.may_wrap or job.marks):
        require_no_wrap(control, list(statements_of(job.outlines)), job.spool)
    if job.keep_facts:
        length = _name_facts(control, job.spool, length)
    return length, warnings


def _name_facts(control: Control, spool: Path, length: int) -> int:
    """clingo shows a fact under no condition. Tie it to its atom, and return the new length."""
    atoms = {str(a.symbol).encode(): a.literal for a in control.symbolic_atoms if a.is_fact}

    def tie(output: re.Match[bytes]) -> bytes:
        return b"%b 1 %d" % (output[1], atom) if (atom := atoms.get(output[2])) else output[0]

    return spool.write_bytes(_SETTLED_OUTPUT.sub(tie, spool.read_bytes()[:length]))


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
    control.add(part, [], "".join(f"#show {_spell(found)}." for found in sorted(signatures)))
    control.ground([(part, [])])


@contextmanager
def _watched(job: Job) -> Iterator[None]:
    """Abort once the growing file holds too many rules, or once it is clear that it will."""
    done = threading.Event()
    limit = job.limits.max_ground_rules

    def count() -> None:
        rules = 0
        with job.spool.open("rb") as file:
            while rules <= limit:
                if done.wait(_POLL_SECONDS):
                    return
                rules += file.read().count(b"\n1 ")
        abort(too_many_rules(limit))

    def foresee() -> None:
        if not (job.marks or done.wait(_FORECAST_AFTER_SECONDS)):
            try:
                with suppress(RuntimeError, TimeoutError):  # the grounding proper reports errors
                    _forecast(job, done)
            except LimitError as refusal:
                if not done.is_set():
                    abort(refusal)

    threads = [threading.Thread(target=target, daemon=True) for target in (count, foresee)]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        done.set()
        for thread in threads:
            thread.join(_POLL_SECONDS)


def _forecast(job: Job, done: threading.Event) -> None:
    from clingo import Control

    from qdl.ground.gringo.forecast import Forecast

    statements = [s for s in statements_of(job.outlines) if not s.mask.startswith(_NO_RULES)]
    length = sum(map(len, [job.facts, *job.listing.codes]))
    if length > _FORECAST_MOST_TEXT or len(statements) > _FORECAST_MOST_RULES:
        return
    deadline = time.thread_time() + _FORECAST_CPU_SECONDS

    def checkpoint() -> None:
        if done.is_set() or time.thread_time() > deadline:
            raise TimeoutError

    control = Control(["--warn=none"], logger=lambda code, text: None)
    facts = (
        outline.without(s for s in outline.statements if not s.mask.startswith("#const"))
        for outline in job.outlines
    )
    control.add("base", [], "\n".join(facts))
    _add_facts(control, job)
    control.ground([("base", [])])
    Forecast(control, job.limits, checkpoint).run(statements)


def too_many_rules(limit: int) -> Exhausted:
    return Exhausted(f"grounding exceeds the limit of {limit:,} rules (--max-ground-rules)")
