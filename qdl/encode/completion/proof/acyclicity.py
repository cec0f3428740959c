"""A closure has a false diagonal just if some order of its vertices agrees with its arcs."""

from __future__ import annotations

import numpy as np

from qdl.arrays import Ints, marks
from qdl.encode.completion.acyclicity import VertexOrder
from qdl.encode.completion.encoder import Encoding
from qdl.encode.completion.proof.comparators import exceeds
from qdl.encode.completion.proof.loops import eliminated
from qdl.encode.completion.proof.promises import Promises
from qdl.model.literals import FALSE, TRUE, literal_of, mapped, negate, node_of
from qdl.model.proof.log import Log
from qdl.model.proof.steps import Induction, Premises, definition
from qdl.model.sums import Sums


def closure_gives_order(log: Log, order: VertexOrder, values: Ints) -> None:
    """Backward. All that reach an arc's tail reach its head, and the head itself counts besides."""
    log.by, closure, script = "acyclicity", order.closure, log.backward
    size = len(closure.pairs)
    reaching = np.where(np.eye(size, dtype=bool), TRUE, values[closure.pairs.T])
    conditions = np.where(
        closure.vertices.sizes, script.gates(closure.vertices.mapped(values)), TRUE
    )
    counted = script.products(reaching.ravel(), np.repeat(conditions, size)).reshape(size, size)
    places = Sums.clauses(*counted.T)
    bits, lower, upper = order.bits
    script.define(values[bits], exceeds(places, upper, lower, 0))
    sides = mapped(values, order.ranking.triangles)
    for cycle in sides.T, negate(sides.T):
        script.prove(Sums.clauses(*negate(cycle)), Premises.each(*definition(cycle)))

    proper = closure.tails != closure.heads
    tails, heads = closure.tails[proper], closure.heads[proper]
    absent = negate(script.gates(closure.arcs.where(proper).mapped(values)))
    arcs, others = np.nonzero(np.arange(size) != heads[:, np.newaxis])
    earlier, later = counted[tails[arcs], others], counted[heads[arcs], others]
    passed_on = log.claim(Sums.clauses(absent[arcs], negate(earlier), later))
    before = mapped(values, order.before[proper])
    premises = Premises.of(arcs, passed_on) + Premises.each(
        log.claim(Sums.clauses(absent, counted[heads, heads])),
        log.claim(Sums.clauses(absent, negate(counted[tails, heads]))),
        definition(negate(before)),
    )
    script.prove(Sums.clauses(absent, before), premises)
    script.prove(order.rows.mapped(values))


def order_forbids_cycles(
    promises: Promises, encoding: Encoding, order: VertexOrder, spins: Ints
) -> None:
    """Forward. A vertex that a cycle reaches has a cause: another such, which comes before it."""
    log, closure = promises.log, order.closure
    log.by, script, size = "acyclicity", log.forward, len(closure.pairs)
    image = np.append(log.model, spins[len(log.model) :])
    script.prove(order.rows.mapped(image), cases=promises.cases(order.rows))

    pairs = log.model[closure.pairs]
    starts, ends = np.divmod(np.arange(size**2), size)
    via = script.products(pairs.diagonal()[starts], pairs.ravel()).reshape(size, size)
    reached = script.gates(Sums.clauses(*via))
    bits, lower, upper = order.bits
    before = np.append(literal_of(bits), literal_of(bits, negative=True))
    source, target = np.append(lower, upper), np.append(upper, lower)
    causes = script.gates(Sums.conjunctions(reached[source], mapped(spins, before)))
    read = np.flatnonzero(np.isin(before, order.before))
    caused = script.gates(Sums.gather(size, target[read], causes[read]))

    # By induction, a path ends at a vertex with a cause if it starts on a cycle. Where rules join
    # paths, that must also be said of a path that starts at any vertex that a cycle reaches.
    premise = pairs.diagonal() if closure.linear else reached
    if not closure.linear:
        onward = Sums.clauses(negate(reached[starts]), negate(pairs.ravel()), reached[ends])
        script.prove(onward, cases=Sums.clauses(*via[:, starts]))
    kept = script.gates(Sums.clauses(negate(premise[starts]), caused[ends]))
    invariants = np.full(len(log.model), FALSE)
    invariants[closure.pairs.ravel()] = script.products(pairs.ravel(), kept)
    _induct(log, encoding, closure.nodes, invariants)

    script.prove(Sums.clauses(negate(reached), caused), cases=Sums.clauses(*via))
    turns = np.argsort(order.ranking.turns[closure.pairs.diagonal()], kind="stable")
    script.prove(eliminated(turns, reached, (source, target, causes, mapped(spins, before)), read))
    log.by = ""


def _induct(log: Log, encoding: Encoding, nodes: Ints, invariants: Ints) -> None:
    """Each node implies its invariant. One that has none is a body, and takes its conjuncts'."""
    bodies = nodes[invariants[nodes] == FALSE]
    image = np.where(marks(len(log.model), nodes), invariants, log.model)
    gates = encoding.meanings.constraints.network.definitions(literal_of(bodies))
    image[bodies] = log.forward.gates(gates.mapped(image))
    log.forward.add(Induction(node_of(encoding.node_literals[nodes]), image[nodes]))
