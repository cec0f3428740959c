"""A plan's rows of cells, from a report, a listing of atoms, a folder, a workbook or Python."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from qdl.errors import Position, QdlError, SourceError, did_you_mean, plural, warn
from qdl.formats.document import Node
from qdl.ground.asp.outputs import read_atom
from qdl.syntax.asp.outline import Outline
from qdl.syntax.program import Output
from qdl.syntax.source import Source, read_source
from qdl.syntax.terms import GroundAtom, Predicate, unquote
from qdl.tables.read.delimited import split
from qdl.tables.read.files import SUFFIXES, Dataset, find_datasets, read_dataset
from qdl.tables.read.grid import Table
from qdl.tables.read.headers import FirstRow
from qdl.tables.read.options import Reading
from qdl.tables.read.sheet import Expectation, Sheet

_STATEMENT = re.compile(r"\S(?:[^.]|\.(?=\d))*+(\.?)")
_LISTING = re.compile(r"\s*(?:%|\S+(?:\(.*\))?\.\s*(?:\n|\Z))")


@dataclass(frozen=True)
class PlanFile:
    """A plan, with what the user says about its tables."""

    plan: Any
    reading: Reading = field(default_factory=Reading)
    directives: Sequence[Output] = ()
    """Those of a Soufflé program, by which a folder's files were written."""


class Row(NamedTuple):
    cells: Sequence[str]
    position: Position
    atom: GroundAtom | None = None
    """As it was spelt, if the plan lists atoms."""


@dataclass(frozen=True)
class Rows:
    """Those of one predicate, from one place."""

    predicate: Predicate
    rows: Sequence[Row]
    first_row: FirstRow | None = None
    """As the reader of tables judged it; `None` where it cannot be a header."""
    columns: Sequence[int] = ()
    """Where the cells stand in a table, from 0."""


def read_rows(given: PlanFile, predicates: Collection[Predicate]) -> tuple[list[Rows], bool]:
    """The rows, and whether they came as tables, of which a plan may leave some out."""
    plan = getattr(given.plan, "answer", given.plan)
    if isinstance(plan, Mapping) and plan.keys() >= {"status", "answer", "cost"}:
        plan = plan["answer"]  # a report, parsed
    if isinstance(plan, str | os.PathLike):
        path = Path(plan)
        if given.directives and path.is_dir():
            return list(_as_directed(path, given.directives)), True
        if not (path.is_dir() or path.suffix.lower() in SUFFIXES):
            source = read_source(path)
            if path.suffix.lower() == ".json" or source.text.lstrip().startswith("{"):
                return _of_atoms(_reported(source)), False
            if _LISTING.match(source.text) or path.suffix.lower() == ".lp":
                return _of_atoms(_listed(source)), False
            if not source.text:
                raise SourceError("the plan is empty", Position(source.name))
        return _of_tables(path, predicates, given.reading), True
    if isinstance(plan, Mapping):
        return _of_tables(plan, predicates, given.reading), True
    if not (isinstance(plan, Collection) and all(isinstance(a, GroundAtom | str) for a in plan)):
        found = "no answer" if plan is None else type(plan).__name__
        raise QdlError(
            f"a plan is a path, an answer's atoms or a mapping to rows, but found {found}"
        )
    return _of_atoms((str(atom), Position("<plan>", n)) for n, atom in enumerate(plan, 1)), False


def _reported(source: Source) -> Iterator[tuple[str, Position]]:
    report = Node.parse(source)
    is_report = type(report.value) is dict and "answer" in report
    report.require(is_report, "is not a report of qdl solve --json: it has no key 'answer'")
    report.require(report["answer"].value is not None, "reports no answer, so it holds no plan")
    return ((it.text(), Position(f"{source.name}[{it.path}]")) for it in report["answer"])


def _listed(source: Source) -> Iterator[tuple[str, Position]]:
    """What `qdl solve` prints."""
    outline = Outline(source)
    for fact in _STATEMENT.finditer(outline.mask):
        position = source.position(fact.start())
        if not fact[1] or ":" in fact[0]:
            raise SourceError("a plan lists atoms, each with a full stop after it", position)
        yield outline.code[fact.start() : fact.end() - 1], Position(source.name, position.line)


def _of_atoms(texts: Iterable[tuple[str, Position]]) -> list[Rows]:
    groups: dict[Predicate, list[Row]] = defaultdict(list)
    for text, position in texts:
        atom = read_atom(text.strip())
        cells = [str(unquote(str(term).strip())) for term in atom.terms]
        groups[atom.predicate].append(Row(cells, position, atom))
    return [Rows(predicate, rows) for predicate, rows in groups.items()]


def _as_directed(folder: Path, directives: Sequence[Output]) -> Iterator[Rows]:
    """Soufflé's files have a stated name and delimiter, and their cells are data as they stand."""
    files = {it.predicate: (folder / it.file, it) for it in directives if it.file}
    if not any(path.exists() for path, _ in files.values()):
        raise SourceError("the folder holds none of the program's outputs", Position(str(folder)))
    for predicate, (path, output) in files.items():
        if not path.exists():
            continue
        grid = split(read_source(path), output.delimiter, quoting=output.quoted)
        fitting = grid.widths == max(predicate.arity, 1)
        for row in np.flatnonzero(~fitting & (grid.extents()[0] > 0))[:1].tolist():
            message = f"{predicate.name} has {plural(predicate.arity, 'column')}"
            raise SourceError(f"{message}, but the row has {grid.widths[row]}", grid.position(row))
        table = grid.table(np.flatnonzero(fitting), range(predicate.arity))
        yield Rows(predicate, _rows_of(table)[output.header :])


def _rows_of(table: Table) -> list[Row]:
    lines = table.lines.tolist()
    return [Row(table.row(row), Position(table.file, line)) for row, line in enumerate(lines)]


def _of_tables(
    plan: Path | Mapping[str, Any], predicates: Collection[Predicate], reading: Reading
) -> list[Rows]:
    arities: dict[str, list[int]] = defaultdict(list)
    for predicate in sorted(predicates):
        arities[predicate.name].append(predicate.arity)
    if isinstance(plan, Path) and not plan.exists():
        raise SourceError("cannot read the plan: No such file or directory", Position(str(plan)))
    offered = [(dataset.match(arities), dataset) for dataset in find_datasets(plan, arities)]
    if isinstance(plan, Path) and not any(name for name, _ in offered):
        if plan.is_dir() or len(arities) != 1:
            names = ", ".join(list(arities)[:10]) or "nothing"
            message = f"no file or sheet of the plan is named after what the program shows: {names}"
            raise SourceError(message, Position(str(plan)))
        offered = [(min(arities), Dataset(min(arities), plan))]
    tables = []
    for name, dataset in offered:
        if name is None:
            message = f"not read, since the program shows no predicate {dataset.name}"
            warn(message + did_you_mean(dataset.name, arities), Position(dataset.label))
            continue
        sheet = _read_sheet(dataset, Expectation.stated(name, arities[name], reading))
        table = sheet.table
        rows = _rows_of(table)
        tables.append(Rows(Predicate(name, table.width), rows, sheet.first_row, table.columns))
    return tables


def _read_sheet(dataset: Dataset, expected: Expectation) -> Sheet:
    """People write remarks beside a plan's rows."""
    try:
        return read_dataset(dataset, expected)
    except SourceError:
        (width, *others), sheet = expected.arities, None
        if width and not (others or expected.columns or expected.matrix):
            with suppress(SourceError):
                sheet = read_dataset(dataset, replace(expected, columns=range(1, width + 1)))
        if sheet is None:
            raise
    message = f"the cells beyond column {width} are taken for remarks"
    warn(message, Position(sheet.table.file))
    return sheet
