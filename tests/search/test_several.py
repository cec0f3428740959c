"""`--answers`: different checked answers, best first, from whichever sampler searches."""

import json
from pathlib import Path

import pytest
from oracles import spelled
from weighty import cases

import qdl

TRIP = Path(__file__).parent / "programs" / "trip.lp"
# Each of the forty cheapest answers has the hidden choices at their best.
HIDDEN = """
1 { pick(1..40) } 1. { spare(1..30) }. :- spare(X), spare(X+1).
#minimize { 100*X : pick(X) }. #maximize { 1,X : spare(X) }. #show pick/1.
"""


def listed(result):
    return [(frozenset(spelled(it.answer)), it.cost) for it in result.answers]


@pytest.mark.parametrize(("sampler", "count"), [("auto", 28), ("sa", 7)])
def test_where_there_are_few_they_are_clingos_models(sampler, count):
    tried = 0
    for text, model, costs in cases(count, first=500):
        if len(costs) <= 10:
            found = listed(qdl.solve(model, sampler, sweeps=100, seed=1, answers=12, jobs=1))
            assert dict(found) == costs, text
            assert [cost for _, cost in found] == sorted(costs.values()), text
            tried += 1
    assert tried > count / 4


def test_where_there_are_many_they_are_the_best():
    result = qdl.solve(qdl.compile(HIDDEN), seed=1, answers=4, reads=80, jobs=1)
    assert listed(result) == [({f"pick({n})"}, [100 * n - 15]) for n in (1, 2, 3, 4)]
    assert (result.answer, result.cost) == (result.answers[0].answer, [85])
    assert result.reads_used <= 80 and result.trace[-1][1] == [85]


@pytest.mark.parametrize("sampler", ["auto", "exact", "sa", "tabu"])
def test_the_report_lists_each_trip_once(cli, sampler):
    flags = "--answers", 5, "--sampler", sampler, "--seed", 1, "--jobs", 1
    answers = json.loads(cli("solve", TRIP, *flags, "--json").out)["answers"]
    pairs = [("ann", "bob"), ("ann", "cy"), ("bob", "cy")]
    assert sorted(it["answer"] for it in answers) == [[f"goes({x})" for x in it] for it in pairs]


def test_the_text_has_a_comment_above_each(cli):
    lines = cli("solve", TRIP, "--answers", 2, "--seed", 1, "--jobs", 1).out.splitlines()
    assert lines[::3] == ["% answer 1", "% answer 2"] and lines[1:3] != lines[4:]


def test_the_same_seed_gives_the_same_list_on_any_number_of_workers():
    model = qdl.compile("3 { p(1..9) } 3. :- p(X), p(X+1).")
    one, two = (listed(qdl.solve(model, seed=4, answers=6, jobs=jobs)) for jobs in (1, 2))
    assert one == two and len(dict(one)) == 6


def test_datalog_has_one_answer():
    assert listed(qdl.solve(qdl.compile("a. b :- a."), answers=3)) == [({"a", "b"}, [])]
