"""One step of presolve, in either direction: what one circuit says follows from the other.

Most steps need only the general search. A few rewrites first get the lemmas that they rest on.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from itertools import pairwise

import numpy as np

from qdl.arrays import Ints, distinct
from qdl.certify.stable.columns import forms_of
from qdl.certify.stable.exclusive import sum_bounds
from qdl.certify.stable.logic.facts import Fact
from qdl.certify.stable.logic.forms import Form, any_of
from qdl.certify.stable.logic.prover import Bounds, Prover
from qdl.model.circuit import Circuit
from qdl.model.gates import Gates
from qdl.model.literals import mapped
from qdl.model.matching import same_rows
from qdl.model.sums import Sums
from qdl.presolve.bands import find_bands
from qdl.presolve.disjoint import disjoint


def replay(
    prover: Prover, meaning: Ints, name: str, before: Circuit, after: Circuit, *, undo: bool
) -> None:
    """Prove the gates and rows of `after` from those of `before`, or with `undo` the reverse."""
    prover.culprit = name
    gates, rows = _news(after, before) if undo else _news(before, after)
    through: Bounds = {}
    conditions: set[int] = set()
    if name == "intervals":
        climb(prover, before, meaning)
    elif name == "bands" and not undo and (integers := before.integers):
        rungs = climb(prover, before, meaning)
        for (one, other), _, band in find_bands(before, integers):
            for form in forms_of(band.normal(), meaning):
                prove_by_cells(prover, form, rungs[one], rungs[other])
    elif name == "exclusive-rows":
        through = _summed(prover, meaning, before, after, undo=undo)
    elif name == "bounds" and not undo:
        conditions = set(mapped(meaning, _news(after, before)[1].literals).tolist())
        conditions = {prover.find(literal) for literal in conditions}
    with near_ladders(prover, name):
        define(prover, gates, meaning, through)
    if name == "bands" and undo:
        bands = [prover.prove(form) for form in forms_of(_news(before, after)[1], meaning)]
        with prover.locally(bands):
            prover.add(*[prover.prove(form, keep=False) for form in forms_of(rows, meaning)])
    for form in forms_of(rows, meaning):
        cases = [x ^ 1 for x in prover.reduced(form).terms if x in conditions] if conditions else ()
        prover.prove(form, through=through, cases=cases)


def near_ladders(prover: Prover, name: str) -> AbstractContextManager[None]:
    """A rewrite that merges thresholds rests on their own gates, as a rule."""
    return prover.locally() if name in ("gaps", "thresholds") else nullcontext()


def define(prover: Prover, gates: Gates, meaning: Ints, through: Bounds | None = None) -> None:
    outputs = meaning[gates.outputs].tolist()
    for output, form in zip(outputs, forms_of(gates.rows, meaning), strict=True):
        prover.define(output, form, through)


def climb(prover: Prover, circuit: Circuit, meaning: Ints) -> list[list[int]]:
    """Prove that each threshold over a sum implies the one below. Returns them, lowest first."""
    if not (integers := circuit.integers):
        return []
    rungs, heights = mapped(meaning, integers.literals).tolist(), integers.thresholds.tolist()
    places = [range(start + 1, stop - 1) for start, stop in pairwise(integers.starts.tolist())]
    with prover.locally():
        for lower, upper in (pair for integer in places for pair in pairwise(integer)):
            prover.prove(any_of(rungs[upper] ^ 1, rungs[lower]))
            if heights[lower] == heights[upper]:
                prover.prove(any_of(rungs[upper], rungs[lower] ^ 1))
    return [[rungs[place] for place in integer] for integer in places]


def prove_by_cells(prover: Prover, form: Form, one: Sequence[int], other: Sequence[int]) -> Fact:
    """Prove a form under each rung of the shorter integer, from the top, by the other's cases."""
    shorter, longer = sorted([one, other], key=len)
    above: list[int] = []
    for rung in reversed(shorter):
        prover.prove(form.given(prover.find(rung)), cases=[*above, *longer[::-1]])
        above = [rung]
    return prover.prove(form, cases=[*above, *longer[::-1]])


def _news(old: Circuit, new: Circuit) -> tuple[Gates, Sums]:
    """The gates and the required rows that only the second circuit has."""
    first = same_rows(Sums.join([old.gates.rows, new.gates.rows]))
    own = np.append(old.gate_of, np.full(max(new.size - old.size, 0), -1))[new.gates.outputs]
    changed = (own < 0) | (first[own] != first[len(old.gates) :])
    first = same_rows(Sums.join([old.required.rows, new.required.rows]))
    added = first[len(old.required) :] >= len(old.required)
    return new.gates.where(changed), new.required.rows.where(added)


def _summed(
    prover: Prover, meaning: Ints, before: Circuit, after: Circuit, *, undo: bool
) -> Bounds:
    """The bounds that turn ORs into sums. The rows to reason from are made known in that form."""
    gates, rows = _news(after, before)
    read = np.append(gates.rows.literals, rows.literals)
    read = read[before.disjunctive[read] | before.conjunctive[read]]
    ors = distinct(read ^ ~before.disjunctive[read])
    bounds = sum_bounds(prover, before, meaning, ors[disjoint(before, ors)])
    if undo:
        gates, rows = _news(before, after)
    outputs = meaning[gates.outputs].tolist()
    for output, form in zip(outputs, forms_of(gates.rows, meaning), strict=True):
        output, form = prover.find(output), prover.reduced(form)
        prover.lift(form.given(output), bounds)
        prover.lift(form.negated().given(output ^ 1), bounds)
    for form in forms_of(rows, meaning):
        prover.lift(form, bounds)
    return bounds
