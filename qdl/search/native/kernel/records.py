"""The columns of the annealer's state, as arrays of records.

A *variable* is a group of choices, or a lone one, and always has exactly one true node: where no
choice need be true, a blank node stands for that. A *counter* keeps a weighted sum of nodes, for a
row that bounds it or for a gate that turns it into another node.

A field that says where a record's list starts is read with the next record's, which says where it
ends. So nodes, variables and counters each end in a spare record.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

Column = NDArray[Any]

NEVER = 2**62
"""Beyond every sum and every cost."""
BLANK = -1
"""The label of a blank node."""


def _record(**fields: str) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


NODE = _record(
    price="i8",  # what its truth adds to the cost, beside the nodes that are true now
    lure="f8",  # what its truth adds to the penalty: below zero if it has seldom been true
    threat="f8",  # what its truth adds to the penalty in rows of two terms, as the others stand
    uses="i4",  # into `uses`: the counters that sum it, first the rows of two terms
    long_uses="i4",
    pairs="i4",  # into `pairs`: the nodes whose price it changes
    tables="i4",  # into `tables`: first the tables of costs, then those of rows
    row_tables="i4",
    variable="i4",  # -1 for the node of a gate
    gate="i4",  # the counter that defines it, or -1
    label="i4",  # equal in the nodes of different variables that mean the same value
    value="?",
    gated="?",  # a gate reads it
    steep="?",  # a gate that reads it, however indirectly, has a cost
)
VARIABLE = _record(
    lock="i8",  # it may not change again in a move up to this one
    first="i4",  # its nodes are consecutive
    current="i4",
    best="i4",  # its node in the best state
    label="i4",  # on a tour: the label that leads to it, or BLANK
    stale="?",  # listed in `stale`: `current` may differ from `best`
    simple="?",  # no pair and no steep node, so prices and tables tell what a change costs
    apart="?",  # no counter sums two of its nodes, so two probes tell what a change does
)
COUNTER = _record(
    sum="i8",
    low="i8",
    high="i8",
    bound="i8",  # a gate's node is true from this sum on; NEVER for a row
    weight="f8",  # the penalty for each unit of violation
    node="i4",  # a gate's node, or -1
    place="i4",  # in `violated`, or -1
    terms="i4",  # into `terms`
    loop="i4",  # the label of a gate's loop, or -1
    rung="i4",  # of a ladder: into `rungs`, the first gate whose bound its sum is below. Else 0
    ladder="i4",  # of a gate: its ladder's counter, or -1. Its sum is then its bound or one less
    coupling="i1",  # of a row of two terms: how one's truth changes the other's threat. Else 0
    queued="?",
    raised="?",
    touched="?",
    base="f8",  # the weight that it decays to
    rank="i8",  # on a loop: when it became true. Its support is older
)
LINK = _record(to="i4", weight="i8")
USE = _record(to="i4", other="i4", weight="i8")  # `other` is the second node of a row of two
TABLE = _record(
    start="i8",  # its entry is `cells[start + current]`, for the other variable's current node
    variable="i4",
    counter="i4",  # the row that the entry adds to, or -1 for the cost
)
LABEL = _record(
    holder="i4",  # the variable that took it last
    owner="i4",  # on a tour: the variable that it leads to, or -1
)
JUNCTION = _record(
    links="i4",  # into `links`: for a choice the atoms of a loop that it joins, and the reverse
    needed="?",  # something outside the loop reads this atom
)
STEP = _record(node="i4", sign="i4", rank="i8")
VISIT = _record(distance="f8", search="i8", origin="i4")
HEAP = _record(distance="f8", counter="i4")
SUBSET = _record(sum="i8", members="i8")
KIND = _record(share="f8", due="f8", work="f8", gain="f8")
ANSWER = _record(cost="i8", key="u8")
NOW = _record(
    cost="i8",
    penalty="f8",  # the sum of each violation times its row's weight
    lure="f8",  # the part of the penalty that comes from lures
    wrong="i8",  # how many rows are violated
    strictness="f8",  # the energy is `cost + strictness * penalty`
    temperature="f8",
    random="u8",
    work="i8",  # records touched, the measure of time that a seed reproduces
    move="i8",
    clock="i8",  # the last rank
    search="i8",
    hint="i4",  # the label that the move in progress took first
    vacated="i4",  # and the one that it gave up
    # How many records each column holds.
    nodes="i8",
    variables="i8",
    counters="i8",
    labels="i8",
    guards="i8",
    sides="i8",
    room="i8",
    # How far each list is filled.
    trail="i8",
    head="i8",
    tail="i8",
    raised="i8",
    touched="i8",
    broken="i8",
    violated="i8",
    stale="i8",
    answers="i8",
    # The best state: the fewest violated rows, then the least cost.
    best_wrong="i8",
    best_cost="i8",
    floor="i8",  # no state costs less
    steep="?",  # some gate has a cost
    cap="i8",  # the counter that keeps the cost below the best, or -1
    wanted="i8",  # the room in `answers`
    worst="i8",  # the place of the dearest one
    key="u8",  # a hash of what the state shows
    # How weights adapt.
    period="i8",
    next_period="i8",
    next_decay="i8",
    met="i8",  # the fewest violated rows in this period
    tolerated="i8",
    rise="f8",
    fall="f8",
    most_strict="f8",
    least_strict="f8",
    bump="f8",
    decay="f8",
    cursor="i8",
)

COLUMNS: dict[str, np.dtype[Any]] = {
    "now": NOW,
    "nodes": NODE,
    "variables": VARIABLE,
    "counters": COUNTER,
    "labels": LABEL,
    "kinds": KIND,
    # Lists that never change.
    "uses": USE,
    "terms": LINK,
    "pairs": LINK,
    "rungs": LINK,
    "tables": TABLE,
    "cells": np.dtype("i8"),
    "junctions": JUNCTION,
    "links": np.dtype("i4"),
    "guards": np.dtype("i4"),
    "sides": np.dtype("i4"),
    "keys": np.dtype("u8"),
    "gaps": np.dtype("f8"),
    # Room to work in.
    "trail": STEP,
    "queue": np.dtype("i4"),
    "raised": np.dtype("i4"),
    "touched": np.dtype("i4"),
    "broken": np.dtype("i4"),
    "violated": np.dtype("i4"),
    "stale": np.dtype("i4"),
    "scratch": np.dtype("i4"),
    "subsets": SUBSET,
    "visits": VISIT,
    "heap": HEAP,
    "answers": ANSWER,
    "kept": np.dtype("i4"),
}


class State:
    """All the columns, behind one address. In a kernel `now` is its only record."""

    now: Any
    nodes: Column
    variables: Column
    counters: Column
    labels: Column
    kinds: Column
    uses: Column
    terms: Column
    pairs: Column
    rungs: Column
    tables: Column
    cells: Column
    junctions: Column
    links: Column
    guards: Column
    sides: Column
    keys: Column
    gaps: Column
    trail: Column
    queue: Column
    raised: Column
    touched: Column
    broken: Column
    violated: Column
    stale: Column
    scratch: Column
    subsets: Column
    visits: Column
    heap: Column
    answers: Column
    kept: Column

    def __init__(self, columns: dict[str, Column]) -> None:
        for name, dtype in COLUMNS.items():
            assert columns[name].dtype == dtype and columns[name].flags.c_contiguous, name
        vars(self).update(columns)
        self.now = columns["now"][0]
        self._addresses = np.array([columns[name].ctypes.data for name in COLUMNS], np.uintp)
        self.address: int = self._addresses.ctypes.data
