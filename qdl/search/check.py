"""`qdl.check`: whether a plan that came from outside is an answer, and at what cost."""

from __future__ import annotations

from typing import Unpack

from qdl.arrays import Bools
from qdl.choices import TIME_LIMIT
from qdl.encode.model import Model
from qdl.errors import QdlError, listening, plural, remarks_so_far, require_time_limit, warn
from qdl.executors.clock import Clock
from qdl.ground.asp.solver import Search
from qdl.plans.completing import nearest_completion
from qdl.plans.faults import Fault, fault_listing, find_faults
from qdl.plans.files import PlanFile
from qdl.plans.reading import Plan, read_plan
from qdl.plans.shown import Shown
from qdl.search.completion import cheapest_completion
from qdl.search.findings import Candidate
from qdl.search.outcome import Outcome
from qdl.search.result import CompletedBy, PlanRow, Result, Violation
from qdl.tables.read.options import Reading, ReadingOptions

_LEAST_SECONDS = 3.0  # for explaining a rejection, even if the time is up


@listening()
def check(
    model: Model,
    answer: object,
    *,
    time_limit: float = TIME_LIMIT,
    **reading: Unpack[ReadingOptions],
) -> Result:
    """Accept a plan as `verified`, with its cost; or reject it, with the rules that it breaks.

    `answer` is the path of a report or of tables as `--output` writes them, a `Result`, its atoms,
    or a mapping from a predicate's name to rows. The atoms that it does not show are completed at
    the least cost, within `time_limit` seconds. The other keywords say how to read its tables.
    """
    if not isinstance(model, Model):
        raise QdlError(f"check takes a model from qdl.compile, not a {type(model).__name__}")
    require_time_limit(time_limit)
    file = answer if isinstance(answer, PlanFile) else PlanFile(answer, Reading(**reading))
    plan = read_plan(file, Shown.of(model.ground))
    if plan.unknown:
        raise plan.unknown[0]
    clock = Clock.of(time_limit)
    search = Search(None, True, False) if plan.impossible else cheapest_completion(plan, clock)
    completed_by: CompletedBy = "search" if search.guessed else "rules"
    if not search.finished:
        completed_by = "unfinished search"
    if search.best is not None:
        if not search.finished:
            warn(
                "time ran out in the search for the atoms that the plan does not show, so it may "
                "cost less than this; raise --time-limit"
            )
        result = _accepted(model, plan, search.best)
    elif search.finished:
        result = _rejected(plan, max(clock.left, _LEAST_SECONDS))
    else:
        reason = "time ran out before the atoms that the plan does not show were found"
        result = Result(status="unknown", reason=f"{reason}; raise --time-limit")
    return result.updated(completed_by=completed_by, warnings=[*model.warnings, *remarks_so_far()])


def _accepted(model: Model, plan: Plan, completion: Bools) -> Result:
    true = plan.shown.in_ground(completion)
    verdict = model.ground.check(true)
    if not verdict.accepted:
        return Result(status="unknown", reason=f"the completion is rejected: {verdict.reason}")
    return Outcome(candidate=Candidate(true, verdict, "given")).result(model)


def _rejected(plan: Plan, seconds: float) -> Result:
    true, guessed = nearest_completion(plan, seconds)
    faults, stale = find_faults(plan, true, max(seconds, TIME_LIMIT))
    rules = "this rule" if len(faults) == 1 else f"{plural(len(faults), 'rule')}"
    heading = f"the plan breaks {rules}:"
    if guessed:
        heading = (
            f"however the atoms not shown are chosen, it fails. The nearest try breaks {rules}:"
        )
    lines = [heading, *fault_listing(faults)] if faults else ["no answer shows just these atoms"]
    if stale and plan.in_tables and len(plan.shown.relations) > len(plan.left_out) + 1:
        names = ", ".join(predicate.name for predicate in stale)
        lines.append(
            f"The rows of {names} follow from others. Delete such a table to have it worked out."
        )
    return Result(
        status="rejected", reason="\n".join(lines), violated=list(map(_violation, faults))
    )


def _violation(fault: Fault) -> Violation:
    rows = fault.rows
    remarks = "; ".join(dict.fromkeys(it.remark for it in fault.instances[:3]))
    return Violation(
        position=str(fault.rule.position) if fault.rule else None,
        count=fault.count,
        rule=fault.rule.text if fault.rule else remarks,
        values=[instance.values for instance in fault.instances if instance.values],
        rows=[PlanRow(position=str(row.position), atom=str(row.atom)) for row in rows],
    )
