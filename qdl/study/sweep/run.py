"""Running the cells that a sweep's file does not hold yet, and keeping each as it finishes."""

from __future__ import annotations

import time
from collections.abc import Sequence
from pathlib import Path

from qdl.errors import LimitError, Position, SourceError, warn
from qdl.executors import SERIAL, Executor
from qdl.files import guarding, write_file
from qdl.search.settings import Progress
from qdl.study.sweep.cells import Cell, Measurement, Point, measure
from qdl.study.sweep.table import from_csv, to_csv
from qdl.syntax.source import read_source

_SECONDS_A_SWEEP = 2e-7  # for each unit of size; the executor corrects it as cells finish
_SQA_SLOWNESS = 12
_SAVING_SHARE = 0.05


class Sweep:
    """Some cells, and the file that holds those that are finished. Its other rows are kept."""

    def __init__(self, cells: Sequence[Cell], path: Path | None) -> None:
        self.cells = cells
        self.path = path
        self.refused: dict[Point, LimitError] = {}
        self._rows: dict[tuple[Point, int], Measurement] = {}
        self._written: str | None = None
        self._unsaved = False
        self._take_up_file()
        self.resumed = len(self.finished())

    def finished(self) -> list[Measurement]:
        """In the order of the cells."""
        keys = ((cell.point, cell.seed) for cell in self.cells)
        return [self._rows[key] for key in keys if key in self._rows]

    def run(self, executor: Executor = SERIAL, progress: Progress | None = None) -> None:
        """Measure what is missing. However this ends, the file holds every finished cell."""
        missing = [cell for cell in self.cells if (cell.point, cell.seed) not in self._rows]
        if not missing:
            return
        waiting = _schedule(missing)
        report = progress or (lambda _: None)
        done, save_at = len(self.cells) - len(waiting), 0.0
        report(f"{done:,} of {len(self.cells):,} cells")
        try:
            seconds = sum(map(_estimate, waiting))
            for index, outcome in executor.completed(measure, waiting, seconds):
                cell = waiting[index]
                if isinstance(outcome, LimitError):
                    self.refused.setdefault(cell.point, outcome)
                else:
                    self._rows[cell.point, cell.seed], self._unsaved = outcome, True
                if (now := time.monotonic()) >= save_at:
                    self._save()
                    save_at = now + (time.monotonic() - now) / _SAVING_SHARE
                done += 1
                report(f"{done:,} of {len(self.cells):,} cells; last: {cell.point}")
        finally:
            self._save()
        if not self.finished():
            raise self.refused[missing[0].point]
        for point in dict.fromkeys(cell.point for cell in missing if cell.point in self.refused):
            warn(f"left out {point}: {self.refused[point].message}")

    def _save(self) -> None:
        if self.path is not None and self._unsaved:
            self._take_up_file()  # another sweep may have added to it meanwhile
            text = to_csv(self._rows.values())
            write_file(self.path, text)
            self._written, self._unsaved = text, False

    def _take_up_file(self) -> None:
        if self.path is None or not self.path.is_file():
            return
        with guarding():  # of its own, since this file alone is both read and written
            source = read_source(self.path)
        if source.text == self._written:
            return
        stored = from_csv(source)
        # Only a family's program may depend on the seed.
        digests = {
            (cell.point[:2], cell.seed if cell.subject.is_family else None): cell.subject.digest
            for cell in self.cells
        }
        for row in stored:
            digest = digests.get((row.point[:2], row.seed)) or digests.get((row.point[:2], None))
            if digest not in (None, row.program):
                raise SourceError(
                    f"its rows for {row.point.family} are about other rules, facts or constants "
                    "than this sweep's; delete them, or choose another file with -o",
                    Position(source.name),
                )
        self._rows = {(row.point, row.seed): row for row in stored} | self._rows


def _schedule(cells: Sequence[Cell]) -> list[Cell]:
    """One seed of each point from the cheapest up, then the other cells from the dearest down.

    The first pass shows early what each point costs. The second ends in short cells, so that no
    worker is left alone with a long one.
    """
    scouts: dict[Point, Cell] = {}
    rest = [cell for cell in cells if scouts.setdefault(cell.point, cell) is not cell]
    return sorted(scouts.values(), key=_estimate) + sorted(rest, key=_estimate, reverse=True)


def _estimate(cell: Cell) -> float:
    """Seconds, very roughly: nothing is compiled yet."""
    point = cell.point
    reads = point.reads if point.strategy == "single" else 10  # adaptive mostly stops that soon
    slowness = _SQA_SLOWNESS if point.sampler == "sqa" else 1
    return reads * point.sweeps * (point.size or 5) * slowness * _SECONDS_A_SWEEP
