"""What the kernels keep up to date, and what beam search finds, against evaluation from scratch."""

from random import Random

import numpy as np
import pytest
from support import random_asp, random_sums
from support.search_models import every_family, models, routes

import qdl
from qdl.executors.clock import Clock
from qdl.model import Evaluator
from qdl.search.moves.kinds import fitting_kinds
from qdl.search.native.beam import beam_search
from qdl.search.native.stages import stages_of
from qdl.search.native.sweep import sweep
from qdl.search.state.layout.problem import lay_out
from qdl.search.state.start import load, open_state, random_start

pytestmark = pytest.mark.filterwarnings("ignore::qdl.QdlWarning")


def verdict(model, choices):
    evaluator = Evaluator(model.constraints)
    return model.ground.check(evaluator.atoms(evaluator.nodes(choices[np.newaxis]))[0])


def pair_penalties(state):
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
        load(state)
        for kind in 2 * fitting_kinds(problem):
            state.kinds["due"], state.kinds["share"] = np.inf, 1
            state.kinds["due"][kind] = 0
            sweep(state, 2_000)
            choices = problem.choices(state.variables["current"][:-1])
            costs = evaluator.costs(evaluator.nodes(choices[np.newaxis]))[0]
            assert now["cost"] == costs[:1].sum(), text
            assert (now["wrong"] == 0) == verdict(model, choices).accepted, text
            assert np.allclose(state.nodes["pair_penalty"], pair_penalties(state)), text


@every_family
def test_a_beam_that_is_never_thinned_ends_in_an_optimum(family):
    for text, model in models(family):
        beam = beam_search(stages_of(model.constraints), 10**10, np.random.default_rng(0), Clock())
        found = None if beam.choices is None else list(verdict(model, beam.choices).cost)
        assert (beam.thinned, found) == (False, random_asp.optimal_models(text)[0]), text


def test_paths_and_shared_sums_are_recognised():
    assert len(lay_out(qdl.compile(routes(Random(0))).constraints).columns["guards"])
    assert any(
        len(lay_out(it.constraints).columns["thresholds"]) for _, it in models(random_sums.loads)
    )
