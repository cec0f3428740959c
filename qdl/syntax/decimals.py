"""Exact decimals, and the whole numbers that stand for them where only integers will do.

As a constant, a decimal is its shortest spelling, such as `4.5`, held as text. One that is
whole is an integer.
"""

from __future__ import annotations

import re
from decimal import Decimal

Number = int | Decimal

MOST_PLACES = 9
"""The decimal places that clingo's 32-bit integers can hold."""
SHORTEST = re.compile(r"-?(?:0|[1-9][0-9]{0,999})\.[0-9]{0,999}[1-9]")
"""The spelling of a decimal constant."""


def is_decimal(constant: int | str) -> bool:
    return isinstance(constant, str) and constant[:1] in "-0123456789" and _is_plain(constant)


def _is_plain(text: str) -> bool:
    whole, _, fraction = text.removeprefix("-").partition(".")
    return whole.isdecimal() and fraction.isdecimal()


def unscaled(units: int, places: int) -> int | str:
    """The constant `units / 10**places`."""
    if places <= 0:
        return int(units * 10**-places)
    whole, fraction = divmod(abs(units), int(10**places))
    if not fraction:
        return whole if units >= 0 else -whole
    return f"{'-' * (units < 0)}{whole}.{fraction:0{places}}".rstrip("0")


def scaled(number: int | str, places: int) -> int:
    """The inverse of `unscaled`, for a number that has no more than these places."""
    whole, _, fraction = str(number).partition(".")
    return int(whole + fraction.ljust(places, "0"))


def places_of(number: int | str) -> int:
    return 0 if isinstance(number, int) else len(number.partition(".")[2])


def read_decimal(text: str) -> int | str:
    """The constant of plain digits, with or without a point."""
    return unscaled(scaled(text, 0), places_of(text))


class _Exact(Decimal):
    """A decimal that prints as it would be written: without an exponent, and so in a list too."""

    __slots__ = ()

    def __str__(self) -> str:
        return format(self, "f")

    def __format__(self, spec: str, /) -> str:  # type: ignore[override]
        return super().__format__(spec or "f")

    __repr__ = __str__


def as_number(constant: int | str) -> Number:
    """The value of an integer or a decimal constant."""
    return constant if isinstance(constant, int) else _Exact(constant)


def rounded(number: int | str, places: int) -> int | str:
    """A half is rounded away from zero, as in a spreadsheet."""
    if (excess := places_of(number) - places) <= 0:
        return number
    units = scaled(number, 0)
    size = (abs(units) + 5 * 10 ** (excess - 1)) // 10**excess
    return unscaled(size if units > 0 else -size, places)
