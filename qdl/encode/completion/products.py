"""Costs on products of three or more choices, reduced to pairs with few ancillas.

A pair that many products share gets one gate, which stands for it in all of them (Rosenberg). A
product of three that is left needs one spin and no constraint (Ishikawa): `abc` is the least of
`ab + ac + bc + y (1 - a - b - c)` over the bit `y`.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from qdl.arrays import NONE, Ints, marks, ones, run_starts
from qdl.encode.completion.demands import HARD, Demands
from qdl.encode.completion.network import OneWayNetwork
from qdl.encode.completion.objective import Charges
from qdl.model.costs import Costs
from qdl.model.exclusions import pair_keys
from qdl.model.literals import TRUE, negate, node_of
from qdl.model.sums import Sums

_LONGEST = 5
"""A longer product takes no fewer spins for being one literal shorter."""
_SHARED = 4
"""A pair gets a gate if this many products have it. Its constraint anneals worse than none."""


@dataclass(frozen=True, eq=False)
class Products:
    """The new nodes, and what the soft clauses on them overstate the costs by."""

    gates: Sequence[tuple[Ints, Sums]]
    """Literals with their gates, layer by layer."""
    rebates: Costs
    """Terms that are always paid, all of them negative, each with its source as its origin."""

    def rebated(self, charges: Charges) -> Charges:
        """The floor falls by the rebates, and so the span above it grows."""
        terms = zip(self.rebates.levels.tolist(), self.rebates.weights.tolist(), strict=True)
        total = sum(charges.scales[level] * weight for level, weight in terms)
        return replace(charges, floor=charges.floor + total, span=charges.span - total)


NO_PRODUCTS = Products((), Costs(NONE, NONE, NONE, NONE, NONE, NONE))


def reduce_products(
    network: OneWayNetwork, demands: Demands, choices: int
) -> tuple[OneWayNetwork, Demands, Products]:
    """With soft clauses on pairs in place of those on ANDs of choices that nothing else needs."""
    found, factors = _products(network, demands, choices)
    if not len(found):
        return network, demands, NO_PRODUCTS
    prices, lengths, gates = demands.take(found), factors.sizes, []

    def conjoin(rows: Sums, sources: Ints) -> Ints:
        nonlocal network
        network, literals = network.with_gates(rows.conjoined(), sources)
        gates.append((literals, rows.conjoined()))
        return literals

    while len((shared := _shared_pairs(factors))[0]):
        first, second, which = shared
        leaders = np.unique(which, return_index=True)[1]
        pairs = Sums.clauses(factors.literals[first[leaders]], factors.literals[second[leaders]])
        literals = conjoin(pairs, prices.sources[factors.owners[first[leaders]]])
        factors = _merged(factors, first, second, literals[which])

    # What sharing has shortened reads a gate, which should only be wanted false.
    untouched = factors.sizes == lengths
    first = factors.starts[:-1][~untouched & (factors.sizes == 3)]
    pairs = Sums.clauses(factors.literals[first], factors.literals[first + 1])
    factors = _merged(
        factors, first, first + 1, conjoin(pairs, prices.sources[factors.owners[first]])
    )
    short, long = factors.sizes == 2, ~untouched & (factors.sizes > 2)
    whole = conjoin(factors.where(long), prices.sources[long])
    added = [_charging(prices.where(short), factors.where(short))]
    added.append(_charging(prices.where(long), Sums.clauses(whole)))

    cubic = untouched & (factors.sizes == 3)
    triples, prices = factors.where(cubic), prices.where(cubic)
    network, bits = network.with_bits(len(triples))
    gates.append((bits, replace(triples, bounds=2 * ones(len(triples)))))
    # As positive terms, that is `ab + ac + bc + y(1-a) + y(1-b) + y(1-c) + 2(1-y) - 2`.
    a, b, c = triples.literals.reshape(-1, 3).T
    for pair in (a, b), (a, c), (b, c), (bits, negate(a)), (bits, negate(b)), (bits, negate(c)):
        added.append(_charging(prices, Sums.clauses(*pair)))
    added.append(_charging(replace(prices, costs=2 * prices.costs), Sums.clauses(negate(bits))))
    always = np.full(len(prices), TRUE)
    rebates = Costs(always, always, -2 * prices.costs, prices.levels, prices.sources, NONE)
    kept = demands.where(~marks(len(demands), found[~untouched | cubic]))
    return network, Demands.join([kept, *added]), Products(gates, rebates)


def _products(network: OneWayNetwork, demands: Demands, choices: int) -> tuple[Ints, Sums]:
    """The demands that price such an AND, and its factors."""
    rows = demands.rows
    units = np.flatnonzero((demands.levels != HARD) & (rows.sizes == 1))
    paid = negate(rows.literals[rows.starts[units]])
    units, paid = units[network.conjunctive[paid]], paid[network.conjunctive[paid]]
    factors = network.definitions(paid)
    fits = (factors.sizes >= 3) & (factors.sizes <= _LONGEST)
    fits &= factors.count(node_of(factors.literals) > choices) == 0
    if fits.any():
        wanted = network.wanted(rows.where(~marks(len(rows), units[fits])).literals)
        fits &= (
            ~wanted[paid] & ~wanted[negate(paid)] & (np.bincount(node_of(paid))[node_of(paid)] == 1)
        )
    factors = factors.where(fits)
    return units[fits], Sums.lists(factors.starts, factors.literals)


def _shared_pairs(factors: Sums) -> tuple[Ints, Ints, Ints]:
    """The two entries of each product's commonest pair, where enough products choose the same.

    Also returns a number for each pair.
    """
    one, other = factors.pairs()
    long = factors.sizes[factors.owners[one]] > 2
    one, other = one[long], other[long]
    keys = pair_keys(factors.literals[one], factors.literals[other])
    _, which, counts = np.unique(keys, return_inverse=True, return_counts=True)
    best = np.lexsort((which, -counts[which], factors.owners[one]))
    best = best[run_starts(factors.owners[one[best]])]
    best = best[np.bincount(which[best])[which[best]] >= _SHARED]
    return one[best], other[best], np.unique(which[best], return_inverse=True)[1]


def _merged(factors: Sums, first: Ints, second: Ints, literals: Ints) -> Sums:
    """With each of these literals in place of two entries."""
    merged = factors.literals.copy()
    merged[first] = literals
    return replace(factors, literals=merged).keeping(~marks(len(merged), second))


def _charging(prices: Demands, factors: Sums) -> Demands:
    """The soft clauses that charge these prices for these products."""
    return replace(prices, rows=Sums.lists(factors.starts, negate(factors.literals)))
