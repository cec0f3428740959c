"""Running the steps of one direction of a recorded proof on the prover."""

from __future__ import annotations

from bisect import bisect
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import accumulate, pairwise

from qdl.arrays import Ints
from qdl.certify.elaborate.assumed import Assumed
from qdl.certify.elaborate.logic.facts import Fact, Lemma
from qdl.certify.elaborate.logic.forms import Form, Row, at_least, atom_bit, rows_of
from qdl.certify.elaborate.logic.prover import Prover, Reasons
from qdl.certify.elaborate.ranks import Comparison, Ranks
from qdl.model.literals import FALSE, TRUE
from qdl.model.proof.steps import (
    DENIAL,
    Atoms,
    Blame,
    Claims,
    Compare,
    Define,
    Descent,
    Induction,
    Learn,
    Merge,
    Places,
    Premises,
    Proof,
    Step,
    Support,
    definition,
)

_TRIVIAL = Lemma(Form({}, 0), ())


class Interpreter:
    """A node that no step has given a meaning is false."""

    def __init__(self, proof: Proof, prover: Prover, assumed: Assumed, ranks: Ranks) -> None:
        self._prover, self._assumed, self._ranks = prover, assumed, ranks
        self._batches = [_Batch(claims) for claims in proof.claims]
        self._firsts = list(accumulate((len(claims.rows) for claims in proof.claims), initial=0))
        self._meant = [TRUE, FALSE] + [FALSE, TRUE] * (proof.nodes + proof.extra - 1)
        """The prover's literal for each of the proof's. Those below 0 count from the end."""
        self._defined = {0}
        self._facts: dict[int, Fact] = {}
        self._definitions: dict[int, tuple[int, Form]] = {}
        """For each defined node: the literal that holds just if a form does, and that form."""

    def meant(self, literals: Ints) -> list[int]:
        return [self._meant[literal] for literal in literals.tolist()]

    def run(self, steps: Iterable[Step]) -> None:
        prover, meant = self._prover, self.meant
        for step in steps:
            match step:
                case Blame():
                    prover.culprit = step.by
                case Learn():
                    for fact in step.facts.tolist():
                        prover.add(self.fact(fact))
                case Atoms():
                    self._mean(
                        step.literals, [atom_bit(x >> 1) ^ (x & 1) for x in step.atoms.tolist()]
                    )
                case Define():
                    for literal, row in zip(
                        step.literals.tolist(), rows_of(step.rows), strict=True
                    ):
                        self._define(literal, self._form(row))
                case Merge():
                    prover.merge(
                        list(zip(meant(step.literals), meant(step.replacements), strict=True))
                    )
                case Induction():
                    self._assumed.induction(
                        dict(zip(step.atoms.tolist(), meant(step.literals), strict=True))
                    )
                case Compare():
                    pairs = zip(step.earlier.tolist(), step.later.tolist(), strict=True)
                    self._hidden(step.literals, [self._ranks.compare(*pair) for pair in pairs])
                case Support():
                    self._support(step)
                case Places():
                    digits, comparisons = self._ranks.places(step)
                    self._mean(step.digits, digits)
                    self._hidden(step.literals, comparisons)
                case Descent():
                    self._descend(step)
        prover.culprit = ""

    def total(
        self, account: Premises, scales: Sequence[int], first: int = 0
    ) -> list[tuple[int, Fact]]:
        """The facts of an account, from a level on, each at its level's scale."""
        entries = zip(
            account.owners.tolist(), account.times.tolist(), account.facts.tolist(), strict=True
        )
        parts = (
            (scales[level] * k, self.fact(fact)) for level, k, fact in entries if level >= first
        )
        return [(k, fact) for k, fact in parts if fact.terms or fact.bound]

    def fact(self, number: int) -> Fact:
        """A claim or a definition, which is proved when it is first asked for."""
        pending = [number]  # premises may be chained more deeply than Python can recurse
        while number not in self._facts:
            index, is_definition = divmod(pending[-1], 2)
            if pending[-1] in self._facts:
                pending.pop()
            elif isinstance(
                found := self._side(index) if is_definition else self._claim(index), Fact
            ):
                self._facts[pending.pop()] = found
            else:
                pending += found
        return self._facts[number]

    def _claim(self, number: int) -> Fact | list[int]:
        """Its fact, or else the premises that must be proved first."""
        prover, place = self._prover, bisect(self._firsts, number) - 1
        batch, index = self._batches[place], number - self._firsts[place]
        goal, premises = self._form(batch.rows[index]), batch.premises.get(index, ())
        if not (premises or len(batch.claims.cases) or batch.claims.local):
            return prover.prove(goal, blame=batch.claims.by, keep=False)
        if missing := [it for _, _, it in premises if it != DENIAL and it not in self._facts]:
            return prover.known(goal) or missing[::-1]
        cases = [self._meant[x] for x in batch.cases(index)]
        reasons = Reasons(cases=cases, local=batch.claims.local)
        for turn, times, fact in premises:
            if times:
                reasons.add(turn, times, None if fact == DENIAL else self._facts[fact])
            elif fact != DENIAL:
                reasons.cited.append(self._facts[fact])
        return prover.prove(goal, reasons, blame=batch.claims.by, keep=False)

    def _side(self, literal: int) -> Fact:
        if literal >> 1 not in self._definitions:
            return _TRIVIAL
        holding, form = self._definitions[literal >> 1]
        form = form if literal == holding else form.negated()
        return self._prover.prove(form.given(self._meant[literal]), keep=False)

    def _form(self, row: Row) -> Form:
        meant = self._meant
        return at_least([(meant[x], weight) for x, weight in row[0]], row[1])

    def _mean(self, literals: Ints, meanings: Iterable[int]) -> None:
        for literal, meaning in zip(literals.tolist(), meanings, strict=True):
            self._give(literal, meaning)

    def _give(self, literal: int, meaning: int) -> None:
        self._meant[literal], self._meant[literal ^ 1] = meaning, meaning ^ 1
        self._defined.add(literal >> 1)

    def _define(self, literal: int, form: Form) -> None:
        if literal >> 1 in self._defined:
            self._prover.define(self._meant[literal], form)
        else:
            self._give(literal, self._prover.gate(form))
            self._definitions[literal >> 1] = literal, form

    def _hidden(self, literals: Ints, comparisons: Iterable[Comparison]) -> None:
        for literal, (meaning, holds, fails) in zip(literals.tolist(), comparisons, strict=True):
            self._give(literal, meaning)
            self._facts[definition(literal)], self._facts[definition(literal ^ 1)] = holds, fails

    def _support(self, step: Support) -> None:
        stand_ins: list[dict[int, int]] = [{} for _ in step.atoms]
        entries = zip(
            step.owners.tolist(), step.inner.tolist(), self.meant(step.stand_ins), strict=True
        )
        for owner, inner, literal in entries:
            stand_ins[owner][inner] = self._prover.solid(literal)
        for atom, literal, own in zip(
            step.atoms.tolist(), self.meant(step.literals), stand_ins, strict=True
        ):
            earlier = {b: (x, self._ranks.stand_in(b, atom, x)) for b, x in own.items()}
            self._assumed.support(atom, [literal] * len(self._assumed.bodies[atom]), earlier)

    def _descend(self, step: Descent) -> None:
        causes = list(zip(self.meant(step.causes.literals), step.sources.tolist(), strict=True))
        lists = [causes[start:stop] for start, stop in pairwise(step.causes.starts.tolist())]
        values = [self._form(row) for row in rows_of(step.values)]
        self._assumed.descent(self.meant(step.literals), values, lists)


class _Batch:
    """Claims as Python's lists, which are made when the first of them is needed."""

    def __init__(self, claims: Claims) -> None:
        self.claims = claims

    @cached_property
    def rows(self) -> list[Row]:
        return rows_of(self.claims.rows)

    @cached_property
    def premises(self) -> dict[int, list[tuple[int, int, int]]]:
        premises, found = self.claims.premises, defaultdict(list)
        columns = premises.owners, premises.turns, premises.times, premises.facts
        for owner, turn, times, fact in zip(*(column.tolist() for column in columns), strict=True):
            found[owner].append((turn, times, fact))
        return found

    def cases(self, index: int) -> list[int]:
        cases = self.claims.cases
        return (
            cases.literals[cases.starts[index] : cases.starts[index + 1]].tolist()
            if len(cases)
            else []
        )
