"""A window as a quadratic model, with one bit for each move and no slack.

Trying a move gave its own change of energy exactly. What two add beyond that is worked out here.
"""

from __future__ import annotations

import math

from qdl.search.state.commit import begin, revert
from qdl.search.state.flips import energy, excess, switch, undo
from qdl.search.state.gates import settle
from qdl.search.state.jit import entry, kernel
from qdl.search.state.records import State
from qdl.search.windows.moves import owner
from qdl.search.windows.records import APART, CLASH, JOINT, SHARED, Window


@kernel
def _link(w: Window, one: int, other: int, kind: int) -> None:
    link = w.links[max(one, other) * w.now.size + min(one, other)]
    link.kind = max(link.kind, kind)


@kernel
def _couple_flip(s: State, w: Window, at: int) -> None:
    """With the flips of earlier moves: through costs on two nodes, tables, or a common variable."""
    flip = w.flips[at]
    n, end, line = s.nodes[flip.node], s.nodes[flip.node + 1], flip.move * w.now.size
    for term in range(n.pairs, end.pairs):
        pair = s.pairs[term]
        at = w.last_flip[owner(s, pair.to)]
        while at:
            other = w.flips[at]
            if other.node == pair.to and other.move < flip.move:
                w.pairs[line + other.move] += flip.sign * other.sign * pair.weight
            at = other.earlier
    for term in range(n.tables, end.tables):
        table = s.tables[term]
        unit = 1.0 if table.counter < 0 else s.now.strictness * s.counters[table.counter].weight
        at = w.last_flip[s.variables[table.variable].first]
        while at:
            other = w.flips[at]
            if other.move < flip.move:
                cell = s.cells[table.start + other.node]
                w.pairs[line + other.move] += flip.sign * other.sign * unit * cell
            at = other.earlier
    at = flip.earlier
    while at:
        if w.flips[at].move < flip.move:
            _link(w, flip.move, w.flips[at].move, SHARED if n.variable < 0 else CLASH)
        at = w.flips[at].earlier


@kernel
def _couple_in_row(s: State, w: Window, counter: int, count: int) -> None:
    """A row's weighted violation, as a quadratic that is never too low for two of the `members`.

    Two moves that push a sum the same way are coupled so that they cannot both claim the room that
    a third makes. With `caution` they also share out the room that the row has.
    """
    c = s.counters[counter]
    total, low, high = c.sum, c.low, c.high
    least = most = fall = rise = 0
    for one in range(count):
        amount = w.members[one].amount
        least, most = min(least, amount), max(most, amount)
        fall, rise = fall + min(amount, 0), rise + max(amount, 0)
    if low <= total + fall and total + rise <= high:
        return
    weight, over = s.now.strictness * c.weight, excess(low, total, high)
    headroom = high - total if total < high < total + rise else 0
    footroom = total - low if total + fall < low < total else 0
    overshot = 0 < over < (-fall if total > high else rise)  # it pays for no more than mends it
    for one in range(count):
        a = w.members[one]
        after, opposite = excess(low, total + a.amount, high), least if a.amount > 0 else most
        a.alone = after - over
        a.relief = a.alone + excess(low, total + opposite, high)
        a.relief -= excess(low, total + a.amount + opposite, high)
        room = headroom if a.amount > 0 else footroom
        for other in range(one):
            b = w.members[other]
            both, product = a.amount + b.amount, float(a.amount) * b.amount
            joint = excess(low, total + both, high) - over - a.alone - b.alone
            if product > 0:
                joint = max(joint, min(a.relief, b.relief))
                if overshot and (a.amount > 0) == (total < low):
                    joint = max(joint, min(product / over, over))
                if abs(both) <= room:
                    joint = max(joint, w.caution[counter] * product / (2 * room))
            w.pairs[b.move * w.now.size + a.move] += weight * joint


@kernel
def _link_in_gate(s: State, w: Window, counter: int, count: int) -> None:
    """Link the `members` that may together do something else to a gate than each does alone."""
    c = s.counters[counter]
    low, high = (c.bound, math.inf) if c.sum >= c.bound else (-math.inf, c.bound)
    if c.threshold:
        low, high = s.thresholds[c.threshold - 1].weight, s.thresholds[c.threshold].weight
    least = most = c.sum
    for one in range(count):
        least, most = (
            min(least, c.sum + w.members[one].amount),
            max(most, c.sum + w.members[one].amount),
        )
    for one in range(count):
        a = w.members[one]
        a.alone = not low <= c.sum + a.amount < high
        # Two moves may not both take the credit for undoing a third's flip.
        a.relief = least < low <= least + a.amount or most + a.amount < high <= most
        for other in range(one):
            b = w.members[other]
            both = not low <= c.sum + a.amount + b.amount < high
            if a.relief and b.relief and not c.threshold:
                _link(w, a.move, b.move, CLASH)
            elif c.loop >= 0 or both != a.alone + b.alone or (c.threshold and both):
                _link(w, a.move, b.move, JOINT)


@kernel
def _make(s: State, w: Window, move: int) -> None:
    for at in range(w.moves[move].flips, w.moves[move + 1].flips):
        if w.flips[at].sign > 0 and s.nodes[w.flips[at].node].variable >= 0:
            switch(s, w.flips[at].node)
    settle(s, True)


@kernel
def _try_pairs(s: State, w: Window) -> None:
    """Try the pairs that meet in a gate, the best moves first. Those left over clash."""
    now, end = s.now, s.now.work + w.now.effort
    for rank in range(w.now.moves):
        one = w.order[rank]
        before, made = begin(s), False
        trail, cost, penalty, wrong = now.trail, now.cost, now.penalty, now.wrong
        for better in range(rank):
            other = w.order[better]
            place = max(one, other) * w.now.size + min(one, other)
            link = w.links[place]
            if link.kind == APART or link.kind == CLASH:
                continue
            joint = math.inf
            if now.work < end:
                if not made:
                    _make(s, w, one)
                    trail, cost, penalty, wrong = now.trail, now.cost, now.penalty, now.wrong
                    made = True
                _make(s, w, other)
                joint = energy(s) - before - w.moves[one].change - w.moves[other].change
                undo(s, trail, cost, penalty, wrong)
            if not joint < math.inf:
                link.kind = CLASH
            elif link.kind == JOINT or joint > w.pairs[place]:
                # A gate that many moves flip is paid for once, which pairs would overstate.
                w.pairs[place] = joint
        revert(s)


@entry
def couple(s: State, w: Window) -> None:
    """Fill in `pairs` and `links`, which start as zeros. `order` has the best moves first."""
    for at in range(1, w.now.flips):
        _couple_flip(s, w, at)
    for last in range(1, w.now.shifts):
        counter, count, at = w.shifts[last].counter, 0, last
        if w.last_shift[counter] != last:
            continue
        while at:
            w.members[count].move, w.members[count].amount = w.shifts[at].move, w.shifts[at].amount
            count, at = count + 1, w.shifts[at].earlier
        _couple_in_row(s, w, counter, count)
        if s.counters[counter].node >= 0 or s.counters[counter].threshold:
            _link_in_gate(s, w, counter, count)
    _try_pairs(s, w)
