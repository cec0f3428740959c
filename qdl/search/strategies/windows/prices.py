"""The costs of all priorities as one quadratic function of the bits."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from qdl.arrays import Floats, Ints
from qdl.model.costs import Costs
from qdl.search.strategies.windows.bits import Bits

_PRIORITY = 4.0
"""The least cost at a level is worth this many of the largest at the next."""


class Prices(NamedTuple):
    """Each pair of bits is listed from both ends."""

    linear: Floats
    starts: Ints
    partners: Ints
    quadratic: Floats
    priced: Ints
    """The bits that have a cost."""


def level_scales(costs: Costs) -> tuple[Floats, Floats]:
    """What a unit is worth at each level, and a usual cost at each that has any; the first is 1."""
    scales, usual, below = np.zeros(len(costs.constants)), [], 0.0
    for level in np.unique(costs.levels[costs.weights != 0])[::-1]:
        weights = np.abs(costs.weights[(costs.levels == level) & (costs.weights != 0)])
        scales[level] = min(_PRIORITY * below, 1e100) / weights.min() if below else 1
        below = scales[level] * weights.max()
        usual.append(scales[level] * weights.mean())
    if not usual:
        return scales, np.ones(1)
    return scales / usual[-1], np.array(usual[::-1]) / usual[-1]


def prices_of(bits: Bits, scales: Floats) -> Prices:
    """The costs, with a unit at each level worth its scale."""
    costs, size = bits.model.costs, bits.model.size
    weights = costs.weights * scales[costs.levels]

    def affine(literals: Ints) -> csr_array:
        """Each literal as a sum over the nodes, of which the first is 1."""
        literals, terms = bits.image[literals], np.arange(len(literals))
        entries = np.r_[1.0 - 2 * (literals & 1), literals & 1]
        places = np.r_[terms, terms], np.r_[literals >> 1, 0 * terms]
        return csr_array((entries, places), (len(terms), size))

    products = affine(costs.first).T @ affine(costs.second).multiply(weights[:, np.newaxis])
    both = (products + products.T).tocoo()
    first, second, values = both.row, both.col, both.data
    single = (first > 0) & ((second == 0) | (second == first))
    linear = np.bincount(first[single], (values / (1 + (first == second)))[single], size)
    paired = (first > 0) & (second > 0) & ~single & (values != 0)
    pairs = csr_array((values[paired], (first[paired], second[paired])), (size, size))
    starts, partners = pairs.indptr.astype(np.int64), pairs.indices.astype(np.int64)
    priced = np.flatnonzero((linear != 0) | (np.diff(starts) > 0))
    return Prices(linear.astype(np.float64), starts, partners, pairs.data, priced)
