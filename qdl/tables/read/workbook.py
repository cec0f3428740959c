"""The sheets of an xlsx workbook, as grids of the text that their cells would be saved as."""

from __future__ import annotations

import datetime
import io
import re
import unicodedata
import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from statistics import multimode
from typing import Any

from qdl.errors import Position, QdlError, SourceError, missing_extra, warn
from qdl.files import read_input
from qdl.tables.read.delimited import PADDING
from qdl.tables.read.grid import Grid, Habits, float_text
from qdl.tables.read.layout import MOST_TITLE_ROWS, Expectation

EXACT_DIGITS = 10**15
ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
"""How a workbook stores a character that XML cannot hold."""

COSTS_TITLE = "Costs (by rule)"
"""The one sheet of an answer's workbook that holds no facts. No predicate has such a name."""

_Rows = list[list[tuple[object, str]]]


def sheet_key(title: str) -> str:
    """What the title `Shift needs` shares with the predicate `shift_needs`."""
    return re.sub(r"(?<=\w)[\s-]+(?=\w)", "_", title.strip()).casefold()


def list_sheets(path: Path) -> dict[str, bool]:
    """Each sheet's title, and whether it is visible and holds anything."""
    with _opened(path, formulas=False) as book:
        return {
            sheet.title: sheet.sheet_state == "visible"
            and any(value is not None for row in sheet.values for value in row)
            for sheet in book.worksheets
        }


def read_workbook(path: Path, expected: Expectation, titles: Collection[str] = ()) -> Grid:
    """The sheet named after the predicate, or else the first visible one that fits it.

    `titles` narrows the choice.
    """
    with _opened(path, formulas=False) as book:
        offered = [s for s in book.worksheets if not titles or s.title in titles]
        named = [s for s in offered if sheet_key(s.title) == sheet_key(expected.name)]
        sheets = named or [s for s in offered if s.sheet_state == "visible" or len(titles) == 1]
        contents = {sheet.title: _contents(sheet) for sheet in sheets}
        bold = {sheet.title: _bold_lines(sheet) for sheet in sheets}
        several = len(book.worksheets) > 1
    filled = [title for title, (rows, _) in contents.items() if rows] or list(contents)[:1]
    if not filled:
        return Grid.from_rows(str(path), [])
    title = max(filled, key=lambda title: _usual_width(contents[title][0]) in expected.arities)
    if len(filled) > 1:
        message = f"read the sheet {title!r} alone; to choose another, name it {expected.name}"
        warn(message, Position(str(path)))
    rows, valueless = contents[title]
    name = f"{path}[{title}]" if several else str(path)
    if valueless:
        _require_results(path, title, valueless, name)
    width = max(map(len, rows), default=0)
    texts = [
        [_text(*cell, Position(name, line)) for cell in row] + [""] * (width - len(row))
        for line, row in enumerate(rows, 1)
    ]
    floats = (value for row in rows for value, _ in row if isinstance(value, float))
    habits = Habits(floats=frozenset(map(float_text, floats)), bold=bold[title])
    return replace(Grid.from_rows(name, texts), habits=habits)


@contextmanager
def _opened(path: Path, formulas: bool) -> Iterator[Any]:
    """A workbook whose cells hold either their formulas or the results saved with them."""
    try:
        import openpyxl
    except ImportError:
        raise missing_extra("xlsx", f"reading {path}") from None
    try:
        with warnings.catch_warnings(), io.BytesIO(read_input(path)) as file:
            warnings.simplefilter("ignore")  # of styles and extensions, which we do not read
            reader = openpyxl.reader.excel.ExcelReader(file, read_only=True, data_only=not formulas)
            reader.read_strings = lambda: reader.shared_strings.extend(_strings(reader))
            reader.read()
            if COSTS_TITLE in reader.wb:
                del reader.wb[COSTS_TITLE]
            for sheet in reader.wb.worksheets:
                sheet.reset_dimensions()  # some writers state them wrongly
            yield reader.wb
    except OSError as error:
        reason = error.strerror or error
        raise SourceError(f"cannot read the file: {reason}", Position(str(path))) from None
    except QdlError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise SourceError(f"not a readable xlsx workbook: {error}", Position(str(path))) from None


def _strings(reader: Any) -> Iterator[str]:
    """The shared strings as stored. openpyxl drops the escape that keeps `_x0041_` from `A`."""
    from openpyxl.cell.text import Text
    from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS
    from openpyxl.xml.functions import iterparse

    if (part := reader.package.find(SHARED_STRINGS)) is not None:
        with reader.archive.open(part.PartName[1:]) as file:
            for _, node in iterparse(file):
                if node.tag == f"{{{SHEET_MAIN_NS}}}si":
                    yield Text.from_tree(node).content
                    node.clear()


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


def _bold_lines(sheet: Any) -> frozenset[int]:
    rows = sheet.iter_rows(max_row=2 * MOST_TITLE_ROWS)
    filled = ([cell for cell in row if cell.value is not None] for row in rows)
    return frozenset(row[0].row for row in filled if row and all(c.font.b for c in row))


def _usual_width(rows: _Rows) -> int:
    widths = [sum(value is not None for value, _ in row) for row in rows if row]
    return max(multimode(widths), default=0)


def _require_results(path: Path, title: str, valueless: Collection[str], name: str) -> None:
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
            Position(name, cell.row),
        )


def _text(value: object, number_format: str | None, place: Position) -> str:
    shape = (number_format or "").lower()
    match value:
        case None:
            return ""
        case bool():
            return str(value).upper()
        case int() | float() if not abs(value) < EXACT_DIGITS:
            raise SourceError(
                f"a spreadsheet keeps 15 digits of a number, so {value} may have been rounded; "
                "store it as text",
                place,
            )
        case int() | float():
            text = float_text(value)
            return text.zfill(len(shape)) if not shape.strip("0") and "." not in text else text
        case datetime.datetime() | datetime.time():
            text = str(value).removesuffix(" 00:00:00")
            shows_minutes = ":" in text and "h" in shape and "s" not in shape
            return text.removesuffix(":00") if shows_minutes else text
    text = str(value)
    if "_x" in text:
        text = ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text).replace("\0", "")
        text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return unicodedata.normalize("NFC", text.replace("\r\n", "\n")).strip(PADDING)
