"""A plan's rows as atoms of the program."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice, product
from typing import NamedTuple

import numpy as np

from qdl.arrays import Bools, marks
from qdl.errors import Position, SourceError, did_you_mean, warn
from qdl.plans.cells import Convention, Names, conventions, text_of
from qdl.plans.files import PlanFile, Row, Rows, read_rows
from qdl.plans.shown import Shown
from qdl.syntax.terms import Constant, GroundAtom, Predicate
from qdl.tables.read.amounts import read_amount
from qdl.tables.read.cells import plain_constant
from qdl.tables.read.grid import excerpt
from qdl.tables.read.headers import FirstRow, is_number
from qdl.tables.read.options import setting_for
from qdl.tables.write.delimited import csv_names

_MOST_SPELLINGS = 64


class Entry(NamedTuple):
    """A row of a plan, once it is read."""

    atom: GroundAtom
    position: Position

    def __str__(self) -> str:
        return f"{self.position}: {self.atom}"


@dataclass(eq=False)
class Plan:
    shown: Shown
    entries: dict[int, Entry] = field(default_factory=dict)
    """By their atoms in `shown.program`."""
    impossible: dict[GroundAtom, Entry] = field(default_factory=dict)
    """The rows that no answer of the program can hold."""
    unknown: list[SourceError] = field(default_factory=list)
    """Why some of those are no mere breach of a rule: they name what the program does not know."""
    left_out: set[Predicate] = field(default_factory=set)
    """The shown predicates about which the plan says nothing."""
    in_tables: bool = False

    @cached_property
    def stated(self) -> Bools:
        """The atoms of `shown.program` whose truth the plan states, by a row or by its absence."""
        atoms = (n for atom, n in self.shown.atoms.items() if atom.predicate not in self.left_out)
        return marks(self.shown.program.size, np.fromiter(atoms, np.int64))

    @cached_property
    def true(self) -> Bools:
        return marks(self.shown.program.size, np.fromiter(self.entries, np.int64))


def read_plan(given: object, shown: Shown) -> Plan:
    """A missing table of choices counts as empty. Any other is left to follow from the rest."""
    file = given if isinstance(given, PlanFile) else PlanFile(given)
    tables, in_tables = read_rows(file, shown.relations)
    reader = _Reader(Plan(shown, in_tables=in_tables), file)
    for table in tables:
        reader.add(table)
    if in_tables:
        missing = shown.relations.keys() - {table.predicate for table in tables}
        empty = sorted(filter(shown.is_chosen, csv_names(missing)))
        reader.plan.left_out = missing.difference(empty)
        if empty:
            names = ", ".join(predicate.name for predicate in empty)
            warn(f"the plan has no table of {names}, so it chooses none of those atoms")
    return reader.plan


@dataclass(eq=False)
class _Reader:
    plan: Plan
    file: PlanFile

    @cached_property
    def _known(self) -> Names:
        return Names(self.plan.shown.constants)

    def add(self, table: Rows) -> None:
        plan, shown, predicate = self.plan, self.plan.shown, table.predicate
        if predicate not in shown.relations:
            first = table.rows[0]
            advice = did_you_mean(str(predicate), map(str, shown.relations))
            message = f"the plan holds {first.atom}, but the program shows no {predicate}{advice}"
            plan.unknown.append(SourceError(message, first.position))
            plan.impossible |= {r.atom: Entry(r.atom, r.position) for r in table.rows if r.atom}
            return
        rows = [row for row in table.rows if not (row.atom and self._enter(row.atom, row))]
        if not rows:
            return
        possible = shown.relations[predicate]
        columns = [Names(atom.terms[i] for atom in possible) for i in range(predicate.arity)]
        rows = rows[self._is_headed(table, columns) :]
        meanings = [self._read_column(table, rows, i, names) for i, names in enumerate(columns)]
        for row in rows:
            options = [meaning[cell] for meaning, cell in zip(meanings, row.cells, strict=True)]
            if not all(options):
                self._note_unknown(table, row, options.index([]), columns)
                options = [
                    it or [plain_constant(c)] for it, c in zip(options, row.cells, strict=True)
                ]
            self._choose(
                [
                    GroundAtom(predicate.name, terms)
                    for terms in islice(product(*options), _MOST_SPELLINGS)
                ],
                row,
            )

    def _enter(self, atom: GroundAtom, row: Row) -> bool:
        if (number := self.plan.shown.atoms.get(atom)) is not None:
            self.plan.entries.setdefault(number, Entry(atom, row.position))
        return number is not None

    def _choose(self, atoms: list[GroundAtom], row: Row) -> None:
        """`ann` and `"ann"` are written alike, so a row may stand for several atoms."""
        plan = self.plan
        if not (possible := [atom for atom in atoms if atom in plan.shown.atoms]):
            plan.impossible.setdefault(atoms[0], Entry(atoms[0], row.position))
            return
        atom = min(possible, key=lambda atom: plan.shown.atoms[atom] in plan.entries)
        if len(possible) > 1:
            options = " or ".join(map(str, possible[:2]))
            warn(f"the row could be {options}, and is read as {atom}", row.position)
        self._enter(atom, row)

    def _conventions(self, predicate: Predicate) -> tuple[Convention, Convention]:
        reading, name = self.file.reading, predicate.name
        return conventions(
            setting_for(name, reading.decimal_mark), setting_for(name, reading.date_order)
        )

    def _is_headed(self, table: Rows, columns: Sequence[Names]) -> bool:
        """A header names none of the program's constants. Nor does a row that is misspelt."""
        first, verdict = table.rows[0], table.first_row
        if verdict is None or not columns:
            return False
        if (stated := setting_for(table.predicate.name, self.file.reading.header)) is not None:
            return bool(stated)
        named = [
            bool(names.spelt(cell))
            or any(names.valued(cell, it) for it in self._conventions(table.predicate))
            for names, cell in zip(columns, first.cells, strict=True)
        ]
        if verdict is FirstRow.HEADER and len(columns) > 1:
            return not all(named)
        if any(named) or any(map(self._known.spelt, first.cells)):
            return False
        if any(names.alike(cell) for names, cell in zip(columns, first.cells, strict=True)):
            return verdict.is_header and len(columns) > 1
        if len(columns) > 1:
            return not any(map(is_number, first.cells))
        if verdict is FirstRow.LIKELY_HEADER:
            warn(f"read {excerpt(first.cells)} as the column's name", first.position)
        return verdict.is_header

    def _read_column(
        self, table: Rows, rows: Sequence[Row], index: int, names: Names
    ) -> dict[str, list[Constant]]:
        """What each cell may stand for: a constant of its column, or else one of the program."""
        places = {row.cells[index]: row.position for row in reversed(rows)}
        meanings = {cell: names.spelt(cell) for cell in places}
        if not (others := [cell for cell in reversed(places) if not meanings[cell]]):
            return meanings
        convention = self._convention(table, others, places, names)
        for cell in others:
            known = self._known
            found = names.valued(cell, convention) or known.spelt(cell)
            if not found and (found := names.alike(cell)):
                warn(f"read the cell {excerpt([cell])} as {found[0]}", places[cell])
            meanings[cell] = found or known.valued(cell, convention) or known.alike(cell)
        return meanings

    def _convention(
        self, table: Rows, cells: Sequence[str], places: dict[str, Position], names: Names
    ) -> Convention:
        """The one that more cells fit; else under which more name something; else the program's."""
        one, other = self._conventions(table.predicate)
        doubtful = [it for it in cells if names.valued(it, one) != names.valued(it, other)]
        if not doubtful:
            return one

        def merit(convention: Convention) -> tuple[int, int, int]:
            named = sum(bool(names.valued(cell, convention)) for cell in cells)
            return sum(map(convention.fits, places)), named, sum(map(convention.fits, names.texts))

        if merit(one) == merit(other):
            cell = doubtful[0]
            flag = (
                "--decimal-mark point or comma" if read_amount(cell) else "--date-order dmy or mdy"
            )
            message = f"the cell {excerpt([cell])} can be read in two ways; pass {flag}"
            raise SourceError(message, places[cell])
        return max(one, other, key=merit)

    def _note_unknown(self, table: Rows, row: Row, index: int, columns: Sequence[Names]) -> None:
        cell = text_of(row.cells[index])
        if is_number(cell) and not self.plan.shown.is_chosen(table.predicate):
            return  # a wrong total is no unknown name
        if row.atom:
            place, position = f"{cell!r} in {row.atom}", row.position
        else:
            column = table.columns[index] if table.columns else index
            position = Position(row.position.file, row.position.line, column + 1)
            place = f"{excerpt([cell])} in cell {_letters(column)}{position.line}"
        advice = (
            "" if self.plan.unknown or is_number(cell) else did_you_mean(cell, columns[index].texts)
        )
        message = f"{place} is not known to the program{advice}"
        self.plan.unknown.append(SourceError(message, position))


def _letters(column: int) -> str:
    """As a spreadsheet names it."""
    more, last = divmod(column, 26)
    return (_letters(more - 1) if more else "") + chr(ord("A") + last)
