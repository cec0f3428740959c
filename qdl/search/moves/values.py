"""Choosing another node for a variable: any, the one with a label, or the best."""

from __future__ import annotations

import math

from qdl.search.state.flips import energy, flip, probe, undo
from qdl.search.state.gates import trial
from qdl.search.state.jit import kernel
from qdl.search.state.randomness import below, heat
from qdl.search.state.records import State

BLIND, SHALLOW, DEEP = 0, 1, 2
"""How a repair is chosen: without looking, by the rows that it touches, or through gates too."""
_WIDTH, _WIDER = 16, 64
"""The most nodes of one variable that are compared; and the most that are, if that is cheap."""


@kernel
def size(s: State, variable: int) -> int:
    count: int = s.variables[variable + 1].first - s.variables[variable].first
    return count


@kernel
def label_of(s: State, variable: int) -> int:
    label: int = s.nodes[s.variables[variable].current].label
    return label


@kernel
def any_other(s: State, variable: int) -> int:
    v = s.variables[variable]
    node: int = v.first + below(s, size(s, variable) - 1)
    return node + 1 if node >= v.current else node


@kernel
def nearby(s: State, variable: int) -> int:
    """A node next to the current one, in the order of grounding."""
    v = s.variables[variable]
    step = 1 + below(s, 1 + below(s, 4))
    node: int = v.current + (step if below(s, 2) else -step)
    return node if v.first <= node < s.variables[variable + 1].first else any_other(s, variable)


@kernel
def labelled(s: State, variable: int, label: int) -> int:
    """The variable's node with this label, or -1."""
    first, end = s.variables[variable].first, s.variables[variable + 1].first
    guess: int = first + label + (s.nodes[first].label < 0)
    if first <= guess < end and s.nodes[guess].label == label:
        return guess
    s.now.work += (end - first) // 4
    for node in range(first, end):
        if s.nodes[node].label == label:
            return node
    return -1


@kernel
def hinted(s: State, variable: int) -> int:
    """The other node that would complete an exchange with the move's first change, or -1."""
    now = s.now
    label = now.hint if label_of(s, variable) == now.vacated else now.vacated
    node = labelled(s, variable, label)
    return -1 if node == s.variables[variable].current else node


@kernel
def rate(s: State, node: int, lookahead: int) -> float:
    """About what switching to a node would add to the energy."""
    if lookahead == DEEP:
        return trial(s, node)
    return probe(s, node) + probe(s, s.variables[s.nodes[node].variable].current)


@kernel
def best_other(s: State, variable: int, lookahead: int) -> tuple[int, float]:
    """A good node to switch to, and what that would add to the energy."""
    now, v, count = s.now, s.variables[variable], size(s, variable)
    if count == 2:
        node = any_other(s, variable)
        return node, rate(s, node, lookahead)
    trail, cost, penalty, wrong, broken = now.trail, now.cost, now.penalty, now.wrong, now.broken
    leaving, width = 0.0, _WIDTH
    if lookahead != DEEP and v.apart:
        leaving = probe(s, v.current)
        width = _WIDER if s.nodes[v.first + 2].uses - s.nodes[v.first + 1].long_uses < 4 else width
    elif lookahead != DEEP:
        leaving = -energy(s)
        flip(s, v.current)
        leaving += energy(s)
    best, least, noisiest = -1, math.inf, math.inf
    start = max(min(v.current - _WIDTH // 4, v.first + count - _WIDTH // 2), v.first)
    for attempt in range(count if count <= width else _WIDTH):
        if count <= width:
            node = v.first + attempt
        elif attempt < _WIDTH // 2:
            node = start + attempt
        else:
            node = hinted(s, variable) if attempt == _WIDTH // 2 else any_other(s, variable)
        if node >= 0 and node != v.current:
            change = trial(s, node) if lookahead == DEEP else leaving + probe(s, node)
            noisy = change - heat(s)
            if best < 0 or noisy < noisiest:
                best, least, noisiest = node, change, noisy
    undo(s, trail, cost, penalty, wrong)
    now.broken = broken
    return best, least
