"""Texts as clingo reads them, and its messages traced back to the user's files."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import accumulate
from typing import TYPE_CHECKING

from qdl.errors import Position, QdlWarning, SourceError
from qdl.syntax.asp.outline import Outline
from qdl.syntax.source import Source

if TYPE_CHECKING:
    from clingo import Control, MessageCode

_PLACE = re.compile(r"^<(?:block|string)>:(\d+):(\d+)[-:\d]*: (\w+): ", re.MULTILINE)
_OTHER_PLACE = re.compile(r"^<.*?>[-:\d]*: (?:error|warning|info): ")
_GENERATED = re.compile(r"\[#inc_base\];?|#inc_base,?|#Anon\d+")
_MESSAGE_WIDTH = 600


@dataclass
class Listing:
    """Several texts under one numbering of lines, since clingo calls every text `<block>`."""

    sources: Sequence[Source]
    codes: Sequence[str]
    """What clingo reads of each source, at the same offsets."""
    warnings: list[QdlWarning] = field(default_factory=list)
    errors: list[SourceError] = field(default_factory=list)

    def __post_init__(self) -> None:
        # A spare line after each text takes the errors that are found at its end.
        self._lines_before = [0, *accumulate(code.count("\n") + 2 for code in self.codes)]

    def add_to(self, control: Control) -> None:
        """In one piece, as clingo resolves `#const` after each, before a later one can override.

        On each spare line, a statement that no user may write ends an unfinished one in an error.
        """
        ends = (f"\n#theory end{number} {{}}.\n" for number in range(len(self.codes)))
        control.add("base", [], "".join(map(str.__add__, self.codes, ends)))

    def position(self, line: int, column: int) -> Position | None:
        index = bisect_right(self._lines_before, line - 1) - 1
        if not 0 <= index < len(self.sources):
            return None
        source, code = self.sources[index], self.codes[index]
        line -= self._lines_before[index]
        lines = code.split("\n", line)
        if line > len(lines) or column > len(lines[line - 1].encode()):
            return source.position(len(Outline(source).code.rstrip()))
        characters = len(lines[line - 1].encode()[: column - 1].decode(errors="ignore"))
        return source.position(sum(map(len, lines[: line - 1])) + line - 1 + characters)

    def log(self, code: MessageCode, text: str) -> None:
        """A logger for clingo."""
        if code.name == "RuntimeError":
            self.errors.append(SourceError(*self._read(text)))
            return
        warning = QdlWarning(*self._read(text))
        if all(warning.args != other.args for other in self.warnings):
            self.warnings.append(warning)

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Turn a failure of clingo into the first error that it logged."""
        try:
            yield
        except RuntimeError as failure:
            if isinstance(failure, RecursionError):
                raise
            raise (self.errors or [SourceError(*self._read(str(failure)))])[0] from None

    def _read(self, text: str) -> tuple[str, Position | None]:
        before, *parts = _PLACE.split(text.strip())
        if not parts:
            return _one_line(_OTHER_PLACE.sub("", before)), None
        places = zip(parts[0::4], parts[1::4], strict=True)
        positions = [self.position(int(line), int(column)) for line, column in places]
        message, *notes = map(_one_line, parts[3::4])
        if message.startswith("unsafe variables in") and notes:
            names = [note.split("'")[1] for note in notes if note.endswith("' is unsafe")]
            if written := [name for name in names if not name.startswith("#")]:
                verb = "is" if len(written) == 1 else "are"
                cause = "no positive body atom or assignment binds it"
                cause = cause if len(written) == 1 else cause.replace("binds it", "binds them")
                return f"{', '.join(written)} {verb} unsafe: {cause}", positions[
                    1 + names.index(written[0])
                ]
        for note, position in zip(notes, positions[1:], strict=True):
            message += f"; {note} ({position})" if position else f"; {note}"
        return message, positions[0]


def _one_line(text: str) -> str:
    text = re.sub(r"\s*\n\s*", " ", text.strip())
    text = text.replace("unexpected #theory", "unexpected end of file")
    text = _GENERATED.sub(lambda name: "_" if "Anon" in name[0] else "", text)
    return text if len(text) <= _MESSAGE_WIDTH else f"{text[:_MESSAGE_WIDTH]}..."


def parse(listing: Listing) -> None:
    """Run clingo's parser alone, on screened text. Call it in isolation."""
    from clingo import Control

    with listing.reporting():
        listing.add_to(Control(logger=listing.log))
