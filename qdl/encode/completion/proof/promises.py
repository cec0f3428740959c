"""What each ancilla promises: if its spin is on, its literal of the constraint model is true."""

from __future__ import annotations

import numpy as np

from qdl.arrays import Bools, Ints
from qdl.encode.completion.encoder import Encoding
from qdl.model.literals import FALSE, TRUE, by_literal, literal_of, mapped, negate
from qdl.model.proof.log import Log
from qdl.model.proof.steps import Premises
from qdl.model.sums import Sums

_LEVELS = 3
"""How many gates deep a proof looks for the spin that selects a disjunct."""


class Promises:
    """Forward, where `spins` has the literal of each node's spin."""

    def __init__(self, log: Log, encoding: Encoding, spins: Ints) -> None:
        model, reasons = encoding.meanings.constraints, encoding.reasons
        self.log, self._network = log, reasons.network
        demanded = [reasons.required.rows, reasons.charges.clauses.rows]
        demanded += [order.sums for order in reasons.orders]
        self.made = reasons.network.wanted(Sums.join(demanded).literals)
        """Which literals are promised."""
        for order in reasons.orders:
            self.made[order.steps] = order not in [it.order for it in encoding.meanings.epigraphs]
        self.made &= by_literal(spins[: reasons.network.size] != FALSE)
        self.spins = np.where(self.made, mapped(spins, np.arange(len(self.made))), FALSE)
        """For each literal, the one that promises it, or the false one."""
        self.made[reasons.fixed], self.spins[reasons.fixed] = True, TRUE

        first = literal_of(1 + model.choices)
        self.literals = first + np.flatnonzero(self.made[first : 2 * model.size])
        """The promised literals of the model's gates."""
        clauses = Sums.clauses(negate(self.spins[self.literals]), mapped(log.model, self.literals))
        self.kept = np.full(len(self.made), -1)
        """For each of those, the fact that its promise is kept; -1 for other literals."""
        self.kept[self.literals] = log.claim(clauses, cases=self.cases(Sums.clauses(self.literals)))

    def premises(self, rows: Sums, usable: Bools | None = None) -> Premises:
        """What turns sums of the model's literals into sums of the spins that promise them.

        By default that leaves out clauses and conjunctions, which may look through a gate.
        """
        facts = self.kept[rows.literals]
        usable = ~rows.is_logical[rows.owners] if usable is None else usable
        entries = np.flatnonzero((facts >= 0) & usable)
        return Premises.of(rows.owners[entries], facts[entries], rows.weights[entries])

    def cases(self, rows: Sums) -> Sums:
        """For each clause, the spins that may select a disjunct of it: ancillas, or guards."""
        network = self._network
        logical = network.gated & np.append(network.gates.is_logical, False)[network.gate_of]
        entries = (rows.is_logical & (rows.count(logical[rows.literals]) > 0))[rows.owners]
        owners, literals = [rows.owners[entries]], [rows.literals[entries]]
        for _ in range(_LEVELS - 1):
            inputs = network.definitions(literals[-1][gated := logical[literals[-1]]])
            owners.append(owners[-1][gated][inputs.owners])
            literals.append(inputs.literals)
        owner, literal = np.concatenate(owners), np.concatenate(literals)
        made = self.made[literal]
        return Sums.gather(len(rows), owner[made], self.spins[literal[made]])
