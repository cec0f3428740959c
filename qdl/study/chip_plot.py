"""The picture of a chip, with one colour for each program on it."""

from __future__ import annotations

from collections.abc import Sequence
from colorsys import hsv_to_rgb
from pathlib import Path

import numpy as np

from qdl.hardware.embedding import Embedding, qubits_of
from qdl.study.plotting import FAINT, PALETTE, drawing, label

_LISTED = 12


def _shade(number: int) -> str | tuple[float, float, float]:
    """The palette, and then hues a golden angle apart, so that no colour comes twice."""
    return PALETTE[number] if number < len(PALETTE) else hsv_to_rgb(0.382 * number % 1, 0.7, 0.7)


def plot_embedding(embedding: Embedding, path: Path, names: Sequence[str] = ()) -> None:
    """Draw the qubits as dots, idle ones in grey, and the couplers inside chains as lines."""
    chip = embedding.chip
    dot = float(np.clip(300 / np.sqrt(len(chip.qubits)), 1, 12))
    listed = min(len(embedding.programs), _LISTED)
    with drawing(path, 6.4, 6.9 + 0.22 * listed) as figure:
        from matplotlib.collections import LineCollection

        axes = figure.add_subplot()
        if len(chip.couplers) < 5000:  # more would be a grey wash
            axes.add_collection(
                LineCollection(list(chip.positions_of(chip.couplers)), color=FAINT, linewidth=0.3)
            )
        axes.plot(*chip.positions.T, "o", color=FAINT, markersize=0.7 * dot, markeredgewidth=0)
        for number, program in enumerate(embedding.programs):
            links = [
                link
                for chain in program.chains.values()
                if len(chain) > 1
                for link in chip.graph.subgraph(chain).edges
            ]
            lines = chip.positions_of(np.array(links, np.int64).reshape(-1, 2))
            shade = _shade(number)
            axes.add_collection(LineCollection(list(lines), color=shade, linewidth=dot / 6))
            name = label(names[number] if names else f"program {number + 1}", 40)
            text = f"{name}: {len(program.chains):,} spins on {program.qubits:,} qubits"
            axes.plot(
                *chip.positions_of(np.array(qubits_of([program.chains]), np.int64)).T,
                "o",
                color=shade,
                markersize=dot,
                markeredgewidth=0,
                label=text if number < _LISTED else None,
            )
        axes.set_title(
            f"{label(chip.name, 24)}: {embedding.qubits:,} of {len(chip.qubits):,} qubits, "
            f"longest chain {embedding.longest_chain}"
        )
        axes.set_aspect("equal")
        axes.margins(0.02)
        axes.set_axis_off()
        figure.legend(loc="outside lower left", markerscale=7 / dot)
