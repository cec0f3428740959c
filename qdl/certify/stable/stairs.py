"""Staircases, whose steps share a row for each sum, and peaks, which price them in binary."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from qdl.arrays import Ints
from qdl.certify.stable.columns import form_of, forms_of, rows_of
from qdl.certify.stable.integers import spell
from qdl.certify.stable.logic.forms import Form, any_of, at_least, scaled
from qdl.certify.stable.logic.prover import Bounds, Prover
from qdl.certify.stable.subject import Subject
from qdl.constrain.circuit import mapped
from qdl.constrain.sums import TRUE
from qdl.encode.completion.circuit import Circuit
from qdl.encode.completion.peaks import Peak
from qdl.encode.completion.staircases import Staircase


class Stairs:
    """`values` has the literal of each node of the constraint model."""

    def __init__(self, prover: Prover, subject: Subject, values: Ints) -> None:
        self._prover, self._subject, self._values = prover, subject, values
        self._circuit = Circuit.of(subject.constraints)
        self._ordered: set[Staircase] = set()

    def failures(self, step: int, known: int) -> Iterator[int]:
        """The ways in which a step can fail, the deepest first, but for the step `known`."""
        seen, pending = [], [step]
        while pending:
            seen.append(literal := pending.pop())
            if self._circuit.conjunctive[literal] and literal != known:
                parts = self._circuit.definitions(np.array([literal])).literals.tolist()
                pending += [part for part in parts if part not in seen]
        return (int(self._values[x >> 1]) ^ (x & 1) ^ 1 for x in reversed(seen))

    def order(self, staircase: Staircase) -> list[int]:
        """Prove that each step implies the one before it. Returns their literals."""
        steps = mapped(self._values, staircase.steps).tolist()
        if staircase not in self._ordered:
            self._ordered.add(staircase)
            nodes = [TRUE, *staircase.steps.tolist()]
            for place, (lower, upper) in enumerate(pairwise(steps)):
                cases = self.failures(nodes[place + 1], nodes[place])
                self._prover.prove(any_of(upper ^ 1, lower), cases=cases)
        return list(steps)

    def prove_rows(self, staircase: Staircase) -> None:
        """The rows hold where each spin is its step."""
        steps = self.order(staircase)
        for form in forms_of(staircase.demands().rows, self._values):
            self._prover.prove(form, cases=steps[::-1])

    def reach(self, staircase: Staircase, place: int, spin: int, bounds: Bounds) -> None:
        """The spin of a step implies that each sum has its height."""
        heights = staircase.heights[place].tolist()
        for (terms, _), height in zip(rows_of(staircase.sums), heights, strict=True):
            reached = form_of((terms, height), self._values)
            self._prover.prove(reached.given(spin), through=bounds)

    def _prices(self, peak: Peak) -> list[int]:
        """The cost of each step of a peak, in its units."""
        demands = self._subject.encoding.reasons.charges.clauses
        units = np.flatnonzero(demands.rows.sizes == 1)
        priced = dict(zip(demands.rows.literals[demands.rows.starts[units]], units, strict=True))
        own = [priced[step] for step in peak.staircase.steps]
        return list((demands.costs[own] // peak.unit).tolist())

    def spell_peak(self, peak: Peak, values: Ints) -> None:
        """Give the bits of a peak the value of its price, and prove its rows."""
        prover, steps, costs = self._prover, self.order(peak.staircase), self._prices(peak)
        price = [(step ^ 1, cost) for step, cost in zip(steps, costs, strict=True)]
        price += [(steps[0] ^ 1, -sum(costs))] * peak.capped
        weights = peak.weights.tolist()
        prover.prove(at_least(price, 0), cases=[steps[0] ^ 1])
        prover.prove(at_least(scaled(price, -1), -sum(weights)), cases=[steps[0] ^ 1])
        bits, (_, reached) = spell(prover, price, weights)
        values[peak.first : peak.first + len(bits)] = bits
        for rise, form in self._peak_rows(peak, values, steps[0]):
            prover.prove(form, using=[(rise, reached)], cases=steps[::-1])

    def bound_price(self, peak: Peak, spins: Ints, bounds: Bounds) -> None:
        """The rows of a peak make its bits at least the price, given the spin of each node."""
        prover, staircase, costs = self._prover, peak.staircase, self._prices(peak)
        steps, nodes = self.order(staircase), [TRUE, *staircase.steps.tolist()]
        first = int(spins[nodes[1] >> 1]) ^ (nodes[1] & 1) if peak.capped else TRUE
        paid = list(zip(spins[peak.first :].tolist(), peak.weights.tolist(), strict=False))
        paid.append((first ^ 1, sum(costs)))
        mixed = spins.copy()
        mixed[: len(self._values)] = self._values
        for _, form in self._peak_rows(peak, mixed, first):
            prover.prove(form, through=bounds)
        for place, step in enumerate(steps):
            enough = at_least(paid, sum(costs[place:])).given(step ^ 1)
            prover.prove(enough, cases=self.failures(nodes[place + 1], nodes[place]))
        price = [(step ^ 1, -cost) for step, cost in zip(steps, costs, strict=True)]
        prover.prove(at_least(paid + price, 0), cases=[step ^ 1 for step in steps])

    @staticmethod
    def _peak_rows(peak: Peak, values: Ints, first: int) -> Iterator[tuple[int, Form]]:
        """Each row of a peak with its rise, given the literal of the first step."""
        bits = list(zip(values[peak.first :].tolist(), peak.weights.tolist(), strict=False))
        for rise, (terms, bound) in zip(peak.rises.tolist(), rows_of(peak.rows), strict=True):
            summed = [(int(values[x >> 1]) ^ (x & 1), weight) for x, weight in terms]
            waived = [(first ^ 1, bound)] * peak.capped
            yield rise, at_least([*summed, *scaled(bits, rise), *waived], bound)
