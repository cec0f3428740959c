"""The search state against its slow twin, the model's evaluator."""

import pickle

import numpy as np
import pytest
from support.search_models import every_family, models

from qdl.model import Evaluator
from qdl.model.literals import truth
from qdl.search.state.commit import commit, propose, revert
from qdl.search.state.layout.problem import lay_out
from qdl.search.state.start import load, open_state, random_start

pytestmark = pytest.mark.filterwarnings("ignore::qdl.QdlWarning")


def assert_agrees(state, problem, evaluator, text):
    choices = problem.choices(state.variables["current"][:-1])
    values, image = evaluator.nodes(choices[np.newaxis]), problem.variables.image
    kept = image >= 0
    assert (truth(state.nodes["value"], image[kept]) == values[0, kept]).all(), text
    assert state.now["cost"] == evaluator.costs(values)[0, :1].sum(), text
    assert (state.now["wrong"] == 0) == evaluator.feasible(values)[0], text


@every_family
def test_a_move_can_be_tried_and_then_kept_or_taken_back(family):
    rng = np.random.default_rng(0)
    for text, model in models(family):
        problem, evaluator = lay_out(model.constraints), Evaluator(model.constraints)
        state = open_state(problem, random_start(problem, rng), 0, ())
        state.now["strictness"] = 2
        load(state)
        for step in range(12):
            if step == 6:  # as when it travels to a worker
                state = pickle.loads(pickle.dumps(state))
            now, before = state.now, (state.nodes["value"].copy(), state.counters["sum"].copy())
            energy = now["cost"] + 2 * now["penalty"]
            variables = rng.permutation(len(problem.variables))[: rng.integers(1, 4)]
            nodes = rng.integers(*problem.variables.starts[[variables, variables + 1]])
            state.scratch[: len(nodes)] = nodes
            change = propose(state, len(nodes))
            assert state.nodes["value"][nodes].all()
            assert now["cost"] + 2 * now["penalty"] == pytest.approx(energy + change)
            assert_agrees(state, problem, evaluator, text)
            if rng.random() < 0.5:
                commit(state)
            else:
                revert(state)
                assert (state.nodes["value"] == before[0]).all()
                assert (state.counters["sum"] == before[1]).all()
            assert now["violated"] == now["wrong"]
            assert_agrees(state, problem, evaluator, text)
