"""Integers that the encoder spells in binary: the sums of chunks, carries and epigraphs."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qdl.arrays import Ints, offsets
from qdl.encode.completion.binary import Split
from qdl.model.literals import FALSE, negate
from qdl.model.proof.accounts import reversed_rows
from qdl.model.proof.log import Log
from qdl.model.proof.steps import DENIAL, Premises, definition
from qdl.model.sums import Sums


def at_most(values: Sums, most: Ints) -> Sums:
    """A value is the sum of a row less its bound. These rows say that each is at most `most`."""
    return reversed_rows(replace(values, bounds=values.bounds + most))


def prove_digits(
    log: Log, values: Sums, digits: Sums, known: tuple[Ints, Ints], unit: int = 1
) -> tuple[Ints, Ints]:
    """Define the weighted `digits` of each value, greedily from the last.

    It is `known` that a value lies from 0 to below its digits' total and a unit. Returns the two
    facts that what its digits leave of it lies from 0 to below a unit.
    """
    (lower, upper), left = known, digits.totals
    for back in range(1, int(digits.sizes.max(initial=0)) + 1):
        active, entries = digits.sizes >= back, np.maximum(digits.starts[1:] - back, 0)
        bits, weights = (
            np.where(active, digits.literals[entries], FALSE),
            digits.weights[entries] * active,
        )
        reached = replace(values, bounds=values.bounds + weights)
        log.backward.define(bits[active], reached.where(active))
        values, left = reached.extended(negate(bits), weights), left - weights
        values = values.keeping(values.weights > 0)
        # Denied, either side of the new range forces the bit, whose gate then says the opposite.
        lower = log.claim(values, Premises.each(lower) + Premises.each(definition(bits), turn=1))
        failed = Premises.each(definition(negate(bits)), turn=1)
        upper = log.claim(at_most(values, left + unit - 1), Premises.each(upper) + failed)
    return log.backward.learn(lower), log.backward.learn(upper)


def split_rows(log: Log, split: Split, values: Ints) -> None:
    """Backward: give the digits of a split their `values`, and prove its rests and links."""
    log.by, digits, owners, base = split.gadget, split.digits, split.owners, split.base
    wholes = [log.claim(side.mapped(values)) for side in split.wholes.sides()]
    forms = digits.forms
    parts = Sums.signed(
        forms.indptr.astype(np.int64), values[forms.indices], forms.data, digits.bases
    )
    bits = values[digits.first : digits.first + len(digits.weights)]
    spelling = Sums(offsets(digits.counts), bits, digits.weights, digits.counts)
    least = log.claim(parts, Premises.each(wholes[0][owners]))
    most = log.claim(at_most(parts, spelling.totals + base - 1), Premises.each(wholes[1][owners]))
    left = prove_digits(log, parts, spelling, (least, most), base)

    rests, each = [], np.arange(len(split.rests))
    for side, rows in enumerate(split.rests.sides()):
        premises = Premises.each(wholes[side]) + Premises.of(owners, left[1 - side])
        premises += Premises.of(each, DENIAL, base - 1)
        rests.append(log.backward.prove(rows.mapped(values), premises))
    if base > 1:  # of an equation, the other columns leave no remainder
        premises = Premises.each(wholes[0]) + Premises.each(rests[1], times=base)
        log.backward.prove(split.links.sides()[0].mapped(values), premises)


def join_rows(log: Log, split: Split, spins: Ints) -> None:
    """Forward: prove the wholes of a split from its rests and links, given each node's spin."""
    log.by = split.gadget
    for whole, rest, link in zip(
        *(it.sides() for it in (split.wholes, split.rests, split.links)), strict=True
    ):
        premises = Premises.of(split.owners, log.claim(link.mapped(spins)))
        premises += Premises.each(log.claim(rest.mapped(spins)), times=split.base)
        log.forward.prove(whole.mapped(spins), premises)
