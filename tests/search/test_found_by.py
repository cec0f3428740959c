"""A result says what found it, and a search that uses no spins builds none."""

import json
import pickle
from pathlib import Path

import pytest

import qdl
from qdl.encode.completion import choice_model

PAIRS = "{ x(1..3,1..2) }. :- x(X,1), x(X,2). #maximize { X+Y,X,Y : x(X,Y) }."
CHAIN = "{ x(1..30) }. :- x(X), x(X+1). #maximize { X : x(X) }."
SETTLED = "{ a }. :- not a. #minimize { 1 : a }."
DATALOG = "e(1,2). e(2,3). e(3,4). r(X,Y) :- e(X,Y). r(X,Z) :- e(X,Y), r(Y,Z)."
PIGEONS = "1 { in(P,1..3) } 1 :- P = 1..4. :- in(P,H), in(Q,H), P < Q."


@pytest.mark.parametrize(
    ("program", "flags", "finder"),
    [
        (PAIRS, "", "native"),
        (PAIRS, "--answers 3", "native"),
        (PAIRS, "--sampler sa", "sampler"),
        (PAIRS, "--sampler sa --answers 3", "sampler"),
        (PAIRS, "--strategy single", "sampler"),
        (PAIRS, "--max-spins 2", "sampler"),
        (PAIRS, "--topology chimera:2", "sampler"),
        (CHAIN, "--max-spins 8", "windows"),
        (CHAIN, "--max-spins 8 --answers 2", "windows"),
        (PAIRS, "--sampler exact", "enumeration"),
        (PAIRS, "--sampler exact --answers 2", "enumeration"),
        (PAIRS, "--sampler exact --max-spins 2", "enumeration"),
        (PAIRS, "--sampler exact --topology chimera:2", "enumeration"),
        (CHAIN, "--sampler exact", "highs"),
        (SETTLED, "", "presolve"),
        (SETTLED, "--sampler sa", "presolve"),
        (SETTLED, "--sampler exact", "presolve"),
        (DATALOG, "", "sampler"),
        (DATALOG, "--max-spins 2", "sampler"),
        (DATALOG, "--sampler exact", "enumeration"),
        ("e(1,2).", "", "presolve"),
        (PIGEONS, "", None),
        (PIGEONS, "--sampler exact", None),
    ],
)
def test_solve_names_what_found_the_answer(run_lp, program, flags, finder):
    flags = f"{flags} --reads 16 --sweeps 100 --seed 1 --jobs 1".split()
    assert json.loads(run_lp(program, *flags, "--json", command="solve").out)["found_by"] == finder
    summary = run_lp(program, *flags, command="solve").err
    assert summary.endswith(f", found by {finder}\n") if finder else "found by" not in summary


def test_eval_decode_and_separate_name_it_too(cli, run_lp):
    def report(*args):
        return json.loads(cli(*args, "--json").out)

    for program, finder in (DATALOG, "presolve"), (PIGEONS, None), (PAIRS, "clasp"):
        assert json.loads(run_lp(program, "--json").out)["found_by"] == finder
    cli("compile", "p.lp", "-o", "p.json")
    Path("reads.csv").write_text("0,0,0,0,0,0\n")
    assert report("decode", "p.json", "reads.csv")["found_by"] == "given"
    Path("q.lp").write_text(SETTLED)
    both = report("solve", "p.lp", "q.lp", "--separate", "--topology", "chimera:3", "--reads", 8)
    assert [entry["found_by"] for entry in both["programs"]] == ["sampler", "presolve"]


@pytest.mark.parametrize("program", [PAIRS, PIGEONS])
@pytest.mark.parametrize("flags", ["--reads 8", "--reads 16 --answers 2", "--sampler exact"])
def test_a_search_without_spins_calls_no_encoder(run_lp, monkeypatch, program, flags):
    flags = f"{flags} --seed 1 --jobs 1".split()
    full = json.loads(run_lp(program, *flags, "--json", command="solve").out)
    assert full["stats"]["spins"] and full["energy"] is not None

    monkeypatch.setattr(choice_model, "encode_constraints", None)
    text = run_lp(program, *flags, command="solve").err
    assert full["status"] in text and "spin" not in text and "energy" not in text
    bare = json.loads(run_lp(program, *flags, "--json", "--no-stats", command="solve").out)
    assert bare == full | {"stats": None, "energy": None, "trace": bare["trace"]}


def test_in_python_the_energy_is_worked_out_when_it_is_read(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(choice_model, "encode_constraints", None)
        result = qdl.solve(qdl.compile(PAIRS), reads=8, seed=1)
    assert (result.cost, result.found_by) == ([-12], "native")
    assert pickle.loads(pickle.dumps(result)).energy == result.energy == -12
