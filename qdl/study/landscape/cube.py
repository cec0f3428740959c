"""Energies on the cube of assignments, where one step flips one bit of a state's number."""

from __future__ import annotations

import numpy as np

from qdl.arrays import Floats, Ints


def flips(energies: Floats) -> Ints:
    """The mask of each bit."""
    return 1 << np.arange(len(energies).bit_length() - 1)


def _faces(values: np.ndarray, flip: int) -> tuple[np.ndarray, np.ndarray]:
    """Views of the states without a bit, and of their neighbours with it."""
    pairs = values.reshape(-1, 2, flip)
    return pairs[:, 0], pairs[:, 1]


def local_minima(energies: Floats) -> Ints:
    """The states that no flip lowers, the lowest first."""
    lowest = np.ones(len(energies), bool)
    for flip in flips(energies):
        (without, with_), (keep_without, keep_with) = _faces(energies, flip), _faces(lowest, flip)
        keep_without &= without <= with_
        keep_with &= with_ <= without
    states = np.flatnonzero(lowest)
    return states[np.argsort(energies[states], kind="stable")]


def pass_heights(energies: Floats) -> Floats:
    """For each state, the highest energy on the way to a ground state that climbs least."""
    narrow = energies.astype(np.float32)
    floor = narrow if np.array_equal(narrow, energies) else energies  # half the memory traffic
    heights = np.where(floor == floor.min(), floor, np.inf)
    while True:
        before = heights.copy()
        for flip in flips(energies):
            # A state is no worse off than its neighbour, but never lies below its own energy.
            (without, with_), floors = _faces(heights, flip), _faces(floor, flip)
            np.minimum(without, with_, out=with_)
            np.maximum(with_, floors[0], out=without)
            np.maximum(with_, floors[1], out=with_)
        if np.array_equal(heights, before):
            return heights.astype(np.float64)


def escape(energies: Floats, start: int, height: float) -> list[int]:
    """The fewest states from `start` to a ground state, none of them above `height`."""
    masks, ground = flips(energies), energies.min()
    unvisited = energies <= height
    layers = [np.array([start])]
    unvisited[start] = False
    while energies[layers[-1]].min() > ground:
        found = []
        for flip in masks:
            states = layers[-1] ^ flip
            found.append(states[unvisited[states]])
            unvisited[found[-1]] = False
        layers.append(np.concatenate(found))
    path: list[int] = []
    for layer in reversed(layers):
        adjacent = layer[np.bitwise_count(layer ^ path[-1]) == 1] if path else layer
        path.append(int(adjacent[energies[adjacent].argmin()]))
    return path[::-1]
