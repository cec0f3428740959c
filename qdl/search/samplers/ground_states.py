"""Exact ground states, from the Ising coefficients or from the penalties that they add up."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from qdl.arrays import Floats, Ints, Spins
from qdl.choices import TIME_LIMIT
from qdl.encode.elimination import eliminate
from qdl.encode.ising import Ising
from qdl.executors.child import Child
from qdl.executors.clock import Clock
from qdl.ground.components import dependency_graph, weak_components
from qdl.search.result import FoundBy

if TYPE_CHECKING:
    from qdl.encode.completion.energy import Energy

_ENUMERATED, _FEW_PARTS = 16, 1_000
_OVERTIME = 0.4  # seconds in which a solver that has run out of time may still hand in its best
_EASY_WIDTH, _TREE_WIDTH, _HOPELESS_WIDTH = 12, 20, 28
_TREE_TABLES = 2**30  # a bound on the entries in all of a decomposition's tables
_TREE_SPINS = 20_000
# HiGHS takes a bit within 1e-6 of an integer for that integer, so rows must stay well below 1e6.
_SAFE_ROW = 1e5
_SAFE_SPAN = 1e9
_INFEASIBLE = 2


@dataclass(frozen=True, eq=False)
class GroundState:
    """The lowest state found. Unless time ran out, it is `proved` that no state is better.

    Among states that violate a constraint, none counts as better than another.
    """

    spins: Spins
    proved: bool
    solver: FoundBy = "enumeration"
    """`highs` if it solved any part. A tree decomposition enumerates, bag by bag."""


def ground_state(
    ising: Ising, time_limit: float = TIME_LIMIT, penalties: Energy | None = None
) -> GroundState:
    """Solve each connected part by enumeration, tree decomposition or integer programming.

    `penalties` is the same energy before its squares are multiplied out, if that is known.
    """
    deadline, parts = time.time() + time_limit, _connected_parts(ising)
    if len(parts) <= _FEW_PARTS and all(part.size <= _ENUMERATED for _, part in parts):
        return _by_parts(ising, parts, deadline, None)
    # Neither of the two solvers hears Ctrl-C, and HiGHS prints past `sys.stdout`.
    job = ising, parts, deadline, penalties
    with closing(Child[GroundState]("the exact solver", _for_parent, *job)) as child:
        states = list(child.reports(Clock(deadline + _OVERTIME)))
    return states[0] if states else GroundState(_along_fields(ising), proved=False)


def _for_parent(report: Callable[[GroundState], None], *job: Any) -> None:
    report(_by_parts(*job))


def _along_fields(ising: Ising) -> Spins:
    return np.where(ising.fields < 0, 1, -1).astype(np.int8)


def _by_parts(
    ising: Ising, parts: list[tuple[Ints, Ising]], deadline: float, penalties: Energy | None
) -> GroundState:
    spins, proved = _along_fields(ising), True  # right for uncoupled spins
    solver: FoundBy = "enumeration"
    for members, part in parts:
        if part.size <= _ENUMERATED:
            found = by_enumeration(part)
        elif (seconds := deadline - time.time()) <= 0:
            return GroundState(spins, False, solver)
        elif narrow := by_tree_decomposition(part):
            found = narrow
        elif penalties and (whole := by_linear_rows(penalties, seconds)):
            return replace(whole, solver="highs")
        else:
            found, solver = by_integer_programming(part, seconds), "highs"
        spins[members] = found.spins
        proved &= found.proved
    return GroundState(spins, proved, solver)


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
    width, order = 0, np.flatnonzero(ising.degrees() == 0).tolist()
    for spin, around in eliminate(ising.lower, ising.upper):
        order.append(spin)
        if (width := max(width, len(around))) > _HOPELESS_WIDTH:
            return None
    bqm = ising.to_bqm()
    # Least fill finds narrower orders, but takes minutes on a wide model and cannot be stopped.
    if width > _EASY_WIDTH:
        width, order = min((width, order), min_fill_heuristic(bqm))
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


def by_linear_rows(energy: Energy, seconds: float) -> GroundState | None:
    """HiGHS on the penalties' linear forms, whose relaxation is far tighter than their squares'.

    A ground state violates no constraint unless all states do, so those rows are simply imposed.
    A soft row is a clause, with a bit that excuses it. `None` if the numbers are too large.
    """
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import csr_array, hstack

    free = energy.size - energy.slack
    forms, soft = energy.forms[:, :free], np.flatnonzero(~energy.hard)
    if abs(forms).sum(axis=1).max(initial=0) > _SAFE_ROW or energy.span > _SAFE_SPAN:
        return None
    # A clause fails on one side only: below zero, if its form can get there, or else above.
    below = (forms.minimum(0).sum(axis=1) + energy.constants < 0)[soft]
    excuses = csr_array(
        (np.where(below, 1, -1), (soft, np.arange(len(soft)))), shape=(forms.shape[0], len(soft))
    )
    solution = milp(
        np.concatenate([np.zeros(free), energy.weights[soft]]),
        integrality=np.ones(free + len(soft)),
        bounds=Bounds(0, 1),
        constraints=LinearConstraint(
            hstack([forms, excuses]), -energy.constants, energy.room - energy.constants
        ),
        options={"time_limit": seconds, "mip_rel_gap": 0},
    )
    reads = np.full((1, energy.size), -1, np.int8)
    if solution.x is None:
        return GroundState(energy.with_best_slack(reads)[0], proved=solution.status == _INFEASIBLE)
    reads[0, :free] = np.where(solution.x[:free] > 0.5, 1, -1)
    paid = energy.weights[energy.excess(reads)[0] != 0].sum()
    proved = solution.status == 0 and bool(paid - solution.mip_dual_bound < 0.5)
    return GroundState(energy.with_best_slack(reads)[0], proved)
