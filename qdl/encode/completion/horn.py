"""The completion of a positive Datalog program: a spin for each atom, and nothing derived.

Outside cycles the model is a network of exact gates with two inputs and few outputs, so its
degrees and coefficients stay small whatever the program.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qdl.arrays import Ints, run_starts
from qdl.constrain.sums import TRUE, Sums, ones
from qdl.encode.completion.circuit import Builder, Circuit, Costs, atom_literals
from qdl.encode.completion.energy import Energy
from qdl.encode.completion.roles import cycles
from qdl.ground.clauses import NONE, Clauses

_FAN_OUT = 4
"""A gate adds 1/4 to the field of each input and 1/2 to its output's: 6/4 at the most."""
_FOUR_BITS = 7


def complete_horn(clauses: Clauses) -> Circuit:
    """The circuit whose best assignment is the least model."""
    builder = Builder(clauses.atom_count)
    atoms = atom_literals(np.arange(clauses.atom_count))
    builder.read(atoms)
    fact = np.zeros(clauses.atom_count, bool)
    fact[clauses.head[clauses.left == NONE]] = True
    builder.define(atoms[fact], Sums.clauses(np.full(int(fact.sum()), TRUE)))
    clauses = clauses.select(~fact[clauses.head])

    # On a cycle, truth can only hurt: implications and a field single out the least model.
    recursive = cycles(clauses.atom_count, *clauses.dependencies()) >= 0
    looped = clauses.select(recursive[clauses.head])
    # A missing body atom becomes the constant true.
    left, right = atom_literals(looped.left), atom_literals(looped.right)
    builder.require(Sums.clauses(left ^ 1, right ^ 1, atoms[looped.head]))

    clauses = clauses.select(~recursive[clauses.head])
    two = clauses.right != NONE
    inputs = _fan_out(builder, atoms[np.concatenate([clauses.left, clauses.right[two]])])
    bodies, seconds = inputs[: len(clauses)], inputs[len(clauses) :]
    sole = two & (np.bincount(clauses.head, minlength=len(atoms))[clauses.head] == 1)
    builder.define(atoms[clauses.head[sole]], Sums.conjunctions(bodies[sole], seconds[sole[two]]))
    joint = two & ~sole
    bodies[joint] = _exact(builder, Sums.conjunctions(bodies[joint], seconds[joint[two]]))

    others = ~(fact | recursive)
    others[clauses.head[sole]] = False
    heads, bodies = _fan_in(builder, clauses.head[~sole], bodies[~sole])
    builder.define(
        atoms[others], Sums.gather(int(others.sum()), np.cumsum(others)[heads] - 1, bodies)
    )
    charged = atoms[recursive]
    return builder.finish(Costs(charged, ones(len(charged)), 0 * charged))


def _exact(builder: Builder, gates: Sums) -> Ints:
    literals = builder.gate(gates)
    builder.read(literals)
    return literals


def _places(ordered: Ints) -> tuple[Ints, Ints]:
    """For each entry of a sorted column: its place among its equals, and their number."""
    opening = run_starts(ordered)
    run = np.cumsum(opening) - 1
    return np.arange(len(ordered)) - np.flatnonzero(opening)[run], np.bincount(run)[run]


def _fan_out(builder: Builder, uses: Ints) -> Ints:
    """The same values through trees of copies, so that no node has more than `_FAN_OUT` uses."""
    crowded = np.flatnonzero(np.bincount(uses)[uses] > _FAN_OUT)
    if len(crowded) == 0:
        return uses
    crowded = crowded[np.argsort(uses[crowded], kind="stable")]
    opening = _places(uses[crowded])[0] % _FAN_OUT == 0
    copies = _exact(builder, Sums.clauses(_fan_out(builder, uses[crowded[opening]])))
    spread = uses.copy()
    spread[crowded] = copies[np.cumsum(opening) - 1]
    return spread


def _fan_in(builder: Builder, heads: Ints, bodies: Ints) -> tuple[Ints, Ints]:
    """At most two bodies for each of the sorted heads, through trees of disjunctions."""
    while True:
        place, count = _places(heads)
        second = (place % 2 == 1) & (count > 2)
        if not second.any():
            return heads, bodies
        first = np.flatnonzero(second) - 1
        bodies[first] = _exact(builder, Sums.clauses(bodies[first], bodies[second]))
        heads, bodies = heads[~second], bodies[~second]


def fit_four_bits(energy: Energy) -> Energy:
    """Strengthen one fact until the largest coefficient is seven times their common unit.

    A device scales the largest coefficient to its range. With four bits that is 7, so every
    other coefficient then lands on an integer, and rounding changes nothing.
    """
    units = np.flatnonzero(energy.sizes == 1)
    if energy.span or not len(units) or energy.sizes.max() <= 2:
        return energy  # with no gate of two inputs, all coefficients have one size already
    weights = 2 * energy.weights
    row = units[0]
    field = energy.ising(weights.astype(np.float64)).fields[energy.spins[energy.starts[row]]]
    towards = -1 if energy.constants[row] else 1
    weights[row] += _FOUR_BITS - int(2 * towards * field)
    return replace(energy, weights=weights)
