"""Guesses at the written rule behind something that the ground program does."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from qdl.errors import LimitError, Position, SourceError
from qdl.ground.asp.normalize import HeadCycle
from qdl.syntax.asp.dependencies import components, defined_by, outside_brackets, used_by
from qdl.syntax.asp.outline import NAME, Statement

_BUILDS_TERMS = re.compile(r"[\w)]\s*[-+*]\s*[\w(]|\([^()]*\(|#sum|#count")
_POSITIVE_ATOM = re.compile(rf"(?::-|[,;])\s*-?{NAME}\s*[,;.]")
_ASSIGNS_SUM = re.compile(r"\b[A-Z][\w']*\s*=\s*#sum|#sum[^}]*\}\s*=\s*[A-Z]")


def _predicates_of(atoms: Iterable[str]) -> set[str]:
    return {name[1] for atom in atoms if (name := re.match(rf"-?({NAME})", atom))}


def blame_growth(error: LimitError, statements: Sequence[Statement]) -> LimitError:
    """Add to a limit's message a rule of a kind that is known to grow, if there is one."""
    cyclic = (s for rules, recursive in components(statements) if recursive for s in rules)
    if suspects := [s for s in cyclic if _BUILDS_TERMS.search(s.mask)]:
        # A comparison or a second body atom often bounds the recursion, so take the barest rule.
        barest = min(suspects, key=lambda s: ("<" in s.body or ">" in s.body, len(used_by(s))))
        advice = "this rule is recursive and builds new terms, so it may never end: bound it"
        return LimitError(f"{error.message}; {advice}, or raise the limit", barest.position())
    if summing := next((s for s in statements if _ASSIGNS_SUM.search(s.body)), None):
        advice = "this rule gets an instance for each total that its #sum may take"
        remedy = "compare the sum with a bound instead, or raise the limit"
        return LimitError(f"{error.message}; {advice}: {remedy}", summing.position())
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
            if wanted & defined_by(s) and wanted & used_by(s) and re.search("[{:]", s.body[2:])
        )
        message = (
            "recursion through a non-monotone aggregate or a condition is not supported: "
            "clingo grounds it to a disjunction that is not head-cycle-free"
        )
    return SourceError(message, position or next((s.position() for s in suspects), None))


class RuleGuesser:
    """Finds the written rule of which a ground rule is an instance, where only one can be."""

    def __init__(self, statements: Sequence[Statement]) -> None:
        self._rules: dict[str, list[tuple[Statement, set[str]]]] = {}
        for statement in statements:
            used = used_by(statement)
            for name in defined_by(statement):
                self._rules.setdefault(name, []).append((statement, used))

    def _candidates(self, head: str) -> list[tuple[Statement, set[str]]]:
        return [rule for name in _predicates_of([head]) for rule in self._rules.get(name, [])]

    def settling(self, atom: str) -> list[Statement]:
        """The rules that may derive the atom from nothing but negations, sums and comparisons."""
        rules = (statement for statement, _ in self._candidates(atom) if statement.body)
        bare = ((s, re.sub(r"\{[^}]*\}", "{}", outside_brackets(s.body))) for s in rules)
        return [statement for statement, body in bare if not _POSITIVE_ATOM.search(body)]

    def of(self, head: str, premises: Iterable[str]) -> Position | None:
        fitting, needed = self._candidates(head), _predicates_of(premises)
        if len(fitting) > 1:
            fitting = [(statement, used) for statement, used in fitting if needed <= used]
        return fitting[0][0].position() if len(fitting) == 1 else None
