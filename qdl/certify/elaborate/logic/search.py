"""Proofs by cases. Each case that fails becomes a lemma."""

from __future__ import annotations

from collections.abc import Sequence

from qdl.certify.elaborate.logic.cancel import cancel
from qdl.certify.elaborate.logic.facts import Fact
from qdl.certify.elaborate.logic.trail import Stuck, Trail

_PROBES = 12
"""How many literals may be tried in vain before a split."""
_DEPTH = 200


def rule_out(trail: Trail, cases: Sequence[int]) -> Fact | None:
    """Make false each of these literals that fails at once. Returns any conflict."""
    for literal in cases:
        if trail.is_open(literal):
            case = trail.branch()
            failure = case.assume(literal) or cancel(case)
            if failure and (conflict := _close(trail, case, failure)):
                return conflict
    # The last case is not assumed but forced, once the others have failed.
    trail.assumed = max(cases, key=lambda case: trail.places.get(case, -1), default=trail.assumed)
    return None


def refute(trail: Trail, depth: int = 0) -> Fact:
    """A conflict on the trail, by trying the literals that are nearest to its start."""
    while True:
        if conflict := cancel(trail):
            return conflict
        length = len(trail.literals)
        if conflict := _probe(trail):
            return conflict
        if len(trail.literals) == length:
            terms = next(trail.undecided(), None)
            if terms is None or depth > _DEPTH:
                raise Stuck
            case = trail.branch()
            failure = case.assume(max(terms, key=terms.__getitem__)) or refute(case, depth + 1)
            if conflict := _close(trail, case, failure):
                return conflict


def _probe(trail: Trail) -> Fact | None:
    near: dict[int, None] = {}
    for terms in trail.undecided():
        near.update(dict.fromkeys(terms))
        if len(near) >= _PROBES:
            break
    patience = _PROBES
    for literal in near:
        if not trail.is_open(literal):
            continue
        for side in literal, literal ^ 1:
            case = trail.branch()
            if failure := case.assume(side):
                if conflict := _close(trail, case, failure):
                    return conflict
                break
        else:
            if not (patience := patience - 1):
                break
    return None


def _close(trail: Trail, case: Trail, failure: Fact) -> Fact | None:
    return trail.push(case.learn(failure, len(trail.literals)))
