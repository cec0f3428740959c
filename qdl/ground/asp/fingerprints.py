"""A 64-bit fingerprint of each atom and body, which two groundings of one text agree on.

A named atom goes by its name, and an auxiliary one by what defines it. Conjunctions add up, with
truth as 0, so it makes no difference which facts the grounder left in, or where it named a part.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qdl.arrays import Bools, Ints
from qdl.ground.asp.parts import ProgramParts
from qdl.ground.asp.rules import Bodies

Prints = NDArray[np.uint64]

_TRUE, _FALSE, _NOT, _OR, _SUM = map(np.uint64, range(5))
ALWAYS = _TRUE
"""The fingerprint of a body that facts alone satisfy."""
DEEPEST_AUXILIARY = 12
"""The grounder nests fewer auxiliary atoms, but those of a shifted disjunction form a cycle."""


def mix(*columns: Prints | Ints | Bools | np.uint64) -> Prints:
    """One fingerprint for each row of some columns, by SplitMix64."""
    state = np.zeros(1, np.uint64)
    for column in columns:
        state = state + np.asarray(column).astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
        state = (state ^ state >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
        state = (state ^ state >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
        state ^= state >> np.uint64(31)
    return state


@dataclass(frozen=True, eq=False)
class Fingerprints:
    atoms: Prints

    @classmethod
    def of(cls, program: ProgramParts, named: Bools, true: Bools) -> Fingerprints:
        """The atoms in `named` go by their names, and those in `true` count as facts."""
        atoms = np.where(true, _TRUE, _FALSE)
        atoms[named] = mix(np.array(list(map(hash, program.spell_all(named))), np.int64))
        defining = np.flatnonzero(np.append(~named & ~true, False)[program.rules.heads])
        heads = program.rules.heads[defining]
        bodies = program.bodies.take(program.rules.bodies[defining])
        for _ in range(DEEPEST_AUXILIARY):
            before = atoms.copy()
            atoms[heads] = _disjoin(heads, cls(before).bodies(bodies), program.size)[heads]
            if np.array_equal(atoms, before):
                break
        return cls(atoms)

    def literals(self, atoms: Ints, negated: Bools) -> Prints:
        plain = self.atoms[atoms]
        settled = plain <= _FALSE
        return np.where(negated, np.where(settled, _FALSE - plain, mix(_NOT, plain)), plain)

    def bodies(self, bodies: Bodies) -> Prints:
        literals, owners = self.literals(bodies.atoms, bodies.negated), bodies.owners
        false = literals == _FALSE
        first = _distinct(owners, literals)
        conjunctions = _totals(owners[first], literals[first], len(bodies))
        conjunctions[owners[false]] = _FALSE
        # A true literal lowers the bound of a sum by its weight.
        units = np.select([literals == _TRUE, false], [np.uint64(1), np.uint64(0)], literals)
        sums = _totals(owners, units * bodies.weights.astype(np.uint64), len(bodies))
        sums = mix(_SUM, sums - bodies.bounds.astype(np.uint64))
        return np.where(bodies.conjunctive, conjunctions, sums)


def _disjoin(heads: Ints, bodies: Prints, size: int) -> Prints:
    kept = _distinct(heads, bodies)
    kept = kept[bodies[kept] != _FALSE]
    heads, bodies = heads[kept], bodies[kept]
    atoms = np.full(size, _FALSE)
    atoms[heads] = bodies
    several = np.bincount(heads, minlength=size) > 1
    atoms[several] = mix(_OR, _totals(heads, mix(bodies), size)[several])
    atoms[heads[bodies == _TRUE]] = _TRUE
    return atoms


def _distinct(owners: Ints, prints: Prints) -> Ints:
    return np.unique(mix(owners, prints), return_index=True)[1]


def _totals(owners: Ints, prints: Prints, count: int) -> Prints:
    totals = np.zeros(count, np.uint64)
    np.add.at(totals, owners, prints)
    return totals
