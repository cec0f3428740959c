"""Loops, which mean their least fixpoint.

Where their truth can only hurt, a body need only imply its head. Where it can help, a true node
also needs a body over nodes that come before it.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from qdl.arrays import Bools, Ints
from qdl.encode.completion.circuit import Circuit
from qdl.encode.completion.ranks import Ranking, rank_pairs
from qdl.model.sums import Sums


@dataclass(frozen=True, eq=False)
class Supports:
    """The ranks, and the gates that join a rule's body to the order of its nodes."""

    ranking: Ranking
    outputs: Ints
    gates: Sums


def found(
    circuit: Circuit, loops: Ints, demanded: Ints, *, binary: bool
) -> tuple[Circuit, Supports]:
    """The circuit in which no loop supports itself, for the sake of the `demanded` literals."""
    circuit = circuit.keeping(anchors := circuit.anchors(loops >= 0))
    helps = circuit.wanted(demanded)[::2] if anchors.any() else anchors
    heads = np.flatnonzero(anchors & np.isin(loops, loops[helps]))
    gates = circuit.definitions(2 * heads)
    inner = loops[gates.literals >> 1] == loops[heads][gates.owners]
    readers, bodies = heads[gates.owners[inner]], _bodies(circuit, gates.literals[inner], anchors)

    reader = readers[bodies.owners]
    recursive = loops[bodies.literals >> 1] == loops[reader]
    members = np.full(len(loops), -1)
    members[heads] = loops[heads]
    earlier = bodies.literals[recursive] >> 1
    ranking, before = rank_pairs(circuit, earlier, reader[recursive], members, binary=binary)
    circuit, _ = circuit.with_bits(ranking.bits)
    owners = np.concatenate([bodies.owners, bodies.owners[recursive]])
    ordered = Sums.gather(
        len(bodies), owners, np.concatenate([bodies.literals, before])
    ).conjoined()

    literals = gates.literals.copy()
    circuit, literals[inner] = circuit.with_gates(ordered, circuit.source_of(2 * readers))
    founded = replace(gates, literals=literals)
    circuit = circuit.redefined(2 * heads[:, np.newaxis], founded, circuit.source_of(2 * heads))
    return circuit, Supports(ranking, literals[inner] >> 1, ordered)


def _bodies(circuit: Circuit, literals: Ints, anchors: Bools) -> Sums:
    """For each literal of a loop: itself if it is an anchor's, and otherwise its conjuncts."""
    own = anchors[literals >> 1]
    conjuncts = circuit.definitions(literals[~own])
    owners = np.concatenate([np.flatnonzero(own), np.flatnonzero(~own)[conjuncts.owners]])
    return Sums.gather(len(literals), owners, np.concatenate([literals[own], conjuncts.literals]))
