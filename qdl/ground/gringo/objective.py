"""The elements of `#minimize`, `#maximize` and weak constraints, cut out of their text."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from qdl.syntax.asp.outline import STRING, Statement

OBJECTIVE = (":~", "#minimi", "#maximi")
"""How its statements begin."""

_PIECE = re.compile(rf"{STRING}|[(){{}};:,@]")


@dataclass(frozen=True)
class Charge:
    """`weight@priority, terms : body`, with the sign of a `#maximize` in the weight."""

    weight: str
    priority: str
    terms: tuple[str, ...]
    body: str


def is_objective(statement: Statement) -> bool:
    return statement.mask.startswith(OBJECTIVE)


def maximises(statement: Statement) -> bool:
    return statement.mask.startswith("#maximi")


def charges(statement: Statement) -> Iterator[Charge]:
    """The elements of an objective statement that clingo has accepted."""
    text, mask = statement.text, statement.mask
    if mask.startswith(":~"):
        bracket = mask.rindex("[")
        elements = [(text[bracket + 1 : -1], text[2 : mask.rindex(".", 0, bracket)])]
    else:
        listed = _split(text[mask.index("{") + 1 : mask.rindex("}")], ";")
        parts = (_split(element, ":") for element in listed if element.strip())
        elements = [(tuple_, "".join(body)) for tuple_, *body in parts]
    for tuple_, body in elements:
        first, *terms = _split(tuple_, ",")
        weight, priority, *_ = *_split(first, "@"), "0"
        signed = f"-({weight})" if maximises(statement) else weight
        yield Charge(signed, priority.strip(), tuple(terms), body)


def _split(text: str, separator: str) -> list[str]:
    """Split outside strings and brackets."""
    parts, depth, start = [], 0, 0
    for piece in _PIECE.finditer(text):
        if piece[0] == separator and depth == 0:
            parts.append(text[start : piece.start()])
            start = piece.end()
        depth += (piece[0] in ("(", "{")) - (piece[0] in (")", "}"))
    return [*parts, text[start:]]
