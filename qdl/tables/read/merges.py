"""Merged cells of a sheet: each holds the value that the range shows, except in titles."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

from qdl.tables.read.headers import names_a_column
from qdl.tables.read.layout import MOST_TITLE_ROWS

if TYPE_CHECKING:
    from qdl.tables.read.xlsx import Range

Rows = dict[int, list[str]]
"""The lines that hold something, in order, each as wide as the others."""


def fill_merged(rows: Rows, ranges: Sequence[Range], bold: Collection[int]) -> int | None:
    """Fill the ranges. If headings stand above a row of headings, drop them and return its line."""
    if not (
        ranges := [r for r in ranges if r.top in rows and any(rows[r.top][r.left - 1 : r.left])]
    ):
        return None
    counts = Counter({line: sum(map(bool, row)) for line, row in rows.items()})
    header, grouped = _find_header(rows, ranges, [n for n in rows if counts[n] > 1], bold)
    last = max(rows)
    spans = {r: [n for n in range(r.top, min(r.bottom, last) + 1) if n in rows] for r in ranges}
    counts.update(line for lines in spans.values() for line in lines[1:])
    for (left, top, right, bottom), lines in spans.items():
        value, width = rows[top][left - 1], len(rows[top][left - 1 : right])
        if bottom >= header and any(counts[line] > 1 for line in lines):  # or it is a title or note
            for line in lines:
                rows[line][left - 1 : right] = [value] * width
    if grouped:
        del rows[header - 1]
    return header if grouped else None


def _find_header(
    rows: Rows, ranges: Sequence[Range], wide: Sequence[int], bold: Collection[int]
) -> tuple[int, bool]:
    """Its line if that is evident, or 0; and whether `Shift` spans its `Start` and `End`."""
    across = {r.top for r in ranges if r.left < r.right}
    down = {(r.top, r.left - 1) for r in ranges if r.top < r.bottom}
    top = wide[: MOST_TITLE_ROWS + 1]
    first = min((column for n in top for column, cell in enumerate(rows[n]) if cell), default=0)
    for line, below in pairwise([*top, 0]):
        label, next_label = rows[line][first], rows[below][first] if below else ""
        above = rows[line - 1] if line - 1 in across else None
        is_header = _is_heading(label, next_label) or (line in bold and below not in bold)
        if above and not above[first] and (is_header or not label):  # no fact lacks its first cell
            return line, True
        if (
            above
            and (line - 1, first) in down
            and (is_header or _is_heading(above[first], next_label))
        ):
            return line, True
        if line not in across:
            return line * is_header, False
    return 0, False


def _is_heading(cell: str, below: str) -> bool:
    """`Nurse` is one, but not `Nurse A` above `Nurse B`."""
    return cell.isalpha() and names_a_column(cell) and not names_a_column(below)
