"""The cost of the program, followed through presolve to the encoder's charges."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from math import gcd

import numpy as np

from qdl.arrays import Ints, distinct
from qdl.certify.stable.columns import rows_of
from qdl.certify.stable.exclusive import Exclusive, Guarded, sum_bounds
from qdl.certify.stable.logic.facts import Fact
from qdl.certify.stable.logic.forms import all_of, any_of, at_least, scaled
from qdl.certify.stable.logic.prover import Prover
from qdl.certify.stable.replay import climb, prove_by_cells
from qdl.certify.stable.subject import Subject
from qdl.encode.completion.exclusion import Exclusions
from qdl.model.circuit import Circuit
from qdl.model.costs import Costs
from qdl.model.literals import TRUE, mapped
from qdl.presolve import REWRITES
from qdl.presolve.margins import boxed_terms

_Terms = list[tuple[int, int]]
_Parts = list[tuple[int, Fact]]


class Ledger:
    """For each level, facts that add up to: the cost is a constant plus the encoder's demands.

    `meaning` has the literal of each node of the circuits, and `atoms` that of each atom.
    """

    def __init__(self, prover: Prover, subject: Subject, meaning: Ints, atoms: Ints) -> None:
        self._prover, self._subject, self._atoms = prover, subject, atoms
        self._meaning = np.array([prover.find(x) for x in meaning.tolist()], np.int64)
        self._model = self._meaning[subject.nodes]
        self._products: dict[tuple[int, int], int] = {}
        self.scales = subject.encoding.scales
        self._above: list[_Parts] = [[] for _ in self.scales]
        self._below: list[_Parts] = [[] for _ in self.scales]

        before = subject.first
        for name, after in subject.steps:
            if after.costs is not before.costs and np.array_equal(
                after.image[: before.size], before.image
            ):
                self._exchange(name, before)
            before = after
        prover.culprit = ""
        self._split_gains(subject.constraints.costs)
        self._demands = subject.encoding.reasons.charges.clauses
        self._paying = [
            [int(self._model[x >> 1]) ^ (x & 1) ^ 1 for x, _ in terms]
            for terms, _ in rows_of(self._demands.rows)
        ]
        self._paid = [self.product(paying[0], paying[-1]) for paying in self._paying]

    def product(self, one: int, other: int) -> int:
        key = min(one, other), max(one, other)
        if key not in self._products:
            self._products[key] = self._prover.gate(all_of(one, other))
        return self._products[key]

    def cost(self, first: int = 0) -> _Terms:
        """The program's cost on one scale, from a level on."""
        objective = self._subject.program.objective
        literals = (self._atoms[objective.atoms] ^ objective.negated).tolist()
        terms = zip(literals, objective.weights.tolist(), objective.levels.tolist(), strict=True)
        return [(x, self.scales[level] * weight) for x, weight, level in terms if level >= first]

    def cost_reaches_demands(self, first: int = 0) -> _Parts:
        return self._on_scale(self._above, first)

    def demands_reach_cost(self, first: int = 0) -> _Parts:
        return self._on_scale(self._below, first)

    def _on_scale(self, parts: Sequence[_Parts], first: int) -> _Parts:
        levels = range(first, len(parts))
        return [(self.scales[level] * k, fact) for level in levels for k, fact in parts[level]]

    def least_cost(self, first: int) -> int:
        """The cost, from a level on, where no demand is broken."""
        terms = self.cost(first)
        terms += [(x, -weight) for x, weight, level, _ in self._priced() if level >= first]
        bound = 0
        for times, fact in self.cost_reaches_demands(first):
            terms += scaled(fact.terms.items(), -times)
            bound -= times * fact.bound
        return -self._prover.reduced(at_least(terms, bound)).bound

    def _priced(self) -> Iterator[tuple[int, int, int, int]]:
        """For each demand: the literal of its failure, its scaled cost, its level and source."""
        columns = (x.tolist() for x in (self._demands.costs, self._demands.levels))
        rows = zip(self._paid, *columns, self._demands.sources.tolist(), strict=True)
        return ((x, self.scales[level] * cost, level, source) for x, cost, level, source in rows)

    def charged(self, spins: Sequence[int]) -> tuple[list[int], _Terms]:
        """The literal that pays each charge, and all that the charges and the floor add up to."""
        find, subject = self._prover.find, self._subject
        paid = [
            self.product(*(find(spins[x >> 1] ^ (x & 1)) for x in (charge.first, charge.second)))
            for charge in subject.charges
        ]
        terms = [(x, charge.weight) for x, charge in zip(paid, subject.charges, strict=True)]
        return paid, [*terms, (TRUE, subject.floor)]

    def compare(self, paid: Sequence[int], sign: int) -> _Parts:
        """The charges reach the demands, or with the sign -1 the other way, source by source."""
        subject = self._subject
        gaps: defaultdict[int, _Terms] = defaultdict(list)
        shared = self._shared_sources()
        terms = [(x, c.weight, c.source) for x, c in zip(paid, subject.charges, strict=True)]
        terms += [(TRUE, weight, source) for source, weight in subject.certain]
        terms += [(literal, -weight, source) for literal, weight, _, source in self._priced()]
        for literal, weight, source in terms:
            gaps[shared.get(source, source)].append((literal, sign * weight))
        return [part for terms in gaps.values() for part in self._nonnegative(terms)]

    def _shared_sources(self) -> dict[int, int]:
        """The prices that another's charges bear: those of a peak, and of dominated choices."""
        meanings, rows = self._subject.encoding.meanings, self._demands.rows
        units = np.flatnonzero(rows.sizes == 1)
        nodes = (rows.literals[rows.starts[units]] >> 1).tolist()
        source = dict(zip(nodes, self._demands.sources[units].tolist(), strict=True))
        pairs = list(zip(meanings.dominated.literals, meanings.dominated.rivals, strict=True))
        for steps in (peak.staircase.steps for peak in meanings.peaks):
            pairs += [(step, steps[0]) for step in steps]
        return {source[literal >> 1]: source[bearer >> 1] for literal, bearer in pairs}

    def ceilings(self) -> list[_Parts]:
        """For each level, facts that bound its demands: of those on two groups, one is broken."""
        model = self._subject.constraints
        groups, rows = model.groups.members, self._demands.rows
        exclusive = Exclusive(self._prover, groups, self._model)
        paying = rows.literals[np.stack([rows.starts[:-1], rows.starts[1:] - 1])] ^ 1
        group = Exclusions(groups, model.size).first_group(paying)
        keys = np.sort(np.where(group >= 0, -1 - group, paying), axis=0).T.tolist()
        classes: defaultdict[tuple[int, ...], list[tuple[Guarded, int]]] = defaultdict(list)
        for place, (literal, weight, level, _) in enumerate(self._priced()):
            if keys[place][0] < 0:
                classes[level, *keys[place]].append(((literal, self._paying[place]), weight))
        parts: list[_Parts] = [[] for _ in self.scales]
        for (level, *_), members in classes.items():
            if len(members) > 1:
                fact = exclusive.at_most_one([item for item, _ in members])
                parts[level].append((max(weight for _, weight in members), fact))
        return parts

    def _exchange(self, name: str, before: Circuit) -> None:
        """Follow a rewrite of costs. It is run again with each term at a level of its own."""
        self._prover.culprit, costs = name, before.costs
        tags, rungs = np.arange(len(costs)), []
        if name in ("differences", "margins", "totals"):
            rungs = climb(self._prover, before, self._meaning)
        integer, second = np.full((2, len(costs)), -1)
        if name == "totals" and (integers := before.integers):
            places = np.maximum(integers.places[costs.first], integers.places[costs.first ^ 1])
            integer = np.where((places >= 0) & (costs.second == TRUE), integers.owners[places], -1)
        if name == "margins" and (integers := before.integers):
            parts, boxes, boxed = boxed_terms(before, integers)
            integer, second = np.where(boxed, boxes.pairs[:, parts.starts[:-1]], -1)
        if (integer >= 0).any():
            shared = (integer * (len(rungs) + 1) + second + 1) * len(self.scales) + costs.levels
            keys = np.where(integer >= 0, shared, -1 - tags)
            tags = np.unique(keys, return_index=True)[1][np.unique(keys, return_inverse=True)[1]]
        tagged = replace(costs, levels=tags, constants=np.zeros(len(costs), np.int64))
        if (after := REWRITES[name](replace(before, costs=tagged))) is None:
            return
        if name == "exclusive-costs":
            kept = after.costs.levels[
                after.costs.first >> 1 == costs.first[after.costs.levels] >> 1
            ]
            split = np.setdiff1d(tags[costs.second == TRUE], kept)
            ors = distinct(costs.first[split] ^ ~before.disjunctive[costs.first[split]])
            sum_bounds(self._prover, before, self._meaning, ors)

        gaps = [[(TRUE, -constant)] for constant in after.costs.constants.tolist()]
        for sign, terms in (1, tagged), (-1, after.costs):
            for tag, one, other, weight in self._terms(terms, self._meaning):
                gaps[tag].append((self.product(one, other), sign * weight))
        rungs.append([])
        columns = costs.levels.tolist(), integer.tolist(), second.tolist()
        for gap, level, own, other in zip(gaps, *columns, strict=True):
            self._equate(level, gap, rungs[own][::-1], rungs[other])

    def _split_gains(self, costs: Costs) -> None:
        """A gain on `a and b` is a gain on `a`, and a cost on `a and not b`."""
        lower, upper = np.minimum(costs.first, costs.second), np.maximum(costs.first, costs.second)
        ordered = replace(costs, first=lower, second=upper)
        for level, one, other, weight in self._terms(ordered, self._model):
            if weight < 0:
                both, only = self.product(one, other), self.product(one, other ^ 1)
                self._equate(level, [(both, weight), (one, -weight), (only, weight)], [other])

    @staticmethod
    def _terms(costs: Costs, meaning: Ints) -> Iterable[tuple[int, ...]]:
        literals = mapped(meaning, costs.first), mapped(meaning, costs.second)
        return zip(*(x.tolist() for x in (costs.levels, *literals, costs.weights)), strict=True)

    def _equate(
        self, level: int, terms: _Terms, cases: Sequence[int], across: Sequence[int] = ()
    ) -> None:
        """Prove that the terms add up to nothing."""
        self._above[level] += self._nonnegative(terms, cases, across)
        self._below[level] += self._nonnegative(scaled(terms, -1), cases, across)

    def _nonnegative(
        self, terms: _Terms, cases: Sequence[int] = (), across: Sequence[int] = ()
    ) -> _Parts:
        """With `across`, that and the reversed `cases` are the rungs of two integers."""
        form = at_least(terms, 0)
        if not (form.terms or form.bound):
            return []
        factor = gcd(form.bound, *form.terms.values())
        form = at_least([(x, w // factor) for x, w in form.terms.items()], form.bound // factor)
        if across:
            return [(factor, prove_by_cells(self._prover, form, cases[::-1], across))]
        return [(factor, self._prover.prove(form, cases=cases, keep=False))]


def charge_proofs(
    prover: Prover, subject: Subject, spins: Sequence[int], paid: Sequence[int]
) -> Iterator[Sequence[Fact]]:
    """Each literal of `paid` holds exactly when its charge is due."""
    for charge, literal in zip(subject.charges, paid, strict=True):
        spared = any_of(*(spins[x >> 1] ^ (x & 1) ^ 1 for x in (charge.first, charge.second)))
        yield prover.proof(spared.negated().given(literal))
        yield prover.proof(spared.given(literal ^ 1))
