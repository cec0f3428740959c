"""What an answer shows, as literals of the constraint model; and ruling answers out by them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qdl.arrays import Bools, Ints, offsets, ones
from qdl.ground.asp import StableProgram
from qdl.model.constraints import ConstraintModel, Definitions, Rows
from qdl.model.literals import FALSE, literal_of, negate, node_of
from qdl.model.sums import Sums


def with_shown(model: ConstraintModel, ground: StableProgram) -> tuple[ConstraintModel, Ints]:
    """The model with more definitions, and nodes that differ just where two answers do."""
    outputs, conditions = ground.outputs, ground.shown
    numbers: dict[str, int] = {}
    spelt = outputs.texts.take(np.flatnonzero(outputs.shown))
    texts = np.array([numbers.setdefault(text, len(numbers)) for text in spelt], np.int64)
    literals = negate(model.atoms[conditions.atoms], conditions.negated)
    bodies = Sums(conditions.starts, literals, ones(len(literals)), conditions.sizes)
    model, holds = _defined(model, bodies)
    model, shown = _defined(model, Sums.gather(len(numbers), texts, holds))
    return model, np.unique(node_of(shown[shown > FALSE]))


def _defined(model: ConstraintModel, sums: Sums) -> tuple[ConstraintModel, Ints]:
    """A literal for each conjunction or clause; only one of two literals or more needs a gate."""
    new, old = sums.sizes > 1, model.definitions
    literals = np.where(new, literal_of(model.size + np.cumsum(new) - 1), 0)
    literals[sums.sizes == 1] = sums.literals[sums.starts[:-1][sums.sizes == 1]]
    none = np.full(new.sum(), -1)
    gates = Sums.join([old.gates, sums.where(new).tidy()])
    definitions = Definitions(gates, np.append(old.loops, none), np.append(old.origins, none))
    return replace(model, definitions=definitions), literals


def excluding(model: ConstraintModel, nodes: Ints, settings: Bools) -> ConstraintModel:
    """The model without the solutions in which `nodes` have the values of a row of `settings`."""
    rows, count, true = model.rows, len(settings), settings.sum(axis=1)
    return replace(
        model,
        rows=Rows(
            starts=offsets(np.append(rows.sizes, np.full(count, len(nodes)))),
            nodes=np.append(rows.nodes, np.tile(nodes, count)),
            coefficients=np.append(rows.coefficients, np.where(settings, -1, 1)),
            low=np.append(rows.low, 1 - true),
            high=np.append(rows.high, len(nodes) - true),
            origins=np.append(rows.origins, np.full(count, -1)),
        ),
    )
