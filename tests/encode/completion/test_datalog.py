"""Positive Datalog under the completion encoding."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import clingo_model, spelled
from random_programs import programs

import qdl
from qdl.encode.ising import Ising
from qdl.hardware.precision import largest_coefficient
from qdl.search.samplers.ground_states import ground_state
from qdl.study.families import generate

pytestmark = pytest.mark.filterwarnings("ignore::qdl.QdlWarning")

FOUR_BITS = [7, 8, 15, 16]
"""The steps up to the largest coefficient, with or without a sign bit and an extra step."""


def rounded_answer(model, steps):
    ising = model.ising
    unit = (largest_coefficient(ising) or 1) / steps
    fields, couplings = np.round(ising.fields / unit), np.round(ising.couplings / unit)
    state = ground_state(Ising.from_terms(fields, ising.lower, ising.upper, couplings))
    return spelled(model.decode(state.spins))


@st.composite
def acyclic_programs(draw):
    rules = ["p0."]
    for head in range(1, draw(st.integers(2, 14))):
        body = st.lists(st.integers(0, head - 1).map("p{}".format), min_size=1, max_size=2)
        rules += [f"p{head} :- {', '.join(atoms)}." for atoms in draw(st.lists(body, max_size=4))]
    return "\n".join(rules)


@given(programs())
def test_the_ground_state_is_the_least_model(text):
    result = qdl.solve(qdl.compile(text, encoding="completion"), "exact")
    assert (result.status, spelled(result.answer)) == ("verified", clingo_model(text))


@pytest.mark.parametrize("steps", FOUR_BITS)
@pytest.mark.parametrize(("family", "size"), [("tc_path", 30), ("linear_chain", 200)])
def test_long_derivations_survive_four_bits(family, size, steps):
    text = generate(family, size)
    assert rounded_answer(qdl.compile(text, encoding="completion"), steps) == clingo_model(text)


@settings(max_examples=settings().max_examples // 2)
@given(acyclic_programs())
def test_any_acyclic_program_survives_four_bits(text):
    model, least = qdl.compile(text, encoding="completion"), clingo_model(text)
    assert [steps for steps in FOUR_BITS if rounded_answer(model, steps) != least] == []


def test_nothing_is_derived_at_compile_time():
    text = generate("tc_path", 10)
    model = qdl.compile(text, encoding="completion")
    derived = {atom for atom in clingo_model(text) if atom.startswith("reach")}
    assert derived <= {model.label(spin) for spin in range(model.stats.spins)}
    assert not derived & spelled(model.decode([-1] * model.stats.spins))
    # Only the atoms that follow from the input in one step feel a field of their own.
    pulled = {model.label(spin) for spin in np.flatnonzero(model.ising.fields < 0)}
    assert pulled == {f"reach({node},{node + 1})" for node in range(9)}
