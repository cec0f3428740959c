"""The sheets of an xlsx workbook, as tables of the text that their cells show."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from statistics import multimode
from typing import TYPE_CHECKING

import numpy as np

from qdl.errors import Position, SourceError, missing_extra, warn
from qdl.files import read_input
from qdl.tables.read.delimited import PADDING
from qdl.tables.read.grid import Dialect, Grid, Measured, excerpt
from qdl.tables.read.layout import MOST_TITLE_ROWS
from qdl.tables.read.marked import marked_cell, unescape
from qdl.tables.read.merges import Rows, fill_merged
from qdl.tables.read.number_formats import shown
from qdl.tables.read.reshaping import cut_table
from qdl.tables.read.sheet import Expectation, Sheet

if TYPE_CHECKING:
    from qdl.tables.read.xlsx import Book, Cell, Range

COSTS_TITLE = "Costs (by rule)"
"""The one sheet of an answer's workbook that holds no facts. No predicate has such a name."""

_EXACT_DIGITS = 10**15
_RECALCULATE = "open the workbook in a spreadsheet, recalculate it, and save it again"


def sheet_key(title: str) -> str:
    """What the title `Shift needs` shares with the predicate `shift_needs`."""
    return re.sub(r"(?<=\w)[\s-]+(?=\w)", "_", title.strip()).casefold()


def list_sheets(path: Path) -> dict[str, bool]:
    """Each sheet's title, and whether it is visible and holds anything."""
    with _opened(path) as book:
        return {title: seen and any(book.contents(title)) for title, seen in book.visible.items()}


def read_workbook(path: Path, expected: Expectation, titles: Collection[str] = ()) -> Sheet:
    """The sheet named after the predicate, or else the first visible one that fits it.

    `titles` narrows the choice.
    """
    with _opened(path) as book:
        from qdl.tables.read.xlsx import Cell, Range

        offered = [title for title in book.visible if not titles or title in titles]
        named = [title for title in offered if sheet_key(title) == sheet_key(expected.name)]
        chosen = named or [title for title in offered if book.visible[title] or len(titles) == 1]
        contents = {title: list(book.contents(title)) for title in chosen}
    cells = {title: [c for c in contents[title] if isinstance(c, Cell)] for title in chosen}
    if not (filled := [title for title in chosen if cells[title]] or chosen[:1]):
        return cut_table(Grid.from_rows(str(path), []), expected)
    title = max(filled, key=lambda title: _usual_width(cells[title]) in expected.arities)
    if len(filled) > 1:
        message = f"read the sheet {title!r} alone; to choose another, name it {expected.name}"
        warn(message, Position(str(path)))
    is_telling = len(book.visible) > 1 or (named and sheet_key(title) != sheet_key(path.stem))
    name = f"{path}[{title}]" if is_telling else str(path)
    ranges = [part for part in contents[title] if isinstance(part, Range)]
    return _table(book, name, cells[title], ranges, expected)


@contextmanager
def _opened(path: Path) -> Iterator[Book]:
    try:
        import openpyxl  # noqa: F401
    except ImportError:
        raise missing_extra("xlsx", f"reading {path}") from None
    from qdl.tables.read.xlsx import Book

    try:
        data = read_input(path)
    except OSError as error:
        raise SourceError(f"cannot read the file: {error.strerror}", Position(str(path))) from None
    try:
        book = Book(data)
        book.visible.pop(COSTS_TITLE, None)
        yield book
    except Exception as error:  # whatever a damaged archive or its XML may raise
        raise SourceError(f"not a readable xlsx workbook: {error}", Position(str(path))) from None


def _usual_width(cells: Sequence[Cell]) -> int:
    return max(multimode(Counter(cell.line for cell in cells).values()), default=0)


def _table(
    book: Book, name: str, cells: Sequence[Cell], ranges: Sequence[Range], expected: Expectation
) -> Sheet:
    """A cell that cannot be read is an error, unless `--columns` leaves it out."""
    width = max((cell.column for cell in cells), default=0)
    rows: Rows = defaultdict(lambda: [""] * width)
    uncomputed, faults = _uncomputed(book, name, cells), {}
    for cell in cells:
        try:
            text = _text(book, cell, uncomputed)
        except ValueError as error:
            faults[text := f"#{_address(cell)}!"] = SourceError(
                str(error), Position(name, cell.line)
            )
        if text:
            rows[cell.line][cell.column - 1] = text
    if faults and not expected.columns:
        raise next(iter(faults.values()))
    rows = dict(sorted(rows.items()))
    top = [cell for cell in cells if cell.line <= 2 * MOST_TITLE_ROWS and cell.value != ""]
    bold = {cell.line for cell in top} - {cell.line for cell in top if not cell.style.bold}
    lower = fill_merged(rows, ranges, bold)
    if lower and expected.matrix and len(set(labels := [*filter(None, rows[lower])])) < len(labels):
        message = f"the labels {excerpt(labels)} repeat under their merged headings"
        raise SourceError(f"{message}; give each column a label of its own", Position(name, lower))
    numbers = [
        rows[c.line][c.column - 1] for c in cells if type(c.value) is float and c.line in rows
    ]
    has_units = any(isinstance(number, Measured) for number in numbers)
    dialect = Dialect("", frozenset(numbers), frozenset(bold), has_units)
    grid = Grid.from_rows(name, list(rows.values()))
    sheet = cut_table(replace(grid, lines=np.array(list(rows), int), dialect=dialect), expected)
    for text in faults.keys() & sheet.table.compact().cells if faults else ():
        raise faults[text]
    return sheet


def _uncomputed(book: Book, name: str, cells: Sequence[Cell]) -> set[int]:
    """The columns in which a script saved 0 for every formula, for a spreadsheet to compute."""
    formulas = [cell for cell in cells if cell.is_formula] if book.awaits_calculation else []
    zeros = [cell for cell in formulas if cell.value == 0 and type(cell.value) is float]
    computed = {cell.column for cell in set(formulas).difference(zeros)}
    if doubtful := next((cell for cell in zeros if cell.column in computed), None):
        message = f"the formula in {_address(doubtful)} is read as 0, which a script saved with it"
        warn(f"{message}; if that is wrong, {_RECALCULATE}", Position(name, doubtful.line))
    return {cell.column for cell in zeros} - computed


def _address(cell: Cell) -> str:
    from openpyxl.utils import get_column_letter

    return f"{get_column_letter(cell.column)}{cell.line}"


def _text(book: Book, cell: Cell, uncomputed: Collection[int]) -> str:
    """Raises `ValueError` with the reason why the cell cannot be read."""
    value = cell.value
    if value is None or (cell.is_formula and cell.column in uncomputed):
        message = f"the formula in {_address(cell)} was saved without its result"
        raise ValueError(f"{message}; {_RECALCULATE}")
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, str):
        if cell.style.verbatim:
            return marked_cell(value)
        return unicodedata.normalize("NFC", unescape(value).replace("\r\n", "\n")).strip(PADDING)
    if not abs(value) < _EXACT_DIGITS:
        message = f"a spreadsheet keeps 15 digits of a number, so {value:.0f} may have been rounded"
        raise ValueError(f"{message}; store it as text")
    try:
        return shown(value, cell.style.number_format, book.epoch)
    except OverflowError:
        message = f"{_address(cell)} has the format of a date, but {value:g} is beyond the calendar"
        raise ValueError(f"{message}; give it the format of a number") from None
