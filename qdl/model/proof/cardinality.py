"""Proofs that at most one of some literals is true, in a length linear in their number.

Each literal comes with its guards: a list of literals that it implies. Those whose guards hold
different members of one group exclude each other.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qdl.arrays import Ints, marks, offsets, pack, ranges, run_starts, unpack
from qdl.model.exclusions import Members
from qdl.model.proof.log import Log
from qdl.model.proof.steps import Premises
from qdl.model.sums import Sums


def at_most_one(log: Log, lists: Sums, guards: Sums, groups: Members) -> Ints:
    """The facts that no list has two true literals. `guards` has a row for each entry."""
    entries, group, member = _told_apart(lists, guards, groups)
    if not len(entries):
        return log.claim(lists.at_most_one())
    # The entries that imply one member add up to at most that member.
    opening = run_starts(pack(lists.owners[entries], member))
    classes = Sums.lists(np.append(np.flatnonzero(opening), len(entries)), lists.literals[entries])
    parts = within(log, classes, member[opening], guards.take(entries), groups)
    leading = run_starts(lists.owners[entries])
    used, which = np.unique(group[leading], return_inverse=True)
    exclusive = log.claim(groups.sets.take(used).at_most_one())[which]
    premises = Premises.of(lists.owners[entries[opening]], parts)
    premises += Premises.of(lists.owners[entries[leading]], exclusive)
    return log.claim(lists.at_most_one(), premises)


def one_by_one(log: Log, lists: Sums) -> Premises:
    """Premises for "at most one" of each list, if propagation shows that no two can be true.

    Each is the same claim without the last literal. So denying the whole makes that literal true.
    """
    owners = np.repeat(np.arange(len(lists)), np.maximum(lists.sizes - 2, 0))
    lengths = ranges(np.full(len(lists), 2), np.maximum(lists.sizes - 2, 0))
    prefixes = Sums.lists(offsets(lengths), lists.literals[ranges(lists.starts[owners], lengths)])
    later = np.flatnonzero(lengths > 2)
    facts = log.claim(
        prefixes.at_most_one(), Premises.of(later, log.upcoming(len(prefixes))[later - 1])
    )
    longest = lengths == lists.sizes[owners] - 1
    return Premises.of(owners[longest], facts[longest])


def within(log: Log, lists: Sums, wholes: Ints, guards: Sums, groups: Members) -> Ints:
    """The facts that each list adds up to at most its whole, which each of its literals implies."""
    long = lists.sizes > 1
    exclusive = at_most_one(log, lists.where(long), guards.where(long[lists.owners]), groups)
    rows = replace(lists.negated().extended(wholes), bounds=lists.sizes)
    return log.claim(rows, Premises.of(np.flatnonzero(long), exclusive))


def _told_apart(lists: Sums, guards: Sums, groups: Members) -> tuple[Ints, Ints, Ints]:
    """For each list that has one, a group of which every entry implies a member, and not the same.

    Returns the entries of those lists, by list and member, each with the group and its member.
    """
    places, group = groups.of(guards.literals)
    first = np.unique(pack(guards.owners[places], group), return_index=True)[1]
    entries, group, member = (
        guards.owners[places[first]],
        group[first],
        guards.literals[places[first]],
    )
    keys, candidate, counts = np.unique(
        pack(lists.owners[entries], group), return_inverse=True, return_counts=True
    )
    some = np.zeros(len(keys), np.int64)
    some[candidate] = member
    owners, _ = unpack(keys)
    telling = marks(len(keys), candidate[member != some[candidate]]) & (
        counts == lists.sizes[owners]
    )
    chosen = np.flatnonzero(telling)[run_starts(owners[telling])]
    kept = np.flatnonzero(marks(len(keys), chosen)[candidate])
    kept = kept[np.argsort(pack(candidate[kept], member[kept]), kind="stable")]
    return entries[kept], group[kept], member[kept]
