"""`qdl precision`, against brute force."""

import json
import time

import dimod
import numpy as np
import pytest
from chip_oracles import family
from conftest import EXAMPLES
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from oracles import all_ground_states, all_states, clingo_model, spelled
from random_programs import programs

import qdl
from qdl.hardware.precision import perturbed, resolution
from qdl.study.families import generate
from qdl.study.survival import Survival, Trials

pytestmark = pytest.mark.filterwarnings("ignore::qdl.QdlWarning")


def largest(bqm):
    return max(map(abs, [*bqm.linear.values(), *bqm.quadratic.values()]))


def survives_rounding(model, bits):
    return Survival(model, time.monotonic() + 60).rounding(bits)


def decoded_ground_states(model, bits):
    step = largest(model.bqm) / 2**bits
    parts = (model.bqm.linear, model.bqm.quadratic)
    bqm = dimod.BQM(*({key: round(it[key] / step) for key in it} for it in parts), 0, "SPIN")
    return [spelled(model.decode(state)) for state in all_ground_states(bqm)]


@pytest.mark.parametrize("encoding", ["reference", "compact", "completion"])
@settings(max_examples=25)
@given(programs(), st.integers(1, 6))
def test_the_report_agrees_with_brute_force(encoding, text, bits):
    model = qdl.compile(text, encoding=encoding)
    assume(0 < model.stats.spins <= 11)
    needed, size = resolution(model), model.stats.spins
    levels = np.unique(model.bqm.energies((all_states(size), range(size))))
    assert needed.largest_coefficient == largest(model.bqm)
    assert needed.gap == np.gcd.reduce((2 * np.diff(levels)).astype(int)) / 2
    assert needed.largest_coefficient / 2**needed.bits_needed <= needed.gap
    answer = clingo_model(text)
    expected = all(state == answer for state in decoded_ground_states(model, bits))
    assert survives_rounding(model, bits) == expected


def test_four_bits_fail_at_5_atoms_and_five_bits_at_11():
    small, large = (family("tc_path", size, "reference") for size in (2, 3))
    assert (small.stats.atoms, large.stats.atoms) == (5, 11)
    assert [resolution(model).bits_needed for model in (small, large)] == [5, 6]
    for model, size, failing in ((small, 2, 4), (large, 3, 5)):
        answer = clingo_model(generate("tc_path", size))
        for bits, survives in ((failing, False), (failing + 1, True)):
            assert survives_rounding(model, bits) is survives
            assert all(state == answer for state in decoded_ground_states(model, bits)) is survives


@pytest.mark.parametrize(("name", "size"), [("tc_path", 12), ("linear_chain", 200)])
def test_completion_survives_four_bits(name, size):
    assert survives_rounding(family(name, size, "completion"), 4)


def test_an_answer_of_a_higher_cost_is_no_survival():
    model = qdl.compile("{a;b}. #minimize { 100,a : a; -1,b : b }.")
    verdicts = {bits: survives_rounding(model, bits) for bits in (2, 12)}
    assert verdicts == {bits: decoded_ground_states(model, bits) == [{"b"}] for bits in verdicts}
    assert verdicts == {2: False, 12: True}


def test_noise_agrees_with_brute_force_on_the_same_draws():
    model, rng = family("tc_path", 2, "reference"), np.random.default_rng(5)
    answer = clingo_model(generate("tc_path", 2))
    draws = (perturbed(model.ising, 0.02 * largest(model.bqm), rng).to_bqm() for _ in range(30))
    right = sum(spelled(model.decode(all_ground_states(bqm)[0])) == answer for bqm in draws)
    assert 0 < right < 30
    assert Survival(model, np.inf).noise(0.02, 30, 5) == Trials(right, 30 - right, 0)


def test_the_command_sets_the_encodings_side_by_side(cli, tmp_path):
    (tmp_path / "p.dl").write_text(generate("tc_path", 3))
    table = cli("precision", "p.dl", "--seed", 0, "--trials", 3).out.splitlines()
    assert table[0].split() == ["reference", "compact", "completion"]
    assert "5 bits: resolves the gap no yes yes" in [" ".join(line.split()) for line in table]
    report = json.loads(cli("precision", "p.dl", "--bits", "5,6", "--noise", 0, "--json").out)
    reference = report["encodings"]["reference"]
    assert (reference["largest_coefficient"], reference["gap"]) == (47.5, 1)
    assert [entry["resolves_gap"] for entry in reference["rounding"]] == [False, True]
    assert reference["noise"] == [{"sigma": 0, "survived": 20, "failed": 0, "undecided": 0}]
    assert report["stats"]["encoding"] == "compact"


@pytest.mark.parametrize(
    ("text", "options", "out", "err"),
    [
        ("p(1).", [], "20 of 20", ""),
        ("p :- q. q :- p. {r}. :- r. :- not r.", [], "bits needed", "has no answer"),
        ((EXAMPLES / "queens.lp").read_text(), ["--time-limit", 1e-9], "undecided", "out of time"),
    ],
    ids=["empty", "unsatisfiable", "late"],
)
def test_the_command_claims_only_what_it_settled(cli, tmp_path, text, options, out, err):
    (tmp_path / "p.lp").write_text(text)
    outcome = cli("precision", "p.lp", *options)
    assert (outcome.code, out in outcome.out, err in outcome.err) == (0, True, True)


@pytest.mark.parametrize("option", ["--bits=0", "--bits=99", "--noise=-1", "--noise=nan"])
def test_bad_options(cli, option):
    outcome = cli("precision", EXAMPLES / "queens.lp", option)
    assert (outcome.code, option.split("=")[0] in outcome.err) == (2, True)
