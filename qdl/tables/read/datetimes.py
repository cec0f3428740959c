"""Dates, times of day and durations in their usual spellings, and in one that sorts."""

from __future__ import annotations

import re
from datetime import date, datetime, timedelta
from typing import NamedTuple

from qdl.syntax.times import spell_time, spell_timestamp
from qdl.tables.read.amounts import narrow

_MONTHS = (
    "january february march april may june july august september october november december",
    "januar februar märz april mai juni juli august september oktober november dezember",
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
)
MONTH_NUMBERS = {"mrz": 3} | {
    spelling: number
    for language in _MONTHS
    for number, name in enumerate(language.split(), 1)
    for spelling in (name, name[:4], name[:3])
    if spelling != "jui"
}
_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday"
WEEKDAY_NUMBERS = {"tues": 2, "thur": 4, "thurs": 4} | {
    spelling: number
    for number, name in enumerate(_WEEKDAYS.split(), 1)
    for spelling in (name, name[:3])
}
_HOURS_IN_WORDS = {"noon": "12:00", "midday": "12:00"}
_DAY, _NAME = r"(?P<day>\d\d?)(?:st|nd|rd|th|er)?", r"(?P<month>[a-zäéû]{3,10})\.?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_DATES = [
    re.compile(
        rf"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?{date}(?:(?:t| at |,? +)(?P<time>.+))?"
    )
    for date in (
        r"(?P<year>\d{4})[-/.年] ?(?P<month>\d\d?)[-/.月] ?(?P<day>\d\d?)日?",
        rf"(?P<either>\d\d?)[-/](?P<other>\d\d?)[-/]{_YEAR}",
        rf"(?=.{{4,8}}\d{{4}}|\d\d\.\d\d)(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?{_YEAR}",
        r"(?P<month>\d\d?)\.(?P<day>1[3-9]|[23]\d)\.(?P<year>\d{4})",
        rf"{_DAY}\.?(?: de | of |[-/ ])?{_NAME},?(?: de |[-/ ])?{_YEAR}",
        rf"{_NAME}[-/ ]{_DAY},?[-/ ]{_YEAR}",
        rf"(?P<year>\d{{4}})[-/ ]{_NAME}[-/ ]{_DAY}",
    )
]
_WHOLE_MONTHS = [
    re.compile(r"(?P<year>\d{4})[-/](?P<month>\d\d?)"),
    re.compile(r"(?P<month>\d\d?)[-/](?P<year>\d{4})"),
    re.compile(rf"{_NAME},?[- ](?P<year>\d{{4}})"),
]
_TIME = re.compile(
    r"""(?:(?P<days>\d{1,6})\ days?,?\ )? (?P<hours>\d{1,6})
    (?: (?:[:h]|\.(?=\d\d\ ?[ap])) (?P<minutes>[0-5]\d)
        (?: :(?P<seconds>[0-5]\d) (?:[.,](?P<fraction>\d{1,6})0*)? )? )?
    (?: \ ?(?P<half>[ap])\.?m\.? )? (?: \ ?(?P<zone>z|utc|gmt|[-+]\d\d:?\d\d) )?""",
    re.VERBOSE,
)
_FIRST_OF_THE_1900S = 69


class Moment(NamedTuple):
    """The time since an origin under each order of day and month; `None` where it cannot be."""

    kind: str
    """Only moments of one kind can be compared."""
    day_first: timedelta | None
    month_first: timedelta | None
    short_year: bool = False
    has_time: bool = False
    """A date is spelled with a time of day."""

    @property
    def is_ambiguous(self) -> bool:
        return None not in (self.day_first, self.month_first) and self.day_first != self.month_first

    def value(self, order: str | None) -> timedelta:
        pair = self.day_first, self.month_first
        return next(v for v in (pair[::-1] if order == "month" else pair) if v is not None)


def read_moment(cell: str) -> Moment | None:
    text = narrow(cell).lower() if len(cell) < 60 else ""
    if (clock := _clock(text)) and clock[1] is None:
        return Moment("time", clock[0], clock[0])
    for pattern in _DATES:
        if (match := pattern.fullmatch(text)) and (moment := _date(match.groupdict())):
            return moment
    for pattern in _WHOLE_MONTHS:
        if (match := pattern.fullmatch(text)) and (day := _day(match["year"], match["month"], "1")):
            return Moment("month", day, day)
    return None


def _clock(text: str) -> tuple[timedelta, timedelta | None] | None:
    """A time of day or a duration, and its zone's offset."""
    text = _HOURS_IN_WORDS.get(text, text).removesuffix(" uhr")
    text += "00" * text.endswith("h")
    if not (match := _TIME.fullmatch(text)) or not (match["minutes"] or match["half"]):
        return None
    hours, offset = int(match["hours"]), None
    if match["half"]:
        if not 1 <= hours <= 12:
            return None
        hours = hours % 12 + 12 * (match["half"] == "p")
    if zone := match["zone"]:
        minutes = 0 if zone.isalpha() else 60 * int(zone[1:3]) + int(zone[-2:])
        offset = timedelta(minutes=-minutes if zone[0] == "-" else minutes)
    parts = {unit: int(match[unit] or 0) for unit in ("days", "minutes", "seconds")}
    fraction = int((match["fraction"] or "").ljust(6, "0"))
    return timedelta(hours=hours, microseconds=fraction, **parts), offset


def _date(parts: dict[str, str]) -> Moment | None:
    if not (clock := _clock(parts["time"] or "0:00")) or clock[0] > timedelta(days=1):
        return None
    time, offset = clock
    if "either" in parts:
        orders = [(parts["other"], parts["either"]), (parts["either"], parts["other"])]
    else:
        orders = [(parts["month"], parts["day"])] * 2
    days = [_day(parts["year"], month, day) for month, day in orders]
    latest = datetime.max - datetime.min
    first, second = (day and min(day + time - (offset or timedelta()), latest) for day in days)
    kind = "date" if offset is None else "date with a time zone"
    short_year, has_time = len(parts["year"]) == 2, bool(parts["time"])
    return Moment(kind, first, second, short_year, has_time) if first or second else None


def _day(year: str, month: str, day: str) -> timedelta | None:
    century = 0 if len(year) == 4 else 1900 if int(year) >= _FIRST_OF_THE_1900S else 2000
    try:
        number = MONTH_NUMBERS.get(month) or int(month)
        found = date(century + int(year), number, int(day))
    except ValueError:
        return None
    return found - date.min if found.year > 1 else None


def sortable(kind: str, value: timedelta, longest: timedelta) -> str:
    """ISO 8601 without its trailing zeros. `longest` says how many digits the hours need."""
    if kind == "time":
        return spell_time(value, max(2, len(str(longest // timedelta(hours=1)))))
    text = spell_timestamp(datetime.min + value)
    if kind == "month":
        return text[:7]
    return text.removesuffix(" 00:00") if kind == "date" else f"{text} +00:00"
