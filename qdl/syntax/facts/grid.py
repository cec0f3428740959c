"""A fact file as rows of text cells, and the splitting of delimited text into them."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import chain, count, repeat
from typing import TypeVar

import numpy as np

from qdl.arrays import Bools, Ints
from qdl.errors import Position, SourceError, warn
from qdl.syntax.source import Source

GUARDED = re.compile(r"'*(?:\s*[=+\-@]|[\t\r]|(?:0|[1-9][0-9]*)\Z)")
"""Text that needs an apostrophe before it, or a spreadsheet would see a formula or an integer."""
TEXT = "\0"
"""Starts a cell that is marked as text: `'7`, or `""` where that is no cell left empty."""

_DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas"}
_SAMPLE = 20_000
_SEP_LINE = re.compile(r'"?sep=(\\t|[^\w\n"])"?[,;\t ]*(?=\n|$)', re.IGNORECASE)
_INSIDE_QUOTES = r'(?:[^"]++|"")*+'
_QUOTED = re.compile(f'"{_INSIDE_QUOTES}"')
# No source holds a NUL, so these can stand in for what quotes protect from splitting.
_MASKED_DELIMITER, _MASKED_NEWLINE, _SEAM = "\0\1", "\0\2", "\0\3"

_Cell = TypeVar("_Cell")


def intern(cells: Sequence[_Cell]) -> tuple[list[_Cell], Ints]:
    """The distinct cells, and each cell's index among them."""
    first_seen: dict[_Cell, int] = {}
    firsts = np.fromiter(map(first_seen.setdefault, cells, count()), np.int64, len(cells))
    ranks = np.cumsum(firsts == np.arange(len(cells))) - 1
    return list(first_seen), ranks[firsts]


@dataclass(frozen=True, eq=False)
class Table:
    """Rows of one width, which are facts once their cells are read as constants."""

    file: str
    cells: list[str]
    rows: Ints
    """Indices into `cells`, of shape (rows, width)."""
    lines: Ints

    def __getitem__(self, rows: slice | Ints | Bools) -> Table:
        return replace(self, rows=self.rows[rows], lines=self.lines[rows])

    @property
    def width(self) -> int:
        return int(self.rows.shape[1])

    def row(self, index: int) -> list[str]:
        return [self.cells[code] for code in self.rows[index].tolist()]

    def position(self, code: int) -> Position:
        """The first line that holds a cell."""
        return Position(self.file, int(self.lines[(self.rows == code).any(axis=1).argmax()]))

    def compact(self) -> Table:
        """The same rows, without the cells that none of them holds."""
        used = np.zeros(len(self.cells), bool)
        used[self.rows] = True
        if used.all():
            return self
        cells = np.array(self.cells, object)[used].tolist()
        return replace(self, cells=cells, rows=(np.cumsum(used) - 1)[self.rows])


@dataclass(frozen=True, eq=False)
class Grid:
    """Rows of any widths, each at least one cell."""

    file: str
    cells: list[str]
    codes: Ints
    """Indices into `cells`, row after row."""
    widths: Ints
    lines: Ints

    @classmethod
    def from_rows(cls, file: str, rows: Sequence[Sequence[str]]) -> Grid:
        rows = [row or [""] for row in rows]
        widths = np.fromiter(map(len, rows), np.int64, len(rows))
        cells, codes = intern(list(chain.from_iterable(rows)))
        return cls(file, cells, codes, widths, np.arange(1, len(rows) + 1))

    @property
    def starts(self) -> Ints:
        return np.cumsum(self.widths) - self.widths

    def row(self, index: int) -> list[str]:
        start = int(self.widths[:index].sum())
        return [self.cells[code] for code in self.codes[start : start + self.widths[index]]]

    def position(self, row: int) -> Position:
        return Position(self.file, int(self.lines[row]))

    def extents(self) -> tuple[Ints, Ints]:
        """For each row, how many cells are not empty, and how far the last of them is."""
        if all(self.cells):
            return self.widths, self.widths
        starts = self.starts
        filled = np.fromiter(map(bool, self.cells), bool, len(self.cells))[self.codes]
        columns = np.arange(1, len(filled) + 1) - np.repeat(starts, self.widths)
        counts = np.add.reduceat(filled.astype(np.int64), starts)
        return counts, np.maximum.reduceat(columns * filled, starts)

    def table(self, rows: Ints, columns: Sequence[int]) -> Table:
        """Some columns of some rows, all of which must be that wide."""
        codes = self.codes[self.starts[rows, None] + np.array(columns, np.int64)]
        return Table(self.file, self.cells, codes, self.lines[rows])


def split(source: Source, delimiter: str, *, quoting: bool = False, padded: bool = False) -> Grid:
    """Cut text into cells. With `quoting`, they are unquoted; if `padded`, trimmed before that.

    The `csv` module cannot tell padding from spaces in quotes, nor `""` from an empty cell.
    """
    quoting = quoting and '"' in source.text
    text = source.text.removesuffix("\n")
    if quoting:
        text = _mask_quoted(text, delimiter, padded)
    rows = text.split("\n") if source.text else []
    widths = np.fromiter(map(str.count, rows, repeat(delimiter)), np.int64, len(rows)) + 1
    lines = np.arange(1, len(rows) + 1)
    if quoting and _MASKED_NEWLINE in text:
        inner = np.fromiter(map(str.count, rows, repeat(_MASKED_NEWLINE)), np.int64, len(rows))
        lines += np.cumsum(inner) - inner
    del rows
    cells, codes = intern(text.replace(delimiter, "\n").split("\n") if source.text else [])
    if padded:
        cells = list(map(str.strip, cells))
    grid = Grid(source.name, cells, codes, widths, lines)
    if not quoting:
        return grid
    # A writer that quotes plain words quotes its empty cells too.
    explicit = padded and '""' in cells and not re.search(r'(?<!")"\w+"(?!")', text)
    return replace(grid, cells=_unquote(grid, delimiter, TEXT if explicit else ""))


def _mask_quoted(text: str, delimiter: str, padded: bool) -> str:
    """Hide the delimiters and line ends that stand inside quoted cells."""
    boundary = f"(?:{re.escape(delimiter)}|\n)"
    padding = f"[^\\S\n{re.escape(delimiter)}]*+" if padded else ""
    plain = f'(?:[^"\n{re.escape(delimiter[0])}]++|"")*+'
    parts = re.split(f'({boundary}{padding}")({plain}[^"]{_INSIDE_QUOTES})(?=")', "\n" + text)
    if len(parts) > 1:
        inside = _SEAM.join(parts[2::3]).replace(delimiter, _MASKED_DELIMITER)
        parts[2::3] = inside.replace("\n", _MASKED_NEWLINE).split(_SEAM)
    return "".join(parts)[1:]


def _unquote(grid: Grid, delimiter: str, empty: str) -> list[str]:
    def unquoted(cell: str) -> str:
        if not _QUOTED.fullmatch(cell):
            at = (grid.codes == grid.cells.index(cell)).argmax()
            raise SourceError(
                "a cell opens with a quote but does not end with one; inside quotes, "
                'write a quote as ""',
                grid.position(int(np.searchsorted(grid.starts, at, "right")) - 1),
            )
        return cell[1:-1].replace('""', '"') or empty

    cells = [
        cell
        if cell[:1] != '"'
        else inside
        if (inside := cell[1:-1]) and cell[-1] == '"' and '"' not in inside
        else unquoted(cell)
        for cell in grid.cells
    ]
    return [
        cell.replace(_MASKED_DELIMITER, delimiter).replace(_MASKED_NEWLINE, "\n")
        if "\0" in cell
        else cell
        for cell in cells
    ]


def split_spreadsheet(source: Source, usual: str, arities: Collection[int]) -> Grid:
    """Cut up what a spreadsheet saved. `usual` is the delimiter that the file's name suggests."""
    text = unicodedata.normalize("NFC", source.text)
    if stated := _SEP_LINE.match(text):
        delimiter, text = stated[1].replace("\\t", "\t"), text[stated.end() :]
    else:
        delimiter = _find_delimiter(source, usual, arities)
    grid = split(Source(source.name, text), delimiter, quoting=True, padded=True)
    if "'" not in text:
        return grid
    cells = [_unguard(cell) if cell[:1] == "'" else cell for cell in grid.cells]
    return replace(grid, cells=cells)


def _unguard(cell: str) -> str:
    if not GUARDED.match(cell):
        return cell
    return TEXT + cell[1:] if cell[1:].removeprefix("-").isdecimal() else cell[1:]


def _find_delimiter(source: Source, usual: str, arities: Collection[int]) -> str:
    """The delimiter that cuts the most of the first rows to a width that the program uses."""
    sample = re.sub(rf'(?<![^,;\s])"{_INSIDE_QUOTES}"', "x", source.text[:_SAMPLE])
    lines = [line for line in sample.split("\n") if line.strip(" \t,;")]

    def score(delimiter: str) -> tuple[int, int]:
        widths = Counter(line.rstrip(delimiter + " \t").count(delimiter) + 1 for line in lines)
        fitting = (rows for width, rows in widths.items() if width > 1 and width in arities)
        holding = sum(delimiter in line.strip(" ") for line in lines)
        return max(fitting, default=0), holding

    scores = {delimiter: score(delimiter) for delimiter in _DELIMITERS}
    best = max(scores, key=scores.__getitem__)
    fitting, holding = scores[best]
    if not fitting:
        # One column, or the wrong number of them: a stray `;` in a cell is no delimiter.
        return best if holding == len(lines) > 0 and usual != "\t" else usual
    if scores[usual] == scores[best] and usual != best != "\t":
        warn(
            f"both {_DELIMITERS[best]} and {_DELIMITERS[usual]} could separate the cells; read "
            f"with {_DELIMITERS[best]} (a first line sep={usual} says otherwise)",
            Position(source.name),
        )
    return best
