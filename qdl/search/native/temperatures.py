"""Temperatures, from the changes of cost that moves can make and that reads have made."""

from __future__ import annotations

import math

import numpy as np

from qdl.arrays import Floats
from qdl.search.state.layout.problem import Problem

_REMAINING = 0.03
"""A read is in the middle of its useful range when this share of its descent lies ahead."""
_REACH = 3.2
"""How many times above and below its middle a read's temperature goes."""
_WARMER, _SPREAD, _PULL, _LEANING = 1.5, 2.5, 1.6, 0.08


def cost_range(problem: Problem) -> tuple[float, float]:
    """A small change of cost and a large one; both 0 if nothing costs."""
    columns = problem.columns
    cells = columns["cells"][: problem.cost_cells]
    terms = np.abs(np.concatenate([columns["nodes"]["price"], columns["pairs"]["weight"], cells]))
    terms = terms[terms > 0]
    if len(terms) == 0:
        return 0.0, 0.0
    steps = np.diff(np.unique(np.append(terms, 0)))
    partners = (len(columns["pairs"]) + len(columns["tables"])) / len(columns["nodes"])
    return float(np.quantile(steps, 0.25)), float(terms.max() * max(partners, 1) ** 0.5)


def useful_heat(cooling: Floats) -> float | None:
    """Where a read over a wide range of temperatures settled what its answer would be.

    A read that met its first solution late, or was still descending at its end, tells nothing.
    """
    temperatures, costs, _ = cooling[np.isfinite(cooling[:, 1])].T
    if 2 * len(costs) <= len(cooling):
        return None
    near = costs - costs[-1] <= _REMAINING * (costs[0] - costs[-1])
    return float(temperatures[near.argmax()]) if near.sum() > 0.15 * len(cooling) else None


class Thermostat:
    """Spreads reads around one temperature, and follows those that do best.

    It leans to the warm side: reads beam_search longer, and too warm a start costs only some time.
    """

    def __init__(self, middle: float, random: np.random.Generator) -> None:
        self._middle, self._random = _WARMER * middle, random

    def spread(self, count: int) -> list[tuple[float, float]]:
        """The first and last temperature of each of these reads."""
        shares = (self._random.permutation(count) + self._random.random(count)) / count
        middles = self._middle * _SPREAD ** (2 * shares - 1)
        return [(middle * _REACH, middle / _REACH) for middle in middles.tolist()]

    def learn(self, hots: list[float], ranks: Floats) -> None:
        """From reads of one length. A rank is from 0, the best, to 1; equals share theirs."""
        if len(hots) > 1 and ranks.max() > ranks.min():
            pull = np.log(np.array(hots) / (self._middle * _REACH)) @ (0.5 - ranks) / len(hots)
            self._middle *= math.exp(_PULL * pull + _LEANING)
