"""Each rewrite, alone and in its turn, keeps the solutions that brute force finds."""

import os
from collections import Counter
from functools import cache
from random import Random

import numpy as np
import pytest
import random_asp
import random_sums
from clingo_peer import clingo_models, ground
from constraint_oracle import assert_well_formed, solutions

from qdl.model import Evaluator
from qdl.model.clark import complete
from qdl.model.edits import prune
from qdl.model.finish import finish
from qdl.presolve import REWRITES, steps

pytestmark = pytest.mark.filterwarnings("ignore::qdl.QdlWarning")

SEEDS = int(os.environ.get("QDL_SEEDS", "12"))
TWO = "{ a(1..6) }. s(S) :- S = #sum { X : a(X), X < 4 }. t(T) :- T = #sum { X-2 : a(X), X > 2 }."
RARE = [
    "{ x; y }. p :- x. p :- y. 1 { a(1..3) } 2 :- p. :~ a(X). [X]",
    "{ x(1..3) } 1. p :- x(X), X < 3. 1 { a(1..3) } 1 :- p. :~ a(X). [X]",
    f"{TWO} n(S-2*T) :- s(S), t(T). :~ n(N). [N]",
    f"{TWO} :- s(S), t(T), |2*S-T| > 3.",
    "{ a(1..4) }. :- #sum { 10000*X + X*X\\3 : a(X) } > 55000.",
    "{ a(1..4) }. :- 2 { a(1..4) }. :- 3 { a(1..4) }. :- #sum { X : a(X) } > 7.",
    "{ a(1..4) }. p(1..X) :- a(X). :~ p(X). [1,X]",
    "1 { x(1..3) } 1. 1 { y(1..3) } 1. :- x(U), y(V), V <= U.",
    "{ c(1..3) } = 1. { a(1..4) }. :- c(C), #sum { X : a(X) } > 3*C.",
]


def table(program, circuit):
    """The atoms and the cost of every solution."""
    model = finish(circuit, program.size)
    assert_well_formed(model)
    evaluator = Evaluator(model)
    values = evaluator.nodes(np.arange(2**model.choices)[:, None] >> np.arange(model.choices) & 1)
    values = values[evaluator.feasible(values)]
    return Counter(map(bytes, np.column_stack([evaluator.atoms(values), evaluator.costs(values)])))


@cache
def histories():
    """For each program: its text, its ground form, its solutions, and presolve's circuits."""
    families = [
        *random_sums.FAMILIES,
        random_asp.tangled,
        random_asp.assignment,
        random_asp.guessed,
    ]
    found = []
    for text in RARE + [family(Random(seed)) for family in families for seed in range(SEEDS)]:
        program = ground(text)
        if (start := complete(program)).free.sum() <= 12:
            circuits = [("", prune(start)), *steps(start)]
            found.append((text, program, table(program, start), circuits))
    return found


def test_presolve_ends_at_the_stable_models():
    for text, program, _, circuits in histories():
        assert solutions(program, finish(circuits[-1][1], program.size)) == clingo_models(text), (
            text
        )


@pytest.mark.parametrize("name", REWRITES)
def test_a_rewrite_keeps_every_solution_and_its_cost(name):
    changes = 0
    for text, program, expected, circuits in histories():
        alone = REWRITES[name].apply(circuits[0][1])
        for circuit in [alone, *[after for by, after in circuits if by == name][:2]]:
            if circuit is not None:
                assert table(program, circuit) == expected, text
                changes += 1
    assert changes
