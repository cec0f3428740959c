"""Moves that reorder: ranges of labels, permutations, and tours of successors."""

from __future__ import annotations

from qdl.search.moves.values import any_other, label_of, labelled
from qdl.search.state.flips import assign, locked, price
from qdl.search.state.jit import kernel
from qdl.search.state.randomness import below
from qdl.search.state.records import State

_LONGEST = 64
"""The longest range that is reordered at once."""


@kernel
def _image(shape: int, low: int, high: int, at: int) -> int:
    """Where a place goes when `low..high` is reversed, turned either way, or its ends swapped."""
    if shape == 0:
        return low + high - at
    if shape == 1:
        return at + 1 if at < high else low
    if shape == 2:
        return at - 1 if at > low else high
    return high if at == low else low if at == high else at


@kernel
def _take(s: State, count: int) -> bool:
    """Switch to the first nodes of the scratch list, unless a variable among them is held."""
    for at in range(count):
        if locked(s, s.nodes[s.scratch[at]].variable):
            return False
    for at in range(count):
        assign(s, s.scratch[at])
    return True


@kernel
def reorder_labels(s: State) -> bool:
    """Reorder a range of labels in every variable, as when two periods change places."""
    length = 1 + below(s, 1 + below(s, min(s.now.labels - 1, _LONGEST)))
    low = below(s, s.now.labels - length)
    high, shape, count = low + length, below(s, 4), 0
    s.now.work += 2 * s.now.variables
    for variable in range(s.now.variables):
        label = label_of(s, variable)
        if low <= label <= high:
            node = labelled(s, variable, _image(shape, low, high, label))
            if node >= 0:
                s.scratch[count] = node
                count += 1
    return _take(s, count)


@kernel
def _change(s: State, node: int) -> int:
    return price(s, node) - price(s, s.variables[s.nodes[node].variable].current)


@kernel
def rotate(s: State, node: int, allowed: float) -> bool:
    """Take a label from its holder, who takes a third's, who takes the one that was given up."""
    first, label = s.nodes[node].variable, s.nodes[node].label
    second = s.labels[label].holder if label >= 0 else -1
    if second < 0 or second == first:
        return False
    taken = any_other(s, second)
    third = s.labels[s.nodes[taken].label].holder if s.nodes[taken].label >= 0 else -1
    if third < 0 or third == first or third == second:
        return False
    closing = labelled(s, third, label_of(s, first))
    if closing < 0:
        return False
    if s.variables[first].simple and (
        _change(s, node) + _change(s, taken) + _change(s, closing) > allowed
    ):
        return False
    s.scratch[0], s.scratch[1], s.scratch[2] = node, taken, closing
    return _take(s, 3)


@kernel
def _successor(s: State, variable: int) -> int:
    label = label_of(s, variable)
    return s.labels[label].owner if label >= 0 else -1


@kernel
def reverse_path(s: State, node: int, allowed: float) -> bool:
    """On a tour `a b .. c d`, go `a c .. b d`. The node is the step from `a` to `c`."""
    a, label = s.nodes[node].variable, s.nodes[node].label
    b, c = _successor(s, a), s.labels[label].owner if label >= 0 else -1
    if b < 0 or c < 0 or a == b or a == c:
        return False
    closing = labelled(s, b, label_of(s, c))
    if closing < 0:
        return False
    # This takes the way back to cost the same as the way there. The whole change decides later.
    given_up = price(s, s.variables[c].current)
    if _change(s, node) + price(s, closing) - given_up > allowed:
        return False
    s.scratch[0], s.scratch[1] = node, closing
    count, here = 2, b
    while here != c:
        ahead = _successor(s, here)
        if ahead < 0 or ahead == a or ahead == b or count >= s.now.variables:
            return False
        s.scratch[count] = labelled(s, ahead, s.variables[here].label)
        if s.scratch[count] < 0:
            return False
        count, here = count + 1, ahead
        s.now.work += 4
    return _take(s, count)
