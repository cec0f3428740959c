"""The completion of a positive Datalog program: a spin for each atom, and nothing derived.

Outside cycles the model is a network of exact gates with two inputs and few outputs, so its
degrees and coefficients stay small whatever the program.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qdl.arrays import Ints, ones, run_starts
from qdl.encode.completion.assemble import assemble
from qdl.encode.completion.demands import Demands
from qdl.encode.completion.energy import Energy
from qdl.encode.completion.intervals import to_intervals
from qdl.encode.completion.lowering import implications
from qdl.encode.completion.network import OneWayNetwork
from qdl.encode.completion.objective import charge
from qdl.ground.clauses import NONE, Clauses
from qdl.model.costs import Costs
from qdl.model.exclusions import Members
from qdl.model.graphs import cycle_labels
from qdl.model.literals import TRUE, by_literal, literal_of, negate, node_of
from qdl.model.sums import Sums

_FAN_OUT = 4
"""A gate adds 1/4 to the field of each input and 1/2 to its output's: 6/4 at the most."""
_FOUR_BITS = 7


class _Network:
    """Exact gates, each with a spin. The first nodes are the atoms."""

    def __init__(self, atoms: int) -> None:
        self.atoms = np.arange(-1, atoms)
        """The atom that each node is, copies or helps to derive."""
        self._outputs: list[Ints] = []
        self._gates: list[Sums] = []

    @property
    def size(self) -> int:
        return len(self.atoms)

    def define(self, literals: Ints, gates: Sums) -> None:
        self._outputs.append(literals)
        self._gates.append(gates.tidy())

    def gate(self, gates: Sums, atoms: Ints) -> Ints:
        """The literals of new nodes, each true when its row holds."""
        self.atoms = np.concatenate([self.atoms, atoms])
        self.define(literals := literal_of(np.arange(self.size - len(gates), self.size)), gates)
        return literals

    def demands(self) -> Demands:
        outputs = np.concatenate(self._outputs)
        gate_of = np.full(self.size, -1)
        gate_of[node_of(outputs)] = np.arange(len(outputs))
        kept = np.ones(self.size, bool)
        sources = self.atoms[node_of(outputs)]
        gates = OneWayNetwork(Sums.join(self._gates), sources, by_literal(gate_of), kept)
        literals = np.concatenate([outputs, negate(outputs)])
        return implications(gates, literals, literals)


def _literals(atoms: Ints) -> Ints:
    return literal_of(atoms + 1)


def horn_energy(clauses: Clauses) -> tuple[Energy, Ints]:
    """The energy whose ground state is the least model, and the atom that each row serves.

    Spin `i` is atom `i`.
    """
    network = _Network(clauses.atom_count)
    atoms = _literals(np.arange(clauses.atom_count))
    fact = np.zeros(clauses.atom_count, bool)
    fact[clauses.head[clauses.left == NONE]] = True
    network.define(atoms[fact], Sums.clauses(np.full(int(fact.sum()), TRUE)))
    clauses = clauses.select(~fact[clauses.head])

    # On a cycle, truth can only hurt: implications and a field single out the least model.
    recursive = cycle_labels(clauses.atom_count, *clauses.dependencies()) >= 0
    looped = clauses.select(recursive[clauses.head])
    # A missing body atom becomes the constant true.
    left, right = _literals(looped.left), _literals(looped.right)
    closed = Sums.clauses(negate(left), negate(right), atoms[looped.head]).tidy()

    clauses = clauses.select(~recursive[clauses.head])
    two = clauses.right != NONE
    inputs = _fan_out(network, atoms[np.concatenate([clauses.left, clauses.right[two]])])
    bodies, seconds = inputs[: len(clauses)], inputs[len(clauses) :]
    sole = two & (np.bincount(clauses.head, minlength=len(atoms))[clauses.head] == 1)
    network.define(atoms[clauses.head[sole]], Sums.conjunctions(bodies[sole], seconds[sole[two]]))
    joint = two & ~sole
    bodies[joint] = network.gate(
        Sums.conjunctions(bodies[joint], seconds[joint[two]]), clauses.head[joint]
    )

    others = ~(fact | recursive)
    others[clauses.head[sole]] = False
    heads, bodies = _fan_in(network, clauses.head[~sole], bodies[~sole])
    network.define(
        atoms[others], Sums.gather(int(others.sum()), np.cumsum(others)[heads] - 1, bodies)
    )

    charged, level = atoms[recursive], np.zeros(int(recursive.sum()), np.int64)
    field = Costs(charged, level + TRUE, ones(len(charged)), level, level, np.zeros(1, np.int64))
    charges = charge(field, Members(Sums.join([])))
    priced = replace(charges.clauses, sources=np.flatnonzero(recursive))
    parts = [Demands.hard(closed, looped.head), priced, network.demands()]
    intervals = to_intervals(Demands.join(parts), network.size)
    energy, _ = assemble(intervals, charges, np.arange(1, network.size))
    return _fit_four_bits(replace(energy, sources=None)), intervals.sources


def _places(ordered: Ints) -> tuple[Ints, Ints]:
    """For each entry of a sorted column: its place among its equals, and their number."""
    opening = run_starts(ordered)
    run = np.cumsum(opening) - 1
    return np.arange(len(ordered)) - np.flatnonzero(opening)[run], np.bincount(run)[run]


def _fan_out(network: _Network, uses: Ints) -> Ints:
    """The same values through trees of copies, so that no node has more than `_FAN_OUT` uses."""
    crowded = np.flatnonzero(np.bincount(uses)[uses] > _FAN_OUT)
    if len(crowded) == 0:
        return uses
    crowded = crowded[np.argsort(uses[crowded], kind="stable")]
    opening = _places(uses[crowded])[0] % _FAN_OUT == 0
    originals = _fan_out(network, uses[crowded[opening]])
    copies = network.gate(Sums.clauses(originals), network.atoms[node_of(originals)])
    spread = uses.copy()
    spread[crowded] = copies[np.cumsum(opening) - 1]
    return spread


def _fan_in(network: _Network, heads: Ints, bodies: Ints) -> tuple[Ints, Ints]:
    """At most two bodies for each of the sorted heads, through trees of disjunctions."""
    while True:
        place, count = _places(heads)
        second = (place % 2 == 1) & (count > 2)
        if not second.any():
            return heads, bodies
        first = np.flatnonzero(second) - 1
        bodies[first] = network.gate(Sums.clauses(bodies[first], bodies[second]), heads[first])
        heads, bodies = heads[~second], bodies[~second]


def _fit_four_bits(energy: Energy) -> Energy:
    """Strengthen one fact until the largest coefficient is seven times their common unit.

    A device scales the largest coefficient to its range. With four bits that is 7, so every
    other coefficient then lands on an integer, and rounding changes nothing.
    """
    units = np.flatnonzero(energy.sizes == 1)
    if energy.span or not len(units) or energy.sizes.max() <= 2:
        return energy  # with no gate of two inputs, all coefficients have one size already
    weights = 2 * energy.weights
    row = units[0]
    field = energy.ising(weights).fields[energy.spins[energy.starts[row]]]
    towards = -1 if energy.constants[row] else 1
    weights[row] += _FOUR_BITS - int(2 * towards * field)
    return replace(energy, weights=weights)
