"""The default search, against clingo."""

import json
import subprocess
import sys
from pathlib import Path
from random import Random

import clingo
import pytest
from conftest import EXAMPLES
from support import random_asp, random_sums
from support.clingo_peer import clingo_models

import qdl

pytestmark = pytest.mark.filterwarnings("ignore::qdl.QdlWarning")
PUZZLES = Path(__file__).parent / "puzzles"
FAMILIES = [*random_asp.FAMILIES, random_sums.groups, random_sums.sums, random_sums.loads]


def spelt(result):
    return frozenset(map(str, result.answer))


def clingo_optimum(text):
    control, costs = clingo.Control(["--warn=none"]), []
    control.add(text)
    control.ground([("base", [])])
    control.solve(on_model=lambda model: costs.append(model.cost))
    return costs[-1]


def field_model(name):
    return qdl.compile(EXAMPLES / "field" / f"{name}.lp", EXAMPLES / "field" / name)


@pytest.mark.parametrize("without", [(), "all"])
@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.__name__)
def test_random_programs_get_an_optimal_stable_model(family, without):
    for seed in range(8):
        text = family(Random(seed))
        models = clingo_models(text)
        result = qdl.solve(qdl.compile(text, without=without), seed=seed, jobs=1)
        if models:
            assert (spelt(result), tuple(result.cost)) in models, text
            assert tuple(result.cost) == min(cost for _, cost in models), text
        else:
            assert result.status in ("unknown", "unsatisfiable"), text


@pytest.mark.parametrize("path", sorted(PUZZLES.glob("*.lp")), ids=lambda path: path.stem)
def test_puzzles_and_plans_need_no_flag(path):
    result, text = qdl.solve(qdl.compile(path), seed=1), path.read_text()
    assert (result.status, result.sampler) == ("verified", "native")
    assert result.cost == (clingo_optimum(text) if "#minimize" in text else [])


@pytest.mark.parametrize("name", ["hanoi", "money"])
def test_the_only_answer_is_clingos(cli, name):
    path = PUZZLES / f"{name}.lp"
    ((atoms, _),) = clingo_models(path.read_text())
    outcome = cli("solve", path, "--seed", 1)
    assert (outcome.code, set(outcome.out.split())) == (0, {f"{atom}." for atom in atoms})


@pytest.mark.parametrize("name", sorted(path.stem for path in (EXAMPLES / "field").glob("*.lp")))
def test_every_field_program_gets_an_answer(name):
    model = field_model(name)
    result = qdl.solve(model, reads=8, seed=1)
    assert (result.status, result.reads_used) == ("verified", 8)
    assert result.trace[-1][1] == result.cost


def test_a_seed_gives_one_result_on_any_number_of_cores():
    model = field_model("facilities")
    one, three = (qdl.solve(model, reads=32, sweeps=200, seed=5, jobs=jobs) for jobs in (1, 3))
    assert (one.answer, one.cost, one.p_succ) == (three.answer, three.cost, three.p_succ)


def test_a_search_that_finds_nothing_says_unknown(run_lp):
    pigeons = "1 { in(P,1..4) } 1 :- P = 1..5.\n:- in(P,H), in(Q,H), P < Q.\n"
    outcome = run_lp(pigeons, "--json", "--seed", 1, command="solve")
    report = json.loads(outcome.out)
    assert (outcome.code, report["status"], report["sampler"]) == (1, "unknown", "native")


def test_datalog_neither_takes_the_annealer_nor_imports_numba():
    program = "e(1,2). r(X,Y) :- e(X,Y). r(X,Z) :- r(X,Y), e(Y,Z)."
    with pytest.raises(qdl.QdlError, match="positive Datalog"):
        qdl.solve(qdl.compile(program), "native")
    script = f"import qdl, sys; qdl.solve(qdl.compile({program!r})); print('numba' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "False\n"
