"""`--start`: a plan as the atoms that a search sets out from, and what the search changed."""

from __future__ import annotations

from dataclasses import dataclass

from qdl.arrays import Bools
from qdl.encode.model import Model
from qdl.errors import QdlError, listening, plural, warn
from qdl.executors.clock import Clock
from qdl.ground.program import Answer
from qdl.plans.completing import from_its_choices, nearest_completion
from qdl.plans.reading import Plan, read_plan
from qdl.plans.shown import Shown
from qdl.search.completion import cheapest_completion
from qdl.search.result import Edits, Result

_SHARE = 0.25  # of a time limit, at most, goes to completing the plan
_LEAST_SECONDS = 1.0


@dataclass(frozen=True, eq=False)
class Start:
    plan: Plan
    true: Bools
    """The atoms of the ground program. They may break rules."""

    @classmethod
    def of(cls, model: Model, given: object, time_limit: float | None) -> Start:
        if model.constraints is None:
            raise QdlError(
                "positive Datalog has one answer and no choices, so a search takes no --start; "
                "qdl check compares a plan with that answer"
            )
        plan = read_plan(given, Shown.of(model.ground))
        if gone := list(plan.impossible.values()):
            message = f"the start holds {plural(len(gone), 'row')} that no answer can hold any more"
            warn(f"{message}, such as {gone[0].atom}", gone[0].position)
        clock = Clock.of(time_limit and max(_SHARE * time_limit, _LEAST_SECONDS))
        search = cheapest_completion(plan, clock)
        if not search.finished:
            warn(
                "the search for the atoms that the start does not show was cut short, so the start "
                "may be worth more than it is taken for"
            )
        if (true := search.best) is None:
            true = from_its_choices(plan, nearest_completion(plan, clock.left)[0])
        return cls(plan, plan.shown.in_ground(true))

    def reported(self, result: Result) -> Result:
        """The result with what changed, and with a warning if its search could use no start."""
        with listening() as remarks:
            if result.sampler != "native" and result.reads_used and not result.windows:
                warn(
                    f"this search, by {result.sampler}, cannot set out from a start as native and "
                    "the windows do; a start that breaks no rule is still kept unless it is beaten"
                )
        edits = None if result.answer is None else self._edits(result.answer)
        return result.updated(edits=edits, warnings=[*result.warnings, *remarks])

    def _edits(self, answer: Answer) -> Edits:
        plan = self.plan
        before = dict.fromkeys([*(entry.atom for entry in plan.entries.values()), *plan.impossible])
        after = dict.fromkeys(atom for atom in answer if atom.predicate not in plan.left_out)
        added = tuple(atom for atom in after if atom not in before)
        removed = tuple(atom for atom in before if atom not in after)
        return Edits(added, removed, len(after) - len(added))
