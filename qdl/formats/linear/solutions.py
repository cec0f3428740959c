"""The solution files of HiGHS, of SCIP and of pseudo-Boolean solvers, and plain lists of values."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from itertools import dropwhile, takewhile

import numpy as np

from qdl.arrays import Bools
from qdl.encode.model import Model
from qdl.errors import Position, SourceError
from qdl.formats.linear.problem import free_columns, linear_program
from qdl.formats.names import column_finder, column_names
from qdl.syntax.source import Source

_TOLERANCE = 1e-4
_HIGHS = re.compile(r"^\s*Model status\s*$", re.M)
_TABLE = re.compile(r"^\s*Columns\s*\n\s*Index ", re.M)
_OTHER_STYLES = re.compile(r"^(c )?Problem: |: Number of columns and rows for primal", re.M)
_VALUE = re.compile(r"\s*[A-Za-z_~%][^\s;]*\s+[-+]?\d[\d.]*(e[-+]?\d+)?\s*", re.I)
_SCIP = re.compile(r"^\s*(solution status:|objective value:|no solution available|=obj=)", re.M)
_BOOLEAN = re.compile(r"^(v +[-~]?x\d|s [A-Z]{5})", re.M)
_NUMBERED = re.compile(r"(?:[Vx]|aux#)(\d{1,12})")

Entry = tuple[int, str, str]
"""A line's number, a variable's name, and its value."""


def is_solution(text: str) -> bool:
    marks = _HIGHS, _TABLE, _OTHER_STYLES, _SCIP, _BOOLEAN
    return any(mark.search(text) for mark in marks) or _is_list(text)


def _is_list(text: str) -> bool:
    """Whether each line but the comments is a name and a value."""
    lines = [line for line in text.split("\n") if line.strip()[:1] not in ("", "#")]
    return bool(lines) and all(map(_VALUE.fullmatch, lines))


def read_solution(source: Source, model: Model) -> Bools:
    """The values of the free columns. One that is not listed is 0, as SCIP has it."""
    program, free = linear_program(model).without_products(), free_columns(model)
    find = column_finder(column_names(model, program.nodes, len(program.nodes)))
    most = 1 + sum(max(int(upper).bit_length(), 1) for upper in program.upper)  # as in OPB
    values: dict[int, bool] = {}
    for line, name, text in _entries(source):
        position, numbered = Position(source.name, line), _NUMBERED.fullmatch(name)
        column = int(numbered[1]) - 1 if numbered else find(name)
        if column is None or not 0 <= column < most:
            raise SourceError(f"no export of this model has a variable {name!r}", position)
        if column in values:
            raise SourceError(f"{name} is given a value twice", position)
        value = _number(text)
        if math.isnan(value) or (column < free and min(abs(value), abs(value - 1)) > _TOLERANCE):
            raise SourceError(f"{name} must be 0 or 1, not {text!r}", position)
        values[column] = value > 0.5
    return np.array([values.get(column, False) for column in range(free)], bool)


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _entries(source: Source) -> Iterator[Entry]:
    lines = [(number, line.split()) for number, line in enumerate(source.text.split("\n"), 1)]
    lines = [(number, words) for number, words in lines if words]
    if _HIGHS.search(source.text):
        return _from_highs(source, lines)
    if _TABLE.search(source.text):
        return _from_table(source, list(dropwhile(lambda line: line[1] != ["Columns"], lines)))
    if _SCIP.search(source.text):
        return _from_scip(source, lines)
    if _OTHER_STYLES.search(source.text):
        raise SourceError(
            "this style of solution is not read; let HiGHS write its default one, or the pretty "
            "or the sparse (write_solution_style 0, 1 or 4)",
            Position(source.name),
        )
    if _BOOLEAN.search(source.text):
        return _from_boolean(source, lines)
    return _pairs(source, lines)


def _none(source: Source, status: list[str]) -> SourceError:
    said = f"; the solver says: {' '.join(status)}" if status else ""
    return SourceError(f"the file holds no solution{said}", Position(source.name))


def _pairs(source: Source, lines: list[tuple[int, list[str]]]) -> Iterator[Entry]:
    for line, words in lines:
        if words[0].startswith("#"):
            continue
        if len(words) < 2:
            raise SourceError("expected a variable and its value", Position(source.name, line))
        yield line, words[0], words[1]


def _from_highs(source: Source, lines: list[tuple[int, list[str]]]) -> Iterator[Entry]:
    """`# Columns N` and then N lines; N is negative if zeros are left out."""
    primal = list(takewhile(lambda line: line[1][:2] not in (["#", "Dual"], ["#", "Basis"]), lines))
    start = next(
        (at for at, (_, words) in enumerate(primal) if words[:2] == ["#", "Columns"]), None
    )
    if start is None:
        raise _none(source, lines[1][1] if len(lines) > 1 else [])
    line, heading = primal[start]
    listed = list(takewhile(lambda entry: entry[1][0] != "#", primal[start + 1 :]))
    if (count := "".join(heading[2:3]).lstrip("-")) != str(len(listed)):
        message = f"expected {count} columns, but found {len(listed)}"
        raise SourceError(message, Position(source.name, line))
    return _pairs(source, listed)


def _from_table(source: Source, lines: list[tuple[int, list[str]]]) -> Iterator[Entry]:
    """HiGHS's pretty style: the index, perhaps a status, two bounds, the value, ..., the name."""
    if ["Rows"] not in (words for _, words in lines):
        raise SourceError("the table of columns is cut short", Position(source.name))
    for line, words in takewhile(lambda line: line[1] != ["Rows"], lines[2:]):
        numbers = [word for word in words[:-1] if not math.isnan(_number(word))]
        if len(numbers) < 4:
            raise _none(
                source, next((it[2:] for _, it in lines if it[:2] == ["Model", "status:"]), [])
            )
        yield line, words[-1], numbers[3]


def _from_scip(source: Source, lines: list[tuple[int, list[str]]]) -> Iterator[Entry]:
    status = next((words[2:] for _, words in lines if words[:2] == ["solution", "status:"]), [])
    heads = [
        at
        for at, (_, words) in enumerate(lines)
        if words[0] == "=obj=" or words[:2] == ["objective", "value:"]
    ]
    if not heads:
        raise _none(source, status)
    return _pairs(source, lines[heads[0] + 1 :])


def _from_boolean(source: Source, lines: list[tuple[int, list[str]]]) -> Iterator[Entry]:
    """The competitions' `v x1 -x2`, among the solver's other output."""
    # An optimiser may print each improvement. Its last begins with the same variable as its first.
    listed = [(line, word) for line, words in lines if words[0] == "v" for word in words[1:]]
    names = [word.lstrip("-~") for _, word in listed]
    listed = listed[max((at for at, name in enumerate(names) if name == names[0]), default=0) :]
    if not listed:
        raise _none(source, next((words[1:] for _, words in lines if words[0] == "s"), []))
    return ((line, word.lstrip("-~"), str(int(word[0] == "x"))) for line, word in listed)
