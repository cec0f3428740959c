"""An xlsx workbook as a grid of the text that its cells would be saved as."""

from __future__ import annotations

import datetime
import unicodedata
import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import multimode
from typing import Any

from qdl.errors import Position, SourceError, missing_extra, warn
from qdl.syntax.facts.grid import Grid
from qdl.syntax.facts.layout import Expectation

_EXACT_DIGITS = 10**15
_Rows = list[list[tuple[object, str]]]


def read_workbook(path: Path, expected: Expectation) -> Grid:
    """The sheet named after the predicate, or else the first visible one that fits it."""
    with _opened(path, formulas=False) as book:
        sheets = [s for s in book.worksheets if s.title.lower() == expected.name.lower()]
        sheets = sheets or [s for s in book.worksheets if s.sheet_state == "visible"]
        contents = {sheet.title: _contents(sheet) for sheet in sheets}
    filled = [title for title, (rows, _) in contents.items() if rows] or list(contents)[:1]
    if not filled:
        return Grid.from_rows(str(path), [])
    title = max(filled, key=lambda title: _usual_width(contents[title][0]) in expected.arities)
    if len(filled) > 1:
        message = f"read the sheet {title!r} alone; to choose another, name it {expected.name}"
        warn(message, Position(str(path)))
    rows, valueless = contents[title]
    if valueless:
        _require_results(path, title, valueless)
    width = max(map(len, rows), default=0)
    texts = [
        [_text(*cell, Position(str(path), line)) for cell in row] + [""] * (width - len(row))
        for line, row in enumerate(rows, 1)
    ]
    return Grid.from_rows(str(path), texts)


@contextmanager
def _opened(path: Path, formulas: bool) -> Iterator[Any]:
    """A workbook whose cells hold either their formulas or the results saved with them."""
    try:
        import openpyxl
    except ImportError:
        raise missing_extra("xlsx", f"reading {path}") from None
    try:
        with warnings.catch_warnings(), path.open("rb") as file:
            warnings.simplefilter("ignore")  # of styles and extensions, which we do not read
            book = openpyxl.load_workbook(file, read_only=True, data_only=not formulas)
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some writers state them wrongly
            yield book
    except OSError as error:
        reason = error.strerror or error
        raise SourceError(f"cannot read the file: {reason}", Position(str(path))) from None
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise SourceError(f"not a readable xlsx workbook: {error}", Position(str(path))) from None


def _contents(sheet: Any) -> tuple[_Rows, set[str]]:
    """Each cell's value and number format, up to the last value; and the stored cells with none."""
    rows: _Rows = []
    valueless: set[str] = set()
    for cells in sheet.iter_rows():
        rows.append(row := [(cell.value, cell.number_format) for cell in cells])
        empty = (cell for cell in cells if cell.value is None and cell.data_type == "n")
        valueless.update(cell.coordinate for cell in empty if hasattr(cell, "coordinate"))
        while row and row[-1][0] is None:
            row.pop()
    while rows and not rows[-1]:
        rows.pop()
    return rows, valueless


def _usual_width(rows: _Rows) -> int:
    widths = [sum(value is not None for value, _ in row) for row in rows if row]
    return max(multimode(widths), default=0)


def _require_results(path: Path, title: str, valueless: Collection[str]) -> None:
    """A script can write formulas that nothing has computed, which look like blank cells."""
    with _opened(path, formulas=True) as book:
        formulas = (
            cell for row in book[title].iter_rows() for cell in row if cell.data_type == "f"
        )
        cell = next((cell for cell in formulas if cell.coordinate in valueless), None)
    if cell is not None:
        raise SourceError(
            f"the formula in {cell.coordinate} was saved without its result; "
            "open the workbook in a spreadsheet and save it again",
            Position(str(path), cell.row),
        )


def _text(value: object, number_format: str | None, place: Position) -> str:
    match value:
        case None:
            return ""
        case bool():
            return str(value).upper()
        case int() | float() if abs(value) >= _EXACT_DIGITS:
            raise SourceError(
                f"a spreadsheet keeps 15 digits of a number, so {value} may have been rounded; "
                "store it as text",
                place,
            )
        case int() | float() if value == int(value):
            zeros = len(number_format) if number_format and not number_format.strip("0") else 1
            return f"{int(value):0{zeros}}"  # shown as 007, and so saved as 007
        case datetime.datetime():
            return str(value).removesuffix(" 00:00:00")
    return unicodedata.normalize("NFC", str(value)).strip()
