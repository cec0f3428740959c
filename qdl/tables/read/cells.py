"""Which constant a cell stands for, in a program that declares no types."""

from __future__ import annotations

import re
import string
import unicodedata
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np

from qdl.arrays import Bools, Ints
from qdl.errors import SourceError, warn
from qdl.syntax import lexemes
from qdl.syntax.terms import INT32, Constant, quote, unquote
from qdl.tables.read.grid import TEXT, Table

ESCAPED = f'"\\\n{TEXT}'
"""A cell without any of these becomes a string by quotes alone."""

_CODE_DIGITS = 8
_INTEGER = re.compile(rf"(?!-0){lexemes.INTEGER}")
_SYMBOL = re.compile(lexemes.SYMBOL)

# The classes of characters, as bits. All that a symbol cannot hold is `_OTHER` or above.
_ZERO, _DIGIT, _LOWER, _UPPER, _MARK, _OTHER, _SIGN, _ESCAPED = (1 << bit for bit in range(8))
_MEMBERS = {
    _ZERO: "0",
    _DIGIT: "123456789",
    _LOWER: string.ascii_lowercase,
    _UPPER: string.ascii_uppercase,
    _MARK: "_'",
    _SIGN: "-",
    _ESCAPED: ESCAPED,
}
_CLASSES = bytes(
    next((bit for bit, members in _MEMBERS.items() if chr(byte) in members), _OTHER)
    for byte in range(256)
)


class Constants(NamedTuple):
    """The constant of each of some cells."""

    values: list[Constant]
    odd: Ints
    """The indices of those that are neither integers nor words, and so may be doubtful."""
    textual: Bools
    """Which are no integers."""


def plain_constant(cell: str) -> Constant:
    """An integer or a symbol if the cell is spelled as one, and a string otherwise."""
    if _INTEGER.fullmatch(cell):
        return int(cell)
    return cell if _SYMBOL.fullmatch(cell) else quote(cell.removeprefix(TEXT))


def plain_constants(cells: list[str]) -> Constants:
    """`plain_constant` of each cell, in bulk."""
    if not cells:
        return Constants([], np.zeros(0, np.int64), np.zeros(0, bool))
    lengths = np.fromiter(map(len, cells), np.int64, len(cells))
    # Each cell is followed by a digit, which changes no cell's class and leaves none empty.
    text = ("0".join(cells) + "0").encode("ascii", "replace").translate(_CLASSES)
    classes, starts = np.frombuffer(text, np.uint8), np.cumsum(lengths + 1) - lengths - 1
    first, held = classes[starts], np.bitwise_or.reduceat(classes, starts)
    is_symbol = (first == _LOWER) & (held < _OTHER)
    is_integer = (first == _DIGIT) & (held <= _ZERO | _DIGIT) & (lengths < 20)
    is_string = (held < _ESCAPED) & ((first == _UPPER) | (held >= _OTHER)) & (first != _SIGN)
    objects = np.array(cells, object)
    is_symbol[is_symbol & (lengths == 3)] = objects[is_symbol & (lengths == 3)] != "not"
    rest = ~(is_symbol | is_integer | is_string)
    objects[is_integer] = list(map(int, objects[is_integer].tolist()))
    objects[is_string] = [f'"{cell}"' for cell in objects[is_string].tolist()]
    objects[rest] = list(map(plain_constant, objects[rest].tolist()))
    wordy = ((first == _LOWER) | (first == _UPPER)) & (lengths > len("NULL"))
    textual = ~is_integer
    textual[rest] = [type(value) is str for value in objects[rest].tolist()]
    return Constants(objects.tolist(), np.flatnonzero(~(is_symbol | is_integer | wordy)), textual)


@dataclass(frozen=True)
class Spelling:
    """Reads cells as the program's constants of the same spelling."""

    constants: Collection[Constant] = frozenset()
    for_clingo: bool = False
    """clingo grounds the program, and its integers have 32 bits."""

    @cached_property
    def _written(self) -> dict[str, Constant]:
        """The constants that `plain_constant` would not make of their own text."""
        written: dict[str, Constant] = {}
        for constant in sorted(c for c in self.constants if isinstance(c, str)):
            text = str(unquote(constant))
            if not text.isascii():
                written.setdefault(unicodedata.normalize("NFC", text), constant)
            if not text.isascii() or plain_constant(text) != constant:
                written[text] = constant
        return written

    def writes_any(self, cells: Iterable[str]) -> bool:
        """Whether the program has a constant spelled as one of the cells."""
        return any(c in self._written or plain_constant(c) in self.constants for c in cells)

    def constant(self, cell: str) -> Constant:
        plain = plain_constant(cell)
        return plain if plain in self.constants else self._written.get(cell, plain)

    def read(self, table: Table) -> Constants:
        values, odd, textual = plain_constants(table.cells)
        if written := self._written:
            for code in [code for code, cell in enumerate(table.cells) if cell in written]:
                values[code] = self._match(table, code)
                textual[code] = isinstance(values[code], str)
        if self.for_clingo and not textual.all():
            numbers = list(compress(values, (~textual).tolist()))
            if min(numbers) not in INT32 or max(numbers) not in INT32:
                codes = _long_codes(table, values, ~textual)
                for code in codes:
                    values[code], textual[code] = quote(table.cells[code]), True
                odd = np.union1d(odd, codes)
        return Constants(values, odd, textual)

    def _match(self, table: Table, code: int) -> Constant:
        cell = table.cells[code]
        value, written = self.constant(cell), self._written[cell]
        if value != written:
            message = f"the program writes both {value} and {written}, which differ"
            warn(f"{message}; this cell is read as {value}", table.position(code))
        elif isinstance(plain_constant(cell), int):
            message = f"the program writes {written}, so the cell {cell} is read as that text"
            warn(f"{message} and not as a number", table.position(code))
        return value


def _long_codes(table: Table, values: list[Constant], integers: Bools) -> list[int]:
    """The integers beyond 32 bits. They must be in columns of long ones, as barcodes are."""
    wide = np.array([type(value) is int and value not in INT32 for value in values])
    short = integers & np.array(
        [len(cell) < _CODE_DIGITS or cell[0] == "-" for cell in table.cells]
    )
    for column in table.rows.T:
        if wide[column].any() and (len(column) == 1 or short[column].any()):
            code = int(column[wide[column].argmax()])
            raise SourceError(
                f"{values[code]} does not fit the 32 bits that integers have in a program "
                "beyond positive Datalog; to keep it as a name, put a letter before it",
                table.position(code),
            )
    return [int(code) for code in np.flatnonzero(wide)]
