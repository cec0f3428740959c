"""The picture of a walk through a landscape."""

from __future__ import annotations

from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING

from qdl.encode.horn import HornModel
from qdl.encode.model import Model
from qdl.study.landscape.survey import Landscape, Minimum
from qdl.study.plotting import FAINT, GREEN, INK, MUTED, VERMILION, drawing, label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_RULES_SHOWN = 4
_LINE_WIDTH = 60


def plot_landscape(model: Model, landscape: Landscape, path: Path, name: str) -> None:
    """Energy along the walk, with the checker's word on its two minima."""
    steps = landscape.walk
    rises = [step.energy - landscape.ground_energy for step in steps]
    ground = [step.landmark for step in steps].index("ground state")
    top = max(rises) or 1
    with drawing(path, max(9, 0.3 * len(steps)), 5) as figure:
        from matplotlib.ticker import MaxNLocator

        axes = figure.subplots()
        figure.suptitle(f"Energy landscape of {label(name)}", x=0.01, ha="left", weight="bold")
        assignments = "assignment" if landscape.assignments == 1 else "assignments"
        minima = "minimum" if landscape.local_minima == 1 else "minima"
        axes.set_title(
            f"{model.encoding} encoding: {landscape.assignments:,} {assignments}, "
            f"{landscape.local_minima:,} local {minima}{_legend(model)}",
            color=MUTED,
            size=10,
            pad=10,
        )
        for places, shade in ((range(ground, len(steps)), VERMILION), (range(ground + 1), INK)):
            heights = [rises[place] for place in places]
            axes.plot(places, heights, "o-", color=shade, linewidth=1.5, markersize=4)
        axes.fill_between(range(len(steps)), rises, color=FAINT, alpha=0.6, linewidth=0)
        for place, step in enumerate(steps[:ground]):
            axes.annotate(
                step.landmark,
                (place, rises[place]),
                (0, 7),
                textcoords="offset points",
                ha="center",
                color=MUTED,
            )
        # Captions that would meet turn away from each other.
        crowded = 0 < len(steps) - 1 - ground < 0.3 * len(steps)
        sides = ("right", "left") if crowded else ("center", "center")
        _mark(axes, ground, 0, GREEN, sides[0], *_ground_caption(model, landscape))
        if trap := landscape.trap:
            _mark(axes, len(steps) - 1, trap.above, VERMILION, sides[1], *_trap_caption(trap))
            _show_barrier(axes, trap, rises.index(trap.above + trap.barrier, ground), len(steps))
        headroom = _show_rules(axes, model)
        ticks = [label(step.flip, 28) for step in steps]
        axes.set_xticks(range(len(steps)), ticks, rotation=40, ha="right", rotation_mode="anchor")
        for tick in axes.get_xticklabels()[ground + 1 :]:
            tick.set_color(VERMILION)
        marks = MaxNLocator(6, steps=[1, 2, 5, 10], integer=True).tick_values(0, top)
        axes.set_yticks([mark for mark in marks if 0 <= mark <= 1.1 * top])
        margin = 0.5 + len(steps) / (4 if crowded else 8)
        axes.set(
            xlim=(-0.5 if ground > len(steps) / 6 else -margin, len(steps) - 1 + margin),
            ylim=(-0.3 * top, (1.12 + headroom) * top),
            xlabel="one atom flipped at each step",
            ylabel="energy above the ground state",
        )


def _legend(model: Model) -> str:
    if not isinstance(model, HornModel) or not len(model.weights):
        return ""
    least = model.weights.min() * min(gate.gap for gate in model.gates)
    return f"; a true atom costs 1, a violated rule {least:,.15g} or more"


def _ground_caption(model: Model, landscape: Landscape) -> tuple[str, str]:
    if not landscape.minima[0].accepted:
        return "ground state", "the program has no answer"
    answer = "the answer" if landscape.ground_states == 1 else "an answer"
    answer = "an optimum" if model.ground.has_objective else answer
    return f"ground state: {answer}", "the checker accepts it"


def _trap_caption(trap: Minimum) -> tuple[str, str]:
    heading = f"a trap, {trap.above:,.15g} above"
    if trap.accepted:
        return heading, f"an answer at cost {' '.join(map(str, trap.cost))}"
    if trap.violations:
        return heading, "a rule is violated;\nthe checker rejects it"
    return heading, "some atoms only support each\nother: the checker rejects it"


def _mark(
    axes: Axes, place: int, rise: float, colour: str, side: str, heading: str, detail: str
) -> None:
    axes.plot(place, rise, "o", color=colour, markersize=11, markeredgecolor="white", zorder=3)
    for text, drop, weight, size in ((heading, 10, "bold", 10), (detail, 24, "normal", 9)):
        axes.annotate(
            text,
            (place, 0),
            (0, -drop),
            textcoords="offset points",
            ha=side,
            va="top",
            color=colour,
            weight=weight,
            size=size,
        )


def _show_barrier(axes: Axes, trap: Minimum, peak: int, steps: int) -> None:
    side, height = steps - 1 + steps / 40, trap.above + trap.barrier
    axes.plot([peak, side], [height, height], ":", color=VERMILION, linewidth=1)
    arrow = {"arrowstyle": "<->", "color": VERMILION, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", (side, height), (side, trap.above), arrowprops=arrow)
    axes.annotate(
        f"barrier {trap.barrier:,.15g}",
        (side, height - trap.barrier / 2),
        (5, 0),
        textcoords="offset points",
        va="center",
        color=VERMILION,
    )


def _show_rules(axes: Axes, model: Model) -> float:
    """Quote a short Datalog program. Returns the room that takes, as a share of the curve's."""
    if not isinstance(model, HornModel) or not 0 < len(model.program.rules) <= _RULES_SHOWN:
        return 0
    facts = islice(chain.from_iterable(model.program.facts), _LINE_WIDTH)
    lines = [" ".join(f"{fact}." for fact in facts), *map(str, model.program.rules)]
    axes.annotate(
        "\n".join(label(line, _LINE_WIDTH) for line in lines if line),
        (0.99, 0.98),
        xycoords="axes fraction",
        ha="right",
        va="top",
        multialignment="left",
        family="monospace",
        bbox={"facecolor": "white", "edgecolor": FAINT, "boxstyle": "round,pad=0.5"},
    )
    return 0.07 * len(lines)
