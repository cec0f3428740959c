"""The solutions of a constraint model are clingo's stable models, one to one at the same cost."""

import random

import pytest
from clingo_peer import clingo_models, ground
from constraint_oracle import assert_well_formed, solutions
from random_asp import FAMILIES

from qdl.presolve import constrain


@pytest.mark.parametrize("family", FAMILIES)
def test_solutions_are_the_stable_models(family):
    for seed in range(60):
        text = family(random.Random(seed))
        program = ground(text)
        model = constrain(program)
        assert_well_formed(model)
        assert solutions(program, model) == clingo_models(text), text
