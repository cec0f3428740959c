"""The kinds of move, which of them a problem has the structure for, and their shares of work."""

from __future__ import annotations

import math
from enum import IntEnum

import numpy as np

from qdl.search.state.layout.problem import Problem
from qdl.search.state.records import State


class Kind(IntEnum):
    CHANGE = 0  # one variable
    SWAP = 1  # two variables that share a row exchange their labels
    EXCHANGE = 2  # a change, and blind repairs that prefer to complete an exchange
    CHAIN = 3  # a change, and a few of the best repairs
    CASCADE = 4  # a change, and as many of the best repairs as it takes
    DEEP_CHAIN = 5  # a change, and the repairs that are best once the gates have followed
    GREEDY = 6  # a chain, and the gains that it makes room for
    REPAIR = 7  # the best repair of a violated row
    DEEP_REPAIR = 8  # that and a few more, chosen once the gates have followed
    LABELS = 9  # a range of labels is reordered in every variable
    ROTATE = 10  # three variables of a permutation rotate their labels
    REVERSE = 11  # 2-opt, on a tour
    REROUTE = 12  # a path is cut out, and the cheapest way back laid
    SUBSET_SUM = 13  # the changes that bring a sum of large terms nearest to its bound


_LEAST_SHARE = 0.08
"""Of the work that the most fruitful kind of move gets, every other gets this much."""


def fitting_kinds(problem: Problem, without: frozenset[str] = frozenset()) -> list[int]:
    """The kinds of move that the problem has the structure for."""
    columns, variables = problem.columns, problem.variables
    nodes, counters = columns["nodes"], columns["counters"][:-1]
    rows, gates = (counters["node"] < 0).any(), (counters["node"] >= 0).any()
    groups = (nodes["label"] > 0).any() and len(variables) > 1
    costs = nodes["price"].any()
    permutation = groups and len(variables) <= 2 * len(columns["labels"])
    fits = {
        Kind.CHANGE: True,
        Kind.SWAP: rows or groups,
        Kind.EXCHANGE: rows,
        Kind.CHAIN: rows,
        Kind.CASCADE: rows,
        Kind.DEEP_CHAIN: rows and gates,
        Kind.GREEDY: rows and costs,
        Kind.REPAIR: rows,
        Kind.DEEP_REPAIR: rows and gates,
        Kind.LABELS: groups,
        Kind.ROTATE: permutation,
        Kind.REVERSE: (columns["labels"]["owner"] >= 0).any(),
        Kind.REROUTE: len(columns["guards"]) > 0,
        Kind.SUBSET_SUM: len(columns["sides"]) > 0,
    }
    return [int(kind) for kind, fit in fits.items() if fit and kind.name.lower() not in without]


def share_among(state: State, used: list[int]) -> None:
    state.kinds["due"], state.kinds["share"] = math.inf, 1.0
    state.kinds["due"][used] = 0.0


def update_shares(state: State) -> None:
    """Give more work to the kinds of move that are accepted more often for it."""
    kinds, used = state.kinds, state.kinds["due"] < math.inf
    work = kinds["work"][used]
    rate = np.sqrt((kinds["gain"][used] + 0.1) / (work + work.mean() / 100 + 1))
    kinds["share"][used] = np.maximum(rate / rate.max(), _LEAST_SHARE)
    kinds["gain"] *= 0.8
    kinds["work"] *= 0.8
