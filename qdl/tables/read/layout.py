"""The table in a saved sheet: what is left without titles, blank rows and empty margins."""

from __future__ import annotations

import re
import shlex
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

import numpy as np

from qdl.arrays import Bools, Ints
from qdl.errors import Position, SourceError, plural, warn
from qdl.tables.read.grid import TEXT, Grid, Table, excerpt
from qdl.tables.read.headers import (
    FirstRow,
    are_column_names,
    holds_any,
    is_number,
    judge_first_row,
)
from qdl.tables.read.reading import Reading, setting_for
from qdl.tables.read.totals import LABEL, Suspect, total_margins, total_rows

MOST_TITLE_ROWS = 10
_COMMENT = re.compile(r"(?:#+|%|//)(?:\s|$)")


@dataclass(frozen=True)
class Expectation:
    """What the program and the user say about a file."""

    name: str
    arities: Collection[int]
    """Empty if the program does not say."""
    header: bool | None = None
    attributes: Sequence[str] = ()
    headerless: bool = False
    """The file's format has no header, so only `header` makes the first row one."""
    numeric: Collection[int] = ()
    """The columns that the program takes for numbers."""
    measured: Collection[int] = ()
    """Those, and the columns that it puts in order."""
    headings: Collection[str] = ()
    """What other tables call their columns, in lower case."""
    columns: Sequence[str | int] = ()
    matrix: bool = False
    encoding: str | None = None

    @classmethod
    def stated(cls, name: str, arities: Collection[int], reading: Reading) -> Expectation:
        columns = cast(Sequence[str | int] | None, setting_for(name, reading.columns or None))
        return cls(
            name,
            arities,
            setting_for(name, reading.header),
            columns=columns.split(",") if isinstance(columns, str) else list(columns or ()),
            matrix=bool(setting_for(name, reading.matrices)),
            encoding=setting_for(name, reading.file_encoding),
        )

    def judge(
        self, table: Table, known: Callable[[Sequence[str]], bool] = lambda cells: False
    ) -> FirstRow:
        names = {self.name.lower(), *self.headings}
        return judge_first_row(table, self.name, names, self.attributes, self.numeric, known)

    def __str__(self) -> str:
        return " or ".join(f"{self.name}/{arity}" for arity in sorted(self.arities))


@dataclass(frozen=True)
class Sheet:
    """A table whose first row may be a header, and which may hold totals."""

    table: Table
    expected: Expectation
    first_row: FirstRow
    """As judged from this file alone."""
    whole: Table | None = None
    """The same rows with all their cells, if `--columns` chose some."""

    @cached_property
    def totals(self) -> list[Suspect]:
        table, measured = self.table, self.expected.measured
        if self.expected.matrix:
            return list(total_margins(table, measured))
        return list(total_rows(table, self.whole or table, measured))

    @property
    def certain_facts(self) -> Table:
        doubtful = [total.facts for total in self.totals if total.label]
        return self._without(doubtful, self.first_row is not FirstRow.FACT)

    def _without(self, totals: Sequence[Bools], header: bool) -> Table:
        table = self.table[~np.any(totals, axis=0)] if totals else self.table
        return table[1:] if header and not any(total[0] for total in totals) else table

    def facts(self, known: Callable[[Sequence[str]], bool] = lambda cells: False) -> Table:
        """The rows that are facts, with a warning where a row's role is a guess.

        `known` tells whether one of some cells is a value somewhere else.
        """
        table, expected, verdict = self.table, self.expected, self.first_row
        if expected.header is None and verdict is not FirstRow.FACT:
            verdict = expected.judge(table, known)
            if expected.headerless:
                verdict = FirstRow.LIKELY_FACT if verdict.is_header else FirstRow.FACT
        if verdict in (FirstRow.LIKELY_HEADER, FirstRow.LIKELY_FACT):
            reading = (
                "a header; pass --no-header if it is a fact"
                if verdict.is_header
                else "a fact; pass --header if it names the columns"
            )
            place = Position(table.file, int(table.lines[0]))
            alone = f"--{'no-' * verdict.is_header}header-in {expected.name} for this file alone"
            warn(f"read the row {excerpt(table.row(0))} as {reading} ({alone})", place)
        if verdict.is_header:
            _warn_of_a_second_header(table)
        skipped = []
        for total in self.totals:
            skip = total.adds_up and bool(total.label and expected.measured)
            total.report(table, skip := skip and not known([total.label]))
            skipped += [total.facts] * skip
        return self._without(skipped, verdict.is_header)


def _warn_of_a_second_header(table: Table) -> None:
    """Files that were joined repeat it."""
    for row in np.flatnonzero((table.rows[1:] == table.rows[:1]).all(axis=1))[:1] + 1:
        message = f"read the row {excerpt(table.row(row))} as a fact"
        place = Position(table.file, int(table.lines[row]))
        warn(f"{message}; delete it if it is the header again", place)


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
