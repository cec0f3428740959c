"""Why a run has no answer, in the rules as they were written.

All of this happens once the status is settled. It never changes the status, and no answer comes
of it, so the classical solvers that narrow a conflict down take no part in any search.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from qdl.arrays import Bools
from qdl.choices import TIME_LIMIT
from qdl.errors import QdlError
from qdl.executors.clock import Clock
from qdl.ground.origins import Culprit
from qdl.ground.program import GroundProgram
from qdl.search.result import Interrupted, Result, Violation

if TYPE_CHECKING:
    from qdl.ground.asp import StableProgram

_LEAST_SECONDS = 3.0  # for finding the rules' places, even if the search has used up the limit
_PATIENCE = 20.0  # seconds for shrinking a conflict, or ten times what it took to prove
_LISTED = 10
_WIDTH = 300


def with_violations(result: Result, ground: GroundProgram, miss: Bools, clock: Clock) -> Result:
    """An `unknown` result, with the rules that its nearest miss breaks."""
    seconds = max(min(clock.left, TIME_LIMIT), _LEAST_SECONDS)
    with _keeping(result):
        culprits = _merged(ground.broken_rules(miss, seconds))
    if not culprits:
        return result
    violated = [
        Violation(position=str(it.position), count=it.count, rule=it.text, values=list(it.values))
        for it in culprits
        if it.position
    ]
    these = "this rule" if len(culprits) == 1 else "these rules"
    return result.updated(violated=violated, reason=f"it violates {these}:{_listing(culprits)}")


def with_conflict(result: Result, ground: GroundProgram, clock: Clock) -> Result:
    """An `unsatisfiable` result, with a few rules that cannot hold together."""
    from qdl.ground.asp import StableProgram
    from qdl.ground.asp.conflict import find_conflict

    if not isinstance(ground, StableProgram):
        return result
    seconds = min(clock.left, max(_PATIENCE, 10 * clock.elapsed))
    with _keeping(result):
        conflict = find_conflict(ground, seconds, _refutes, max(seconds, _LEAST_SECONDS))
    reason, culprits = result.reason, _merged(conflict.culprits)
    if culprits:
        reason = (
            "this rule cannot hold" if len(culprits) == 1 else "these rules cannot all hold at once"
        )
        doubt = "" if conflict.minimal else " (time ran out to see whether fewer conflict)"
        reason += f"{doubt}:{_listing(culprits)}"
    reason += "".join(f"\nNote that {file} has no rows." for file in ground.empty_files)
    return result.updated(conflict=[str(it.position) for it in culprits], reason=reason)


@contextmanager
def _keeping(result: Result) -> Iterator[None]:
    """Ctrl-C gives up the explanation, and keeps the status."""
    try:
        yield
    except KeyboardInterrupt:
        raise Interrupted(result) from None


def _merged(culprits: Sequence[Culprit]) -> list[Culprit]:
    """One for each written rule, which its alternatives or several heads may have multiplied."""
    merged: dict[str, Culprit] = {}
    for it in culprits:
        if earlier := merged.get(key := str(it.position or it.text)):
            it = replace(earlier, count=earlier.count + it.count, values=earlier.values + it.values)
        merged[key] = it
    return list(merged.values())


def _listing(culprits: Sequence[Culprit]) -> str:
    lines = []
    for culprit in culprits[:_LISTED]:
        place = f"{culprit.position}: " if culprit.position else ""
        lines.append(f"  {place}{_printable(culprit.text)}")
        if instances := culprit.instances():
            lines.append(f"    with {_printable(instances)}")
    if len(culprits) > _LISTED:
        lines.append(f"  and {len(culprits) - _LISTED:,} more, which --json lists")
    return "".join(f"\n{line}" for line in lines)


def _printable(text: str) -> str:
    cut = text if len(text) <= _WIDTH else f"{text[:_WIDTH]} ..."
    return "".join(char if char.isprintable() else " " for char in cut)


def _refutes(program: StableProgram, seconds: float) -> bool | None:
    """Ask HiGHS, which sees at once that 21 pigeons do not fit in 20 holes."""
    from qdl.executors.child import Child

    bare = replace(program, statements=())
    with suppress(QdlError), closing(Child[bool]("HiGHS", _decide, bare)) as child:
        return next(iter(list(child.reports(Clock.of(seconds)))), None)
    return None


def _decide(report: Callable[[bool], None], program: StableProgram) -> None:
    from qdl.arrays import NONE
    from qdl.presolve import constrain
    from qdl.search.exact.enumeration import enumerate_best, is_small
    from qdl.search.exact.integer import best_solutions

    model = constrain(program)
    solver = enumerate_best if is_small(model) else best_solutions
    solver(lambda found: report(found.choices is None), model, NONE, 1)
