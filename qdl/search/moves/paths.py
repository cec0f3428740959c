"""Moves on what a loop reaches: cut a path of choices out, and lay the cheapest way back."""

from __future__ import annotations

import math

from qdl.search.moves.values import any_other
from qdl.search.state.flips import assign, locked, price
from qdl.search.state.jit import kernel
from qdl.search.state.randomness import below, heat
from qdl.search.state.records import State

_DEPTH = 8
"""The most gates outside the loop that a step looks through for its choice."""


@kernel
def _push(s: State, count: int, counter: int, distance: float) -> None:
    at = count
    while at and s.heap[(at - 1) // 2].distance > distance:
        parent = s.heap[(at - 1) // 2]
        s.heap[at].distance, s.heap[at].counter = parent.distance, parent.counter
        at = (at - 1) // 2
    s.heap[at].distance, s.heap[at].counter = distance, counter


@kernel
def _pop(s: State, count: int) -> int:
    """The nearest counter of a heap that had `count + 1`."""
    nearest: int = s.heap[0].counter
    distance, counter, at = s.heap[count].distance, s.heap[count].counter, 0
    while 2 * at + 1 < count:
        child = 2 * at + 1
        if child + 1 < count and s.heap[child + 1].distance < s.heap[child].distance:
            child += 1
        if s.heap[child].distance >= distance:
            break
        s.heap[at].distance, s.heap[at].counter = s.heap[child].distance, s.heap[child].counter
        at = child
    s.heap[at].distance, s.heap[at].counter = distance, counter
    return nearest


@kernel
def _switch_for(s: State, node: int) -> int:
    """A node to switch to, towards flipping one that lies outside the loop; or -1."""
    for _ in range(_DEPTH):
        n = s.nodes[node]
        if n.gate < 0:
            if locked(s, n.variable):
                break
            return any_other(s, n.variable) if n.value else node
        found = 0
        for at in range(s.counters[n.gate].terms, s.counters[n.gate + 1].terms):
            if ((s.terms[at].weight > 0) != s.nodes[s.terms[at].to].value) != n.value:
                found += 1
                node = s.terms[at].to if below(s, found) == 0 else node
        s.now.work += s.counters[n.gate + 1].terms - s.counters[n.gate].terms
    return -1


@kernel
def _step(s: State, counter: int, lay: bool) -> tuple[float, bool]:
    """What a false gate's own choices cost, and whether they are enough. `lay` makes them.

    A gate that one more input satisfies takes its cheapest. Any other takes them in turn.
    """
    c = s.counters[counter]
    lacking, inner, total = c.bound - c.sum, 0, 0.0
    cheapest, least = -1, math.inf
    end = s.counters[counter + 1].terms
    for at in range(c.terms, end):
        n = s.nodes[s.terms[at].to]
        if n.gate >= 0 and s.counters[n.gate].loop == c.loop and not n.value:
            inner += s.terms[at].weight
    for at in range(c.terms, end):
        n, weight = s.nodes[s.terms[at].to], s.terms[at].weight
        if (weight > 0) == n.value or (n.gate >= 0 and s.counters[n.gate].loop == c.loop):
            continue
        node = _switch_for(s, s.terms[at].to)
        if node < 0:
            continue
        current = s.variables[s.nodes[node].variable].current
        cost = max(price(s, node) - price(s, current), 0) + heat(s)
        if abs(weight) >= c.bound - c.sum:
            if cost < least:
                cheapest, least = node, cost
        elif lacking > inner:
            lacking -= abs(weight)
            total += cost
            if lay:
                assign(s, node)
    s.now.work += 4 + 3 * (end - c.terms)
    if cheapest >= 0:
        if lay:
            assign(s, cheapest)
        return least, True
    return total if lacking <= inner else math.inf, lacking <= 0


@kernel
def connect(s: State, goal: int) -> bool:
    """Make the choices of the cheapest chain that would support a false gate, by Dijkstra."""
    now = s.now
    now.search += 1
    trail, count, last, least = now.trail, 1, -1, math.inf
    s.visits[goal].distance, s.visits[goal].search, s.visits[goal].origin = 0.0, now.search, -1
    _push(s, 0, goal, 0.0)
    while count and s.heap[0].distance < least:
        count -= 1
        counter = _pop(s, count)
        c = s.counters[counter]
        cost, enough = _step(s, counter, False)
        distance = s.visits[counter].distance + cost
        if enough:
            if distance < least:
                last, least = counter, distance
            distance = s.visits[counter].distance
        if distance == math.inf:
            continue
        # A gate's cost does not depend on the way to it, so the first way is the shortest.
        for at in range(c.terms, s.counters[counter + 1].terms):
            n = s.nodes[s.terms[at].to]
            if n.gate >= 0 and s.counters[n.gate].loop == c.loop and not n.value:
                visit = s.visits[n.gate]
                if visit.search != now.search:
                    visit.distance, visit.search, visit.origin = distance, now.search, counter
                    _push(s, count, n.gate, distance)
                    count += 1
                    now.work += 8
    counter = last
    while counter >= 0:
        if counter == last or not _step(s, counter, False)[1]:
            _step(s, counter, True)
        counter = s.visits[counter].origin
    changed: bool = now.trail > trail
    return changed


@kernel
def cut(s: State, guard: int) -> None:
    """Drop a choice that joins atoms of a loop, and those that then lead nowhere.

    Now and then a fork goes too, so that its branches can meet elsewhere.
    """
    forks, count = below(s, 3), 1
    s.scratch[0] = guard
    assign(s, any_other(s, s.nodes[guard].variable))
    while count:
        count -= 1
        dropped = s.scratch[count]
        for link in range(s.junctions[dropped].links, s.junctions[dropped + 1].links):
            atom = s.links[link]
            first, end = s.junctions[atom].links, s.junctions[atom + 1].links
            left = 0
            for at in range(first, end):
                left += s.nodes[s.links[at]].value
            s.now.work += 2 * (end - first)
            if s.junctions[atom].needed or left > 1:
                if forks == 0 or below(s, 2):
                    continue
                forks -= 1
            for at in range(first, end):
                n = s.nodes[s.links[at]]
                if n.value and not locked(s, n.variable):
                    assign(s, any_other(s, n.variable))
                    s.scratch[count] = s.links[at]
                    count += 1
