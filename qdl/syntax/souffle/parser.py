"""Soufflé's text as statement trees, with syntax errors and the features that we refuse."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

from lark import Lark, Token, Tree, UnexpectedInput, UnexpectedToken

from qdl.errors import Position, SourceError
from qdl.syntax.source import Source

Node = Any
"""A `Tree` or a `Token`; the grammar says which stands where."""

MAX_DEPTH = 100

NAME = r"[_?a-zA-Z][_?a-zA-Z0-9]*+"
STRING = r'"(?:[^"\\\n]++|\\.)*+"'
PLAIN_CONSTANT = r'(?:-?[0-9]{1,18}+|"[^"\\\n]*+")'
PLAIN_FACT = rf"({NAME})\(\s*+({PLAIN_CONSTANT}(?:\s*+,\s*+{PLAIN_CONSTANT})*+)\s*+\)\s*+\."
"""Most of a large program, and taken in runs, since lark is slow over single tokens."""

_COMMENT = r"//[^\n]*+|/\*[\s\S]*?\*/"
_DIRECTIVE = re.compile(
    rf'\.decl\s++{NAME}|\.(?:comp|init|type) ++{NAME}(?![.,;]| *[(:])|\.include ++"'
)
_DECLARATION = re.compile(
    rf"{STRING}|//[^\n]*+|/\*[\s\S]*?(?:\*/|\Z)|%\*[\s\S]*?(?:\*%|\Z)|%[^\n]*+"
    rf"|({_DIRECTIVE.pattern})"
)
_ESCAPES = dict(zip("\"'\\abfnrtv", "\"'\\\a\b\f\n\r\t\v", strict=True))

_BRACKETED = r"\((?:[^()]|" * 8 + r"[^()]" + r")*+\)" * 8
# These words are names too, so it takes a colon further on to make one an aggregate.
_TARGET = rf'(?:[^:.,;"()<=>{{}}]|\.\d|{_BRACKETED})*+'
_AGGREGATE = rf"(?:count|sum|min|max|mean)(?![\w?])(?={_TARGET}:(?!-))"
_UNSUPPORTED = {
    r"#\s*include|\.include\b|\.once\b": "includes, which need the macro preprocessor,",
    r"#\s*(?:define|undef|if|ifdef|ifndef|else|endif|pragma|line)\b": "macros",
    r"\.(?:comp|init|override)\b": "components",
    r"\.functor\b|@\w+": "user-defined functors",
    r"@!?\[": "annotations",
    r"\.limitsize\b": "size limits",
    r"\.lattice\b": "lattices",
    r"choice-domain\b": "choice domains",
    r"\[": "records",
    r"\$\w+|\{": "algebraic data types and their records",
    r"\$": "counter functors",
    r"(?:bshl|bshru?|land|lor|lxor|lnot)\b": "shift and logical functors",
}
_EXPECTATIONS = {
    "NAME": "a name",
    "NUMBER": "a number",
    "STRING": "a string",
    "DIRECTIVE": "a directive",
    "LPAR": "'('",
    "COMMA": "','",
    "COLON": "':'",
    "RPAR": "')'",
    "__ANON_0": "':-'",
    "DOT": "'.'",
}


@dataclass(frozen=True)
class Statement:
    """A tree, or a run of plain facts, with the source that its tokens point into."""

    source: Source
    node: Node

    def position(self, node: Node) -> Position:
        while isinstance(node, Tree):
            node = node.children[0]
        return self.source.position(node.start_pos or 0)

    def error(self, message: str, node: Node) -> SourceError:
        return SourceError(message, self.position(node))

    def text(self, token: Token) -> str:
        """What a string holds; any other token stands for itself."""

        def unescape(escape: re.Match[str]) -> str:
            if escape[1] not in _ESCAPES:
                raise self.error(f"this string has the unknown escape {escape[0]}", token)
            return _ESCAPES[escape[1]]

        return re.sub(r"\\(.)", unescape, token[1:-1]) if token.type == "STRING" else str(token)


def unsupported(feature: str, culprit: str, position: Position | None) -> SourceError:
    return SourceError(f"Soufflé's {feature} are not supported: {culprit}", position)


def is_souffle(source: Source) -> bool:
    """Whether the text has a `.decl`, or a directive like it, outside its strings and comments."""
    text = source.text
    return bool(_DIRECTIVE.search(text)) and any(m[1] for m in _DECLARATION.finditer(text))


def parse(source: Source) -> Iterator[Statement]:
    try:
        tree = _parser().parse(source.text)
    except UnexpectedInput as error:
        raise _syntax_error(source, error) from None
    for node in tree.children:
        statement = Statement(source, node)
        level = [node]
        for _ in range(MAX_DEPTH):
            level = [child for tree in level if isinstance(tree, Tree) for child in tree.children]
            if not level:
                break
        else:
            raise statement.error(f"this is nested more than {MAX_DEPTH} deep", level[0])
        yield statement


@cache
def _parser() -> Lark:
    fact = PLAIN_FACT.replace(f"({NAME})", NAME).replace("+(", "+(?:").replace("(?:?:", "(?:")
    terminals = {
        "FACTS.3": rf"(?:{fact}\s*+)++",
        "AGGREGATE.2": _AGGREGATE,
        "NAME": NAME,
        "STRING": STRING,
        "BLANK.3": rf"\s++|{_COMMENT}",
    }
    grammar = files("qdl.syntax.souffle").joinpath("souffle.lark").read_text("utf-8")
    for name, pattern in terminals.items():
        grammar += f"{name}: /" + pattern.replace("/", r"\/") + "/\n"
    return Lark(grammar + "%ignore BLANK\n", parser="lalr", maybe_placeholders=False)


def _syntax_error(source: Source, error: UnexpectedInput) -> SourceError:
    text, at = source.text, error.pos_in_stream or 0
    found = repr(re.findall(r"\A(?:\.?[\w?]{1,40}|:-|[\s\S])", text[at : at + 41])[0])
    if isinstance(error, UnexpectedToken) and error.token.type == "$END":
        at, found = error.token.end_pos or 0, "the end of the file"
    if refusal := _refusal(source, at):
        return refusal
    accepted = error.interactive_parser.accepts()  # type: ignore[no-untyped-call]
    wanted = [phrase for name, phrase in _EXPECTATIONS.items() if name in accepted]
    choices = " or ".join(filter(None, [", ".join(wanted[:-1]), *wanted[-1:]]))
    message = f"expected {choices or '='}, but found {found}"
    if text.startswith("/*", at):
        message = "this comment is never closed"
    elif text.startswith('"', at) and not re.compile(STRING).match(text, at):
        message = "this string is not closed on its line"
    elif text.startswith("%", at):
        message += "; in Soufflé's dialect a comment starts with //"
    return SourceError(message, source.position(at))


def _refusal(source: Source, at: int) -> SourceError | None:
    """The feature of Soufflé's at which the parser stopped, if it is one."""
    text = source.text
    word = re.search(r"(?:\.?[\w?]+\s*|\.)?\Z", text[max(0, at - 40) : at])
    # The parser may have taken the feature's first word for a name, or its dot for a full stop.
    for start in (at, at - len(word[0]) if word else at):
        for pattern, feature in _UNSUPPORTED.items():
            if match := re.compile(pattern).match(text, start):
                return unsupported(feature, match[0], source.position(start))
    if text.startswith("<=", at) and text[:at].rstrip().endswith(")"):
        return unsupported("subsumptive rules", "<=", source.position(at))
    return None
