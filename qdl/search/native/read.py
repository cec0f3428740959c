"""One read: an anneal from a hot temperature to a cold one."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from qdl.arrays import Bools, Floats
from qdl.executors.clock import Clock
from qdl.search.native.bans import ban, choose_bans, costly
from qdl.search.native.growth import grow
from qdl.search.native.kernel.records import NEVER, State
from qdl.search.native.kernel.sweep import sweep
from qdl.search.native.layout.problem import Problem
from qdl.search.native.layout.stages import Stages
from qdl.search.native.lures import Lures
from qdl.search.native.recipes import Recipe
from qdl.search.native.start import fitting_kinds, open_state, random_start

_STEPS = 48
"""The fewest temperatures of a read."""
_SLICE = 2_000_000
"""The most work between two looks at the clock: about ten milliseconds."""
_LEAST_SHARE = 0.08
"""Of the work that the most fruitful kind of move gets, every other gets this much."""
_GROWING = 3
"""Growing a start may take this many times the work of a read."""
_LATE = 0.6
"""From this share of a read on, the nodes that it passes through are promising."""

Report = Callable[[Bools, int], None]
"""Takes the choices of a solution, and what it costs at the read's level."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Plan:
    problem: Problem
    recipe: Recipe
    seed: int
    work: int
    ceilings: tuple[int, ...] = ()
    """What each level above may cost, and in a capped problem its own level too."""
    start: Bools | None = None
    banning: bool = False
    """Whether to do without one costly node of the start after another."""
    stages: Stages | None = None
    """If given, the start is grown through them."""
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
    """Whether its start was grown without thinning, so that more search is unlikely to pay."""


def perform(plan: Plan, clock: Clock, report: Report | None = None) -> Read:
    """Anneal for the plan's work, or faster if the clock would stop first."""
    problem, random = plan.problem, np.random.default_rng(plan.seed)
    grown = grow(plan.stages, _GROWING * plan.work, random, clock) if plan.stages else None
    if grown:
        plan = replace(plan, start=grown.choices, work=grown.work + plan.work // 4)
    start = random_start(problem, random) if plan.start is None else problem.state(plan.start)
    seen = np.zeros(len(problem.variables.owners), bool)
    best, work, moves, ceilings = None, grown.work if grown else 0, 0, plan.ceilings
    while True:
        state = open_state(problem, start, int(random.integers(2**63)), ceilings, plan.wanted)
        if plan.banning:
            loaded = open_state(problem, start, 0, ceilings)
            sweep(loaded, 0)
            ban(state, choose_bans(loaded, costly(problem), random))
            state.now["floor"], work = loaded.now["cost"] - 1, work + int(loaded.now["work"])
        cooling = _anneal(state, plan, plan.work - work, clock, seen, report)
        work, moves = work + int(state.now["work"]), moves + int(state.now["move"])
        best = state if best is None or not state.now["best_wrong"] else best
        if not (plan.banning and _solved(state)) or work >= plan.work or clock.stopped:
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
        exhausted=grown is not None and not grown.thinned,
    )


def _anneal(
    state: State, plan: Plan, work: int, clock: Clock, seen: Bools, report: Report | None
) -> Floats:
    now, recipe, shares = state.now, plan.recipe, _Shares(state, fitting_kinds(plan.problem))
    now["period"], now["bump"], now["decay"] = recipe.period, recipe.bump, 1 - recipe.decay
    now["rise"], now["fall"] = 1 + recipe.rise, 1 / (1 + recipe.fall)
    guess = recipe.hot * min(2 if plan.start is None else 8, recipe.strictest)
    now["strictness"] = max(guess, recipe.strictness)
    sweep(state, 0)
    step = min(max(work // _STEPS, 1_000), _SLICE)
    lures = Lures(state, recipe.curiosity) if recipe.curiosity and plan.problem.has_gates else None
    step = min(step, 20 * len(state.nodes) + 50_000) if lures else step
    loaded, seconds, reported = int(now["work"]), clock.left, NEVER
    progress, cooling = 0.0, []
    while progress < 1 and not _solved(state):
        temperature = now["temperature"] = recipe.temperature(progress)
        now["least_strict"], now["most_strict"] = temperature / 4, temperature * recipe.strictest
        now["tolerated"] = recipe.tolerance * (1 - progress)
        sweep(state, step)
        shares.update()
        if lures:
            lures.update()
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


class _Shares:
    """Gives more work to the kinds of move that are accepted more often for it."""

    def __init__(self, state: State, used: list[int]) -> None:
        self._kinds, self._used = state.kinds, used
        self._kinds["due"], self._kinds["share"] = math.inf, 1.0
        self._kinds["due"][used] = 0.0

    def update(self) -> None:
        kinds, used = self._kinds, self._used
        work = kinds["work"][used]
        fruit = np.sqrt((kinds["gain"][used] + 0.1) / (work + work.mean() / 100 + 1))
        kinds["share"][used] = np.maximum(fruit / fruit.max(), _LEAST_SHARE)
        kinds["gain"] *= 0.8
        kinds["work"] *= 0.8
