"""The text of a program or a fact file, with the name that messages give it."""

from __future__ import annotations

import sys
from bisect import bisect_right
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate
from pathlib import Path

from qdl.errors import Position, SourceError


@dataclass(frozen=True)
class Source:
    """Decoded text, with `\\n` line ends."""

    name: str
    text: str = field(repr=False)

    @cached_property
    def _lines(self) -> list[str]:
        return self.text.split("\n")

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *accumulate(len(line) + 1 for line in self._lines[:-1])]

    def position(self, offset: int) -> Position:
        """The line and column of the character at `offset`."""
        line = bisect_right(self._line_starts, offset)
        column = offset - self._line_starts[line - 1] + 1
        return Position(self.name, line, column, self._lines[line - 1])


def read_source(path: Path) -> Source:
    """Read a text file; `-` is standard input."""
    name = "<stdin>" if str(path) == "-" else str(path)
    try:
        data = sys.stdin.buffer.read() if str(path) == "-" else path.read_bytes()
        return Source(name, data.decode("utf-8-sig").replace("\r\n", "\n"))
    except OSError as error:
        raise SourceError(f"cannot read the file: {error.strerror}", Position(name)) from None
    except UnicodeDecodeError:
        raise SourceError("the file is not UTF-8 text", Position(name)) from None
