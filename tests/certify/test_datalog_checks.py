"""Both checkers accept the witnesses of sound Datalog models, and reject tampered ones."""

import os
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from hypothesis import Phase, assume, given, settings
from hypothesis import strategies as st
from oracles import all_ground_states, clingo_model, spelled
from random_programs import programs

import qdl
from qdl.certify.datalog import refuted_by
from qdl.encode.horn import HornModel
from qdl.formats.witness.check import built_library, refuted_checks
from qdl.formats.witness.content import witness_of
from qdl.formats.witness.text import to_lean
from qdl.formats.witness.toolchain import build
from qdl.ground.clauses import NONE, Clauses
from qdl.loading import load
from qdl.study.families import generate
from qdl.syntax.terms import quote

ENCODINGS = ["reference", "compact"]

# on(3) and on(4) support only each other.
PROGRAM = """
on(1). link(1,2). link(3,4). link(4,3).
on(Y) :- on(X), link(X,Y).
pair :- on(X), on(Y), link(X,Y), X < Y.
"""

HOSTILE = [
    'say "no"',
    "back\\slash\\",
    "-/ axiom cheat : False /-",
    "/-- open",
    "line\n#exit",
    "\r#exit\t\u2028\u202e",
    "⟩]⟩ «x» é 漢 🙂",
    "Long text. " * 12,
]


@pytest.fixture(scope="module")
def by_kernel(lean):
    library = built_library(lean, print)
    return lambda witness: refuted_checks(to_lean(witness), lean, library)


@pytest.fixture(params=["kernel", "compiled"])
def refuted(request, by_kernel, checker):
    return by_kernel if request.param == "kernel" else partial(refuted_by, checker)


def with_clauses(model, clauses):
    """What a faulty grounder would give: a model whose later stages are all consistent."""
    return HornModel.build(model.encoding, model.program, replace(model.ground, clauses=clauses))


def number(model, spelling):
    return [str(atom) for atom in model.ground.atoms].index(spelling)


def test_the_library_and_its_audit_pass(lean):
    assert (build(lean, "Audit", print) / "lib" / "lean" / "Audit.olean").is_file()


@pytest.mark.filterwarnings("ignore::qdl.QdlWarning")
@settings(max_examples=int(os.environ.get("QDL_WITNESSES", 4)), phases=[Phase.generate])
@given(text=programs(), encoding=st.sampled_from(ENCODINGS))
def test_the_witnesses_of_random_programs_are_accepted(by_kernel, text, encoding):
    assert by_kernel(witness_of(qdl.compile(text, encoding=encoding))) == []


@pytest.mark.filterwarnings("ignore::qdl.QdlWarning")
@given(text=programs(), encoding=st.sampled_from(ENCODINGS))
def test_the_compiled_checker_accepts_random_programs(checker, text, encoding):
    assert refuted_by(checker, witness_of(qdl.compile(text, encoding=encoding))) == []


@pytest.mark.filterwarnings("ignore::qdl.QdlWarning")
@given(text=programs(), encoding=st.sampled_from(ENCODINGS), data=st.data())
def test_a_mutant_that_is_accepted_has_the_right_ground_states(checker, text, encoding, data):
    model = qdl.compile(text, encoding=encoding)
    clauses = model.ground.clauses
    assume(len(clauses) and model.size <= 16)
    clause = data.draw(st.integers(0, len(clauses) - 1))
    if data.draw(st.booleans()):
        mutant = with_clauses(model, clauses.select(np.arange(len(clauses)) != clause))
    else:
        weights = model.weights.copy()
        weights[clause] = data.draw(st.integers(0, int(weights[clause])))
        mutant = HornModel.build(encoding, model.program, model.ground, weights)
    if not refuted_by(checker, witness_of(mutant)):
        (least,) = np.unique(model.truth(all_ground_states(model.bqm)), axis=0)
        assert (mutant.truth(all_ground_states(mutant.bqm)) == least).all()


def test_a_changed_offset_is_rejected(checker):
    model = qdl.compile(PROGRAM)
    tampered = replace(model, ising=replace(model.ising, offset=0.5))
    assert refuted_by(checker, witness_of(tampered)) == ["coefficients"]


def test_hostile_constants_stay_data_and_keep_their_order(refuted):
    rule = f"low(X) :- text(X), X < {quote(HOSTILE[4])}, X != {quote(HOSTILE[2])}."
    witness = witness_of(model := qdl.compile(rule, {"text": [(text,) for text in HOSTILE]}))
    assert {atom.args[0] for atom in witness.answer_atoms()} == set(HOSTILE)
    assert spelled(witness.answer_atoms()) == clingo_model(str(model.program))
    assert refuted(witness) == []


def test_the_empty_program_is_certified(refuted):
    assert refuted(witness_of(qdl.compile(""))) == []


@pytest.mark.parametrize(("encoding", "part"), [("reference", "fields"), ("compact", "couplings")])
def test_a_changed_coefficient_is_rejected(refuted, encoding, part):
    model = qdl.compile(PROGRAM, encoding=encoding)
    changed = getattr(model.ising, part).copy()
    changed[-1] += 0.5
    tampered = replace(model, ising=replace(model.ising, **{part: changed}))
    assert refuted(witness_of(tampered)) == ["coefficients"]


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_dropped_clause_is_rejected(refuted, encoding):
    model = qdl.compile(PROGRAM, encoding=encoding)
    clauses = model.ground.clauses
    tampered = with_clauses(model, clauses.select(clauses.head != number(model, "on(2)")))
    assert refuted(witness_of(tampered)) == ["grounding"]


def test_an_added_clause_is_rejected(refuted):
    model = qdl.compile(PROGRAM)
    old = model.ground.clauses
    head = np.append(old.head, number(model, "on(3)"))
    new = Clauses.of(old.atom_count, head, np.append(old.left, NONE), np.append(old.right, NONE))
    assert refuted(witness_of(with_clauses(model, new))) == ["grounding"]


@pytest.mark.parametrize("forged", [False, True], ids=["alone", "with a forged derivation"])
def test_an_unfounded_atom_in_the_answer_is_rejected(refuted, forged):
    witness = witness_of(model := qdl.compile(PROGRAM))
    clauses = model.ground.clauses
    rank = witness.rank.copy()
    rank[number(model, "on(3)")] = rank.max() + 1
    while (violated := clauses.violated(rank > 0)).any():
        rank[clauses.head[violated]] = rank.max() + 1
    added = np.flatnonzero(rank != witness.rank)
    answer = np.append(witness.answer, [i for i in added if model.ground.atoms[i].name == "on"])
    tampered = replace(witness, answer=answer, rank=rank if forged else witness.rank)
    assert refuted(tampered) == ["derivation"]


@pytest.mark.parametrize("forged", [False, True], ids=["alone", "with a forged derivation"])
def test_a_missing_atom_is_rejected(refuted, forged):
    witness = witness_of(model := qdl.compile(PROGRAM, encoding="reference"))
    rank = witness.rank.copy()
    rank[number(model, "pair")] *= not forged
    answer = witness.answer[witness.answer != number(model, "pair")]
    assert refuted(replace(witness, answer=answer, rank=rank)) == ["derivation"]


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_weight_that_is_too_small_is_rejected(refuted, encoding):
    model = qdl.compile(generate("linear_chain", 7), encoding=encoding)
    weights = model.weights.copy()
    weights[model.ground.clauses.head == number(model, "p1(c)")] = 1
    tampered = HornModel.build(encoding, model.program, model.ground, weights)
    assert (all_ground_states(tampered.bqm) < 0).any(), "the claim is indeed false"
    assert refuted(witness_of(tampered)) == ["weights"]


def test_the_model_of_another_program_is_rejected(refuted):
    model = qdl.compile(PROGRAM.replace("X < Y", "X > Y"), encoding="reference")
    assert refuted(witness_of(replace(model, program=load(PROGRAM)))) == ["binarization"]
