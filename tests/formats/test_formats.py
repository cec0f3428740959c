"""The stored model, the exports, and samples from elsewhere."""

import json
from importlib.resources import files
from pathlib import Path

import dimod
import jsonschema
import numpy as np
import pytest
from conftest import EXAMPLES
from dimod.serialization import coo
from dwave.samplers import SimulatedAnnealingSampler
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import clingo_model, spelled
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF
from random_programs import programs

import qdl
from qdl.formats import ir
from qdl.formats.exports import export
from qdl.study.families import generate
from qdl.syntax.source import Source

pytestmark = pytest.mark.filterwarnings("ignore::qdl.QdlWarning")

FIXTURES = Path(__file__).parents[1] / "fixtures"
SCHEMA = json.loads(files("qdl.formats").joinpath("model.schema.json").read_text())
PROGRAM = """
    edge(1,two). edge(two,"No. \\"3\\""). edge(4,4). go.
    path(X,Y) :- edge(X,Y), go.
    path(X,Z) :- path(X,Y), path(Y,Z).
    far(X) :- path(X,Y), path(Y,Z), path(_,Z), X != Z.
    #show path/2. #show far/1.
"""
STORED = ir.dumps(qdl.compile(PROGRAM))


def loads(text):
    return ir.loads(Source("model.json", text))


@pytest.mark.parametrize("encoding", ["reference", "compact"])
@settings(max_examples=25)
@given(programs())
def test_a_model_round_trips_byte_for_byte(encoding, text):
    model = qdl.compile(text, encoding=encoding)
    stored = ir.dumps(model)
    loaded = loads(stored)
    assert ir.dumps(loaded) == stored
    assert (loaded.bqm, loaded.stats) == (model.bqm, model.stats)


@pytest.mark.parametrize("text", ["", PROGRAM], ids=len)
@pytest.mark.parametrize("encoding", ["reference", "compact"])
def test_a_model_fits_the_schema_in_any_layout(text, encoding):
    stored = ir.dumps(qdl.compile(text, encoding=encoding))
    jsonschema.validate(json.loads(stored), SCHEMA)
    assert ir.dumps(loads(json.dumps(json.loads(stored), indent=3, sort_keys=True))) == stored


@pytest.mark.parametrize("encoding", ["reference", "compact"])
def test_version_1_still_opens(encoding):
    model = qdl.load(FIXTURES / f"model-v1-{encoding}.json")
    assert model.encoding == encoding
    assert spelled(qdl.solve(model, seed=0, sweeps=200).answer) == clingo_model(PROGRAM)


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (("version",), 99, "format version 99.*upgrade QDL"),
        (("format",), "other", "not a model"),
        (("ising", "fields", 0), 7, "ising.fields is not what the stored clauses give"),
        (("ising", "couplings", 2), 0.5, "ising.couplings is not what"),
        (
            ("gates", "weight"),
            [1] * len(json.loads(STORED)["clauses"]["head"]),
            "gates.weight is too small",
        ),
        (("gates", "ancilla", 0), 5, "gates.ancilla is not what"),
        (("clauses", "head", 0), 999, "clauses.head must hold integers from 0"),
        (("rules", 0, "head", "terms", 0), {"variable": "Q"}, r"rules\[0\] is unsafe"),
        (("facts", 0, "rows", 0), [0, 0], "changed after it was stored"),
    ],
)
def test_a_tampered_model_is_refused(path, value, message):
    with pytest.raises(qdl.SourceError, match=f"^model.json: error: .*{message}"):
        loads(changed(path, value))


def changed(path, value):
    document = node = json.loads(STORED)
    for key in path[:-1]:
        node = node[key]
    node[path[-1]] = value
    return json.dumps(document)


def paths(node, path=()):
    children = node.items() if isinstance(node, dict) else enumerate(node[:2])
    for key, child in children:
        yield (*path, key)
        if isinstance(child, dict | list):
            yield from paths(child, (*path, key))


@settings(max_examples=300)
@given(
    st.sampled_from(list(paths(json.loads(STORED)))),
    st.sampled_from([None, True, -7, 2**80, 1e999, 0.5, "", "\ud800", "?", [], [[]], {}, [None]]),
)
def test_no_change_to_a_model_escapes_or_crashes(path, value):
    text = changed(path, value)
    if text != json.dumps(json.loads(STORED)):
        with pytest.raises(qdl.SourceError):
            loads(text)


@pytest.mark.parametrize("text", [STORED[:900], "", "[" * 100_000, "9" * 10_000, "[1]"], ids=len)
def test_other_text_is_refused(text):
    with pytest.raises(qdl.SourceError, match=r"^model\.json"):
        loads(text)


@pytest.fixture(params=["reference", "compact", "completion"], scope="module")
def model(request):
    if request.param == "completion":
        return qdl.compile(EXAMPLES / "vertex_cover.lp", EXAMPLES / "graph")
    return qdl.compile(generate("nonlinear_tc_path", 4), encoding=request.param)


def test_dimod_reads_the_bqm_file(model):
    assert dimod.BinaryQuadraticModel.from_file(export(model, "bqm")) == model.bqm


def test_dimod_reads_the_qubo_text_and_the_offset_is_kept(model):
    text = export(model, "qubo").decode()
    qubo = coo.loads(text)
    qubo.offset = float(text.splitlines()[1].removeprefix("# offset="))
    assert qubo.change_vartype("SPIN", inplace=False) == model.bqm


def test_a_maxsat_solver_finds_the_answer_in_the_wcnf(model):
    with RC2(WCNF(from_string=export(model, "wcnf").decode())) as solver:
        true = {literal - 1 for literal in solver.compute() if literal > 0}
    spins = np.array([[1 if spin in true else -1 for spin in range(model.stats.spins)]], np.int8)
    verdict = model.ground.check(model.truth(spins)[0])
    assert verdict.accepted
    assert list(verdict.cost) == qdl.solve(model, "exact").cost


@pytest.fixture
def decode(cli):
    """Decode some text against a stored model whose spins are b, c, p, q, r and s."""
    qdl.save(qdl.compile("a. b :- a. c :- b. p :- q. q :- p. r :- s. s :- r."), "model.json")

    def run(text):
        Path("samples").write_text(text)
        return cli("decode", "model.json", "samples", "--json")

    return run


@pytest.mark.parametrize(
    ("text", "p_succ"),
    [
        ("1,1,-1,-1,-1,-1\n1,1,1,1,1,1", 0.5),
        ("1 1 0 0 0 0\n\n", 1),
        ("+1;1,0;-1;-1;-1;-1\r\n", 1),
        ("5,4,3,2,1,0\n0,0,0,0,1,1", 1),
        (",0,1,2,3,4,5,energy,num_occurrences\n0,1,1,0,0,0,0,-9.5,1\n1,0,0,0,0,0,0,3,3", 0.25),
        ("Run 7\n# seed 1\nS0,S1,S2,S3,S4,S5,Num Occurrences\n1,1,0,0,0,0,1\n0,0,0,0,0,0,3", 0.25),
        ("1,1,1,1,0,0\n1,1,0,0,1,1", 0),  # their meet
    ],
)
def test_decode_reads_tables_of_spins_or_bits(decode, text, p_succ):
    outcome = decode(text)
    report = json.loads(outcome.out)
    assert (outcome.code, report["answer"], report["p_succ"]) == (0, ["a", "b", "c"], p_succ)


@pytest.mark.parametrize("pack", [True, False])
@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_decode_reads_a_sample_set(decode, vartype, pack):
    bqm = qdl.load("model.json").bqm.change_vartype(vartype, inplace=False)
    samples = SimulatedAnnealingSampler().sample(bqm, num_reads=20, seed=0).aggregate()
    report = json.loads(decode(json.dumps(samples.to_serializable(pack_samples=pack))).out)
    assert (report["status"], report["reads_used"]) == ("verified", 20)
    assert report["energy"] == samples.first.energy


def test_decode_gives_no_answer_for_wrong_samples(decode):
    outcome = decode("1,1,1,1,1,1")
    report = json.loads(outcome.out)
    assert (outcome.code, report["status"], report["answer"]) == (1, "unknown", None)
    assert "unfounded atoms: p, q, r, s" in report["reason"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "samples: error: the file holds no sample"),
        ("1,1,0,0,0,0\n1,1,0", "samples:2: error: expected 6 values, but found 3"),
        ("1,1,0,0,0,0\n1,1,0,0,0,2", "samples:2: error: '2' is not a spin"),
        ("#N/A,1,0,0,0,0\n1,1,0,0,0,0", "samples:1: error: '#N/A' is not a spin"),
        ("1,1,0,0,0,-1", "mix spins (-1) and bits (0)"),
        ("0,1,2,3,4\n1,1,0,0,0", "samples:1: error: the samples lack spin 5"),
        ("0,1,2,3,4,5,6\n1,1,0,0,0,0,0", "the model has only 6 spins"),
        ('{"type": "SampleSet"}', "is not a dimod SampleSet"),
    ],
)
def test_decode_refuses_bad_samples(decode, text, message):
    outcome = decode(text)
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err
