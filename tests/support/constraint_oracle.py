"""Every solution of a constraint model, by brute force."""

from collections import Counter

import numpy as np

from qdl.model import Evaluator


def solutions(ground, model):
    """How often each pair of an answer and a cost occurs, as `clingo_models` tells it."""
    evaluator = Evaluator(model)
    values = evaluator.nodes(np.arange(2**model.choices)[:, None] >> np.arange(model.choices) & 1)
    values = values[evaluator.feasible(values)]
    costs = evaluator.costs(values).tolist()
    return Counter(
        (frozenset(map(str, ground.answer(true))), tuple(cost))
        for true, cost in zip(evaluator.atoms(values), costs, strict=True)
    )


def assert_well_formed(model):
    gates, loops, rows = model.definitions.gates, model.definitions.loops, model.rows
    loop_of = np.concatenate([np.full(1 + model.choices, -1), loops])
    reader, read = 1 + model.choices + gates.owners, gates.literals >> 1
    inner = (loop_of[reader] >= 0) & (loop_of[reader] == loop_of[read])
    assert np.where(inner, gates.literals & 1 == 0, read < reader).all()
    assert (gates.weights > 0).all()
    assert (rows.nodes > 0).all()
    assert len(np.unique(rows.owners * model.size + rows.nodes)) == len(rows.nodes)
    assert (model.groups.literals >> 1 <= model.choices).all()
