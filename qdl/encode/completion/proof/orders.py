"""Order encodings, whose steps share a row for each sum, and epigraphs, which price them in bits.

Tables here have a row for each sum and a column for each step.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qdl.arrays import Ints
from qdl.encode.completion.epigraphs import Epigraph
from qdl.encode.completion.order_encoding import OrderEncoding
from qdl.encode.completion.proof.digits import at_most, prove_digits
from qdl.encode.completion.proof.promises import Promises
from qdl.model.constraints import ConstraintModel
from qdl.model.literals import TRUE, mapped, negate
from qdl.model.proof.lemmas import prove_order, telescope
from qdl.model.proof.log import Log, Script
from qdl.model.proof.steps import Premises, definition
from qdl.model.sums import Sums


def prove_tests_ordered(script: Script, model: ConstraintModel, order: OrderEncoding) -> None:
    script.log.by, integers = "order-encoding", model.integers
    places = integers.place_of(order.tests.ravel())
    renumbered = replace(integers, sums=integers.sums.mapped(script.log.model))
    renumbered = replace(renumbered, literals=mapped(script.log.model, integers.literals))
    prove_order(script, renumbered, integers.owners[places[places >= 0]])


def _tests(log: Log, order: OrderEncoding) -> tuple[Ints, Ints, Ints, Sums]:
    """Each sum and step at which a height rises, with the literal and the row that test it."""
    summed, step = np.nonzero(order.rises.T)
    rows = replace(order.sums.take(summed), bounds=order.heights[step, summed])
    return summed, step, mapped(log.model, order.tests[step, summed]), rows.mapped(log.model)


def _steps_reach(log: Log, order: OrderEncoding) -> Ints:
    """Backward, the facts that each step implies its heights, where those rise."""
    _, step, tests, rows = _tests(log, order)
    steps = mapped(log.model, order.steps)[step]
    return log.claim(rows.given(steps), Premises.each(log.claim(rows.given(tests))))


def steps_keep_rows(log: Log, order: OrderEncoding) -> None:
    """Backward: the rows hold where each spin is its step."""
    steps = mapped(log.model, order.steps)
    bases = replace(order.sums.mapped(log.model), bounds=0 * order.sums.bounds)
    rising = Sums.table(steps, order.rises.T)
    log.backward.learn(telescope(log, bases, rising, _steps_reach(log, order)))
    log.backward.prove(Sums.clauses(negate(steps[1:]), steps[:-1]))


def steps_imply_tests(promises: Promises, order: OrderEncoding) -> tuple[Ints, Ints]:
    """Forward: the facts that the spin of each step implies its tests, and the sum of each."""
    log, spins = promises.log, promises.spins[order.steps]
    rows = order.sums.mapped(log.model).beside(Sums.table(negate(spins), order.rises.T))
    rows = replace(rows, bounds=order.heights[-1])
    kept = log.claim(rows, promises.premises(order.sums, order.sums.weights > 0))
    summed, step, tests, tested = _tests(log, order)
    premises = Premises.each(kept[summed], log.claim(tested.negated().given(negate(tests))))
    return log.claim(Sums.clauses(negate(spins[step]), tests), premises), summed


def price_in_bits(log: Log, epigraph: Epigraph, values: Ints) -> None:
    """Backward: give the bits of an epigraph the value of its price, and prove its rows."""
    log.by, order, costs = "epigraphs", epigraph.order, epigraph.costs
    steps, each = mapped(log.model, order.steps), np.arange(len(epigraph.rows))
    cap = steps[0] if epigraph.capped else TRUE

    # Each row holds with the price of the failed steps in place of the bits.
    bases = epigraph.rows.mapped(log.model).given(np.full(len(each), cap))
    bases = replace(bases, bounds=bases.bounds - epigraph.rises * costs.sum())
    saved = Sums.table(steps, np.outer(epigraph.rises, costs))
    bounds = bases.bounds[:, np.newaxis] + np.outer(epigraph.rises, costs.cumsum())
    reached = replace(bases.take(saved.owners), bounds=bounds.ravel()).given(saved.literals)
    latest = np.cumsum(order.rises.T > 0) - 1
    risen = np.flatnonzero(order.heights.T)
    tests = _tests(log, order)[2][latest[risen]]
    heights = replace(order.sums.take(saved.owners[risen]), bounds=order.heights.T.ravel()[risen])
    high = log.claim(heights.mapped(log.model).given(tests))
    asked = log.claim(Sums.clauses(negate(saved.literals[risen]), tests))
    premises = Premises.of(risen, high, epigraph.slopes[saved.owners[risen]])
    premises += Premises.of(risen, high, times=0) + Premises.of(risen, asked, times=0)
    priced = telescope(log, bases, saved, log.claim(reached, premises, local=True))

    # Beyond the cap, the first step bears the whole price and the bits none.
    price = Sums.table(np.append(negate(steps), cap), np.append(costs, costs.sum())[np.newaxis])
    price = replace(price, bounds=costs.sum(keepdims=True))
    digits = Sums.table(mapped(values, epigraph.bits), epigraph.weights[np.newaxis])
    if epigraph.capped:
        log.backward.prove(Sums.clauses(negate(steps[1:]), steps[:-1]))
    cases = Sums.clauses(np.array([negate(cap)]))
    known = log.claim(price, cases=cases), log.claim(at_most(price, digits.totals), cases=cases)
    _, covered = prove_digits(log, price, digits, known)
    premises = Premises.each(priced) + Premises.of(each, covered[0], epigraph.rises)
    log.backward.prove(_rows(log, epigraph, digits.literals, cap), premises)


def bits_bound_price(promises: Promises, epigraph: Epigraph, spins: Ints) -> None:
    """Forward: the rows of an epigraph make its bits at least the price, given each node's spin."""
    log, order, costs = promises.log, epigraph.order, epigraph.costs
    log.by, bits = "epigraphs", mapped(spins, epigraph.bits)
    cap = int(mapped(spins, order.steps)[0]) if epigraph.capped else TRUE
    rows = log.claim(_rows(log, epigraph, bits, cap), promises.premises(epigraph.rows))

    # `enough[k]` says that what is paid covers the failure of step `k` and all later ones.
    paid = Sums.table(
        np.append(bits, negate(cap)), np.append(epigraph.weights, costs.sum())[np.newaxis]
    )
    prices = costs[::-1].cumsum()[::-1]
    enough = log.forward.gates(replace(paid.take(0 * costs), bounds=prices))
    falling = Premises.each(definition(enough[:-1]), definition(negate(enough[1:])))
    log.forward.prove(Sums.clauses(negate(enough[:-1]), enough[1:]), falling)
    summed, step, tests, tested = _tests(log, order)
    low, short = log.claim(tested.negated().given(negate(tests))), definition(negate(enough[step]))
    premises = Premises.each(rows[summed]) + Premises.each(short, times=epigraph.rises[summed])
    premises += Premises.each(low, times=epigraph.slopes[summed]) + Premises.each(low, times=0)
    log.forward.prove(Sums.clauses(tests, enough[step]), premises, local=True)
    steps = mapped(log.model, order.steps)
    covered = log.forward.prove(Sums.clauses(steps, enough))

    total = telescope(
        log, paid, Sums.table(enough[::-1], costs[np.newaxis, ::-1]), definition(enough[::-1])
    )
    surplus = replace(paid.beside(Sums.table(steps, costs[np.newaxis])), bounds=prices[:1])
    log.forward.prove(surplus, Premises.each(total) + Premises.of(0 * costs, covered, costs))


def _rows(log: Log, epigraph: Epigraph, bits: Ints, cap: int) -> Sums:
    """The rows of an epigraph, over the model's literals and these for its bits and first step."""
    rows = epigraph.rows.mapped(log.model).given(np.full(len(epigraph.rows), cap))
    return rows.beside(Sums.table(bits, np.outer(epigraph.rises, epigraph.weights)))
