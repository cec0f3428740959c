"""Stable models by clingo's solver."""

from __future__ import annotations

from functools import partial

import numpy as np

from qdl.errors import QdlError
from qdl.executors.clock import Clock
from qdl.ground.asp import StableProgram
from qdl.ground.asp.costs import cost_by_rule
from qdl.ground.asp.derivation import derive, find_outputs
from qdl.ground.asp.solver import best_model
from qdl.ground.program import Derivation
from qdl.search.diagnosis import with_conflict
from qdl.search.result import Result


def evaluate_stable(program: StableProgram, time_limit: float) -> Result:
    """The best stable model that clingo finds in time, once our own checker has accepted it."""
    clock = Clock.of(time_limit)
    search = best_model(program, time_limit)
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
    search = best_model(program, time_limit)
    if search.best is None:
        raise QdlError("the program has no answer" if search.finished else _out_of_time(time_limit))
    true = search.best
    if not conditions.hold(true).any():
        cost = program.objective.cost(true)
        search = best_model(program, time_limit, outputs)
        if search.best is None or program.objective.cost(search.best) > cost:
            kind = "optimal answer" if program.has_objective else "answer"
            found = "" if search.finished else " that clingo found in time (--time-limit)"
            raise QdlError(f"{program.outputs.texts[outputs[0]]} is in no {kind}{found}")
        true = search.best
    return derive(program, true, outputs[int(conditions.hold(true).argmax())])


def _out_of_time(time_limit: float) -> str:
    return f"clingo found no answer in {time_limit:g} seconds; raise --time-limit"
