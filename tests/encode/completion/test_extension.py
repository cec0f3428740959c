"""From choices to the best state of the Ising model, and back."""

from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from random_asp import FAMILIES, network, tangled

import qdl
from qdl.encode.completion import chunks, ranks

pytestmark = pytest.mark.filterwarnings("ignore::qdl.QdlWarning")

randoms = st.randoms(use_true_random=True)


def assert_extends(model):
    """Every setting of the choices: a solution has its cost as energy, and no other comes near."""
    count, evaluator = model.constraints.choices, model.evaluator
    choices = (np.arange(2 ** min(count, 10))[:, None] >> np.arange(count) & 1).astype(bool)
    states, values = model.extend(choices), evaluator.nodes(choices)
    feasible, energies = evaluator.feasible(values), model.energies(states)
    costs = evaluator.costs(values) @ model.energy.scales
    spelt = (model.choices(states) == choices).all(axis=1)
    broken = (model.energy.excess(states) * model.energy.hard).any(axis=1)
    assert (energies[:64] == model.ising.energies(states[:64])).all()
    assert (broken != feasible)[spelt].all()
    assert (energies == costs)[feasible & spelt].all()
    assert (energies[feasible] < model.threshold).all()
    assert (model.truth(states) == model.decoding.truth(states)).all()
    assert spelt.all() or len(model.compiled.soft.literals)
    assert model.stats.couplers == len(model.ising.couplings)


@pytest.mark.parametrize("family", FAMILIES)
@settings(max_examples=settings().max_examples // 3)
@given(rng=randoms)
def test_the_state_of_a_solution_has_its_cost(family, rng):
    assert_extends(qdl.compile(family(rng)))


@settings(max_examples=settings().max_examples // 3)
@given(st.sampled_from([tangled, network]), randoms)
def test_binary_ranks_are_extended(family, rng):
    with patch.object(ranks, "_ORIENTED_NODES", 0):
        assert_extends(qdl.compile(family(rng)))


@pytest.mark.parametrize("relation", ["< 3", "> 4", "!= 2"])
def test_the_chunks_of_a_long_sum_are_extended(relation):
    with patch.multiple(chunks, _LONGEST=4, _CHUNK=4):
        model = qdl.compile(f"{{ a(1..14) }}. :- #count {{ X : a(X) }} {relation}. :~ a(X). [X]")
        assert_extends(model)
    assert model.compiled.meanings.integers


@settings(max_examples=settings().max_examples // 3)
@given(st.sampled_from(FAMILIES), randoms)
def test_settling_a_read_changes_no_choice(family, rng):
    model = qdl.compile(family(rng))
    reads = np.random.default_rng(0).choice(np.int8([-1, 1]), (20, model.size))
    assert (model.choices(model.settle(reads)) == model.choices(reads)).all()
