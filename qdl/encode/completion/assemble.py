"""From a circuit to its model: lower it, number the spins, and add slack."""

from __future__ import annotations

import numpy as np

from qdl.arrays import Bools, Ints
from qdl.constrain.sums import FALSE, NONE, Sums
from qdl.encode.completion.circuit import Circuit
from qdl.encode.completion.decoding import Decoding
from qdl.encode.completion.energy import Energy
from qdl.encode.completion.exclusion import Exclusions
from qdl.encode.completion.intervals import Intervals, binary_weights, to_intervals
from qdl.encode.completion.lowering import lower
from qdl.encode.completion.objective import Charges, charge
from qdl.encode.completion.waivers import Waivers, waive
from qdl.encode.completion.weights import prove_weights
from qdl.ground.asp.rules import offsets


def assemble(circuit: Circuit, levels: int, chosen: Ints = NONE) -> tuple[Energy, Decoding]:
    """`levels` counts the minimality field's too; `chosen` lists the atoms of choice rules."""
    exclusions = Exclusions(circuit)
    charges = charge(circuit, exclusions, levels)
    choices = np.zeros(2 * circuit.size, bool)
    choices[circuit.atoms[chosen] >> 1] = True
    demands, waivers = waive(lower(circuit, exclusions, charges.clauses), choices)
    intervals = to_intervals(demands, 2 * circuit.size)

    has_spin = np.zeros(intervals.forms.shape[1], bool)
    has_spin[intervals.forms.indices] = True
    has_spin[: circuit.size] |= circuit.read
    has_spin[waivers.literals >> 1] = False
    nodes, spin_atoms = _number_spins(circuit, has_spin)
    weights = prove_weights(intervals, charges.span)
    return _energy(intervals, nodes, weights, charges), _decoding(
        circuit, waivers, nodes, spin_atoms
    )


def _number_spins(circuit: Circuit, has_spin: Bools) -> tuple[Ints, Ints]:
    """The node of each spin, those of atoms first and in the atoms' order; and those atoms."""
    atoms = np.flatnonzero(has_spin[circuit.atoms >> 1] & (circuit.atoms & 1 == 0))
    nodes = circuit.atoms[atoms] >> 1
    # A node is named after the atom that it started as, or else after its first alias.
    named = np.full(len(has_spin), len(circuit.atoms))
    np.minimum.at(named, nodes, atoms)
    own = nodes == atoms + 1
    named[nodes[own]] = atoms[own]
    atoms = atoms[named[nodes] == atoms]
    ancillas = np.flatnonzero(has_spin & (named == len(circuit.atoms)))
    return np.concatenate([circuit.atoms[atoms] >> 1, ancillas]), atoms


def _energy(intervals: Intervals, nodes: Ints, weights: Ints, charges: Charges) -> Energy:
    spin_of = np.zeros(intervals.forms.shape[1], np.int64)
    spin_of[nodes] = np.arange(len(nodes))
    starts, spins, terms = intervals.starts, spin_of[intervals.forms.indices], intervals.forms.data

    # A window holds two neighbouring values for free, so its slack may move in steps of two.
    widths = intervals.high - intervals.low
    wide = np.flatnonzero(widths > 1)
    counts, steps = binary_weights(widths[wide] - 1, first=2)
    if len(wide):
        ends = np.repeat(starts[wide + 1], counts)
        spins = np.insert(spins, ends, len(nodes) + np.arange(len(steps)))
        terms = np.insert(terms, ends, -steps)
        sizes = intervals.sizes.copy()
        sizes[wide] += counts
        starts = offsets(sizes)
    return Energy(
        size=len(nodes) + len(steps),
        slack=len(steps),
        starts=starts,
        spins=spins,
        coefficients=terms,
        constants=-intervals.low,
        square=widths == 0,
        weights=weights,
        levels=intervals.levels,
        scales=charges.scales,
        floor=charges.floor,
        span=charges.span,
    )


def _decoding(circuit: Circuit, waivers: Waivers, nodes: Ints, spin_atoms: Ints) -> Decoding:
    layers = list(circuit.layers)
    # Any node that is left is one that no atom depends on.
    image = np.full(max(2 * circuit.size, int(nodes.max(initial=0)) + 1), FALSE)
    image[0], image[nodes] = 0, 2 * np.arange(1, len(nodes) + 1)
    if len(waivers.literals):
        failures = len(image) + np.arange(len(waivers.clauses))
        image = np.concatenate([image, failures])
        paid = Sums.gather(len(waivers.literals), waivers.owners, 2 * failures)
        paid = paid.negated((waivers.literals & 1) == 1)
        layers[:0] = [(failures, waivers.clauses.negated()), (waivers.literals >> 1, paid)]
    outputs = np.concatenate([NONE, *(outputs for outputs, _ in layers)])
    image[outputs] = 2 * (1 + len(nodes) + np.arange(len(outputs)))
    gates = Sums.join([gates for _, gates in layers])
    return Decoding(
        spins=len(nodes),
        starts=gates.starts,
        literals=image[gates.literals >> 1] ^ (gates.literals & 1),
        weights=gates.weights,
        bounds=gates.bounds,
        layers=offsets(np.array([len(outputs) for outputs, _ in layers], np.int64)),
        atoms=image[circuit.atoms >> 1] ^ (circuit.atoms & 1),
        spin_atoms=spin_atoms,
    )
