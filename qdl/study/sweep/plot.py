"""The picture of a sweep: recovery, time to solution and cost against size."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qdl.errors import plural
from qdl.study.plotting import MUTED, PALETTE, colour, drawing, label, log_scale
from qdl.study.sweep.summary import Spread, Summary

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARKERS = "osD^v<>"
_DASHES = ("-", "--", ":", "-.")


def plot_sweep(summaries: Sequence[Summary], path: Path) -> None:
    """A line for each combination of settings, with the range over the seeds as a band."""
    shared, series = _series(summaries)
    sizes = sorted({summary.point.size or 0 for summary in summaries})
    columns = max(1, min(len(series), 100 // max(8 + len(name) for name in series)))
    height = 3.6 + 0.22 * math.ceil(len(series) / columns)
    costed = any(summary.cost for summary in summaries)
    with drawing(path, 13 if costed else 10, height, dpi=100) as figure:
        figure.suptitle(label(shared, 110), x=0.01, ha="left", weight="bold")
        rate, solved, time, *_ = panels = figure.subplots(1, 3 + costed, sharex=True)
        for index, (name, points) in enumerate(series.items()):
            style = {
                "color": colour(index),
                "marker": _MARKERS[index % len(_MARKERS)],
                "linestyle": _DASHES[index // len(PALETTE) % len(_DASHES)],
                "markersize": 4,
            }
            # Without sizes, the series stand side by side.
            places = [summary.point.size or (index if sizes == [0] else 0) for summary in points]
            _draw(rate, places, [summary.p_succ for summary in points], style)
            _draw(time, places, [summary.tts for summary in points], style)
            solved.plot(
                places, [s.solved / s.seeds for s in points], label=label(name, 100), **style
            )
            if costed:
                costs = [float(point.cost[0]) if point.cost else math.nan for point in points]
                panels[-1].plot(places, costs, **style)
                panels[-1].set(title="best cost, at the highest priority")
                panels[-1].locator_params(axis="y", integer=True, min_n_ticks=1)
        rate.set(title="p_succ: reads that are an answer", ylim=(-0.04, 1.04))
        solved.set(title="seeds that end with an answer", ylim=(-0.04, 1.04))
        time.set(title="time to solution, seconds")
        if any(math.isfinite(summary.tts.median) for summary in summaries):
            log_scale(time)
        else:
            time.set_yticks([])
            time.text(0.5, 0.5, "no median is finite", ha="center", transform=time.transAxes)
        for axes in panels:
            axes.grid(axis="y")
            _label_sizes(axes, sizes)
        if len(series) > 1:
            figure.legend(loc="outside lower center", ncols=columns)
        rate.set_ylabel("median and range over the seeds", color=MUTED)


def _series(summaries: Sequence[Summary]) -> tuple[str, dict[str, list[Summary]]]:
    """The settings that all share, and the points of each line, named by the other settings."""
    settings = [
        (
            p.family,
            p.encoding,
            p.strategy,
            p.sampler,
            plural(p.reads, "read"),
            plural(p.sweeps, "sweep"),
        )
        for p in (summary.point for summary in summaries)
    ]
    varies = [len(set(column)) > 1 for column in zip(*settings, strict=True)]

    def name(words: Sequence[str], varying: bool) -> str:
        return ", ".join(word for word, flag in zip(words, varies, strict=True) if flag == varying)

    series = defaultdict(list)
    for words, summary in zip(settings, summaries, strict=True):
        series[name(words, True)].append(summary)
    for points in series.values():
        points.sort(key=lambda summary: summary.point.size or 0)
    return name(settings[0], False), series


def _draw(axes: Axes, places: list[int], spreads: list[Spread], style: dict[str, Any]) -> None:
    """An infinite median leaves a gap, and a range without an upper end stops at the median."""
    medians = [s.median if math.isfinite(s.median) else math.nan for s in spreads]
    lows = [spread.min for spread in spreads]
    highs = [s.max if math.isfinite(s.max) else m for s, m in zip(spreads, medians, strict=True)]
    axes.plot(places, medians, **style)
    if len(places) > 1:
        axes.fill_between(places, lows, highs, color=style["color"], alpha=0.15, linewidth=0)
    else:
        axes.vlines(places, lows, highs, color=style["color"], alpha=0.4)


def _label_sizes(axes: Axes, sizes: list[int]) -> None:
    from matplotlib.ticker import MaxNLocator

    if sizes == [0]:
        axes.set_xticks([])
        axes.margins(x=0.3)
        return
    axes.set_xlabel("size")
    if sizes[-1] >= 30 * sizes[0] > 0:
        log_scale(axes, "x")
    else:
        axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
