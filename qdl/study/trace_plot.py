"""The picture of a search: its best cost against time."""

from __future__ import annotations

from pathlib import Path

from qdl.search.result import Result
from qdl.study.plotting import BLUE, VERMILION, drawing, label


def plot_trace(path: Path, result: Result, title: str) -> None:
    """One panel for each priority, the highest on top."""
    from matplotlib.ticker import MaxNLocator, StrMethodFormatter

    times, levels = [seconds for seconds, _ in result.trace], len(result.cost)
    end = max(1.15 * times[-1], 0.01)
    with drawing(path, 7, 1.8 + 2 * levels) as figure:
        panels = figure.subplots(levels, sharex=True, squeeze=False)[:, 0]
        for level, axes in enumerate(panels):
            costs = [float(cost[level]) for _, cost in result.trace]
            axes.step([*times, end], [*costs, costs[-1]], where="post", color=BLUE)
            axes.plot(times, costs, "o", color=BLUE, markersize=3, label="checked answers")
            if result.bound is not None:
                axes.axhline(float(result.bound[level]), color=VERMILION, ls="--", label="bound")
            axes.set_ylabel("cost" if levels == 1 else f"cost {level + 1} of {levels}")
            whole = all(cost.is_integer() for cost in costs)
            axes.yaxis.set_major_locator(MaxNLocator(6, integer=whole, min_n_ticks=1))
            axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.12g}"))
            axes.grid(axis="y")
        cost = " ".join(map(str, result.cost))
        panels[0].set_title(
            f"{label(title, 36)}: {result.status}, cost {cost}, by {result.sampler}"
        )
        if result.bound is not None:
            panels[0].legend()
        panels[-1].set(xlabel="seconds of search", xlim=(0, end))
