"""Tuned models: what is claimed of them is true, and every command takes them."""

import json
from dataclasses import replace
from functools import cache
from pathlib import Path
from random import Random

import numpy as np
import pytest
from clingo_peer import clingo_models
from dwave.samplers import SimulatedAnnealingSampler

import qdl
from qdl.certify.choices import ChoiceCertificate
from qdl.encode.tuning.model import TunedModel
from qdl.encode.tuning.parameters import Tuning
from qdl.formats import ir
from qdl.formats.witness.check import ALL_CHECKS, built_library, refuted_checks

KNAPSACK = """
item(a,3,5). item(b,4,6). item(c,5,9). item(d,7,10). item(e,2,2).
{ x(I) } :- item(I,_,_).
:- #sum { W,I : x(I), item(I,W,_) } > 11.
#maximize { V,I : x(I), item(I,_,V) }.
#show x/1.
"""
TWO_OF_FOUR = "2 { a; b; c; d } 2. #minimize { 2 : a; 3 : b; 4 : c; 1 : d; 5,p : a, d }."
RANKED = "2 { a; b; c; d; e } 4. p :- a. p :- b. :~ p. [2@2] :~ c. [1@1] :~ not d. [3@1]"
LOOP = "{ e(1..3) }. a :- e(1). a :- b, e(2). b :- a, e(3). :- not b. #minimize { X : e(X) }."
PROGRAMS = [KNAPSACK, TWO_OF_FOUR, RANKED, LOOP]


@cache
def tuned(text):
    return qdl.compile(text, penalties="tuned")


def any_tuning(text, seed, *, narrow):
    """What no search would choose: the claims hold for every tuning."""
    model, rng = qdl.compile(text), Random(seed)
    room = model.energy.room[model.energy.hard].tolist()
    ends = [
        sorted(rng.choices(range(top + 1), k=2)) if narrow and top > 1 else (0, top) for top in room
    ]
    low, high = np.array(ends).T
    weights, pulls = np.array([(rng.randint(1, 9), rng.randint(-9, 9)) for _ in room], float).T
    return TunedModel(
        model, Tuning(rng.choice([1, 4]), weights, pulls * (low == high), low, room - high)
    )


def unpenalised(model):
    """The least energy of each answer among all states that keep every row."""
    energy, size = model.energy, model.size
    states = (2 * (np.arange(2**size)[:, None] >> np.arange(size) & 1) - 1).astype(np.int8)
    values = (states > 0) @ energy.forms.toarray().T + energy.constants
    kept = ((values == 0) | (values == 1) & ~energy.square | ~energy.hard).all(axis=1)
    assert np.array_equal(model.energies(states), model.ising.energies(states))
    least = {}
    for state, paid in zip(states[kept], model.ising.energies(states[kept]), strict=True):
        answer = frozenset(map(str, model.decode(state)))
        least[answer] = min(paid, least.get(answer, paid))
    return least


@pytest.mark.parametrize("narrow", [False, True])
@pytest.mark.parametrize("text", PROGRAMS)
def test_what_lean_accepts_brute_force_confirms(text, narrow, checker):
    stable = dict(list(clingo_models(text)))
    for seed in range(3):
        model = any_tuning(text, seed, narrow=narrow)
        certificate = ChoiceCertificate(model)
        assert certificate.refuted_by(checker) == []
        prices = {answer: np.dot(model.energy.scales, cost) for answer, cost in stable.items()}
        found = unpenalised(model)
        assert found.items() <= prices.items()
        assert certificate.proves == ["sound", "faithful"][: 1 if model.tuning.narrows else 2]
        if certificate.status == "faithful":
            assert min(found.values()) == min(prices.values())


def test_a_narrowed_model_is_not_faithful(checker):
    certificate = ChoiceCertificate(any_tuning(KNAPSACK, 1, narrow=True))
    assert certificate.status == "sound"
    certificate.status = "faithful"
    assert certificate.refuted_by(checker) == ["narrowed"]


def test_tampering_is_rejected(checker):
    def refuted(model):
        return ChoiceCertificate(model).refuted_by(checker)

    model = any_tuning(KNAPSACK, 0, narrow=False)
    model.ising = replace(model.ising, fields=model.ising.fields + (np.arange(model.size) == 0))
    assert refuted(model) == ["coefficients"]
    # A multiplier on an inequality would change the energy of an answer.
    assert refuted(TunedModel(model.proved, replace(model.tuning, multipliers=np.ones(1)))) == [
        "coefficients"
    ]
    loose = TunedModel(model.proved, model.tuning)
    loose.energy = replace(loose.energy, constants=loose.energy.constants + 4 * loose.energy.hard)
    assert refuted(loose)


@pytest.mark.parametrize("narrow", [False, True])
def test_the_kernel_agrees(narrow, lean):
    model = any_tuning(KNAPSACK if narrow else TWO_OF_FOUR, 1, narrow=narrow)
    certificate = ChoiceCertificate(model)
    library, text = built_library(lean, print, certificate.library), certificate.to_lean()
    assert f"theorem certified : {'Sound' if narrow else 'Faithful'} program model" in text
    assert refuted_checks(text, lean, library) == []
    if narrow:
        model.ising = replace(model.ising, offset=model.ising.offset + 1)
        assert refuted_checks(certificate.to_lean(), lean, library) == [ALL_CHECKS]


def test_tuning_is_repeatable_and_shows_progress():
    lines = []
    again = qdl.compile(KNAPSACK, penalties="tuned", progress=lines.append)
    assert ir.dumps(again) == ir.dumps(tuned(KNAPSACK))
    assert lines[-1].startswith("tuning the penalties: 100%")


def test_tuned_reads_beat_proved_ones():
    rng = Random(1)
    items = "".join(f"item({i},{rng.randint(5, 60)},{rng.randint(10, 99)})." for i in range(20))
    text = items + KNAPSACK.split("\n", 2)[2].replace("> 11", "> 250")
    best = -qdl.solve(qdl.compile(text), "exact").cost[0]

    def tenth(model):
        reads = SimulatedAnnealingSampler().sample(model.bqm, num_reads=100, seed=1).record.sample
        verdicts = map(model.ground.check, model.truth(reads))
        return sorted(-it.cost[0] if it.accepted else 0 for it in verdicts)[-10]

    assert tenth(tuned(text)) >= 0.97 * best > tenth(qdl.compile(text))


def test_a_stored_model_says_that_it_is_tuned(tmp_path):
    model = any_tuning(KNAPSACK, 1, narrow=True)
    qdl.save(model, path := tmp_path / "m.json")
    stored, document = qdl.load(path), json.loads(path.read_text())
    assert (stored.stats.penalties, stored.threshold, document["threshold"]) == (
        "tuned",
        np.inf,
        None,
    )
    assert stored.bqm == model.bqm
    assert ir.dumps(stored) == path.read_text()
    document["tuning"]["weights"][0] += 1
    path.write_text(json.dumps(document))
    with pytest.raises(qdl.QdlError, match="are not what tuning gives"):
        qdl.load(path)


def test_an_export_certifies_through_its_stored_model(run_lp, cli, checker):
    outcome = run_lp(TWO_OF_FOUR, "--penalties", "tuned", command="compile")
    assert outcome.out.startswith("completion, tuned: 4 spins")
    qdl.save(any_tuning(TWO_OF_FOUR, 1, narrow=False), "m.json")
    cli("compile", "m.json", "-o", "m.qubo")
    outcome = cli("certify", "m.json", "--model", "m.qubo", "--checker", "compiled", "--json")
    report = json.loads(outcome.out)
    assert (outcome.code, report["status"], report["proves"]) == (
        0,
        "faithful",
        ["sound", "faithful"],
    )
    assert "ground" in report["not_checked"]
    assert cli("certify", "p.lp", "--model", "m.qubo", "--checker", "compiled").code == 1
    assert "are not proved" in cli("solve", "m.json", "--penalties", "proved").err


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"sampler": "tabu"},
        {"sampler": "native"},
        {"sampler": "exact"},
        {"topology": "pegasus:2"},
    ],
    ids=str,
)
def test_every_search_takes_a_tuned_model(options):
    result = qdl.solve(tuned(KNAPSACK), reads=200, seed=1, **options)
    assert result.cost == [-17]
    assert options or result.found_by == "sampler"


def test_independent_parts_accept_what_narrowing_shuts_out():
    model = qdl.compile("{ a(1..4) } 3. { b(1..4) } 3. :~ a(X). [9,a,X] :~ b(X). [9,b,X]")
    rows = np.ones(2, np.int64)
    narrowed = TunedModel(model, Tuning(1, 1.0 * rows, 0.0 * rows, 2 * rows, rows))
    result = qdl.solve(narrowed, max_spins=4, seed=1)
    assert (result.pieces, result.cost) == (2, [0])


def test_an_embedding_says_that_it_is_for_tuned_penalties(tmp_path):
    proved, one = qdl.compile(KNAPSACK), np.ones(1, np.int64)
    model = TunedModel(proved, Tuning(1, 1.0 * one, 0.0 * one, 11 * one, 0 * one))
    assert model.size < proved.size
    (path := tmp_path / "e.json").write_text(qdl.embed(model, "pegasus:2", seed=1).to_text())
    with pytest.raises(qdl.QdlError, match="made with --penalties tuned"):
        qdl.solve(proved, embedding=path)


def test_positive_datalog_is_not_tuned():
    with pytest.raises(qdl.QdlError, match="positive Datalog"):
        qdl.compile("p(1). q(X) :- p(X).", penalties="tuned")


@pytest.mark.parametrize("text", PROGRAMS)
def test_the_range_is_that_of_the_coefficients(text):
    for model in qdl.compile(text), any_tuning(text, 0, narrow=True):
        biases = [*model.bqm.linear.values(), *model.bqm.quadratic.values()]
        sizes = [abs(bias) for bias in biases if bias]
        assert model.stats.range_bits == round(np.log2(max(sizes) / min(sizes)), 1)


def test_a_doubtful_answer_suggests_tuning(cli):
    program = Path(qdl.__file__).parents[1] / "examples" / "field" / "knapsacks.lp"
    rng = Random(1)
    items = (
        f"value({i},{rng.randint(9, 99)}). uses({i},1,{rng.randint(9, 99)})." for i in range(30)
    )
    Path("data.lp").write_text("budget(1,700)." + "".join(items))
    flags = "--sampler", "sa", "--reads", 30, "--seed", 1
    assert (
        "--penalties tuned" in cli("solve", program, "data.lp", *flags, "--strategy", "single").err
    )
    assert "--penalties tuned" not in cli("solve", program, "data.lp", *flags).err
