"""Numbers as people write them: with thousands apart, a decimal comma, a currency or a per cent."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from qdl.syntax.decimals import unscaled
from qdl.syntax.terms import Constant
from qdl.tables.read.grid import TEXT

_CURRENCY = r"(?:[A-Z]{0,2}\$|[€£¥₹₩₽₺₪₫฿円元]|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|SEK|kr\.?|zł|Kč)"
_AMOUNT = re.compile(
    rf"""(?P<before> [-+(\ ]*+ (?:(?P<prefix>{_CURRENCY}) [-+(\ ]*+)? )
    (?P<digits> [0-9.,] (?:[0-9.,']|\ (?=[0-9])){{0,1000}}+ )
    (?: [eE] (?P<exponent>[-+]?[0-9]{{1,3}}) )?
    (?P<after> [-)\ ]*+ (?:(?P<suffix>{_CURRENCY}|%) [-)\ ]*+)? )""",
    re.VERBOSE,
)
_SIGNS = {"": 1, "+": 1, "-": -1, "()": -1}
_WHOLE = r"[0-9]*|[1-9][0-9]{0,2}(?:[%s' ][0-9]{3})+"
_LAKHS = r"[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}"
_DIGITS = {
    ".": re.compile(rf"({_WHOLE % ','}|{_LAKHS})(?:\.([0-9]+))?"),
    ",": re.compile(rf"({_WHOLE % '.'})(?:,([0-9]+))?"),
}
_GROUPING = str.maketrans("", "", ".,' ")
_PLAIN = {
    **{wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)},
    **dict.fromkeys(map(ord, "\xa0\u2009\u202f\u3000"), ord(" ")),
    **dict.fromkeys(map(ord, "\u2212\u2013"), ord("-")),
    0x2019: ord("'"),
    0xFFE5: ord("¥"),
    0xFFE1: ord("£"),
}
_MISSING = re.compile(
    r"\#[A-Z/0]+[!?]?|\#+|[-?.\u2013\u2014]+|\\N|<NA>|[-+]?(?:inf|infinity|nan)"
    r"|n[/.]?a\.?|nat|none|null|nil|tb[acd]|unknown|missing|pending",
    re.IGNORECASE,
)


class Amount(NamedTuple):
    """What a cell is worth under each decimal mark, or `None` where that mark cannot be meant."""

    point: Constant | None
    comma: Constant | None
    unit: str
    """A currency, `%`, or nothing."""

    @property
    def is_ambiguous(self) -> bool:
        return self.point is not None and self.comma is not None and self.point != self.comma

    def value(self, mark: str | None) -> Constant:
        first, second = (self.comma, self.point) if mark == "," else (self.point, self.comma)
        return first if first is not None else second or 0


def narrow(cell: str) -> str:
    """The cell with the digits, signs and spaces of other scripts as their ASCII likes."""
    if not cell.isascii():
        chars = cell.translate(_PLAIN)
        cell = "".join(str(unicodedata.decimal(char, char)) for char in chars)
    return cell.removeprefix(TEXT).strip()


def read_amount(cell: str) -> Amount | None:
    if not (match := _AMOUNT.fullmatch(narrow(cell))) or (match["prefix"] and match["suffix"]):
        return None
    unit = match["prefix"] or match["suffix"] or ""
    sign = _SIGNS.get((match["before"] + match["after"]).replace(unit, "").replace(" ", ""))
    if sign is None:
        return None
    shift = 2 * (unit == "%") - int(match["exponent"] or 0)
    values: list[Constant | None] = []
    for pattern in _DIGITS.values():
        if parts := pattern.fullmatch(match["digits"]):
            whole, fraction = parts[1].translate(_GROUPING), parts[2] or ""
            values.append(unscaled(sign * int(whole + fraction), len(fraction) + shift))
        else:
            values.append(None)
    return None if values == [None, None] else Amount(values[0], values[1], unit)


def marks_shown(amounts: Iterable[Amount | None]) -> set[str]:
    """The decimal marks that some of these amounts cannot do without."""
    one_sided = (a for a in amounts if a and (a.point is None or a.comma is None))
    return {"," if amount.point is None else "." for amount in one_sided}


def is_missing(cell: str) -> bool:
    """Whether the cell is a usual way of saying that there is no value."""
    return _MISSING.fullmatch(cell.removeprefix(TEXT)) is not None
