"""Gate weights that provably make the least model the ground state."""

from __future__ import annotations

import numpy as np

from qdl.arrays import Floats, Ints
from qdl.ground.clauses import Clauses
from qdl.ground.components import dependency_graph, strong_components, weak_components


def reference_weights(clauses: Clauses) -> Floats:
    """The paper's `W = atoms + 1` on every gate."""
    return np.full(len(clauses), clauses.atom_count + 1.0)


def compact_weights(clauses: Clauses) -> Floats:
    """About twice the `least_weights`: one more bit of precision, for a landscape that slopes.

    At the least weights a violation costs just what it saves, so nothing moves it along a chain of
    rules. At these it costs 2 for each atom that it keeps false, and slides off the chain's end.
    """
    return ((reach_bounds(clauses)[clauses.head] + 1) // 2).astype(np.float64)


def least_weights(clauses: Clauses) -> Floats:
    """The least whole weights whose gap, `4 * weight`, exceeds the bound on the head's reach.

    Closing an assignment under the clauses adds only atoms that depend on the head of a violated
    gate. That costs less than those gates do, so no ground state violates a gate.
    """
    return (reach_bounds(clauses)[clauses.head] // 4 + 1).astype(np.float64)


def reach_bounds(clauses: Clauses) -> Ints:
    """For each atom, a bound on how many atoms depend on it, itself included.

    A strong component's bound is its size plus the bounds of the distinct components that it feeds,
    or the size of its weak component if that is less. Which atoms are true plays no part.
    """
    from scipy.sparse.linalg import spsolve_triangular

    if not clauses.atom_count:
        return np.zeros(0, np.int64)
    graph = dependency_graph(clauses.atom_count, *clauses.dependencies())
    component, feeds = strong_components(graph)
    sizes = np.bincount(component).astype(np.float64)
    # (I - feeds) bounds = sizes. Sums too large for a double to hold exactly are capped below.
    bounds = spsolve_triangular(-feeds.astype(np.float64), sizes, lower=False, unit_diagonal=True)
    island = weak_components(graph)
    capped: Ints = np.fmin(bounds[component], np.bincount(island)[island]).astype(np.int64)
    return capped
