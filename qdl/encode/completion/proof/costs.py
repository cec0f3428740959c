"""The costs of the constraint model, followed through the encoder's soft clauses to its charges."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from qdl.arrays import NONE, Ints, marks, number_rows, reduce_rows, run_starts
from qdl.encode.completion.encoder import Encoding
from qdl.model.constraints import ConstraintModel
from qdl.model.costs import Costs
from qdl.model.exclusions import Members
from qdl.model.literals import TRUE, literal_of, negate, node_of
from qdl.model.proof.accounts import equate, nonnegative, reversed_rows
from qdl.model.proof.cardinality import at_most_one
from qdl.model.proof.log import Log
from qdl.model.proof.steps import Premises
from qdl.model.sums import Sums


def prove_costs(log: Log, encoding: Encoding, spins: Ints, values: Ints, *, exact: bool) -> None:
    """`spins` has each node's literal forward, and `values` backward."""
    model, charges = encoding.meanings.constraints, encoding.reasons.charges
    _split_gains(log, model.costs)
    clauses = charges.clauses
    paying = clauses.breaking()
    second = np.where(clauses.rows.sizes > 1, paying[1], TRUE)
    owed = Costs(paying[0], second, clauses.costs, clauses.levels, clauses.sources, NONE)
    _bound_classes(log, model, owed, charges.classes)

    owed, charged = _differing(encoding, owed)
    owed = replace(owed, weights=-owed.weights).mapped(log.model)
    for script, image, accounts in (
        (log.forward, spins, ["overcharged", *["exactly"] * exact]),
        (log.backward, values, ["undercharged"]),
    ):
        terms = Costs.join([charged.mapped(image), owed])
        _, first, owners = np.unique(terms.origins, return_index=True, return_inverse=True)
        paid = script.products(terms.first, terms.second)
        rows, factors = nonnegative(len(first), owners, paid, terms.weights)
        for account in accounts:
            facts = log.claim(rows if account == "overcharged" else reversed_rows(rows))
            log.enter(account, Premises.of(terms.levels[first], facts, factors))


def _split_gains(log: Log, costs: Costs) -> None:
    """A gain on `a and b` is a gain on `a`, and a cost on `a and not b`."""
    gains = costs.take((costs.weights < 0) & (np.minimum(costs.first, costs.second) != TRUE))
    ends = np.sort([gains.first, gains.second], axis=0)
    gains = replace(gains, first=ends[0], second=ends[1]).mapped(log.model)
    whole = replace(gains, second=np.full(len(gains), TRUE))
    rest = replace(gains, second=negate(gains.second), weights=-gains.weights)
    each, cases = np.arange(len(gains)), Sums.clauses(np.tile(gains.second, 2))
    justify = partial(Log.claim, cases=cases)
    equate(log, gains, each, Costs.join([whole, rest]), np.tile(each, 2), justify)


def _bound_classes(log: Log, model: ConstraintModel, owed: Costs, classes: Ints) -> None:
    """Backward: of the terms of one class, a solution pays for one at the most."""
    shared = np.flatnonzero(np.bincount(classes)[classes] > 1)
    shared = shared[np.argsort(classes[shared], kind="stable")]
    owed, opening = owed.take(shared).mapped(log.model), np.flatnonzero(run_starts(classes[shared]))
    paid = log.backward.products(owed.first, owed.second)
    lists, groups = (
        Sums.lists(np.append(opening, len(owed)), paid),
        Members(model.groups.members.mapped(log.model)),
    )
    facts = at_most_one(log, lists, Sums.clauses(owed.first, owed.second), groups)
    dearest = reduce_rows(np.maximum, owed.weights, lists.starts)
    log.enter("ceilings", Premises.of(owed.levels[opening], facts, dearest))


def _differing(encoding: Encoding, owed: Costs) -> tuple[Costs, Costs]:
    """The costs and the charges on nodes, by source, but for those that plainly are the same.

    An epigraph's steps share one source, and a dominated choice takes its rival's.
    """
    meanings, energy = encoding.meanings, encoding.energy
    assert energy.sources is not None
    charged = energy.charges().mapped(literal_of(np.append(0, meanings.spins)))
    weights = charged.weights // np.array(encoding.scales, np.int64)[charged.levels]
    charged = replace(charged, weights=weights, origins=energy.sources[charged.origins])
    charged = Costs.join([charged, meanings.products.rebates])

    source = np.zeros(meanings.size, np.int64)
    source[node_of(owed.first[owed.second == TRUE])] = owed.origins[owed.second == TRUE]
    bearer = np.arange(int(owed.origins.max(initial=0)) + 1)
    dominated = meanings.dominated
    bearer[source[node_of(dominated.literals)]] = source[node_of(dominated.rivals)]
    for steps in (epigraph.order.steps for epigraph in meanings.epigraphs):
        bearer[source[node_of(steps)]] = source[node_of(steps[0])]

    # A choice is its own spin in both directions, unless it stands in for another.
    steady = marks(
        meanings.size, np.append(0, meanings.spins[meanings.spins <= meanings.constraints.choices])
    )
    steady[node_of(dominated.rivals)] = False
    terms = Costs.join([owed, charged])
    terms = replace(terms, origins=bearer[terms.origins])
    is_owed, ends = np.arange(len(terms)) < len(owed), np.sort([terms.first, terms.second], axis=0)
    keys, which = number_rows(np.column_stack([terms.origins, *ends]))
    net = np.zeros(len(keys), np.int64)
    np.add.at(net, which, np.where(is_owed, terms.weights, -terms.weights))
    differing = (net[which] != 0) | ~steady[node_of(ends)].all(axis=0)
    return terms.take(differing & is_owed), terms.take(differing & ~is_owed)
