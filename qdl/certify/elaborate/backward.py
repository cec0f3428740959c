"""From a stable model to a state that breaks no row, at no more than its cost."""

from __future__ import annotations

from functools import partial

from qdl.certify.elaborate.assumed import Assumed, body_form, definite_rules
from qdl.certify.elaborate.interpreter import Interpreter
from qdl.certify.elaborate.logic.facts import Refutation
from qdl.certify.elaborate.logic.forms import at_least, atom_bit, scaled
from qdl.certify.elaborate.logic.prover import Prover, Reasons
from qdl.certify.elaborate.logic.writing import Writer, lean_literal, listed
from qdl.certify.elaborate.ranks import Ranks
from qdl.certify.elaborate.subject import Subject, levels_of
from qdl.certify.labels import mislabelled
from qdl.model.literals import TRUE
from qdl.model.proof.steps import Places


class Backward:
    def __init__(self, subject: Subject) -> None:
        self._subject, self._prover = subject, Prover(subject.clock)
        proof, size = subject.proof, subject.program.size
        self._copies = definite_rules(proof.copies, size)
        self._assumed = Assumed(self._prover, [*subject.rules, *self._copies])
        sets = sum(isinstance(step, Places) for step in proof.backward)
        self._ranks = Ranks(self._prover, (2 * size + len(self._copies)).bit_length(), sets)
        self._interpreter = Interpreter(proof, self._prover, self._assumed, self._ranks)
        self._atoms = [atom_bit(atom) for atom in range(size)]
        self._spins: list[int] = []
        self.lows: list[int] = []
        """The least that the levels after each can cost."""

    def direction(self) -> tuple[list[int], list[str]]:
        """The proof as numbers, and what is to blame for its gaps."""
        subject, prover = self._subject, self._prover
        for atom in range(len(self._atoms)):
            if len(bodies := self._assumed.bodies[atom]) != 1:
                literals = [prover.gate(body_form(body)) for body in bodies]
                if TRUE not in literals:
                    self._assumed.support(atom, literals, {})
        self._interpreter.run(subject.proof.backward)
        self._spins = [prover.solid(x) for x in self._interpreter.meant(subject.proof.state)]
        self._name_loop_spins()
        rows = [prover.proof(form) for form in subject.row_forms(self._spins)]
        paid, costs = self._costs()
        writer = Writer(prover, [*self._assumed.premises, *self._ranks.premises], [rows, *costs])
        return writer.numbers(self._ranks.width, paid), writer.culprits()

    def witness(self) -> list[int]:
        """The literal of each spin, the rules of the copies, and the sets of places."""
        numbers = [*listed([lean_literal(x) for x in self._spins]), len(self._copies)]
        for head, _, (terms, bound) in self._copies:
            numbers += head, len(terms), *(n for x, w in terms for n in (w, x)), bound
        return numbers + listed(levels_of(self._subject.proof.copy_loops)) + self._ranks.numbers

    def _name_loop_spins(self) -> None:
        """A spin that the decoding does not read takes the value of the atom that labels it.

        So Lean checks that label too: with it, each stable model has a state at its cost.
        """
        decoding, find = self._subject.decoding, self._prover.find
        for spin in decoding.computed_spins.tolist():
            atom = self._atoms[decoding.spin_atoms[spin]]
            if find(atom) != find(self._spins[spin]) and not self._prover.absurd:
                raise mislabelled(self._subject.program, decoding, spin)
            self._spins[spin] = atom

    def _costs(self) -> tuple[list[int], list[list[Refutation]]]:
        """The literals of the charges, and the proofs of `energy`, `span` and `priorities`."""
        subject, prover, accounts = self._subject, self._prover, self._subject.proof.accounts
        charged, paying = subject.charged(prover, self._spins)
        total = partial(self._interpreter.total, scales=subject.scales)
        undercharged = total(accounts.undercharged)
        surplus = at_least([*subject.cost(self._atoms), *scaled(charged, -1)], subject.floor)
        energy = [prover.proof(surplus, Reasons.sum(total(accounts.above) + undercharged)), *paying]
        room = at_least(scaled(charged, -1), -subject.energy.span)
        span = [prover.proof(room, Reasons.sum(undercharged + total(accounts.ceilings)))]
        priorities = []
        for later, scale in enumerate(subject.scales, 1):
            rest, above = subject.cost(self._atoms, later), total(accounts.above, first=later)
            # Less these facts, the cost is a constant and some positive terms.
            terms = rest + [term for k, fact in above for term in scaled(fact.terms.items(), -k)]
            low = -prover.reduced(at_least(terms, -sum(k * fact.bound for k, fact in above))).bound
            self.lows.append(low)
            below = total(accounts.below, first=later) + total(accounts.ceilings, first=later)
            priorities += [
                prover.proof(at_least(rest, low), Reasons.sum(above)),
                prover.proof(at_least(scaled(rest, -1), 1 - scale - low), Reasons.sum(below)),
            ]
        return [paid for paid, _ in charged], [energy, span, priorities]
