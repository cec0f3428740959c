"""Merged cells of a sheet: each holds the value that the range shows, except in titles."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from qdl.tables.read.xlsx import Range

Rows = dict[int, list[str]]
"""The lines that hold something, in order, each as wide as the others."""


def fill_merged(
    rows: Rows, ranges: Sequence[Range], is_header: Callable[[int], bool]
) -> int | None:
    """Fill the ranges. If headings stand above a row of headings, drop them and return its line."""
    counts = Counter({line: sum(map(bool, row)) for line, row in rows.items()})
    wide = [line for line, count in counts.items() if count > 1]
    ranges = [r for r in ranges if r.top in rows and any(rows[r.top][r.left - 1 : r.left])]
    lower = _lower_headings(rows, ranges, wide, is_header) if wide else None
    last = max(rows, default=0)
    spans = {r: [n for n in range(r.top, min(r.bottom, last) + 1) if n in rows] for r in ranges}
    counts.update(line for lines in spans.values() for line in lines[1:])
    for (left, top, right, _), lines in spans.items():
        value, width = rows[top][left - 1], len(rows[top][left - 1 : right])
        if any(counts[line] > 1 for line in lines):  # or it is a title or a note
            for line in lines:
                rows[line][left - 1 : right] = [value] * width
    if lower:
        del rows[wide[0]]
    return lower


def _lower_headings(
    rows: Rows, ranges: Sequence[Range], wide: Sequence[int], is_header: Callable[[int], bool]
) -> int | None:
    """The line of `Start, End` below a `Shift` that spans them at the top of the table."""
    top, lower = wide[0], wide[0] + 1
    groups = [r for r in ranges if r.top == r.bottom == top and r.left < r.right]
    if not groups or lower not in rows or not all(rows[lower][r.left - 1] for r in groups):
        return None
    # No fact lacks its first cell, and none is the first to have a cell there.
    first = min(column for line in wide[:3] for column, cell in enumerate(rows[line]) if cell)
    has_numbers = any(cell[:1].isdigit() for cell in rows[top])
    return lower if is_header(lower) or not (rows[lower][first] or has_numbers) else None
