"""From a state that breaks no row to a stable model, at no more than the state's energy.

The atoms of this direction are the nodes of the decoding.
"""

from __future__ import annotations

from qdl.certify.elaborate.assumed import Assumed, definite_rules
from qdl.certify.elaborate.founded import Founded
from qdl.certify.elaborate.interpreter import Interpreter
from qdl.certify.elaborate.logic.facts import Fact, Refutation
from qdl.certify.elaborate.logic.forms import any_of, at_least, atom_bit, form_of, scaled
from qdl.certify.elaborate.logic.prover import Prover, Reasons
from qdl.certify.elaborate.logic.writing import Writer
from qdl.certify.elaborate.ranks import Ranks
from qdl.certify.elaborate.subject import Subject
from qdl.model.literals import TRUE
from qdl.model.proof.steps import Premises


def forward(subject: Subject) -> tuple[list[int], list[str]]:
    """The proof as numbers, and what is to blame for its gaps."""
    prover, decoding, proof = Prover(subject.clock), subject.decoding, subject.proof
    assumed = Assumed(prover, definite_rules(decoding.gates, 1 + decoding.spins))
    spins = [atom_bit(1 + spin) for spin in range(decoding.spins)]
    premises = [Fact(form) for form in (any_of(atom_bit(0)), *subject.row_forms(spins))]
    prover.add(*premises)
    ranks = Ranks(prover, (1 + decoding.spins + len(decoding.gates)).bit_length())
    interpreter = Interpreter(proof, prover, assumed, ranks)
    interpreter.run(proof.forward)

    atoms = [atom_bit(x >> 1) ^ (x & 1) for x in decoding.atoms.tolist()]
    rules = [
        () if rule.choice else prover.proof(rule.form(form_of(rule.body, atoms), head))
        for rule in subject.rules
        for head in [atoms[rule.head] if atoms else 0]
    ]
    charged, paying = subject.charged(prover, spins)
    surplus = [*charged, (TRUE, subject.floor), *scaled(subject.cost(atoms), -1)]

    def balance(sign: int, *accounts: Premises) -> Refutation:
        parts = [part for it in accounts for part in interpreter.total(it, subject.scales)]
        return prover.proof(at_least(scaled(surplus, sign), 0), Reasons.sum(parts))

    accounts = proof.accounts
    cost = [balance(1, accounts.overcharged, accounts.below)]
    cost += [balance(-1, accounts.exactly, accounts.above) if proof.exact else (), *paying]
    founded = Founded(prover, assumed, subject, atoms)
    checks = [rules, founded.proofs(), cost]
    writer = Writer(prover, [*assumed.premises, *premises, *founded.premises], checks)
    return writer.numbers(ranks.width, [paid for paid, _ in charged]), writer.culprits()
