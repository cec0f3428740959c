"""What a compiled model tells its user."""

import warnings

import dimod
import pytest

import qdl

CHOICE = "1 { a; b } 1. #minimize { 1,a : a; 2,b : b }."
TOTAL = """price(a,9; b,14; c,6; d,11; e,17). 2 { buy(A) : price(A,_) }.
           total(T) :- T = #sum { P,A : buy(A), price(A,P) }. #minimize { T : total(T) }."""


@pytest.mark.parametrize("text", [CHOICE, "a. b :- a."])
def test_an_edit_of_the_bqm_is_not_ignored_in_silence(text, tmp_path):
    model = qdl.compile(text)
    model.bqm.add_linear(0, 100)
    with pytest.warns(qdl.QdlWarning, match=r"sample the changed copy yourself.*model.decode"):
        qdl.solve(model, sampler="exact")
    with pytest.warns(qdl.QdlWarning, match=r"model.bqm was changed"):
        qdl.save(model, tmp_path / "model.json")


def test_the_edited_copy_can_be_sampled_and_decoded():
    model = qdl.compile("{ a }. b :- not a. #minimize { 1,a : a; 2,b : b }.")
    model.bqm.add_linear(0, 100)
    assert list(map(str, model.decode(dimod.ExactSolver().sample(model.bqm).first.sample))) == ["b"]


def test_a_bqm_that_is_only_read_draws_no_warning():
    model = qdl.compile(CHOICE)
    model.bqm.change_vartype(dimod.BINARY)
    with warnings.catch_warnings():
        warnings.simplefilter("error", qdl.QdlWarning)
        assert qdl.solve(model, sampler="exact").cost == [1]


@pytest.mark.parametrize("sampler", ["auto", "sa", "exact"])
def test_the_energy_of_an_answer_is_its_cost(sampler):
    result = qdl.solve(qdl.compile(TOTAL), sampler, reads=20, seed=1, jobs=1)
    assert [result.energy] == result.cost


def test_a_summary_builds_no_coefficient():
    model = qdl.compile("{ a(1..3000) } 5. :~ a(X). [-X]")
    assert model.stats.couplers < 100_000
    assert "ising" not in vars(model)
