"""Which constant of the program a plan's cell names, however a spreadsheet has respelt it."""

from __future__ import annotations

import unicodedata
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from functools import cached_property
from typing import NamedTuple

from qdl.syntax.decimals import is_decimal
from qdl.syntax.terms import Constant, constant_order, unquote
from qdl.tables.read.amounts import read_amount
from qdl.tables.read.datetimes import read_moment
from qdl.tables.read.grid import TEXT
from qdl.tables.read.marked import TRUTHS

_UNCORRECTED = str.maketrans(
    "\u2018\u2019\u201c\u201d\u2013", "''\"\"-"
)  # by a spreadsheet, in typing


class Convention(NamedTuple):
    """How to read `1,200` and `3/1/2026`."""

    decimal_mark: str
    date_order: str

    def fits(self, cell: str) -> bool:
        """False for `3/15/2026` with the day first, and for `2.5` with a decimal comma."""
        if amount := read_amount(cell):
            return (amount.comma if self.decimal_mark == "," else amount.point) is not None
        if moment := read_moment(text_of(cell)):
            return (
                moment.day_first if self.date_order == "day" else moment.month_first
            ) is not None
        return True


def conventions(decimal_mark: str | None, date_order: str | None) -> tuple[Convention, Convention]:
    """The two readings of a column, which differ in what the user has not stated."""
    marks = {"point": "..", "comma": ",,", None: ".,"}[decimal_mark]
    orders = {"dmy": ["day"] * 2, "mdy": ["month"] * 2, None: ["day", "month"]}[date_order]
    return Convention(marks[0], orders[0]), Convention(marks[1], orders[1])


def text_of(cell: str) -> str:
    return cell.removeprefix(TEXT)


class Names:
    """Some constants, to be looked up by a cell. Each way gives all that fit."""

    def __init__(self, constants: Iterable[Constant]) -> None:
        self.constants = sorted(set(constants), key=constant_order)
        self._values: dict[Convention, dict[Hashable, list[Constant]]] = {}

    def spelt(self, cell: str) -> list[Constant]:
        """Those that `--output` writes as this very cell."""
        found = self._spellings.get(text_of(cell), [])
        strings = [constant for constant in found if unquote(constant) != constant]
        numbers = [constant for constant in found if _is_number(constant)]
        return (strings if cell.startswith(TEXT) else numbers) or found

    def valued(self, cell: str, convention: Convention) -> list[Constant]:
        """Those of the same number, date, time or truth value."""
        if (value := _value(text_of(cell), convention)) is None:
            return []
        if convention not in self._values:
            self._values[convention] = self._by(
                lambda it: it if _is_number(it) else _value(str(unquote(it)), convention)
            )
        return self._values[convention].get(value, [])

    def alike(self, cell: str) -> list[Constant]:
        """Those that differ only in letter case, spaces, quotes or dashes."""
        return self._foldings.get(_folded(text_of(cell)), [])

    @property
    def texts(self) -> list[str]:
        return list(map(str, self._spellings))

    @cached_property
    def _spellings(self) -> dict[Hashable, list[Constant]]:
        return self._by(lambda constant: str(unquote(constant)))

    @cached_property
    def _foldings(self) -> dict[Hashable, list[Constant]]:
        return self._by(lambda constant: _folded(str(unquote(constant))))

    def _by(self, key: Callable[[Constant], Hashable]) -> dict[Hashable, list[Constant]]:
        groups = defaultdict(list)
        for constant in self.constants:
            groups[key(constant)].append(constant)
        return groups


def _is_number(constant: Constant) -> bool:
    return isinstance(constant, int) or is_decimal(constant)


def _folded(text: str) -> str:
    plain = unicodedata.normalize("NFKC", "".join(text.split())).translate(_UNCORRECTED)
    return plain.strip("\"'").casefold()


def _value(text: str, convention: Convention) -> Hashable:
    if amount := read_amount(text):
        return amount.value(convention.decimal_mark)
    if moment := read_moment(text):
        return moment.kind, moment.value(convention.date_order)
    return TRUTHS.get(text)
