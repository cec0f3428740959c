"""One cell of a sweep: a program, its settings and a seed, and what solving it measures."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache
from itertools import product
from typing import NamedTuple

from qdl.choices import READS, SWEEPS, TIME_LIMIT
from qdl.encode.model import Model
from qdl.errors import LimitError, QdlError
from qdl.executors.clock import processor_time
from qdl.limits import DEFAULT_LIMITS, Limits
from qdl.pipeline import compile, compile_program
from qdl.study.sweep.subjects import Inputs, Subject, subjects
from qdl.syntax.decimals import Number

_MOST_CELLS = 100_000
_CONFIDENCE = 0.99
_LAST_TUNED: dict[str, Model] = {}


class Point(NamedTuple):
    """What the cells of one median share: everything but the seed."""

    family: str
    size: int | None
    encoding: str
    strategy: str
    sampler: str
    reads: int
    sweeps: int

    def __str__(self) -> str:
        size = "" if self.size is None else f"({self.size})"
        return f"{self.family}{size}, {self.encoding}, {self.strategy}, {self.sampler}"


@dataclass(frozen=True, kw_only=True)
class Measurement:
    """A finished cell."""

    point: Point
    seed: int
    atoms: int
    spins: int
    couplers: int
    max_degree: int
    status: str
    cost: tuple[Number, ...]
    reads_used: int
    p_succ: float
    seconds: float
    tts: float
    """The time to solution in seconds, which is infinite if there was none."""
    program: str
    """The digest of the program."""


@dataclass(frozen=True, eq=False)
class Cell:
    point: Point
    seed: int
    subject: Subject
    time_limit: float
    limits: Limits


@dataclass(frozen=True, kw_only=True)
class Grid:
    """The values along each axis. `families` may name program files."""

    families: Iterable[str]
    sizes: Iterable[int | None]
    encodings: Iterable[str] = ("auto",)
    strategies: Iterable[str] = ("adaptive",)
    samplers: Iterable[str] = ("sa",)
    sweeps: Iterable[int] = (SWEEPS,)
    seeds: Iterable[int]
    reads: int = READS
    inputs: Inputs = field(default_factory=Inputs)
    time_limit: float = TIME_LIMIT
    limits: Limits = DEFAULT_LIMITS
    penalties: str = "proved"

    def cells(self) -> list[Cell]:
        """Every combination once, with each program read and checked before any is solved."""
        given = (self.encodings, self.strategies, self.samplers, self.sweeps)
        families, sizes, seeds = list(self.families), list(self.sizes), list(self.seeds)
        settings = list(product(*given))
        if (count := len(families) * len(sizes) * len(settings) * len(seeds)) > _MOST_CELLS:
            raise QdlError(f"that makes {count:,} cells; a sweep takes at most {_MOST_CELLS:,}")
        cells = {}
        for family, size in product(families, sizes):
            instances = subjects(family, size, seeds, self.inputs)
            if self.penalties == "tuned":
                instances = [subject.under_tuning() for subject in instances]
            for encoding, strategy, sampler, sweeps in settings:
                chosen = _encoding(instances[0], encoding)
                point = Point(
                    instances[0].name, size, chosen, strategy, sampler, self.reads, sweeps
                )
                for seed, subject in zip(seeds, instances, strict=True):
                    cells[point, seed] = Cell(point, seed, subject, self.time_limit, self.limits)
        return list(cells.values())


def _encoding(subject: Subject, encoding: str) -> str:
    if encoding == "auto":
        return subject.default_encoding
    if subject.default_encoding == "completion" != encoding:
        compile_program(subject.loaded(), encoding)  # refuses at once, and points at the cause
    return encoding


def _compiled(cell: Cell) -> Model:
    """Tuning is slow and always ends the same, so the last tuned model serves the next seed too."""
    subject, encoding = cell.subject, cell.point.encoding
    if not subject.tuned:
        return compile_program(subject.loaded(), encoding, cell.limits)
    if subject.digest not in _LAST_TUNED:
        _LAST_TUNED.clear()
        model = compile_program(subject.loaded(), encoding, cell.limits, penalties="tuned")
        _LAST_TUNED[subject.digest] = model
    return _LAST_TUNED[subject.digest]


def measure(cell: Cell) -> Measurement | LimitError:
    """Solve as `qdl solve --seed` would. A limit concerns this cell alone, so it is returned."""
    from qdl.search.api import solve  # here, so that workers need not wait for their parent

    point = cell.point
    # Processor time stays true on a busy machine, but knows nothing of a remote device.
    clock = time.perf_counter if point.sampler == "qpu" else processor_time
    try:
        model = _compiled(cell)
        _warm_up()
        start = clock()
        result = solve(
            model,
            point.sampler,
            point.strategy,
            point.reads,
            point.sweeps,
            cell.seed,
            time_limit=cell.time_limit if point.sampler == "exact" else None,
            jobs=1,
        )
        seconds = clock() - start
    except LimitError as limit:
        return limit
    if result.answer is None:
        tts = math.inf
    elif point.strategy == "single":
        tts = time_to_solution(seconds / max(result.reads_used, 1), result.p_succ)
    else:
        tts = seconds  # rounds are no independent trials, so only the whole run counts
    stats = model.stats
    return Measurement(
        point=point,
        seed=cell.seed,
        atoms=stats.atoms,
        spins=stats.spins,
        couplers=stats.couplers,
        max_degree=stats.max_degree,
        status=result.status,
        cost=tuple(result.cost),
        reads_used=result.reads_used,
        p_succ=result.p_succ,
        seconds=float(f"{seconds:.4g}"),
        tts=float(f"{tts:.4g}"),
        program=cell.subject.digest,
    )


def time_to_solution(seconds_per_read: float, p_succ: float) -> float:
    """How long independent reads take to include a success with 99% confidence."""
    if p_succ >= _CONFIDENCE:
        return seconds_per_read
    return seconds_per_read * math.log1p(-_CONFIDENCE) / math.log1p(-p_succ) if p_succ else math.inf


@cache
def _warm_up() -> None:
    """Keep the import of the samplers out of the first cell's time."""
    from qdl.search.api import solve

    solve(compile("p. q :- p.", encoding="reference"), reads=1, sweeps=1, seed=0, jobs=1)
