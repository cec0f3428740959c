"""Rows and columns of totals, which are known by their labels and suspected by their sums."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from functools import cache
from typing import NamedTuple

import numpy as np

from qdl.arrays import Bools, Ints
from qdl.errors import Position, warn
from qdl.tables.read.amounts import read_amount
from qdl.tables.read.datetimes import read_moment
from qdl.tables.read.grid import Table, excerpt
from qdl.tables.read.headers import is_number

_WORDS = """(?:sub-?|sous-|grand)?(?:total[eist]?|totale[ns]|totaal|totaux|totais)
    (?:zwischen|gesamt|end)?summen? (?:ins)?gesamt(?:betrag|ergebnis|kosten|preis)? eindtotaal
    sums? summ?a somm?a somme overall razem ogółem łącznie celkem spolu součet összesen yhteensä
    i\\salt toplam ukupno skupaj kokku kopā jumlah tổng итого? всего сумма разом всього общо σύνολο
    (?:ال)?مجموع (?:ال)?إجمالي סה.?כ कुल รวม(?:ทั้งหมด)? [합총소]계 σ"""  # noqa: RUF001
LABEL = re.compile(
    rf"(?<!\w)(?:{'|'.join(_WORDS.split())})(?!\w)|[合总總総小共][計计]|∑|\A(?:計|(?-i:All))\Z",
    re.IGNORECASE,
)
"""Finds the word for a total in a cell, as in `Total (EUR)` or `Nord Gesamt`."""

_MOST_CELLS = 20_000
"""Larger tables come from machines, and have a total only at their ends, and with a label."""
_LARGEST_MATRIX = 10**7
_ENDS = 12
_SAMPLE = 200


class Total(NamedTuple):
    """A row that has the label of a total, or its sums, or both."""

    row: int
    label: str
    sums: Sequence[int]
    """The columns in which it holds the sum of other rows."""


def find_totals(table: Table, unlabelled: bool) -> list[Total]:
    """Labelled totals and subtotals anywhere, and with `unlabelled` a last row that adds up.

    The table may have empty cells, and a header.
    """
    if (count := len(table.rows)) < 2:
        return []
    last = count - 1
    ends = (
        table.rows
        if len(table.cells) < _MOST_CELLS
        else table.rows[np.r_[:_ENDS, -_ENDS:0] % count]
    )
    used = np.flatnonzero(np.bincount(ends.ravel())).tolist()
    is_label = np.zeros(len(table.cells), bool)
    is_label[[code for code in used if LABEL.search(table.cells[code])]] = True
    marks = is_label[table.rows] if is_label.any() else np.zeros((0, 0), bool)
    labelled = np.flatnonzero(marks.any(axis=1)).tolist()
    if len(labelled) > max(_ENDS, count * 2 // 3) or len(labelled) > _SAMPLE:
        labelled = labelled[-1:]  # the word is a value here
    numbers, totals, start = _Numbers(table), list[Total](), 0
    is_part = np.ones(count, bool)
    for index, row in enumerate(labelled):
        label = table.cells[table.rows[row, marks[row].argmax()]]
        end = [*labelled, count][index + 1]
        # A subtotal and a grand total, below their parts and then above them.
        for place, span in enumerate([(start, row), (0, row), (row + 1, end), (row + 1, count)]):
            rows = np.setdiff1d(np.arange(*span), labelled if place > 1 else [])
            # A sum of one number may be a coincidence.
            single = place < 2 and (len(labelled) > 1 or LABEL.fullmatch(label))
            if sums := numbers.sums(row, rows[is_part[rows]], 1 if single else 2, rounded=True):
                is_part[row], start = False, row + 1
                break
        if sums or (row == last and any(map(is_number, table.row(row)))):
            totals.append(Total(row, label, sums))
    if unlabelled and 1 < last < _MOST_CELLS and last not in labelled:
        sums = numbers.sums(last, np.flatnonzero(is_part[:last]), 2, rounded=False)
        totals += [Total(last, "", sums)] * bool(sums)
    return totals


class _Numbers:
    def __init__(self, table: Table) -> None:
        self._rows, self._cells = table.rows, table.cells

        @cache
        def values(code: int) -> tuple[Decimal, Decimal]:
            """With a decimal point and a decimal comma. A time is in seconds, and text is 0."""
            amount = read_amount(cell := table.cells[code])
            if not amount and ":" in cell and (time := read_moment(cell)) and time.kind == "time":
                return (Decimal(time.value(None) // timedelta(seconds=1)),) * 2
            point, comma = (Decimal(amount.value(mark) if amount else 0) for mark in ".,")
            return point, comma

        self._values = values

    def sums(self, row: int, parts: Ints, fewest: int, rounded: bool) -> list[int]:
        """The columns in which the row holds the sum of at least `fewest` of the parts."""
        return [
            column
            for column, code in enumerate(self._rows[row].tolist())
            if any(
                is_number(self._cells[code])
                and self._adds_up(self._rows[parts, column], mark, total, fewest, rounded)
                for mark, total in enumerate(self._values(code))
            )
        ]

    def _adds_up(self, codes: Ints, mark: int, total: Decimal, fewest: int, rounded: bool) -> bool:
        first = [self._values(code)[mark] for code in codes[:_SAMPLE].tolist()]
        if len(codes) > _SAMPLE and min(first) >= 0 and sum(first[_ENDS:]) > total:
            return False
        terms = [value for code in codes.tolist() if (value := self._values(code)[mark])]
        # A sheet that is saved as CSV rounds each of its decimals by itself.
        finest = min(int(term.as_tuple().exponent) for term in [total, *terms])
        slack = Decimal(len(terms) + 1).scaleb(finest) / 2 if rounded and finest < -1 else 0
        # The first number may be a year in the header.
        choices = (terms, terms[1:]) if rounded else (terms,)
        return any(len(part) >= fewest and abs(sum(part) - total) <= slack for part in choices)


def total_rows(table: Table, whole: Table, measured: Collection[int]) -> Iterator[Suspect]:
    """`whole` has the same rows, and the columns that `--columns` left out too."""
    for row, label, sums in find_totals(whole, unlabelled=bool(measured)):
        cells, is_last = whole.row(row), row == len(whole.rows) - 1
        adding = {cells[column] for column in sums}
        used = [cell in adding for index, cell in enumerate(table.row(row)) if index in measured]
        if label or (used and all(used)):
            name, facts = f"the row {excerpt(cells)}", np.arange(len(table.rows)) == row
            yield Suspect(name, label, any(used) or (is_last and bool(sums)), facts)


def total_margins(table: Table, measured: Collection[int]) -> Iterator[Suspect]:
    """The rows and columns of totals in a matrix, which the table lists cell by cell."""
    labels, places = zip(*(_in_order(table, side) for side in (0, 1)), strict=True)
    if len(labels[0]) * len(labels[1]) > _LARGEST_MATRIX:
        return
    matrix = np.full((len(labels[0]), len(labels[1])), len(table.cells))
    matrix[places] = table.rows[:, 2]
    for side, (word, body) in enumerate([("row", matrix), ("column", matrix.T)]):
        headings = [table.cells[code] for code in labels[side].tolist()]
        # A heading that is a number takes part in no sum.
        cells = [*table.cells, "", *("" if read_amount(cell) else cell for cell in headings)]
        codes = np.column_stack([np.arange(len(body)) + len(table.cells) + 1, body])
        for row, label, sums in find_totals(replace(table, cells=cells, rows=codes), 2 in measured):
            heading = headings[row]
            filled = sum(cells[code] not in ("", "0") for code in body[row].tolist())
            if LABEL.search(heading) or (not label and len(sums) == filled):
                name, facts = f"the {word} {excerpt([heading])}", places[side] == row
                yield Suspect(name, label and heading, 2 * len(sums) >= filled > 0, facts)


def _in_order(table: Table, column: int) -> tuple[Ints, Ints]:
    """A column's distinct cells, ordered by their last rows, and each row's place among them."""
    codes, lasts, places = np.unique(table.rows[::-1, column], True, True)
    order = np.argsort(-lasts)
    return codes[order], np.argsort(order)[places][::-1]


class Suspect(NamedTuple):
    """What may be a total among a table's facts."""

    name: str
    """Such as `the row 'Total,10'`."""
    label: str
    adds_up: bool
    facts: Bools
    """Those that come from it."""

    def report(self, table: Table, skipped: bool) -> None:
        place = Position(table.file, int(table.lines[self.facts.argmax()]))
        if skipped:
            warn(f"skipped {self.name}, which is the total of others", place)
        else:
            why = "" if self.label else ", though it holds the sum of those before it"
            warn(f"read {self.name} as a fact{why}; delete it if it is a total", place)
