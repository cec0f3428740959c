"""An answer as an xlsx workbook, with one sheet for each relation."""

from __future__ import annotations

import io
import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from qdl.errors import QdlError, missing_extra
from qdl.syntax.decimals import Number, is_decimal, read_decimal
from qdl.syntax.terms import Constant, Predicate, quote, unquote
from qdl.tables.read.delimited import PADDING
from qdl.tables.read.grid import TRUE, float_text
from qdl.tables.read.headers import plain_header
from qdl.tables.read.marked import MARK_STYLE, escape
from qdl.tables.read.workbook import COSTS_TITLE
from qdl.tables.write.delimited import csv_names, needs_header
from qdl.tables.write.marks import Rows, to_mark

_MOST_ROWS = 2**20
_LONGEST_TEXT = 2**15 - 1
_MOST_DIGITS = 15
_WIDEST_COLUMN = 60
_TITLE = re.compile(r"[^?']([^?]{0,29}[^?'])?")
_NOT_XML = r"[\0-\x08\x0b-\x1f\ufffe\uffff]"


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() == ".xlsx" and not path.is_dir()


def sheet_titles(predicates: Collection[Predicate]) -> dict[Predicate, str]:
    """As the names of CSV files. Refuses what no workbook can hold."""
    try:
        import openpyxl  # noqa: F401
    except ImportError:
        raise missing_extra("xlsx", "writing a workbook") from None
    titles = {p: name.removesuffix(".csv") for p, name in csv_names(predicates).items()}
    folded = [title.casefold() for title in titles.values()]
    for title in titles.values():
        if not _TITLE.fullmatch(title) or folded.count(title.casefold()) > 1:
            raise QdlError(
                f"no sheet can be called {title}: a title has up to 31 characters, no ? and no ' "
                "at its end, and ignores letter case; rename the predicate, or write to a folder"
            )
    return titles


def to_xlsx(
    relations: Mapping[Predicate, Rows], costs: Sequence[Sequence[Number | str]] = ()
) -> bytes:
    """Numbers are numbers, and all else is text, even if it looks like a formula or a date."""
    titles = sheet_titles(relations.keys())
    from openpyxl import Workbook
    from openpyxl.styles import DEFAULT_FONT, NamedStyle

    for predicate in titles:
        _require_room(predicate, relations[predicate])
    book = Workbook(write_only=True)
    book.add_named_style(NamedStyle(MARK_STYLE, DEFAULT_FONT, number_format="@"))
    try:
        for predicate, title in titles.items():
            _add_relation(book.create_sheet(title), predicate, relations[predicate])
        if not titles:
            book.create_sheet("Nothing is shown")
        if costs:
            _add_costs(book.create_sheet(COSTS_TITLE), costs)
        book.save(data := io.BytesIO())
    except OSError:
        # A sheet has two streams to its temporary file, which print tracebacks if they stay open.
        for sheet in book.worksheets * 2:
            with suppress(Exception):
                sheet.close()
        raise
    return data.getvalue()


def _fit_columns(sheet: Any, rows: Sequence[Sequence[object]], narrowest: int) -> None:
    from openpyxl.utils import get_column_letter

    for number, column in enumerate(zip(*rows, strict=True), 1):
        width = max(narrowest, *(len(str(value)) + 2 for value in column))
        sheet.column_dimensions[get_column_letter(number)].width = min(width, _WIDEST_COLUMN)


def _add_relation(sheet: Any, predicate: Predicate, rows: Rows) -> None:
    _fit_columns(sheet, rows, 10)
    if needs_header(predicate, rows):
        sheet.append(plain_header(predicate.arity))
    marked = to_mark(rows)
    for row in rows:
        sheet.append([_cell(sheet, value, value in marked) for value in row] or [TRUE])


def _add_costs(sheet: Any, rows: Sequence[Sequence[Number | str]]) -> None:
    from openpyxl.styles import Alignment, Font

    _fit_columns(sheet, rows, 0)
    for number, row in enumerate(rows):
        cells = [
            _cell(sheet, quote(it) if isinstance(it, str) else read_decimal(str(it))) for it in row
        ]
        for cell in (cell for cell in cells if not isinstance(cell, int | float)):
            cell.font, cell.alignment = Font(bold=not number), Alignment(wrap_text=True)
        sheet.append(cells)


def _require_room(predicate: Predicate, rows: Rows) -> None:
    longest = max((len(_escaped(value)) for row in rows for value in row), default=0)
    if len(rows) >= _MOST_ROWS or longest > _LONGEST_TEXT:
        raise QdlError(
            f"{predicate} does not fit a sheet, which holds {_MOST_ROWS:,} rows and "
            f"{_LONGEST_TEXT:,} characters in a cell; write to a folder"
        )


def _escaped(value: Constant) -> str:
    return escape(str(unquote(value)), _NOT_XML)


def _cell(sheet: Any, value: Constant, marked: bool = False) -> Any:
    from openpyxl.cell import WriteOnlyCell

    if isinstance(value, int) and abs(value) < 10**_MOST_DIGITS:
        return value
    if is_decimal(value) and float_text(float(value)) == value:
        return float(value)
    cell = WriteOnlyCell(sheet, _escaped(value))
    text = str(unquote(value))
    if marked or not text or text != text.strip(PADDING):
        cell.style = MARK_STYLE
    cell.data_type, cell.number_format = "s", "@"
    return cell
