"""Which written rules are to blame, in a program that is known to have no answer."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from qdl.arrays import Bools, Ints, offsets
from qdl.ground.asp.backend import add_rules
from qdl.ground.asp.program import StableProgram
from qdl.ground.asp.rules import CONSTRAINT, Bodies, Objective, Rules
from qdl.ground.origins import UNKNOWN, Culprit

Refuter = Callable[[StableProgram, float], bool | None]
"""Whether a program has no answer, or `None` if some seconds did not settle that."""

_FIRST_CONFLICTS = 2_000  # of clingo's search for each question; ten times as many in each round
_INSTANCE_SECONDS = 1.0
_POLL_SECONDS = 0.02
_LOAD_SECONDS_PER_RULE = 5e-6


@dataclass(frozen=True)
class Conflict:
    culprits: list[Culprit]
    minimal: bool
    """Whether it was shown that the others hold together without any one of them."""


def find_conflict(
    program: StableProgram, seconds: float, refute: Refuter | None, to_trace: float = math.inf
) -> Conflict:
    """Constraints that cannot hold together; other rules too, if no constraint is needed.

    `refute` gets the questions that clingo's solver finds hard, as it does those about counts.
    Finding the written rules counts against `seconds`, but is given up only after `to_trace`.
    """
    deadline = time.monotonic() + seconds
    trace, rules = program.trace("values", to_trace), program.rules
    sources = trace.origins.rules
    demands = (rules.heads == CONSTRAINT) & (sources != UNKNOWN)
    if (certain := np.flatnonzero(demands & (program.bodies.bounds == 0)[rules.bodies])).size:
        return Conflict(trace.culprits(certain[sources[certain] == sources[certain[0]]]), True)
    derives = np.append(program.named, False)[rules.heads] & ~rules.choice & (sources != UNKNOWN)
    derives &= program.bodies.conjunctive[rules.bodies]
    suspects, waived = demands, np.zeros(len(rules), bool)
    guilty, minimal = _Trial(program, suspects, waived, sources).shrink(deadline, refute)
    if not guilty.any():
        suspects, waived = derives, demands
        guilty, minimal = _Trial(program, suspects, waived, sources).shrink(deadline, refute)
    if minimal and trace.instances is not None:
        trial = _Trial(program, guilty, waived | suspects & ~guilty, trace.instances)
        few, exact = trial.shrink(min(deadline, time.monotonic() + _INSTANCE_SECONDS), None)
        if exact:
            return Conflict(trace.culprits(np.flatnonzero(few)), minimal)
    culprits = trace.culprits(np.flatnonzero(guilty))
    return Conflict([replace(culprit, values=()) for culprit in culprits], minimal)


class _Trial:
    """The program with an alarm for each group of suspects: an atom that holds if one is broken.

    A rule `h :- body.` is the choice `{h} :- body.` and the constraint `:- body, not h.` To waive
    it is to keep the choice, so waiving never takes an answer away.
    """

    def __init__(self, program: StableProgram, suspects: Bools, waived: Bools, groups: Ints):
        self.suspects, rules = suspects, program.rules
        found, places = np.unique(groups[suspects], return_inverse=True)
        self.first, self.alarms = program.size, program.size + places
        constraints = rules.heads == CONSTRAINT
        kept = ~((suspects | waived) & constraints)
        tests = _and_not(program.bodies.take(rules.bodies[suspects]), rules.heads[suspects])
        relaxed = Rules(
            np.concatenate([rules.heads[kept], self.alarms]),
            np.concatenate([rules.bodies[kept], len(program.bodies) + np.arange(len(tests))]),
            np.concatenate([(rules.choice | suspects | waived)[kept], np.zeros(len(tests), bool)]),
        )
        nothing = np.zeros(0, np.int64)
        self.program = replace(
            program,
            size=program.size + len(found),
            rules=relaxed,
            bodies=program.bodies + tests,
            objective=Objective(nothing, nothing, nothing, nothing > 0, nothing),
            tracer=None,
        )

    def shrink(self, deadline: float, refute: Refuter | None) -> tuple[Bools, bool]:
        """Waive group after group while no answer appears. Returns the rules left, and whether
        each of their groups proved necessary.
        """
        left, needed = list(range(self.first, self.program.size)), set[int]()
        loading = _LOAD_SECONDS_PER_RULE * len(self.program.rules)
        with suppress(RuntimeError, TimeoutError):  # the first, as clingo's sums have 32 bits
            solver = _Solver(self.program, deadline - loading)
            effort = _FIRST_CONFLICTS
            while doubtful := [alarm for alarm in left if alarm not in needed]:
                for turn, alarm in enumerate(reversed(doubtful)):
                    if alarm not in left:
                        continue
                    rest = [other for other in left if other != alarm]
                    refuted, core = solver.refutes(rest, effort)
                    if refuted is None and refute:
                        share = (deadline - time.monotonic()) / (len(doubtful) - turn + 1)
                        refuted = refute(self._demanding(rest), share)
                    if refuted:
                        left = core
                    elif refuted is not None:
                        needed.add(alarm)
                effort *= 10
        guilty = self.suspects.copy()
        guilty[self.suspects] = np.isin(self.alarms, left)
        return guilty, needed.issuperset(left)

    def _demanding(self, alarms: list[int]) -> StableProgram:
        rules = self.program.rules
        heads = np.where(np.isin(rules.heads, alarms), CONSTRAINT, rules.heads)
        return replace(self.program, rules=replace(rules, heads=heads))


class _Solver:
    """clingo's, which keeps what it has learnt from one question to the next."""

    def __init__(self, program: StableProgram, deadline: float) -> None:
        from clingo import Control

        self.deadline = deadline
        self._require_time()
        self.control = Control(logger=lambda code, text: None)
        with self.control.backend() as backend:
            add_rules(backend, program)

    def refutes(self, alarms: list[int], conflicts: int) -> tuple[bool | None, list[int]]:
        """Whether every answer raises one of the alarms, and those that it takes to show so."""
        self._require_time()
        self.control.configuration.solve.solve_limit = str(min(conflicts, 10**9))  # type: ignore[union-attr]
        with self.control.solve([-alarm - 1 for alarm in alarms], async_=True) as handle:
            while not handle.wait(_POLL_SECONDS):
                self._require_time()
            if not (refuted := handle.get().unsatisfiable):
                return refuted, alarms
            core = {-literal - 1 for literal in handle.core()}
        return True, [alarm for alarm in alarms if alarm in core]

    def _require_time(self) -> None:
        if time.monotonic() > self.deadline:
            raise TimeoutError


def _and_not(bodies: Bodies, heads: Ints) -> Bodies:
    """Each body with the negation of its head, if it has one. Those are conjunctions."""
    headed = heads != CONSTRAINT
    ends = bodies.starts[1:][headed]
    return Bodies(
        offsets(bodies.sizes + headed),
        np.insert(bodies.atoms, ends, heads[headed]),
        np.insert(bodies.negated, ends, True),
        np.insert(bodies.weights, ends, 1),
        bodies.bounds + headed,
    )
