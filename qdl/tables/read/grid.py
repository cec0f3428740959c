"""A fact file as rows of text cells."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import chain, compress, count
from typing import TypeVar

import numpy as np

from qdl.arrays import Bools, Ints
from qdl.errors import Position

T = TypeVar("T")

TRUE = "()"
"""The one row of a relation without columns."""
TEXT = "\0"
"""Starts a cell that is marked as text: `'7`, or `""` where that is no cell left empty."""


class Measured(str):
    """A number in a workbook, with the unit that its format shows beside it."""

    unit: str

    def __new__(cls, text: str, unit: str = "") -> Measured:
        cell = super().__new__(cls, text)
        cell.unit = unit
        return cell


@dataclass(frozen=True)
class Dialect:
    """What a table's form says beyond the text of its cells."""

    delimiter: str = ""
    floats: frozenset[str] = frozenset()
    """The cells that were stored as numbers, in which a point is the decimal mark."""
    bold: frozenset[int] = frozenset()
    """The lines near the top of a sheet that are set in bold."""
    has_units: bool = False
    """Some cells are `Measured`."""


def float_text(value: float) -> str:
    """Plain digits, rounded to the 15 that a spreadsheet shows: 1.1 * 100 is 110."""
    return format(Decimal(f"{value + 0:.15g}"), "f")


def excerpt(cells: Sequence[str]) -> str:
    """Cells as a message quotes them: on one line, and short."""
    text = ",".join(cells).replace(TEXT, "")
    return repr(text if len(text) <= 60 else text[:57] + "...")


def intern(cells: Sequence[T]) -> tuple[list[T], Ints]:
    """The distinct cells, and each cell's index among them."""
    first_seen: dict[T, int] = {}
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
    dialect: Dialect = Dialect()
    columns: Sequence[int] = ()
    """Where they stand in the file, from 0, if that is known."""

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
        cells = list(compress(self.cells, used.tolist()))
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
    dialect: Dialect = Dialect()

    @classmethod
    def from_rows(cls, file: str, rows: Sequence[Sequence[str]]) -> Grid:
        rows = [row or [""] for row in rows]
        widths = np.fromiter(map(len, rows), np.int64, len(rows))
        keys, codes = intern([(c, getattr(c, "unit", "")) for c in chain.from_iterable(rows)])
        return cls(file, [cell for cell, _ in keys], codes, widths, np.arange(1, len(rows) + 1))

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
        return Table(self.file, self.cells, codes, self.lines[rows], self.dialect, columns)
