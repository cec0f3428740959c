"""The kinds of move. Each opens with a change, and may go on to repair what that broke."""

from __future__ import annotations

import math

from qdl.search.native.kernel.chance import below, heat
from qdl.search.native.kernel.filling import fill
from qdl.search.native.kernel.flips import (
    assign,
    energy,
    forget_pending,
    locked,
    pending,
    price,
    probe,
    settle,
    undo,
    violation,
)
from qdl.search.native.kernel.jit import kernel
from qdl.search.native.kernel.ledger import close, remember
from qdl.search.native.kernel.paths import cut
from qdl.search.native.kernel.records import State
from qdl.search.native.kernel.repairs import exploit, repair
from qdl.search.native.kernel.sequences import (
    pass_round,
    reorder_labels,
    reorder_variables,
    reverse_path,
)
from qdl.search.native.kernel.values import (
    BLIND,
    DEEP,
    SHALLOW,
    any_other,
    label_of,
    labelled,
    nearby,
    size,
)

KINDS = 17
(
    CHANGE,  # one variable
    SWAP,  # two variables that share a row exchange their labels
    EXCHANGE,  # a change, and blind repairs that prefer to complete an exchange
    CHAIN,  # a change, and a few of the best repairs
    CASCADE,  # a change, and as many of the best repairs as it takes
    NUDGE,  # the same, from a change to a neighbouring value
    DEEP_CHAIN,  # a change, and the repairs that are best once the gates have followed
    EXPLOIT,  # a chain, and the gains that it makes room for
    MEND,  # the best repair of a violated row
    MEND_CHAIN,
    DEEP_MEND,
    VARIABLES,
    LABELS,
    PASS_ROUND,
    REVERSE,
    REROUTE,
    FILL,
) = range(KINDS)
_CASCADE = 64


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
    if not (n.steep or old.steep) and price(s, node) - price(s, current) > allowed:
        return True
    if n.gated or old.gated or not s.variables[variable].apart:
        return False
    return probe(s, node) + probe(s, current) > rise


@kernel
def _open(s: State, kind: int, rise: float) -> bool:
    """Make the first changes of a move, or return false with none made."""
    now = s.now
    allowed = rise + now.strictness * (now.penalty - now.lure)
    if MEND <= kind <= DEEP_MEND:
        s.broken[0] = s.violated[below(s, now.violated)]
        now.broken = 1
        return repair(s, s.broken[0], DEEP if kind == DEEP_MEND else SHALLOW)
    if kind == VARIABLES:
        return reorder_variables(s)
    if kind == LABELS:
        return reorder_labels(s)
    if kind == FILL:
        side = s.sides[below(s, now.sides)]
        return fill(s, side >> 1, side & 1 == 1)
    if kind == REROUTE:
        guard = s.guards[below(s, now.guards)]
        if not s.nodes[guard].value or locked(s, s.nodes[guard].variable):
            return False
        cut(s, guard)
        return True
    if kind == CHANGE:
        variable = now.cursor = now.cursor + 1 if now.cursor + 1 < now.variables else 0
    else:
        variable = below(s, now.variables)
    if locked(s, variable):
        return False
    if CHAIN <= kind <= EXPLOIT and size(s, variable) == 2 and below(s, 2):
        # Few of many bits may be true, and those deserve their turn.
        for _ in range(8):
            if label_of(s, variable) < 0:
                other = below(s, now.variables)
                variable = variable if locked(s, other) else other
    node = nearby(s, variable) if kind == NUDGE else any_other(s, variable)
    if kind == SWAP:
        return _swap(s, node, allowed)
    if kind == PASS_ROUND:
        return pass_round(s, node, allowed)
    if kind == REVERSE:
        return reverse_path(s, node, allowed)
    if kind == CHANGE and _hopeless(s, node, rise, allowed):
        return False
    now.hint, now.vacated = s.nodes[node].label, label_of(s, variable)
    assign(s, node)
    return True


@kernel
def _repairs(s: State, kind: int) -> int:
    if kind in (CASCADE, NUDGE, REROUTE):
        return _CASCADE
    if kind == EXCHANGE:
        return 1 + below(s, 4)
    if kind in (CHAIN, EXPLOIT, DEEP_CHAIN, MEND_CHAIN, FILL):
        return 2 + below(s, 4)
    return below(s, 3) if kind == DEEP_MEND else 0


@kernel
def _last_broken(s: State) -> int:
    now = s.now
    while now.broken and violation(s, s.broken[now.broken - 1]) == 0:
        now.broken -= 1
    return s.broken[now.broken - 1] if now.broken else -1


@kernel
def attempt(s: State, kind: int) -> None:
    """One move, kept from the first point at which Metropolis's rule accepts it."""
    now = s.now
    now.work += 8
    rise = heat(s)
    cost, penalty, wrong = now.cost, now.penalty, now.wrong
    before = energy(s)
    if not _open(s, kind, rise):
        close(s, False)
        return
    sight = BLIND if kind == EXCHANGE else DEEP if kind in (DEEP_CHAIN, DEEP_MEND) else SHALLOW
    left, exploited, kept = _repairs(s, kind), kind != EXPLOIT, False
    while now.penalty < math.inf:
        within = energy(s) <= before + rise
        broken = _last_broken(s) if left else -1
        if pending(s) and (within or broken < 0 or sight == DEEP):
            if now.cost > before + rise and not now.steep and broken < 0 and exploited:
                break
            settle(s, True)
        elif not (pending(s) or now.wrong) and (now.best_wrong or now.cost < now.best_cost):
            kept = True
            break
        elif broken >= 0 and not within:
            if repair(s, broken, sight):
                left -= 1
            else:
                now.broken -= 1
        elif not exploited:
            exploited, left = True, 0
            exploit(s)
        else:
            kept = within
            break
    if kept:
        s.kinds[kind].gain += 1.0 if now.cost != cost or now.wrong != wrong else 0.1
        close(s, True)
        remember(s)
    else:
        undo(s, 0, cost, penalty, wrong)
        forget_pending(s)
        close(s, False)
