"""The weights of rows, which rise while a row is violated and decay otherwise."""

from __future__ import annotations

from qdl.search.state.flips import reweigh, violation
from qdl.search.state.jit import entry, kernel
from qdl.search.state.records import State


@kernel
def tally(s: State) -> None:
    """Sum the penalty afresh, since weights have changed and rounding errors add up."""
    now = s.now
    now.penalty, now.wrong = now.bonus, now.violated
    for at in range(now.violated):
        now.penalty += s.counters[s.violated[at]].weight * violation(s, s.violated[at])
    now.work += 2 * now.violated


@entry
def adapt(s: State) -> None:
    """Raise the weights of violated rows, and let all weights decay.

    Strictness scales them all. It rises after a period in which too many rows stayed violated.
    """
    now = s.now
    if now.met > now.tolerated:
        now.strictness = min(now.strictness * now.rise, now.most_strict)
    else:
        now.strictness = max(now.strictness * now.fall, now.least_strict)
    for at in range(now.violated):
        reweigh(s, s.violated[at], now.bump * s.counters[s.violated[at]].base)
    now.next_decay -= 1
    if now.next_decay <= 0:
        periods = 1 + 8 * now.counters // now.period
        kept = now.decay**periods
        for counter in range(now.counters):
            c = s.counters[counter]
            if c.weight > c.base:
                reweigh(s, counter, (c.weight - c.base) * (kept - 1))
        now.next_decay = periods
        now.work += now.counters
    tally(s)
    now.met, now.next_period = now.wrong, now.work + now.period
