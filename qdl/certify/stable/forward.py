"""From a state that breaks no row to a stable model, at no more than the state's energy."""

from __future__ import annotations

import numpy as np

from qdl.arrays import Ints
from qdl.certify.stable.ancillas import Ancillas
from qdl.certify.stable.assumed import Assumed, Rule
from qdl.certify.stable.columns import form_of, rows_of
from qdl.certify.stable.founded import Founded
from qdl.certify.stable.ledger import Ledger, charge_proofs
from qdl.certify.stable.logic.facts import Fact, Proof
from qdl.certify.stable.logic.forms import any_of, at_least, atom_bit, scaled
from qdl.certify.stable.logic.prover import Prover
from qdl.certify.stable.logic.writing import Writer
from qdl.certify.stable.replay import replay
from qdl.certify.stable.subject import Subject
from qdl.model.gates import Gates
from qdl.model.graphs import components
from qdl.model.literals import mapped


class Forward:
    """The atoms of this proof are the nodes of the decoding."""

    def __init__(self, subject: Subject) -> None:
        self._subject, self._prover = subject, Prover()
        decoding = subject.decoding
        self._size = 1 + decoding.spins + len(decoding.gates)
        self._spins = [atom_bit(1 + spin) for spin in range(subject.spins)]
        self._bits = np.array([atom_bit(node) for node in range(self._size)], np.int64)
        self._atoms = mapped(self._bits, decoding.atoms)

    def direction(self) -> tuple[list[int], list[str]]:
        """The proof as numbers, and what is to blame for its gaps."""
        subject, prover = self._subject, self._prover
        gates = enumerate(rows_of(subject.decoding.gates), 1 + subject.spins)
        assumed = Assumed(prover, [Rule(n, False, (terms, max(b, 0))) for n, (terms, b) in gates])
        premises = [Fact(form) for form in (any_of(atom_bit(0)), *subject.row_forms(self._spins))]
        prover.add(*premises)

        model = mapped(self._bits, subject.encoding.node_literals)
        meaning = self._meaning(model)
        ancillas = Ancillas(prover, assumed, subject, model)
        ancillas.prove_rows(subject.last.required.rows)
        circuits = [subject.first, *(circuit for _, circuit in subject.steps)]
        for (name, after), before in reversed(list(zip(subject.steps, circuits, strict=False))):
            replay(prover, meaning, name, before, after, undo=True)

        ancillas.bound_prices()
        prover.culprit = ""
        doubled = np.flatnonzero(subject.derived > len(self._atoms))
        derived, atoms = meaning[subject.derived[doubled]].tolist(), self._atoms.tolist()
        prover.merge([(x, atoms[atom]) for x, atom in zip(derived, doubled.tolist(), strict=True)])
        rules = [
            () if rule.choice else prover.proof(rule.form(form_of(rule.body, atoms), head))
            for rule in subject.rules
            for head in [atoms[rule.head] if atoms else 0]
        ]
        founded = Founded(prover, assumed, subject, atoms)
        proofs = founded.proofs()
        paid, cost = self._cost(meaning)
        given = [*assumed.premises, *premises, *founded.premises]
        writer = Writer(prover, given, [rules, proofs, cost])
        return writer.numbers(self._size.bit_length(), paid), writer.culprits()

    def _meaning(self, model: Ints) -> Ints:
        """The literal of each node of the circuits. One that the model lacks gets a new bit."""
        subject, last = self._subject, self._subject.last
        meaning = np.full(last.size, -1)
        meaning[subject.nodes] = model
        # Every loop passes through a node that says that an atom is derived.
        roots = last.image[subject.derived]
        lost = meaning[roots >> 1] < 0
        meaning[roots[lost] >> 1] = self._atoms[lost] ^ (roots[lost] & 1)

        idle = Gates.join([last.gates, Gates.join(last.idle).substituted(last.image)])
        idle = idle.where(meaning[idle.outputs] < 0)
        labels, _ = components(last.size, idle.rows.literals >> 1, idle.outputs[idle.rows.owners])
        rows = rows_of(idle.rows)
        for gate in np.argsort(labels[idle.outputs], kind="stable").tolist():
            meaning[idle.outputs[gate]] = self._prover.gate(form_of(rows[gate], meaning))
        return mapped(meaning, last.image)

    def _cost(self, meaning: Ints) -> tuple[list[int], list[Proof]]:
        subject, prover = self._subject, self._prover
        ledger = Ledger(prover, subject, meaning, self._atoms)
        paid, charged = ledger.charged(self._spins)
        overcharged = ledger.compare(paid, 1) + ledger.demands_reach_cost()
        exact = ledger.compare(paid, -1) + ledger.cost_reaches_demands() if subject.exact else []
        paid = [prover.solid(literal) for literal in paid]
        charged[:-1] = [(x, weight) for x, (_, weight) in zip(paid, charged, strict=False)]
        surplus = [*charged, *scaled(ledger.cost(), -1)]
        return paid, [
            prover.proof(at_least(surplus, 0), using=overcharged),
            prover.proof(at_least(scaled(surplus, -1), 0), using=exact) if subject.exact else (),
            *charge_proofs(prover, subject, self._spins, paid),
        ]
