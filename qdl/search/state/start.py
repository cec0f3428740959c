"""Opening a state on a problem."""

from __future__ import annotations

import numpy as np

from qdl.arrays import Ints
from qdl.search.state.commit import close, relist, remember
from qdl.search.state.flips import enqueue, flip, reweigh
from qdl.search.state.gates import settle
from qdl.search.state.jit import entry
from qdl.search.state.layout.problem import Problem
from qdl.search.state.randomness import GAPS
from qdl.search.state.records import BROKEN, HALF, KINDS, NEVER, State
from qdl.search.state.weights import tally

_CHANGING = "nodes", "variables", "counters", "labels"
_GAPS = -np.log((np.arange(GAPS) + 0.5) / GAPS)


def open_state(
    problem: Problem, start: Ints, seed: int, ceilings: tuple[int, ...], wanted: int = 0
) -> State:
    """`start` has the true node of each variable. `wanted` different answers will be kept.

    Every node is false until `load`, so that bounds can still be changed.
    """
    columns = problem.columns | {name: problem.columns[name].copy() for name in _CHANGING}
    nodes, variables, counters, labels = (len(columns[name]) - 1 for name in _CHANGING)
    room = 8 * nodes + 1024
    lengths = {
        **dict.fromkeys(("queue", "raised", "touched", "violated", "visits", "heap"), counters + 1),
        **dict.fromkeys(("stale", "scratch"), variables + 3),
        "subsets": 3 << HALF,
        "kinds": KINDS,
        "trail": room + 2 * variables + 8,
        "broken": BROKEN,
        "answers": wanted,
        "kept": wanted * variables,
    }
    state = State(columns | {"gaps": _GAPS}, lengths)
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
    now["priced_gates"] = state.nodes["feeds_cost"].any()
    return state


def random_start(problem: Problem, random: np.random.Generator) -> Ints:
    """Any node of each variable that needs a choice, and no choice in the others."""
    variables = problem.variables
    first = variables.starts[:-1]
    return np.where(variables.blank[first], first, first + random.integers(variables.sizes))


@entry
def load(s: State) -> None:
    """From a state with every node false, to the one that each variable's `best` names."""
    now = s.now
    for counter in range(now.counters):
        reweigh(s, counter, s.counters[counter].base)
    for variable in range(now.variables):
        s.variables[variable].current = s.variables[variable].best
    for variable in range(now.variables):
        node = s.variables[variable].current
        # A table's entry is met from both of its variables, and counts once.
        for at in range(s.nodes[node].tables, s.nodes[node + 1].tables):
            table = s.tables[at]
            cell = s.cells[table.start + s.variables[table.variable].current]
            if table.variable < variable and table.counter < 0:
                now.cost -= cell
            elif table.variable < variable:
                s.counters[table.counter].sum -= cell
        flip(s, node)
        close(s, False)
    for counter in range(now.counters):
        if s.counters[counter].node >= 0:
            enqueue(s, counter)
    settle(s, False)
    close(s, False)
    for counter in range(now.counters):
        relist(s, counter)
    now.bonus = 0.0
    tally(s)
    now.key = 0
    for node in range(now.nodes):
        if s.nodes[node].value:
            now.key ^= s.keys[node]
    remember(s)
    tally(s)
