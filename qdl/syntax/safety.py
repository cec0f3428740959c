"""Checks on parsed rules: every variable is bound, and every predicate is defined."""

from __future__ import annotations

from collections.abc import Collection

from qdl.errors import SourceError, did_you_mean, warn
from qdl.syntax.program import Program
from qdl.syntax.terms import Predicate, Rule, Term, Variable, variables_in


def equality_classes(rule: Rule) -> dict[Term, Term]:
    """One representative for the terms that `=` ties together: a constant, if there is one."""
    parent: dict[Term, Term] = {}

    def root(term: Term) -> Term:
        path = []
        while term in parent:
            path.append(term)
            term = parent[term]
        parent.update(dict.fromkeys(path, term))
        return term

    for comparison in rule.comparisons:
        left, right = root(comparison.left), root(comparison.right)
        if comparison.operator == "=" and left != right:
            if isinstance(left, Variable):
                parent[left] = right
            elif isinstance(right, Variable):
                parent[right] = left
    return {term: root(term) for term in list(parent)}


def require_safe(rule: Rule) -> None:
    """Refuse a rule with a variable that no body atom binds, directly or through `=`."""
    same = equality_classes(rule)
    bound = {same.get(term, term) for atom in rule.body for term in atom.terms}
    compared = {term for comparison in rule.comparisons for term in comparison.terms}
    for variable in variables_in(rule.terms):
        representative = same.get(variable, variable)
        if representative in bound or not isinstance(representative, Variable):
            continue
        name = str(variable)
        if variable in compared:
            message = f"{name} appears in a comparison but in no atom of the body"
        elif rule.body or rule.comparisons or variable.anonymous:
            message = f"{name} appears in the head but not in the body"
        else:
            message = f'{name} is a variable, which a fact cannot hold; write "{name}" for the text'
        raise SourceError(message, variable.position or rule.position)


def warn_undefined(program: Program, declared: Collection[Predicate] = ()) -> None:
    """Warn of each predicate that is used or shown but has no rule, fact or declaration."""
    defined = program.derived.union(declared, (relation.predicate for relation in program.facts))
    uses = [(atom.predicate, atom.position) for rule in program.rules for atom in rule.body]
    uses += [(predicate, None) for predicate in sorted(program.shown or ())]
    reported = set(defined)
    for predicate, position in uses:
        if predicate not in reported:
            reported.add(predicate)
            warn(f"no fact or rule defines {predicate}{_nearest(predicate, defined)}", position)


def _nearest(predicate: Predicate, defined: Collection[Predicate]) -> str:
    """Suggest the same name at another arity, or else the nearest name."""
    if namesakes := [other for other in defined if other.name == predicate.name]:
        return f"; did you mean {min(namesakes)}?"
    return did_you_mean(predicate.name, (other.name for other in defined))
