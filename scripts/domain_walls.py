"""A textbook QUBO with a domain wall in place of each one-hot group that it can take.

A group of n bits becomes n - 1 spins, ones and then zeros. Its k-th bit is the step down at k.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable
from itertools import pairwise, product
from typing import Any

import dimod
from textbook import Qubo, Terms

ONE = "one"


class Walls:
    def __init__(self, qubo: Qubo) -> None:
        self.plain, self.qubo = qubo, Qubo()
        self.forms: dict[Hashable, Terms] = {}
        self.order = dimod.BinaryQuadraticModel("BINARY")
        others = []
        for terms, low, high in qubo.rows:
            if {low, high, *terms.values()} == {1} and self.forms.keys().isdisjoint(terms):
                self._build(list(terms))
            else:
                others.append((terms, low, high))
        for terms, low, high in others:
            summed: dict[Hashable, int] = defaultdict(int)
            for bit, weight in terms.items():
                for spin, sign in self._form(bit).items():
                    summed[spin] += weight * sign
            constant = summed.pop(ONE, 0)
            self.qubo.require(summed, low - constant, high - constant)
        linear = (((bit, ONE), weight) for bit, weight in qubo.cost.linear.items())
        for pair, weight in [*linear, *qubo.cost.quadratic.items()]:
            for (one, s), (other, t) in product(*(self._form(bit).items() for bit in pair)):
                spins = list({one: 0, other: 0}.keys() - {ONE})
                if len(spins) == 2:
                    self.qubo.cost.add_quadratic(*spins, weight * s * t)
                elif spins:
                    self.qubo.cost.add_linear(*spins, weight * s * t)

    def _build(self, bits: list[Hashable]) -> None:
        spins = [("wall", bit) for bit in bits[1:]]
        for bit, (before, after) in zip(bits, pairwise([ONE, *spins, None]), strict=True):
            self.forms[bit] = {before: 1} | ({after: -1} if after else {})
        for before, after in pairwise(spins):
            self.order.add_linear(after, 1)
            self.order.add_quadratic(before, after, -1)

    def _form(self, bit: Hashable) -> Terms:
        return self.forms.get(bit, {bit: 1})

    def weighted(self, factor: float, order: float) -> Any:
        """Both weights are in the units of `Qubo.weighted`."""
        return self.qubo.weighted(factor * self.qubo.penalty + order * self.order, 1)

    def cost_of(self, read: Terms) -> int | None:
        spins = {**{spin: int(value) for spin, value in read.items()}, ONE: 1}
        bits = {
            bit: sum(sign * spins[spin] for spin, sign in self._form(bit).items())
            for bit in self.plain.cost.variables
        }
        return self.plain.cost_of(bits) if min(bits.values()) >= 0 else None
