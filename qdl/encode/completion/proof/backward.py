"""From a solution of the constraint model to a value for every spin, as `Meanings` describes it."""

from __future__ import annotations

import numpy as np

from qdl.arrays import Ints, among, find, run_starts
from qdl.encode.completion.dominance import Dominated
from qdl.encode.completion.encoder import Encoding
from qdl.encode.completion.proof.acyclicity import closure_gives_order
from qdl.encode.completion.proof.copies import Copies
from qdl.encode.completion.proof.digits import split_rows
from qdl.encode.completion.proof.orders import price_in_bits, prove_tests_ordered, steps_keep_rows
from qdl.encode.completion.selectors import Selectors
from qdl.model.literals import is_negative, mapped, negate, node_of
from qdl.model.proof.log import Log
from qdl.model.proof.steps import Premises
from qdl.model.sums import Sums


def prove_state(log: Log, encoding: Encoding, copies: Copies) -> Ints:
    """Returns the literal of each node's value, and proves the rows that need more than that."""
    meanings, reasons = encoding.meanings, encoding.reasons
    values = np.append(log.model, log.fresh(meanings.size - len(log.model)))
    copies.rank(values)
    for vertices in meanings.acyclic:
        closure_gives_order(log, vertices, values)
    epigraphs = {epigraph.order: epigraph for epigraph in meanings.epigraphs}
    for order in reasons.orders:
        prove_tests_ordered(log.backward, meanings.constraints, order)
        if order in epigraphs:
            price_in_bits(log, epigraphs[order], values)
        else:
            steps_keep_rows(log, order)
    log.by = "products"
    for literals, gates in meanings.products.gates:
        log.backward.define(mapped(values, literals), gates.mapped(values))
    _select(log, meanings.selectors, values)
    _exchange(log, meanings.dominated, reasons.demands.rows, values)
    log.by, bounds = "group-slack", reasons.group_bounds
    grouped = log.claim(bounds.groups.at_most_one().mapped(values))
    log.backward.prove(bounds.rows.mapped(values), Premises.of(bounds.owners, grouped))
    for split in reasons.splits:
        split_rows(log, split, values)
    log.by = ""
    return values


def _select(log: Log, selectors: Selectors, values: Ints) -> None:
    """Leave only the first selector of a clause on, and only if nothing else there holds."""
    log.by = "selectors"
    clauses, chosen = selectors.clauses.mapped(values), selectors.selecting
    own, others = clauses.keeping(chosen), clauses.keeping(~chosen)
    unmet, first = log.fresh(len(own.literals)), run_starts(own.owners)
    later = np.flatnonzero(~first)
    log.backward.define(unmet[first], others.take(own.owners[first]).negated())
    log.backward.define(
        unmet[later], Sums.conjunctions(unmet[later - 1], negate(own.literals[later - 1]))
    )
    on, literals = log.backward.products(unmet, own.literals), selectors.clauses.literals[chosen]
    values[node_of(literals)] = negate(on, is_negative(literals))


def _exchange(log: Log, dominated: Dominated, rows: Sums, values: Ints) -> None:
    """Turn each rival on in place of the choices that it dominates. That helps every sum."""
    if not len(dominated.literals):
        return
    log.by, before = "dominance", values.copy()
    rivals, (nodes, gates) = np.unique(dominated.rivals), dominated.exchange
    values[nodes] = log.backward.gates(gates.mapped(before))
    raised = log.backward.prove(
        Sums.clauses(negate(mapped(before, rivals)), mapped(values, rivals))
    )
    rows = rows.where(~rows.is_clause & (rows.count(among(rivals, rows.literals)) > 0))
    entries = np.flatnonzero((rival := find(rivals, rows.literals)) >= 0)
    premises = Premises.of(rows.owners[entries], raised[rival[entries]], rows.weights[entries])
    log.backward.prove(
        rows.mapped(values), premises + Premises.each(log.claim(rows.mapped(before)))
    )
