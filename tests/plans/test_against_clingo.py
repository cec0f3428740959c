"""Plans for random programs: `check` accepts what clingo does, at clingo's least cost."""

import random

import pytest
from clingo_peer import ground, write_aspif
from weighty import cases, near_ties, quietly

import qdl
from qdl.formats.delivery import Delivery
from qdl.ground.asp.outputs import read_atom

pytestmark = pytest.mark.filterwarnings("ignore::qdl.QdlWarning")


def plans(model, costs, rng):
    """Some answers, and some sets of atoms that are an edit or two from one."""
    outputs = model.ground.outputs
    showable = sorted(set(outputs.texts.take(outputs.shown.nonzero()[0])))
    answers = sorted(costs, key=sorted) or [frozenset()]
    for edits in 0, 0, 1, 1, 2:
        yield rng.choice(answers) ^ set(rng.sample(showable, min(edits, len(showable))))


def assert_agrees(result, plan, costs, text):
    if plan in costs:
        assert (result.status, result.cost) == ("verified", costs[plan]), (text, plan)
        assert set(map(str, result.answer)) == plan
        assert sum(part["cost"] for part in result.costs) == sum(result.cost)
    else:
        assert (result.status, result.answer) == ("rejected", None), (text, plan)
        assert result.violated, (text, plan)
        assert {row["atom"] for it in result.violated for row in it["rows"]} <= plan


def test_lists_of_atoms():
    rng, seen = random.Random(1), set()
    for text, model, costs in [*cases(42), *cases(6, [near_ties])]:
        for plan in plans(model, costs, rng):
            result = qdl.check(model, plan)
            assert_agrees(result, plan, costs, text)
            seen.add((result.status, result.completed_by))
    assert {("verified", "rules"), ("verified", "search"), ("rejected", "rules")} <= seen


@pytest.mark.parametrize("name", ["plan", "plan.xlsx"])
def test_tables(tmp_path, name):
    rng = random.Random(2)
    for number, (text, model, costs) in enumerate(cases(7, first=100)):
        path = tmp_path / str(number) / name
        for plan in plans(model, costs, rng):
            Delivery(None, path, model.ground.shown_predicates).deliver([*map(read_atom, plan)])
            assert_agrees(qdl.check(model, path), plan, costs, text)


def test_aspif(tmp_path):
    rng = random.Random(3)
    for text, _, costs in cases(14, first=200):
        model = quietly(write_aspif(text, tmp_path / "p.aspif"))
        for plan in plans(model, costs, rng):
            assert_agrees(qdl.check(model, plan), plan, costs, text)


def test_the_constraints_named_are_those_that_the_plan_breaks():
    """With every atom shown, a constraint is broken if it alone refutes the plan's atoms."""
    rng, compared = random.Random(4), 0
    for text, model, costs in cases(28, first=300):
        lines = text.split("\n")
        for plan in plans(model, costs, rng) if "#show" not in text else ():
            facts = "".join(f"{atom}." for atom in plan)
            constraints = {n for n, line in enumerate(lines, 1) if line.startswith(":-")}
            broken = {n for n in constraints if ground(facts + lines[n - 1]).refuted}
            named = {
                str(it["position"]).rpartition(":")[0] for it in qdl.check(model, plan).violated
            }
            assert {n for n in constraints if f"<program>:{n}" in named} == broken, (text, plan)
            compared += bool(broken)
    assert compared > 15


@pytest.mark.parametrize("sampler", ["native", "sa", "exact"])
def test_no_search_ends_worse_than_a_valid_start(sampler):
    rng = random.Random(5)
    for text, model, costs in cases(10, first=400):
        for plan in list(plans(model, costs, rng))[1:3] if model.constraints else ():
            result = qdl.solve(model, sampler, reads=1, sweeps=1, seed=1, start=plan, jobs=1)
            if plan in costs:
                assert result.answer is not None and result.cost <= costs[plan], (text, plan)
            if result.answer is not None:
                found = set(map(str, result.answer))
                sizes = len(found - plan), len(plan - found), len(plan & found)
                assert result.changes == dict(zip(("added", "removed", "kept"), sizes, strict=True))
