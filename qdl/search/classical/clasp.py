"""Stable models by clingo's solver."""

from __future__ import annotations

import time
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from qdl.arrays import Bools
from qdl.errors import LimitError, QdlError
from qdl.executors.clock import Clock
from qdl.ground.asp import StableProgram
from qdl.ground.asp.backend import add_rules, signed
from qdl.ground.asp.costs import cost_by_rule
from qdl.ground.asp.derivation import derive, find_outputs
from qdl.ground.program import Derivation
from qdl.search.diagnosis import with_conflict
from qdl.search.result import Result

if TYPE_CHECKING:
    from clingo import Backend, Model

_POLL_SECONDS = 0.05


@dataclass(frozen=True)
class _Search:
    best: Bools | None
    finished: bool
    """Whether `best` is proved optimal, or that there is none."""


def evaluate_stable(program: StableProgram, time_limit: float) -> Result:
    """The best stable model that clingo finds in time, once our own checker has accepted it."""
    clock = Clock.of(time_limit)
    search = _search(program, time_limit)
    if search.best is None and search.finished:
        prover = "grounding" if program.refuted else "clingo's solver"
        result = Result(status="unsatisfiable", reason=f"{prover} shows that there is no answer")
        return with_conflict(result, program, clock)
    if search.best is None:
        return Result(status="unknown", reason=_out_of_time(time_limit))
    verdict = program.check(search.best)
    if not verdict.accepted:
        return Result(status="unknown", reason=f"clingo's answer is rejected: {verdict.reason}")
    return Result(
        status="optimal" if program.has_objective and search.finished else "verified",
        answer=program.answer(search.best),
        found_by="clasp",
        cost=program.user_cost(verdict.cost),
        maximised=program.maximised_values(verdict.cost),
        rule_costs=partial(cost_by_rule, program, search.best),
    )


def explain_stable(program: StableProgram, atom: str, time_limit: float) -> Derivation:
    """The atom's derivation in the answer that `eval` gives, or else in an equally good one."""
    outputs = find_outputs(program, atom)
    conditions = program.outputs.conditions.take(np.array(outputs))
    search = _search(program, time_limit)
    if search.best is None:
        raise QdlError("the program has no answer" if search.finished else _out_of_time(time_limit))
    true = search.best
    if not conditions.hold(true).any():
        cost = program.objective.cost(true)
        search = _search(program, time_limit, outputs)
        if search.best is None or program.objective.cost(search.best) > cost:
            kind = "optimal answer" if program.has_objective else "answer"
            found = "" if search.finished else " that clingo found in time (--time-limit)"
            raise QdlError(f"{program.outputs.texts[outputs[0]]} is in no {kind}{found}")
        true = search.best
    return derive(program, true, outputs[int(conditions.hold(true).argmax())])


def _out_of_time(time_limit: float) -> str:
    return f"clingo found no answer in {time_limit:g} seconds; raise --time-limit"


def _search(program: StableProgram, time_limit: float, goals: list[int] | None = None) -> _Search:
    """With `goals`, only among the models in which one of these outputs holds."""
    from clingo import Control

    deadline = time.monotonic() + time_limit
    control = Control(logger=lambda code, text: None)
    best: Bools | None = None
    atoms = range(1, program.size + 1)

    def keep(model: Model) -> None:
        nonlocal best
        best = np.fromiter(map(model.is_true, atoms), bool, len(atoms))

    try:
        with control.backend() as backend:
            _load(backend, program, goals)
        with control.solve(on_model=keep, async_=True) as handle:
            while not handle.wait(_POLL_SECONDS):
                if time.monotonic() > deadline:
                    handle.cancel()
            return _Search(
                best, handle.get().exhausted or (best is not None and not program.has_objective)
            )
    except RuntimeError as error:
        cause = str(error).rpartition(": ")[2]  # after the name of a C++ function
        raise LimitError(
            f"clingo's solver cannot take this program, as its sums have 32 bits: {cause}"
        ) from None


def _load(backend: Backend, program: StableProgram, goals: list[int] | None) -> None:
    add_rules(backend, program)
    objective = program.objective
    for level, priority in enumerate(objective.priorities.tolist()):
        at = objective.levels == level
        costs = signed(objective.atoms[at], objective.negated[at]), objective.weights[at].tolist()
        backend.add_minimize(priority, list(zip(*costs, strict=True)))
    if goals is not None:
        reached = backend.add_atom()
        for goal in goals:
            condition = program.outputs.conditions.take(np.array([goal]))
            backend.add_rule([reached], signed(condition.atoms, condition.negated))
        backend.add_rule([], [-reached])
