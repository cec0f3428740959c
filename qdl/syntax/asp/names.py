"""The predicates and constants that ASP text mentions, for matching fact files against."""

from __future__ import annotations

import re
from collections.abc import Iterable

from qdl.syntax.asp.outline import NAME, STRING, Outline
from qdl.syntax.terms import Constant, Predicate

_TOKEN = re.compile(rf"{STRING}|#?[\w']+|\.\.|:-|:~|[<>!=]=|\S")
_NAME = re.compile(NAME)
_SIGNATURE = re.compile(rf"#(?:show|defined|project)\s*-?\s*({NAME})\s*/\s*(\d{{1,9}})\s*\.")
_OPERATORS = frozenset(["=", "==", "!=", "<", "<=", ">", ">=", "..", *"+*/\\^?&@"])
_TUPLES_FOLLOW = frozenset(
    ["#count", "#sum", "#min", "#max", "#minimize", "#maximize", "#minimise", "#maximise"]
)


def read_vocabulary(
    outlines: Iterable[Outline],
) -> tuple[frozenset[Predicate], frozenset[Constant]]:
    """A name is a predicate where a literal may stand, and a constant inside a term."""
    predicates: set[Predicate] = set()
    constants: set[Constant] = set()
    for outline in outlines:
        signatures = _SIGNATURE.findall(outline.mask)
        predicates.update(Predicate(name, int(arity)) for name, arity in signatures)
        _scan(_TOKEN.findall(_SIGNATURE.sub("", outline.code)), predicates, constants)
    return frozenset(predicates), frozenset(constants)


def _scan(tokens: list[str], predicates: set[Predicate], constants: set[Constant]) -> None:
    depth = commas = 0
    name, arities = "", list[int]()  # of the atom whose arguments are open
    in_aggregate = in_terms = False
    padded = ["", *tokens, ""]
    for before, token, after in zip(padded, tokens, padded[2:], strict=False):
        if token == "(":
            depth += 1
        elif token == ")":
            depth = max(0, depth - 1)
            if depth == 0 and name:
                if after not in _OPERATORS:
                    arities.append(commas + (before != "("))
                    predicates.update(Predicate(name, arity) for arity in arities)
                name = ""
        elif token[0] == '"':
            constants.add(token)
        elif token.isascii() and token.isdigit():
            constants.add(int(token[:100]))
        elif token != "not" and _NAME.fullmatch(token):
            is_term = depth > 0 or in_terms or before in _OPERATORS
            if after == "(":
                if not is_term:
                    name, arities, commas = token, [], 0
            elif is_term or after in _OPERATORS or after in ("{", "-") or before == "}":
                constants.add(token)
            else:
                predicates.add(Predicate(token, 0))
        elif depth == 1 and token == ",":
            commas += 1
        elif depth == 1 and token == ";":
            arities.append(commas + 1)
            commas = 0
        elif depth == 0:
            if token in _TUPLES_FOLLOW:
                in_aggregate = in_terms = True
            elif token in ("#show", "#const", "[") or (token == ";" and in_aggregate):
                in_terms = True
            elif token == ":":
                in_terms = False
            elif token in ("}", "]", "."):
                in_aggregate = in_terms = False
