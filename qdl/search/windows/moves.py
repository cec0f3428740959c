"""Drawing a window: related moves, each tried on the state and taken back.

A move is drawn at random, from the structure and the rows that other moves break. None is kept
here: each becomes one spin, and a read decides it.
"""

from __future__ import annotations

import math

import numpy as np

from qdl.search.moves.kinds import Kind
from qdl.search.moves.opening import next_kind, open_move
from qdl.search.moves.paths import connect
from qdl.search.moves.repairs import behind, next_easing
from qdl.search.moves.values import any_other, hinted, label_of, nearby
from qdl.search.state.commit import begin, revert
from qdl.search.state.flips import assign, energy, excess, locked, violation
from qdl.search.state.gates import settle
from qdl.search.state.jit import entry, kernel
from qdl.search.state.randomness import below, uniform
from qdl.search.state.records import State
from qdl.search.windows.records import NEEDS, Window

_LONGEST = 24
"""The most repairs in a move."""
_MIXER = np.uint64(0x2545F4914F6CDD1D)


@kernel
def owner(s: State, node: int) -> int:
    """The node under which the flips of a variable, or of a gate, are listed."""
    variable = s.nodes[node].variable
    return node if variable < 0 else s.variables[variable].first


@kernel
def _flip_towards(s: State, node: int) -> bool:
    """Change a choice, or lay a path, that brings a node's flip nearer."""
    now, node = s.now, behind(s, node)
    if node < 0:
        return False
    variable = s.nodes[node].variable
    if variable < 0:
        return connect(s, s.nodes[node].gate)
    if locked(s, variable):
        return False
    if s.nodes[node].value:
        node = hinted(s, variable) if now.trail else -1
        if node < 0:
            node = any_other(s, variable) if below(s, 3) else nearby(s, variable)
    if not now.trail:
        now.hint, now.vacated = s.nodes[node].label, label_of(s, variable)
    assign(s, node)
    return True


@kernel
def _push(s: State, counter: int, rising: bool) -> bool:
    """Make any change that moves a row's sum this way."""
    first = s.counters[counter].terms
    count = s.counters[counter + 1].terms - first
    offset = below(s, count)
    step = next_easing(s, counter, rising, first + offset, count)
    return step < count and _flip_towards(s, s.terms[first + (offset + step) % count].to)


@kernel
def _open(s: State, w: Window, kind: int) -> bool:
    if kind == Kind.REPAIR:
        now = w.now
        eased = now.eased and (uniform(s) < 0.3 or not now.broken)
        place = uniform(s) ** now.focus
        need = w.eased[int(now.eased * place)] if eased else w.broken[int(now.broken * place)]
        return _push(s, need.counter, need.rising)
    if kind == Kind.CHANGE and w.now.moves and below(s, 3) == 0:  # share a cost with the window
        node = w.flips[1 + below(s, w.now.flips - 1)].node
        first, end = s.nodes[node].pairs, s.nodes[node + 1].pairs
        if first < end:
            return _flip_towards(s, s.pairs[first + below(s, end - first)].to)
    if kind == Kind.CHANGE and below(s, 2):  # drop something that is being paid for
        for _ in range(32):
            node = below(s, s.now.nodes)
            if s.nodes[node].value and s.nodes[node].price > 0:
                return _flip_towards(s, node)
    return open_move(s, kind, math.inf)


@kernel
def _complete(s: State, w: Window, kind: int) -> None:
    """Repair an equation that a move has overfilled, as a swap does, and now and then others."""
    now = s.now
    settle(s, True)
    for length in range(1, _LONGEST):
        chosen = -1
        for at in range(now.broken if now.penalty < math.inf else 0):
            c = s.counters[s.broken[at]]
            if violation(s, s.broken[at]) and (chosen < 0 or (c.low == c.high < c.sum)):
                chosen = at
        if chosen < 0:
            return
        c = s.counters[s.broken[chosen]]
        due = kind == Kind.REROUTE or (w.now.compound and length == 1 and c.low == c.high < c.sum)
        if not (due or uniform(s) < w.now.chaining):
            return
        if not _push(s, s.broken[chosen], c.sum < c.low):
            return
        settle(s, True)


@kernel
def _list_flips(s: State, w: Window) -> bool:
    """List what the move in progress has flipped. Returns whether no earlier move did the same."""
    now, move = w.now, w.moves[w.now.moves]
    move.key, end = 0, now.flips
    for at in range(s.now.trail):
        node = s.trail[at].node
        if s.nodes[node].variable >= 0 and s.nodes[node].value:
            move.key ^= (np.uint64(node + 1) * _MIXER >> np.uint64(17)) * np.uint64(2 * node + 1)
    for other in range(now.moves):
        if w.moves[other].key == move.key:
            return False
    for at in range(s.now.trail if move.key else 0):
        node = s.trail[at].node
        last = w.last_flip[owner(s, node)]
        if last >= now.flips and w.flips[last].node == node:  # a gate may flip back
            w.flips[last].sign += s.trail[at].sign
        else:
            flip = w.flips[end]
            flip.node, flip.sign, flip.move, flip.earlier = node, s.trail[at].sign, now.moves, last
            w.last_flip[owner(s, node)] = end
            end += 1
    now.flips = end
    return bool(move.key != 0)


@kernel
def _list_shifts(s: State, w: Window) -> None:
    """List what the last move adds to each counter, and note the tight rows that it eases."""
    now, first = w.now, w.now.shifts
    for at in range(w.moves[now.moves].flips, now.flips):
        flip = w.flips[at]
        for use in range(s.nodes[flip.node].uses, s.nodes[flip.node + 1].uses):
            counter = s.uses[use].to
            if w.last_shift[counter] < first:
                shift = w.shifts[now.shifts]
                shift.amount, shift.counter = 0, counter
                shift.move, shift.earlier = now.moves, w.last_shift[counter]
                w.last_shift[counter] = now.shifts
                now.shifts += 1
            w.shifts[w.last_shift[counter]].amount += flip.sign * s.uses[use].weight
    for at in range(first, now.shifts):
        amount, c = w.shifts[at].amount, s.counters[w.shifts[at].counter]
        tight = excess(c.low, c.sum - amount, c.high) and not excess(c.low, c.sum + amount, c.high)
        if tight and now.eased < NEEDS:
            w.eased[now.eased].counter, w.eased[now.eased].rising = w.shifts[at].counter, amount < 0
            now.eased += 1


@kernel
def _note_broken(s: State, w: Window, counter: int) -> None:
    now = w.now
    if now.broken < NEEDS and violation(s, counter):
        need, c = w.broken[now.broken], s.counters[counter]
        need.counter, need.rising = counter, c.sum < c.low
        now.broken += 1


@entry
def draw_moves(s: State, w: Window) -> None:
    """Grow a window from the violated rows and the costs, by moves that undo each other's harm."""
    now, end = w.now, s.now.work + w.now.effort
    for at in range(1, now.flips):
        w.last_flip[owner(s, w.flips[at].node)] = 0
    for at in range(1, now.shifts):
        w.last_shift[w.shifts[at].counter] = 0
    now.moves = now.broken = now.eased = 0
    now.flips = now.shifts = w.moves[0].flips = 1
    for _ in range(min(s.now.violated, 1 + now.size // 8)):
        _note_broken(s, w, s.violated[below(s, s.now.violated)])
    tries = 0
    while now.moves < now.size and max(now.flips, now.shifts) <= now.room:
        tries, start = tries + 1, s.now.work
        if tries > (4 * now.size if now.moves else 1000) or (now.moves and start > end):
            break
        answering = now.broken + now.eased and tries < 4 * now.size + 8
        answering = answering and uniform(s) >= now.scatter
        kind = next_kind(s) if now.compound else Kind.CHANGE.value
        kind = Kind.REPAIR.value if answering else kind
        before, new = begin(s), False
        if _open(s, w, kind):
            _complete(s, w, kind)
            new = s.now.penalty < math.inf and _list_flips(s, w)
        for at in range(s.now.broken if new else 0):
            _note_broken(s, w, s.broken[at])
        w.moves[now.moves].change, w.moves[now.moves].kind = energy(s) - before, kind
        revert(s)
        if new:
            _list_shifts(s, w)
            now.moves += 1
            w.moves[now.moves].flips = now.flips
        spent = s.now.work - start + 200
        s.kinds[kind].work += spent
        s.kinds[kind].due += now.compound * spent / s.kinds[kind].share
