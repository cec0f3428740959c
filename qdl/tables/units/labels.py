"""Text that has an order of its own which the alphabet's is not: `9 kg`, `3 Mar`, `Friday`."""

from __future__ import annotations

import re
from collections.abc import Sequence
from enum import Enum, auto

from qdl.tables.read.datetimes import MONTH_NUMBERS, WEEKDAY_NUMBERS

_PART = re.compile(r"(\d+)(?:[.,](\d+))?|[^\W\d_]+")
_QUANTITY = re.compile(r"\d[\d.,]*(?:[\s/:-]|[a-z]{2}|[ghmsk]\Z)")
_MEASURE = re.compile(r"\d[\d.,]* ?(?:[kcm]?[gml]|t|oz|lbs?|mi|ft|s|mins?|hrs?|[kMGT]B)")
_NUMBERED = re.compile(r"(?:week|wk|kw|day|period|slot|shift)\W?\d+", re.IGNORECASE)
_QUARTER = re.compile(r"Q[1-4]\W?\d{4}")


class Misordered(Enum):
    VALUES = auto()
    """The cells are amounts or dates in a spelling that cannot be read."""
    LABELS = auto()
    """They may be mere names."""


def misordered(cells: Sequence[str]) -> Misordered | None:
    """What the cells are, if a reader would not sort them as text."""
    forms = {_PART.sub(_form, cell) for cell in cells}
    if len(forms) != 1:
        return Misordered.VALUES if forms and all(map(_MEASURE.fullmatch, cells)) else None
    form, first = forms.pop(), cells[0]
    if ("<month>" in form and "0" in form) or _QUANTITY.match(first):
        kind = Misordered.VALUES
    elif "<month>" in form or "<day>" in form or _NUMBERED.fullmatch(first):
        kind = Misordered.LABELS
    elif _QUARTER.fullmatch(first):
        by_year = sorted(cells, key=lambda cell: (cell[-4:], cell))
        return Misordered.LABELS if by_year != sorted(cells) else None
    else:
        return None
    orders = [sorted(cells, key=_key)]
    if form == "<month>-0":  # Mar-26 may be a day or a month
        orders.append(sorted(cells, key=lambda cell: _key(cell)[::-1]))
    return kind if any(order != sorted(cells) for order in orders) else None


def _form(part: re.Match[str]) -> str:
    word = part[0].casefold()
    if word in MONTH_NUMBERS or word in WEEKDAY_NUMBERS:
        return "<month>" if word in MONTH_NUMBERS else "<day>"
    return "0" if part[1] else "th" if word in ("st", "nd", "rd") else part[0]


def _key(cell: str) -> tuple[list[int], list[tuple[int, str]]]:
    """Months and weekdays count before the numbers beside them."""
    names, numbers = [], []
    for part in _PART.finditer(cell):
        word = part[0].casefold()
        if part[1]:
            numbers.append((int(part[1][:100]), part[2] or ""))
        elif rank := MONTH_NUMBERS.get(word) or WEEKDAY_NUMBERS.get(word):
            names.append(rank)
    return names, numbers
