"""A walk through a landscape: from the facts, through the fixpoint's iterates, to a trap."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qdl.arrays import Floats, Ints
from qdl.encode.model import Model
from qdl.ground.clauses import NONE
from qdl.ground.horn import HornProgram


@dataclass(frozen=True)
class Step:
    """One assignment, a flip away from the one before."""

    flip: str
    """`+atom` or `-atom`; empty at the start."""
    energy: float
    landmark: str
    """`facts`, an iterate such as `round 1`, `ground state`, `trap`, or nothing."""


def walk(model: Model, energies: Floats, ascent: list[int]) -> list[Step]:
    """Set the atoms of the ground state `ascent[0]` round by round, then follow `ascent`."""
    rounds = _rounds(model).tolist()
    wanted = [spin for spin in range(len(rounds)) if ascent[0] >> spin & 1]
    states = [sum(1 << spin for spin in wanted if not rounds[spin])]
    landmarks = {0: "facts"}
    for number in sorted({rounds[spin] for spin in wanted} - {0}):
        due = [1 << spin for spin in wanted if rounds[spin] == number]
        while due:
            due.remove(flip := min(due, key=lambda flip: energies[states[-1] | flip]))
            states.append(states[-1] | flip)
        landmarks[len(states) - 1] = f"round {number}"
    landmarks[len(states) - 1] = "ground state"
    states += ascent[1:]
    landmarks.setdefault(len(states) - 1, "trap")

    def change(before: int, after: int) -> str:
        sign = "+" if after > before else "-"
        return sign + model.label((before ^ after).bit_length() - 1)

    changes = ["", *map(change, states, states[1:])]
    return [
        Step(changes[place], float(energies[state]), landmarks.get(place, ""))
        for place, state in enumerate(states)
    ]


def _rounds(model: Model) -> Ints:
    """For each atom spin, the iterate that first holds its atom; 0 for a fact of the input.

    An answer set is not the fixpoint of its rules, so all its atoms share one round.
    """
    if not isinstance(model.ground, HornProgram):
        return np.ones(len(model.spin_atoms), np.int64)
    clauses = model.ground.clauses
    true = np.zeros(clauses.atom_count, bool)
    if model.encoding == "reference":  # the others fold the input's facts into their gates
        true[clauses.head[clauses.left == NONE]] = True
    rounds = np.where(true, 0, clauses.atom_count + 1)
    number = 0
    while len(derived := clauses.head[clauses.violated(true)]):
        number += 1
        rounds[derived], true[derived] = number, True
    return rounds[model.spin_atoms]
