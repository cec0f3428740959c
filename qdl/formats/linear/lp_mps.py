"""LP and MPS, in the plain dialect that HiGHS, SCIP, CBC and GLPK all read alike.

So headings are spelt out, no section is empty, and the objective has no constant.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import groupby

import numpy as np

from qdl.arrays import Floats
from qdl.formats.linear.problem import rows_of
from qdl.model.linear.program import LinearProgram

_LINE_WIDTH = 250
_ROW_KINDS = {"=": "E", ">=": "G", "<=": "L"}


def lp_lines(program: LinearProgram, costs: Floats, names: list[str]) -> Iterator[str]:
    def spelt(terms: Iterable[tuple[int, float]]) -> Iterator[str]:
        return (f"{_number(value, '+')} {names[column]}" for column, value in terms)

    yield "minimize"
    # Every column is listed, since a reader numbers them as it meets them.
    yield from _wrapped(["obj:", *spelt(enumerate(costs.tolist()))])
    yield "subject to"
    for row, (terms, sense, side) in enumerate(rows_of(program), 1):
        yield from _wrapped([f"R{row}:", *spelt(terms), f"{sense} {side}"])
    binary = program.whole & (program.upper == 1)
    if not binary.all():
        yield "bounds"
        yield from (f" 0 <= {names[j]} <= {program.upper[j]}" for j in np.flatnonzero(~binary))
    for heading, columns in ("binary", binary), ("general", program.whole & ~binary):
        if columns.any():
            yield heading
            yield from (f" {names[column]}" for column in np.flatnonzero(columns))
    yield "end"


def mps_lines(program: LinearProgram, costs: Floats, names: list[str]) -> Iterator[str]:
    """Short names stand in the columns of the fixed format."""
    sides = [(sense, side) for _, sense, side in rows_of(program)]
    yield from ("NAME          QDL", "ROWS", " N  Obj")
    yield from (f" {_ROW_KINDS[sense]}  R{row}" for row, (sense, _) in enumerate(sides, 1))
    yield "COLUMNS"
    matrix = program.matrix.tocsc()
    entries = list(zip((matrix.indices + 1).tolist(), matrix.data.tolist(), strict=True))
    starts, whole = matrix.indptr.tolist(), program.whole.tolist()
    for is_whole, columns in groupby(range(program.columns), whole.__getitem__):
        if is_whole:
            yield "    MARKER    'MARKER'                 'INTORG'"
        for column in columns:
            yield _card("", names[column], "Obj", float(costs[column]))
            for row, value in entries[starts[column] : starts[column + 1]]:
                yield _card("", names[column], f"R{row}", value)
        if is_whole:
            yield "    MARKER    'MARKER'                 'INTEND'"
    yield "RHS"
    yield from (_card("", "RHS", f"R{row}", side) for row, (_, side) in enumerate(sides, 1))
    yield "BOUNDS"
    for name, upper in zip(names, program.upper.tolist(), strict=True):
        yield _card("UP", "BOUND", name, upper)
    yield "ENDATA"


def _card(kind: str, first: str, second: str, value: float) -> str:
    return f" {kind:2} {first:8}  {second:8}  {_number(value)}"


def _number(value: float, sign: str = "") -> str:
    return format(value, sign if isinstance(value, int) else f"{sign}z.15g")


def _wrapped(words: Iterable[str]) -> Iterator[str]:
    line = ""
    for word in words:
        if line and len(line) + len(word) >= _LINE_WIDTH:
            yield line
            line = ""
        line += f" {word}"
    yield line
