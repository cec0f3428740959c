"""The one spelling that answers give to dates and times."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal

from qdl.errors import LimitError


def spell_time(span: timedelta, digits: int = 2, seconds: bool = False) -> str:
    """`09:30` or `30:00`, with `digits` for the hours. Seconds are left out if there are none."""
    hours, rest = divmod(abs(span), timedelta(hours=1))
    text = f"{'-' * (span.days < 0)}{hours:0{digits}}:{rest.seconds // 60:02}"
    if seconds or rest % timedelta(minutes=1):
        text += f":{rest.seconds % 60:02}" + f".{rest.microseconds:06}".rstrip("0").rstrip(".")
    return text


def spell_timestamp(moment: datetime) -> str:
    return f"{moment.date()} {spell_time((moment - datetime.min) % timedelta(days=1))}"


@dataclass(frozen=True)
class TimeScale:
    """What the numbers stand for that clingo was given in the place of dates or times."""

    form: Literal["date", "timestamp", "zoned", "time"]
    origin: datetime
    unit: timedelta
    whole_seconds: bool
    """The minutes were rounded, so fractions of a second mean nothing."""

    def spell(self, units: int, places: int) -> str:
        """The text of `units / 10**places`."""
        try:
            span = self.unit * units / int(10**places)
            span = timedelta(seconds=round(span.total_seconds())) if self.whole_seconds else span
            if self.form == "time":
                return spell_time(span)
            text = spell_timestamp(self.origin + span)
        except OverflowError:
            raise LimitError("arithmetic on dates leads outside the years 1 to 9999") from None
        if self.form == "date":
            return text.removesuffix(" 00:00")
        return f"{text} +00:00" if self.form == "zoned" else text
