"""Easing a violated row by a change of choices, and taking what a move has made room for."""

from __future__ import annotations

import math

from qdl.search.moves.paths import connect
from qdl.search.moves.values import (
    BLIND,
    DEEP,
    any_other,
    best_other,
    hinted,
    rate,
    size,
)
from qdl.search.state.flips import assign, locked, probe
from qdl.search.state.gates import settle, trial
from qdl.search.state.jit import kernel
from qdl.search.state.randomness import below, heat
from qdl.search.state.records import State

_DEPTH = 256
"""The most gates that a repair looks through."""
_RIVALS = 24
"""The most repairs that are compared, where each is one flip."""
_SCANNED = 128
"""The most terms of one row that are scanned for a gain."""


@kernel
def next_easing(s: State, counter: int, rising: bool, start: int, count: int) -> int:
    """How many terms after `start` comes one whose flip moves the sum the right way."""
    first, end = s.counters[counter].terms, s.counters[counter + 1].terms
    at = start if start < end else start - (end - first)
    for step in range(count):
        n = s.nodes[s.terms[at].to]
        helps = ((s.terms[at].weight > 0) != n.value) == rising
        if helps and (n.variable < 0 or not locked(s, n.variable)):
            s.now.work += 2 + step
            return step
        at = at + 1 if at + 1 < end else first
    s.now.work += 2 + count
    return count


@kernel
def behind(s: State, node: int) -> int:
    """A choice whose flip brings a node's flip nearer, or a false gate on a loop, or -1."""
    for _ in range(_DEPTH):
        n = s.nodes[node]
        if n.gate < 0 or (s.counters[n.gate].loop >= 0 and not n.value):
            return node
        first = s.counters[n.gate].terms
        count = s.counters[n.gate + 1].terms - first
        offset = below(s, count)
        step = next_easing(s, n.gate, not n.value, first + offset, count)
        if step == count:
            break
        node = s.terms[first + (offset + step) % count].to
    return -1


@kernel
def repair(s: State, counter: int, lookahead: int) -> bool:
    """Change a variable that has not yet changed in this move. Returns whether there was one."""
    c = s.counters[counter]
    first, count = c.terms, s.counters[counter + 1].terms - c.terms
    offset, seen, rising = below(s, count), 0, c.sum < c.low
    best, least, effort = -1, math.inf, 0
    while effort < _RIVALS:
        seen += next_easing(s, counter, rising, first + offset + seen, count - seen)
        if seen >= count:
            break
        node = behind(s, s.terms[first + (offset + seen) % count].to)
        seen += 1
        effort += 4 if lookahead == DEEP else 1
        if node < 0:
            continue
        variable = s.nodes[node].variable
        if variable < 0:
            if best < 0:
                return connect(s, s.nodes[node].gate)
        elif lookahead == BLIND:
            if s.nodes[node].value:
                node = hinted(s, variable) if below(s, 3) else -1
            best = node if node >= 0 else any_other(s, variable)
            break
        else:
            if s.nodes[node].value:
                node, change = best_other(s, variable, lookahead)
                effort += size(s, variable) - 2
            else:
                change = rate(s, node, lookahead)
            change -= heat(s)
            if best < 0 or change < least:
                best, least = node, change
    if best >= 0:
        assign(s, best)
    return best >= 0


@kernel
def _gainful(s: State, node: int) -> int:
    """The node to switch to, if flipping this one looks cheaper; else -1."""
    n = s.nodes[node]
    if n.variable < 0 or locked(s, n.variable):
        return -1
    if n.value:
        if size(s, n.variable) > 2:
            return -1
        node = any_other(s, n.variable)
    current = s.variables[n.variable].current
    if s.nodes[node].price >= s.nodes[current].price:
        return -1
    return node if probe(s, node) + probe(s, current) < 0 else -1


@kernel
def improve_greedily(s: State) -> None:
    """Make each change that lowers the energy, in the rows of the choices changed so far."""
    now = s.now
    for step in range(now.trail):
        flipped = s.trail[step].node
        if s.nodes[flipped].variable < 0:
            continue
        for use in range(s.nodes[flipped].uses, s.nodes[flipped + 1].uses):
            c = s.counters[s.uses[use].to]
            rose = (s.uses[use].weight > 0) == s.nodes[flipped].value
            if c.node >= 0 or ((c.sum >= c.high if rose else c.sum <= c.low) and c.low == c.high):
                continue
            count = s.counters[s.uses[use].to + 1].terms - c.terms
            at = below(s, count)
            now.work += 4 + 2 * min(count, _SCANNED)
            for _ in range(min(count, _SCANNED)):
                at = at + 1 if at + 1 < count else 0
                term = s.terms[c.terms + at]
                if ((term.weight > 0) == s.nodes[term.to].value) != rose:
                    continue
                node = _gainful(s, term.to)
                if node >= 0 and s.nodes[term.to].gated:
                    settle(s, True)
                    node = node if now.penalty < math.inf and trial(s, node) < 0 else -1
                if node >= 0:
                    assign(s, node)
