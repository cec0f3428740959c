"""Backward through a loop: the order in which a stable model derives its nodes.

The ranks of the program's atoms will not do, since a loop of the model has other nodes. So the
proof adds a copy of each ranked loop to the program, and shows that the copy equals the loop.
"""

from __future__ import annotations

import numpy as np

from qdl.arrays import NONE, Ints, among, find
from qdl.encode.completion.encoder import Encoding
from qdl.encode.completion.proof.comparators import compared
from qdl.model.evaluate import by_layer, layers_of
from qdl.model.literals import FALSE, TRUE, literal_of, mapped, negate, node_of
from qdl.model.proof.log import Log
from qdl.model.proof.steps import (
    Atoms,
    Compare,
    Induction,
    Merge,
    Places,
    Premises,
    Support,
    definition,
)
from qdl.model.sums import Sums


class Copies:
    def __init__(self, log: Log, encoding: Encoding) -> None:
        self._log, self._supports = log, encoding.meanings.supports
        self._model = model = encoding.meanings.constraints
        gates = model.network.gates
        gates = gates.where(gates.beneath(self._supports.heads, model.size))
        self.nodes = gates.outputs
        """The gates that the ranked loops depend on, each of which gets a copy."""
        self._atoms = node_of(log.model) - 1
        """The atom of each choice, and of each copy."""
        self._atoms[self.nodes] = len(log.derived) + np.arange(len(self.nodes))
        self.bodies = gates.rows.mapped(literal_of(self._atoms))
        """The body of each copy, over the literals of atoms."""

    def rank(self, values: Ints) -> None:
        """Give the nodes of the ranks their `values`, and prove that true nodes have a support."""
        if not len(self.nodes):
            return
        log, supports = self._log, self._supports
        log.by = ""
        self._identify()
        lower = self._order(values)
        log.backward.define(mapped(values, supports.literals), supports.gates.mapped(values))

        # A support reads a node of a lower rank, or a conjunction that comes after its conjuncts.
        head, owners = supports.heads[supports.readers], supports.owners
        inner, pairs = (
            self._compare(supports.inputs, head),
            supports.earlier != supports.inputs[owners],
        )
        conjuncts = np.full(len(owners), TRUE)
        conjuncts[pairs] = self._compare(supports.earlier[pairs], supports.inputs[owners[pairs]])
        bodies, which = np.unique(owners[pairs], return_inverse=True)
        after = log.backward.gates(Sums.gather(len(bodies), which, conjuncts[pairs]).conjoined())
        self._support(
            supports.inputs[bodies], after, which, supports.earlier[pairs], conjuncts[pairs]
        )
        cycle = conjuncts, inner[owners], negate(lower)
        log.backward.prove(
            Sums.clauses(*map(negate, cycle)), Premises.each(*map(definition, cycle))
        )
        founded = log.backward.gates(supports.founded.mapped(values))
        stand_ins = mapped(values, supports.literals)
        self._support(supports.heads, founded, supports.readers, supports.inputs, stand_ins)

    def _compare(self, earlier: Ints, later: Ints) -> Ints:
        literals = self._log.fresh(len(earlier))
        self._log.backward.add(Compare(literals, self._atoms[earlier], self._atoms[later]))
        return literals

    def _support(
        self, nodes: Ints, literals: Ints, owners: Ints, inner: Ints, stand_ins: Ints
    ) -> None:
        step = Support(self._atoms[nodes], literals, owners, self._atoms[inner], stand_ins)
        self._log.backward.add(step)

    def _order(self, values: Ints) -> Ints:
        """Order the ranked nodes by their ranks, with ties by number.

        Returns, for each pair of the supports, a comparison of ranks that implies its literal.
        """
        log, supports, ranking = self._log, self._supports, self._supports.ranking
        carried = np.concatenate(
            [NONE, *(node_of(it.carries[:, -1]) for it in ranking.comparators)]
        )
        bits, one, other = ranking.order[~np.isin(ranking.order[:, 0], carried)].T
        values[bits] = negate(self._compare(other, one))
        sides = mapped(values, ranking.triangles)
        for cycle in sides.T, negate(sides.T):
            log.backward.prove(Sums.clauses(*negate(cycle)), Premises.each(*definition(cycle)))
        lower = mapped(values, supports.before)
        for comparators in ranking.comparators:
            log.by = "binary-ranks"
            literals, facts = compared(log, comparators, values)
            pairs = np.flatnonzero(among(literals, supports.before))
            before, lower[pairs] = lower[pairs], log.fresh(len(pairs))
            later, loops = supports.heads[supports.readers[supports.owners]], ranking.loops
            for loop in np.unique(loops[comparators.nodes]).tolist():
                members, own = loops[comparators.nodes] == loop, pairs[loops[later[pairs]] == loop]
                atoms, digits = (
                    self._atoms[comparators.nodes[members]],
                    mapped(values, comparators.digits[members]),
                )
                ends = self._atoms[supports.earlier[own]], self._atoms[later[own]]
                log.backward.add(Places(atoms, digits.ravel(), lower[own], *ends))
            for carries, majority in comparators.layers():
                log.backward.define(mapped(values, carries), majority.mapped(values))
            opposite = facts[find(literals, negate(supports.before[pairs]))]
            premises = Premises.each(definition(lower[pairs]), opposite)
            log.backward.prove(Sums.clauses(negate(lower[pairs]), before), premises)
            log.by = ""
        return lower

    def _identify(self) -> None:
        """Prove that each copy is its node. Two least fixpoints take an induction each way."""
        log, model, atoms = self._log, self._model, self._atoms
        copies = np.full(model.size, FALSE)
        copies[self.nodes] = log.fresh(len(self.nodes))
        log.backward.add(Atoms(copies[self.nodes], literal_of(atoms[self.nodes])))
        # An atom that merely became equal to a node of a loop is not derived within it.
        own = log.components[log.derived[log.recursive]]
        homes = log.derivations[log.recursive]
        inside = (model.loops[homes] >= 0) & (copies[homes] != FALSE)
        inside[inside] = own[inside] == log.components[node_of(log.model[homes[inside]])]
        members, homes = log.recursive[inside], homes[inside]

        layers = layers_of(model)
        for places in by_layer(layers[self.nodes], np.unique(layers[self.nodes])):
            nodes = self.nodes[places]
            nodes = nodes[np.argsort(log.model[nodes])]
            if model.loops[nodes[0]] >= 0:
                here = layers[homes] == layers[nodes[0]]
                log.backward.add(Induction(atoms[nodes], log.model[nodes]))
                log.backward.add(Induction(members[here], copies[homes[here]]))
                derived = np.isin(nodes, homes[here])
                log.backward.add(Merge(copies[nodes[derived]], log.model[nodes[derived]]))
                nodes = nodes[~derived]
            log.backward.add(Merge(copies[nodes], log.model[nodes]))
