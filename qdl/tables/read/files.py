"""Finding fact files, matching their names to predicates, and reading them by their kind."""

from __future__ import annotations

import os
import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from qdl.errors import Position, QdlError, SourceError, did_you_mean, warn
from qdl.syntax.source import Source, read_source
from qdl.tables.read.csv_dialects import split_spreadsheet
from qdl.tables.read.delimited import split
from qdl.tables.read.grid import Dialect, Table
from qdl.tables.read.layout import not_a_table
from qdl.tables.read.reshaping import cut_table
from qdl.tables.read.rows import sheet_of_rows
from qdl.tables.read.sheet import Expectation, Sheet
from qdl.tables.read.workbook import list_sheets, read_workbook, sheet_key

_Path = str | os.PathLike[str]
Facts = _Path | Mapping[str, Any] | Sequence[_Path | Mapping[str, Any]]
"""Files and folders, or a mapping from a predicate's name to its rows or its file."""

SUFFIXES = (".facts", ".csv", ".tsv", ".xlsx")

_QUOTED_ROW = re.compile(r'(?:[^\t\n]*+\t)*?"[^\t\n]*"(?![^\t\n])')
_KINDS = ".csv, .tsv, .facts or .xlsx"
_PROGRAM_SUFFIXES = (".dl", ".lp", ".asp")
_UNREAD_SUFFIXES = (".txt", ".tab", ".xls", ".xlsm", ".ods", ".gz", ".parquet", ".json")


@dataclass(frozen=True)
class Dataset:
    """Facts that the user offers under one name: a file, or rows from Python."""

    name: str
    data: Any
    arity: int | None = None
    """Stated by a file name such as `edge.2.csv`."""
    listed: bool = False
    """Found in a folder, and not named by the user."""
    sheets: tuple[str, ...] = ()
    """The sheets to choose from, if a workbook's others fill predicates of their own."""
    titles: tuple[str, ...] = ()
    """All sheets of a workbook, if none is named after a predicate."""

    @property
    def label(self) -> str:
        if len(self.sheets) == 1:
            return f"{self.data}[{self.sheets[0]}]"
        return str(self.data) if isinstance(self.data, Path) else f"facts[{self.name!r}]"

    def match(self, names: Collection[str]) -> str | None:
        """The predicate of this name, in whatever letter case."""
        if self.name in names:
            return self.name
        alike = sorted(name for name in names if name.casefold() == self.name.casefold())
        if len(alike) > 1:
            message = f"the name could stand for {' or '.join(alike)}; spell it as one of them"
            raise SourceError(message, Position(self.label))
        return alike[0] if alike else None

    def warn_unmatched(self, names: Iterable[str]) -> None:
        message = f"not read, since the program has no predicate {self.name}"
        if self.titles:
            message += f", nor one that is named as a sheet ({', '.join(self.titles)})"
        warn(message + did_you_mean(self.name, names), Position(self.label))


def parts_of(facts: Facts) -> list[Path | Mapping[str, Any]]:
    parts: Sequence[Any] = facts if isinstance(facts, list | tuple) else [facts]
    for part in parts:
        if not isinstance(part, str | os.PathLike | Mapping):
            raise SourceError(
                "facts must be paths, or a mapping from a predicate's name to its rows such as "
                f"{{'edge': rows}}, but found {type(part).__name__}"
            )
    return [part if isinstance(part, Mapping) else Path(part) for part in parts]


def find_datasets(facts: Facts, names: Collection[str]) -> Iterator[Dataset]:
    """Everything on offer, in a fixed order. `names` are the program's predicates."""
    offers = list(_offers(facts, names))
    taken = {dataset.name.casefold() for dataset, _ in offers}
    for dataset, by_name in offers:
        if by_name and dataset.data.suffix.lower() == ".xlsx":
            yield from _sheets(dataset, names, taken)
        else:
            yield dataset


def _sheets(book: Dataset, names: Collection[str], taken: Collection[str]) -> Iterator[Dataset]:
    """A dataset for each sheet, if any is named after a predicate.

    A workbook that is itself named after one leaves alone those `taken` by other files.
    """
    known = set(map(str.casefold, names))
    own = book.name.casefold() in known
    try:
        titles = list_sheets(book.data)
    except QdlError:
        if own or not book.listed:
            raise
        titles = {}  # it may have nothing to do with the program
    sheets = {title: _named(title, book, known) for title in titles}
    named = {
        title: replace(sheet, sheets=(title,))
        for title, sheet in sheets.items()
        if (key := sheet.name.casefold()) in known and not (own and key in taken)
    }
    yield from named.values()
    rest = tuple(title for title in titles if title not in named)
    if not named or (own and rest):
        yield replace(book, sheets=rest) if named else replace(book, titles=rest)
    else:
        yield from (replace(sheets[title], sheets=(title,)) for title in rest if titles[title])


def _named(title: str, book: Dataset, known: Collection[str]) -> Dataset:
    name = title if title.casefold() in known else sheet_key(title)
    return _dataset(name, book.data, book.listed)


def _offers(facts: Facts, names: Collection[str]) -> Iterator[tuple[Dataset, bool]]:
    """The files and the rows, each with whether it is a file that goes by its own name."""
    for part in parts_of(facts):
        if isinstance(part, Mapping):
            for name, data in part.items():
                if not isinstance(name, str):
                    raise SourceError(f"a key of facts must be a predicate's name, not {name!r}")
                is_path = isinstance(data, str | os.PathLike)
                yield Dataset(name, Path(data) if is_path else data), False
            continue
        try:
            if part.is_dir():
                yield from ((dataset, True) for dataset in _list_folder(part, names))
                continue
            part.stat()
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", error)
            raise SourceError(f"cannot read the facts: {reason}", Position(str(part))) from None
        if part.suffix.lower() in _PROGRAM_SUFFIXES:
            raise not_a_table(Position(str(part)))
        yield _dataset(part.stem, part, listed=False), True


def _dataset(name: str, path: Path, listed: bool) -> Dataset:
    if stated := re.fullmatch(r"(.+)\.([0-9]{1,4})", name):
        return Dataset(stated[1], path, int(stated[2]), listed)
    return Dataset(name, path, None, listed)


def _entries(folder: Path) -> list[Path]:
    # Editors and office programs leave hidden files and locks beside what they have open.
    return sorted(path for path in folder.iterdir() if not path.name.startswith((".", "~$")))


def tables_in(folder: Path) -> list[Path]:
    return [p for p in _entries(folder) if p.suffix.lower() in SUFFIXES and not p.is_dir()]


def _list_folder(folder: Path, names: Collection[str]) -> Iterator[Dataset]:
    paths, read = _entries(folder), tables_in(folder)
    unread = {name.casefold() for name in names} - {path.stem.casefold() for path in read}
    for path in paths:
        stem = path.name.partition(".")[0].casefold()
        if stem in unread and path.suffix.lower() in _UNREAD_SUFFIXES:
            warn(f"not read, since a fact file in a folder ends in {_KINDS}", Position(str(path)))
    yield from (_dataset(path.stem, path, listed=True) for path in read)


def warn_of_twins(datasets: Iterable[Dataset]) -> None:
    """`edge.csv` beside `edge.xlsx` is more often a stale copy than the rest of the facts."""
    firsts: dict[tuple[Path, str, int | None], Dataset] = {}
    for dataset in (dataset for dataset in datasets if dataset.listed):
        first = firsts.setdefault((dataset.data.parent, dataset.name, dataset.arity), dataset)
        if first is not dataset:
            message = f"{first.data.name} holds facts of {dataset.name} too; both files are read"
            warn(message, Position(dataset.label))


def read_dataset(dataset: Dataset, expected: Expectation) -> Sheet:
    """The table of a file or of Python rows."""
    if not isinstance(dataset.data, Path):
        return sheet_of_rows(dataset.label, dataset.data, expected)
    path, suffix = dataset.data, dataset.data.suffix.lower()
    if dataset.arity is not None and dataset.arity in (expected.arities or [dataset.arity]):
        expected = replace(expected, arities=[dataset.arity])
    if suffix == ".xlsx":
        return read_workbook(path, expected, dataset.sheets)
    return read_text(read_table_source(path, expected), suffix, expected)


def read_table_source(path: Path, expected: Expectation) -> Source:
    return read_source(path, expected.encoding, f"--file-encoding {expected.name}=NAME")


def warn_if_empty(table: Table, expected: Expectation, headed: bool) -> None:
    """A failed export leaves an empty file, and a program without its facts has some answer."""
    if not len(table.rows):
        what = "sheet" if table.file.endswith("]") else "file"
        state = "has a header and no rows" if headed else "is empty"
        predicate = expected if expected.arities else expected.name
        warn(f"the {what} {state}, so it gives no facts of {predicate}", Position(table.file))


def read_text(source: Source, suffix: str, expected: Expectation) -> Sheet:
    """The table of a text file whose name has this ending."""
    if suffix == ".facts":
        source = replace(source, text=unicodedata.normalize("NFC", source.text))
        if _QUOTED_ROW.match(source.text):
            message = "quotes are data in a .facts file; name it .tsv to have them removed"
            warn(message, Position(source.name, 1))
        grid = replace(split(source, "\t", padded=True), dialect=Dialect("\t"))
        return cut_table(grid, replace(expected, headerless=True))
    usual = "\t" if suffix in (".tsv", ".tab") else ","
    widths = () if expected.columns or expected.matrix else expected.arities
    return cut_table(split_spreadsheet(source, usual, widths), expected)
