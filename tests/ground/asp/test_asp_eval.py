"""`eval` and `explain` for answer set programs."""

import json
from random import Random

import pytest
from clingo_peer import clingo_models
from random_asp import FAMILIES, optimal_models

import qdl
from qdl.loading import load
from qdl.search.classical.evaluate import explain_program

pytestmark = pytest.mark.filterwarnings("ignore::qdl.QdlWarning")


@pytest.mark.parametrize("write", FAMILIES)
def test_eval_gives_one_of_clingos_optimal_models(write):
    for seed in range(20):
        text = write(Random(seed))
        cost, answers = optimal_models(text)
        result = qdl.evaluate(text)
        if not answers:
            assert result.status == "unsatisfiable", text
            continue
        assert (result.status, result.cost) == ("optimal" if cost else "verified", cost), text
        assert frozenset(map(str, result.answer)) in answers, text


def test_eval_gives_up_at_its_time_limit(run_lp):
    outcome = run_lp(
        "1 {in(P,1..14)} 1 :- P = 1..15. :- in(P,H), in(Q,H), P < Q.", "--time-limit", 0.1
    )
    assert (outcome.code, outcome.out) == (1, "")
    assert "raise --time-limit" in outcome.err


def test_a_derivation_is_founded_and_lies_in_one_answer():
    def atoms_in(node, above):
        assert node.atom not in above
        return {node.atom}.union(*(atoms_in(p, {*above, node.atom}) for p in node.premises))

    for seed in range(40):
        text = FAMILIES[0](Random(seed))
        answers = optimal_models(text)[1]
        for atom in sorted(set().union(*answers))[-2:]:
            used = atoms_in(explain_program(load(text), atom), set())
            assert any(used <= answer for answer in answers), text


def test_explain_follows_choices_sums_and_settled_atoms(run_lp):
    text = """e(1,2; 2,3). n(1..4). r(1).
r(Y) :- r(X), e(X,Y).
far(X) :- n(X), not r(X).
size(N) :- N = #count {X: far(X)}.
{in(1..3)}. :- in(1).
ok :- r(3), far(4), size(1), 2 {in(X)}. #show.
"""
    lines = run_lp(text, "--atom", "ok", command="explain").out.splitlines()
    assert sorted(lines[1:]) == sorted(
        [
            "  size(1)  % settled by grounding  (p.lp:4)",
            "  far(4)  % far(4) :- n(4).  (p.lp:3)",
            "    n(4)  % fact",
            "  r(3)  % r(3) :- e(2,3), r(2).  (p.lp:2)",
            "    e(2,3)  % fact",
            "    r(2)  % r(2) :- e(1,2), r(1).  (p.lp:2)",
            "      e(1,2)  % fact",
            "      r(1)  % fact",
            "  in(2)  % chosen  (p.lp:5)",
            "  in(3)  % chosen  (p.lp:5)",
        ]
    )


@pytest.mark.parametrize(
    "text, atom, cause",
    [
        ("{a}. :- a.", "a", "a is in no answer"),
        ("{a}. :~ a. [1]", "a", "a is in no optimal answer"),
        ("{colour(1)}.", "color(1)", "did you mean colour?"),
        ("a :- not a.", "a", "the program has no answer"),
    ],
)
def test_explain_says_why_it_cannot(run_lp, text, atom, cause):
    outcome = run_lp(text, "--atom", atom, command="explain")
    assert outcome.code == 2
    assert cause in outcome.err


def test_explain_finds_a_string_whose_quotes_the_shell_ate(run_lp):
    outcome = run_lp('{p("New York", 1)}.', "--atom", "p(New York, 1)", "--json", command="explain")
    assert json.loads(outcome.out)["atom"] == 'p("New York",1)'


def test_show_ground_prints_a_program_for_clingo(run_lp):
    text = "n(1..3). 1 {in(X): n(X)} 2. #minimize {X@2: in(X)}. #show in/1."
    assert clingo_models(run_lp(text, "--show", "ground", command="compile").out) == clingo_models(
        text
    )
