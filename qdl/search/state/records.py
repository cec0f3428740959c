"""The columns of the search state, as arrays of records.

A *variable* is a group of choices, or a lone one, and always has exactly one true node: where no
choice need be true, a blank node stands for that. A *counter* keeps a weighted sum of nodes, for a
row that bounds it or for a gate that turns it into another node. An *integer* is one counter for
the many gates `x >= k` over the same sum.

A field that says where a record's list starts is read with the next record's, which says where it
ends. So nodes, variables and counters each end in a spare record.
"""

from __future__ import annotations

from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

Column = NDArray[Any]

BROKEN = 1024
"""How many of the rows that a move has made worse are remembered."""
HALF = 10
"""The most changes in each half of a subset sum."""
KINDS = 14
"""The kinds of move that `native` shares its work among."""
NEVER = 2**62
"""Beyond every sum and every cost."""
BLANK = -1
"""The label of a blank node."""


def record(**fields: str) -> Any:
    return np.dtype(list(fields.items()), align=True)


INDEX: Any = np.dtype("i4")
INTEGER: Any = np.dtype("i8")
REAL: Any = np.dtype("f8")
KEY: Any = np.dtype("u8")


class Columns:
    """Arrays behind one address. A subclass sets the name of each to the type of its entries.

    The column `now` has one record, and stands for that.
    """

    dtypes: ClassVar[dict[str, np.dtype[Any]]]

    def __init_subclass__(cls) -> None:
        cls.dtypes = {name: kind for name, kind in vars(cls).items() if isinstance(kind, np.dtype)}

    def __init__(self, given: dict[str, Column], lengths: dict[str, int]) -> None:
        """The columns that are not `given` are zeros, of these `lengths`."""
        zeros = {name: np.zeros(length, self.dtypes[name]) for name, length in lengths.items()}
        self._columns = columns = {"now": np.zeros(1, self.dtypes["now"])} | zeros | given
        for name, dtype in self.dtypes.items():
            assert columns[name].dtype == dtype and columns[name].flags.c_contiguous, name
        vars(self).update(columns, now=columns["now"][0])
        self._addresses = np.array([columns[name].ctypes.data for name in self.dtypes], np.uintp)
        self.address: int = self._addresses.ctypes.data

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._columns, {})


NODE = record(
    price="i8",  # what its truth adds to the cost, beside the nodes that are true now
    bonus="f8",  # for novelty, in the penalty: below zero if it has seldom been true
    pair_penalty="f8",  # what its truth adds in rows of two terms, as the others stand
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
    feeds_cost="?",  # a gate that reads it, however indirectly, has a cost
)
VARIABLE = record(
    lock="i8",  # it may not change again in a move up to this one
    first="i4",  # its nodes are consecutive
    current="i4",
    best="i4",  # its node in the best state
    label="i4",  # on a tour: the label that leads to it, or BLANK
    stale="?",  # listed in `stale`: `current` may differ from `best`
    simple="?",  # no pair and no feeds_cost node, so prices and tables tell what a change costs
    apart="?",  # no counter sums two of its nodes, so two probes tell what a change does
)
COUNTER = record(
    sum="i8",
    low="i8",
    high="i8",
    bound="i8",  # a gate's node is true from this sum on; NEVER for a row
    weight="f8",  # the penalty for each unit of violation
    node="i4",  # a gate's node, or -1
    place="i4",  # in `violated`, or -1
    terms="i4",  # into `terms`
    loop="i4",  # the label of a gate's loop, or -1
    threshold="i4",  # of an integer: into `thresholds`, the first that it is below. Else 0
    integer="i4",  # of a gate `x >= k`: the counter of `x`, or -1. Its sum is then k or k - 1
    coupling="i1",  # of a row of two terms: what one's truth adds to the other's penalty. Else 0
    queued="?",
    raised="?",
    touched="?",
    base="f8",  # the weight that it decays to
    rank="i8",  # on a loop: when it became true. Its support is older
)
LINK = record(to="i4", weight="i8")
USE = record(to="i4", other="i4", weight="i8")  # `other` is the second node of a row of two
TABLE = record(
    start="i8",  # its entry is `cells[start + current]`, for the other variable's current node
    variable="i4",
    counter="i4",  # the row that the entry adds to, or -1 for the cost
)
LABEL = record(
    holder="i4",  # the variable that took it last
    owner="i4",  # on a tour: the variable that it leads to, or -1
)
JUNCTION = record(
    links="i4",  # into `links`: for a choice the atoms of a loop that it joins, and the reverse
    needed="?",  # something outside the loop reads this atom
)
STEP = record(node="i4", sign="i4", rank="i8")
VISIT = record(distance="f8", search="i8", origin="i4")
HEAP = record(distance="f8", counter="i4")
SUBSET = record(sum="i8", members="i8")
SIDE = record(counter="i4", upper="?")
KIND = record(share="f8", due="f8", work="f8", gain="f8")
ANSWER = record(cost="i8", key="u8")
NOW = record(
    cost="i8",
    penalty="f8",  # the sum of each violation times its row's weight
    bonus="f8",  # the part of the penalty that comes from bonuses
    wrong="i8",  # how many rows are violated
    cost_before="i8",  # these three as they were when the move in progress began
    penalty_before="f8",
    wrong_before="i8",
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
    priced_gates="?",  # some gate has a cost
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


class State(Columns):
    now = NOW
    nodes = NODE
    variables = VARIABLE
    counters = COUNTER
    labels = LABEL
    kinds = KIND
    # Lists that never change.
    uses = USE
    terms = pairs = thresholds = LINK
    tables = TABLE
    cells = INTEGER
    junctions = JUNCTION
    links = guards = INDEX
    sides = SIDE
    keys = KEY
    gaps = REAL
    # Room to work in.
    trail = STEP
    queue = raised = touched = broken = violated = stale = scratch = kept = INDEX
    subsets = SUBSET
    visits = VISIT
    heap = HEAP
    answers = ANSWER
