"""The state that a read starts from."""

from __future__ import annotations

import numpy as np

from qdl.arrays import Ints
from qdl.search.native.kernel import moves
from qdl.search.native.kernel.chance import GAPS
from qdl.search.native.kernel.filling import SUBSETS
from qdl.search.native.kernel.flips import BROKEN
from qdl.search.native.kernel.records import COLUMNS, NEVER, State
from qdl.search.native.layout.problem import Problem

_CHANGING = "nodes", "variables", "counters", "labels"
_GAPS = -np.log((np.arange(GAPS) + 0.5) / GAPS)


def open_state(
    problem: Problem, start: Ints, seed: int, ceilings: tuple[int, ...], wanted: int = 0
) -> State:
    """`start` has the true node of each variable. `wanted` different answers will be kept."""
    columns = problem.columns | {name: problem.columns[name].copy() for name in _CHANGING}
    nodes, variables, counters, labels = (len(columns[name]) - 1 for name in _CHANGING)
    room = 8 * nodes + 1024
    lengths = {
        **dict.fromkeys(("queue", "raised", "touched", "violated", "visits", "heap"), counters + 1),
        **dict.fromkeys(("stale", "scratch"), variables + 3),
        "subsets": SUBSETS,
        "now": 1,
        "kinds": moves.KINDS,
        "trail": room + 2 * variables + 8,
        "broken": BROKEN,
        "answers": wanted,
        "kept": wanted * variables,
    }
    columns |= {name: np.zeros(length, COLUMNS[name]) for name, length in lengths.items()}
    state = State(columns | {"gaps": _GAPS})
    state.variables["best"][:-1] = start
    now = state.now
    now["nodes"], now["variables"], now["counters"] = nodes, variables, counters
    now["labels"], now["room"], now["wanted"], now["random"] = labels + 1, room, wanted, seed
    now["cost"], now["floor"], now["best_wrong"] = problem.constant, problem.floor, NEVER
    now["guards"], now["sides"], now["cap"] = len(state.guards), len(state.sides), -1
    state.counters["high"][problem.ceilings] = np.array(ceilings, np.int64) - problem.carried
    if problem.capped:
        now["cap"] = problem.ceilings[-1]
    if wanted:
        now["floor"] = -NEVER
    now["steep"] = state.nodes["steep"].any()
    return state


def random_start(problem: Problem, random: np.random.Generator) -> Ints:
    """Any node of each variable that needs a choice, and no choice in the others."""
    variables = problem.variables
    first = variables.starts[:-1]
    return np.where(variables.blank[first], first, first + random.integers(variables.sizes))


def fitting_kinds(problem: Problem) -> list[int]:
    """The kinds of move that the problem has the structure for."""
    columns, variables = problem.columns, problem.variables
    nodes, counters = columns["nodes"], columns["counters"][:-1]
    rows, gates = (counters["node"] < 0).any(), (counters["node"] >= 0).any()
    groups = (nodes["label"] > 0).any() and len(variables) > 1
    costs = nodes["price"].any()
    permutation = groups and len(variables) <= 2 * len(columns["labels"])
    fits = {
        moves.CHANGE: True,
        moves.SWAP: rows or groups,
        moves.EXCHANGE: rows,
        moves.CHAIN: rows,
        moves.CASCADE: rows,
        moves.NUDGE: rows and groups,
        moves.DEEP_CHAIN: rows and gates,
        moves.EXPLOIT: rows and costs,
        moves.MEND: rows,
        moves.MEND_CHAIN: rows,
        moves.DEEP_MEND: rows and gates,
        moves.VARIABLES: groups,
        moves.LABELS: groups,
        moves.PASS_ROUND: permutation,
        moves.REVERSE: (columns["labels"]["owner"] >= 0).any(),
        moves.REROUTE: len(columns["guards"]) > 0,
        moves.FILL: len(columns["sides"]) > 0,
    }
    return [kind for kind, fit in fits.items() if fit]
