"""Many thresholds over the same sums share one row for each sum.

A step is a literal that holds when some sums each reach a height: one threshold, or an AND of them,
such as "no load is above 12". Where steps can be put in order, each asking at least what the one
before it does, their spins are an integer in order encoding, and that integer bounds each sum.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from qdl.arrays import Bools, Ints, marks
from qdl.encode.completion.demands import Demands
from qdl.encode.completion.network import OneWayNetwork
from qdl.ground.components import dependency_graph, weak_components
from qdl.model.literals import TRUE, by_literal, negate
from qdl.model.sums import Sums

_SAVING = 2
"""How many rows an order encoding must save."""
_WIDEST = 256
"""The most sums of a step that another step may be built on."""

Heights = dict[int, int]
"""What a step asks of each sum. A negative key, `~literal`, is the sum of that one literal."""


@dataclass(frozen=True, eq=False)
class OrderEncoding:
    """`steps[k]` holds when each sum `i` reaches `heights[k, i]`. No height falls as `k` rises."""

    steps: Ints
    sums: Sums
    heights: Ints
    tests: Ints
    """The literal that says that sum `i` reaches `heights[k, i]`, or the true one for 0."""
    source: int

    @cached_property
    def rises(self) -> Ints:
        return np.diff(self.heights, axis=0, prepend=0)

    def demands(self) -> Demands:
        """A step implies the one before it, and each sum reaches the rises of the true steps."""
        steps = Sums.table(negate(self.steps), self.rises.T)
        bounds = replace(self.sums.beside(steps), bounds=self.heights[-1])
        rows = Sums.join([Sums.clauses(negate(self.steps[1:]), self.steps[:-1]), bounds]).tidy()
        return Demands.hard(rows, np.full(len(rows), self.source)).where(rows.bounds > 0)


def find_orders(network: OneWayNetwork, demanded: Ints, plain: Bools) -> list[OrderEncoding]:
    """The orders that the `demanded` literals rely on, among the gates of `plain` nodes.

    A plain gate reads no plain gate with a higher number.
    """
    if (~network.gates.is_logical).sum() < _SAVING:
        return []
    wanted = network.wanted(demanded) & network.gated
    literals = np.flatnonzero(wanted & by_literal(plain))
    rows, integers = network.definitions(literals), network.integers(plain)
    # A test reads one side of an integer: it wants it high, or low. Its first row names that sum.
    places = integers.place_of(literals)
    sides = np.append(2 * integers.owners, -2)[places] + (integers.places[literals] < 0)
    _, firsts, which = np.unique(sides, return_index=True, return_inverse=True)
    sums = firsts[which]
    possible = (places >= 0) & (rows.bounds > 0) & (rows.bounds <= rows.totals)
    is_test = possible & marks(len(rows), sums[possible & ~rows.is_logical])[sums]
    if is_test.sum() < len(np.unique(sums[is_test])) + _SAVING:
        return []
    columns = (column[is_test].tolist() for column in (literals, sums, rows.bounds))
    tests = {literal: {sum_: height} for literal, sum_, height in zip(*columns, strict=True)}
    joining = ~is_test & rows.is_conjunction
    asked = _conjoined(tests, literals[joining], rows.where(joining), len(wanted))

    # A step that only other steps read needs no spin.
    readers = np.flatnonzero(wanted & ~marks(len(wanted), np.array(list(asked))))
    read = marks(len(wanted), np.append(demanded, network.definitions(readers).literals))
    read[rows.literals[is_test[rows.owners]]] = True
    by_sum = defaultdict(list)
    for literal, (sum_,) in tests.items():
        by_sum[sum_].append(literal)
    found: list[OrderEncoding | None] = []
    named = {next(iter(asks.items())): literal for literal, asks in tests.items()}
    ordered = partial(_ordered, network, asked, named, rows)
    for steps in _families({step: asked[step] for step in asked if read[step]}, len(rows)):
        shared = sorted({sum_ for step in steps for sum_ in asked[step] if sum_ >= 0})
        count = sum(len(by_sum[sum_]) for sum_ in shared)
        if count < len(shared) + _SAVING:
            continue
        if len(steps) <= count and (whole := ordered(steps)):
            found.append(whole)
            continue
        # Or else the ANDs among themselves, and the thresholds sum by sum.
        ands, lists = [step for step in steps if step not in tests], [by_sum[s] for s in shared]
        if _SAVING < len(ands) <= count and (joint := ordered(ands)):
            found.append(joint)
            lists = [[test for test in own if read[test]] for own in lists]
        found += [ordered(own) for own in lists if len(own) > _SAVING]
    return [order for order in found if order]


def _conjoined(tests: dict[int, Heights], ands: Ints, rows: Sums, size: int) -> dict[int, Heights]:
    """The tests, and what each of these conjunctions asks if it rests on one."""
    asked, starts = dict(tests), rows.starts.tolist()
    resting = marks(size, np.array(list(tests)))
    resting[ands] = True
    for row in np.flatnonzero(rows.count(resting[rows.literals])).tolist():
        parts = rows.literals[starts[row] : starts[row + 1]].tolist()
        inner = [asked[part] for part in parts if part in asked]
        if inner and max(map(len, inner)) <= _WIDEST:
            heights = asked[int(ands[row])] = {~part: 1 for part in parts if part not in asked}
            for part in inner:
                heights.update({s: h for s, h in part.items() if h > heights.get(s, 0)})
    return asked


def _families(asked: dict[int, Heights], sums: int) -> Iterator[list[int]]:
    """The steps, gathered by the sums that they share."""
    lists = [[sum_ for sum_ in heights if sum_ >= 0] for heights in asked.values()]
    links = np.array([(own[0], sum_) for own in lists for sum_ in own], np.int64).reshape(-1, 2)
    labels = weak_components(dependency_graph(sums, *links.T))
    families = defaultdict(list)
    for step, own in zip(asked, lists, strict=True):
        families[labels[own[0]]].append(step)
    yield from families.values()


def _ordered(
    network: OneWayNetwork,
    asked: dict[int, Heights],
    tests: dict[tuple[int, int], int],
    rows: Sums,
    steps: list[int],
) -> OrderEncoding | None:
    keys = sorted({key for step in steps for key in asked[step]}, reverse=True)
    heights = np.array([[asked[step].get(key, 0) for key in keys] for step in steps], np.int64)
    order = np.argsort(heights.sum(axis=1), kind="stable")
    if (np.diff(heights[order], axis=0) < 0).any():
        return None
    named, literals = np.array(keys), np.array(steps)[order]
    sums = Sums.join([rows.take(named[named >= 0]), Sums.clauses(~named[named < 0])])
    asks = [asked[step] for step in literals.tolist()]
    tested = [
        [tests.get((key, own[key]), ~key) if key in own else TRUE for key in keys] for own in asks
    ]
    source = int(network.source_of(literals[-1:])[0])
    return OrderEncoding(literals, sums, heights[order], np.array(tested, np.int64), source)
