"""Which atoms must be guessed, so that the others follow from them."""

from __future__ import annotations

import numpy as np

from qdl.arrays import Bools, Ints, run_starts
from qdl.ground.asp import StableProgram
from qdl.ground.asp.rules import CONSTRAINT
from qdl.model.graphs import cycle_labels


def free_atoms(program: StableProgram, heads: Ints) -> Bools:
    """The atoms of choice rules, and enough others to cut every cycle through negation.

    `heads` are the rules' heads. Only its own positive loop reads a free atom's derivation, and
    everything else reads the guess.
    """
    rules, components = program.rules, program.components
    free = np.zeros(program.size, bool)
    free[heads[rules.choice]] = True
    followed = ~free | (components >= 0)
    derived = np.flatnonzero((heads != CONSTRAINT) & np.append(followed, False)[heads])
    bodies = program.bodies.take(rules.bodies[derived])
    atoms, negated, readers = bodies.atoms, bodies.negated, heads[derived][bodies.owners]
    inner = ~negated & (components[atoms] >= 0) & (components[atoms] == components[readers])

    while (negated & ~free[atoms]).any():
        uncut = inner | ~free[atoms]
        labels = cycle_labels(program.size, atoms[uncut], readers[uncut])
        closing = uncut & negated & (labels[atoms] >= 0) & (labels[atoms] == labels[readers])
        candidates = np.unique(atoms[closing])
        if len(candidates) == 0:
            break
        # Of two atoms that deny each other, one settles the other. More are likely to be the
        # values of one variable, which are better treated alike.
        candidates = candidates[np.argsort(labels[candidates], kind="stable")]
        cycle = labels[candidates]
        free[candidates[run_starts(cycle) | (np.bincount(cycle)[cycle] > 2)]] = True
    return free
