"""The energy of every assignment of the atom spins, with the ancillas minimised out."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from qdl.arrays import Floats, Spins
from qdl.encode.ising import Ising
from qdl.errors import LimitError
from qdl.search.samplers.ground_states import ground_state

_SIGNS = np.array([-1.0, 1.0])


@dataclass(frozen=True, eq=False)
class _Table:
    """Part of the energy, with an axis for each of `spins`, which descend. Index 1 is true."""

    spins: tuple[int, ...]
    energies: Floats

    def over(self, spins: tuple[int, ...]) -> Floats:
        return self.energies.reshape([2 if spin in self.spins else 1 for spin in spins])


def atom_energies(ising: Ising, atoms: int, max_spins: int) -> Floats:
    """Bit `i` of the index is spin `i`. No table along the way spans more than `max_spins`."""
    order = _elimination_order(ising, atoms, max_spins)
    turn = {ancilla: place for place, ancilla in enumerate(order)}
    # A table waits for the first of its ancillas to be eliminated; the last bucket has none left.
    buckets: list[list[_Table]] = [[] for _ in range(len(order) + 1)]

    def file(table: _Table) -> None:
        turns = (turn[spin] for spin in table.spins if spin >= atoms)
        buckets[min(turns, default=-1)].append(table)

    file(_Table((), np.array(ising.offset)))
    for spin, field in enumerate(ising.fields):
        file(_Table((spin,), field * _SIGNS))
    for lower, upper, coupling in ising.coupler_rows():
        file(_Table((upper, lower), coupling * np.outer(_SIGNS, _SIGNS)))
    for ancilla, bucket in zip(order, buckets, strict=False):
        total = _sum(bucket)
        bucket.clear()
        others = tuple(spin for spin in total.spins if spin != ancilla)
        file(_Table(others, total.energies.min(axis=total.spins.index(ancilla))))
    return _sum(buckets[-1]).energies.ravel()


def with_ancillas(ising: Ising, atom_spins: Spins) -> Spins:
    """The lowest state of the whole model among those that start with these spins."""
    atoms = len(atom_spins)
    crossing = (ising.lower < atoms) & (ising.upper >= atoms)
    pulls = ising.couplings[crossing] * atom_spins[ising.lower[crossing]]
    fields = ising.fields + np.bincount(ising.upper[crossing], pulls, ising.size)
    free = ising.lower >= atoms
    ends = ising.lower[free] - atoms, ising.upper[free] - atoms
    rest = ground_state(Ising(fields[atoms:], *ends, ising.couplings[free]))
    return np.concatenate([atom_spins, rest.spins])


def _sum(tables: Iterable[_Table]) -> _Table:
    """Low spins come first, so that most additions meet a total that is still small."""
    total = _Table((), np.array(0.0))
    for table in sorted(tables, key=lambda table: table.spins):
        spins = tuple(sorted({*total.spins, *table.spins}, reverse=True))
        total = _Table(spins, total.over(spins) + table.over(spins))
    return total


def _elimination_order(ising: Ising, atoms: int, max_spins: int) -> list[int]:
    """The ancillas, each in turn the one with the fewest neighbours."""
    neighbours: dict[int, set[int]] = {spin: set() for spin in range(atoms, ising.size)}
    for lower, upper, _ in ising.coupler_rows():
        for spin, other in ((lower, upper), (upper, lower)):
            if spin >= atoms:
                neighbours[spin].add(other)
    order = []
    while neighbours:
        ancilla = min(neighbours, key=lambda spin: len(neighbours[spin]))
        around = neighbours.pop(ancilla)
        if len(around) >= max_spins:
            raise LimitError(
                f"minimising the {ising.size - atoms:,} ancillas out needs a table over "
                f"{len(around) + 1} spins or more, and the limit is {max_spins}; "
                "use a smaller instance, or raise --max-enumerated"
            )
        for other in around & neighbours.keys():
            neighbours[other] = (neighbours[other] | around) - {other, ancilla}
        order.append(ancilla)
    return order
