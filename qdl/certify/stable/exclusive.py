"""Proofs that at most one of some literals is true, in a length linear in their number."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence

from qdl.arrays import Ints
from qdl.certify.stable.columns import forms_of, rows_of
from qdl.certify.stable.logic.facts import Fact
from qdl.certify.stable.logic.forms import any_of, at_least
from qdl.certify.stable.logic.prover import Prover
from qdl.constrain.circuit import Circuit, mapped
from qdl.constrain.sums import Sums

Guarded = tuple[int, Sequence[int]]
"""A literal, and some that it implies."""


class Exclusive:
    def __init__(self, prover: Prover, groups: Sums, meaning: Ints) -> None:
        """The prover knows that at most one literal of each group is true."""
        self._prover = prover
        self._groups: defaultdict[int, list[int]] = defaultdict(list)
        for number, group in enumerate(forms_of(groups, meaning)):
            for literal in group.terms:
                self._groups[literal].append(number)

    def at_most_one(self, items: Sequence[Guarded]) -> Fact:
        goal = at_least([(literal, -1) for literal, _ in items], -1)
        classes = {} if self._prover.knows(goal) else self._classes(items)
        using = [(1, self.within(members, guard)) for guard, members in classes.items()]
        return self._prover.prove(goal, using=using)

    def within(self, items: Sequence[Guarded], whole: int) -> Fact:
        """The literals add up to at most `whole`, which each of them implies."""
        goal = at_least([(whole, 1), *((literal, -1) for literal, _ in items)], 0)
        if len(items) > 1 and not self._prover.knows(goal):
            self.at_most_one(items)
        return self._prover.prove(goal, cases=[whole ^ 1])

    def _classes(self, items: Sequence[Guarded]) -> dict[int, list[Guarded]]:
        """The items by the member that each implies, of a group that tells some apart."""
        members = [{g: x for x in guards for g in self._groups[x]} for _, guards in items]
        for group, count in Counter(group for own in members for group in own).items():
            if count == len(items) and len({own[group] for own in members}) > 1:
                classes = defaultdict(list)
                for item, own in zip(items, members, strict=True):
                    classes[own[group]].append(item)
                return classes
        return {}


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
