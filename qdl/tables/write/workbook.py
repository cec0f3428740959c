"""An answer as an xlsx workbook, with one sheet for each relation."""

from __future__ import annotations

import io
import re
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

from qdl.errors import QdlError, missing_extra
from qdl.syntax.decimals import Number, is_decimal, read_decimal
from qdl.syntax.terms import Constant, Predicate, quote, unquote
from qdl.tables.read.files import TRUE
from qdl.tables.read.headers import plain_header
from qdl.tables.read.workbook import COSTS_TITLE, ESCAPE
from qdl.tables.write.delimited import Rows, csv_names, needs_header

_MOST_ROWS = 2**20
_LONGEST_TEXT = 2**15 - 1
_MOST_DIGITS = 15
_WIDEST_COLUMN = 60
_TITLE = re.compile(r"[^?']([^?]{0,29}[^?'])?")
_NOT_XML = re.compile(rf"[\0-\x08\x0b-\x1f\ufffe\uffff]|(?={ESCAPE.pattern})_")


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
    from openpyxl.utils import get_column_letter

    for predicate in titles:
        _require_room(predicate, relations[predicate])
    book = Workbook(write_only=True)
    for predicate, title in titles.items():
        sheet, rows = book.create_sheet(title), relations[predicate]
        for number, column in enumerate(zip(*rows, strict=True), 1):
            longest = max(len(str(value)) for value in column)
            width = min(max(longest + 2, 10), _WIDEST_COLUMN)
            sheet.column_dimensions[get_column_letter(number)].width = width
        if needs_header(predicate, rows):
            sheet.append(plain_header(predicate.arity))
        for row in rows:
            sheet.append([_cell(sheet, value) for value in row] or [TRUE])
    if not titles:
        book.create_sheet("Nothing is shown")
    if costs:
        _add_costs(book.create_sheet(COSTS_TITLE), costs)
    book.save(data := io.BytesIO())
    return data.getvalue()


def _add_costs(sheet: Any, rows: Sequence[Sequence[Number | str]]) -> None:
    from openpyxl.styles import Alignment, Font
    from openpyxl.utils import get_column_letter

    for number, column in enumerate(zip(*rows, strict=True), 1):
        width = min(max(len(str(value)) for value in column) + 2, _WIDEST_COLUMN)
        sheet.column_dimensions[get_column_letter(number)].width = width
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
    return _NOT_XML.sub(lambda char: f"_x{ord(char[0]):04X}_", str(unquote(value)))


def _cell(sheet: Any, value: Constant) -> Any:
    from openpyxl.cell import WriteOnlyCell

    is_number = isinstance(value, int) or is_decimal(value)
    if is_number and len(str(value).replace(".", "").lstrip("-0")) <= _MOST_DIGITS:
        return value if isinstance(value, int) else float(value)
    cell = WriteOnlyCell(sheet, _escaped(value))
    cell.data_type, cell.number_format = "s", "@"
    return cell
