"""What a workbook's number is, by the format that it is shown in: a date, a time or an amount.

A format never rounds: a spreadsheet, too, computes with the digits that it hides.
"""

from __future__ import annotations

import re
from datetime import datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from qdl.syntax.times import spell_time
from qdl.tables.read.grid import Measured, float_text

_PIECE = re.compile(
    r"""  "(?P<quoted>[^"]*)" | \\(?P<escaped>.) | \[\$(?P<currency>[^]-]*)[^]]*\]
        | \[(?P<elapsed>h+|m+|s+)\] | \[[^]]*\] | [_*]. | general | e[-+]
        | (?P<code>am/pm|a/p|[ymdhs0#?%,;]) | (?P<literal>.)""",
    re.VERBOSE | re.IGNORECASE,
)
_LONGEST_DURATION = 10_000  # in days; a larger number in the format of a time holds a date
_DAY = timedelta(days=1)


class NumberFormat(NamedTuple):
    date: bool
    time: bool
    seconds: bool
    elapsed: str
    """The code in brackets, if the hours are counted beyond 24."""
    unit: str
    """A currency, `%`, or whatever else is written beside the digits."""
    digits: int
    """How many there are, if zeros fill them up."""


@lru_cache
def read_format(code: str) -> NumberFormat:
    """Of the first section, which is that of positive numbers."""
    codes = unit = elapsed = ""
    for piece in _PIECE.finditer(code):
        if piece["code"] == ";":
            break
        codes += (piece["code"] or "").lower()
        elapsed += (piece["elapsed"] or "").lower()
        unit += piece["quoted"] or piece["escaped"] or piece["currency"] or piece["literal"] or ""
        unit += piece[0] * (piece["code"] or "").isalpha()
    if re.search(r"[#?]|(?<![s0])0", codes):  # beside digits, the letters of CHF are no codes
        codes = re.sub("[a-z]", "", codes)
    time = bool(elapsed) or "h" in codes or "s" in codes
    date = "y" in codes or "d" in codes or ("m" in codes and not time)
    # After a comma that divides by a thousand, the k or M is no unit of the stored number.
    unit = "" if codes.endswith(",") else "%" * ("%" in codes) + unit.strip(" \xa0.+-()/@")
    digits = 0 if code.strip("0") else len(code)
    return NumberFormat(date, time, "s" in codes + elapsed, elapsed, unit, digits)


def shown(number: float, code: str, epoch: datetime) -> str:
    """The text of a cell. Raises `OverflowError` for a date beyond the calendar."""
    form = read_format(code)
    if not (form.date or form.time):
        text = float_text(number)
        text = text if "." in text else text.zfill(form.digits)
        return Measured(text, form.unit) if form.unit else text
    span = timedelta(milliseconds=round(number * 86_400_000))
    if form.elapsed or (number < _LONGEST_DURATION and not form.date) or 0 <= number < 1:
        return spell_time(span, 1 if form.elapsed == "h" else 2, form.seconds)
    time = spell_time(span % _DAY, 2, form.seconds)
    if not form.date:
        return time
    # The calendar of 1900 has a 29 February that never was.
    day = (epoch + span + _DAY * (epoch.year < 1900 and 0 < number < 60)).date()
    # Scripts save plain dates in a format with seconds.
    return f"{day} {time}" if form.time and (span % _DAY or not form.seconds) else str(day)
