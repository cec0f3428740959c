"""The errors and warnings that users meet, and the source positions that they point at."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from numbers import Integral
from typing import TypedDict

_EXCERPT_WIDTH = 100


@dataclass(frozen=True)
class Position:
    """A place in a file. Lines and columns count from 1; 0 stands for the whole file or line."""

    file: str
    line: int = 0
    column: int = 0
    text: str = field(default="", repr=False, compare=False)
    """The line itself, when a message should quote it."""

    def __str__(self) -> str:
        parts = as_unicode(self.file), self.line, self.column
        return ":".join(str(part) for part in parts if part)

    def report(self, severity: str, message: str) -> str:
        """The message as a compiler prints it, with a caret under this position."""
        heading = f"{self}: {severity}: {message}"
        if not (self.text and self.column):
            return heading
        start = max(0, self.column - _EXCERPT_WIDTH * 3 // 4)
        visible = self.text[start : start + _EXCERPT_WIDTH]
        excerpt = "".join(char if char.isprintable() else " " for char in visible)
        return f"{heading}\n  {excerpt.rstrip()}\n  {'^':>{self.column - start}}"


class _Located(Exception):
    """A message with an optional position, which `str` puts in front of it."""

    severity = "error"

    def __init__(self, message: str, position: Position | None = None) -> None:
        super().__init__(message, position)
        self.message = message
        self.position = position

    def __str__(self) -> str:
        return self.position.report(self.severity, self.message) if self.position else self.message


class QdlError(_Located):
    """The base of every error that QDL raises for bad input or a limit."""


class SourceError(QdlError):
    """A program, a fact file or a stored file cannot be read."""


class LimitError(QdlError):
    """The work would exceed a stated limit. The message names the flag that lifts it."""


class QdlWarning(_Located, UserWarning):
    """The input was read, but perhaps not as its author meant."""

    severity = "warning"


class Remark(TypedDict):
    """A warning, as reports list it."""

    message: str
    position: str | None


_listeners: ContextVar[tuple[list[Remark], ...]] = ContextVar("listeners", default=())


def warn(message: str, position: Position | None = None) -> None:
    """Issue a `QdlWarning`; the command line prints these on standard error."""
    for remarks in _listeners.get():
        remarks.append(Remark(message=message, position=str(position) if position else None))
    warnings.warn(QdlWarning(message, position), stacklevel=2)


@contextmanager
def listening() -> Iterator[list[Remark]]:
    """A list of the warnings issued meanwhile, whatever Python's filters do with them."""
    remarks: list[Remark] = []
    token = _listeners.set((*_listeners.get(), remarks))
    try:
        yield remarks
    finally:
        _listeners.reset(token)


def remarks_so_far() -> list[Remark]:
    """All that the outermost `listening` has heard."""
    return list(next(iter(_listeners.get()), ()))


def as_unicode(text: str) -> str:
    """With a replacement character for each byte of a file's name that was not UTF-8."""
    if text.isascii():
        return text
    return re.sub("[\ud800-\udfff]", "\N{REPLACEMENT CHARACTER}", text)


def one_line(text: str, width: int) -> str:
    """A user's text without control characters, and cut to `width` characters."""
    cut = text if len(text) <= width else f"{text[: width - 3]}..."
    return "".join(char if char.isprintable() else " " for char in cut)


def plural(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A clause that suggests the nearest known name, or nothing if none is near."""
    from difflib import get_close_matches

    by_folded = {other.lower(): other for other in sorted(known) if other != name}
    nearest = get_close_matches(name.lower(), by_folded, n=1)
    return f"; did you mean {by_folded[nearest[0]]}?" if nearest else ""


def require_choice(what: str, value: object, choices: Sequence[str]) -> None:
    """Refuse a name that is not one of `choices`."""
    if value not in choices:
        raise QdlError(f"there is no {what} {value!r}; choose from {', '.join(choices)}")


def require_count(name: str, value: object, least: int = 1) -> None:
    if not isinstance(value, Integral) or int(value) < least:
        raise QdlError(f"{name} must be a whole number of at least {least}, not {value!r}")


def require_time_limit(seconds: float) -> None:
    if not seconds > 0:
        raise QdlError(f"the time limit must be above 0 seconds, not {seconds!r}")


def missing_extra(extra: str, purpose: str) -> QdlError:
    """The error for an optional dependency that is not installed."""
    return QdlError(
        f"{purpose} needs the optional extra '{extra}': "
        f'run pip install ".[{extra}]" in the QDL checkout'
    )
