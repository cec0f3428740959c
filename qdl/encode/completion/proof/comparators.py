"""What the rows of binary ranks add up to: a comparator's last carry compares two places."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qdl.arrays import Ints
from qdl.encode.completion.ranks import Comparators
from qdl.model.literals import mapped, negate
from qdl.model.proof.lemmas import gate_sides
from qdl.model.proof.log import Log
from qdl.model.proof.steps import Premises
from qdl.model.sums import Sums


def place_values(comparators: Comparators, image: Ints) -> Sums:
    """The place of each ranked node, as the sum of its digits."""
    digits = mapped(image, comparators.digits)
    count, width = digits.shape
    weights = np.tile(1 << np.arange(width), count)
    return Sums(width * np.arange(count + 1), digits.ravel(), weights, np.zeros(count, np.int64))


def exceeds(values: Sums, upper: Ints, lower: Ints, margin: Ints | int) -> Sums:
    """The rows that say that each value `upper` is at least the value `lower` and a margin."""
    above, below = values.take(upper), values.take(lower)
    bounds = margin + above.bounds + below.totals - below.bounds
    return replace(above.beside(below.negated()), bounds=bounds)


def compared(log: Log, comparators: Comparators, image: Ints) -> tuple[Ints, Ints]:
    """The literals that put one node before another, in order, and the fact on places of each.

    The carries cancel when the row of digit `k` is taken `2^k` times.
    """
    places, lower, upper = place_values(comparators, image), comparators.lower, comparators.upper
    holding, failing = [], []
    for digit, (carries, majority) in enumerate(comparators.layers()):
        holds, fails = gate_sides(log, mapped(image, carries), majority.mapped(image))
        holding.append(Premises.each(holds, times=1 << digit))
        failing.append(Premises.each(fails, times=1 << digit))
    ascending = comparators.carries[:, -1]
    meant = mapped(image, ascending)
    rising = log.claim(exceeds(places, upper, lower, 0).given(meant), Premises.join(holding))
    falling = log.claim(
        exceeds(places, lower, upper, 1).given(negate(meant)), Premises.join(failing)
    )
    literals = np.append(ascending, negate(ascending))
    order = np.argsort(literals)
    return literals[order], np.append(rising, falling)[order]
