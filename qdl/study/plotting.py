"""What all plots share: the figure, its file, its palette, and labels that stay text."""

from __future__ import annotations

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qdl.errors import QdlError, missing_extra
from qdl.files import require_writable, write_file

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay distinct under the common kinds of colour blindness.
BLUE, VERMILION, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
PALETTE = (BLUE, VERMILION, GREEN, ORANGE, "#CC79A7", "#56B4E9", "#000000")
INK, MUTED, FAINT = "#222222", "#707070", "#DDDDDD"

# Each format with the metadata that would make two drawings of one plot differ.
_FORMATS: dict[str, dict[str, None]] = {
    "png": {"Software": None},
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
}

_STYLE: dict[str, Any] = {
    "text.parse_math": False,
    "text.color": INK,
    "font.size": 10,
    "axes.edgecolor": MUTED,
    "axes.labelcolor": INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 11,
    "axes.titlelocation": "left",
    "axes.axisbelow": True,
    "grid.color": FAINT,
    "grid.linewidth": 0.6,
    "legend.frameon": False,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "svg.hashsalt": "qdl",
}


def require_plot(path: Path) -> None:
    """Refuse a plot that could not be written. Call it before the work that the plot shows."""
    if path.suffix.lower()[1:] not in _FORMATS:
        raise QdlError(f"cannot plot to {path}: the name must end in .png, .svg or .pdf")
    require_writable(path)
    if find_spec("matplotlib") is None:
        raise missing_extra("plot", "plotting")


@contextmanager
def drawing(path: Path, width: float, height: float, dpi: int = 120) -> Iterator[Figure]:
    """A figure of that many inches, written whole to `path` when the block ends without error.

    It needs no display, ignores the user's matplotlib settings, and never reads text as mathtext.
    """
    require_plot(path)
    from matplotlib import cycler, style  # type: ignore[attr-defined]
    from matplotlib.figure import Figure

    suffix = path.suffix.lower()[1:]
    content = io.BytesIO()
    settings = _STYLE | {"axes.prop_cycle": cycler(color=PALETTE)}
    with style.context(["default", settings]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure = Figure(figsize=(width, height), dpi=dpi, layout="constrained")
        yield figure
        figure.savefig(content, format=suffix, metadata=_FORMATS[suffix])
    write_file(path, content.getvalue())


def colour(index: int) -> str:
    """The palette, over and over."""
    return PALETTE[index % len(PALETTE)]


def label(text: str, width: int = 60) -> str:
    """A user's text as one printable line of at most `width` characters."""
    line = "".join(char if char.isprintable() else " " for char in text)
    line = line if len(line) <= width else f"{line[: width - 1]}\N{HORIZONTAL ELLIPSIS}"
    # A legend leaves out an entry that starts with an underscore.
    return f"\N{ZERO WIDTH SPACE}{line}" if line.startswith("_") else line


def log_scale(axes: Axes, axis: str = "y") -> None:
    """Make an axis logarithmic. Matplotlib's own tick labels for that are mathtext."""
    from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

    axes.set(**{f"{axis}scale": "log"})
    ticks = axes.yaxis if axis == "y" else axes.xaxis
    low, high = sorted(ticks.get_view_interval())
    if high < 200 * low:
        ticks.set_major_locator(LogLocator(subs=(1, 2, 5)))
    ticks.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    ticks.set_minor_formatter(NullFormatter())
