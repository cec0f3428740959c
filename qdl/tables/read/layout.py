"""The table in a saved sheet: what is left without titles, blank rows and empty margins."""

from __future__ import annotations

import re
import shlex
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qdl.arrays import Bools, Ints
from qdl.errors import Position, SourceError, plural, warn
from qdl.tables.read.grid import TEXT, Grid, excerpt
from qdl.tables.read.headers import (
    FirstRow,
    are_column_names,
    holds_any,
    is_number,
)
from qdl.tables.read.sheet import Expectation, Sheet
from qdl.tables.read.totals import LABEL

MOST_TITLE_ROWS = 10
_COMMENT = re.compile(r"(?:#+|%|//)(?:\s|$)")


def not_a_table(position: Position) -> SourceError:
    message = "this is program text and not a table; name it beside the program, without --facts"
    return SourceError(message, position)


def find_table(grid: Grid, expected: Expectation) -> Sheet:
    """Cut the table out of a grid. Every row below the title must be complete."""
    counts, reaches = grid.extents()
    rows = np.flatnonzero(counts)
    if not len(rows):
        empty = grid.table(rows, range(min(expected.arities, default=0)))
        return Sheet(empty, expected, FirstRow.FACT)
    if re.match(rf"{re.escape(expected.name)}\(.*\)\.\Z", ",".join(grid.row(rows[0]))):
        raise not_a_table(grid.position(int(rows[0])))
    columns = _columns(grid, rows, counts, reaches, expected)
    complete = (counts[rows] == len(columns)) & (reaches[rows] == columns.stop)
    if columns.start:
        complete &= grid.widths[rows] >= columns.stop
        margin = grid.table(rows[complete], range(columns.start))
        complete[complete] = ~np.fromiter(map(bool, grid.cells), bool)[margin.rows].any(axis=1)
    faults = np.flatnonzero(~complete)
    unheaded = expected.headerless and not expected.header
    start = _title_rows(
        grid, rows, complete, columns, replace(expected, header=False) if unheaded else expected
    )
    if len(faults := faults[faults >= start]):
        raise _incomplete(grid, int(rows[faults[0]]), columns, expected, top=faults[0] == 0)
    table = grid.table(rows[start:], columns)
    if expected.header is None and len(table.rows):
        return Sheet(table, expected, expected.judge(table))
    return Sheet(table, expected, FirstRow.HEADER if expected.header else FirstRow.FACT)


def _columns(grid: Grid, rows: Ints, counts: Ints, reaches: Ints, expected: Expectation) -> range:
    """The columns that most rows fill, which must be as many as the predicate has."""
    frequency = np.bincount(reaches[rows])
    common = np.flatnonzero(frequency == frequency.max()).tolist()
    stop = max(common, key=lambda width: (width in expected.arities, width))
    typical = rows[reaches[rows] == stop]
    filled = int(counts[typical].max())
    if stop in expected.arities or (not expected.arities and filled == stop):
        return range(stop)
    fullest = int(typical[counts[typical].argmax()])
    if not any(grid.row(fullest)[: stop - filled]) and filled in (expected.arities or [filled]):
        return range(stop - filled, stop)
    for width in sorted(expected.arities or [stop]):
        # Some rows fit, or would but for their empty cells: the others are at fault.
        if (reaches[rows[-2:]] == width).any() or (grid.widths[typical] == width).all():
            return range(width)
        if width > stop and (reaches[rows] == width).any():
            return range(width)
    cells = grid.row(int(typical[0]))
    message = f"the rows have {plural(stop, 'cell')}, but the program uses {expected}"
    if stop == 1 and expected.headerless:
        message += "; a .facts file separates cells with tabs"
    elif stop == 1 and re.search(r"\w[| :]+\w", cells[0]):
        message += "; separate cells with commas, semicolons or tabs, or add a first line sep=X"
    else:
        labels = [grid.row(row)[0] for row in typical[1 : stop + 1].tolist()]
        message += advise_shape(cells[:stop], labels, expected)
    raise SourceError(message, grid.position(int(typical[0])))


def advise_shape(first: Sequence[str], labels: Sequence[str], expected: Expectation) -> str:
    """The flags that could make a table fit, given its first row and the cells below its corner."""
    name, arity = expected.name, min(expected.arities, default=0)
    matrix = f"; if it is a labelled matrix, --matrix {name} reads it as {name}(Row,Column,Cell)"
    if 3 in expected.arities and len(first) > 2 and labels and set(labels) <= set(first[1:]):
        return matrix
    advice = ""
    if 0 < arity < len(first):
        named = not any(map(is_number, first))
        choices = [cell if named else str(n) for n, cell in enumerate(first, 1) if cell]
        example = shlex.quote(f"{name}={','.join(choices[:arity])}")
        advice = f"; choose {arity} by heading or number, as in --columns {example}"
    return advice + (matrix if 3 in expected.arities and len(first) > 2 else "")


def _title_rows(
    grid: Grid, rows: Ints, complete: Bools, columns: range, expected: Expectation
) -> int:
    """How many rows stand above the table: short rows or prose, none of whose cells recurs.

    Above a header they need no more evidence, and short ones no warning.
    """
    verdict = expected.judge
    titles, headed = 0, False
    for index in range(min(len(rows) - 1, MOST_TITLE_ROWS)):
        cells = [cell for cell in grid.row(rows[index]) if cell]
        comment = _COMMENT.match(cells[0]) is not None
        apart = grid.lines[rows[index + 1]] > grid.lines[rows[index]] + 1
        spaced = " " in cells[0] and (len(cells) == 1 or ":" in cells[0])
        # The comma of `Roads, 2024` makes a title as wide as its table.
        caption = any(" " in cell or is_number(cell) for cell in cells)
        caption &= are_column_names([cell for cell in grid.row(rows[index + 1]) if cell])
        prose = comment or apart or spaced or caption or cells == [TEXT]
        if complete[index] and not (comment or (prose and expected.header is not False)):
            break
        if complete[index] and verdict(grid.table(rows[complete], columns)) is FirstRow.HEADER:
            break
        below = grid.table(rows[index + 1 :][complete[index + 1 :]], columns)
        if not len(below.rows) or is_number(cells[0]) or holds_any(below, cells):
            break
        if complete[index + 1] and expected.header is not False:
            headed = bool(expected.header and not complete[index]) or verdict(below).is_header
        if headed or (prose and not complete[index]) or (comment and titles == index):
            titles = index + 1
        if headed:
            break
    if titles and (complete[:titles].any() or not headed):
        title = excerpt([cell for cell in grid.row(rows[0]) if cell])
        more = f" and {plural(titles - 1, 'more row')}" if titles > 1 else ""
        warn(f"skipped {title}{more} as a title above the table", grid.position(int(rows[0])))
    return titles


def _incomplete(
    grid: Grid, row: int, columns: range, expected: Expectation, top: bool
) -> SourceError:
    cells = grid.row(row)
    if len(cells) < columns.stop or any(cells[columns.stop :]) or any(cells[: columns.start]):
        found = max(number for number, cell in enumerate(cells, 1) if cell)
        found -= 0 if any(cells[: columns.start]) else columns.start
        message = (
            f"the row {excerpt(cells)} has {plural(found, 'cell')}, "
            f"but {expected.name} has {plural(len(columns), 'column')}"
        )
        if found > len(columns) and top:
            message += advise_shape(cells, [], expected)
        elif found > len(columns):
            numbers = ",".join(str(column + 1) for column in columns)
            message += f"; if the others are notes, pass --columns {expected.name}={numbers}"
    else:
        message = f"cell {cells.index('', columns.start) + 1} of the row {excerpt(cells)} is empty"
        if top and not cells[0] and len(columns) == 3:
            message += advise_shape(cells, [], expected)
    is_last = not grid.extents()[0][row + 1 :].any()
    if is_last and not top and (not cells[0] or LABEL.search(cells[0]) or " " in cells[0]):
        message += "; if it is a total or a note, delete the row"
    if top and expected.header is None:
        message += "; if it is a title above a header, pass --header"
    return SourceError(message, grid.position(row))
