"""Warnings for cells that are read by the rules, but perhaps not as their author meant."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from itertools import chain

from qdl.arrays import Bools, Ints
from qdl.errors import warn
from qdl.syntax.terms import Constant, unquote
from qdl.tables.read.amounts import read_amount
from qdl.tables.read.grid import Table, excerpt

_SAMPLE = 200
_MISSING = re.compile(r'\n"(?:#[A-Z/0]+[!?]|#N/A|[nN]/[aA]|NaN|NULL)"(?=\n)')
_NO_INTEGER = re.compile(
    r'"(?:.*\d.*|[-?.\u2013\u2014]+)"|"?-?(?:inf|infinity|na|nan|none|null)"?', re.I
)
_COMPOUND = re.compile(r'"(?:[a-z]\w*\(.+\)|\(.+,.*\))"')

_Doubt = tuple[Constant, str]


def warn_of_text(
    table: Table,
    values: Sequence[Constant],
    odd: Ints,
    textual: Bools,
    written: Collection[Constant],
    terms: bool,
) -> None:
    """Warn once of text that its author may take for a number, for no value, or for a term.

    `odd` indexes the values that are neither integers nor words, and `textual` marks all but the
    integers. `written` are the program's own constants, which are beyond doubt; `terms` says
    whether it could hold `f(1)`.
    """
    strings = [str(values[code]) for code in odd[textual[odd]].tolist()]
    if '""' in strings and '""' not in written:
        warn('an empty cell is read as the text ""', table.position(values.index('""')))
    doubts = chain(_by_spelling(strings), _among_integers(table, values, textual))
    if terms:
        doubts = chain(doubts, _like_terms(table, values))
    for value, reason in doubts:
        if value not in written:
            place = table.position(values.index(value))
            warn(f"the cell {excerpt([str(unquote(value))])} is read as text: {reason}", place)
            return


def _by_spelling(strings: Sequence[str]) -> Iterator[_Doubt]:
    for match in _MISSING.finditer("\n".join(["", *strings, ""])):
        yield match[0][1:], "there is no missing value"


def _among_integers(table: Table, values: Sequence[Constant], textual: Bools) -> Iterator[_Doubt]:
    """`12 kg` or `nan` in a column that is mostly integers."""
    for column in (c for c in table.rows.T if 2 * textual[c[:_SAMPLE]].sum() <= len(c[:_SAMPLE])):
        for code in dict.fromkeys(column[textual[column]].tolist()):
            if _NO_INTEGER.fullmatch(str(values[code])) and not read_amount(table.cells[code]):
                yield values[code], "its column holds integers, and this is none"


def _like_terms(table: Table, values: Sequence[Constant]) -> Iterator[_Doubt]:
    for code in table.rows[:_SAMPLE].ravel().tolist():
        if _COMPOUND.fullmatch(str(values[code])):
            yield values[code], "facts with compound terms belong in a program file"
