"""Ground programs in aspif: clingo's own, written by hand, and damaged."""

import io
import json
from pathlib import Path
from random import Random

import pytest
from clingo_peer import accepted_models, clingo_models, ground, write_aspif
from random_asp import tangled

import qdl
from qdl.ground.asp import tokens

COVER = """
e(1,2; 2,3; 3,"Zoë B"). {in(X)} :- e(X,_). {in(Y)} :- e(_,Y). a; b :- 2 {in(X)}.
:- e(X,Y), not in(X), not in(Y). :~ in(X). [1@2,X] :~ a. [1] :~ in(3). [1,3] :~ in(2). [1,2]
:- not in("Zoë B"). #show in/1. #show b/0.
"""
HEADER = "asp 1 0 0\n"
NAMES = "4 1 a 1 1\n4 1 b 1 2\n4 1 c 1 3\n0\n"


def test_random_programs(tmp_path, monkeypatch):
    monkeypatch.setattr(tokens, "_CHUNK_BYTES", 40)
    compared = 0
    for seed in range(60):
        text = tangled(Random(seed))
        program = ground(write_aspif(text, tmp_path / "p.aspif"))
        if program.size <= 13:
            assert accepted_models(program) == clingo_models(text), text
            compared += 1
    assert compared > 20


@pytest.mark.parametrize(
    "statements",
    [
        "1 1 3 1 2 3 0 0\n6 2 1 -2\n",
        "5 1 0\n5 2 1\n5 3 2\n",
        "5 1 1\n5 1 0\n5 2 1\n5 2 3\n",
        "1 1 2 1 2 0 0\n1 0 1 3 1 3 4 1 2 1 1 -2 3 2 0\n",
        "1 0 1 3 1 -4 1 1 1\n1 0 1 2 1 1 0\n",
        "1 1 2 1 2 0 0\n2 0 2 1 -3 -2 4\n2 5 1 2 1\n2 0 1 1 1\n",
        "1 1 1 900000 0 0\n1 0 1 1 0 1 -900000\n10 a comment\n",
        "1 1 2 1 2 0 0\n4 4 both 2 1 -2\n4 6 always 0\n",
        "1 1 0 0 0\n1 0 3 1 2 2 0 0\n",
        "1 0 0 0 0\n",
    ],
)
def test_statements_mean_what_they_do_to_clingo(statements, tmp_path):
    path = tmp_path / "p.aspif"
    path.write_text(HEADER + statements + NAMES)
    assert accepted_models(ground(path.read_text())) == clingo_models(path=path)


@pytest.mark.parametrize("command", [["eval"], ["solve", "--sampler", "exact"]])
@pytest.mark.parametrize("file", ["p.aspif", "-"])
@pytest.mark.parametrize("encoding, newline", [("utf-8", "\n"), ("utf-16", "\r\n")])
def test_a_file_or_a_pipe(cli, monkeypatch, command, file, encoding, newline):
    data = write_aspif(COVER, Path("p.aspif")).replace("\n", newline).encode(encoding)
    Path("p.aspif").write_bytes(data)
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(data)))
    result = json.loads(cli(*command, file, "--json").out)
    assert (result["status"], result["cost"]) == ("optimal", [2, 1])
    assert result["answer"] == ["b", "in(2)", 'in("Zoë B")']


@pytest.mark.parametrize(
    "text, line, cause",
    [
        ("asp 1 0\n0\n", 1, "starts with the line asp 1 0 0"),
        ("asp 2 0 0\n0\n", 1, "aspif 2.0 is not supported"),
        (HEADER, 1, "cut short"),
        (HEADER + "1 0 1 1 0 0\n", 2, "its last line is not 0"),
        (HEADER + "1 0 1 1 0 2 3\n0\n", 2, "this rule is cut short"),
        (HEADER + "1 0 2000000000 1\n0\n", 2, "this rule is cut short"),
        (HEADER + "1 0 1 1 0 0\n1 0 1 1 0 0 7\n0\n", 3, "more numbers than it announces"),
        (HEADER + "1 2 1 1 0 0\n0\n", 2, "unknown type"),
        (HEADER + "1 0 1 -1 0 0\n0\n", 2, "negative atom in its head"),
        (HEADER + "1 0 1 1 0 1 0\n0\n", 2, "atom 0"),
        (HEADER + "1 0 1 1 1 1 1 2 -1\n0\n", 2, "negative weight"),
        (HEADER + "2 0 1 1 4294967297\n0\n", 2, "32 bits"),
        (HEADER + "1 0 1 a 0 0\n0\n", 2, "only integers"),
        (HEADER + "4 3 a 0\n0\n", 2, "stated length"),
        (HEADER + "11 0\n0\n", 2, "no aspif statement"),
        (HEADER + "8 1 2 0\n0\n", 2, "#edge is not supported"),
        (HEADER + "9 1 0 3 sum\n0\n", 2, "theory atoms are not supported"),
        ("asp 1 0 0 incremental\n0\n1 0 1 1 0 0\n0\n", 2, "multi-shot"),
        (HEADER + "1 0 1 1 0 1 2\n1 0 1 2 0 1 1\n1 0 2 1 2 0 0\n" + NAMES, 4, "a and b support"),
    ],
)
def test_malformed_or_refused(run_lp, text, line, cause):
    outcome = run_lp(text)
    assert (outcome.code, outcome.out) == (2, "")
    assert outcome.err.startswith(f"p.lp:{line}: error: ")
    assert cause in outcome.err


def test_every_truncation_is_refused(tmp_path):
    text = write_aspif(COVER, tmp_path / "p.aspif").rstrip()
    for length in range(len("asp 1"), len(text)):
        with pytest.raises(qdl.SourceError):
            ground(text[:length])


def test_damage_never_crashes(tmp_path):
    text, rng = write_aspif(COVER, tmp_path / "p.aspif"), Random(0)
    pieces = ["", " ", "\n", "-", "0", "1", "4 ", "10", "-2147483648", "2147483647", "é", "\n\n"]
    read = 0
    for _ in range(600):
        at = rng.randrange(len(HEADER), len(text))
        try:
            program = ground(text[:at] + rng.choice(pieces) + text[at + rng.randrange(3) :])
        except qdl.SourceError as error:
            assert error.position.file == "test.lp"
        else:
            read += bool(str(program))
    assert read > 20


def test_hints_for_the_solver_get_a_warning(run_lp):
    outcome = run_lp(HEADER + "1 0 1 1 0 0\n3 1 1\n7 0 1 1 0 0\n" + NAMES)
    assert outcome.out == "a.\n"
    assert "p.lp:3: warning: #project" in outcome.err
    assert "p.lp:4: warning: #heuristic" in outcome.err


@pytest.mark.parametrize("extra", [["--const", "n=1"], ["p.lp"], ["--facts", "."]])
def test_aspif_stands_alone(run_lp, extra):
    outcome = run_lp(HEADER + NAMES, *extra)
    assert outcome.code == 2
    assert "aspif is already ground" in outcome.err
