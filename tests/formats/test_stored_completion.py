"""Completion models in the intermediate format and the exports."""

import json
import re
from pathlib import Path
from unittest.mock import patch

import dimod
import jsonschema
import numpy as np
import pytest
from conftest import EXAMPLES
from dwave.samplers import SimulatedAnnealingSampler
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF
from random_asp import FAMILIES, optimal_models
from test_formats import FIXTURES, SCHEMA, loads, paths

import qdl
from qdl.encode.completion import ranks
from qdl.formats import ir
from qdl.formats.exports import export
from qdl.study.families import generate

pytestmark = pytest.mark.filterwarnings("ignore::qdl.QdlWarning")

PROGRAM = """
    link(1,2,3). link(2,3,1). link(3,2,1). link(1,3,5).
    { use(U,V) } :- link(U,V,_).
    reach(1). reach(V) :- reach(U), use(U,V).
    :- not reach(3). :- #sum { C,U,V : use(U,V), link(U,V,C) } > 7.
    lost("No. 2") :- not reach(2).
    :~ use(U,V). [1@1,U,V] :~ lost(_). [-2@0]
    #show use/2. #show lost/1.
"""
STORED = ir.dumps(qdl.compile(PROGRAM))
random_programs = st.builds(
    lambda family, rng: family(rng), st.sampled_from(FAMILIES), st.randoms(use_true_random=True)
)


def assert_round_trips(model):
    stored = ir.dumps(model)
    loaded = loads(stored)
    assert ir.dumps(loaded) == stored
    assert (loaded.bqm, loaded.stats, loaded.threshold) == (model.bqm, model.stats, model.threshold)
    assert qdl.solve(loaded, "exact").answer == qdl.solve(model, "exact").answer


@settings(max_examples=40)
@given(random_programs)
def test_a_model_round_trips_byte_for_byte(text):
    assert_round_trips(qdl.compile(text))


@pytest.mark.parametrize("text", ["", ":- 1 = 1.", PROGRAM, generate("tc_cycle", 3)], ids=len)
def test_a_model_fits_the_schema(text):
    model = qdl.compile(text, encoding="completion")
    jsonschema.validate(json.loads(ir.dumps(model)), SCHEMA)
    assert_round_trips(model)


@pytest.mark.parametrize("version", [1, 2, 3])
@pytest.mark.parametrize("sampler", ["auto", "sa", "tabu", "exact"])
def test_every_version_still_opens_and_solves(version, sampler):
    model = qdl.load(FIXTURES / f"model-v{version}-completion.json")
    result = qdl.solve(model, sampler, reads=20, seed=0, jobs=1)
    assert (result.cost, {frozenset(map(str, result.answer))}) == optimal_models(PROGRAM)
    assert result.energy == dimod.ExactSolver().sample(model.bqm).first.energy


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("model-*.json")), ids=lambda path: path.stem)
def test_a_stored_file_keeps_every_byte(path):
    jsonschema.validate(json.loads(path.read_text()), SCHEMA)
    assert ir.dumps(qdl.load(path)) == path.read_text()


def test_version_1_keeps_its_embedding_and_its_answers_energy():
    model = qdl.load(FIXTURES / "model-v1-steiner.json")
    embedding = FIXTURES / "embedding-v1-steiner.json"
    result = qdl.solve(model, topology="pegasus:4", embedding=embedding, seed=1, jobs=1)
    assert (model.size, result.status, [result.energy]) == (25, "verified", result.cost)


def test_penalties_that_this_encoder_would_not_give_are_kept():
    stored = ir.dumps(qdl.compile(EXAMPLES / "steiner.lp"))
    with patch.object(ranks, "_ORIENTED_NODES", 0):
        model = loads(stored)
    assert ir.dumps(model) == stored
    result = qdl.solve(model, "sa", seed=0, jobs=1)
    assert (result.cost, result.energy) == ([9], 9)


def test_a_loaded_model_samples_as_the_compiled_one_does():
    compiled, loaded = (
        qdl.solve(model, "sa", reads=20, seed=0, jobs=1)
        for model in (qdl.compile(PROGRAM), loads(STORED))
    )
    assert (loaded.answer, loaded.rounds) == (compiled.answer, compiled.rounds)


def changed(path, change):
    document = node = json.loads(STORED)
    for key in path[:-1]:
        node = node[key]
    node[path[-1]] = change(node[path[-1]])
    return json.dumps(document)


@pytest.mark.parametrize(
    ("path", "message"),
    [
        (("ising", "fields", 0), "ising.fields is not what the stored penalties give"),
        (("penalties", "weights", 0), "is not what the stored penalties give"),
        (("threshold",), "threshold is not what"),
        (("decoding", "sizes", 0), "decoding.literals must have"),
        (("ground", "objective", "weights", 0), "changed after it was stored"),
    ],
)
def test_a_tampered_model_is_refused(path, message):
    with pytest.raises(qdl.SourceError, match=re.escape(message)):
        loads(changed(path, lambda value: value + 1))


@settings(max_examples=settings().max_examples * 4)
@given(
    st.sampled_from(list(paths(json.loads(STORED)))),
    st.sampled_from([None, True, -7, 0, 1, 9, 2**30, 2**80, 0.5, "?", [], [[]], {}]),
)
def test_no_change_to_a_model_escapes_or_crashes(path, value):
    text = changed(path, lambda _: value)
    if text != json.dumps(json.loads(STORED)):
        with pytest.raises(qdl.SourceError):
            loads(text)


@settings(max_examples=25)
@given(random_programs)
def test_a_maxsat_solver_finds_the_ground_energy_in_the_wcnf(text):
    model = qdl.compile(text)
    if model.stats.spins <= 6:
        wcnf = export(model, "wcnf").decode()
        with RC2(WCNF(from_string=wcnf)) as solver:
            solver.compute()
            energy = solver.cost / 4 + float(wcnf.splitlines()[0].split()[-1])
        states = dimod.ExactSolver().sample(model.bqm).record.energy
        assert energy == np.min(states, initial=np.inf if len(states) else model.bqm.offset)


def test_decode_checks_samples_of_an_exported_model(cli):
    Path("links.lp").write_text(PROGRAM)
    cli("compile", "links.lp", "-o", "model.json")
    cli("compile", "links.lp", "-o", "model.bqm", "--format", "bqm")
    bqm = dimod.BinaryQuadraticModel.from_file(Path("model.bqm").read_bytes())
    samples = SimulatedAnnealingSampler().sample(bqm, num_reads=50, seed=0)
    Path("good").write_text(json.dumps(samples.to_serializable()))
    Path("bad").write_text(",".join("0" * bqm.num_variables))
    good, bad = (json.loads(cli("decode", "model.json", f, "--json").out) for f in ("good", "bad"))
    assert good["status"] == "verified"
    assert (good["cost"], {frozenset(good["answer"])}) == optimal_models(PROGRAM)
    assert (bad["status"], bad["answer"]) == ("unknown", None)
