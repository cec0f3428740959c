"""Staircases, whose steps share a row for each sum, and peaks, which price them in binary."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from qdl.arrays import Ints
from qdl.certify.stable.columns import form_of, rows_of
from qdl.certify.stable.integers import spell
from qdl.certify.stable.logic.facts import Fact, Sum
from qdl.certify.stable.logic.forms import Form, any_of, at_least, scaled
from qdl.certify.stable.logic.prover import Bounds, Prover
from qdl.certify.stable.subject import Subject
from qdl.encode.completion.circuit import Circuit
from qdl.encode.completion.peaks import Peak
from qdl.encode.completion.staircases import Staircase
from qdl.model.literals import TRUE, mapped


class Stairs:
    """`values` has the literal of each node of the constraint model."""

    def __init__(self, prover: Prover, subject: Subject, values: Ints) -> None:
        self._prover, self._subject, self._values = prover, subject, values
        self._circuit = Circuit.of(subject.constraints)

    def failures(self, step: int, known: int) -> Iterator[int]:
        """The ways in which a step can fail, the deepest first, but for the step `known`."""
        seen, pending = [], [step]
        while pending:
            seen.append(literal := pending.pop())
            if self._circuit.conjunctive[literal] and literal != known:
                parts = self._circuit.definitions(np.array([literal])).literals.tolist()
                pending += [part for part in parts if part not in seen]
        return (int(self._values[x >> 1]) ^ (x & 1) ^ 1 for x in reversed(seen))

    def _order(self, staircase: Staircase) -> None:
        """Prove that each step implies the one before it."""
        steps = mapped(self._values, staircase.steps).tolist()
        nodes = [TRUE, *staircase.steps.tolist()]
        # Known one by one, they would send every propagation down the whole staircase.
        facts = [
            self._prover.prove(
                any_of(upper ^ 1, lower), cases=self.failures(nodes[k + 1], nodes[k]), keep=False
            )
            for k, (lower, upper) in enumerate(pairwise(steps))
        ]
        self._prover.add(*facts)

    def prove_rows(self, staircase: Staircase) -> None:
        """The rows hold where each spin is its step."""
        steps = mapped(self._values, staircase.steps).tolist()
        rises = np.diff(staircase.heights, axis=0, prepend=0).T.tolist()
        for (terms, _), own in zip(rows_of(staircase.sums), rises, strict=True):
            summed = form_of((terms, 0), self._values)
            telescope(self._prover, summed, list(zip(steps, own, strict=True)))
        self._order(staircase)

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
        prover, costs = self._prover, self._prices(peak)
        steps = mapped(self._values, peak.staircase.steps).tolist()
        for rise, unpaid in self._peak_rows(peak, self._values, steps[0]):
            lowest = Form(unpaid.terms, unpaid.bound - rise * sum(costs))
            telescope(prover, lowest, scaled(zip(steps, costs, strict=True), rise))
        price = [(step ^ 1, cost) for step, cost in zip(steps, costs, strict=True)]
        weights, capping = peak.weights.tolist(), [steps[0] ^ 1] * peak.capped
        if peak.capped:
            self._order(peak.staircase)
            price.append((steps[0] ^ 1, -sum(costs)))
            prover.prove(at_least(price, 0), cases=capping)
            prover.prove(at_least(scaled(price, -1), -sum(weights)), cases=capping)
        bits, (_, reached) = spell(prover, price, weights)
        values[peak.first : peak.first + len(bits)] = bits
        for rise, form in self._peak_rows(peak, values, steps[0]):
            prover.prove(form, using=[(rise, reached)], cases=capping)

    def bound_price(self, peak: Peak, spins: Ints, bounds: Bounds) -> None:
        """The rows of a peak make its bits at least the price, given the spin of each node."""
        prover, costs, nodes = self._prover, self._prices(peak), peak.staircase.steps.tolist()
        failed = (mapped(self._values, peak.staircase.steps) ^ 1).tolist()
        first = int(spins[nodes[0] >> 1]) ^ (nodes[0] & 1) if peak.capped else TRUE
        bits = zip(spins[peak.first :].tolist(), peak.weights.tolist(), strict=False)
        mixed = spins.copy()
        mixed[: len(self._values)] = self._values
        rows = [prover.prove(x, through=bounds) for _, x in self._peak_rows(peak, mixed, first)]
        ways = [self.failures(node, below) for below, node in pairwise([TRUE, *nodes])]
        with prover.locally(rows):
            paid = at_least([*bits, (first ^ 1, sum(costs))], 0)
            telescope(prover, paid, list(zip(failed, costs, strict=True))[::-1], ways[::-1])

    @staticmethod
    def _peak_rows(peak: Peak, values: Ints, first: int) -> Iterator[tuple[int, Form]]:
        """Each row of a peak with its rise, given the literal of the first step."""
        bits = list(zip(values[peak.first :].tolist(), peak.weights.tolist(), strict=False))
        for rise, (terms, bound) in zip(peak.rises.tolist(), rows_of(peak.rows), strict=True):
            summed = [(int(values[x >> 1]) ^ (x & 1), weight) for x, weight in terms]
            waived = [(first ^ 1, bound)] * peak.capped
            yield rise, at_least([*summed, *scaled(bits, rise), *waived], bound)


def telescope(
    prover: Prover,
    base: Form,
    steps: Sequence[tuple[int, int]],
    cases: Sequence[Iterable[int]] = (),
) -> None:
    """Prove that a form holds with the weights of the true steps added to its bound.

    Each step must imply that the form holds with its weight and all those before it added.
    """

    def chain(known: Fact, reached: Fact, denial: Fact) -> list[Fact]:
        return [Sum([(1, denial), (1, known)]), Sum([(1, denial), (1, reached)])]

    known, terms, height = prover.prove(base), list(base.terms.items()), base.bound
    for place, (step, weight) in enumerate(steps):
        if weight:
            terms.append((step, -weight))
            height += weight
            goal = prover.reduced(Form(base.terms, height)).given(prover.find(step))
            reached = prover.prove(goal, cases=cases[place] if cases else (), keep=False)
            known = prover.replay(
                at_least(terms, base.bound), partial(chain, known, reached), keep=False
            )
    prover.add(known)
