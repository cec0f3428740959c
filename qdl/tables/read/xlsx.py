"""What an xlsx file stores, in the transitional or the strict form of Office Open XML.

openpyxl's streaming reader gives no merged ranges, no result beside a formula and no number
behind a date, and finds no sheet in a strict file. So only its tables and conversions are used.
"""

from __future__ import annotations

import io
import posixpath
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils import coordinate_to_tuple, range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_ISO8601, to_excel

from qdl.tables.read.marked import MARK_STYLE

_YES = ("1", "true")
# East Asian and Thai workbooks have further built-in formats, given here by their like.
_BUILT_IN = {
    **BUILTIN_FORMATS,
    **dict.fromkeys([*range(27, 32), 36, *range(50, 59), *range(71, 75), 81], "yyyy-mm-dd"),
    **dict.fromkeys([32, 75], "h:mm"),
    **dict.fromkeys([33, 76, 78, 80], "h:mm:ss"),
    **dict.fromkeys([34, 35, 52, 53, 55, 56], "yyyy-mm-dd h:mm:ss"),  # either, by the language
    67: "0%",
    68: "0%",
    77: "yyyy-mm-dd h:mm",
    79: "[h]:mm:ss",
}


class Style(NamedTuple):
    number_format: str = "General"
    bold: bool = False
    verbatim: bool = False
    """The cell has the style with which `--output` marks text."""


class Cell(NamedTuple):
    line: int
    column: int
    value: str | float | bool | None
    """A date is its serial number. `None` is a formula without a result."""
    style: Style
    is_formula: bool


class Range(NamedTuple):
    """Merged cells, counted from 1, with both ends included."""

    left: int
    top: int
    right: int
    bottom: int


class Book:
    def __init__(self, data: bytes) -> None:
        self._archive = ZipFile(io.BytesIO(data))
        (main,) = (part for kind, part in self._links("").values() if kind == "officeDocument")
        root, links = fromstring(self._archive.read(main)), self._links(main)
        self._parts = dict(links.values())
        self._sheets: dict[str, str] = {}
        self.visible: dict[str, bool] = {}
        """By each sheet's title."""
        for sheet in root.iterfind("{*}sheets/{*}sheet"):
            link = next((value for key, value in sheet.items() if key.endswith("}id")), "")
            if link and links[link][0] == "worksheet":
                self._sheets[sheet.attrib["name"]] = links[link][1]
                self.visible[sheet.attrib["name"]] = sheet.get("state", "visible") == "visible"
        if not self._sheets:
            raise ValueError("it has no worksheet")
        settings = {
            key: value
            for tag in ("{*}workbookPr", "{*}calcPr")
            for part in root.iterfind(tag)
            for key, value in part.items()
        }
        self.epoch = MAC_EPOCH if settings.get("date1904") in _YES else WINDOWS_EPOCH
        self.awaits_calculation = (
            settings.get("fullCalcOnLoad") in _YES or settings.get("calcOnSave", "1") not in _YES
        )

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the name of each part that this one refers to."""
        folder, name = posixpath.split(part)
        links = fromstring(self._archive.read(posixpath.join(folder, "_rels", f"{name}.rels")))
        return {
            link.attrib["Id"]: (
                posixpath.basename(link.attrib["Type"]),
                posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"),
            )
            for link in links
        }

    def _root(self, kind: str) -> Element:
        if (part := self._parts.get(kind)) not in self._archive.namelist():
            return Element(kind)
        return fromstring(self._archive.read(part))

    @cached_property
    def _strings(self) -> list[str]:
        return list(map(_text, self._root("sharedStrings").iterfind("{*}si")))

    @cached_property
    def _styles(self) -> dict[str, Style]:
        root = self._root("styles")
        own = root.iterfind("{*}numFmts/{*}numFmt")
        codes = _BUILT_IN | {int(f.attrib["numFmtId"]): f.get("formatCode", "") for f in own}
        bold = {
            str(number)
            for number, font in enumerate(root.iterfind("{*}fonts/{*}font"))
            if any(mark.get("val", "1") in _YES for mark in font.iterfind("{*}b"))
        }
        named = root.iterfind("{*}cellStyles/{*}cellStyle")
        marks = {style.get("xfId") for style in named if style.get("name") == MARK_STYLE}
        styles = {}
        for number, style in enumerate(root.iterfind("{*}cellXfs/{*}xf")):
            code = codes.get(int(style.get("numFmtId", 0)), "General")
            verbatim = style.get("xfId", "0") in marks
            styles[str(number)] = Style(code, style.get("fontId") in bold, verbatim)
        return styles

    def contents(self, title: str) -> Iterator[Cell | Range]:
        """The cells of a sheet that hold something, and then its merged ranges."""
        line, plain = 0, Style()
        with self._archive.open(self._sheets[title]) as file:
            for _, node in iterparse(file):
                if node.tag.endswith("}mergeCell"):
                    yield Range(*map(int, range_boundaries(node.attrib["ref"])))
                elif node.tag.endswith("}row") and "spreadsheetDrawing" not in node.tag:
                    line, column = int(float(node.get("r", line + 1))), 0
                    space = node.tag.removesuffix("row")
                    for cell in node.iterfind(f"{space}c"):
                        name = cell.get("r")
                        line, column = coordinate_to_tuple(name) if name else (line, column + 1)
                        value, formula = self._value(cell, space), cell.find(f"{space}f")
                        if value is not None or formula is not None:
                            style = self._styles.get(cell.get("s", "0"), plain)
                            yield Cell(line, column, value, style, formula is not None)
                    node.clear()

    def _value(self, cell: Element, space: str) -> str | float | bool | None:
        kind, stored = cell.get("t", "n"), cell.findtext(f"{space}v")
        if kind == "inlineStr":
            return "".join(map(_text, cell.iterfind(f"{space}is")))
        if not stored:
            return stored if kind == "str" else None
        match kind:
            case "n":
                return float(stored)
            case "s":
                return self._strings[int(stored)]
            case "b":
                return stored in _YES
            case "d":
                return float(to_excel(from_ISO8601(stored), self.epoch))
        return stored


def _text(string: Element) -> str:
    """Plain text or runs of styled text, without the guides to pronunciation."""
    runs = (part[-1] if part.tag.endswith("}r") and len(part) else part for part in string)
    return "".join(run.text or "" for run in runs if run.tag.endswith("}t"))
