"""Loops, which mean their least fixpoint.

Where their truth can only hurt, a body need only imply its head. Where it can help, a true node
also needs a body over nodes that come before it.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from qdl.arrays import Bools, Ints
from qdl.encode.completion.network import OneWayNetwork
from qdl.encode.completion.ranks import Ranking, rank_pairs
from qdl.model.literals import literal_of, node_of
from qdl.model.sums import Sums


@dataclass(frozen=True, eq=False)
class Supports:
    """The ranks, and the gates that join a rule's body to the order of its nodes."""

    ranking: Ranking
    heads: Ints
    """The ranked nodes."""
    founded: Sums
    """Their gates, with a support in place of each input from their own loop."""
    literals: Ints
    """The supports. That of `inputs[s]` in the gate of `heads[readers[s]]` is the `s`-th."""
    readers: Ints
    inputs: Ints
    gates: Sums
    """A support holds if its input does, and each of its pairs is in order."""
    owners: Ints
    """The support of each pair."""
    earlier: Ints
    """The ranked node that each pair puts before the reader: the input, or a conjunct of it."""
    before: Ints
    """The literal that says so."""


def found(
    network: OneWayNetwork, loops: Ints, demanded: Ints, *, binary: bool
) -> tuple[OneWayNetwork, Supports]:
    """The network in which no loop supports itself, for the sake of the `demanded` literals."""
    network = network.keeping(cut_nodes := network.cut_nodes(loops >= 0))
    helps = network.wanted(demanded)[::2] if cut_nodes.any() else cut_nodes
    heads = np.flatnonzero(cut_nodes & np.isin(loops, loops[helps]))
    gates = network.definitions(literal_of(heads))
    inner = loops[node_of(gates.literals)] == loops[heads][gates.owners]
    readers, bodies = heads[gates.owners[inner]], _bodies(network, gates.literals[inner], cut_nodes)

    reader = readers[bodies.owners]
    recursive = loops[node_of(bodies.literals)] == loops[reader]
    members = np.full(len(loops), -1)
    members[heads] = loops[heads]
    earlier = node_of(bodies.literals[recursive])
    ranking, before = rank_pairs(network, earlier, reader[recursive], members, binary=binary)
    network, _ = network.with_bits(ranking.bits)
    owners = np.concatenate([bodies.owners, bodies.owners[recursive]])
    ordered = Sums.gather(
        len(bodies), owners, np.concatenate([bodies.literals, before])
    ).conjoined()

    literals = gates.literals.copy()
    network, literals[inner] = network.with_gates(ordered, network.source_of(literal_of(readers)))
    founded = replace(gates, literals=literals)
    network = network.redefined(
        literal_of(heads[:, np.newaxis]), founded, network.source_of(literal_of(heads))
    )
    reading = gates.owners[inner], node_of(gates.literals[inner])
    pairs = bodies.owners[recursive], earlier, before
    return network, Supports(ranking, heads, founded, literals[inner], *reading, ordered, *pairs)


def _bodies(network: OneWayNetwork, literals: Ints, cut_nodes: Bools) -> Sums:
    """For each literal of a loop: itself if it is a cut node's, and otherwise its conjuncts."""
    own = cut_nodes[node_of(literals)]
    conjuncts = network.definitions(literals[~own])
    owners = np.concatenate([np.flatnonzero(own), np.flatnonzero(~own)[conjuncts.owners]])
    return Sums.gather(len(literals), owners, np.concatenate([literals[own], conjuncts.literals]))
