"""The spellings that only the Datalog parser reads, and why they fail in an ASP program."""

from __future__ import annotations

import re
from collections.abc import Iterable

from qdl.errors import SourceError
from qdl.syntax.asp.outline import NAME, Outline, Statement, statements_of

_ARGUMENTS = r"\((?:[^()]|\([^()]*\))*+\)"
_ARROW = re.compile(rf"(?:{NAME}|[A-Z]\w*(?=\s*\()|\{{[^{{}}]*\}})?\s*(?:{_ARGUMENTS}\s*)?(<-|←)")
_SPELLINGS = (
    (re.compile(r"(//)"), "a // comment", "start comments with %"),
    (
        re.compile(r"(?<![\w'#])([A-Z][\w']*)\s*\("),
        "the capitalised predicate {}",
        "start predicates with a small letter, as clingo takes a capital for a variable",
    ),
)
_SUSPECT = re.compile(r"<-|←|//|[A-Z][\w']*+\s*\(")
_SURELY_ASP = re.compile(r"\{|:~|\bnot\b")
_BEYOND_DATALOG = (
    (re.compile(r"\bnot\b"), "negation"),
    (re.compile(r"#m(?:in|ax)imi[sz]e|:~"), "an objective"),
    (re.compile(r"#(?:count|sum|min|max)\b"), "an aggregate"),
    (re.compile(r"\{"), "a choice"),
    (re.compile(r"\A(?::-|<-)"), "a constraint"),
    (re.compile(r"\.\."), "an interval"),
    (re.compile(r"[\w)]\s*[-+*]\s*[\w(]"), "arithmetic"),
)


def is_surely_asp(outline: Outline) -> bool:
    """Whether no one could have meant this text as positive Datalog."""
    mask = outline.mask
    return bool(_SURELY_ASP.search(mask)) and "/*" not in mask and not _SUSPECT.search(mask)


def mixed_spelling(outlines: Iterable[Outline]) -> SourceError | None:
    """The error for a program that needs clingo but is spelt as only Datalog may be.

    clingo would reject most such programs, but it reads `a <- b.` as the comparison `a < -b`.
    """
    outlines = list(outlines)
    if not any(_SUSPECT.search(outline.mask) for outline in outlines):
        return None
    statements = list(statements_of(outlines))
    if any(statement.mask.startswith("#script") for statement in statements):
        return None  # the text holds Python or Lua, and is refused for that
    spelling = next(filter(None, map(_datalog_spelling, statements)), None)
    if spelling is None:
        return None
    culprit, advice, statement, offset = spelling
    for other in statements:
        code = re.sub("//.*", lambda comment: " " * len(comment[0]), other.mask)
        for pattern, feature in _BEYOND_DATALOG:
            if use := pattern.search(code):
                return SourceError(
                    f"{culprit} is read only in positive Datalog, but this program uses {feature} "
                    f"({other.position(use.start())}), so clingo must read it: {advice}",
                    statement.position(offset),
                )
    return None


def _datalog_spelling(statement: Statement) -> tuple[str, str, Statement, int] | None:
    if ":-" not in statement.mask and (arrow := _ARROW.match(statement.mask)):
        return f"the arrow {arrow[1]}", "write :- instead", statement, arrow.start(1)
    for pattern, culprit, advice in _SPELLINGS:
        if found := pattern.search(statement.mask):
            return culprit.format(found[1]), advice, statement, found.start()
    return None
