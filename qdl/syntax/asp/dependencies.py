"""Which predicates a written rule uses and defines, by name alone."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import cache

from qdl.syntax.asp.outline import NAME, Statement

_NAME = re.compile(rf"(?<![\w'#]){NAME}")


def names_in(mask: str) -> set[str]:
    """The predicates, functions and symbolic constants in some masked text."""
    return set(_NAME.findall(mask)) - {"not"}


def outside_brackets(mask: str) -> str:
    """Masked text without the arguments of its atoms and functions."""
    depth, kept = 0, []
    for piece in re.split(r"([()])", mask):
        depth += (piece == "(") - (piece == ")")
        kept.append(piece if depth == 0 and piece != ")" else " ")
    return "".join(kept)


def defined_by(statement: Statement) -> set[str]:
    """The predicates that a rule derives: those of its head, less those of conditions."""
    head = outside_brackets(statement.head)
    if head.startswith("#") and not re.match(r"#(?:external|count|sum|min|max)\b", head):
        return set()
    if re.search(r"#(?:count|sum|min|max)\b", head):
        return names_in(" ".join(re.findall(r"[{;][^:;]*:([^:;}]*)", head)))
    choices = re.search(r"\{.*\}", head, re.DOTALL)  # a bound may be a constant
    return names_in(re.sub(r":[^;}]*", "", choices[0] if choices else head))


def used_by(statement: Statement) -> set[str]:
    """The predicates in a rule's body and conditions, and the constants beside its operators."""
    conditions = names_in(outside_brackets(statement.head)) - defined_by(statement)
    return names_in(outside_brackets(statement.body)) | conditions


def components(statements: Sequence[Statement]) -> Iterator[tuple[list[Statement], bool]]:
    """Each rule after those that it needs: alone, or with its cycle, and then with `True`."""
    needs: dict[str, set[str]] = {}
    for statement in statements:
        for name in defined_by(statement):
            needs.setdefault(name, set()).update(used_by(statement))

    @cache
    def closure(used: frozenset[str]) -> frozenset[str]:
        reached, pending = set(used), list(used)
        for name in pending:
            pending += (new := needs.get(name, set()) - reached)
            reached |= new
        return frozenset(reached)

    # The rules of one cycle reach the same predicates, and whatever needs them reaches no fewer.
    groups: dict[tuple[frozenset[str], bool], list[Statement]] = {}
    for statement in statements:
        reached = closure(frozenset(used_by(statement)))
        groups.setdefault((reached, bool(reached & defined_by(statement))), []).append(statement)
    for reached, recursive in sorted(groups, key=lambda key: (len(key[0]), not key[1])):
        rules = groups[reached, recursive]
        yield from [(rules, True)] if recursive else (([rule], False) for rule in rules)
