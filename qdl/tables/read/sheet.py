"""A table before its header and its totals are told from its facts."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np

from qdl.arrays import Bools
from qdl.errors import Position, warn
from qdl.tables.read.grid import Table, excerpt
from qdl.tables.read.headers import (
    FirstRow,
    judge_first_row,
    plain_header,
)
from qdl.tables.read.options import Reading, setting_for
from qdl.tables.read.totals import Suspect, total_margins, total_rows

_SAMPLE = 200
_DATE_HEADING = re.compile(
    r"(?<![a-z])(?:date|day|datum|fecha|due|deadline)(?![a-z])", re.IGNORECASE
)
_SERIAL_DATE = re.compile(r"[3-5][0-9]{4}(?:[.,][0-9]+)?")


@dataclass(frozen=True)
class Expectation:
    """What the program and the user say about a file."""

    name: str
    arities: Collection[int]
    """Empty if the program does not say."""
    header: bool | None = None
    attributes: Sequence[str] = ()
    headerless: bool = False
    """The file's format has no header, so only `header` makes the first row one."""
    numeric: Collection[int] = ()
    """The columns that the program takes for numbers."""
    measured: Collection[int] = ()
    """Those, and the columns that it puts in order."""
    headings: Collection[str] = ()
    """What other tables call their columns, in lower case."""
    columns: Sequence[str | int] = ()
    matrix: bool = False
    encoding: str | None = None

    @classmethod
    def stated(cls, name: str, arities: Collection[int], reading: Reading) -> Expectation:
        columns = cast(Sequence[str | int] | None, setting_for(name, reading.columns or None))
        return cls(
            name,
            arities,
            setting_for(name, reading.header),
            columns=columns.split(",") if isinstance(columns, str) else list(columns or ()),
            matrix=bool(setting_for(name, reading.matrices)),
            encoding=setting_for(name, reading.file_encoding),
        )

    def judge(
        self, table: Table, known: Callable[[Sequence[str]], bool] = lambda cells: False
    ) -> FirstRow:
        names = {self.name.lower(), *self.headings}
        return judge_first_row(table, self.name, names, self.attributes, self.numeric, known)

    def __str__(self) -> str:
        return " or ".join(f"{self.name}/{arity}" for arity in sorted(self.arities))


@dataclass(frozen=True)
class Sheet:
    """A table whose first row may be a header, and which may hold totals."""

    table: Table
    expected: Expectation
    first_row: FirstRow
    """As judged from this file alone."""
    whole: Table | None = None
    """The same rows with all their cells, if `--columns` chose some."""

    @cached_property
    def totals(self) -> list[Suspect]:
        table, measured = self.table, self.expected.measured
        if self.expected.matrix:
            return list(total_margins(table, measured))
        return list(total_rows(table, self.whole or table, measured))

    @property
    def certain_facts(self) -> Table:
        doubtful = [total.facts for total in self.totals if total.label]
        return self._without(doubtful, self.first_row is not FirstRow.FACT)

    def _without(self, totals: Sequence[Bools], header: bool) -> Table:
        table = self.table[~np.any(totals, axis=0)] if totals else self.table
        return table[1:] if header and not any(total[0] for total in totals) else table

    def facts(self, known: Callable[[Sequence[str]], bool] = lambda cells: False) -> Table:
        """The rows that are facts, with a warning where a row's role is a guess.

        `known` tells whether one of some cells is a value somewhere else.
        """
        table, expected, verdict = self.table, self.expected, self.first_row
        if expected.header is None and verdict is not FirstRow.FACT:
            verdict = expected.judge(table, known)
            if expected.headerless:
                verdict = FirstRow.LIKELY_FACT if verdict.is_header else FirstRow.FACT
        if verdict in (FirstRow.LIKELY_HEADER, FirstRow.LIKELY_FACT):
            reading = (
                "a header; pass --no-header if it is a fact"
                if verdict.is_header
                else "a fact; pass --header if it names the columns"
            )
            place = Position(table.file, int(table.lines[0]))
            alone = f"--{'no-' * verdict.is_header}header-in {expected.name} for this file alone"
            warn(f"read the row {excerpt(table.row(0))} as {reading} ({alone})", place)
        if verdict.is_header:
            _warn_of_a_second_header(table)
            _warn_of_serial_dates(table, expected.numeric)
        # A plain list that is only matched may be an answer that `--output` wrote.
        is_report = verdict.is_header and table.row(0) != plain_header(table.width)
        skipped = []
        for total in self.totals:
            skip = total.adds_up and bool(
                total.label and (expected.measured or expected.matrix or is_report)
            )
            total.report(table, skip := skip and not known([total.label]))
            skipped += [total.facts] * skip
        return self._without(skipped, verdict.is_header)


def _warn_of_a_second_header(table: Table) -> None:
    """Files that were joined repeat it."""
    for row in np.flatnonzero((table.rows[1:] == table.rows[:1]).all(axis=1))[:1] + 1:
        message = f"read the row {excerpt(table.row(row))} as a fact"
        place = Position(table.file, int(table.lines[row]))
        warn(f"{message}; delete it if it is the header again", place)


def _warn_of_serial_dates(table: Table, numeric: Collection[int]) -> None:
    """A date that lost its format is a number of five digits."""
    for index, heading in enumerate(table.row(0)):
        cells = [table.cells[code] for code in table.rows[1:_SAMPLE, index].tolist()]
        dated = index in numeric and _DATE_HEADING.search(heading)
        if dated and cells and all(map(_SERIAL_DATE.fullmatch, cells)):
            message = (
                f"the cell {excerpt(cells[:1])} below {excerpt([heading])} is read as a number"
            )
            place = Position(table.file, int(table.lines[1]))
            warn(f"{message}; if it is a date, give its column the format of one", place)
