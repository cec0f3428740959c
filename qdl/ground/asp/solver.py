"""Stable models by clingo's solver. What it returns has not been checked yet."""

from __future__ import annotations

import time
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from qdl.arrays import Bools
from qdl.errors import LimitError
from qdl.ground.asp.backend import add_rules, signed
from qdl.ground.asp.parts import ProgramParts

if TYPE_CHECKING:
    from clingo import Backend, Model

_POLL_SECONDS = 0.05


@dataclass(frozen=True)
class Search:
    best: Bools | None
    finished: bool
    """Whether `best` is proved optimal, or that there is none."""
    guessed: bool
    """Whether the solver had to decide anything that did not follow from the rules."""


def best_model(
    program: ProgramParts,
    seconds: float,
    goals: list[int] | None = None,
    conflicts: int | None = None,
) -> Search:
    """With `goals`, only among the models in which one of these outputs holds.

    `conflicts` bounds the work in a way that does not depend on the machine.
    """
    from clingo import Control

    deadline = time.monotonic() + seconds
    options = [] if conflicts is None else [f"--solve-limit={conflicts}"]
    control = Control(options, logger=lambda code, text: None)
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
            exhausted = handle.get().exhausted
    except RuntimeError as error:
        cause = str(error).rpartition(": ")[2]  # after the name of a C++ function
        raise LimitError(
            f"clingo's solver cannot take this program, as its sums have 32 bits: {cause}"
        ) from None
    finished = exhausted or (best is not None and not len(program.objective.priorities))
    return Search(best, finished, control.statistics["solving"]["solvers"]["choices"] > 0)


def _load(backend: Backend, program: ProgramParts, goals: list[int] | None) -> None:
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
