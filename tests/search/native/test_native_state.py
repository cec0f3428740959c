"""What the kernels keep up to date, and what growth finds, against evaluation from scratch."""

from random import Random

import numpy as np
import pytest
from support import random_asp, random_sums

import qdl
from qdl.executors.clock import Clock
from qdl.model import Evaluator
from qdl.search.native.growth import grow
from qdl.search.native.kernel.sweep import sweep
from qdl.search.native.layout.problem import lay_out
from qdl.search.native.layout.stages import stages_of
from qdl.search.native.start import fitting_kinds, open_state, random_start

pytestmark = pytest.mark.filterwarnings("ignore::qdl.QdlWarning")


def routes(rng):
    """Reachability without a cycle."""
    arcs = [(a, b) for a in range(1, 10) for b in (a + 1, a + 2)]
    return "".join(f"arc({a},{b},{rng.randint(1, 9)})." for a, b in arcs) + (
        "{ use(A,B) } :- arc(A,B,_). at(1). at(B) :- at(A), use(A,B). :- not at(10)."
        "#minimize { C,A,B : use(A,B), arc(A,B,C) }."
    )


FAMILIES = [*random_asp.FAMILIES, random_sums.groups, random_sums.sums, random_sums.loads, routes]
every_family = pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.__name__)


def models(family):
    for seed in range(12):
        text = family(Random(seed))
        model = qdl.compile(text, without="all" if seed % 2 else ())
        if model.constraints is not None and model.constraints.choices and not model.ground.refuted:
            yield text, model


def verdict(model, choices):
    evaluator = Evaluator(model.constraints)
    return model.ground.check(evaluator.atoms(evaluator.nodes(choices[np.newaxis]))[0])


def threats(state):
    found = np.zeros(len(state.nodes))
    for row in state.counters[state.counters["coupling"] != 0]:
        for node, weight in state.terms[row["terms"] :][:2].tolist():
            rest = row["sum"] - weight * state.nodes["value"][node]
            off, on = (max(row["low"] - at, at - row["high"], 0) for at in (rest, rest + weight))
            found[node] += row["weight"] * (on - off)
    return found


@every_family
def test_every_kind_of_move_keeps_rows_loops_and_costs_true(family):
    for text, model in models(family):
        problem, evaluator = lay_out(model.constraints), Evaluator(model.constraints)
        state = open_state(problem, random_start(problem, np.random.default_rng(0)), 1, ())
        now = state.now
        now["temperature"] = now["strictness"] = now["least_strict"] = now["most_strict"] = 3
        now["floor"], now["period"], now["rise"], now["fall"] = -(2**60), 500, 1, 1
        now["bump"], now["decay"] = 0.3, 0.9
        for kind in 2 * fitting_kinds(problem):
            state.kinds["due"], state.kinds["share"] = np.inf, 1
            state.kinds["due"][kind] = 0
            sweep(state, 2_000)
            choices = problem.choices(state.variables["current"][:-1])
            costs = evaluator.costs(evaluator.nodes(choices[np.newaxis]))[0]
            assert now["cost"] == costs[:1].sum(), text
            assert (now["wrong"] == 0) == verdict(model, choices).accepted, text
            assert np.allclose(state.nodes["threat"], threats(state)), text


@every_family
def test_a_population_that_is_never_thinned_ends_in_an_optimum(family):
    for text, model in models(family):
        grown = grow(stages_of(model.constraints), 10**10, np.random.default_rng(0), Clock())
        found = None if grown.choices is None else list(verdict(model, grown.choices).cost)
        assert (grown.thinned, found) == (False, random_asp.optimal_models(text)[0]), text


def test_paths_and_shared_sums_are_recognised():
    assert len(lay_out(qdl.compile(routes(Random(0))).constraints).columns["guards"])
    assert any(len(lay_out(it.constraints).columns["rungs"]) for _, it in models(random_sums.loads))
