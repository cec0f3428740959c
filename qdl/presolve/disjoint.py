"""Which disjunctions have disjuncts that exclude each other, and so equal their sum."""

from __future__ import annotations

import numpy as np

from qdl.arrays import (
    Bools,
    Ints,
    distinct,
    find,
    marks,
    offsets,
    pack,
    run_starts,
    scrambled,
    unpack,
)
from qdl.model.circuit import Circuit
from qdl.model.exclusions import Members
from qdl.model.integers import Integers
from qdl.model.literals import negate, node_of
from qdl.model.proof.cardinality import within
from qdl.model.proof.log import Log
from qdl.model.sums import Sums

_GUARDS = 8
"""The longest conjunction whose conjuncts are looked at."""
_PAIRWISE = 6
"""The longest disjunction whose disjuncts are also compared pair by pair."""
_PARTITIONS = 4
"""In how many ways the members of one group may be sorted into classes."""


def disjoint(circuit: Circuit, literals: Ints) -> Bools:
    """Which of these disjunctive literals never have two true disjuncts."""
    clauses = circuit.definitions(literals)
    guards = _guards(circuit, clauses.literals)
    groups = circuit.exclusions.groups
    if len(classes := _classes(circuit, guards.literals)):
        groups = Members(Sums.join([groups.sets, classes]))
    found = _told_apart(clauses, guards, groups)
    short = ~found & (clauses.sizes <= _PAIRWISE)
    found[short] = _pairwise(circuit, clauses.where(short))
    if not found.all() and (integers := circuit.integers):
        found |= _apart(clauses, integers)
    return found


def sum_bounds(log: Log, circuit: Circuit, literals: Ints) -> Ints:
    """For each literal of such an OR, the fact that it is at most what its gate's sum makes it.

    So `a or b` is at most `a + b`, and its negation is at most `1 - a - b`.
    """
    positive = circuit.disjunctive[literals]
    ors, which = np.unique(negate(literals, ~positive), return_inverse=True)
    clauses = circuit.definitions(ors)
    guards = _guards(circuit, clauses.literals).extended(clauses.literals)
    below = within(log, clauses, ors, guards, circuit.exclusions.groups)
    return np.where(positive, log.claim(clauses.given(ors))[which], below[which])


def _apart(clauses: Sums, integers: Integers) -> Bools:
    """The clauses whose disjuncts are intervals of one sum, of which no two overlap."""
    low, high = (ends[clauses.literals] for ends in integers.intervals)
    order = np.lexsort((low, clauses.owners))
    low, high = low[order], high[order]
    integer = integers.owners[low]
    follows = (low >= np.roll(high, 1)) & (integer == np.roll(integer, 1))
    return np.asarray(clauses.count((low < 0) | ~(follows | run_starts(clauses.owners))) == 0)


def _guards(circuit: Circuit, disjuncts: Ints) -> Sums:
    """For each disjunct, some literals that it implies: itself and its conjuncts."""
    compound = circuit.conjunctive[disjuncts] & (circuit.widths[disjuncts] <= _GUARDS)
    conjuncts = circuit.definitions(disjuncts[compound])
    guards = Sums.clauses(disjuncts).spliced(np.flatnonzero(compound), conjuncts)
    if circuit.exclusions.groups.count(disjuncts[compound]).any():
        return guards.extended(disjuncts)
    return guards


def _told_apart(clauses: Sums, guards: Sums, groups: Members) -> Bools:
    """The clauses in which the members of some groups identify a disjunct.

    Those are the groups of which every disjunct names a member. A node's two literals are a group.
    """

    def named(literals: Ints) -> tuple[Ints, Ints]:
        places, found = groups.of(literals)
        loose = np.flatnonzero(groups.count(literals) + groups.count(negate(literals)) == 0)
        return np.append(places, loose), np.append(
            found, len(groups.sets) + (node_of(literals[loose]))
        )

    leading = guards.take(clauses.starts[:-1])
    places, group = named(leading.literals)
    candidates = distinct(pack(leading.owners[places], group))

    places, group = named(guards.literals)
    disjunct = guards.owners[places]
    clause = clauses.owners[disjunct]
    candidate = find(candidates, pack(clause, group))
    kept = candidate >= 0
    places, disjunct, candidate = places[kept], disjunct[kept], candidate[kept]

    # One slot for each candidate and each disjunct of its clause.
    slots = offsets(clauses.sizes[unpack(candidates)[0]])
    filled = marks(slots[-1], slots[candidate] + disjunct - clauses.starts[clause[kept]])
    covering = np.diff(offsets(filled.astype(np.int64))[slots]) == np.diff(slots)
    telling = covering[candidate]

    # Disjuncts with different hashes differ in some member.
    signatures = scrambled(~clauses.owners)
    members = pack(candidate[telling], guards.literals[places[telling]])
    np.add.at(signatures, disjunct[telling], scrambled(members))
    ordered = np.sort(signatures)
    repeated = find(distinct(ordered[~run_starts(ordered)]), signatures) >= 0
    return np.asarray(clauses.count(repeated) == 0)


def _pairwise(circuit: Circuit, clauses: Sums) -> Bools:
    one, other = clauses.pairs()
    guards = _guards(circuit, clauses.literals).extended(clauses.literals)
    mine = guards.take(one)
    theirs = guards.take(other[mine.owners])
    apart = circuit.exclusions.exclude(mine.literals[theirs.owners], theirs.literals)
    together = mine.count(theirs.count(apart) > 0) == 0
    return ~marks(len(clauses), clauses.owners[one[together]])


def _classes(circuit: Circuit, literals: Ints) -> Sums:
    """Groups of ORs over disjoint parts of one group, as the days are to the slots of a week."""
    ors = distinct(literals[circuit.disjunctive[literals]])
    parts, groups = circuit.definitions(ors), circuit.exclusions.groups
    if len(groups.common(parts)[0]) == 0:
        return Sums.join([])
    # A class of one member is that member.
    lone = distinct(literals[circuit.free[node_of(literals)] & (groups.count(literals) > 0)])
    parts, named = Sums.join([parts, Sums.clauses(lone)]), np.append(ors, lone)
    partitions: dict[int, list[tuple[set[int], list[int]]]] = {}
    inside, homes = groups.common(parts)
    starts, members = parts.starts.tolist(), parts.literals.tolist()
    for part, group in zip(inside.tolist(), homes.tolist(), strict=True):
        own, known = members[starts[part] : starts[part + 1]], partitions.setdefault(group, [])
        for taken, gates in known:
            if taken.isdisjoint(own):
                taken.update(own)
                gates.append(part)
                break
        else:
            if len(known) < _PARTITIONS and part < len(ors):
                known.append((set(own), [part]))
    classes = [gates for known in partitions.values() for _, gates in known if len(gates) > 1]
    return Sums.of_lists([named[gates].tolist() for gates in classes])
