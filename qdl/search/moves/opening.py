"""The first changes of a move, which are drawn at random."""

from __future__ import annotations

from qdl.search.moves.kinds import Kind
from qdl.search.moves.paths import cut
from qdl.search.moves.sequences import (
    reorder_labels,
    reverse_path,
    rotate,
)
from qdl.search.moves.values import (
    any_other,
    label_of,
    labelled,
    size,
)
from qdl.search.state.flips import (
    assign,
    locked,
    price,
    probe,
)
from qdl.search.state.jit import kernel
from qdl.search.state.randomness import below
from qdl.search.state.records import KINDS, State


@kernel
def next_kind(s: State) -> int:
    """The kind of move that is furthest behind its share of the work."""
    kind = 0
    for other in range(1, KINDS):
        kind = other if s.kinds[other].due < s.kinds[kind].due else kind
    return kind


@kernel
def _partner(s: State, node: int) -> int:
    """A variable that shares a counter with the node, or any."""
    first, end = s.nodes[node].uses, s.nodes[node + 1].uses
    if first < end:
        counter = s.uses[first + below(s, end - first)].to
        start = s.counters[counter].terms
        term = s.terms[start + below(s, s.counters[counter + 1].terms - start)]
        variable: int = s.nodes[term.to].variable
        if variable >= 0:
            return variable
    return below(s, s.now.variables)


@kernel
def _swap(s: State, node: int, allowed: float) -> bool:
    one = s.nodes[node].variable
    other = _partner(s, node if s.nodes[node].label >= 0 else s.variables[one].current)
    if label_of(s, one) == label_of(s, other) or locked(s, other):
        return False
    mine, theirs = labelled(s, one, label_of(s, other)), labelled(s, other, label_of(s, one))
    if mine < 0 or theirs < 0:
        return False
    v, w = s.variables[one], s.variables[other]
    if v.simple and w.simple:
        change = price(s, mine) + price(s, theirs) - price(s, v.current) - price(s, w.current)
        if change > allowed:
            return False
    assign(s, mine)
    assign(s, theirs)
    return True


@kernel
def _hopeless(s: State, node: int, rise: float, allowed: float) -> bool:
    """Whether a lone change is sure to be rejected, as far as that can be told without a flip."""
    variable = s.nodes[node].variable
    current = s.variables[variable].current
    n, old = s.nodes[node], s.nodes[current]
    if not (n.feeds_cost or old.feeds_cost) and price(s, node) - price(s, current) > allowed:
        return True
    if n.gated or old.gated or not s.variables[variable].apart:
        return False
    return probe(s, node) + probe(s, current) > rise


@kernel
def open_move(s: State, kind: int, rise: float) -> bool:
    """Returns false with no change made, if there is none or it would add more than `rise`."""
    now = s.now
    allowed = rise + now.strictness * (now.penalty - now.bonus)
    if kind == Kind.LABELS:
        return reorder_labels(s)
    if kind == Kind.REROUTE:
        guard = s.guards[below(s, now.guards)]
        if not s.nodes[guard].value or locked(s, s.nodes[guard].variable):
            return False
        cut(s, guard)
        return True
    if kind == Kind.CHANGE:
        variable = now.cursor = now.cursor + 1 if now.cursor + 1 < now.variables else 0
    else:
        variable = below(s, now.variables)
    if locked(s, variable):
        return False
    if Kind.CHAIN <= kind <= Kind.GREEDY and size(s, variable) == 2 and below(s, 2):
        # Few of many bits may be true, and those deserve their turn.
        for _ in range(8):
            if label_of(s, variable) < 0:
                other = below(s, now.variables)
                variable = variable if locked(s, other) else other
    node = any_other(s, variable)
    if kind == Kind.SWAP:
        return _swap(s, node, allowed)
    if kind == Kind.ROTATE:
        return rotate(s, node, allowed)
    if kind == Kind.REVERSE:
        return reverse_path(s, node, allowed)
    if kind == Kind.CHANGE and _hopeless(s, node, rise, allowed):
        return False
    now.hint, now.vacated = s.nodes[node].label, label_of(s, variable)
    assign(s, node)
    return True
