"""Doing without one thing that costs: a bin, a colour, the last hour.

Its cost falls only once all that needs it has gone, so it gives no gradient. Forbidden, it becomes
a row that each of those violates a little.
"""

from __future__ import annotations

import numpy as np

from qdl.arrays import Ints
from qdl.search.state.layout.problem import Problem
from qdl.search.state.records import NEVER, State


def costly(problem: Problem) -> Ints:
    """The gates and lone choices whose truth has a price, and that depend on or bind others."""
    nodes, variables = problem.columns["nodes"], problem.variables
    lone = np.append(variables.sizes == 2, False)[variables.of_node] & ~variables.blank
    bound = lone & (np.diff(nodes["uses"]) > 0)
    return np.flatnonzero((nodes["price"][:-1] > 0) & (bound | (variables.of_node < 0)))


def choose_forbidden(state: State, candidates: Ints, random: np.random.Generator) -> Ints:
    """The false candidates, and a true one that little stands behind. `state` is settled."""
    true = state.nodes["value"][candidates]
    if not true.any():
        return candidates[:0]
    efforts = _efforts(state)[candidates[true]] * np.exp(random.normal(0, 0.3, true.sum()))
    return np.append(candidates[~true], candidates[true][efforts.argmin()])


def _efforts(state: State) -> Ints:
    """About how many changes it takes to make each true node false."""
    nodes, counters, terms = state.nodes, state.counters, state.terms
    efforts: Ints = nodes["value"].astype(np.int64)
    for gate in nodes["gate"][:-1][nodes["value"][:-1] & (nodes["gate"][:-1] >= 0)].tolist():
        counter, inputs = (
            counters[gate],
            terms[counters["terms"][gate] : counters["terms"][gate + 1]],
        )
        if _is_any(counter["bound"], inputs["weight"]):
            efforts[counter["node"]] = min(1 + efforts[inputs["to"]].sum(), 2**40)
        else:
            summing = counters[counter["integer"]] if counter["integer"] >= 0 else counter
            efforts[counter["node"]] = 1 + summing["sum"] - counter["bound"]
    return efforts


def _is_any(bound: int, weights: Ints) -> bool:
    return bool(0 < bound <= weights.min(initial=NEVER))


def forbid(state: State, forbidden: Ints) -> None:
    """Before a state is loaded: hold the choices off, and bound the gates and what implies them."""
    nodes, counters, variables = state.nodes, state.counters, state.variables
    held = nodes["variable"][forbidden][nodes["gate"][forbidden] < 0]
    variables["best"][held], variables["lock"][held] = variables["first"][held], NEVER
    agenda = nodes["gate"][forbidden][nodes["gate"][forbidden] >= 0].tolist()
    while agenda:
        counter = counters[gate := agenda.pop()]
        if counter["integer"] >= 0:
            integer = counters[counter["integer"]]
            integer["high"] = min(integer["high"], counter["bound"] - 1)
        elif counter["high"] == NEVER:
            counter["high"] = counter["bound"] - 1
            inputs = state.terms[counter["terms"] : counters["terms"][gate + 1]]
            if _is_any(counter["bound"], inputs["weight"]):
                gates = nodes["gate"][inputs["to"]]
                agenda += gates[gates >= 0].tolist()
