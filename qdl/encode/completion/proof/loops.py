"""Forward through a loop: its spins promise no more, and no less, than its least fixpoint."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qdl.arrays import Ints, among, find
from qdl.encode.completion.encoder import Encoding
from qdl.encode.completion.network import OneWayNetwork
from qdl.encode.completion.proof.comparators import compared, exceeds, place_values
from qdl.encode.completion.proof.promises import Promises
from qdl.model.literals import literal_of, mapped, negate, node_of
from qdl.model.proof.steps import Descent, Induction, Premises, definition
from qdl.model.sums import Sums


class LoopPromises:
    """`spins` has the literal of each node's spin."""

    def __init__(self, promises: Promises, encoding: Encoding, spins: Ints) -> None:
        self._promises, self._log, self._spins = promises, promises.log, spins
        self._model, self._supports = encoding.meanings.constraints, encoding.meanings.supports
        self._decoded = node_of(encoding.node_literals)
        self._cuts = OneWayNetwork.of(self._model).cut_nodes(self._model.loops >= 0)
        self._comparators = [
            (it, *compared(self._log, it, spins)) for it in self._supports.ranking.comparators
        ]

    def keep(self, nodes: Ints) -> None:
        """Prove the promises of some whole loops, given those of the gates beneath them."""
        promises, loops = self._promises, self._model.loops
        nodes = nodes[np.argsort(~self._cuts[nodes], kind="stable")]
        true, false = literal_of(nodes), literal_of(nodes, negative=True)
        if (denied := promises.made[false]).any():
            self._closed(nodes[np.isin(loops[nodes], loops[nodes[denied]])])
            self._log.forward.learn(promises.kept[false[denied]])
        if len(heads := np.sort(nodes[self._supports.ranking.loops[nodes] >= 0])):
            self._founded(heads)
        self._log.forward.learn(promises.kept[true[promises.made[true]]])

    def _closed(self, nodes: Ints) -> None:
        """The spins are closed under the loop's rules, so by induction they hold its fixpoint."""
        log, promises, network = self._log, self._promises, self._model.network
        upper, bodies = log.model.copy(), nodes[~self._cuts[nodes]]
        allowed = negate(promises.spins[literal_of(nodes, negative=True)])
        upper[nodes] = allowed
        upper[bodies] = log.forward.gates(network.definitions(literal_of(bodies)).mapped(upper))
        log.forward.prove(Sums.clauses(negate(upper[bodies]), allowed[~self._cuts[nodes]]))
        failing = network.definitions(literal_of(nodes, negative=True))
        rows = failing.where(sums := ~failing.is_logical)
        premises = promises.premises(rows, ~np.isin(node_of(rows.literals), nodes))
        log.forward.prove(rows.mapped(upper).given(negate(upper[nodes[sums]])), premises)
        log.forward.add(Induction(self._decoded[nodes], upper[nodes]))

    def _founded(self, heads: Ints) -> None:
        """No ranked spin is on in vain, with its node false.

        Such a spin needs a cause: another that is on in vain, and comes before it.
        """
        log, promises, supports = self._log, self._promises, self._supports
        on = promises.spins[literal_of(heads)]
        vain = log.forward.gates(Sums.conjunctions(on, negate(log.model[heads])))
        bits, lower, upper = supports.ranking.order[among(heads, supports.ranking.order[:, 1])].T
        before = np.append(literal_of(bits), literal_of(bits, negative=True))
        source, target = find(heads, np.append(lower, upper)), find(heads, np.append(upper, lower))
        causes = log.forward.gates(Sums.conjunctions(vain[source], mapped(self._spins, before)))
        read = np.flatnonzero(np.isin(before, supports.before))
        needs = Sums.gather(len(heads), target[read], causes[read])
        log.forward.prove(needs.given(vain), cases=promises.cases(Sums.clauses(literal_of(heads))))

        oriented = np.ones(len(heads), bool)
        for comparators, literals, facts in self._comparators:
            if len(own := np.flatnonzero(among(heads, comparators.nodes))):
                members, pairs = (
                    find(heads, comparators.nodes[own]),
                    read[among(literals, before[read])],
                )
                oriented[members] = False
                places = place_values(comparators, self._spins).take(own)
                ends = find(members, source[pairs]), find(members, target[pairs])
                self._descend(
                    vain[members],
                    places,
                    causes[pairs],
                    *ends,
                    facts[find(literals, before[pairs])],
                )
        turn = supports.ranking.turns[heads]
        order = np.flatnonzero(oriented)[np.argsort(turn[oriented], kind="stable")]
        edges = source, target, causes, mapped(self._spins, before)
        log.forward.prove(eliminated(order, vain, edges, read[oriented[target[read]]]))

    def _descend(
        self, vain: Ints, places: Sums, causes: Ints, source: Ints, target: Ints, compares: Ints
    ) -> None:
        """With binary ranks, a cause has a lower place, or the same place and a lower number."""
        log, count = self._log, len(vain)
        log.by = "binary-ranks"
        values = replace(places, weights=count * places.weights, bounds=-np.arange(count))
        premises = Premises.each(compares, times=count) + Premises.each(definition(causes), times=0)
        log.forward.prove(exceeds(values, target, source, 1).given(causes), premises)
        order = np.argsort(target, kind="stable")
        log.forward.add(Descent(vain, values, Sums.gather(count, target, causes), source[order]))
        log.by = ""


def eliminated(order: Ints, vain: Ints, edges: tuple[Ints, ...], read: Ints) -> Sums:
    """Clauses that take each node of a chordal graph in turn out of the causes of the later ones.

    Its own causes take its place, since no triangle is a cycle. The last node is left with none.
    """
    sources, targets, causes, before = (column.tolist() for column in edges)
    edge = {ends: number for number, ends in enumerate(zip(sources, targets, strict=True))}
    spared = negate(vain).tolist()
    needs: dict[int, dict[int, None]] = {node: {} for node in order.tolist()}
    serves: dict[int, dict[int, None]] = {node: {} for node in needs}
    for number in read.tolist():
        needs[targets[number]][sources[number]] = serves[sources[number]][targets[number]] = None
    clauses = []
    for node in order.tolist():
        for source in needs[node]:
            del serves[source][node]
        for later in serves[node]:
            del needs[later][node]
            after = negate(before[edge[node, later]])
            for source in needs[node]:
                if source != later:
                    clauses.append(
                        [negate(causes[edge[source, node]]), after, causes[edge[source, later]]]
                    )
                    needs[later][source] = serves[source][later] = None
            clauses.append([spared[later], *(causes[edge[it, later]] for it in needs[later])])
    clauses += [[spared[node]] for node in reversed(order.tolist())]
    return Sums.of_lists(clauses)
