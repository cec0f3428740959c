"""Exact ground states, from the Ising coefficients alone."""

from __future__ import annotations

import time
from dataclasses import dataclass

import numpy as np

from qdl.arrays import Floats, Ints, Spins
from qdl.choices import TIME_LIMIT
from qdl.encode.ising import Ising
from qdl.ground.components import dependency_graph, weak_components

_ENUMERATED = 16
_TREE_WIDTH = 20
_TREE_TABLES = 2**30  # a bound on the entries in all of a decomposition's tables
_TREE_SPINS = 20_000


@dataclass(frozen=True, eq=False)
class GroundState:
    """The lowest state found. It is `proved` a ground state unless time ran out."""

    spins: Spins
    proved: bool


def ground_state(ising: Ising, time_limit: float = TIME_LIMIT) -> GroundState:
    """Solve each connected part by enumeration, tree decomposition or integer programming."""
    deadline = time.monotonic() + time_limit
    spins = np.where(ising.fields < 0, 1, -1).astype(np.int8)  # right for uncoupled spins
    proved = True
    for members, part in _connected_parts(ising):
        if part.size <= _ENUMERATED:
            found = by_enumeration(part)
        elif (seconds := deadline - time.monotonic()) <= 0:
            return GroundState(spins, proved=False)
        else:
            found = by_tree_decomposition(part) or by_integer_programming(part, seconds)
        spins[members] = found.spins
        proved &= found.proved
    return GroundState(spins, proved)


def _connected_parts(ising: Ising) -> list[tuple[Ints, Ising]]:
    if not len(ising.couplings):
        return []
    label = weak_components(dependency_graph(ising.size, ising.lower, ising.upper))

    def grouped(labels: Ints) -> list[Ints]:
        ends = np.cumsum(np.bincount(labels, minlength=label.max() + 1))
        return np.split(np.argsort(labels, kind="stable"), ends[:-1])

    parts = []
    for members, pairs in zip(grouped(label), grouped(label[ising.lower]), strict=True):
        if len(pairs):
            lower, upper = (np.searchsorted(members, e[pairs]) for e in (ising.lower, ising.upper))
            part = Ising(ising.fields[members], lower, upper, ising.couplings[pairs])
            parts.append((members, part))
    return parts


def all_energies(ising: Ising) -> Floats:
    """The energy of every state; bit `i` of the index is spin `i`."""
    couplings = np.zeros((ising.size, ising.size))
    couplings[ising.upper, ising.lower] = ising.couplings
    energies = np.array([ising.offset])
    for spin in range(ising.size):
        field = ising.fields[spin : spin + 1]  # what this spin feels in each state of those before
        for coupling in couplings[spin, :spin]:
            field = np.concatenate([field - coupling, field + coupling])
        energies = np.concatenate([energies - field, energies + field])
    return energies


def by_enumeration(ising: Ising) -> GroundState:
    bits = int(all_energies(ising).argmin()) >> np.arange(ising.size) & 1
    return GroundState((2 * bits - 1).astype(np.int8), proved=True)


def by_tree_decomposition(ising: Ising) -> GroundState | None:
    """Dynamic programming along an elimination order; `None` if the model is too wide."""
    from dwave.samplers import TreeDecompositionSolver
    from dwave.samplers.tree.utilities import min_fill_heuristic

    if ising.size > _TREE_SPINS or len(ising.couplings) > _TREE_WIDTH * ising.size:
        return None
    bqm = ising.to_bqm()
    width, order = min_fill_heuristic(bqm)
    if width > _TREE_WIDTH or ising.size * 2**width > _TREE_TABLES:
        return None
    sample = TreeDecompositionSolver().sample(bqm, elimination_order=order).first.sample
    return GroundState(np.array([sample[spin] for spin in range(ising.size)], np.int8), proved=True)


def by_integer_programming(ising: Ising, seconds: float) -> GroundState:
    """HiGHS on the standard linearisation: a bit for each spin, and one for each product."""
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import csr_array, eye_array, hstack, vstack

    size, pairs = ising.size, len(ising.couplings)
    linear, _ = ising.qubo_linear()
    lower, upper = (
        csr_array((np.ones(pairs), (np.arange(pairs), end)), shape=(pairs, size))
        for end in (ising.lower, ising.upper)
    )
    product = eye_array(pairs, format="csr")
    # A product that costs is held up by x + y - p <= 1, one that pays is held down by p <= x, y.
    costs, pays = np.flatnonzero(ising.couplings > 0), np.flatnonzero(ising.couplings < 0)
    rows = [hstack([lower + upper, -product], format="csr")[costs]]
    rows += [hstack([-end, product], format="csr")[pays] for end in (lower, upper)]
    bounds = np.concatenate([np.ones(len(costs)), np.zeros(2 * len(pays))])
    solution = milp(
        4 * np.concatenate([linear, 4 * ising.couplings]),  # whole numbers
        integrality=np.ones(size + pairs),
        bounds=Bounds(0, 1),
        constraints=LinearConstraint(vstack(rows), ub=bounds),
        options={"time_limit": seconds, "mip_rel_gap": 0},
    )
    if solution.x is None:
        return GroundState(np.full(size, -1, np.int8), proved=False)
    spins = np.where(solution.x[:size] > 0.5, 1, -1).astype(np.int8)
    # HiGHS works to a tolerance, so its bound must meet the exact energy of its rounded answer.
    rise = np.diff(ising.energies(np.stack([np.full(size, -1, np.int8), spins])))[0]
    return GroundState(spins, solution.status == 0 and bool(4 * rise - solution.mip_dual_bound < 1))
