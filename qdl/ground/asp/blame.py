"""Guesses at the written rule behind something that the ground program does."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from qdl.errors import LimitError, Position, SourceError
from qdl.ground.asp.normalize import HeadCycle
from qdl.syntax.asp.outline import NAME, Statement, defined_by, outside_brackets, predicates_in

_BUILDS_TERMS = re.compile(r"[\w)]\s*[-+*]\s*[\w(]|\([^()]*\(|#sum|#count")


def _predicates_of(atoms: Iterable[str]) -> set[str]:
    return {name[1] for atom in atoms if (name := re.match(rf"-?({NAME})", atom))}


def blame_growth(error: LimitError, statements: Sequence[Statement]) -> LimitError:
    """Add to a limit's message the recursive rule that builds new terms, if there is one."""
    feeds: dict[str, set[str]] = {}
    for statement in statements:
        for name in predicates_in(statement.body):
            feeds.setdefault(name, set()).update(defined_by(statement))
    suspects = [s for s in statements if _BUILDS_TERMS.search(s.mask) and s.body]
    # A comparison or a second body atom often bounds the recursion, so try the barest rule first.
    suspects.sort(key=lambda s: ("<" in s.body or ">" in s.body, len(predicates_in(s.body))))
    for statement in suspects[:100]:
        reached = defined_by(statement)
        pending = list(reached)
        for name in pending:
            pending += feeds.get(name, set()) - reached
            reached |= feeds.get(name, set())
        if reached & predicates_in(statement.body):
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
            if wanted <= defined_by(s)
            and re.fullmatch(r"[^{]*[;|,:][^{]*", outside_brackets(s.head))
        )
        message = f"only head-cycle-free disjunction is supported: {culprits} support each other"
    else:
        wanted = _predicates_of(cycle.cycle)
        suspects = (
            s
            for s in statements
            if wanted & defined_by(s)
            and wanted & predicates_in(s.body)
            and re.search("[{:]", s.body[2:])
        )
        message = (
            "recursion through a non-monotone aggregate or a condition is not supported: "
            "clingo grounds it to a disjunction that is not head-cycle-free"
        )
    return SourceError(message, position or next((s.position() for s in suspects), None))


class Authors:
    """Finds the written rule of which a ground rule is an instance, where only one can be."""

    def __init__(self, statements: Sequence[Statement]) -> None:
        self._rules: dict[str, list[tuple[Statement, set[str]]]] = {}
        for statement in statements:
            used = predicates_in(statement.body if statement.body else statement.mask)
            for name in defined_by(statement):
                self._rules.setdefault(name, []).append((statement, used))

    def _candidates(self, head: str) -> list[tuple[Statement, set[str]]]:
        return [rule for name in _predicates_of([head]) for rule in self._rules.get(name, [])]

    def define(self, atom: str) -> bool:
        """Whether a rule with a body has the atom's predicate in its head."""
        return any(statement.body for statement, _ in self._candidates(atom))

    def of(self, head: str, premises: Iterable[str]) -> Position | None:
        fitting, needed = self._candidates(head), _predicates_of(premises)
        if len(fitting) > 1:
            fitting = [(statement, used) for statement, used in fitting if needed <= used]
        return fitting[0][0].position() if len(fitting) == 1 else None
