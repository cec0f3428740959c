"""Ancillas from the penalties alone, for a model that does not say what they stand for."""

from __future__ import annotations

import numpy as np

from qdl.arrays import Bools, Spins
from qdl.encode.completion.energy import Energy


def fill_ancillas(energy: Energy, atoms: Bools) -> Spins:
    """States that start with these spins, of shape (reads, atom spins).

    An ancilla takes the value that a constraint forces, or else one that avoids the dearest
    cost, or else it is off. Ranks that nothing forces may therefore break a row.
    """
    states = np.zeros((len(atoms), energy.size), np.int8)
    states[:, : atoms.shape[1]] = np.where(atoms, 1, -1)
    if atoms.shape[1] < energy.size - energy.slack:
        sizes = np.frexp(energy.weights)[1]
        dearest_first = np.unique(sizes[~energy.hard])[::-1].tolist()
        for state in states:
            _propagate(energy, energy.hard, state)
            for size in dearest_first:
                _propagate(energy, energy.hard | (sizes == size), state)
    return energy.with_best_slack(np.where(states > 0, 1, -1).astype(np.int8))


def _propagate(energy: Energy, enforced: Bools, state: Spins) -> None:
    """Set the spins at 0 that the `enforced` rows force, until none is left."""
    terms = np.flatnonzero(enforced[energy.owners] & ~energy.is_slack)
    while len(terms):
        rows, spins, steps = energy.owners[terms], energy.spins[terms], energy.coefficients[terms]
        unset = state[spins] == 0
        least, most = energy.constants.copy(), energy.constants.copy()
        np.add.at(least, rows, np.where(unset, np.minimum(steps, 0), steps * (state[spins] > 0)))
        np.add.at(most, rows, np.where(unset, np.maximum(steps, 0), steps * (state[spins] > 0)))
        must_raise = most[rows] - np.abs(steps) < 0
        must_lower = least[rows] + np.abs(steps) > energy.room[rows]
        forced = unset & (must_raise != must_lower)
        if not forced.any():
            return
        state[spins[forced]] = np.where(must_raise == (steps > 0), 1, -1)[forced]
        terms = terms[(most > least)[rows]]
