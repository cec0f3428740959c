"""The ways in which a read can set out, and how many reads each of them gets."""

from __future__ import annotations

from enum import Enum

import numpy as np

from qdl.search.native.read import Read

_LEADER = 0.5
"""The further share of the mode that last found a best answer by a search of its own."""


class Mode(Enum):
    """What a read sets out from, and its share of the reads until results say otherwise."""

    FRESH = 0.25  # random choices
    REHEAT = 0.12  # the best answer, at a mild temperature
    CORE = 0.20  # only the nodes that recent reads passed through when cold
    MERGE = 0.10  # only the nodes of the best few answers
    CAP = 0.08  # any solution under a row that holds the cost below the best
    ELIMINATE = 0.15  # the same, without one costly node of the best answer
    BEAM = 0.0  # a start from beam search; it comes when it is due


PRICED_MODES = Mode.FRESH, Mode.REHEAT, Mode.CORE, Mode.MERGE, Mode.BEAM


class Portfolio:
    """Gives more reads to the modes that have lowered the cost of late."""

    def __init__(self, random: np.random.Generator) -> None:
        self._random = random
        self._credit = dict.fromkeys(Mode, 0.0)
        self._leader = Mode.FRESH

    def choose(self, modes: list[Mode], count: int) -> list[Mode]:
        bonus = {self._leader: _LEADER}
        ends = np.cumsum([mode.value + self._credit[mode] + bonus.get(mode, 0) for mode in modes])
        marks = (np.arange(count) + self._random.random()) * ends[-1] / count
        return [modes[place] for place in np.searchsorted(ends, marks).tolist()]

    def learn(self, modes: list[Mode], reads: list[Read], before: int | None) -> None:
        """From a generation, and the best cost that was known when it was planned."""
        gains = [0 if before is None or it.wrong else max(before - it.cost, 0) for it in reads]
        most = max(gains)
        winner = modes[gains.index(most)]
        if most and winner not in (Mode.REHEAT, Mode.MERGE, Mode.BEAM):
            self._leader = winner
        for mode in set(modes):
            own = [gain for gain, used in zip(gains, modes, strict=True) if used is mode]
            self._credit[mode] = 0.6 * self._credit[mode] + 0.5 * sum(own) / len(own) / (most or 1)
