"""Clauses that forbid values of two sums are one row, if the allowed values lie between two lines.

So `:- load(a,K), load(b,L), K > L + 2.` bounds the difference of the sums.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from math import gcd

import numpy as np

from qdl.arrays import Bools, Ints
from qdl.model.circuit import Circuit
from qdl.model.edits import replace_rows
from qdl.model.integers import Integers
from qdl.model.literals import negate
from qdl.model.proof.lemmas import by_values, prove_order
from qdl.model.proof.log import Log
from qdl.model.proof.steps import Premises
from qdl.model.sums import Sums
from qdl.presolve.boxes import WIDEST, Boxes, gathered

_FEWEST = 6
"""Fewer clauses than this stay as they are."""
_EFFORT = 20_000_000
"""How many cells may be looked at in vain, in all."""
_SLOPES = [
    (a, sign * b)
    for a, b in sorted(product(range(1, 6), repeat=2), key=sum)
    for sign in (-1, 1)
    if gcd(a, b) == 1
]


def inequalities(circuit: Circuit) -> Circuit | None:
    integers = circuit.integers
    if len(integers) < 2 or not (found := list(_find(circuit, integers))):
        return None
    if log := circuit.log:
        for pair, clauses, rows in found:
            _log_reasons(log, integers, pair, circuit.required.rows.take(clauses), rows.normal())
    _, dropped, sides = zip(*found, strict=True)
    origins = circuit.required.origins[[clauses[0] for clauses in dropped]].repeat(2)
    return replace_rows(circuit, np.concatenate(dropped), Sums.join(sides), origins)


def _log_reasons(log: Log, integers: Integers, pair: Ints, clauses: Sums, rows: Sums) -> None:
    """The rows hold value by value. A clause follows from one of them and its literals' gates."""
    prove_order(log.backward, integers, pair)
    for side in np.arange(len(rows))[:, np.newaxis]:
        by_values(log.backward, rows.take(side), integers, pair)
    cited = [np.full(len(clauses), fact) for fact in log.claim(rows)]
    log.forward.prove(clauses, Premises.each(*cited, times=0), local=True)


def _find(circuit: Circuit, integers: Integers) -> Iterator[tuple[Ints, Ints, Sums]]:
    """Each pair of integers with such clauses, those clauses, and the two rows that they are."""
    rows, effort = circuit.required.rows, _EFFORT
    clauses = np.flatnonzero(rows.is_clause & (rows.sizes <= WIDEST))
    boxes = Boxes.of(integers, rows.take(clauses).negated())
    for own in gathered(boxes.keys, np.flatnonzero(boxes.found), _FEWEST):
        pair = boxes.pairs[:, own[0]]
        shape = integers.counts[pair] + 1
        if shape.prod() > effort:
            continue
        (one, ones), (other, others) = (_cells(integers, integer) for integer in pair.tolist())
        forbidden = _covered(shape, boxes.low[:, own], boxes.high[:, own])[np.ix_(one, other)]
        for a, b in _SLOPES:
            if effort > 0 and (limits := _limits(a * ones, b * others, forbidden)) is not None:
                yield pair, clauses[own], _between(integers.sums.take(pair), a, b, *limits)
                break
            effort -= forbidden.size


def _cells(integers: Integers, integer: int) -> tuple[Ints, Ints]:
    """The cells that the sum can reach, and its least and most in each: (2, cells)."""
    thresholds = integers.thresholds[integers.starts[integer] : integers.starts[integer + 1]]
    if (values := integers.values(integer)) is None:
        values = np.unique(np.append(thresholds[:-1], thresholds[1:] - 1))
        values = values[(values >= thresholds[0]) & (values < thresholds[-1])]
    places = np.searchsorted(values, thresholds)
    cells = np.flatnonzero(np.diff(places) > 0)
    return cells, values[np.stack([places[cells], places[cells + 1] - 1])]


def _covered(shape: Ints, low: Ints, high: Ints) -> Bools:
    corners = np.zeros(shape + 1, np.int64)
    for down, across, sign in (low, low, 1), (low, high, -1), (high, low, -1), (high, high, 1):
        np.add.at(corners, (down[0], across[1]), sign)
    return np.asarray(corners.cumsum(axis=0).cumsum(axis=1) > 0)


def _limits(ones: Ints, others: Ints, forbidden: Bools) -> tuple[int, int] | None:
    """The range of the total over the allowed cells, if no forbidden cell reaches into it."""
    if forbidden.all():
        return None
    least = np.add.outer(ones.min(axis=0), others.min(axis=0))
    most = np.add.outer(ones.max(axis=0), others.max(axis=0))
    low, high = int(least[~forbidden].min()), int(most[~forbidden].max())
    if (forbidden & (most >= low) & (least <= high)).any():
        return None
    # A side that forbids nothing does not bind.
    below, above = (forbidden & (most < low)).any(), (forbidden & (least > high)).any()
    return low if below else -(2**61), high if above else 2**61


def _between(sums: Sums, a: int, b: int, low: int, high: int) -> Sums:
    """The two rows of `low <= a * sums[0] + b * sums[1] <= high`."""
    factors = np.array([a, b])[sums.owners]
    weights, shift = sums.weights * np.abs(factors), max(-b, 0) * int(sums.totals[1])
    bounds = np.clip([low + shift, high + shift + 1], 0, weights.sum() + 1)
    total = Sums(sums.starts[::2], negate(sums.literals, factors < 0), weights, bounds[:1])
    return Sums.join([total, replace(total, bounds=bounds[1:]).negated()])
