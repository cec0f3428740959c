"""Merging the order literals of an integer that always agree."""

from __future__ import annotations

from qdl.arrays import Ints
from qdl.model.circuit import Circuit
from qdl.model.edits import substitute
from qdl.model.literals import identity, is_negative, negate, node_of
from qdl.model.proof.lemmas import order_sides
from qdl.model.proof.steps import Premises
from qdl.model.sums import Sums


def merge_places(circuit: Circuit, places: Ints, others: Ints) -> Circuit | None:
    """Replace the literal of each of these places by that of another, where those differ."""
    places, others = places[places != others], others[places != others]
    if len(places) == 0:
        return None
    integers, image = circuit.integers, identity(circuit.size)
    old, new = integers.literals[places], integers.literals[others]
    image[node_of(old)] = negate(new, is_negative(old))
    if log := circuit.log:
        # The two literals' own gates show it, by cases on the sum if they test different values.
        (holds, fails), tests = order_sides(log, integers, others), integers.tests(places)
        was_held, was_failed = order_sides(log, integers, places)
        for clauses, rows, kept, lost in (
            (Sums.clauses(old, negate(new)), tests.given(old), holds, was_failed),
            (Sums.clauses(negate(old), new), tests.negated().given(negate(old)), fails, was_held),
        ):
            log.backward.prove(clauses, Premises.each(kept, lost, times=0), local=True)
            log.forward.prove(rows, Premises.each(kept, times=0), local=True)
    return substitute(circuit, image)
