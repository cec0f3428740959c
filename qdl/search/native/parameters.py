"""The parameters of a read, and how those that did well are mutated for the next generation."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

_QUENCH = 0.9


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """Temperatures, and how the weights of rows adapt in each period of work."""

    hot: float = 1.0
    cold: float = 1.0
    strictness: float = 0.0
    """What all weights start from, if an earlier read has shown how high they go."""
    period: int = 20_000
    rise: float = 0.02
    """By how much all weights rise after a period that met no solution."""
    fall: float = 0.02
    """And by how much they fall after one that did."""
    tolerance: float = 0.0
    """How many violated rows pass for a solution there, at first. It sinks to none."""
    strictest: float = 1e9
    """How high all weights may rise, in units of the temperature."""
    bump: float = 0.05
    """What a violated row gains on its own, in units of its first weight."""
    decay: float = 0.005
    """The share of such gains that is lost."""
    novelty: float = 0.0
    """The reward for a gate that has seldom been true, for each factor of e in its odds."""

    def temperature(self, progress: float) -> float:
        """It falls evenly, and at the very end sharply, unless it is not to fall at all."""
        quench = max(progress - _QUENCH, 0) / (1 - _QUENCH)
        return float(self.hot * (self.cold / self.hot) ** (progress + 0.7 * quench))


PRICED = (
    Parameters(),
    Parameters(rise=0.003, fall=0.003, bump=0.005, decay=0.0005),
    Parameters(fall=0.001, bump=0.01),
    Parameters(tolerance=4, rise=0.01, fall=0.01, bump=0.02),
    Parameters(rise=0.005, fall=0.025),
    Parameters(period=2_000, rise=0.005, fall=0.005, bump=0.2),
)
"""For a search of the least cost: from one that keeps to solutions, to one that skirts them."""
BLIND = (
    Parameters(strictest=4, decay=0.001, rise=0.2),
    Parameters(strictest=3, bump=0.3, period=4_000, decay=0.01, rise=0.2),
    Parameters(strictest=8, bump=0.3, period=5_000, decay=0.002, rise=0.2, novelty=0.02),
    Parameters(strictest=20, bump=0.5, period=2_000, decay=0.002, rise=0.2),
    Parameters(strictest=2, bump=0.1),
    Parameters(strictest=6, bump=0.1, period=5_000, decay=0.002, rise=0.2, novelty=0.05),
    Parameters(strictest=5, bump=0.01, rise=0.005),
    Parameters(strictest=0.5, bump=0.0),
)
"""For a search of any solution, where costs play no part."""


class Tuner:
    """Draws parameters near those that did best so far."""

    def __init__(self, presets: tuple[Parameters, ...], random: np.random.Generator) -> None:
        self.presets, self.random = presets, random
        self.leaders: list[Parameters] = []
        self._drawn = 0

    def draw(self) -> Parameters:
        """Each preset in turn at first. Then mostly a leader, a little changed."""
        if self._drawn < len(self.presets) or not self.leaders or self.random.random() < 0.3:
            self._drawn += 1
            parameters = self.presets[(self._drawn - 1) % len(self.presets)]
            if self.leaders:
                parameters = replace(parameters, strictness=self.leaders[0].strictness)
            return parameters
        leader = self.leaders[int(len(self.leaders) * self.random.random() ** 2)]
        pace, firmness, bump = np.exp(self.random.normal(0, [0.5, 0.2, 0.3])).tolist()
        return replace(
            leader,
            period=int(min(max(leader.period * pace, 1_000), 400_000)),
            strictest=leader.strictest * firmness,
            bump=leader.bump * bump,
        )

    def rank(self, ordered: list[Parameters]) -> None:
        """Learn from reads of one length, given from the best to the worst."""
        if len(ordered) > 1:
            self.leaders = [*ordered[: len(ordered) // 2], *self.leaders][:3]
