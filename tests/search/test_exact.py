"""`--sampler exact` on the constraint model, against clingo."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from oracles import spelled
from weighty import FAMILIES, cases, near_ties

import qdl
from qdl.search import exact

PROGRAMS = Path(__file__).parent / "programs"


@pytest.fixture(params=["enumeration", "HiGHS"])
def method(request, monkeypatch):
    small = request.param == "enumeration"
    monkeypatch.setattr(exact, "is_small", lambda model: small or not model.choices)


@pytest.mark.parametrize("families", [FAMILIES, [near_ties]], ids=["any", "near ties"])
def test_the_optimum_is_clingos(method, families):
    for text, model, costs in cases(10 * len(families) + 20, families):
        result = qdl.solve(model, "exact")
        if not costs:
            assert result.status == "unsatisfiable", text
            continue
        assert result.status == ("optimal" if result.cost else "verified"), text
        assert result.cost == min(costs.values()) == costs[frozenset(spelled(result.answer))], text


def test_several_answers_are_clingos_best(method):
    for text, model, costs in cases(35, first=100):
        answers = qdl.solve(model, "exact", answers=5).answers
        found = {frozenset(spelled(it.answer)): it.cost for it in answers}
        assert [it.cost for it in answers] == sorted(costs.values())[:5], text
        assert len(found) == len(answers), text
        assert found.items() <= costs.items() or not found, text


def test_a_small_knapsack_with_large_weights(method):
    result = qdl.solve(qdl.compile(PROGRAMS / "knapsack.lp"), "exact", time_limit=30)
    assert (result.status, result.cost, result.sampler) == ("optimal", [-442], "exact")
    assert [atom.args[0] for atom in result.answer] == list("cdfgij")


def test_a_wrong_proof_is_not_believed(monkeypatch):
    def lie(report, model, shown, wanted):
        report(exact.Found([False] * model.choices, (-1000,), optimal=True))
        report(exact.Found(optimal=True))

    monkeypatch.setattr(exact, "enumerate_best", lie)
    assert qdl.solve(qdl.compile(PROGRAMS / "knapsack.lp"), "exact").status == "verified"
    assert qdl.solve(qdl.compile(PROGRAMS / "total.lp"), "exact").status == "unknown"


def test_standard_output_holds_only_the_answer():
    script = "from qdl.search import exact; exact.is_small = lambda _: False\n"
    script += "from qdl.cli.main import main; main()"
    command = ["solve", PROGRAMS / "two_sums.lp", "--sampler", "exact", "--json"]
    report = json.loads(subprocess.check_output([sys.executable, "-c", script, *command]))
    assert (report["status"], report["cost"]) == ("optimal", [-136])
