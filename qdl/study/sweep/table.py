"""The CSV file of a sweep: one row a cell. It is the result, and what a sweep resumes from."""

from __future__ import annotations

import csv
import io
import math
import re
from collections.abc import Callable, Iterable
from dataclasses import asdict
from typing import Any, get_args

from qdl.choices import ENCODINGS, SAMPLERS, STRATEGIES
from qdl.errors import Position, SourceError
from qdl.solve.result import Status
from qdl.study.sweep.cells import Measurement, Point
from qdl.study.sweep.summary import summarise
from qdl.syntax.facts.spreadsheet import GUARDED
from qdl.syntax.source import Source

FORMAT, VERSION = "qdl-sweep", 1
_ELSEWHERE = "it was left as it is; choose another file with -o"


def _whole(text: str) -> int:
    if not text.isdecimal():
        raise ValueError
    return int(text)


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
    "family": lambda text: text[1:] if text[:1] == "'" and GUARDED.match(text) else text,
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
    "cost": lambda text: tuple(map(int, text.removeprefix("[").removesuffix("]").split())),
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
                "family": f"'{family}" if GUARDED.match(family) else family,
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
    reader = csv.reader(io.StringIO(source.text), skipinitialspace=True)
    try:
        rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except csv.Error as error:
        place = Position(source.name, reader.line_num)
        raise SourceError(
            f"this is not the CSV of a sweep ({error}); {_ELSEWHERE}", place
        ) from None
    rows = [(line, row) for line, row in rows if any(row)]
    if not rows:
        return []
    (line, header), *rows = rows
    if sorted(header) != sorted(_COLUMNS):
        edited = f"{FORMAT}/" in source.text
        cause = "its header or its commas have changed" if edited else "it has other columns"
        message = f"this is not a CSV as qdl sweep writes it: {cause}; {_ELSEWHERE}"
        raise SourceError(message, Position(source.name, line))
    found: dict[tuple[Point, int], Measurement] = {}
    for line, row in rows:
        cell = _measurement(header, row, Position(source.name, line))
        if found.setdefault((cell.point, cell.seed), cell) != cell:
            message = "an earlier row has other results for this cell; delete one of the two"
            raise SourceError(message, Position(source.name, line))
    return list(found.values())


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
