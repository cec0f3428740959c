"""Setting out from a given plan."""

import numpy as np
import pytest

import qdl
from qdl.executors import SERIAL
from qdl.search.settings import Settings
from qdl.search.several import solve_for_several

# Thirty guests at ten tables of three. The plan seats each by the last digit.
SEATS = "1 { at(G,0..9) } 1 :- G = 0..29. :- T = 0..9, #count { G : at(G,T) } > 3. #show at/2."
PLAN = {f"at({guest},{guest % 10})" for guest in range(30)}
SEARCHES = pytest.mark.parametrize(
    ("options", "finder"),
    [
        ({"sampler": "native"}, "native"),
        ({"sampler": "native", "time_limit": 2}, "native"),
        ({"sampler": "sa", "reads": 200, "sweeps": 200}, "windows"),
        ({"sampler": "sa", "reads": 200, "max_spins": 40, "answers": 2}, "windows"),
    ],
)


def solved(text, plan, **options):
    model = qdl.compile(text)
    start = np.array([model.ground.label(atom) in plan for atom in range(model.ground.atom_count)])
    if model.ground.atom_count:  # the atoms that the grounder adds follow from the choices
        nodes = model.evaluator.nodes(model.evaluator.choices(start[np.newaxis]))
        start = model.evaluator.atoms(nodes)[0]
    settings = Settings(start=start, **options).started()
    return solve_for_several(model, settings, np.random.SeedSequence(0), SERIAL, None).result(model)


@SEARCHES
@pytest.mark.parametrize("costs", ["", ":~ at(G,T), T != G \\ 10. [1,G]"])
def test_a_plan_that_nothing_improves_is_given_back(options, finder, costs):
    result = solved(SEATS + costs, PLAN, **options)
    assert (set(map(str, result.answer)), result.found_by) == (PLAN, "given")


@SEARCHES
def test_a_valid_plan_is_improved(options, finder):
    result = solved(SEATS + ":~ at(0,0). [1] :~ at(1,1). [2]", PLAN, **options)
    assert (result.cost, result.found_by) == ([0], finder)


@SEARCHES
def test_a_plan_that_breaks_rules_is_mended_with_the_fewest_changes(options, finder):
    """Each of three pairs must part, which takes a swap; three guests may swap in a ring."""
    apart = ":- at(G,T), at(G+10,T), G = 0..2."
    result = solved(SEATS + apart, PLAN, **options)
    assert (len(PLAN - set(map(str, result.answer))), result.found_by) == (3, finder)


@pytest.mark.parametrize("options", [{"strategy": "single"}, {"sampler": "exact", "max_spins": 1}])
@pytest.mark.parametrize("costs", ["", "#maximize { X : x(X) }."])
def test_a_search_that_cannot_set_out_from_a_plan_is_still_no_worse(options, costs):
    result = solved("{ x(1..3) }." + costs, {"x(1)", "x(2)", "x(3)"}, reads=4, **options)
    assert (len(result.answer), result.found_by) == (3, "given")
