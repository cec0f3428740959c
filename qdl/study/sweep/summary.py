"""Medians and ranges over the seeds of each point."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import median, median_low
from typing import NamedTuple

from qdl.study.sweep.cells import Measurement, Point
from qdl.syntax.decimals import Number


class Spread(NamedTuple):
    median: float
    min: float
    max: float

    @classmethod
    def of(cls, values: list[float]) -> Spread:
        return cls(float(f"{median(values):.12g}"), min(values), max(values))


@dataclass(frozen=True, kw_only=True)
class Summary:
    point: Point
    seeds: int
    solved: int
    """The seeds that ended with an accepted answer."""
    spins: int
    """The median, since a random family's size depends on the seed."""
    cost: tuple[Number, ...]
    """The best of any seed."""
    p_succ: Spread
    tts: Spread


def summarise(measurements: Iterable[Measurement]) -> dict[Point, Summary]:
    groups = defaultdict(list)
    for measurement in measurements:
        groups[measurement.point].append(measurement)
    return {point: _summary(point, cells) for point, cells in groups.items()}


def _summary(point: Point, cells: list[Measurement]) -> Summary:
    costs = [cell.cost for cell in cells if cell.status in ("verified", "optimal")]
    return Summary(
        point=point,
        seeds=len(cells),
        solved=len(costs),
        spins=median_low(cell.spins for cell in cells),
        cost=min(costs, default=()),
        p_succ=Spread.of([cell.p_succ for cell in cells]),
        tts=Spread.of([cell.tts for cell in cells]),
    )
