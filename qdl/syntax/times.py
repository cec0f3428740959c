"""The one spelling that answers give to times and timestamps."""

from __future__ import annotations

from datetime import datetime, timedelta


def spell_time(span: timedelta, digits: int = 2, seconds: bool = False) -> str:
    """`09:30` or `30:00`, with `digits` for the hours. Seconds are left out if there are none."""
    hours, rest = divmod(abs(span), timedelta(hours=1))
    text = f"{'-' * (span.days < 0)}{hours:0{digits}}:{rest.seconds // 60:02}"
    if seconds or rest % timedelta(minutes=1):
        text += f":{rest.seconds % 60:02}" + f".{rest.microseconds:06}".rstrip("0").rstrip(".")
    return text


def spell_timestamp(moment: datetime) -> str:
    return f"{moment.date()} {spell_time((moment - datetime.min) % timedelta(days=1))}"
