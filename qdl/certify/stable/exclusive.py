"""Proofs that at most one of some literals is true, in a length linear in their number."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence

from qdl.arrays import Ints
from qdl.certify.stable.columns import forms_of, rows_of
from qdl.certify.stable.logic.facts import Fact, Sum
from qdl.certify.stable.logic.forms import Form, any_of, at_least
from qdl.certify.stable.logic.prover import Prover
from qdl.model.circuit import Circuit
from qdl.model.literals import mapped
from qdl.model.sums import Sums

Guarded = tuple[int, Sequence[int]]
"""A literal, and some that it implies."""


class Exclusive:
    def __init__(self, prover: Prover, groups: Sums, meaning: Ints) -> None:
        """The prover knows that at most one literal of each group is true."""
        self._prover = prover
        self._implications: dict[tuple[int, int], Fact] = {}
        self._members = [list(group.terms) for group in forms_of(groups, meaning)]
        self._groups: defaultdict[int, list[int]] = defaultdict(list)
        for number, members in enumerate(self._members):
            for literal in members:
                self._groups[literal].append(number)

    def at_most_one(self, items: Sequence[Guarded]) -> Fact:
        prover, goal = self._prover, _at_most_one([literal for literal, _ in items])
        if prover.knows(goal) or (found := self._classes(items)) is None:
            return prover.prove(goal)
        using = [(1, self.within(members, guard)) for guard, members in found[1].items()]
        return prover.prove(goal, using=[*using, (1, prover.prove(_at_most_one(found[0])))])

    def within(self, items: Sequence[Guarded], whole: int) -> Fact:
        """The literals add up to at most `whole`, which each of them implies."""
        prover = self._prover
        goal = at_least([*((literal, -1) for literal, _ in items), (whole, 1)], 0)
        if len(items) == 1:
            if (items[0][0], whole) not in self._implications:
                self._implications[items[0][0], whole] = prover.prove(goal, keep=False)
            return self._implications[items[0][0], whole]
        if not items or prover.knows(goal):
            return prover.prove(goal)
        one, steps = self.at_most_one(items), [self.within([item], whole) for item in items]
        return prover.replay(goal, lambda denial: [Sum([(1, denial), (1, one)]), *steps, denial])

    def _classes(
        self, items: Sequence[Guarded]
    ) -> tuple[list[int], dict[int, list[Guarded]]] | None:
        """A group that tells some items apart, and the items by the member that each implies."""
        members = [{g: x for x in guards for g in self._groups[x]} for _, guards in items]
        for group, count in Counter(group for own in members for group in own).items():
            if count == len(items) and len({own[group] for own in members}) > 1:
                classes = defaultdict(list)
                for item, own in zip(items, members, strict=True):
                    classes[own[group]].append(item)
                return self._members[group], classes
        return None


def _at_most_one(literals: Sequence[int]) -> Form:
    return at_least([(literal, -1) for literal in literals], -1)


def sum_bounds(prover: Prover, circuit: Circuit, meaning: Ints, ors: Ints) -> dict[int, Fact]:
    """Prove that these disjunctive literals are sums. Returns the bounds of both their signs."""
    exclusive = Exclusive(prover, circuit.exclusions.groups.sets, meaning)
    clauses = circuit.definitions(ors)
    compound = clauses.literals[circuit.conjunctive[clauses.literals]]
    conjuncts = forms_of(circuit.definitions(compound), meaning)
    guards = dict(zip(compound.tolist(), conjuncts, strict=True))
    bounds = {}
    for whole, (terms, _) in zip(mapped(meaning, ors).tolist(), rows_of(clauses), strict=True):
        items = []
        for disjunct, _ in terms:
            literal = int(meaning[disjunct >> 1]) ^ (disjunct & 1)
            items.append(
                (literal, [literal, *(guards[disjunct].terms if disjunct in guards else ())])
            )
        above = prover.prove(any_of(whole ^ 1, *(literal for literal, _ in items)))
        below, whole = exclusive.within(items, whole), prover.find(whole)
        if above.terms.get(whole ^ 1) == below.terms.get(whole) == 1:
            bounds[whole], bounds[whole ^ 1] = above, below
    return bounds
