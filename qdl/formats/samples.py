"""Samples that were drawn elsewhere: a dimod SampleSet as JSON, a table, or a solver's solution."""

from __future__ import annotations

import csv
import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import dropwhile
from pathlib import Path

import numpy as np

from qdl.arrays import Ints, Spins
from qdl.encode.model import Model
from qdl.errors import Position, SourceError
from qdl.formats.document import Node
from qdl.formats.linear.problem import free_columns
from qdl.formats.linear.solutions import is_solution, read_solution
from qdl.formats.names import column_finder, column_names, numbered, spin_names
from qdl.syntax.source import Source, read_source

_VALUES = {-1.0, 0.0, 1.0}
_SPIN_NAME = re.compile(r"[sxq]?[_ ]?(\d{1,12})", re.IGNORECASE)
_REMARK = re.compile(r"#(?![A-Z]+[/!?])|sep=")  # `#N/A` and `#REF!` are a spreadsheet's cells


@dataclass(frozen=True, eq=False)
class Samples:
    """Rows of spins, and how often each occurred."""

    values: Spins
    occurrences: Ints
    of_spins: bool
    """Whether they set the model's spins, or else the free columns of its linear program."""


def read_samples(path: Path, model: Model) -> Samples:
    source = read_source(path)
    if source.text.lstrip().startswith(("{", "[")):
        values, occurrences, of_spins = _read_sample_set(source, model)
    elif is_solution(source.text):
        values = read_solution(source, model)[np.newaxis].astype(np.int64)
        occurrences, of_spins = np.ones(1, np.int64), False
    else:
        values, occurrences, of_spins = _read_table(source, model)
    if not len(values):
        raise SourceError("the file holds no sample", Position(source.name))
    if (values == 0).any() and (values == -1).any():
        raise SourceError("the samples mix spins (-1) and bits (0)", Position(source.name))
    return Samples(np.where(values > 0, 1, -1).astype(np.int8), occurrences, of_spins)


def _places(labels: Sequence[object], names: Sequence[object]) -> list[int] | None:
    """Where each name is among the labels, if all are."""
    places = {label: place for place, label in enumerate(labels) if isinstance(label, Hashable)}
    return [places[name] for name in names] if places.keys() >= set(names) else None


def _labelled(labels: Sequence[object], model: Model, position: Position) -> tuple[list[int], bool]:
    """The places of the spins, by name or by number, or else those of the free columns."""
    if all(str(label).isdecimal() for label in labels):
        return _columns(labels, model.size, position), True
    if places := _places(labels, spin_names(model)):
        return places, True
    free = free_columns(model)
    named = column_names(model, 1 + np.arange(free), free)
    columns = list(map(column_finder(named), map(str, labels)))
    for found, names in (labels, numbered(free)), (labels, named), (columns, range(free)):
        if places := _places(found, names):
            return places, False
    if any(_SPIN_NAME.fullmatch(str(label)) for label in labels):
        return _columns(labels, model.size, position), True
    if not free:
        return [], False
    lacking = next(it for it in (numbered(free) if "V1" in labels else named) if it not in labels)
    raise SourceError(
        f"the samples name neither spins, as 0 or s0, nor {lacking}; are they of another model?",
        position,
    )


def _columns(labels: Sequence[object], size: int, position: Position) -> list[int]:
    """Where each spin is among the labels."""
    places: dict[int, int] = {}
    for place, label in enumerate(labels):
        if match := _SPIN_NAME.fullmatch(str(label)):
            spin = int(match[1])
            if spin >= size or places.setdefault(spin, place) != place:
                fault = "twice" if spin < size else f"and the model has only {size:,} spins"
                raise SourceError(f"the samples name spin {spin} {fault}", position)
    if missing := [spin for spin in range(size) if spin not in places]:
        raise SourceError(
            f"the samples lack spin {missing[0]}; the model's spins are 0 to {size - 1}", position
        )
    return [places[spin] for spin in range(size)]


def _read_sample_set(source: Source, model: Model) -> tuple[Ints, Ints, bool]:
    import dimod

    document = Node.parse(source)
    try:
        samples = dimod.SampleSet.from_serializable(document.value)
        values = np.asarray(samples.record.sample, np.float64)
        occurrences = np.asarray(samples.record.num_occurrences, np.int64)
    except Exception:  # dimod does not validate its input, and fails in many ways
        raise document.error(
            "is not a dimod SampleSet; write one with json.dump(samples.to_serializable(), file)"
        ) from None
    document.require(occurrences.ndim == 1 and (occurrences > 0).all(), "has bad num_occurrences")
    columns, of_spins = _labelled(list(samples.variables), model, Position(source.name))
    values = values[:, columns]
    document.require(set(np.unique(values)) <= _VALUES, "holds values that are not spins or bits")
    return values.astype(np.int64), occurrences, of_spins


def _number(cell: str) -> float | None:
    try:
        return float(cell.replace("\N{MINUS SIGN}", "-").replace(",", "."))
    except ValueError:
        return None


def _read_table(source: Source, model: Model) -> tuple[Ints, Ints, bool]:
    """One sample a row. A header may give the variables' order, and name further columns."""
    size = model.size
    rows = list(dropwhile(lambda row: size > 1 and _is_title(row[1]), _rows(source)))
    columns, width, counted, of_spins = list(range(size)), size, None, True
    if rows and _has_header(rows):
        line, cells = rows.pop(0)
        names = ["_".join(cell.lower().split()) for cell in cells]
        columns, of_spins = _labelled(cells, model, Position(source.name, line))
        width = len(cells)
        counted = names.index("num_occurrences") if "num_occurrences" in names else None

    values = np.zeros((len(rows), len(columns)), np.int64)
    occurrences = np.ones(len(rows), np.int64)
    for row, (line, cells) in enumerate(rows):
        position = Position(source.name, line)
        if len(cells) != width:
            raise SourceError(f"expected {width:,} values, but found {len(cells):,}", position)
        spins = [_number(cells[column]) for column in columns]
        if not _VALUES.issuperset(spins):
            cell = next(cells[c] for c in columns if _number(cells[c]) not in _VALUES)
            raise SourceError(f"{cell!r} is not a spin (1 or -1) or a bit (1 or 0)", position)
        values[row] = np.array(spins)
        if counted is not None:
            if not 1 <= (times := _number(cells[counted]) or 0) < 2**40:
                raise SourceError(f"num_occurrences cannot be {cells[counted]!r}", position)
            occurrences[row] = times
    return values, occurrences, of_spins


def _is_title(cells: list[str]) -> bool:
    return len(cells) == 1 and any(map(str.isalpha, cells[0]))


def _has_header(rows: list[tuple[int, list[str]]]) -> bool:
    """Whether the first row names columns: it holds other values, or is `0,1` above spins."""
    first, *others = (set(map(_number, cells)) for _, cells in rows[:50])
    if rows[0][1] in (["0"], ["0", "1"]) and any(-1 in values for values in others):
        return True
    return not first <= _VALUES and len(set(rows[0][1])) == len(rows[0][1])


def _rows(source: Source) -> list[tuple[int, list[str]]]:
    """The cells of each line that has any, with its number."""
    lines = [
        (number, line)
        for number, line in enumerate(source.text.split("\n"), 1)
        if line.strip(' \t,;"') and not _REMARK.match(line)
    ]
    delimiter = next((mark for mark in "\t;," if lines and mark in lines[-1][1]), " ")
    rows = []
    for number, line in lines:
        try:
            line = line.strip() if delimiter == " " else line
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise SourceError(str(error), Position(source.name, number)) from None
        while not cells[-1].strip() and len(cells) > 1:
            cells.pop()
        rows.append((number, [cell.strip() for cell in cells]))
    return rows
