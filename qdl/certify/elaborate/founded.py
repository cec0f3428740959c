"""The atoms that a state spells are founded: the reduct of the program derives them all."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np

from qdl.certify.elaborate.assumed import Assumed, body_form
from qdl.certify.elaborate.logic.facts import Fact, Refutation
from qdl.certify.elaborate.logic.forms import (
    Form,
    Row,
    all_of,
    any_of,
    at_least,
    atom_bit,
    form_of,
    unfounded_bit,
)
from qdl.certify.elaborate.logic.prover import EFFORT, Prover, Reasons
from qdl.certify.elaborate.logic.trail import Stuck
from qdl.certify.elaborate.subject import Subject
from qdl.ground.asp.rules import CONSTRAINT
from qdl.model.graphs import components
from qdl.model.literals import FALSE

_EFFORTS = EFFORT // 200, EFFORT // 10
"""An atom of a loop may be tried too early, so the first tries are cheap."""


class Founded:
    """`atoms` has the literal of each atom, and `assumed` the gates of the decoding."""

    def __init__(
        self, prover: Prover, assumed: Assumed, subject: Subject, atoms: list[int]
    ) -> None:
        self._prover, self._assumed, self._atoms = prover, assumed, atoms
        self.premises = [Fact(any_of(unfounded_bit(a) ^ 1, x)) for a, x in enumerate(atoms)]
        """An unfounded atom is true, and none of its bodies holds on the founded atoms."""
        self._own = [[premise] for premise in self.premises]
        self._bodies: list[list[Row]] = [[] for _ in atoms]
        for head, _, body in subject.rules:
            if head != CONSTRAINT:
                terms = [(atoms[x >> 1] ^ (x & 1), w) for x, w in body[0]]
                terms += [(unfounded_bit(x >> 1), -w) for x, w in body[0] if not x & 1]
                premise = Fact(at_least(terms, body[1]).negated().given(unfounded_bit(head)))
                self.premises.append(premise)
                self._own[head].append(premise)
                self._bodies[head].append(body)

        self._node: list[int] = subject.proof.derivations.tolist()
        """The node of the decoding that says that each atom is derived, or 0."""
        self._loops = np.append(np.full(1 + subject.decoding.spins, -1), subject.decoding.loops)

    def proofs(self) -> list[Refutation]:
        edges = [
            (x >> 1, head)
            for head, bodies in enumerate(self._bodies)
            for terms, _ in bodies
            for x, _ in terms
            if not x & 1
        ]
        labels, cyclic = components(len(self._atoms), *np.array(edges, np.int64).reshape(-1, 2).T)
        members = defaultdict(list)
        for atom in np.lexsort((np.array(self._node, np.int64), labels)).tolist():
            members[labels[atom]].append(atom)
        for atoms in members.values():
            self._prover.add(*(premise for atom in atoms for premise in self._own[atom]))
            for atom in self._try_loop(atoms) if cyclic[atoms[0]] else atoms:
                self._found(atom, looped=cyclic[atom])
        return [self._prover.proof(any_of(unfounded_bit(a) ^ 1)) for a in range(len(self._atoms))]

    def _gates(self, atom: int, *, deny: bool) -> list[int]:
        """The gate of each body. Were an atom on no loop unfounded, each would be false."""
        prover, mark, gates = self._prover, unfounded_bit(atom), []
        for body, premise in zip(self._bodies[atom], self._own[atom][1:], strict=True):
            gates.append(gate := prover.gate(form := form_of(body, self._atoms)))
            if deny and len(form.terms) > 1:
                cited = [premise, prover.prove(form.simplest().given(gate))]
                prover.prove(any_of(mark ^ 1, gate ^ 1), Reasons(cited=cited, local=True))
        return gates

    def _found(self, atom: int, *, looped: bool = True) -> None:
        """An atom whose bodies read founded atoms only."""
        prover, bodies, reasons = self._prover, self._bodies[atom], Reasons()
        if prover.find(unfounded_bit(atom)) == FALSE:
            return
        if len(bodies) > 1:
            reasons.cases = self._gates(atom, deny=not looped)
        elif bodies:
            (true, failing), (terms, bound) = self._own[atom], bodies[0]
            holding = form_of(bodies[0], self._atoms).given(self._atoms[atom])
            # Propagation cannot see that a sum both reaches its bound and does not.
            if 1 < bound < sum(weight for _, weight in terms):
                reasons = Reasons({0: [(1, failing), (1, prover.prove(holding))]}, [true])
            elif known := prover.known(holding):
                reasons.cited = [true, known, failing]
        prover.prove(any_of(unfounded_bit(atom) ^ 1), reasons)

    def _try_loop(self, atoms: list[int]) -> list[int]:
        """Presolve may have cut a loop into smaller ones and plain gates. Returns what is left."""
        left = atoms
        for effort in _EFFORTS:
            count = len(left) + 1
            while 0 < len(left) < count:
                count, loops = len(left), self._loops[[self._node[atom] for atom in left]].tolist()
                tries: dict[int, Callable[[], None]] = {}
                for atom, loop in zip(left, loops, strict=True):
                    if loop >= 0:
                        tries.setdefault(-1 - loop, partial(self._induct, loop, atoms))
                    if loop < 0 or effort == _EFFORTS[-1]:
                        tries[atom] = partial(self._found, atom)
                for attempt in tries.values():
                    with suppress(Stuck), self._prover.tentatively(effort):
                        attempt()
                left = [atom for atom in left if self._prover.find(unfounded_bit(atom)) != FALSE]
        return left

    def _induct(self, loop: int, atoms: list[int]) -> None:
        """A true node of a loop of the model has founded atoms, as those before it have."""
        prover, bodies = self._prover, self._assumed.bodies
        nodes = np.flatnonzero(self._loops == loop).tolist()
        marks = defaultdict(list)
        for atom in atoms:
            if self._loops[self._node[atom]] == loop:
                marks[self._node[atom]].append(unfounded_bit(atom))
        sound = {n: prover.gate(all_of(atom_bit(n), *(x ^ 1 for x in marks[n]))) for n in marks}
        waiting = [node for node in nodes if node not in sound]
        while ready := [
            node
            for node in waiting
            if set(waiting).isdisjoint(x >> 1 for x, _ in bodies[node][0][0])
        ]:
            sound |= {node: prover.gate(body_form(bodies[node][0], sound)) for node in ready}
            waiting = [node for node in waiting if node not in sound]

        def step(node: int, goal: Form) -> Refutation:
            cases = [sound[x >> 1] for x, _ in bodies[node][0][0] if x >> 1 in sound]
            return prover.proof(goal, Reasons(cases=cases))

        self._assumed.induction(sound, step)
        for mark in (mark for own in marks.values() for mark in own):
            prover.prove(any_of(mark ^ 1))
