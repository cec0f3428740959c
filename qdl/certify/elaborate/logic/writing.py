"""Proofs as the numbers that `Parse.lean` reads, without the lemmas that no goal needs."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from qdl.certify.elaborate.logic.facts import (
    Claim,
    Consequence,
    Denial,
    Fact,
    Gap,
    Lemma,
    Refutation,
    Sum,
)
from qdl.certify.elaborate.logic.forms import Form
from qdl.certify.elaborate.logic.prover import Prover


def signed(number: int) -> int:
    return 2 * number if number >= 0 else -2 * number - 1


def lean_literal(literal: int) -> int:
    return literal - 2


def listed(numbers: Sequence[int]) -> list[int]:
    return [len(numbers), *numbers]


def form_numbers(form: Form) -> list[int]:
    numbers, constant = [len(form.terms)], -form.bound
    for literal, weight in form.terms.items():
        constant += weight * (literal & 1)
        numbers += 2 * weight - (literal & 1), (literal >> 1) - 1
    numbers.append(signed(constant))
    return numbers


class Writer:
    """One direction of a certificate: `premises` in Lean's order, and each check's proofs."""

    def __init__(
        self,
        prover: Prover,
        premises: Iterable[Fact | None],
        checks: Sequence[Sequence[Refutation]],
    ) -> None:
        self._prover, self._checks = prover, checks
        self._steps = _needed(proof for proofs in checks for proof in proofs)
        facts = [*premises, *(side for gate in prover.gates for side in gate[1:])]
        for step in self._steps:
            facts += step.facts if isinstance(step, Claim) else [step]
        self._keys = {fact: key for key, fact in enumerate(facts, 1)}
        self._out: list[int] = []

    def culprits(self) -> list[str]:
        return [step.culprit for step in self._steps if isinstance(step, Gap)]

    def numbers(self, width: int, paid: Sequence[int]) -> list[int]:
        out = self._out = [len(self._prover.gates)]
        for form, _, _ in self._prover.gates:
            out += form_numbers(form)
        out.append(len(self._steps))
        for step in self._steps:
            if isinstance(step, Claim):
                out += step.numbers
                self._proofs(step.proofs)
            else:
                out.append(0)
                out += form_numbers(step)
                self._proofs([step.proof])
        out += [width, *listed([lean_literal(literal) for literal in paid]), len(self._checks)]
        for proofs in self._checks:
            self._proofs(proofs)
        return out

    def _proofs(self, proofs: Sequence[Refutation]) -> None:
        out, keys = self._out, self._keys
        out.append(len(proofs))
        for proof in proofs:
            out.append(len(proof))
            for step in proof:
                if isinstance(step, Sum):
                    parts = list(_parts(step, 1))
                    out += 0, len(parts)
                    for times, fact in parts:
                        out += times, 0 if isinstance(fact, Denial) else keys[fact]
                else:
                    out.append(1 if isinstance(step, Denial) else keys[step] + 1)


def _parts(total: Sum, factor: int) -> Iterator[tuple[int, Fact]]:
    for times, fact in total.parts:
        if isinstance(fact, Sum):
            yield from _parts(fact, factor * times)
        else:
            yield factor * times, fact


def _needed(proofs: Iterable[Refutation]) -> list[Lemma | Claim]:
    """The steps that these proofs rest on, in the order in which they were made."""
    steps: set[Lemma | Claim] = set()
    pending = [fact for proof in proofs for fact in proof]
    while pending:
        fact = pending.pop()
        if isinstance(fact, Lemma):
            if fact not in steps:
                steps.add(fact)
                pending += fact.proof
        elif isinstance(fact, Sum):
            pending += [part for _, part in fact.parts]
        elif isinstance(fact, Consequence) and fact.claim not in steps:
            steps.add(fact.claim)
            pending += [step for proof in fact.claim.proofs for step in proof]
    return sorted(steps, key=lambda step: step.serial)
