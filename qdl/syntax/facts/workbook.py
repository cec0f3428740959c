"""An xlsx workbook as a grid of the text that its cells would be saved as."""

from __future__ import annotations

import datetime
import unicodedata
import warnings
from pathlib import Path
from typing import Any

from qdl.errors import Position, SourceError, missing_extra, warn
from qdl.syntax.facts.grid import Grid

_EXACT_DIGITS = 10**15


def read_workbook(path: Path, name: str) -> Grid:
    """The sheet called `name`, or else the first visible sheet that is not empty."""
    try:
        import openpyxl
    except ImportError:
        raise missing_extra("xlsx", f"reading {path}") from None
    try:
        with warnings.catch_warnings(), path.open("rb") as file:
            warnings.simplefilter("ignore")  # of styles and extensions, which we do not read
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            sheets = [sheet for sheet in book.worksheets if sheet.title.lower() == name.lower()]
            sheets = sheets or [s for s in book.worksheets if s.sheet_state == "visible"]
            filled = [(sheet.title, rows) for sheet in sheets if (rows := _rows(sheet))]
    except OSError as error:
        reason = error.strerror or error
        raise SourceError(f"cannot read the file: {reason}", Position(str(path))) from None
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise SourceError(f"not a readable xlsx workbook: {error}", Position(str(path))) from None
    if len(filled) > 1:
        message = f"read the sheet {filled[0][0]!r} alone; to choose another, name it {name}"
        warn(message, Position(str(path)))
    rows = filled[0][1] if filled else []
    width = max(map(len, rows), default=0)
    texts = [
        [_text(*cell, Position(str(path), line)) for cell in row] + [""] * (width - len(row))
        for line, row in enumerate(rows, 1)
    ]
    return Grid.from_rows(str(path), texts)


def _rows(sheet: Any) -> list[list[tuple[object, str]]]:
    """The value and number format of each cell, up to the last one that has a value."""
    sheet.reset_dimensions()  # some writers state them wrongly
    rows = [[(cell.value, cell.number_format) for cell in row] for row in sheet.iter_rows()]
    for row in rows:
        while row and row[-1][0] is None:
            row.pop()
    while rows and not rows[-1]:
        rows.pop()
    return rows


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
