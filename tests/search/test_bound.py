"""`--bound`: never above the optimum, and the end of the search when an answer meets it."""

import json

import numpy as np
import pytest
from weighty import FAMILIES, cases, near_ties

import qdl
from qdl.executors.clock import Clock
from qdl.model.linear.linearise import linearise
from qdl.search.bound import LowerBound, dual_bound

MATCHING = """
1 { does(W,1..4) } 1 :- W = 1..4.  :- J = 1..4, not 1 { does(1..4,J) } 1.
#minimize { (W*J) \\ 5 + 1,W : does(W,J) }.
"""
RING = "{ in(0..8) }. :- X = 0..8, not in(X), not in((X+1) \\ 9). #minimize { 10,X : in(X) }."


@pytest.mark.parametrize("families", [FAMILIES, [near_ties]], ids=["any", "near ties"])
def test_no_bound_is_above_the_optimum(families):
    rng, met = np.random.default_rng(0), 0
    for text, model, costs in cases(8 * len(families) + 14, families, first=200):
        if not (best := min(costs.values(), default=None)):
            continue
        relaxation = LowerBound(model.constraints, Clock())
        relaxation.wait()
        for cost in (None, *costs.values()):
            assert (np.array(relaxation.beside(cost and tuple(cost))) <= best).all(), text
        met += list(relaxation.beside(tuple(best))) == best
        program = linearise(model.constraints).without_products()
        assert dual_bound(program, 0, rng.normal(size=len(program.low))) <= best[0], text
    assert met


@pytest.mark.parametrize("sampler", ["sa", "auto"])
def test_an_answer_that_meets_the_bound_ends_the_search(sampler):
    model = qdl.compile(MATCHING)
    result = qdl.solve(model, sampler, seed=1, bound=True, time_limit=600, jobs=1)
    assert (result.status, result.cost, result.bound, result.gap) == ("optimal", [8], [8], 0)


def test_the_bound_is_rounded_up_to_a_possible_cost():
    result = qdl.solve(qdl.compile(RING), "sa", seed=1, bound=True)
    assert (result.status, result.bound) == ("optimal", [50])  # the relaxation has 45
    assert result.reads_used < 200


def test_the_report_gives_the_gap(run_lp):
    text = RING.replace("10,X", "10+X,X")
    arguments = "--bound", "--sampler", "sa", "--seed", 1
    assert (
        "cost 66 (not proved optimal), bound 63, gap 4.55%"
        in run_lp(text, *arguments, command="solve").err
    )
    report = json.loads(run_lp(text, *arguments, "--json", command="solve").out)
    assert (report["status"], report["bound"], report["gap"]) == ("verified", [63], 3 / 66)


def test_there_is_no_bound_unless_it_is_asked_for():
    model = qdl.compile(RING)
    assert qdl.solve(model, "exact").bound is None
    assert qdl.solve(model, "exact", bound=True).bound == [50]
    assert qdl.solve(qdl.compile("a. b :- a."), bound=True).bound == []
