"""A model's landscape in the program's terms: what each local minimum holds, and what it costs."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qdl.arrays import Bools, Floats
from qdl.choices import MAX_ENUMERATED, MINIMA
from qdl.encode.model import Model
from qdl.errors import LimitError
from qdl.ground.asp.program import StableProgram
from qdl.ground.asp.support import founding_rules
from qdl.ground.horn import HornProgram
from qdl.ground.program import GroundProgram
from qdl.study.landscape import cube
from qdl.study.landscape.elimination import atom_energies, with_ancillas
from qdl.study.landscape.walk import Step, walk

_TRAPS_EXAMINED = 50


@dataclass(frozen=True, kw_only=True)
class Minimum:
    """An assignment of the atom spins that no single flip lowers."""

    energy: float
    above: float
    """How far it lies above the ground energy."""
    exit: float | None
    """The least rise from dropping one unfounded atom; `None` if no spin stands for one."""
    barrier: float
    """The least climb on any way, flip by flip, to a ground state."""
    atoms: list[str]
    """The atoms of its true spins."""
    accepted: bool
    cost: list[int]
    violations: int
    unfounded: list[str]
    reason: str
    """Why the checker rejects it."""


@dataclass(frozen=True, kw_only=True)
class Landscape:
    assignments: int
    ground_energy: float
    ground_states: int
    local_minima: int
    """How many there are, ground states included."""
    minima: list[Minimum]
    """The lowest of them."""
    trap: Minimum | None
    """The local minimum at which the walk ends, unless it ends at a ground state."""
    walk: list[Step]


def survey(model: Model, listed: int = MINIMA, max_enumerated: int = MAX_ENUMERATED) -> Landscape:
    """Enumerate every assignment of the atom spins, and describe the `listed` lowest minima."""
    atoms = len(model.spin_atoms)
    if atoms > max_enumerated:
        compact = ", --encoding compact" if model.encoding == "reference" else ""
        raise LimitError(
            f"the model has {atoms:,} atom spins, and a landscape enumerates at most "
            f"{max_enumerated}; use a smaller instance{compact}, or raise --max-enumerated, "
            "where each spin doubles the time and the memory"
        )
    energies = atom_energies(model.ising, atoms, max_enumerated)
    states = cube.local_minima(energies)
    ground_states = int(np.count_nonzero(energies[states] == energies[states[0]]))
    heights = cube.pass_heights(energies)

    def describe(state: int) -> Minimum:
        return _describe(model, energies, state, energies[states[0]], heights[state])

    # A minimum with no barrier is a shelf on the way down, and traps nothing.
    deep = states[ground_states:]
    deep = deep[heights[deep] > energies[deep]][:_TRAPS_EXAMINED]
    traps = {state: describe(state) for state in deep.tolist()}
    end = min(traps, key=lambda state: not _closed_but_unfounded(traps[state]), default=states[0])
    return Landscape(
        assignments=len(energies),
        ground_energy=float(energies[states[0]]),
        ground_states=ground_states,
        local_minima=len(states),
        minima=[traps.get(state) or describe(state) for state in states[:listed].tolist()],
        trap=traps.get(end),
        walk=walk(model, energies, cube.escape(energies, int(end), heights[end])[::-1]),
    )


def _closed_but_unfounded(minimum: Minimum) -> bool:
    return bool(minimum.unfounded) and not minimum.violations


def _describe(model: Model, energies: Floats, state: int, ground: float, height: float) -> Minimum:
    flips = cube.flips(energies)
    up = state & flips != 0
    spins = with_ancillas(model.ising, np.where(up, 1, -1).astype(np.int8))
    true = model.truth(spins[np.newaxis])[0]
    verdict = model.ground.check(true)
    energy = energies[state]
    unfounded = np.flatnonzero(_unfounded(model.ground, true)).tolist()
    drops = flips[np.isin(model.spin_atoms, unfounded)]
    return Minimum(
        energy=float(energy),
        above=float(energy - ground),
        exit=float(energies[state ^ drops].min() - energy) if len(drops) else None,
        barrier=float(height - energy),
        atoms=[model.label(spin) for spin in np.flatnonzero(up).tolist()],
        accepted=verdict.accepted,
        cost=list(verdict.cost),
        violations=model.ground.violations(true),
        unfounded=[model.ground.spell(atom) for atom in unfounded],
        reason=verdict.reason,
    )


def _unfounded(ground: GroundProgram, true: Bools) -> Bools:
    if isinstance(ground, HornProgram):
        return ground.clauses.unfounded(true)
    assert isinstance(ground, StableProgram)
    # With every atom in one component, an atom that rests on an unfounded one is unfounded too.
    founders, _ = founding_rules(ground, true, np.zeros(ground.atom_count, np.int64))
    unfounded: Bools = true & (founders < 0)
    return unfounded & ground.named if (unfounded & ground.named).any() else unfounded
