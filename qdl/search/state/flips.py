"""Flipping nodes, keeping all that depends on them up to date, and taking flips back.

A flip updates counters at once, but gates only when the state is settled.
"""

from __future__ import annotations

from qdl.search.state.jit import kernel
from qdl.search.state.records import BROKEN, State


@kernel
def energy(s: State) -> float:
    total: float = s.now.cost + s.now.strictness * s.now.penalty
    return total


@kernel
def excess(low: int, total: int, high: int) -> int:
    return low - total if total < low else total - high if total > high else 0


@kernel
def violation(s: State, counter: int) -> int:
    c = s.counters[counter]
    return excess(c.low, c.sum, c.high)


@kernel
def enqueue(s: State, counter: int) -> None:
    now = s.now
    if not s.counters[counter].queued:
        s.counters[counter].queued = True
        s.queue[now.tail] = counter
        now.tail = now.tail + 1 if now.tail < now.counters else 0


@kernel
def _shift(s: State, counter: int, amount: int) -> None:
    now, c = s.now, s.counters[counter]
    old = c.sum
    new = c.sum = old + amount
    before, after = excess(c.low, old, c.high), excess(c.low, new, c.high)
    if before != after:
        now.penalty += c.weight * (after - before)
        now.wrong += (after > 0) - (before > 0)
        if not c.touched:
            c.touched = True
            s.touched[now.touched] = counter
            now.touched += 1
        if after > before and now.broken < BROKEN:
            s.broken[now.broken] = counter
            now.broken += 1
    if c.node >= 0 and ((new >= c.bound) != (old >= c.bound) or (c.loop >= 0 and amount < 0)):
        enqueue(s, counter)


@kernel
def _cross_thresholds(s: State, integer: int, forwards: bool) -> None:
    """Tell the gates whose bounds an integer has passed. Only forwards do they follow."""
    c = s.counters[integer]
    while not s.thresholds[c.threshold - 1].weight <= c.sum < s.thresholds[c.threshold].weight:
        up = c.sum >= s.thresholds[c.threshold].weight
        gate = s.thresholds[c.threshold if up else c.threshold - 1].to
        c.threshold += 1 if up else -1
        s.counters[gate].sum += 1 if up else -1
        if forwards:
            enqueue(s, gate)
        s.now.work += 2


@kernel
def _update_pair_penalties(s: State, node: int, sign: int) -> None:
    for at in range(s.nodes[node].uses, s.nodes[node].long_uses):
        c = s.counters[s.uses[at].to]
        s.nodes[s.uses[at].other].pair_penalty += sign * c.coupling * c.weight


@kernel
def reweigh(s: State, counter: int, gain: float) -> None:
    """Add to a row's weight. The penalty must then be summed afresh."""
    c = s.counters[counter]
    c.weight += gain
    for at in range(c.terms, c.terms + 2 if c.coupling else 0):
        n, weight = s.nodes[s.terms[at].to], s.terms[at].weight
        rest = c.sum - weight * n.value
        n.pair_penalty += gain * (
            excess(c.low, rest + weight, c.high) - excess(c.low, rest, c.high)
        )


@kernel
def price(s: State, node: int) -> int:
    """What the node's truth adds to the cost, with the other variables as they are."""
    n = s.nodes[node]
    total: int = n.price
    for at in range(n.tables, n.row_tables):
        table = s.tables[at]
        total += s.cells[table.start + s.variables[table.variable].current]
    s.now.work += 1 + (n.row_tables - n.tables) // 3
    return total


@kernel
def flip(s: State, node: int) -> None:
    now, n, end = s.now, s.nodes[node], s.nodes[node + 1]
    s.trail[now.trail].node = node
    if n.gate >= 0:
        s.trail[now.trail].rank = s.counters[n.gate].rank
    n.value = not n.value
    sign = s.trail[now.trail].sign = 1 if n.value else -1
    now.trail += 1
    now.cost += sign * price(s, node)
    now.penalty += sign * n.bonus
    for at in range(n.pairs, end.pairs):
        s.nodes[s.pairs[at].to].price += sign * s.pairs[at].weight
    _update_pair_penalties(s, node, sign)
    for at in range(n.uses, end.uses):
        _shift(s, s.uses[at].to, sign * s.uses[at].weight)
        if s.counters[s.uses[at].to].threshold:
            _cross_thresholds(s, s.uses[at].to, True)
    for at in range(n.row_tables, end.tables):
        table = s.tables[at]
        amount = s.cells[table.start + s.variables[table.variable].current]
        if amount:
            _shift(s, table.counter, sign * amount)
    now.work += 4 + end.pairs - n.pairs + 2 * (end.uses - n.uses + end.tables - n.row_tables)


@kernel
def probe(s: State, node: int) -> float:
    """What a flip would add to the energy, before any gate follows it."""
    n, end = s.nodes[node], s.nodes[node + 1]
    sign = -1 if n.value else 1
    penalty = sign * n.pair_penalty
    for at in range(n.long_uses, end.uses):
        c = s.counters[s.uses[at].to]
        new = c.sum + sign * s.uses[at].weight
        penalty += c.weight * (excess(c.low, new, c.high) - excess(c.low, c.sum, c.high))
    for at in range(n.row_tables, end.tables):
        table = s.tables[at]
        amount = s.cells[table.start + s.variables[table.variable].current]
        penalty += s.counters[table.counter].weight * sign * amount
    s.now.work += 2 + end.uses - n.long_uses + end.tables - n.row_tables
    change: float = sign * price(s, node) + s.now.strictness * penalty
    return change


@kernel
def switch(s: State, node: int) -> None:
    """Make a node the true one of its variable."""
    variable = s.variables[s.nodes[node].variable]
    flip(s, variable.current)
    variable.current = node
    flip(s, node)


@kernel
def assign(s: State, node: int) -> None:
    """Switch to a node, for the rest of this move."""
    variable = s.variables[s.nodes[node].variable]
    variable.lock = s.now.move
    if variable.current != node:
        switch(s, node)


@kernel
def locked(s: State, variable: int) -> bool:
    held: bool = s.variables[variable].lock >= s.now.move
    return held


@kernel
def undo(s: State, trail: int, cost: int, penalty: float, wrong: int) -> None:
    """Go back to where the trail was this long, and the tallies had these values."""
    now = s.now
    while now.trail > trail:
        now.trail -= 1
        node = s.trail[now.trail].node
        n, end = s.nodes[node], s.nodes[node + 1]
        n.value = not n.value
        sign = 1 if n.value else -1
        if n.gate >= 0:
            s.counters[n.gate].rank = s.trail[now.trail].rank
        elif n.value:
            s.variables[n.variable].current = node
        for at in range(n.pairs, end.pairs):
            s.nodes[s.pairs[at].to].price += sign * s.pairs[at].weight
        _update_pair_penalties(s, node, sign)
        for at in range(n.uses, end.uses):
            s.counters[s.uses[at].to].sum += sign * s.uses[at].weight
            if s.counters[s.uses[at].to].threshold:
                _cross_thresholds(s, s.uses[at].to, False)
        for at in range(n.row_tables, end.tables):
            table = s.tables[at]
            amount = s.cells[table.start + s.variables[table.variable].current]
            s.counters[table.counter].sum += sign * amount
        now.work += 2 + end.pairs - n.pairs + end.uses - n.uses + end.tables - n.row_tables
    now.cost, now.penalty, now.wrong = cost, penalty, wrong
