"""From a stable model to a state that breaks no row, at no more than its cost."""

from __future__ import annotations

import numpy as np

from qdl.arrays import Ints
from qdl.certify.stable.assumed import Assumed, body_form
from qdl.certify.stable.columns import form_of, forms_of, rows_of
from qdl.certify.stable.copies import Copies
from qdl.certify.stable.integers import split_rows
from qdl.certify.stable.ledger import Ledger, charge_proofs
from qdl.certify.stable.logic.facts import Fact, Proof
from qdl.certify.stable.logic.forms import all_of, any_of, at_least, atom_bit, scaled
from qdl.certify.stable.logic.prover import Prover
from qdl.certify.stable.logic.writing import Writer, lean_literal, listed
from qdl.certify.stable.replay import define, near_ladders, replay
from qdl.certify.stable.stairs import Stairs
from qdl.certify.stable.subject import Subject
from qdl.model.circuit import Circuit
from qdl.model.literals import FALSE, TRUE, mapped


class Backward:
    def __init__(self, subject: Subject) -> None:
        self._subject, self._prover = subject, Prover()
        self._copies = Copies(subject)
        self._assumed = Assumed(self._prover, [*subject.rules, *self._copies.rules])
        self._atoms = np.array([atom_bit(a) for a in range(subject.program.size)], np.int64)
        self._meaning = np.full(subject.last.size, -1)
        """The literal of each node of the circuits."""
        self._spins: list[int] = []
        self._exchanges: dict[int, Fact] = {}
        """Bounds by which a choice that stands in for dominated ones helps every row."""
        self.lows: list[int] = []
        """The least that the levels after each can cost."""

    def direction(self) -> tuple[list[int], list[str]]:
        """The proof as numbers, and what is to blame for its gaps."""
        subject, prover = self._subject, self._prover
        self._complete()
        before = subject.first
        for name, after in subject.steps:
            prover.culprit = name
            self._name_new_nodes(after)
            with near_ladders(prover, name):
                self._merge(before, after)
            replay(prover, self._meaning, name, before, after, undo=False)
            before = after

        self._spins = [prover.solid(literal) for literal in self._state().tolist()]
        prover.culprit = subject.unproved_gadget
        rows = [
            prover.proof(form, through=self._exchanges if form.bound > 1 else None)
            for form in subject.row_forms(self._spins)
        ]
        paid, costs = self._costs()
        writer = Writer(prover, self._assumed.premises, [rows, *costs])
        return writer.numbers(self._copies.width, paid), writer.culprits()

    def witness(self) -> list[int]:
        """The literal of each spin, and the rules of the copies."""
        return [*listed([lean_literal(x) for x in self._spins]), *self._copies.numbers()]

    def _complete(self) -> None:
        """Prove the circuit of the completion."""
        subject, prover, meaning = self._subject, self._prover, self._meaning
        meaning[0], meaning[1 : len(self._atoms) + 1] = TRUE, self._atoms
        meaning[subject.derived] = self._atoms
        self._name_new_nodes(subject.first)
        for atom in range(len(self._atoms)):
            if len(bodies := self._assumed.bodies[atom]) != 1:
                literals = [prover.gate(body_form(body)) for body in bodies]
                if TRUE not in literals:
                    self._assumed.support(atom, literals, {})
        define(prover, subject.first.gates, meaning)
        for form in forms_of(subject.first.required.rows, meaning):
            prover.prove(form)

    def _name_new_nodes(self, circuit: Circuit) -> None:
        meaning = self._meaning
        while (new := meaning[circuit.gates.outputs] < 0).any():
            gates = circuit.gates.where(new)
            gates = gates.where(gates.rows.count(meaning[gates.rows.literals >> 1] < 0) == 0)
            assert len(gates), "a loop of new nodes"
            meaning[gates.outputs] = [self._prover.gate(x) for x in forms_of(gates.rows, meaning)]

    def _merge(self, before: Circuit, after: Circuit) -> None:
        """Prove each node that a step replaces equal to its replacement."""
        subject, prover, meaning = self._subject, self._prover, self._meaning
        image = after.image[: before.size]
        moved = np.flatnonzero((image != before.image) & (before.image == before.identity()))
        doubtful = moved[before.looped[moved] & (image[moved] == FALSE)]
        if any(prover.find(literal) != FALSE for literal in meaning[doubtful].tolist()):
            baseless = (image[subject.derived] == FALSE) & (subject.program.components >= 0)
            self._assumed.induction(dict.fromkeys(np.flatnonzero(baseless).tolist(), FALSE))
        pairs = zip(meaning[moved].tolist(), mapped(meaning, image[moved]).tolist(), strict=True)
        prover.merge(list(pairs))

    def _state(self) -> Ints:
        """The literal of each spin, as `Meanings` describes it."""
        subject, prover = self._subject, self._prover
        meanings = subject.encoding.meanings
        values = np.full(meanings.size, FALSE)
        values[: len(subject.nodes)] = self._meaning[subject.nodes]
        prover.culprit = subject.unproved_gadget
        self._copies.rank(prover, self._assumed, values)
        stairs = Stairs(prover, subject, values[: len(subject.nodes)].copy())
        peaks = {peak.staircase: peak for peak in meanings.peaks}
        for staircase in subject.encoding.reasons.staircases:
            prover.culprit = "peaks" if staircase in peaks else "staircases"
            with prover.locally():
                if staircase in peaks:
                    stairs.spell_peak(peaks[staircase], values)
                else:
                    stairs.prove_rows(staircase)
        self._select(values)
        self._exchange(values)
        for split in subject.encoding.reasons.splits:
            split_rows(prover, split, values, self._exchanges)
        return np.asarray(values[meanings.spins])

    def _select(self, values: Ints) -> None:
        """Leave only the first selector of a clause on, and only if nothing else there holds."""
        prover, meanings = self._prover, self._subject.encoding.meanings
        rows, selecting = meanings.selectors.clauses, meanings.selectors.selecting.tolist()
        gates = values.copy()
        for start, (terms, _) in zip(rows.starts.tolist(), rows_of(rows), strict=False):
            literals = [(x, selecting[start + place]) for place, (x, _) in enumerate(terms)]
            others = [(x ^ 1, 1) for x, selects in literals if not selects]
            unmet = prover.gate(form_of((others, len(others)), gates))
            for selector in (x for x, selects in literals if selects):
                holds = int(gates[selector >> 1]) ^ (selector & 1)
                values[selector >> 1] = prover.gate(all_of(unmet, holds)) ^ (selector & 1)
                unmet = prover.gate(all_of(unmet, holds ^ 1))

    def _exchange(self, values: Ints) -> None:
        """Turn each rival on in place of the choices that it dominates."""
        prover, dominated = self._prover, self._subject.encoding.meanings.dominated
        if not len(dominated.literals):
            return
        rivals, (nodes, gates) = np.unique(dominated.rivals), dominated.exchange
        before = mapped(values, rivals).tolist()
        values[nodes] = [prover.gate(form) for form in forms_of(gates, values)]
        for old, new in zip(before, mapped(values, rivals).tolist(), strict=True):
            if (fact := prover.prove(any_of(old ^ 1, new))).terms.get(new) == 1:
                self._exchanges[new ^ 1] = fact

    def _costs(self) -> tuple[list[int], list[list[Proof]]]:
        """The literals of the charges, and the proofs of `energy`, `span` and `priorities`."""
        subject, prover = self._subject, self._prover
        ledger = Ledger(prover, subject, self._meaning, self._atoms)
        paid, charged = ledger.charged(self._spins)
        undercharged, ceilings = ledger.compare(paid, -1), ledger.ceilings()
        paid = [prover.solid(literal) for literal in paid]
        charged[:-1] = [(x, weight) for x, (_, weight) in zip(paid, charged, strict=False)]

        surplus = at_least([*ledger.cost(), *scaled(charged, -1)], 0)
        energy = [prover.proof(surplus, using=ledger.cost_reaches_demands() + undercharged)]
        energy += charge_proofs(prover, subject, self._spins, paid)
        room = at_least(scaled(charged[:-1], -1), -subject.span)
        span = [prover.proof(room, using=undercharged + [x for own in ceilings for x in own])]

        priorities = []
        for later, scale in enumerate(ledger.scales, 1):
            low, rest = ledger.least_cost(later), ledger.cost(later)
            self.lows.append(low)
            using = ledger.demands_reach_cost(later) + [x for own in ceilings[later:] for x in own]
            priorities += [
                prover.proof(at_least(rest, low), using=ledger.cost_reaches_demands(later)),
                prover.proof(at_least(scaled(rest, -1), 1 - scale - low), using=using),
            ]
        return paid, [energy, span, priorities]
