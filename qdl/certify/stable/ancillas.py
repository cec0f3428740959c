"""What the rows say of the constraint model: each ancilla implies its literal."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from qdl.arrays import Ints
from qdl.certify.stable.assumed import Assumed
from qdl.certify.stable.columns import form_of, forms_of, rows_of
from qdl.certify.stable.integers import join_rows
from qdl.certify.stable.logic.facts import Fact, Proof
from qdl.certify.stable.logic.forms import Form, all_of, any_of, atom_bit
from qdl.certify.stable.logic.prover import Prover
from qdl.certify.stable.stairs import Stairs
from qdl.certify.stable.subject import Subject, blocks
from qdl.encode.completion.circuit import Circuit
from qdl.model.literals import FALSE, TRUE
from qdl.model.sums import Sums


class Ancillas:
    """`model` has the literal that the decoding gives each node of the constraint model."""

    def __init__(self, prover: Prover, assumed: Assumed, subject: Subject, model: Ints) -> None:
        self._prover, self._assumed, self._subject = prover, assumed, subject
        self._model: list[int] = model.tolist()
        meanings, reasons = subject.encoding.meanings, subject.encoding.reasons
        self._first = 1 + subject.constraints.choices
        self._rows = rows_of(subject.constraints.definitions.gates)
        self._spin = {node: atom_bit(1 + i) for i, node in enumerate(meanings.spins.tolist())}
        self._spins = np.full(meanings.size, FALSE)
        self._spins[list(self._spin)] = list(self._spin.values())
        self._stairs = Stairs(prover, subject, model)
        self._steps = {
            step: (staircase, place)
            for staircase in reasons.staircases
            for place, step in enumerate(staircase.steps.tolist())
        }
        demanded = [reasons.required.rows, reasons.charges.clauses.rows]
        demanded += [staircase.sums for staircase in reasons.staircases]
        wanted = np.flatnonzero(reasons.circuit.wanted(Sums.join(demanded).literals)).tolist()
        wanted += self._steps
        self._promise = {x: self._spin[x >> 1] ^ (x & 1) for x in wanted if x >> 1 in self._spin}
        """For a literal of the encoder's: that of the spin that implies it, or a constant."""
        self._promise |= dict.fromkeys(reasons.pins.tolist(), TRUE)
        self._bounds: dict[int, Fact] = {}
        self._anchors = Circuit.of(subject.constraints).anchors(subject.constraints.loops >= 0)

    def prove_rows(self, rows: Sums) -> None:
        """Prove the required rows of the last circuit."""
        subject, prover = self._subject, self._prover
        for split in reversed(subject.encoding.reasons.splits):
            join_rows(prover, split, self._spins)
        prover.culprit = subject.unproved_gadget
        for nodes, looped in blocks(subject.constraints.definitions.loops, self._first):
            if looped:
                self._close(nodes)
                nodes = self._ground(nodes)
            for node in nodes:
                for literal in (2 * node, 2 * node + 1)[: 2 - looped]:
                    self._keep_promise(literal)
        number = np.zeros(subject.last.size, np.int64)
        number[subject.nodes] = 2 * np.arange(len(subject.nodes))
        for form in forms_of(rows, number):
            goal = form_of((list(form.terms.items()), form.bound), self._model)
            self._prover.prove(
                goal, through=self._through(goal), cases=self._cases(list(form.terms))
            )

    def bound_prices(self) -> None:
        """Prove that the bits of each peak are at least its price."""
        self._prover.culprit = "peaks"
        for peak in self._subject.encoding.meanings.peaks:
            self._stairs.bound_price(peak, self._spins, self._bounds)

    def _literal(self, literal: int) -> int:
        return self._model[literal >> 1] ^ (literal & 1)

    def _through(self, form: Form) -> dict[int, Fact] | None:
        """A sum reads the ancillas of all its gates, while a clause may look through them."""
        form = form.simplest()
        return None if form.bound in (1, sum(form.terms.values())) else self._bounds

    def _cases(self, literals: list[int]) -> Iterator[int]:
        """What selects one of these literals or of their disjuncts: an ancilla, or a guard."""
        circuit = self._subject.encoding.reasons.circuit
        for _ in range(3):
            yield from (self._promise[x] for x in literals if x in self._promise)
            gated = np.array([x for x in literals if circuit.gated[x]], np.int64)
            literals = circuit.definitions(gated).literals.tolist()

    def _keep_promise(self, literal: int) -> None:
        if literal not in self._promise:
            return
        prover, spin = self._prover, self._promise[literal]
        if literal in self._steps:
            staircase, place = self._steps[literal]
            blamed, prover.culprit = prover.culprit, "staircases"
            self._stairs.reach(staircase, place, spin, self._bounds)
            cases = self._stairs.failures(literal, int(staircase.steps[place - 1]) if place else 0)
            with prover.locally():
                self._imply(spin, self._literal(literal), cases)
            prover.culprit = blamed
            return
        gate = form_of(self._rows[(literal >> 1) - self._first], self._model)
        gate = prover.reduced(gate.negated() if literal & 1 else gate)
        if through := self._through(gate):
            prover.prove(gate.given(prover.find(spin)), through=through)
        self._imply(spin, self._literal(literal), self._cases([literal]))

    def _imply(self, spin: int, literal: int, cases: Iterator[int] | None = None) -> None:
        fact = self._prover.prove(any_of(spin ^ 1, literal), cases=cases or ())
        if fact.terms.get(literal := self._prover.find(literal)) == 1:
            self._bounds[literal ^ 1] = fact

    def _close(self, nodes: list[int]) -> None:
        """The spins of a loop are closed under its rules, so they hold its least fixpoint."""
        if not any(2 * node + 1 in self._promise for node in nodes):
            return
        prover, anchors, upper = (
            self._prover,
            {n for n in nodes if self._anchors[n]},
            list(self._model),
        )
        for node in anchors:
            upper[node] = self._promise.get(2 * node + 1, FALSE) ^ 1
        for node in (node for node in nodes if node not in anchors):
            upper[node] = prover.gate(form_of(self._rows[node - self._first], upper))
            if 2 * node + 1 in self._promise:
                self._imply(self._promise[2 * node + 1], upper[node] ^ 1)

        shift = self._subject.decoded_shift

        def step(node: int, goal: Form) -> Proof:
            gate = form_of(self._rows[node - shift - self._first], upper)
            return prover.proof(goal, through=self._through(prover.reduced(gate)))

        self._assumed.induction({node + shift: upper[node] for node in nodes}, step)
        for node in sorted(nodes, key=lambda node: node not in anchors):
            if 2 * node + 1 in self._promise:
                self._imply(self._promise[2 * node + 1], self._model[node] ^ 1)

    def _ground(self, nodes: list[int]) -> list[int]:
        """A ranked spin that is on implies its node. Returns the nodes, the ranked ones first.

        Call it idle if not. An idle spin has an idle one before it, and the order has no cycle.
        """
        ranking, prover = self._subject.encoding.meanings.ranking, self._prover
        heads = [node for node in nodes if ranking.loops[node] >= 0]
        idle = {
            node: prover.gate(all_of(self._promise.get(2 * node, FALSE), self._model[node] ^ 1))
            for node in heads
        }
        before: defaultdict[int, dict[int, int]] = defaultdict(dict)
        for bit, one, other in ranking.order[np.isin(ranking.order[:, 1], heads)].tolist():
            before[one][other] = self._spin.get(bit, TRUE)
            before[other][one] = before[one][other] ^ 1

        def causes(one: int, other: int) -> int:
            return prover.gate(all_of(idle[one], before[one][other]))

        def caused(node: int) -> Form:
            return any_of(idle[node] ^ 1, *(causes(other, node) for other in sources[node]))

        sources = {node: dict.fromkeys(self._supporters(node, set(nodes))) for node in heads}
        for node in heads:
            prover.prove(caused(node), cases=self._cases([2 * node]))
        order = _elimination_order(heads, before)
        for place, node in enumerate(order):
            for later in (other for other in order[place + 1 :] if node in sources[other]):
                del sources[later][node]
                for source in sources[node]:
                    if source != later and later in before[source]:
                        links = causes(source, node) ^ 1, before[node][later] ^ 1
                        prover.prove(any_of(*links, causes(source, later)))
                        sources[later][source] = None
                prover.prove(caused(later))
        for node in reversed(order):
            prover.prove(any_of(idle[node] ^ 1))
        return sorted(nodes, key=lambda node: node not in idle)

    def _supporters(self, head: int, loop: set[int]) -> Iterator[int]:
        """The other ranked nodes that a ranked node reads, itself or through a conjunction."""
        ranked = self._subject.encoding.meanings.ranking.loops
        for node in (x >> 1 for x, _ in self._rows[head - self._first][0] if x >> 1 in loop):
            read = (
                [2 * node]
                if ranked[node] >= 0
                else [x for x, _ in self._rows[node - self._first][0]]
            )
            yield from (x >> 1 for x in read if x >> 1 in loop and x >> 1 != head)


def _elimination_order(nodes: list[int], neighbours: dict[int, dict[int, int]]) -> list[int]:
    """An order of a chordal graph in which the later neighbours of each node are a clique."""
    visited, order = dict.fromkeys(nodes, 0), []
    while visited:
        del visited[node := max(visited, key=visited.__getitem__)]
        order.append(node)
        for other in neighbours[node].keys() & visited.keys():
            visited[other] += 1
    return order[::-1]
