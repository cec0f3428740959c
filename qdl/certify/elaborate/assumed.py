"""The rules of which a proof assumes a stable model, and the claims of `Steps.lean` about them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from qdl.certify.elaborate.logic.facts import Claim, Consequence, Fact, Refutation
from qdl.certify.elaborate.logic.forms import Form, Row, any_of, at_least, atom_bit, rows_of, scaled
from qdl.certify.elaborate.logic.prover import Prover
from qdl.certify.elaborate.logic.writing import form_numbers, lean_literal, listed
from qdl.ground.asp.rules import CONSTRAINT
from qdl.model.sums import Sums


class Rule(NamedTuple):
    head: int
    choice: bool
    body: Row
    """Atom `a` has the literals `2a` and `2a + 1`."""

    def form(self, body: Form, head: int) -> Form:
        """What the rule demands, given the form of its body and the literal of its head."""
        if self.choice:
            return Form({}, 0)
        return body.negated() if self.head == CONSTRAINT else body.negated().given(head ^ 1)


def definite_rules(bodies: Sums, first: int) -> list[Rule]:
    """One rule for each body, with the atoms from `first` on as their heads."""
    rows = enumerate(rows_of(bodies), first)
    return [Rule(head, False, (terms, max(bound, 0))) for head, (terms, bound) in rows]


def body_form(body: Row, stand_ins: Mapping[int, int] | None = None) -> Form:
    """A body over the bits of its atoms. Where they are not negated, some have stand-ins."""
    terms = [(atom_bit(x >> 1) ^ (x & 1), w) for x, w in body[0]]
    if stand_ins:
        for place, (literal, weight) in enumerate(body[0]):
            if not literal & 1 and literal >> 1 in stand_ins:
                terms[place] = stand_ins[literal >> 1], weight
    return at_least(terms, body[1])


class Assumed:
    def __init__(self, prover: Prover, rules: Sequence[Rule]) -> None:
        self._prover = prover
        self.bodies: defaultdict[int, list[Row]] = defaultdict(list)
        for rule in rules:
            if rule.head != CONSTRAINT:
                self.bodies[rule.head].append(rule.body)
        self.premises: list[Fact | None] = []
        """Two for each rule: it is satisfied; and a head that has no other rule needs it."""
        for rule in rules:
            body, head = body_form(rule.body), atom_bit(rule.head)
            sole = len(self.bodies[rule.head]) == 1
            self.premises += Fact(rule.form(body, head)), Fact(body.given(head)) if sole else None
            if sole and not rule.choice:
                prover.name(head, body)
        prover.add(*filter(None, self.premises))

    def support(
        self, atom: int, literals: Sequence[int], earlier: Mapping[int, tuple[int, Refutation]]
    ) -> None:
        """A true atom needs one of these literals, each of which follows from one of its bodies.

        There an atom of `earlier` has a stand-in, with the proof that a lower rank implies it.
        """
        prover, stand_ins = self._prover, {b: literal for b, (literal, _) in earlier.items()}
        literals = [prover.solid(literal) for literal in literals]
        proofs = [proof for _, proof in earlier.values()]
        for body, literal in zip(self.bodies[atom], literals, strict=True):
            proofs.append(prover.proof(body_form(body, stand_ins).negated().given(literal ^ 1)))
        numbers = [1, atom, *listed([lean_literal(x) for x in literals]), *_pairs(stand_ins)]
        prover.add(Consequence(any_of(atom_bit(atom) ^ 1, *literals), Claim(numbers, proofs)))

    def induction(
        self, literals: Mapping[int, int], prove: Callable[[int, Form], Refutation] | None = None
    ) -> None:
        """Each of these atoms implies its literal. `prove` does the step for an atom's body."""
        prover, proofs = self._prover, []
        literals = {atom: prover.solid(literal) for atom, literal in literals.items()}
        for atom, literal in literals.items():
            for body in self.bodies[atom]:
                goal = body_form(body, literals).negated().given(literal ^ 1).given(atom_bit(atom))
                proofs.append(prove(atom, goal) if prove else prover.proof(goal))
        claim = Claim([2, *_pairs(literals)], proofs)
        prover.add(*(Consequence(any_of(atom_bit(a) ^ 1, x), claim) for a, x in literals.items()))

    def descent(
        self,
        literals: Sequence[int],
        values: Sequence[Form],
        causes: Sequence[Sequence[tuple[int, int]]],
    ) -> None:
        """No literal is true, since each needs a cause, which implies another of a lower value."""
        prover, numbers = self._prover, [3, len(literals)]
        proofs: list[Refutation] = []
        literals = [prover.solid(literal) for literal in literals]
        for literal, value, own in zip(literals, values, causes, strict=True):
            own = [(prover.solid(cause), source) for cause, source in own]
            numbers += lean_literal(literal), *form_numbers(value), len(own)
            proofs += prover.proof(value), prover.proof(any_of(literal ^ 1, *(x for x, _ in own)))
            for cause, source in own:
                numbers += lean_literal(cause), source
                lower = values[source]
                terms = [*value.terms.items(), *scaled(lower.terms.items(), -1)]
                falls = at_least(terms, 1 + value.bound - lower.bound).given(cause)
                proofs += prover.proof(any_of(cause ^ 1, literals[source])), prover.proof(falls)
        claim = Claim(numbers, proofs)
        prover.add(*(Consequence(any_of(literal ^ 1), claim) for literal in literals))


def _pairs(literals: Mapping[int, int]) -> list[int]:
    return [len(literals), *(n for a, x in literals.items() for n in (a, lean_literal(x)))]
