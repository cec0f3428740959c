"""How other programs write truth values and strings into cells."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qdl.syntax.terms import quote
from qdl.tables.read.amounts import is_missing
from qdl.tables.read.cells import Spelling
from qdl.tables.read.grid import Table
from qdl.tables.read.marked import TRUTHS

_SAMPLE = 200


def with_booleans(table: Table, spelling: Spelling) -> Table:
    """A column of a spreadsheet's truth values as `true` and `false`, as Python's are."""
    for index in range(table.width):
        column, cells = table.rows[:, index], table.cells
        if not any(cells[code] in TRUTHS for code in column[:_SAMPLE].tolist()):
            continue
        codes, places = np.unique(column, return_inverse=True)
        held = [cells[code] for code in codes.tolist()]
        quoted = any(quote(cell) in spelling.constants for cell in held)
        if not quoted and all(cell in TRUTHS or is_missing(cell) for cell in held):
            rows = table.rows.copy()
            rows[:, index] = len(cells) + places
            cells = cells + [TRUTHS.get(cell, cell) for cell in held]
            table = replace(table, cells=cells, rows=rows).compact()
    return table


def without_quotes(tables: list[Table], spelling: Spelling) -> tuple[list[Table], Spelling]:
    """Cells that hold their own quotes as strings, if one of them is a string of the program."""
    strings = {c for c in spelling.constants if isinstance(c, str) and c[0] == '"'}
    strings = {string for string in strings if quote(string) not in strings}
    if not strings or all(strings.isdisjoint(table.cells) for table in tables):
        return tables, spelling
    quoted = {c for t in tables for c in t.cells if len(c) > 2 and c[0] == c[-1] == '"'}
    bare = [replace(t, cells=[c[1:-1] if c in quoted else c for c in t.cells]) for t in tables]
    constants = {*spelling.constants, *(quote(cell[1:-1]) for cell in quoted)}
    return bare, replace(spelling, constants=constants)
