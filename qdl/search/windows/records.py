"""The columns in which a window is built: its moves, what each does, and how pairs interact.

Flips of one variable or gate, and shifts of one counter, are linked lists from the last to the
first. Entry 0 is not used, and ends each list.
"""

from __future__ import annotations

from qdl.search.state.records import INDEX, REAL, Columns, State, record

APART, JOINT, SHARED, CLASH = range(4)
"""Two moves meet in no gate; in a gate's inputs; in flipping one gate; or exclude each other."""
NEEDS = 4096
_ENTRIES = 1_000
"""The room for the flips, and for the shifts, of an average move."""


class Window(Columns):
    now = record(
        size="i8",  # the most moves
        effort="i8",  # the work that drawing may take, and as much again for trying pairs
        scatter="f8",  # the chance that a move starts afresh, and does not answer an earlier one
        focus="f8",  # from 1 up: how strongly the rows that came first are preferred
        chaining="f8",  # the chance that a move also repairs a row that it breaks
        compound="?",  # whether moves may be swaps and the like, or are left for reads to compose
        # How far each list is filled.
        moves="i8",
        flips="i8",
        shifts="i8",
        broken="i8",
        eased="i8",
        room="i8",
    )
    moves = record(change="f8", key="u8", flips="i4", kind="i4")  # and a spare record
    flips = record(node="i4", sign="i4", move="i4", earlier="i4")
    shifts = record(amount="i8", counter="i4", move="i4", earlier="i4")
    last_flip = last_shift = order = INDEX
    # Rows that further moves should push: those that some move breaks, or makes room in.
    broken = eased = record(counter="i4", rising="?")
    members = record(move="i8", amount="i8", alone="f8", relief="f8")
    # For the moves `a > b`, at `a * size + b`.
    pairs = REAL
    links = record(kind="i1")
    caution = REAL
    """For each row, from 0 to 1: how far the moves share out its room."""


def open_window(state: State, size: int) -> Window:
    nodes, counters = len(state.nodes), len(state.counters)
    room = size * min(nodes + counters, _ENTRIES)
    lengths = {
        **dict.fromkeys(("moves", "members", "order"), size + 1),
        **dict.fromkeys(("broken", "eased"), NEEDS),
        **dict.fromkeys(("pairs", "links"), size * size),
        **dict.fromkeys(("last_shift", "caution"), counters),
        "last_flip": nodes,
        "flips": room + nodes + 1,
        "shifts": room + counters + 1,
    }
    window = Window({}, lengths)
    window.now["room"] = room
    return window
