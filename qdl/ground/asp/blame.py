"""Guesses at the written rule behind something that the ground program does."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from qdl.errors import LimitError, Position, SourceError
from qdl.ground.asp.normalize import HeadCycle
from qdl.syntax.asp.outline import NAME, Statement, names_in

_BRACKETS = re.compile(r"\([^()]*\)")
_BUILDS_TERMS = re.compile(r"[\w)]\s*[-+*]\s*[\w(]|\([^()]*\(|#sum|#count")


def _outside_brackets(mask: str) -> str:
    for _ in range(20):  # deeper nesting only makes the guess worse
        mask = _BRACKETS.sub(" ", mask)
    return mask


def _predicates(mask: str) -> set[str]:
    return names_in(_outside_brackets(mask))


def _defined(statement: Statement) -> set[str]:
    """The predicates that a rule derives: those of its head, less those of conditions."""
    if statement.mask.startswith("#") and not re.match("#(count|sum|min|max)\\b", statement.mask):
        return set()
    head = _outside_brackets(statement.head)
    return names_in(head if "#" in head else re.sub(r":[^;}]*", "", head))


def _predicates_of(atoms: Iterable[str]) -> set[str]:
    return {name[1] for atom in atoms if (name := re.match(rf"-?({NAME})", atom))}


def blame_growth(error: LimitError, statements: Sequence[Statement]) -> LimitError:
    """Add to a limit's message the recursive rule that builds new terms, if there is one."""
    feeds: dict[str, set[str]] = {}
    for statement in statements:
        for name in _predicates(statement.body):
            feeds.setdefault(name, set()).update(_defined(statement))
    suspects = [s for s in statements if _BUILDS_TERMS.search(s.mask) and s.body]
    # A comparison or a second body atom often bounds the recursion, so try the barest rule first.
    suspects.sort(key=lambda s: ("<" in s.body or ">" in s.body, len(_predicates(s.body))))
    for statement in suspects[:100]:
        reached = _defined(statement)
        pending = list(reached)
        for name in pending:
            pending += feeds.get(name, set()) - reached
            reached |= feeds.get(name, set())
        if reached & _predicates(statement.body):
            advice = "this rule is recursive and builds new terms, so it may never end: bound it"
            return LimitError(
                f"{error.message}; {advice}, or raise the limit", statement.position()
            )
    return LimitError(f"{error.message}; use a smaller instance, or raise the limit")


def blame_head_cycle(
    cycle: HeadCycle, statements: Sequence[Statement], position: Position | None = None
) -> SourceError:
    """The refusal of a disjunction that cannot be shifted, be it written or the grounder's own."""
    if len(cycle.atoms) == 2 or position:
        culprits = " and ".join(cycle.atoms) if len(cycle.atoms) == 2 else "two atoms of this head"
        wanted = _predicates_of(cycle.atoms)
        suspects = (
            s
            for s in statements
            if wanted <= _defined(s)
            and re.fullmatch(r"[^{]*[;|,:][^{]*", _outside_brackets(s.head))
        )
        message = f"only head-cycle-free disjunction is supported: {culprits} support each other"
    else:
        wanted = _predicates_of(cycle.cycle)
        suspects = (
            s
            for s in statements
            if wanted & _defined(s)
            and wanted & _predicates(s.body)
            and re.search("[{:]", s.body[2:])
        )
        message = (
            "recursion through a non-monotone aggregate or a condition is not supported: "
            "clingo grounds it to a disjunction that is not head-cycle-free"
        )
    return SourceError(message, position or next((s.position() for s in suspects), None))


def blame_rule(statements: Sequence[Statement], head: str, body: Iterable[str]) -> Position | None:
    """The one written rule that can have a ground rule with these atoms as an instance."""
    derived, used = _predicates_of([head]), _predicates_of(body)
    fitting = [s for s in statements if derived <= _defined(s) and used <= names_in(s.mask)]
    if len(fitting) > 1:
        fitting = [s for s in fitting if used <= _predicates(s.body)]
    return fitting[0].position() if len(fitting) == 1 else None
