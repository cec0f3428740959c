"""The Lean twins of the four stages, about which the theorems speak, compute what Python does."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import example, given
from random_programs import programs

import qdl
from qdl.encode.gates import ancillas
from qdl.formats.ir import dumps


def as_set(clause):
    head, *body = clause
    return head, frozenset(body)


@pytest.mark.filterwarnings("ignore::qdl.QdlWarning")
@given(text=programs())
@example(text="e(1,2). e(2,1). e(2,2). p(X,W) :- e(X,Y), e(Y,Z), p(Z,W), e(W,X), X < Y, Z <= W.")
def test_the_twins_give_the_reference_model(checker, text):
    model = qdl.compile(text, encoding="reference")
    twin = checker.ask("twins", dumps(model))

    ground = model.ground
    clauses = [
        as_set([head, *ground.clauses.body(c)]) for c, head in enumerate(ground.clauses.head)
    ]
    assert twin["rules"] == len(ground.program.rules)
    assert Counter(twin["atoms"]) == Counter(range(ground.atom_count))
    assert Counter(map(as_set, twin["clauses"])) == Counter(clauses)

    ancilla = dict(zip(clauses, ancillas(ground.clauses).tolist(), strict=True))

    def spin(label):
        return ancilla[as_set(label)] if isinstance(label, list) else label

    fields, couplings = np.zeros(model.size), Counter()
    for label, doubled in twin["fields"]:
        fields[spin(label)] += doubled / 2
    for first, second, doubled in twin["couplings"]:
        couplings[tuple(sorted([spin(first), spin(second)]))] += doubled / 2
    assert fields.tolist() == model.ising.fields.tolist()
    assert sorted((*p, j) for p, j in couplings.items() if j) == model.ising.coupler_rows()
