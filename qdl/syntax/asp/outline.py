"""The outline of ASP text: where its comments, strings and statements lie. clingo parses it."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from qdl.errors import Position
from qdl.syntax.source import Source

# These follow clingo's lexer.
NAME = r"[_']*[a-z][A-Za-z0-9_']*"
STRING = r'"(?:[^\\"\n]|\\["\\n])*+"'

CONSTANT = re.compile(rf"#const\s*({NAME})")

_STRING = re.compile(STRING)
_UNTIL_COMMENT = re.compile(rf'(?:[^"%#]++|{STRING}|"|#(?!!))*+')
_IN_BLOCK_COMMENT = re.compile(r"\*%|%\*|%.*")
_REST_OF_LINE = re.compile(".*")
_PLAIN_FACTS = re.compile(
    rf"""(?:\s*+{NAME}(?:\((?:[\w"'(), ]++|(?<=[(,])-(?=\d))*+)?\.(?!\.))*+\s*+""", re.ASCII
)
_STATEMENT = re.compile(r"(?:[^.]++|\.\.)*+\.?(?:\s*\[[^\]]*\])?")


def blank(text: str) -> str:
    """White space in the shape of `text`."""
    return "\n".join(" " * len(line) for line in text.split("\n"))


@dataclass(frozen=True)
class Statement:
    """A rule or a directive. `mask` is its text with the content of strings blanked."""

    outline: Outline
    start: int
    mask: str

    @property
    def end(self) -> int:
        return self.start + len(self.mask)

    @property
    def text(self) -> str:
        return self.outline.code[self.start : self.end]

    @property
    def written(self) -> str:
        """The statement for a message to quote. `text` may have had its decimals scaled."""
        return Outline(Source("", self.outline.source.written(self.start, self.end))).code

    @property
    def head(self) -> str:
        return "" if self.mask.startswith(":~") else self.mask.partition(":-")[0]

    @property
    def body(self) -> str:
        return self.mask[len(self.head) :]

    def position(self, offset: int = 0) -> Position:
        return self.outline.source.position(self.start + offset)


@dataclass(frozen=True, eq=False)
class Outline:
    """Views of one source, all of the same length, so that they share offsets."""

    source: Source

    @cached_property
    def code(self) -> str:
        """The text with its comments blanked. A block comment that never ends stays."""
        text = self.source.text
        pieces, done = [], 0
        while (start := _end_of(_UNTIL_COMMENT, text, done)) < len(text):
            end = _comment_end(text, start)
            if end is None:
                break
            pieces += [text[done:start], blank(text[start:end])]
            done = end
        return "".join([*pieces, text[done:]])

    @cached_property
    def mask(self) -> str:
        """`code` with the content of its strings blanked too."""
        return _STRING.sub(lambda string: '"'.ljust(len(string[0]) - 1) + '"', self.code)

    @cached_property
    def statements(self) -> list[Statement]:
        """All statements but the plain facts, which may come in millions."""
        found, end = [], 0
        while (start := _end_of(_PLAIN_FACTS, self.mask, end)) < len(self.mask):
            end = _end_of(_STATEMENT, self.mask, start)
            found.append(Statement(self, start, self.mask[start:end]))
        return found

    def without(self, statements: Iterable[Statement]) -> str:
        """`code` with some of its statements, given in order, blanked."""
        pieces, done = [], 0
        for statement in statements:
            pieces += [self.code[done : statement.start], blank(statement.mask)]
            done = statement.end
        return "".join([*pieces, self.code[done:]])


def statements_of(outlines: Iterable[Outline]) -> Iterator[Statement]:
    return (statement for outline in outlines for statement in outline.statements)


def _end_of(pattern: re.Pattern[str], text: str, start: int) -> int:
    match = pattern.match(text, start)
    return match.end() if match else start


def _comment_end(text: str, start: int) -> int | None:
    if not text.startswith("%*", start):
        return _end_of(_REST_OF_LINE, text, start)
    depth = 0
    for mark in _IN_BLOCK_COMMENT.finditer(text, start):
        depth += {"%*": 1, "*%": -1}.get(mark[0], 0)
        if depth == 0:
            return mark.end()
    return None
