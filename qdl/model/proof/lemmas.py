"""Lemmas on integers that several rewrites and gadgets rest on."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qdl.arrays import Ints, ranges
from qdl.model.integers import Integers
from qdl.model.literals import negate
from qdl.model.proof.log import Log, Script
from qdl.model.proof.steps import Premises
from qdl.model.sums import Sums


def gate_sides(log: Log, literals: Ints, rows: Sums) -> tuple[Ints, Ints]:
    """The facts that each literal implies its row, and that its negation denies that row."""
    return log.claim(rows.given(literals)), log.claim(rows.negated().given(negate(literals)))


def order_sides(log: Log, integers: Integers, places: Ints) -> tuple[Ints, Ints]:
    """Those facts for the order literals of these places."""
    distinct, which = np.unique(places, return_inverse=True)
    holds, fails = gate_sides(log, integers.literals[distinct], integers.tests(distinct))
    return holds[which], fails[which]


def prove_order(script: Script, integers: Integers, which: Ints) -> None:
    """Prove that each order literal of these integers implies the one below it."""
    which = np.unique(which)
    lower = ranges(integers.starts[which] + 1, integers.counts[which] - 1)
    tied = lower[integers.thresholds[lower] == integers.thresholds[lower + 1]]
    stronger, weaker = np.append(lower + 1, tied), np.append(lower, tied + 1)
    holds, fails = order_sides(script.log, integers, np.append(stronger, weaker))
    clauses = Sums.clauses(negate(integers.literals[stronger]), integers.literals[weaker])
    script.prove(clauses, Premises.each(holds[: len(stronger)], fails[len(stronger) :]))


def order_literals(integers: Integers, which: Ints) -> Sums:
    """For each of these integers, its order literals from the highest down."""
    counts = integers.counts[which]
    places = -ranges(2 - integers.starts[which + 1], counts)
    return Sums.gather(
        len(which), np.repeat(np.arange(len(which)), counts), integers.literals[places]
    )


def by_values(script: Script, row: Sums, integers: Integers, pair: Ints) -> Ints:
    """Prove one row under each value of an integer, by cases on another. Returns its fact."""
    tried = order_literals(integers, pair[np.argsort(integers.counts[pair], kind="stable")])
    outer, inner = np.split(tried.literals, tried.starts[1:2])
    same = np.zeros(len(outer) + 1, np.int64)
    cases = Sums.lists(np.array([0, len(inner)]), inner).take(same)
    above = Sums.clauses(np.append(outer[0], outer))
    rows = Sums.join([row.take(same[1:]).given(outer), row])
    return script.prove(rows, cases=above.beside(cases))[-1:]


def telescope(log: Log, bases: Sums, steps: Sums, reached: Ints) -> Ints:
    """The facts that each base still holds with the weights of its true steps added to its bound.

    `reached` has a fact for each step: if it is true, its base holds with its weight and all those
    before it added. Denying the claim then makes the steps false, from the last to the first.
    """
    later = steps.starts[1:][steps.owners] - np.arange(len(reached)) - 1
    premises = Premises.of(steps.owners, reached, turns=later)
    premises += Premises.of(np.arange(len(bases)), log.claim(bases), turns=steps.sizes)
    rows = replace(bases.beside(steps.negated()), bounds=bases.bounds + steps.totals)
    return log.claim(rows, premises)
