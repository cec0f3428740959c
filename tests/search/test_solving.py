"""Samplers, strategies, and the honesty of their answers."""

import os
import subprocess
import sys

import dimod
import numpy as np
import pytest
from dwave.samplers import SimulatedAnnealingSampler
from hypothesis import given
from oracles import clingo_model, spelled
from random_programs import programs

import qdl
from qdl.search.result import Interrupted
from qdl.study.families import disguise, generate

pytestmark = pytest.mark.filterwarnings("ignore::qdl.QdlWarning")
strategies = pytest.mark.parametrize("strategy", ["adaptive", "single"])


class Spy(dimod.Sampler):
    """Simulated annealing, or a rule for making up spins, with a log of what it returned."""

    properties = None
    parameters = None

    def __init__(self, make=None):
        self.parameters = {"num_reads": [], "num_sweeps": [], "seed": []}
        self.make, self.log = make, []

    def sample(self, bqm, num_reads, **kwargs):
        if self.make:
            spins = self.make((num_reads, bqm.num_variables)).astype(np.int8)
            samples = dimod.SampleSet.from_samples_bqm((spins, list(bqm.variables)), bqm)
        else:
            samples = SimulatedAnnealingSampler().sample(bqm, num_reads=num_reads, **kwargs)
        self.log += [dict(read) for read in samples.samples()]
        return samples


class Reshaping(dimod.Sampler):
    """Answers in bits, with the variables reversed and equal rows merged."""

    properties = None
    parameters = property(lambda _: {"num_reads": []})

    def sample(self, bqm, num_reads):
        samples = SimulatedAnnealingSampler().sample(bqm.binary, num_reads=num_reads, seed=1)
        columns = (samples.record.sample[:, ::-1], list(samples.variables)[::-1])
        return dimod.SampleSet.from_samples_bqm(columns, bqm.binary, sort_labels=False).aggregate()


@strategies
@pytest.mark.parametrize("encoding", ["reference", "compact", "completion"])
@pytest.mark.parametrize(
    "sampler", ["sa", "sqa", "tabu", "exact", pytest.param(Reshaping(), id="own")]
)
@pytest.mark.parametrize("text", ["", "a.", "p :- q. q :- p.", generate("tc_path", 3)], ids=len)
def test_every_sampler_solves_small_programs(text, sampler, encoding, strategy):
    model = qdl.compile(text, encoding=encoding)
    result = qdl.solve(model, sampler, strategy, reads=30, sweeps=200, seed=1)
    assert (result.status, result.cost) == ("verified", [])
    assert spelled(result.answer) == clingo_model(text)
    assert 1 <= result.reads_used <= 30


def test_a_sampler_without_parameters_is_held_to_the_budget():
    result = qdl.solve(qdl.compile(generate("tc_path", 4)), dimod.ExactSolver(), "single", reads=8)
    assert (result.status, result.reads_used, result.p_succ) == ("verified", 8, 1 / 8)


@pytest.mark.parametrize(
    ("family", "size", "copies"),
    [
        ("tc_path", 100, 1),
        ("tc_cycle", 50, 1),
        ("linear_chain", 300, 1),
        ("nonlinear_tc_path", 12, 1),
        ("reach", 2, 8),
        ("tc_random", 40, 1),
        ("nonlinear_tc_random", 14, 1),
        ("same_generation", 25, 1),
        ("andersen", 14, 1),
    ],
)
def test_the_defaults_recover_programs_past_the_papers_wall(family, size, copies):
    text = disguise(generate(family, size, seed=3, copies=copies), seed=3)
    result = qdl.solve(qdl.compile(text), seed=3)
    assert result.status == "verified"
    assert spelled(result.answer) == clingo_model(text)


@given(programs())
def test_the_defaults_solve_random_programs(text):
    assert spelled(qdl.solve(qdl.compile(text), sweeps=200, seed=0).answer) == clingo_model(text)


def test_the_papers_experiment_succeeds_and_then_fails():
    def run(family, size):
        model = qdl.compile(generate(family, size), encoding="reference")
        return qdl.solve(model, strategy="single", seed=42)

    assert run("tc_path", 7).p_succ == pytest.approx(0.76, abs=0.1)
    failed = run("nonlinear_tc_path", 5)
    assert (failed.status, failed.answer, failed.p_succ) == ("unknown", None, 0)


@strategies
@pytest.mark.parametrize("max_spins", [None, 60])
@pytest.mark.parametrize("encoding", ["reference", "compact", "completion"])
@pytest.mark.parametrize(
    "make",
    [np.ones, lambda shape: -np.ones(shape), lambda s: np.random.default_rng(0).choice([-1, 1], s)],
    ids=["all true", "all false", "random"],
)
def test_wrong_spins_give_no_answer(make, encoding, max_spins, strategy):
    model, sampler = qdl.compile(generate("tc_path", 12), encoding=encoding), Spy(make)
    result = qdl.solve(model, sampler, strategy, reads=40, max_spins=max_spins)
    assert (result.status, result.answer, result.p_succ) == ("unknown", None, 0)
    assert result.reads_used == len(sampler.log) <= 40 * result.pieces


def test_the_reason_names_the_rule_or_the_atoms():
    model = qdl.compile("e(1,2).\nr(X) :- e(X,_).\np :- q. q :- p.")
    reason = qdl.solve(model, Spy(np.zeros)).reason
    assert "<program>:2:1: r(X) :- e(X,_).\n    with X = 1" in reason
    assert "unfounded atoms: p, q" in qdl.solve(model, Spy(np.ones)).reason


@pytest.mark.parametrize("reads", [200, 1000])
def test_the_answer_is_a_meet_of_the_samplers_reads(reads):
    model, sampler = qdl.compile(generate("reach", 1, copies=6)), Spy()
    result = qdl.solve(model, sampler, reads=reads, seed=2)
    clauses = model.ground.clauses
    truth = [
        np.array([read.get(i) == 1 for i in range(clauses.atom_count)]) for read in sampler.log
    ]
    meet = np.logical_and.reduce([true for true in truth if clauses.closed(true)])
    assert model.ground.answer(meet) == result.answer
    assert result.reads_used == len(truth) == sum(entry.reads for entry in result.rounds) < reads
    assert sum(entry.dropped for entry in result.rounds) == 5 * 48
    assert result.energy == model.bqm.energy(dict(enumerate(model.spins(meet))))


def test_more_reads_buy_more_rounds():
    model = qdl.compile(generate("tc_path", 4))
    rounds = qdl.solve(model, Spy(np.zeros), reads=800).rounds
    assert (len(rounds), {entry.reads for entry in rounds}) == (400, {2})


def test_an_interruption_keeps_the_rounds_so_far():
    def tire(shape):
        if len(sampler.log) == 3:
            raise KeyboardInterrupt
        return np.ones(shape)

    sampler, lines = Spy(tire), []
    with pytest.raises(Interrupted) as caught:
        qdl.solve(qdl.compile(generate("tc_path", 5)), sampler, progress=lines.append)
    assert (caught.value.result.status, len(caught.value.result.rounds)) == ("unknown", 3)
    assert lines[-1] == "round 4, 16 spins, 3 of 200 reads"


@pytest.mark.parametrize("sampler", ["sa", "sqa", "tabu"])
def test_any_seed_reproduces_its_result(sampler):
    model = qdl.compile(generate("nonlinear_tc_path", 5))
    first, second = (qdl.solve(model, sampler, sweeps=50, seed=2**40) for _ in range(2))
    assert first == second


def test_the_hash_seed_does_not_matter():
    text = (
        generate("andersen", 12) + 'w(A,"x") :- points(A,B), points(B,C), points(C,A), load(_,C).'
    )
    script = (
        "import sys, qdl; from qdl.formats.ir import dumps; m = qdl.compile(sys.argv[1]);"
        "r = qdl.solve(m, seed=5); print(dumps(m), r, r.rounds, r.answer)"
    )
    outputs = {
        subprocess.check_output(
            [sys.executable, "-c", script, text], env=os.environ | {"PYTHONHASHSEED": seed}
        )
        for seed in "12"
    }
    assert len(outputs) == 1


@pytest.mark.parametrize(
    "arguments",
    [{"sampler": "annealer"}, {"strategy": "x"}, {"reads": 0}, {"sweeps": 1.5}, {"seed": -1}],
    ids=str,
)
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(qdl.QdlError, match=next(iter(arguments))):
        qdl.solve(qdl.compile("a."), **arguments)


def test_decode_takes_spins_or_bits_and_refuses_a_short_sample():
    model = qdl.compile("a. b :- a. c :- d. d :- c. #show b/0. #show c/0.")
    assert spelled(model.decode({0: 1, 1: 1, 2: -1})) == {"b", "c"}
    assert spelled(model.decode([1, 0, 0])) == {"b"}
    with pytest.raises(qdl.QdlError, match="each spin from 0 to 2"):
        model.decode({0: 1})
