"""A reported answer lists the shown atoms alone. Clingo suggests the others, as a hint for Lean."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from qdl.arrays import Bools
from qdl.certify.certificate import Rejection
from qdl.certify.reports import ReportedAnswer
from qdl.choices import TIME_LIMIT
from qdl.errors import LimitError, plural
from qdl.executors.clock import POLL_SECONDS, Clock
from qdl.ground.asp import StableProgram
from qdl.ground.asp.backend import add_rules, signed
from qdl.ground.asp.rules import CONSTRAINT, Rules
from qdl.ground.asp.support import founding_rules

if TYPE_CHECKING:
    from clingo import Backend, Model

_WIDEST_SUM = 2**31 - 1  # in one of clingo's rules


@dataclass(frozen=True)
class AnswerClaim:
    """Some stable model shows exactly `answer`, and costs `cost` in the ground program's units."""

    answer: tuple[str, ...]
    cost: tuple[int, ...]
    order: list[int]
    """The hint: that model's atoms, each after those that derive it."""
    fault: str
    """What Python sees to be wrong with the claim, for the message if Lean rejects it."""


def claim_of(
    ground: StableProgram, reported: ReportedAnswer, seconds: float | None = None
) -> AnswerClaim:
    """Where no stable model fits, the hint is a near miss, in which Lean finds the fault."""
    cost, outputs = _in_units(ground, reported), ground.outputs
    showable = set(outputs.texts.take(np.flatnonzero(outputs.shown)))
    if foreign := [text for text in reported.atoms if text not in showable]:
        raise Rejection("founded", f"no rule of the program can derive and show {foreign[0]}")
    true = _nearest(ground, frozenset(reported.atoms), cost, seconds or TIME_LIMIT)
    verdict = ground.check(true)
    fault = f"the answer is no stable model: {verdict.reason}" if not verdict.accepted else ""
    if verdict.accepted and verdict.cost != cost:
        right, given = (" ".join(map(str, ground.user_cost(c))) for c in (verdict.cost, cost))
        fault = f"the answer costs {right}, not {given}"
    _, steps = founding_rules(ground, true, np.zeros(ground.size, np.int64))
    atoms = np.flatnonzero(true)
    return AnswerClaim(reported.atoms, cost, atoms[np.argsort(steps[atoms])].tolist(), fault)


def _in_units(ground: StableProgram, reported: ReportedAnswer) -> tuple[int, ...]:
    levels = len(ground.objective.priorities)
    if len(reported.cost) != levels:
        given = plural(len(reported.cost), "number")
        raise Rejection("cost", f"the report's cost has {given}, and the program's has {levels}")
    places = ground.cost_decimals or (0,) * levels
    units = [value.scaleb(count) for value, count in zip(reported.cost, places, strict=True)]
    for value, whole in zip(reported.cost, units, strict=True):
        if whole != int(whole) or abs(whole) >= 2**63:
            raise Rejection("cost", f"the program's weights cannot add up to {value}")
    return tuple(map(int, units))


def _nearest(
    ground: StableProgram, shown: frozenset[str], cost: tuple[int, ...], seconds: float
) -> Bools:
    """A stable model that fits; or one at another cost; or else atoms that are not stable."""
    clock, rules = Clock.of(seconds), ground.rules
    kept = rules.heads != CONSTRAINT
    unconstrained = replace(
        ground, rules=Rules(rules.heads[kept], rules.bodies[kept], rules.choice[kept])
    )
    attempts = [
        (ground, cost, False),
        (ground, None, False),
        (unconstrained, None, False),
        (ground, None, True),
        (unconstrained, None, True),
    ]
    for program, wanted, unfounded in attempts:
        if (true := _search(program, shown, wanted, unfounded, clock)) is not None:
            return true
    raise Rejection("rules", "the answer is no stable model: it lacks what the rules derive")


def _search(
    ground: StableProgram,
    shown: frozenset[str],
    cost: tuple[int, ...] | None,
    unfounded: bool,
    clock: Clock,
) -> Bools | None:
    """With `unfounded`, a shown atom needs no rule."""
    from clingo import Control

    found: list[Bools] = []

    def wants_another(model: Model) -> bool:
        true = np.fromiter(map(model.is_true, range(1, ground.size + 1)), bool, ground.size)
        if cost is None or ground.objective.cost(true) == cost:
            found.append(true)
        return not found

    control = Control(["0"], logger=lambda code, text: None)
    try:
        with control.backend() as backend:
            add_rules(backend, ground)
            _require_shown(backend, ground, shown, unfounded)
            _require_cost(backend, ground, cost or ())
        with control.solve(on_model=wants_another, async_=True) as handle:
            while not handle.wait(POLL_SECONDS):
                if clock.stopped:
                    raise LimitError(
                        f"in {clock.elapsed:.0f} seconds, clingo found no values for the atoms "
                        "that the report leaves out; #show the program's choices and solve it "
                        "again, or raise --time-limit"
                    )
    except RuntimeError as error:
        cause = str(error).rpartition(": ")[2]  # after the name of a C++ function
        raise LimitError(f"clingo cannot fill in the answer's hidden atoms: {cause}") from None
    return found[0] if found else None


def _require_shown(
    backend: Backend, ground: StableProgram, shown: frozenset[str], unfounded: bool
) -> None:
    outputs, conditions = ground.outputs, ground.outputs.conditions
    literals, starts = signed(conditions.atoms, conditions.negated), conditions.starts.tolist()
    listed = {text: backend.add_atom() for text in sorted(shown)}
    showable = np.flatnonzero(outputs.shown)
    for at, text in zip(showable.tolist(), outputs.texts.take(showable), strict=True):
        condition = literals[starts[at] : starts[at + 1]]
        backend.add_rule([listed[text]] if text in listed else [], condition)
        if unfounded and text in listed:
            backend.add_rule([literal for literal in condition if literal > 0], choice=True)
    for atom in listed.values():
        backend.add_rule([], [-atom])


def _require_cost(backend: Backend, ground: StableProgram, cost: tuple[int, ...]) -> None:
    """A level that is too wide for a rule is left to the comparison of each model's cost."""
    objective = ground.objective
    for level, total in enumerate(cost):
        at = (objective.levels == level) & (objective.weights != 0)
        weights = objective.weights[at]
        literals = signed(objective.atoms[at], objective.negated[at] ^ (weights < 0))
        paid, most = total - int(weights[weights < 0].sum()), int(np.abs(weights).sum())
        if not 0 <= paid <= most:
            backend.add_rule([], [])
        elif most < _WIDEST_SUM:
            terms = list(zip(literals, np.abs(weights).tolist(), strict=True))
            backend.add_weight_rule([], paid + 1, terms)
            backend.add_weight_rule([], most - paid + 1, [(-it, weight) for it, weight in terms])
