"""The order of derivation within the loops of a model, for the state of a stable model.

The ranks of the program's atoms will not do, since a loop of the model has other nodes. So the
proof adds a copy of each ranked loop to the program, and shows that the copy equals the loop.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from qdl.arrays import Ints
from qdl.certify.stable.assumed import Assumed, Rule, body_form
from qdl.certify.stable.columns import form_of, forms_of, rows_of
from qdl.certify.stable.logic.facts import Denial, Fact, Lemma, Proof, Sum
from qdl.certify.stable.logic.forms import Form, all_of, any_of, at_least, atom_bit, digit_bit
from qdl.certify.stable.logic.prover import Prover
from qdl.certify.stable.logic.writing import listed
from qdl.certify.stable.subject import Subject, blocks, levels_of
from qdl.model.gates import Gates
from qdl.model.graphs import components


class Copies:
    def __init__(self, subject: Subject) -> None:
        self._subject, model = subject, subject.constraints
        self._ranking, self._loops = subject.encoding.meanings.ranking, model.loops
        gates, first = model.definitions.gates, 1 + model.choices
        everything = Gates(gates, np.arange(first, model.size), model.definitions.origins)
        cone = everything.beneath(np.flatnonzero(self._ranking.loops >= 0), model.size)
        self._nodes = everything.outputs[cone]
        self._atom = subject.nodes - 1
        """The atom of each choice, and of each copy."""
        self._atom[self._nodes] = subject.program.size + np.arange(len(self._nodes))
        self._rows = dict(zip(self._nodes.tolist(), rows_of(gates.where(cone)), strict=True))
        atom = self._atom.tolist()
        self.rules = [
            Rule(
                atom[node], False, ([(2 * atom[x >> 1] + (x & 1), w) for x, w in terms], max(b, 0))
            )
            for node, (terms, b) in self._rows.items()
        ]
        self.width = (2 * subject.program.size + len(self.rules)).bit_length()

    def numbers(self) -> list[int]:
        """Lean's `Extension`."""
        numbers = [len(self.rules)]
        for head, _, (terms, bound) in self.rules:
            numbers += head, len(terms), *(n for x, w in terms for n in (w, x)), bound
        return numbers + listed(levels_of(self._loops[self._nodes]))

    def rank(self, prover: Prover, assumed: Assumed, values: Ints) -> None:
        """Give the nodes of the ranks their `values`, and prove that true nodes have a support."""
        if not self.rules:
            return
        self._identify(prover, assumed, values)
        order = _Order(prover, self._atom.tolist(), self.width)
        for bit, one, other in self._ranking.order.tolist():
            values[bit] = order.before(one, other)
        for triangle in _triangles(self._ranking.order[:, 1:].tolist()):
            order.forbid_cycles(*triangle)
        for outputs, gates in self._subject.encoding.meanings.gates:
            values[outputs] = [prover.gate(form) for form in forms_of(gates, values)]

        supports = iter(values[self._subject.encoding.meanings.gates[-1][0]].tolist())
        for head in np.flatnonzero(self._ranking.loops >= 0).tolist():
            earlier = {}
            for node in self._inner(head):
                if self._ranking.loops[node] < 0:
                    self._support_conjunction(prover, assumed, order, node, head)
                else:
                    order.relate(node, head)
                literal, atom = prover.solid(next(supports)), int(self._atom[node])
                earlier[atom] = literal, order.stand_in(node, head, literal)
            stand_ins = {atom: literal for atom, (literal, _) in earlier.items()}
            atom = int(self._atom[head])
            founded = prover.gate(body_form(assumed.bodies[atom][0], stand_ins))
            assumed.support(atom, [founded], earlier)

    def _inner(self, node: int) -> list[int]:
        read = (literal >> 1 for literal, _ in self._rows[node][0])
        return [other for other in read if self._loops[other] == self._loops[node]]

    def _support_conjunction(
        self, prover: Prover, assumed: Assumed, order: _Order, node: int, head: int
    ) -> None:
        """A conjunction that has no rank in the model comes after its conjuncts."""
        earlier = {}
        for conjunct in self._inner(node):
            literal = order.earlier(conjunct, node)
            earlier[int(self._atom[conjunct])] = literal, order.stand_in(conjunct, node, literal)
            order.relate(conjunct, node, head)
        after = prover.gate(all_of(*(literal for literal, _ in earlier.values())))
        assumed.support(int(self._atom[node]), [after], earlier)

    def _identify(self, prover: Prover, assumed: Assumed, values: Ints) -> None:
        """Prove that each copy is its node. Two least fixpoints take an induction each way."""
        subject, first = self._subject, self._subject.first
        edges = first.gates.rows.literals >> 1, first.gates.outputs[first.gates.rows.owners]
        component = components(first.size, *edges)[0]
        images = subject.last.image[subject.derived]
        for places, looped in blocks(self._loops[self._nodes], 0):
            nodes = self._nodes[places]
            if looped:
                nodes = nodes[np.argsort(subject.nodes[nodes])]
            atoms, originals = self._atom[nodes].tolist(), values[nodes].tolist()
            if looped:
                assumed.induction(dict(zip(atoms, originals, strict=True)))
                copy = dict(zip((2 * subject.nodes[nodes]).tolist(), atoms, strict=True))
                inside = component[subject.derived] == component[subject.nodes[nodes[0]]]
                members = np.flatnonzero(inside & np.isin(images, list(copy))).tolist()
                assumed.induction({atom: atom_bit(copy[images[atom]]) for atom in members})
            for node, atom, original in zip(nodes.tolist(), atoms, originals, strict=True):
                prover.define(original, form_of(self._rows[node], values))
                prover.merge([(atom_bit(atom), original)])


class _Order:
    """Comparisons of the ranks of copies. Their digits stay out of the search."""

    def __init__(self, prover: Prover, atoms: list[int], width: int) -> None:
        self._prover, self._atoms, self._width = prover, atoms, width
        self._gates: dict[tuple[int, int], int] = {}
        self._facts: dict[int, Fact] = {}

    def _lower(self, one: int, other: int) -> Form:
        terms = [
            (digit_bit(self._width * self._atoms[node] + k), sign << k)
            for node, sign in ((other, 1), (one, -1))
            for k in range(self._width)
        ]
        return at_least(terms, 1)

    def earlier(self, one: int, other: int) -> int:
        """The literal for a strictly lower rank."""
        if (one, other) not in self._gates:
            literal, holds, fails = self._prover.fresh_gate(self._lower(one, other))
            self._gates[one, other] = literal
            self._facts[literal], self._facts[literal ^ 1] = holds, fails
        return self._gates[one, other]

    def before(self, one: int, other: int) -> int:
        """The literal of the total order, in which ties go by number."""
        return self.earlier(other, one) ^ 1 if one < other else self.earlier(one, other)

    def _contradict(self, *literals: int) -> None:
        """These comparisons add up to a rank that is below itself."""
        total = Sum([(1, self._facts[literal]) for literal in literals])
        self._prover.add(Lemma(any_of(*(x ^ 1 for x in literals)).simplest(), [total]))

    def relate(self, *path: int) -> None:
        """Along a path of rising ranks, the first node comes before the last."""
        steps = [self.earlier(one, other) for one, other in pairwise(path)]
        if path[0] == path[-1]:
            self._contradict(*steps)
        elif [self.before(path[0], path[-1])] != steps:
            self._contradict(*steps, self.before(path[0], path[-1]) ^ 1)

    def forbid_cycles(self, one: int, two: int, three: int) -> None:
        sides = self.before(one, two), self.before(two, three), self.before(three, one)
        self._contradict(*sides)
        self._contradict(*(side ^ 1 for side in sides))

    def stand_in(self, node: int, head: int, literal: int) -> Proof:
        """The proof that a true node of a lower rank than `head` makes the literal true."""
        lower, true = self.earlier(node, head), atom_bit(self._atoms[node])
        clause = any_of(true ^ 1, lower ^ 1, literal)
        implied = Lemma(clause, self._prover.proof(clause))
        goal = self._lower(node, head).negated().given(literal ^ 1).given(true)
        return [implied, Sum([(1, Denial(goal.negated())), (1, self._facts[lower ^ 1])])]


def _triangles(edges: list[list[int]]) -> Iterator[tuple[int, int, int]]:
    above: dict[int, set[int]] = {}
    for one, other in edges:
        above.setdefault(one, set()).add(other)
    for one, other in edges:
        for third in sorted(above[one] & above.get(other, set())):
            yield one, other, third
