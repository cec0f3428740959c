"""Integers that the encoder spells in binary: the sums of chunks, carries and peaks."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from qdl.arrays import Ints
from qdl.certify.stable.logic.facts import Fact
from qdl.certify.stable.logic.forms import Form, at_least, scaled
from qdl.certify.stable.logic.prover import Bounds, Prover
from qdl.encode.completion.integers import Split
from qdl.encode.completion.intervals import Intervals
from qdl.model.literals import TRUE

_Terms = list[tuple[int, int]]


def spell(
    prover: Prover, value: _Terms, weights: Sequence[int], unit: int = 1
) -> tuple[list[int], tuple[Fact, Fact]]:
    """The bits of a value, taken greedily from the last; and that what they leave is in `unit`.

    The value must be known to lie from 0 to below the weights and a unit.
    """

    def bounded(count: int, cases: Sequence[int]) -> tuple[Fact, Fact]:
        most = sum(weights[:count]) + unit - 1
        sides = at_least(value, 0), at_least(scaled(value, -1), -most)
        return prover.prove(sides[0], cases=cases), prover.prove(sides[1], cases=cases)

    bits, sides = [], bounded(len(weights), ())
    for place in reversed(range(len(weights))):
        bits.append(bit := prover.gate(at_least(value, weights[place])))
        value = [*value, (bit, -weights[place])]
        sides = bounded(place, [bit])
    return bits[::-1], sides


def split_rows(prover: Prover, split: Split, values: Ints, through: Bounds) -> None:
    """Give the digits of a split their `values`, and prove its rests and links."""
    prover.culprit = _name(split)
    digits, wholes = split.digits, _sides(split.wholes, values)
    known = [[prover.prove(side, through=through) for side in sides] for sides in wholes]
    left: defaultdict[int, list[tuple[Fact, Fact]]] = defaultdict(list)
    parts = _terms(digits.forms.indptr, values[digits.forms.indices], digits.forms.data)
    start = 0
    for place, (part, count) in enumerate(zip(parts, digits.counts.tolist(), strict=True)):
        value = [*part, (TRUE, -int(digits.bases[place]))]
        bits, sides = spell(
            prover, value, digits.weights[start : start + count].tolist(), split.base
        )
        values[digits.first + start : digits.first + start + count] = bits
        left[int(split.owners[place])].append(sides)
        start += count

    for owner, rest in enumerate(_sides(split.rests, values)):
        for side in 0, 1:
            prover.derive([(1, known[owner][side]), *((1, x[1 - side]) for x in left[owner])])
            fact = prover.prove(rest[side])
            if split.base > 1:
                prover.derive([(1, known[owner][1 - side]), (split.base, fact)])
    for link in _sides(split.links, values):
        for form in link:
            prover.prove(form)


def join_rows(prover: Prover, split: Split, spins: Ints) -> None:
    """Prove the wholes of a split from its rests and links, given each node's spin."""
    prover.culprit = _name(split)
    links = defaultdict(list)
    for owner, sides in zip(split.owners.tolist(), _sides(split.links, spins), strict=True):
        links[owner].append([prover.prove(form) for form in sides])
    rests = _sides(split.rests, spins)
    for owner, whole in enumerate(_sides(split.wholes, spins)):
        for side in 0, 1:
            using = [(1, facts[side]) for facts in links[owner]]
            prover.prove(
                whole[side], using=[*using, (split.base, prover.prove(rests[owner][side]))]
            )


def _name(split: Split) -> str:
    return "chunks" if split.base == 1 else "carries"


def _terms(starts: Ints, literals: Ints, coefficients: Ints) -> list[_Terms]:
    terms = list(zip(literals.tolist(), coefficients.tolist(), strict=True))
    return [terms[start:stop] for start, stop in pairwise(starts.tolist())]


def _sides(rows: Intervals, values: Ints) -> list[tuple[Form, Form]]:
    sums = _terms(rows.starts, values[rows.forms.indices], rows.forms.data)
    ends = zip(sums, rows.low.tolist(), rows.high.tolist(), strict=True)
    return [(at_least(x, low), at_least(scaled(x, -1), -high)) for x, low, high in ends]
