"""The CSV file of a sweep: one row a cell. It is the result, and what a sweep resumes from."""

from __future__ import annotations

import csv
import io
import math
import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import asdict
from itertools import islice
from typing import Any, get_args

from qdl.choices import ENCODINGS, SAMPLERS, STRATEGIES
from qdl.errors import Position, SourceError
from qdl.search.result import Status
from qdl.study.sweep.cells import Measurement, Point
from qdl.study.sweep.summary import summarise
from qdl.syntax.decimals import Number, as_number, read_decimal
from qdl.syntax.source import Source
from qdl.tables.read.csv_dialects import split_spreadsheet
from qdl.tables.read.grid import TEXT
from qdl.tables.read.marked import GUARDED, has_mark

FORMAT, VERSION = "qdl-sweep", 1
_DECIMAL_COMMA = re.compile(r"^(\d+),(\d+(?:[eE]-?\d+)?)$")
_ELSEWHERE = "it was left as it is; choose another file with -o"


def _whole(text: str) -> int:
    digits = text.removesuffix(".0")  # as pandas writes a column that has gaps
    if not digits.isdecimal():
        raise ValueError
    return int(digits)


def _cost(text: str) -> Number:
    return as_number(read_decimal(_matching(r"-?\d+(\.\d+)?")(text)))


def _within(high: float) -> Callable[[str], float]:
    def read(text: str) -> float:
        if not 0 <= float(text) <= high:
            raise ValueError
        return float(text)

    return read


def _one_of(choices: tuple[str, ...]) -> Callable[[str], str]:
    return lambda text: choices[choices.index(text)]


def _matching(pattern: str) -> Callable[[str], str]:
    def read(text: str) -> str:
        if not re.fullmatch(pattern, text):
            raise ValueError
        return text

    return read


# Each column, with how it is read. Those without a reader are computed from the others.
_COLUMNS: dict[str, Callable[[str], Any] | None] = {
    "family": str,
    "size": lambda text: _whole(text) if text else None,
    "encoding": _one_of(ENCODINGS),
    "strategy": _one_of(STRATEGIES),
    "sampler": _one_of(SAMPLERS),
    "reads": _whole,
    "sweeps": _whole,
    "seed": _whole,
    "atoms": _whole,
    "spins": _whole,
    "couplers": _whole,
    "max_degree": _whole,
    "status": _one_of(get_args(Status)),
    "cost": lambda text: tuple(map(_cost, text.strip("[]").split())),
    "reads_used": _whole,
    "p_succ": _within(1),
    "seconds": _within(math.inf),
    "tts": _within(math.inf),
    "p_succ_median": None,
    "p_succ_min": None,
    "p_succ_max": None,
    "tts_median": None,
    "program": _matching("sha256:[0-9a-f]{12}"),
    "format": None,
}


def to_csv(measurements: Iterable[Measurement]) -> str:
    """Sorted rows, so that the order in which cells finish leaves no trace."""
    rows = sorted(measurements, key=lambda m: (m.point._replace(size=m.point.size or 0), m.seed))
    summaries = summarise(rows)
    text = io.StringIO()
    writer = csv.DictWriter(text, list(_COLUMNS), extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    for row in rows:
        summary, family = summaries[row.point], row.point.family
        levels = " ".join(map(str, row.cost))
        writer.writerow(
            asdict(row)
            | row.point._asdict()
            | {f"p_succ_{name}": value for name, value in summary.p_succ._asdict().items()}
            | {
                "family": f"'{family}" if GUARDED.match(family) or has_mark(family) else family,
                "cost": f"[{levels}]" if len(row.cost) > 1 else levels,
                "tts_median": summary.tts.median,
                "format": f"{FORMAT}/{VERSION}",
            }
        )
    return text.getvalue()


def from_csv(source: Source) -> list[Measurement]:
    """The rows of a sweep's own file. Anything that rewriting the file would lose is refused."""
    for version in re.findall(rf"\b{FORMAT}/(\d{{1,9}})\b", source.text):
        if int(version) > VERSION:
            raise SourceError(
                f"the sweep has format version {version}, and this QDL reads up to version "
                f"{VERSION}; upgrade QDL",
                Position(source.name),
            )
    rows = _rows(source)
    if not rows:
        return []
    (line, header), *rows = rows
    header = [name.lower() for name in header]
    if sorted(header) != sorted(_COLUMNS):
        message = f"this is not the CSV of a sweep: {_difference(header)}; {_ELSEWHERE}"
        raise SourceError(message, Position(source.name, line))
    if "format;" in source.text.lower() or ";format" in source.text.lower():
        # Where semicolons separate the cells, a comma in a number is a decimal point.
        rows = [(line, [_DECIMAL_COMMA.sub(r"\1.\2", cell) for cell in row]) for line, row in rows]
    found: dict[tuple[Point, int], Measurement] = {}
    for line, row in rows:
        cell = _measurement(header, row, Position(source.name, line))
        if found.setdefault((cell.point, cell.seed), cell) != cell:
            message = "an earlier row has other results for this cell; delete one of the two"
            raise SourceError(message, Position(source.name, line))
    return list(found.values())


def _rows(source: Source) -> list[tuple[int, list[str]]]:
    """Each row that holds anything, with its line, however a spreadsheet saved it."""
    grid = split_spreadsheet(source, ",", [len(_COLUMNS)])
    cells = (grid.cells[code].removeprefix(TEXT) for code in grid.codes.tolist())
    rows = [list(islice(cells, width)) for width in grid.widths.tolist()]
    for row in rows:
        while row and not row[-1]:
            row.pop()
    return [(line, row) for line, row in zip(grid.lines.tolist(), rows, strict=True) if row]


def _difference(header: list[str]) -> str:
    if missing := [name for name in _COLUMNS if name not in header]:
        return f"its first row lacks the column {missing[0]}"
    added = Counter(header) - Counter(list(_COLUMNS))
    return f"it has a column {next(iter(added))!r}, which would be lost"


def _measurement(header: list[str], row: list[str], place: Position) -> Measurement:
    remedy = "delete the row to run its cell again, or choose another file with -o"
    texts = dict(zip(header, row, strict=False))
    if len(row) != len(header) or texts["format"] != f"{FORMAT}/{VERSION}":
        raise SourceError(f"the row is cut short, or is not a sweep's; {remedy}", place)
    values = {}
    for name, read in _COLUMNS.items():
        try:
            if read:
                values[name] = read(texts[name])
        except ValueError:
            raise SourceError(f"{name} cannot be {texts[name]!r}; {remedy}", place) from None
    return Measurement(point=Point(*map(values.pop, Point._fields)), **values)
