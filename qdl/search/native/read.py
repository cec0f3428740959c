"""One read: an anneal from a hot temperature to a cold one."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from qdl.arrays import Bools, Floats
from qdl.executors.clock import Clock
from qdl.search.moves.kinds import fitting_kinds, share_among, update_shares
from qdl.search.native.beam import beam_search
from qdl.search.native.novelty import Novelty
from qdl.search.native.parameters import Parameters
from qdl.search.native.stages import Stages
from qdl.search.native.sweep import sweep
from qdl.search.state.elimination import choose_forbidden, costly, forbid
from qdl.search.state.layout.problem import Problem
from qdl.search.state.records import NEVER, State
from qdl.search.state.start import load, open_state, random_start

_STEPS = 48
"""The fewest temperatures of a read."""
_SLICE = 2_000_000
"""The most work between two looks at the clock: about ten milliseconds."""
_BEAM_SHARE = 3
"""A beam search may take this many times the work of a read."""
_LATE = 0.6
"""From this share of a read on, the nodes that it passes through are promising."""

Report = Callable[[Bools, int], None]
"""Takes the choices of a solution, and what it costs at the read's level."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Plan:
    problem: Problem
    parameters: Parameters
    seed: int
    work: int
    ceilings: tuple[int, ...] = ()
    """What each level above may cost, and in a capped problem its own level too."""
    start: Bools | None = None
    eliminating: bool = False
    """Whether to do without one costly node of the start after another."""
    stages: Stages | None = None
    """If given, the start comes from a beam search through them."""
    without: frozenset[str] = frozenset()
    wanted: int = 0
    """How many different answers to bring back, if more than the best."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Read:
    choices: Bools
    """The best state: the fewest violated rows, and then the least cost."""
    wrong: int
    cost: int
    others: list[Bools]
    seen: Bools
    """The nodes of variables that were true at some time late in the read."""
    cooling: Floats
    """A row for each step: the temperature, the best cost by then, and the strictness."""
    work: int
    moves: int
    exhausted: bool
    """Whether its beam was never thinned, so that more search is unlikely to pay."""


def perform(plan: Plan, clock: Clock, report: Report | None = None) -> Read:
    """Anneal for the plan's work, or faster if the clock would stop first."""
    problem, random = plan.problem, np.random.default_rng(plan.seed)
    beam = beam_search(plan.stages, _BEAM_SHARE * plan.work, random, clock) if plan.stages else None
    if beam:
        plan = replace(plan, start=beam.choices, work=beam.work + plan.work // 4)
    start = random_start(problem, random) if plan.start is None else problem.state(plan.start)
    seen = np.zeros(len(problem.variables.owners), bool)
    best, work, moves, ceilings = None, beam.work if beam else 0, 0, plan.ceilings
    while True:
        state = open_state(problem, start, int(random.integers(2**63)), ceilings, plan.wanted)
        if plan.eliminating:
            loaded = open_state(problem, start, 0, ceilings)
            load(loaded)
            forbid(state, choose_forbidden(loaded, costly(problem), random))
            state.now["floor"], work = loaded.now["cost"] - 1, work + int(loaded.now["work"])
        cooling = _anneal(state, plan, plan.work - work, clock, seen, report)
        work, moves = work + int(state.now["work"]), moves + int(state.now["move"])
        best = state if best is None or not state.now["best_wrong"] else best
        if not (plan.eliminating and _solved(state)) or work >= plan.work or clock.stopped:
            break
        start = state.variables["best"][:-1]
        if problem.capped:
            ceilings = (*ceilings[:-1], int(state.now["best_cost"]) - 1)
    kept = best.kept.reshape(plan.wanted, len(start))[: best.now["answers"]]
    return Read(
        choices=problem.choices(best.variables["best"][:-1]),
        wrong=int(best.now["best_wrong"]),
        cost=int(best.now["best_cost"]),
        others=[problem.choices(other) for other in kept],
        seen=seen,
        cooling=cooling,
        work=work,
        moves=moves,
        exhausted=beam is not None and not beam.thinned,
    )


def _anneal(
    state: State, plan: Plan, work: int, clock: Clock, seen: Bools, report: Report | None
) -> Floats:
    now, parameters = state.now, plan.parameters
    share_among(state, fitting_kinds(plan.problem, plan.without))
    now["period"], now["bump"] = parameters.period, parameters.bump
    now["decay"] = 1 - parameters.decay
    now["rise"], now["fall"] = 1 + parameters.rise, 1 / (1 + parameters.fall)
    guess = parameters.hot * min(2 if plan.start is None else 8, parameters.strictest)
    now["strictness"] = max(guess, parameters.strictness)
    load(state)
    step = min(max(work // _STEPS, 1_000), _SLICE)
    seeking = parameters.novelty and plan.problem.has_gates and "novelty" not in plan.without
    novelty = Novelty(state, parameters.novelty) if seeking else None
    step = min(step, 20 * len(state.nodes) + 50_000) if novelty else step
    loaded, seconds, reported = int(now["work"]), clock.left, NEVER
    progress, cooling = 0.0, []
    while progress < 1 and not _solved(state):
        temperature = now["temperature"] = parameters.temperature(progress)
        now["least_strict"] = temperature / 4
        now["most_strict"] = temperature * parameters.strictest
        now["tolerated"] = parameters.tolerance * (1 - progress)
        sweep(state, step)
        update_shares(state)
        if novelty:
            novelty.update()
        if progress > _LATE:
            seen[state.variables["current"][:-1]] = True
        cost = math.inf if now["best_wrong"] else int(now["best_cost"])
        cooling.append((temperature, cost, now["strictness"]))
        if report and cost < reported:
            reported = int(cost)
            report(plan.problem.choices(state.variables["best"][:-1]), reported)
        left = clock.left
        hurry = 1.0 if not left else 1 - left / seconds if seconds < math.inf else 0.0
        progress = max((now["work"] - loaded) / max(work, 1), hurry)
    return np.array(cooling, np.float64).reshape(-1, 3)


def _solved(state: State) -> bool:
    """Whether nothing in this state's problem could be better."""
    now = state.now
    return bool(
        not now["variables"] or (not now["best_wrong"] and now["best_cost"] <= now["floor"])
    )
