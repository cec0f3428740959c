"""Exact ground states against clingo's optimal stable models.

For thousands of programs, run this file with `--hypothesis-profile thorough`.
"""

from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from random_asp import FAMILIES, assert_ground_states_are_optimal, flat, network, tangled

import qdl
from qdl.encode.completion import chunks, ranks

pytestmark = pytest.mark.filterwarnings("ignore::qdl.QdlWarning")

randoms = st.randoms(use_true_random=True)
fewer = settings(max_examples=settings().max_examples // 3)


@pytest.mark.parametrize("family", FAMILIES)
@given(rng=randoms)
def test_ground_states_are_the_optimal_stable_models(family, rng):
    assert_ground_states_are_optimal(family(rng))


@pytest.mark.parametrize("family", [tangled, network])
@fewer
@given(rng=randoms)
def test_the_binary_ranks_of_large_cycles_do_as_well(family, rng):
    with patch.object(ranks, "_ORIENTED_NODES", 0):
        assert_ground_states_are_optimal(family(rng))


@fewer
@given(rng=randoms)
def test_long_sums_do_as_well_in_chunks(rng):
    atoms = range(rng.randint(9, 12))
    terms = "; ".join(f"{rng.choice([1, 1, -1])},{i} : b({i})" for i in atoms)
    total = f"#sum {{ {terms} }} {rng.choice(['<', '>', '!='])} {rng.randint(0, 5)}"
    demand = rng.choice([f":- {total}.", f":~ {total}. [4,sum]", ":~ not b(_). [9,any]"])
    prices = " ".join(f"{{ b({i}) }}. :~ b({i}). [{rng.randint(-2, 3)},b,{i}]" for i in atoms)
    with patch.multiple(chunks, _LONGEST=8, _CHUNK=4):
        assert_ground_states_are_optimal(f"{prices} {demand}")


@fewer
@given(rng=randoms, scale=st.sampled_from([10**3, 10**6, 2**27]))
def test_huge_costs_are_exact_or_refused(rng, scale):
    text = flat(rng).replace("[", f"[1+{scale}*")
    try:
        assert_ground_states_are_optimal(text, enumerated=20)
    except qdl.LimitError as error:
        assert "exact" in str(error)


@pytest.mark.parametrize(
    "text",
    [
        "{ a; b }. :- a, b. :~ not a. [1000000001,a] :~ not b. [1000000000,b]",
        "{ a; b; c }. :- #sum { 100001 : a; 100002 : b; 100003 : c } != 200004.",
        "{ a; b }. :~ a. [1,t] :~ b. [1,t] :- not a. :~ not b. [1,u]",
        "{ a; b }. :- not a, not b. :~ a. [1@2] :~ b. [1000000@1] :~ a. [-5@0]",
        "{ c }. a :- #sum { 1 : a; 2 : c } >= 1. :- not a. :~ c. [1]",
        "{ c }. p :- q. q :- p. p :- c. :~ p. [-2] :~ c. [3]",
    ],
)
def test_corner_cases(text):
    assert_ground_states_are_optimal(text)


@pytest.mark.parametrize(
    "text",
    [
        "p :- q. q :- p. :- not p.",
        "{ c }. p :- q. q :- p. p :- c. :- c. :- not p.",
        "p :- not p.",
        "{ in(P,1..6) } = 1 :- P = 1..7. :- H = 1..6, 2 { in(P,H) }.",
    ],
)
def test_only_an_exact_solver_or_the_grounder_says_unsatisfiable(text):
    model = qdl.compile(text)
    exact = qdl.solve(model, "exact")
    assert (exact.status, exact.answer) == ("unsatisfiable", None)
    assert model.ground.refuted or exact.energy > model.threshold
    sampled = qdl.solve(model, reads=5, sweeps=20, seed=0)
    assert sampled.status == "unknown" or model.ground.refuted or not model.stats.spins


@given(st.integers(1, 40), st.integers(0, 40))
def test_the_best_slack_cancels_every_value_within_bounds(width, count):
    model = qdl.compile(f"{{ a(1..45) }} {width}.")
    reads = np.where(np.arange(model.stats.spins) < count, 1, -1).astype(np.int8)[np.newaxis]
    energy = model.ising.energies(model.energy.with_best_slack(reads))[0]
    assert (energy == 0) == (count <= width)
