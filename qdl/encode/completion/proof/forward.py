"""From the rows on spins to the rows of the constraint model, gate by gate from the choices up."""

from __future__ import annotations

import numpy as np

from qdl.arrays import Ints, reduce_rows
from qdl.encode.completion.demands import requirements
from qdl.encode.completion.encoder import Encoding
from qdl.encode.completion.proof.acyclicity import order_forbids_cycles
from qdl.encode.completion.proof.digits import join_rows
from qdl.encode.completion.proof.loops import LoopPromises
from qdl.encode.completion.proof.orders import (
    bits_bound_price,
    prove_tests_ordered,
    steps_imply_tests,
)
from qdl.encode.completion.proof.promises import Promises
from qdl.model.evaluate import by_layer, layers_of
from qdl.model.literals import FALSE, node_of
from qdl.model.proof.log import Log
from qdl.model.sums import Sums


def prove_model(log: Log, encoding: Encoding, spins: Ints) -> None:
    """`spins` has the literal of each node's spin."""
    model, reasons = encoding.meanings.constraints, encoding.reasons
    for split in reversed(reasons.splits):
        join_rows(log, split, spins)
    log.by = ""
    promises, layers = Promises(log, encoding, spins), layers_of(model)
    literals = promises.literals[model.loops[node_of(promises.literals)] < 0]
    # A claim's turn is twice the layer of its gate, or one less if it prepares for that gate.
    facts, turns = [promises.kept[literals]], [2 * layers[node_of(literals)]]

    sums = literals[~model.network.definitions(literals).is_logical]
    sums = sums[reasons.network.gated[sums]]
    rows = model.network.definitions(sums)
    facts.append(
        log.claim(rows.mapped(log.model).given(promises.spins[sums]), promises.premises(rows))
    )
    turns.append(2 * layers[node_of(sums)] - 1)

    epigraphs = encoding.meanings.epigraphs
    for order in reasons.orders:
        prove_tests_ordered(log.forward, model, order)
        if order not in [epigraph.order for epigraph in epigraphs]:
            tested, summed = steps_imply_tests(promises, order)
            inputs = layers[node_of(order.sums.literals)]
            facts.append(tested)
            turns.append(2 * reduce_rows(np.maximum, inputs, order.sums.starts)[summed] + 1)

    log.by, turn = "", np.concatenate(turns)
    ordered, loops = np.argsort(turn, kind="stable"), np.unique(layers[model.loops >= 0])
    between = np.split(np.concatenate(facts)[ordered], np.searchsorted(turn[ordered], 2 * loops))
    log.forward.learn(between[0])
    proofs = LoopPromises(promises, encoding, spins) if len(loops) else None
    for nodes, later in zip(by_layer(layers, loops), between[1:], strict=True):
        assert proofs is not None
        proofs.keep(nodes)
        log.forward.learn(later)

    for vertices in encoding.meanings.acyclic:
        order_forbids_cycles(promises, encoding, vertices, spins)
    groups = model.groups
    rows = Sums.join([requirements(model).rows, groups.members.where(groups.exact)])
    own = (spins != FALSE) & (np.arange(len(spins)) <= model.choices)
    rows = rows.where(rows.count(~own[node_of(rows.literals)]) > 0)  # the others are rows on spins
    log.forward.prove(rows.mapped(log.model), promises.premises(rows), promises.cases(rows))
    for epigraph in epigraphs:
        bits_bound_price(promises, epigraph, spins)
