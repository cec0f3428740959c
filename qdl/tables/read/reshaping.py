"""Tables that are not laid out as their predicate: `--columns` and `--matrix`."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qdl.arrays import Ints
from qdl.errors import Position, SourceError, did_you_mean, plural
from qdl.tables.read.grid import TRUE, Grid, Table, excerpt
from qdl.tables.read.headers import FirstRow
from qdl.tables.read.layout import MOST_TITLE_ROWS, find_table
from qdl.tables.read.sheet import Expectation, Sheet
from qdl.tables.read.totals import Suspect, find_totals

_UNIT = re.compile(r" ?(?:\([^()]*\)|\[[^][]*\])\Z")


def cut_table(grid: Grid, expected: Expectation) -> Sheet:
    """The table in a grid, in the shape that the user stated."""
    if 0 in (expected.arities or [0]) and set(grid.cells) - {""} == {TRUE}:
        table = grid.table(np.flatnonzero(grid.extents()[0])[:1], ())
        return Sheet(table.compact(), expected, FirstRow.FACT)
    if not expected.matrix:
        grid = _without_short_totals(grid)
    if not (expected.matrix or expected.columns) or not any(grid.cells):
        return find_table(grid, expected)
    width = 3 if expected.matrix else len(expected.columns)
    if expected.matrix and expected.columns:
        raise SourceError(f"{expected.name} takes --columns or --matrix, not both")
    if expected.arities and width not in expected.arities:
        flag = "--matrix" if expected.matrix else "--columns"
        message = f"{flag} gives {plural(width, 'column')}, but the program uses {expected}"
        raise SourceError(message, Position(grid.file))
    expected = replace(expected, arities=[width])
    if expected.matrix:
        return Sheet(_matrix(grid), expected, FirstRow.FACT)
    top, columns, by_heading = _choose(grid, expected.columns)
    rows = np.flatnonzero(grid.extents()[0])
    rows = rows[rows >= top]
    if by_heading:
        _require_within(grid, rows, int(grid.widths[top]))
    table = _padded(grid, rows, columns)
    blank = np.array([not cell for cell in table.cells])[table.rows]
    if (by_heading or not blank[:MOST_TITLE_ROWS].any()) and blank.any():
        row, column = np.argwhere(blank)[0].tolist()
        whole = excerpt(grid.row(rows[row]))
        message = f"the cell in column {expected.columns[column]} of the row {whole} is empty"
        raise SourceError(message, grid.position(rows[row]))
    widths = np.full(len(rows), width)
    picked = replace(grid, cells=table.cells, codes=table.rows.ravel(), widths=widths)
    header = True if by_heading else expected.header
    sheet = find_table(replace(picked, lines=table.lines), replace(expected, header=header))
    rows = rows[np.isin(table.lines, sheet.table.lines)]
    return replace(sheet, whole=_padded(grid, rows, range(int(grid.widths[top]))))


def _without_short_totals(grid: Grid) -> Grid:
    """A total may leave empty the cells that have no sum, and so could be no fact."""
    counts = grid.extents()[0]
    rows = np.flatnonzero(counts)
    usual = np.bincount(counts[rows], minlength=1).argmax()
    if not (short := (counts > 1) & (counts < usual)).any():
        return grid
    table = _padded(grid, rows, range(int(np.median(grid.widths[rows]))))
    kept = np.ones(len(counts), bool)
    for row, label, sums in find_totals(table, unlabelled=False):
        if sums and short[rows[row]]:
            kept[rows[row]], name = False, f"the row {excerpt(table.row(row))}"
            Suspect(name, label, True, rows == rows[row]).report(table, skipped=True)
    codes = grid.codes[np.repeat(kept, grid.widths)]
    return replace(grid, codes=codes, widths=grid.widths[kept], lines=grid.lines[kept])


def _heading(cell: str) -> str:
    return " ".join(cell.replace("_", " ").casefold().split())


def _headings(cells: Sequence[str], names: set[str]) -> list[str]:
    """`Rate (€)` answers to `rate`, if nothing else does."""
    headings = list(map(_heading, cells))
    short = [_UNIT.sub("", heading) for heading in headings]
    wanted = names.difference(headings)
    return [
        s if s in wanted and h not in names else h for s, h in zip(short, headings, strict=True)
    ]


def _choose(grid: Grid, wanted: Sequence[str | int]) -> tuple[int, list[int], bool]:
    """The row that the table starts in, the columns, and whether headings name any of them."""
    filled = np.flatnonzero(grid.extents()[0])[: MOST_TITLE_ROWS + 1].tolist()
    names = {_heading(name) for name in wanted if isinstance(name, str)}
    tops = {row: _headings(grid.row(row), names) for row in filled}
    width = int(grid.widths.max())
    words = {name for name in names if not (name.isdecimal() and int(name[:9]) <= width)}
    top = max(tops, key=lambda row: (len(words.intersection(tops[row])), len(tops[row])))
    top = top if words else filled[0]
    columns = []
    for name in wanted:
        key = _heading(str(name))
        found = [column for column, cell in enumerate(tops[top]) if cell == key]
        if len(found) > 1 and key in words:
            numbers = " and ".join(str(column + 1) for column in found)
            message = f"columns {numbers} are headed {name}; give --columns the number of one"
            raise SourceError(message, grid.position(top))
        if found and key in words:
            columns += found
        elif key.isdecimal() and 1 <= int(key[:9]) <= width:
            columns.append(int(key) - 1)
        else:
            row = grid.row(top)
            message = f"there is no column {name} among the {width} of {excerpt(row)}"
            advice = "; they count from 1" if key == "0" else did_you_mean(str(name), row)
            raise SourceError(message + advice, grid.position(top))
    return top, columns, bool(words)


def _require_within(grid: Grid, rows: Ints, width: int) -> None:
    """A stray delimiter would shift the cells to its right into the wrong columns."""
    if (long := grid.extents()[1][rows] > width).any():
        cells = grid.row(row := int(rows[long.argmax()]))
        message = f"the row {excerpt(cells)} has {len(cells)} cells, but the header has {width}"
        raise SourceError(message, grid.position(row))


def _padded(grid: Grid, rows: Ints, columns: Sequence[int]) -> Table:
    """Some columns of some rows, with empty cells where a row is too short."""
    wanted = np.array(columns, np.int64)
    codes = grid.codes.take(grid.starts[rows, None] + wanted, mode="clip")
    codes[wanted >= grid.widths[rows, None]] = len(grid.cells)
    return Table(grid.file, [*grid.cells, ""], codes, grid.lines[rows], grid.dialect)


def _matrix(grid: Grid) -> Table:
    """A fact for each cell that is not empty, after the labels of its row and its column."""
    counts, reaches = grid.extents()
    rows = np.flatnonzero(counts)
    width = int(reaches.max())
    spanning = rows[reaches[rows] >= max(width - 1, min(width, 2))]
    rows = rows[rows >= spanning[0]]  # below any title
    table = _padded(grid, rows, range(width))
    filled = np.array(list(map(bool, table.cells)))[table.rows]
    left = int(filled[1:].any(axis=0).argmax())
    codes, filled = table.rows[:, left:], filled[:, left:]
    if filled[0, :-1].all() and not filled[0, -1] and _lacks_corner(table, left):
        codes[0], filled[0] = np.roll(codes[0], 1), np.roll(filled[0], 1)
    down, across = (indices + 1 for indices in np.nonzero(filled[1:, 1:]))
    if not (labelled := filled[down, 0] & filled[0, across]).all():
        row, column = down[labelled.argmin()], across[labelled.argmin()]
        side = "column" if filled[row, 0] else "row"
        cell = excerpt([table.cells[codes[row, column]]])
        message = f"the cell {cell} is in a {side} of the matrix that has no label"
        raise SourceError(message, grid.position(rows[row]))
    facts = np.column_stack([codes[down, 0], codes[0, across], codes[down, across]])
    return replace(table, rows=facts, lines=table.lines[down])


def _lacks_corner(table: Table, left: int) -> bool:
    """R writes no cell above the labels of the rows, and so starts with the first row's label."""
    return len(table.rows) > 1 and table.row(0)[left] == table.row(1)[left]
