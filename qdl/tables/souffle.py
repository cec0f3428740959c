"""The facts of a Soufflé program: its `.input` files, read by their declared types."""

from __future__ import annotations

import re
import warnings
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from qdl.arrays import Ints
from qdl.errors import Position, SourceError, plural, warn
from qdl.syntax.program import Relation
from qdl.syntax.souffle.checks import VALUES
from qdl.syntax.souffle.lowering import too_wide
from qdl.syntax.souffle.schema import Declaration, Input, Kind, Schema
from qdl.syntax.source import Source
from qdl.syntax.terms import INT32, Constant, quote
from qdl.tables.read.cells import ESCAPED
from qdl.tables.read.delimited import split
from qdl.tables.read.files import (
    Dataset,
    Facts,
    find_datasets,
    parts_of,
    read_dataset,
    read_table_source,
    read_text,
    warn_if_empty,
    warn_of_twins,
)
from qdl.tables.read.grid import TEXT, TRUE, Grid, Table, excerpt
from qdl.tables.read.headers import is_number
from qdl.tables.read.options import Reading
from qdl.tables.read.sheet import Expectation

_TRIAL_ROWS = 1000
_DECIMAL = re.compile(r"\s*[-+]?[0-9]{1,100}\s*")
_PREFIXED = re.compile(r"0x[0-9a-fA-F]{1,100}|0b[01]{1,100}")


def read_inputs(
    facts: Facts | None, reading: Reading, schema: Schema, narrow: bool, needed: Collection[str]
) -> Iterator[Relation]:
    """Like Soufflé, look in the working folder if told of no other. `narrow` means 32 bits.

    Only the `needed` relations must have a file, since Soufflé drops the others unread.
    """
    pairs = _assign(schema, facts, needed)
    reading.require_known([directive.relation.name for directive, _ in pairs])
    for directive, dataset in pairs:
        relation, is_file = directive.relation, isinstance(dataset.data, Path)
        expected = Expectation.stated(relation.name, [len(relation.kinds)], reading)
        header = expected.header if directive.header is None else directive.header
        numbers = [index for index, kind in enumerate(relation.kinds) if kind is not Kind.SYMBOL]
        measured = numbers if Kind.SYMBOL in relation.kinds else ()
        expected = replace(
            expected, header=header, attributes=relation.attributes, measured=measured
        )
        table = _read(directive, dataset, expected)
        if is_file and relation.kinds and relation.name in needed:
            warn_if_empty(table, expected, headed=bool(header))
        yield replace(_typed(table, relation, narrow), file=str(dataset.data) if is_file else None)


def _assign(
    schema: Schema, facts: Facts | None, needed: Collection[str]
) -> list[tuple[Input, Dataset]]:
    """Pair each directive with its files, and each file that the user names with its relation."""
    if facts is None and not schema.inputs:
        return []
    parts = parts_of(Path() if facts is None else facts)
    folders = [part for part in parts if isinstance(part, Path) and part.is_dir()]
    datasets = list(find_datasets(parts, [directive.relation.name for directive in schema.inputs]))
    pairs = []
    for directive in dict.fromkeys(schema.inputs):
        found = _files_of(directive, folders, datasets, schema.relations)
        if not found:
            name = directive.file or f"{directive.relation.name}.facts"
            where = f" in {', '.join(map(str, folders))}" if folders and facts is not None else ""
            message = f"cannot find {name}{where}"
            if directive.relation.name in needed:
                advice = "name the folder that holds it with --facts"
                raise SourceError(f"{message}; {advice}", directive.position)
            warn(f"{message}, but no output depends on it", directive.position)
        pairs += [(directive, dataset) for dataset in found]
    taken = {dataset.label for _, dataset in pairs}
    written = {output.file for output in schema.outputs}
    for dataset in datasets:
        if dataset.label in taken or facts is None:
            continue
        if (relation := schema.relations.get(dataset.match(schema.relations) or "")) is None:
            dataset.warn_unmatched(schema.relations)
        elif not dataset.listed:
            pairs.append((Input(relation, relation.position), dataset))
        elif dataset.data.name not in written:
            warn(
                f"not read, since no .input of {relation.name} asks for it", Position(dataset.label)
            )
    return pairs


def _files_of(
    directive: Input, folders: Sequence[Path], datasets: Sequence[Dataset], names: Collection[str]
) -> list[Dataset]:
    """What Soufflé would read; failing that, any file that is named after the relation."""
    name = directive.relation.name
    file = Path(directive.file or f"{name}.facts")
    paths = [file] if file.is_absolute() else [folder / file for folder in folders]
    exact = [Dataset(name, path, listed=True) for path in paths if _exists(path)]
    named = [
        dataset
        for dataset in datasets
        if (
            isinstance(dataset.data, Path) and dataset.data.name == file.name and not dataset.listed
        )
        or (dataset.match(names) == name and not (dataset.listed and (exact or directive.file)))
    ]
    warn_of_twins(replace(dataset, name=name) for dataset in named)
    return exact + named


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except OSError:  # a name that is too long
        return False


def _read(directive: Input, dataset: Dataset, expected: Expectation) -> Table:
    relation, path, header = directive.relation, dataset.data, expected.header
    shaped = expected.columns or expected.matrix
    if shaped or not isinstance(path, Path) or (suffix := path.suffix.lower()) == ".xlsx":
        return read_dataset(dataset, expected).facts()
    source = read_table_source(path, expected)
    stated = replace(directive, header=None) != Input(relation, directive.position)
    if stated or suffix not in (".csv", ".tsv"):
        return _fields(source, directive, bool(header))

    def as_spreadsheet() -> Table:
        return read_text(source, suffix, expected).facts()

    if header is not None or not _may_be_output(source, relation):
        return as_spreadsheet()
    table = _fields(source, directive, header=False)
    with warnings.catch_warnings(), suppress(SourceError):
        warnings.simplefilter("ignore")
        if np.array_equal(_texts(as_spreadsheet()), _texts(table)):
            return table
    warn(
        "read as --output writes it, with every row a fact and every character data; "
        "if a spreadsheet saved it, pass --header or --no-header",
        Position(source.name),
    )
    return table


def _texts(table: Table) -> NDArray[np.object_]:
    return np.array(table.cells, object)[table.rows]


def _may_be_output(source: Source, relation: Declaration) -> bool:
    """Whether the file starts as `--output` writes one: typed fields between tabs, in order."""
    rows: list[list[Constant]] = []
    for line in source.text.split("\n", _TRIAL_ROWS)[:-1]:
        fields = line.split("\t")
        if len(fields) != len(relation.kinds) or (not rows and _names_columns(fields, relation)):
            return False
        typed = list(zip(fields, (kind is Kind.SYMBOL for kind in relation.kinds), strict=True))
        if not all(is_text or _DECIMAL.fullmatch(field) for field, is_text in typed):
            return False
        rows.append([field if is_text else int(field.strip()) for field, is_text in typed])
    return source.text.endswith("\n") and all(above < below for above, below in pairwise(rows))


def _names_columns(fields: Sequence[str], relation: Declaration) -> bool:
    names = [field.strip('" ').casefold() for field in fields]
    return names == [attribute.casefold() for attribute in relation.attributes]


def _fields(source: Source, directive: Input, header: bool) -> Table:
    """Soufflé's own format, in which every character of a field is data."""
    relation = directive.relation
    grid = split(source, directive.delimiter, quoting=directive.quoted)
    rows = np.arange(header, len(grid.widths))
    if not relation.kinds:
        if stray := [row for row in rows.tolist() if grid.row(row) not in ([TRUE], [""])][:1]:
            message = f"{relation.name} has no attributes, so its one row is {TRUE}"
            raise SourceError(message, grid.position(stray[0]))
        return grid.table(rows, ())  # even a blank line is the empty row
    if relation.kinds != (Kind.SYMBOL,):  # or a blank line is the empty symbol
        blank = np.array([not cell.strip() for cell in grid.cells], bool)[grid.codes[grid.starts]]
        rows = rows[~(blank & (grid.widths == 1))[rows]]
    columns = directive.columns or range(len(relation.kinds))
    _require_width(grid, rows, max(columns) + 1, directive)
    table = grid.table(rows, columns)
    unstated = directive.header is None and not header and set(relation.kinds) == {Kind.SYMBOL}
    if unstated and len(rows) and _names_columns(table.row(0), relation):
        message = f"read the row {excerpt(table.row(0))} as a fact"
        warn(f"{message}; add headers=true if it names the columns", grid.position(rows[0]))
    return table


def _require_width(grid: Grid, rows: Ints, width: int, directive: Input) -> None:
    short, long = grid.widths[rows] < width, grid.extents()[1][rows] > width
    if directive.columns:
        long[:] = False
    if not (short | long).any():
        return
    row = int(rows[short.argmax() if short.any() else long.argmax()])
    cells = grid.row(row)
    message = (
        f"the row {excerpt([directive.delimiter.join(cells)])} has {plural(len(cells), 'field')}, "
        f"but {directive.relation.name} needs {width}"
    )
    if long.all():
        warn(f"{message}; as in Soufflé, the rest of each row is ignored", grid.position(row))
        return
    if len(cells) == 1:
        message += f"; fields are separated by {directive.delimiter!r} unless .input says otherwise"
    raise SourceError(message, grid.position(row))


def _typed(table: Table, relation: Declaration, narrow: bool) -> Relation:
    values: list[Constant] = []
    rows = np.zeros_like(table.rows)
    for kind in dict.fromkeys(relation.kinds):
        columns = [column for column, other in enumerate(relation.kinds) if other is kind]
        part = replace(table, rows=table.rows[:, columns]).compact()
        rows[:, columns] = part.rows + len(values)
        values += _symbols(part.cells) if kind is Kind.SYMBOL else _numbers(part, kind, narrow)
    return Relation(relation.predicate, values, rows, table.file)


def _symbols(cells: Sequence[str]) -> list[str]:
    joined = "".join(cells)
    if any(special in joined for special in ESCAPED):
        return [quote(cell.removeprefix(TEXT)) for cell in cells]
    return [f'"{cell}"' for cell in cells]


def _numbers(table: Table, kind: Kind, narrow: bool) -> list[int]:
    """In bulk where every cell is a plain number in range, and otherwise one by one."""
    with suppress(ValueError):
        if "".join(table.cells).encode("ascii").replace(b"-", b"").isdigit():
            numbers = list(map(int, table.cells))
            extremes = min(numbers), max(numbers)
            if all(n in VALUES[kind] and (n in INT32 or not narrow) for n in extremes):
                return numbers
    return [_number(table, code, kind, narrow) for code in range(len(table.cells))]


def _number(table: Table, code: int, kind: Kind, narrow: bool) -> int:
    cell = table.cells[code].removeprefix(TEXT)
    if _DECIMAL.fullmatch(cell):
        number = int(cell.strip())
    elif kind is Kind.UNSIGNED and _PREFIXED.fullmatch(cell):
        number = int(cell, 0)
    else:
        place = table.position(code)
        may_name = place.line == 1 and not any(map(is_number, table.row(0)))
        hint = "; if the row names the columns, pass --header" if may_name else ""
        raise SourceError(f"expected an integer, but found {excerpt([cell])}{hint}", place)
    if number not in VALUES[kind]:
        raise SourceError(f"{number} is outside the range of the type {kind}", table.position(code))
    if narrow and number not in INT32:
        raise too_wide(number, table.position(code))
    return number
