"""Whether the first row of a table names its columns or is a fact."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Sequence
from enum import Enum, auto
from itertools import compress

import numpy as np

from qdl.tables.read.amounts import is_missing, read_amount
from qdl.tables.read.datetimes import read_moment
from qdl.tables.read.grid import Table

_SAMPLE = 200
_NUMBER = re.compile(r"[-+]?\d[\d.,]*(?:[eE][-+]?\d+)?")
_YEAR = re.compile(r"(?:19[89]|20[0-4])[0-9]")
_DIGIT = re.compile(r"\d")
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|[^\W\d_]+")
_GENERIC = "arg col column field id identifier key label name node value vertex"
_SPECIFIC = """
    account actor address age amount ancestor attribute author begin boss callee caller capacity
    category child city class code color colour cost count country course customer date day
    department dependency depends descendant description dest destination distance dst duration
    edge email employee end entity father first follower followee friend from function group head
    host index input item job kind last left length level lhs line location manager member method
    mother num number object operation order origin output owner package parent permission person
    place port pred predecessor predicate price priority product project quantity rank relation
    requires resource rhs right role row score second sink size source src start state station
    status student subject succ successor tail target task teacher team tgt time title to type user
    val var variable version wage weight year
    article available availability budget deadline demand due hour month nurse postcode preference
    profit qty rate salary shift skill staff supplier supply town unit volume week when wish worker
"""
_GENERIC_WORDS = frozenset(_GENERIC.split())
_COLUMN_WORDS = _GENERIC_WORDS.union(_SPECIFIC.split())


class FirstRow(Enum):
    HEADER = auto()
    LIKELY_HEADER = auto()
    LIKELY_FACT = auto()
    FACT = auto()

    @property
    def is_header(self) -> bool:
        return self in (FirstRow.HEADER, FirstRow.LIKELY_HEADER)


def plain_header(width: int) -> list[str]:
    """Column names that are never taken for a fact."""
    return [f"column {number}" for number in range(1, width + 1)]


def is_number(cell: str) -> bool:
    """Whether the cell is a number, a date or a time, in any spelling."""
    if not _DIGIT.search(cell):
        return False
    return bool(_NUMBER.fullmatch(cell) or read_amount(cell) or read_moment(cell))


def _holds_numbers(column: Sequence[str]) -> bool:
    return all(is_number(c) or is_missing(c) for c in column) and any(map(is_number, column))


def holds_any(table: Table, cells: Collection[str]) -> bool:
    """Whether a row of the table holds one of the cells."""
    wanted = np.fromiter(map(set(cells).__contains__, table.cells), bool, len(table.cells))
    return bool(wanted[table.rows].any())


def judge_first_row(
    table: Table,
    predicate: str,
    names: Collection[str],
    attributes: Sequence[str],
    computed: Collection[int],
    known: Callable[[Sequence[str]], bool],
) -> FirstRow:
    """Weigh the evidence.

    `names` could head a column here. The program takes the columns `computed` for numbers.
    `known` tells whether one of some cells is a value somewhere else.
    """
    first = table.row(0)
    folded = [cell.casefold() for cell in first]
    if first == plain_header(table.width) or folded == [name.casefold() for name in attributes]:
        return FirstRow.HEADER
    below = [table.row(index) for index in range(1, min(len(table.rows), _SAMPLE))]
    columns = list(zip(*below, strict=True))
    words = {*(_COLUMN_WORDS if table.width > 1 else _GENERIC_WORDS), *names}
    line, *next_line = table.lines[:2].tolist()
    is_title = table.width == 1 and below and names_a_column(below[0][0], words)
    if line in table.dialect.bold and table.dialect.bold.isdisjoint(next_line) and not is_title:
        return FirstRow.HEADER
    numeric = [
        any(map(is_number, column)) if index in computed else _holds_numbers(column)
        for index, column in enumerate(columns)
    ]
    if any(is_missing(cell) for cell in compress(first, numeric)):
        return FirstRow.FACT
    if any(map(is_number, first)):
        if _heads_years(table, first) and not known(first[:1]):
            return FirstRow.LIKELY_HEADER
        # pandas names the columns 0, 1, ... when nobody else has.
        counted = len(first) > 1 and first == [str(number) for number in range(len(first))]
        textual = any(not any(map(is_number, column)) for column in columns)
        return FirstRow.LIKELY_FACT if counted and textual else FirstRow.FACT

    named = all(names_a_column(cell, words) for cell in first)
    alike = any(
        _stem(cell) in map(_stem, column) for cell, column in zip(first, columns, strict=False)
    )
    if named and not alike:
        if any(numeric):
            return FirstRow.HEADER
        in_use = holds_any(table[1:], first) or known(first)
        if in_use and all(holds_any(table[1:], [cell]) or known([cell]) for cell in first):
            return FirstRow.LIKELY_FACT
        return FirstRow.LIKELY_HEADER
    if not below and any(index < len(first) and not is_missing(first[index]) for index in computed):
        return FirstRow.LIKELY_HEADER
    if alike or holds_any(table[1:], first):
        # A header's word may be a value too, as `wheel,assembly` below `part,assembly`.
        unique = [cell for cell in first if not holds_any(table[1:], [cell]) and not known([cell])]
        titled = {cell.casefold() for cell in unique} & set(predicate.lower().split("_"))
        if any(len(word) > 3 for word in titled):
            return FirstRow.LIKELY_HEADER
        doubtful = any(names_a_column(cell, words) and cell.isalpha() for cell in unique)
        repeated = first in below and table.width > 1
        doubtful |= (named and not re.search(r"\d", first[0])) or repeated or any(numeric)
        return FirstRow.LIKELY_FACT if doubtful else FirstRow.FACT
    if any(numeric):
        if table.width > 1 and all(numeric):
            lettered = all(len(cell) == 1 for cell in first)  # as `x,y`
            return FirstRow.HEADER if lettered and not known(first) else FirstRow.LIKELY_HEADER
        return FirstRow.LIKELY_FACT if known(first) else FirstRow.LIKELY_HEADER
    return FirstRow.FACT if not below or known(first) else FirstRow.LIKELY_FACT


def _heads_years(table: Table, first: Sequence[str]) -> bool:
    """`name,2025,2026` does, above rows that hold no years and start with no such word."""
    label, *rest = first
    below = [table.row(index) for index in range(1, min(len(table.rows), _SAMPLE))]
    if not (below and label.casefold() in _COLUMN_WORDS and all(map(_YEAR.fullmatch, rest))):
        return False
    return not any(
        label.casefold() in _COLUMN_WORDS or any(map(_YEAR.fullmatch, rest))
        for label, *rest in below
    )


def are_column_names(cells: Sequence[str]) -> bool:
    """Whether a row of several cells is a header by its wording alone, as `from,to` is."""
    return len(cells) > 1 and all(" " not in cell and names_a_column(cell) for cell in cells)


def names_a_column(cell: str, words: Collection[str] = _COLUMN_WORDS) -> bool:
    """`source`, `Source nodes`, `user_id` and `node1` do."""
    parts = [part.lower() for part in _WORD.findall(cell[:100])]
    return any(part in words or part.removesuffix("s") in words for part in parts[:1] + parts[-1:])


def _stem(cell: str) -> str:
    """What `n1` shares with `n2`, and `node_a` with `node_b`."""
    return re.sub(r"\d+|(?<=[ _-])[^\W\d_]$", "#", cell)
