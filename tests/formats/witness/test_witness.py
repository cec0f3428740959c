"""What a witness holds, and what `qdl certify` refuses. None of this needs Lean."""

import ast
import json
import re
from pathlib import Path

import pytest
from conftest import EXAMPLES
from hypothesis import given
from hypothesis import strategies as st
from oracles import clingo_model, spelled
from random_programs import programs

import qdl
from qdl.formats.witness.content import witness_of
from qdl.formats.witness.spelling import comment, list_definition
from qdl.formats.witness.text import to_lean
from qdl.study.families import generate
from qdl.syntax.terms import quote

pytestmark = pytest.mark.filterwarnings("ignore::qdl.QdlWarning")

REACH = (EXAMPLES / "reach.dl", "--facts", EXAMPLES / "edge.csv")

encodings = st.sampled_from(["reference", "compact"])
tricky_text = st.lists(st.sampled_from([*'-/"\\\n\t⟩]«', "-/", "/-"]) | st.characters()).map(
    "".join
)


def read_list(text, name):
    """A list of numbers or of tuples, put together from its parts."""
    flatten, body = re.search(rf"def {name} : .*? := (List.flatten )?(\[[^]]*\])", text).groups()
    if flatten:
        return [entry for part in re.findall(r"\w+", body) for entry in read_list(text, part)]
    return ast.literal_eval(body)


@given(programs(), encodings)
def test_the_answer_is_clingos(text, encoding):
    answer = witness_of(qdl.compile(text, encoding=encoding)).answer_atoms()
    assert spelled(answer) == clingo_model(text)
    assert len(set(answer)) == len(answer)


def test_the_answer_is_in_derivation_order():
    answer = witness_of(qdl.compile("a :- b. b :- m. m :- z. z. #show a/0.")).answer_atoms()
    assert [atom.name for atom in answer] == ["z", "m", "b", "a"]


@given(programs(), encodings)
def test_the_coefficients_are_twice_those_that_a_sampler_gets(text, encoding):
    model = qdl.compile(text, encoding=encoding)
    lean = to_lean(witness_of(model))
    assert read_list(lean, "fields") == sorted((i, 2 * h) for i, h in model.bqm.linear.items())
    couplings = ((*sorted(pair), 2 * value) for pair, value in model.bqm.quadratic.items())
    assert read_list(lean, "couplings") == sorted(couplings)


def test_an_entry_wider_than_a_line_stays_whole():
    entries = [tuple(range(-size, size)) for size in range(40)]
    text = "\n".join(list_definition("wide", "T", map(str, entries), packed=True))
    assert read_list(text, "wide") == entries


@given(tricky_text)
def test_a_comment_is_one_line_that_opens_and_closes_nothing(text):
    line = comment(text)
    assert line.startswith("-- ") and line.isprintable()
    assert "-/" not in line and "/-" not in line


@given(tricky_text.filter(lambda text: text.isprintable() or ("\n" in text and text.isascii())))
def test_outside_comments_a_constant_is_only_numbers(text):
    text = "Text " + text.replace("\r", "").replace("\0", "")
    lean = to_lean(witness_of(qdl.compile(f"p({quote(text)}). q :- p({quote(text)}).")))
    code = re.sub(r"-- .*", "", lean)
    assert "Text" not in code
    value = re.search(r"Const := \.string (.*)", code)[1].strip()
    points = ast.literal_eval(value) if value[0] == "[" else read_list(code, value)
    assert "".join(map(chr, points)) == text


@pytest.mark.parametrize("encoding", ["reference", "compact"])
def test_a_stored_model_gives_the_witness_of_its_program(cli, encoding):
    cli("compile", *REACH, "--encoding", encoding, "-o", "model.json")
    assert cli("certify", *REACH, "--encoding", encoding, "-o", "direct.lean").code == 0
    assert cli("certify", "model.json", "-o", "-").out == Path("direct.lean").read_text("utf-8")


def test_an_unchecked_witness_claims_nothing(cli):
    assert cli("certify", *REACH, "-o", "w.lean").out.startswith("unchecked: ")
    report = json.loads(cli("certify", *REACH, "-o", "w.lean", "--json").out)
    assert (report["status"], report["lean"], report["witness"]) == ("unchecked", None, "w.lean")
    assert (report["least_model_atoms"], report["stats"]["encoding"]) == (9, "compact")


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        (generate("tc_path", 150), [], r"limit .*20,000.* --max-witness-size"),
        (f'p("{"x" * 400_000}").', [], "--max-witness-size"),
        (
            "".join(f"e({i})." for i in range(200)) + "\np :- e(X), e(Y), e(Z), X < Y, Y < Z.",
            [],
            r"p\.dl:2:1: error: the matches of this rule's body",
        ),
        ("a. b :- a.", ["--max-witness-size", 1], "limit"),
    ],
    ids=["large", "long text", "many matches", "own limit"],
)
def test_a_refusal_names_its_cause_and_touches_no_file(cli, text, flags, message):
    Path("p.dl").write_text(text)
    Path("w.lean").write_text("earlier")
    outcome = cli("certify", "p.dl", "-o", "w.lean", *flags)
    assert (outcome.code, outcome.out) == (2, "")
    assert re.search(message, outcome.err), outcome.err
    assert Path("w.lean").read_text() == "earlier"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["p.dl"], "needs -o"),
        (["p.dl", "-o", "p.dl"], "is an input"),
        (["p.dl", "-o", "."], "is a folder"),
        (["p.dl", "-o", "no/w.lean"], "no folder"),
        (["p.dl", "-o", "-", "--json"], "cannot share"),
        (["w.lean", "--check"], "is a witness"),
    ],
)
def test_arguments_that_make_no_sense_are_refused(cli, arguments, message):
    Path("p.dl").write_text("a.")
    outcome = cli("certify", *arguments)
    assert outcome.code == 2 and message in outcome.err
    assert Path("p.dl").read_text() == "a."
