"""Copies of a program's statements, each with an atom in its body that says which one it is.

They are grounded after the program itself, when every domain is complete, so they yield its ground
rules once more. In the program itself, marks would keep the grounder from finding facts.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal

from qdl.ground.gringo.objective import charges, is_objective
from qdl.syntax.asp.dependencies import outside_brackets
from qdl.syntax.asp.outline import NAME, STRING, Statement

if TYPE_CHECKING:
    from clingo import Control

Marks = Literal["statements", "values"]

MARK = "__qdl_mark"
"""`MARK(statement)`, or `MARK(statement, "X Y", x, y)` with the values of its variables."""
CHARGE = "__qdl_charge"
"""`CHARGE(weight, priority, terms...)` holds when the objective counts that tuple."""

_VARIABLE = re.compile(r"(?<![\w'])[_']*[A-Z][\w']*")
_ANONYMOUS = re.compile(rf"({STRING})|(?<![\w'])_(?![\w'])")
_LONE_ATOM = re.compile(rf":-\s*-?\s*{NAME}\s*\.")
_DIRECTIVE = re.compile(r"#(?!(?:count|sum|min|max|true|false|inf|sup)\b)")


def ground_marked(control: Control, statements: Sequence[Statement], detail: Marks) -> None:
    marks, copies = [], []
    for number, statement in enumerate(statements):
        mark = f"{MARK}({number})"
        if is_objective(statement):
            marks.append(f"#external {mark}.")
            for charge in charges(statement):
                terms = ",".join([charge.weight, charge.priority, *charge.terms])
                copies.append(_rule(f"{CHARGE}({terms})", mark, charge.body))
        elif not _DIRECTIVE.match(statement.mask):
            neck = len(statement.head)
            head, body = statement.text[:-1][:neck], statement.text[neck + 2 : -1]
            if names := detail == "values" and _global_variables(statement):
                mark = f'{MARK}({number},"{" ".join(names)}",{",".join(names)})'
            marks.append(f"#external {mark} : {body}." if names else f"#external {mark}.")
            copies.append(_rule(head, mark, body))
            if _LONE_ATOM.fullmatch(outside_brackets(statement.body)) and "_" in body:
                # The grounder projects `_` away by an auxiliary atom, but not in a lone atom.
                copies.append(_rule(head, mark, _ANONYMOUS.sub(_name_apart, body)))
    for part, lines in ("marks", marks), ("copies", copies):
        control.add(part, [], "\n".join(lines))
        control.ground([(part, [])])


def variables_in(text: str) -> list[str]:
    """Each once, in the order in which they are written."""
    return list(dict.fromkeys(_VARIABLE.findall(re.sub(STRING, '""', text))))


def _rule(head: str, mark: str, body: str) -> str:
    return f"{head} :- {mark}; {body}." if body.strip() else f"{head} :- {mark}."


def _name_apart(found: re.Match[str]) -> str:
    return found[1] or f"__Qdl{found.start()}"


def _global_variables(statement: Statement) -> list[str]:
    """Those that have one value in each instance, in the order in which they are written."""
    if not (statement.body and (written := variables_in(statement.text))):
        return []
    from qdl.syntax.asp.unpooling import plain_clauses

    clauses = plain_clauses(statement)
    return [name for name in written if all(name in c.globals for c in clauses)]
