"""What is settled before clingo sees a text: included files, and the constructs that we refuse."""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from qdl.errors import LimitError, Position, SourceError
from qdl.syntax.asp.outline import NAME, STRING, Outline, Statement
from qdl.syntax.source import Source, read_source
from qdl.syntax.terms import INT32, unquote

INCLUDE = re.compile(rf"#include\s*({STRING})\s*\.")

_MULTI_SHOT = "multi-shot programs are not supported: {}; ground the steps that you need in base"
_REFUSALS = {
    r"(#script)": "#script is not supported, and is never run; pass what it computes as facts",
    r"(#theory)": "#theory and theory atoms are not supported",
    rf"(?:\A|:-|:~|[,;]|\bnot)\s*(&)\s*{NAME}": "theory atoms are not supported",
    r"(#edge)": "#edge is not supported; state acyclicity with reachability rules",
    r"(#program)\b(?!\s*base\s*(?:\(\s*\)\s*)?\.)": _MULTI_SHOT.format("this part is not base"),
    r"(#include)\s*<": _MULTI_SHOT.format("this library solves step by step"),
    rf"""(?:\A|[^\w'")|\s]|\bnot|\#show|\|(?=\s*@\s*{NAME}\s*\())\s*(@)\s*{NAME}""": (
        "@-functions are not supported, since they need a #script; pass their values as facts"
    ),
}
_REFUSED = re.compile("|".join(_REFUSALS))
_KEYWORDS = (
    "const|count|defined|external|false|heuristic|include|inf|infimum|max|min|program|project"
)
_UNKNOWN = re.compile(rf"#(?!(?:{_KEYWORDS}|m(?:in|ax)imi[sz]e|show|sum|sup|supremum|true)\b)\w+")
_SMODELS = re.compile(r"(?:[123568](?: \d+){3,}+\n)++0\n")
_SUSPECT = re.compile("[#&@]")
_LONG_NUMBER = re.compile(r"(?<![\w'])(?:\d{10,}|0x[0-9A-Fa-f]{8,}|0o[0-7]{11,}|0b[01]{32,})")
_MAY_BE_LONG = re.compile(r"0(?:0{9}|[xob])")
_DIGITS_TO_ZERO = str.maketrans("123456789", "0" * 9)
_NEGATED = re.compile(r"[(,;:=<>{\[]\s*-\s*\Z")
_FOREIGN = re.compile(r"[^\t\n\r -~]|%\*")


class Unsupported(SourceError):
    """The text uses a construct that we do not encode, whichever parser reads it."""


def too_wide(culprit: str, position: Position | None = None) -> LimitError:
    """The error for an integer that clingo would wrap."""
    return LimitError(
        f"{culprit} does not fit the 32-bit integers of clingo's grounder "
        f"({INT32[0]} to {INT32[-1]}); use smaller numbers",
        position,
    )


def screen(sources: Iterable[Source]) -> list[Outline]:
    """The sources and all that they include, each once, unless one of them is refused."""
    pending = list(sources)
    seen = {_identity(Path(source.name)) for source in pending}
    outlines = []
    for source in pending:
        if _SMODELS.match(source.text):
            message = "the smodels format is not supported; have the grounder write aspif"
            raise Unsupported(message, Position(source.name))
        outline = Outline(source)
        outlines.append(outline)
        for statement in outline.statements:
            if not _SUSPECT.search(statement.mask):
                continue
            if include := INCLUDE.fullmatch(statement.text):
                path = _locate(str(unquote(include[1])), statement)
                if _identity(path) not in seen:
                    seen.add(_identity(path))
                    pending.append(read_source(path.absolute() if str(path) == "-" else path))
            else:
                _require_supported(statement)
        _require_readable(outline)
        _require_narrow(outline)
    return outlines


def _identity(path: Path) -> Path:
    with suppress(OSError, ValueError, RuntimeError):
        return path.resolve()
    return path


def _locate(name: str, statement: Statement) -> Path:
    """As clingo does, look in the working directory, then beside the including file."""
    for path in Path(name), Path(statement.outline.source.name).parent / name:
        with suppress(OSError):
            if path.is_file():
                return path
    raise SourceError(f"cannot find the included file {name}", statement.position())


def _require_supported(statement: Statement) -> None:
    if (refused := _REFUSED.search(statement.mask)) and (group := refused.lastindex):
        message = list(_REFUSALS.values())[group - 1]
        raise Unsupported(message, statement.position(refused.start(group)))
    if unknown := _UNKNOWN.search(statement.mask):
        message = f"{unknown[0]} is not part of clingo's language"
        raise Unsupported(message, statement.position(unknown.start()))
    # clingo must never open a file itself, since we would not have screened it.
    if (offset := statement.mask.find("#include")) >= 0:
        message = 'syntax error: an include is a statement of its own, #include "file".'
        raise SourceError(message, statement.position(offset))


def _require_readable(outline: Outline) -> None:
    position = outline.source.position
    if (offset := outline.code.find("\0")) >= 0:
        raise SourceError("the text holds a NUL character", position(offset))
    if foreign := _FOREIGN.search(outline.mask):
        message = (
            "this comment is never closed by *%"
            if foreign[0] == "%*"
            else f"unexpected character {foreign[0]!r}; outside strings, names are ASCII"
        )
        raise SourceError(message, position(foreign.start()))


def _require_narrow(outline: Outline) -> None:
    mask = outline.mask
    if not _MAY_BE_LONG.search(mask.translate(_DIGITS_TO_ZERO)):
        return
    for number in _LONG_NUMBER.finditer(mask):
        digits, start = number[0], number.start()
        value = int(digits[:100], 10 if digits.isdigit() else 0)
        if value == -INT32[0] and _NEGATED.search(mask, max(0, start - 20), start):
            continue
        if value not in INT32 or len(digits) > 100:
            shown = digits if len(digits) <= 40 else f"{digits[:40]}..."
            raise too_wide(f"the integer {shown}", outline.source.position(start))
