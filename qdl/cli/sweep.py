"""`qdl sweep`."""

from __future__ import annotations

import argparse
import math
import re
import sys
import time
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qdl.choices import ENCODINGS, READS, SAMPLERS, STRATEGIES, SWEEPS
from qdl.cli import options, printing, tables
from qdl.errors import QdlError, plural
from qdl.files import is_standard_output, is_stream, require_writable, write_file
from qdl.study.families import FAMILIES

if TYPE_CHECKING:
    from qdl.study.sweep.cells import Grid
    from qdl.study.sweep.run import Sweep
    from qdl.study.sweep.summary import Summary

HELP = "measure recovery and time to solution over sizes, settings and seeds"
EXAMPLE = "qdl sweep tc_path 2-8 --encoding reference,compact --strategy single --plot sweep.png"

_RANGE = re.compile(r"([0-9]{1,18})(?:(?:-|\.\.)([0-9]{1,18})(?::([0-9]{1,18}))?)?")
_LONGEST_RANGE = 100_000
_LOG_SECONDS = 5


def _numbers(least: int) -> Callable[[str], list[int]]:
    """An argument type: numbers and ranges, such as `2-8,10-50:10`."""

    def read(text: str) -> list[int]:
        values: list[int] = []
        for part in text.split(","):
            match = _RANGE.fullmatch(part.strip())
            first, last, step = match.groups() if match else ("0", "0", "0")
            span = range(int(first), int(last or first) + 1, int(step or 1) or 1)
            if not span or span[0] < least or not int(step or 1) or len(span) > _LONGEST_RANGE:
                raise argparse.ArgumentTypeError(
                    f"expected whole numbers of at least {least} and rising ranges of at most "
                    f"{_LONGEST_RANGE:,}, such as 2,3,5 or 2-8 or 10-50:10, not {part!r}"
                )
            values += span
        return values

    return read


def _names(choices: Sequence[str]) -> Callable[[str], list[str]]:
    def read(text: str) -> list[str]:
        names = [name.strip() for name in text.split(",")]
        for name in names:
            if name not in choices:
                raise argparse.ArgumentTypeError(f"{name!r} is not one of {', '.join(choices)}")
        return names

    return read


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    text = f"{', '.join(FAMILIES)}, or a program's file; several with commas"
    add("family", metavar="FAMILY", help=text)
    text = "such as 2-8 or 10,20,40 or 10-50:10; in a program, they set #const n or {size}"
    add("sizes", nargs="?", type=_numbers(1), metavar="SIZES", help=text)
    text = "the CSV to write and to resume from (default sweep.csv); - is standard output"
    add("-o", "--out", type=Path, default=Path("sweep.csv"), metavar="OUT", help=text)
    add("--plot", type=Path, metavar="PNG", help="draw the medians, as .png, .svg or .pdf")
    text = f"reads in each cell (default {READS})"
    add("--reads", type=options.count, default=READS, metavar="N", help=text)
    options.add_time_limit(parser, "the exact solver in each cell")
    options.add_penalties(parser)
    options.add_workers(parser)
    options.add_json(parser)

    axis = parser.add_argument_group("axes, each a list with commas").add_argument
    for flag, choices in (("encoding", ENCODINGS), ("strategy", STRATEGIES), ("sampler", SAMPLERS)):
        text = f"of {', '.join(choices)} (default {choices[0]})"
        axis(f"--{flag}", type=_names(choices), action="extend", metavar="NAMES", help=text)
    text = f"sweeps in each read (default {SWEEPS:,})"
    axis("--sweeps", type=_numbers(1), action="extend", metavar="NUMBERS", help=text)
    text = "one cell for each seed (default 1-5)"
    axis("--seed", type=_numbers(0), action="extend", metavar="NUMBERS", help=text)

    options.add_inputs(parser)
    options.add_shape(parser)
    options.add_limits(parser)


def run(args: argparse.Namespace) -> int:
    from qdl.executors import open_executor
    from qdl.study.plotting import require_plot
    from qdl.study.sweep.plot import plot_sweep
    from qdl.study.sweep.run import Sweep
    from qdl.study.sweep.summary import summarise

    path = None if is_standard_output(args.out) else args.out
    if path is None and args.json:
        raise QdlError("the CSV cannot share standard output with --json; name a file with -o")
    if path is not None:
        require_writable(path)
    if args.plot:
        require_plot(args.plot)
        if path is not None and path.resolve() == args.plot.resolve():
            raise QdlError(f"the CSV and the plot cannot both be {path}")
    _warn_once()
    # A pipe cannot be written again after each cell, so it gets the table at the end.
    sweep = Sweep(_grid(args).cells(), None if path is None or is_stream(path) else path)
    try:
        with open_executor(args.jobs, args.scheduler) as executor, printing.progress_line() as line:
            sweep.run(executor, line or _log())
    except (KeyboardInterrupt, QdlError):
        if sweep.finished():
            _deliver(sweep, path, "; the same command resumes" if sweep.path else "")
        raise
    summaries = list(summarise(sweep.finished()).values())
    if args.json:
        counts = {"cells": len(sweep.finished()), "resumed": sweep.resumed}
        refused = [point._asdict() | {"reason": str(why)} for point, why in sweep.refused.items()]
        printing.print_json(counts | {"points": list(map(_fields, summaries)), "refused": refused})
    elif path is not None:
        print(_table(summaries), flush=True)
    _deliver(sweep, path, f", {sweep.resumed:,} of them from before" if sweep.resumed else "")
    if args.plot:
        plot_sweep(summaries, args.plot)
    return 0


def _grid(args: argparse.Namespace) -> Grid:
    from qdl.study.sweep.cells import Grid
    from qdl.study.sweep.subjects import Inputs

    tuned = args.penalties == "tuned"
    if tuned and "adaptive" in (args.strategy or ()):
        raise QdlError("a tuned model is sampled as it is; use --strategy single")
    names = [args.family] if Path(args.family).is_file() else args.family.split(",")
    return Grid(
        families=names,
        sizes=args.sizes or [None],
        encodings=args.encoding or ENCODINGS[:1],
        strategies=args.strategy or (["single"] if tuned else STRATEGIES[:1]),
        penalties=args.penalties or "proved",
        samplers=args.sampler or SAMPLERS[:1],
        sweeps=args.sweeps or [SWEEPS],
        seeds=args.seed or range(1, 6),
        reads=args.reads,
        inputs=Inputs(
            facts=args.facts or (),
            constants=dict(args.const),
            reading=tables.reading(args),
            copies=args.copies,
            edges=args.edges,
        ),
        time_limit=args.time_limit,
        limits=options.limits(args),
    )


def _warn_once() -> None:
    """Every cell of a program would repeat that program's warnings."""
    show, seen = warnings.showwarning, set()

    def once(message: Warning | str, *details: Any, **named: Any) -> None:
        if str(message) not in seen:
            seen.add(str(message))
            show(message, *details, **named)

    warnings.showwarning = once


def _log() -> Callable[[str], None]:
    """Progress for a log file, where a line cannot rewrite itself."""
    due = 0.0

    def note(line: str) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + _LOG_SECONDS
            printing.note(line)

    return note


def _deliver(sweep: Sweep, path: Path | None, remark: str) -> None:
    from qdl.study.sweep.table import to_csv

    finished = sweep.finished()
    if path is None:
        sys.stdout.write(to_csv(finished))
        sys.stdout.flush()
    elif sweep.path is None:
        write_file(path, to_csv(finished))
    place = f" in {path}" if path else ""
    printing.note(f"{len(finished):,} of {plural(len(sweep.cells), 'cell')}{place}{remark}")


def _fields(summary: Summary) -> dict[str, Any]:
    """JSON has no infinity, so a time without a solution is null."""
    tts = {
        key: None if math.isinf(value) else value for key, value in summary.tts._asdict().items()
    }
    counts = {"seeds": summary.seeds, "solved": summary.solved, "spins": summary.spins}
    spreads = {"p_succ": summary.p_succ._asdict(), "tts": tts}
    return summary.point._asdict() | counts | {"cost": list(summary.cost)} | spreads


def _table(summaries: list[Summary]) -> str:
    points = [summary.point for summary in summaries]
    columns = {
        "<family": [point.family for point in points],
        ">size": [str(point.size or "") for point in points],
        "<encoding": [point.encoding for point in points],
        "<strategy": [point.strategy for point in points],
        "<sampler": [point.sampler for point in points],
        ">sweeps": [f"{point.sweeps:,}" for point in points],
        ">spins": [f"{summary.spins:,}" for summary in summaries],
        ">solved": [f"{summary.solved}/{summary.seeds}" for summary in summaries],
        ">cost": [" ".join(map(str, summary.cost)) for summary in summaries],
        "<p_succ [min, max]": ["{:.3f} [{:.3f}, {:.3f}]".format(*s.p_succ) for s in summaries],
        ">tts": [f"{s.tts.median:.2g} s" if s.tts.median < math.inf else "-" for s in summaries],
    }
    shown = [(title, *cells) for title, cells in columns.items() if any(cells)]
    titles, *rows = map(list, zip(*shown, strict=True))
    return printing.table([[title[1:] for title in titles], *rows], "".join(t[0] for t in titles))
