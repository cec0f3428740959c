"""Filling a row of large coefficients as exactly as a handful of changes can.

Single changes rarely hit one value in millions. The sums of two halves of the changes, each in
order, meet in the middle: a few thousand steps try a million combinations.
"""

from __future__ import annotations

from qdl.search.moves.values import any_other
from qdl.search.state.flips import assign, locked
from qdl.search.state.jit import kernel
from qdl.search.state.randomness import below
from qdl.search.state.records import HALF, NEVER, State


@kernel
def _coefficient(s: State, node: int, counter: int) -> int:
    for at in range(s.nodes[node].uses, s.nodes[node + 1].uses):
        if s.uses[at].to == counter:
            weight: int = s.uses[at].weight
            return weight
    return 0


@kernel
def _list_sums(s: State, counter: int, first: int, end: int, start: int) -> int:
    """List what each subset of some changes adds to the row, ascending. Returns their number."""
    s.subsets[start].sum = s.subsets[start].members = 0
    count = 1
    for change in range(first, end):
        node = s.scratch[change]
        current = s.variables[s.nodes[node].variable].current
        step = _coefficient(s, node, counter) - _coefficient(s, current, counter)
        spare = 2 << HALF
        for at in range(count):
            s.subsets[spare + at].sum = s.subsets[start + at].sum
            s.subsets[spare + at].members = s.subsets[start + at].members
        without = within = spare
        for at in range(start, start + 2 * count):
            if within == spare + count or (
                without < spare + count and s.subsets[without].sum < s.subsets[within].sum + step
            ):
                s.subsets[at].sum = s.subsets[without].sum
                s.subsets[at].members = s.subsets[without].members
                without += 1
            else:
                s.subsets[at].sum = s.subsets[within].sum + step
                s.subsets[at].members = s.subsets[within].members | 1 << change
                within += 1
        count *= 2
    s.now.work += 4 * count
    return count


@kernel
def fill(s: State, counter: int, upper: bool) -> bool:
    """Bring a row's sum as near to one of its sides as it can get without passing it."""
    c, changes = s.counters[counter], 0
    terms = s.counters[counter + 1].terms - c.terms
    most = 2 * (HALF if c.low == c.high else 2 + below(s, HALF - 1))
    for _ in range(2 * most):
        node = s.terms[c.terms + below(s, terms)].to
        variable = s.nodes[node].variable
        fresh = changes < most and variable >= 0 and not locked(s, variable)
        for change in range(changes):
            fresh = fresh and s.nodes[s.scratch[change]].variable != variable
        if fresh:
            s.scratch[changes] = any_other(s, variable) if s.nodes[node].value else node
            changes += 1
    s.now.work += most * changes
    firsts = _list_sums(s, counter, 0, changes // 2, 0)
    second = (1 << HALF) + _list_sums(s, counter, changes // 2, changes, 1 << HALF) - 1
    gap = (c.high if upper else c.low) - c.sum
    first, members, least = 0, 0, NEVER
    while first < firsts and second >= 1 << HALF:
        over = s.subsets[first].sum + s.subsets[second].sum - gap
        both = s.subsets[first].members | s.subsets[second].members
        if both and 0 <= (-over if upper else over) < least:
            members, least = both, abs(over)
        if over < 0:
            first += 1
        else:
            second -= 1
    for change in range(changes):
        if members >> change & 1:
            assign(s, s.scratch[change])
    return members != 0
