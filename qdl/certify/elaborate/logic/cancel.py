"""Sums of facts in which literals cancel, which propagation alone would miss."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from math import gcd

from qdl.certify.elaborate.logic.facts import Fact, Sum
from qdl.certify.elaborate.logic.trail import Trail

_SEEDS = 3
"""How many of the earliest, and of the latest, binding facts may start a sum."""
_ROUNDS = 4

_Rest = tuple[dict[int, int], int]


def cancel(trail: Trail, *, widely: bool = True) -> Fact | None:
    """Add sums to the trail while they force literals. Returns a conflict, if that finds one.

    Only `widely` do they take in facts that the trail has not touched.
    """
    while (found := _forcing_sum(trail, widely)) is not None:
        if (conflict := trail.push(found)) is not None:
            return conflict
    return None


def _forcing_sum(trail: Trail, widely: bool) -> Fact | None:
    binding = _binding(trail)
    # An earlier sum is in no index, so propagation does not notice when it fails.
    if broken := next((fact for fact, (_, slack) in binding.items() if slack < 0), None):
        return broken
    seeds = list(binding)
    latest = [fact for fact in seeds if trail.assumed ^ 1 in fact.terms]
    seeds = list(dict.fromkeys(latest[:_SEEDS] + seeds[:_SEEDS] + seeds[-_SEEDS:]))
    forcing = None
    # Most conflicts lie between facts that the trail has touched, and those are cheap to find.
    for wide in (False, True)[: 1 + widely]:
        for seed in seeds:
            total = _Total(seed, *binding[seed])
            for _ in range(_ROUNDS):
                rivals = total.rivals(trail) if wide else binding.items()
                if not total.tighten(rivals) or total.slack < 0:
                    break
            if total.slack < 0:
                return total.sum()
            if forcing is None and total.slack < max(total.terms.values(), default=0):
                forcing = total.sum()
    return forcing


def _binding(trail: Trail) -> dict[Fact, _Rest]:
    """The first fact, and those that count and have lost their heaviest literal."""
    places, found = trail.places, {}
    trail.index.spend(len(trail.rooms) // 4)
    for number, fact in enumerate(trail.rooms):
        if number and (
            fact.bound <= 1 or max(fact.terms, key=fact.terms.__getitem__) ^ 1 not in places
        ):
            continue
        terms, slack = trail.rest(fact)
        if sum(terms.values()) > slack:
            found[fact] = terms, slack
    return found


class _Total:
    """A growing sum, on the open literals. Each fact that joins it lowers its slack."""

    def __init__(self, seed: Fact, terms: dict[int, int], slack: int) -> None:
        self.terms, self.slack, self.parts = dict(terms), slack, [(1, seed)]

    def sum(self) -> Sum:
        return Sum(self.parts)

    def rivals(self, trail: Trail) -> list[tuple[Fact, _Rest]]:
        """The facts that may cancel more than their own slack."""
        overlaps: dict[Fact, int] = {}
        for literal in self.terms:
            facts = trail.index.facts[literal ^ 1]
            trail.index.spend(1 + len(facts))
            for fact, weight in facts.items():
                overlaps[fact] = overlaps.get(fact, 0) + weight
        return [
            (fact, trail.rest(fact))
            for fact, overlap in overlaps.items()
            if overlap > fact.slack or fact in trail.rooms
        ]

    def tighten(self, rivals: Iterable[tuple[Fact, _Rest]]) -> bool:
        """Add those that help, the best first."""
        helping = [(best[0], fact, rest) for fact, rest in rivals if (best := self._best(*rest))]
        helping.sort(key=lambda entry: -entry[0])
        for _, fact, rest in helping:
            if self.slack >= 0 and (best := self._best(*rest)):
                self._add(best[1], best[2], fact, *rest)
        return bool(helping)

    def _best(self, terms: dict[int, int], slack: int) -> tuple[Fraction, int, int] | None:
        """The most slack that a multiple of a fact takes away, and that multiple as a ratio."""
        mine = self.terms
        common = [(mine[x ^ 1], w) for x, w in terms.items() if x ^ 1 in mine]
        slope = sum(w for _, w in common) - slack
        if slope <= 0 or not common:
            return None
        common.sort(key=lambda pair: (pair[0] << 128) // pair[1])
        for times, per in common:  # noqa: B007
            if (slope := slope - per) <= 0:
                break
        gain = sum(min(per * own, times * w) for own, w in common) - times * slack
        factor = gcd(times, per)
        return Fraction(gain, per), times // factor, per // factor

    def _add(self, times: int, per: int, fact: Fact, terms: dict[int, int], slack: int) -> None:
        if per > 1:
            self.terms = {x: per * w for x, w in self.terms.items()}
            self.parts = [(per * k, part) for k, part in self.parts]
        self.parts.append((times, fact))
        self.slack = per * self.slack + times * slack
        mine = self.terms
        for literal, weight in terms.items():
            opposite = mine.pop(literal ^ 1, 0)
            self.slack -= min(opposite, times * weight)
            if (left := times * weight - opposite) > 0:
                mine[literal] = mine.get(literal, 0) + left
            elif left:
                mine[literal ^ 1] = -left
