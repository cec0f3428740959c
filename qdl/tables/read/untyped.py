"""The tables of a Datalog or ASP program, whose columns have no declared types."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from qdl.arrays import Bools, Ints
from qdl.errors import Position, warn
from qdl.syntax import lexemes
from qdl.syntax.program import Relation
from qdl.syntax.terms import Predicate
from qdl.tables.read.cells import Spelling
from qdl.tables.read.conventions import with_booleans, without_quotes
from qdl.tables.read.files import (
    Facts,
    find_datasets,
    parts_of,
    read_dataset,
    tables_in,
    warn_if_empty,
    warn_of_twins,
)
from qdl.tables.read.grid import Table
from qdl.tables.read.headers import holds_any
from qdl.tables.read.options import Reading
from qdl.tables.read.sheet import Expectation, Sheet

_NAME = re.compile(f"{lexemes.SYMBOL}|{lexemes.CAPITALISED}")


class Spelled(NamedTuple):
    """A table with each cell as the constant of its own spelling."""

    relation: Relation
    table: Table
    odd: Ints
    textual: Bools


def read_tables(
    facts: Facts | None,
    predicates: Iterable[Predicate],
    spelling: Spelling,
    reading: Reading,
    numeric: Mapping[str, Collection[int]],
    measured: Mapping[str, Collection[int]],
) -> list[Spelled]:
    """The facts on offer for these predicates. A program without any predicate takes them all.

    `numeric` and `measured` are by predicate, as in `Expectation`.
    """
    arities: dict[str, list[int]] = defaultdict(list)
    for predicate in sorted(predicates):
        arities[predicate.name].append(predicate.arity)
    if spelling.for_clingo:  # where `-p` is the classical negation of `p`
        arities.update({f"-{name}": widths for name, widths in arities.items()})

    def expect(name: str) -> Expectation:
        expected = Expectation.stated(name, arities.get(name, ()), reading)
        return replace(expected, numeric=numeric.get(name, ()), measured=measured.get(name, ()))

    sheets = [] if facts is None else list(_sheets(facts, arities, expect))
    reading.require_known([sheet.expected.name for sheet, _ in sheets])

    headed = [s.table for s, _ in sheets if s.first_row.is_header and len(s.table.rows)]
    headings = {cell.lower() for table in headed for cell in table.row(0) if len(cell) > 2}
    for index, (sheet, file) in enumerate(sheets):
        if not sheet.first_row.is_header:
            expected = replace(sheet.expected, headings=headings)
            sheets[index] = replace(sheet, expected=expected), file

    def known_outside(sheet: Sheet) -> Callable[[Sequence[str]], bool]:
        others = [other for other, _ in sheets if other is not sheet]
        return lambda cells: (
            spelling.writes_any(cells)
            or any(holds_any(other.certain_facts, cells) for other in others)
        )

    tables = [with_booleans(s.facts(known_outside(s)).compact(), spelling) for s, _ in sheets]
    tables, spelling = without_quotes(tables, spelling)
    spelled = []
    for (sheet, file), table in zip(sheets, tables, strict=True):
        if file:
            warn_if_empty(table, sheet.expected, headed=len(sheet.table.rows) > 0)
        values, odd, textual = spelling.read(table)
        predicate = Predicate(sheet.expected.name, table.width)
        spelled.append(Spelled(Relation(predicate, values, table.rows, file), table, odd, textual))
    return spelled


def _sheets(
    facts: Facts, names: Collection[str], expect: Callable[[str], Expectation]
) -> Iterator[tuple[Sheet, str | None]]:
    """Each table that fills a predicate, with its file."""
    datasets, matched = list(find_datasets(facts, names)), []
    for part in parts_of(facts):
        if isinstance(part, Path) and part.is_dir() and not tables_in(part):
            warn("the folder holds no .csv, .tsv, .facts or .xlsx file", Position(str(part)))
    for dataset in datasets:
        if (name := dataset.match(names or _NAME.findall(dataset.name))) is None:
            dataset.warn_unmatched(names)
            continue
        file = str(dataset.data) if isinstance(dataset.data, Path) else None
        yield read_dataset(dataset, expect(name)), file
        matched.append(replace(dataset, name=name))
    warn_of_twins(matched)
