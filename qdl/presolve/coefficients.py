"""Weights are cut down to what a row needs, or to ones if only their number matters."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qdl.arrays import offsets, ones
from qdl.model.circuit import Circuit
from qdl.model.sums import Sums
from qdl.presolve.reweighing import reweigh


def coefficients(circuit: Circuit) -> Circuit | None:
    return reweigh(circuit, lambda rows: _counted(_saturated(rows)))


def _saturated(rows: Sums) -> Sums:
    """No literal needs more weight than meets the bound alone, or than breaks it alone."""
    for _ in range(2):
        weights = np.minimum(rows.weights, rows.bounds[rows.owners])
        rows = replace(rows, weights=weights).negated()
    return rows


def _counted(rows: Sums) -> Sums:
    """Ones for the rows in which any k literals suffice, and no fewer do."""
    running = offsets(rows.weights[np.lexsort((rows.weights, rows.owners))])
    firsts, ends = rows.starts[:-1], rows.starts[1:]
    enough = np.searchsorted(running, running[firsts] + rows.bounds) - firsts
    counts = running[ends] - running[ends - enough + 1] < rows.bounds
    weights = np.where(counts[rows.owners], ones(len(rows.weights)), rows.weights)
    return replace(rows, weights=weights, bounds=np.where(counts, enough, rows.bounds))
