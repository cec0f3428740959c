"""The options that several commands share, and what they stand for."""

from __future__ import annotations

import argparse
import math
import os
import re
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING

from qdl.choices import ENCODINGS, PENALTIES, READS, SWEEPS, TIME_LIMIT
from qdl.cli import paths, printing, tables
from qdl.errors import QdlError
from qdl.limits import DEFAULT_LIMITS, Limits

if TYPE_CHECKING:
    from qdl.encode.model import Model
    from qdl.syntax.program import AspProgram, Program


def count(text: str) -> int:
    """An argument type: a whole number from 1."""
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected a whole number of at least 1, not {text!r}")
    return int(text)


def natural(text: str) -> int:
    """An argument type: a whole number from 0."""
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"expected a whole number of at least 0, not {text!r}")
    return int(text)


def seconds(text: str) -> float:
    """An argument type: a time above 0."""
    if not 0 < float(text) < math.inf:
        raise argparse.ArgumentTypeError(f"expected a number of seconds above 0, not {text!r}")
    return float(text)


def _definition(text: str) -> tuple[str, str]:
    name, _, value = text.partition("=")
    if not name.strip() or not value.strip():
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE, not {text!r}")
    return name.strip(), value


def _facts(text: str) -> Path | dict[str, Path]:
    """`PRED=PATH` gives a table to a predicate of another name, unless a file is called so."""
    name, _, path = text.partition("=")
    is_named = path and re.fullmatch(r"-?[\w']+", name) and not os.path.lexists(text)
    return {name: Path(path)} if is_named else Path(text)


def add_program(parser: argparse.ArgumentParser) -> None:
    """The arguments of every command that reads a program."""
    add = parser.add_argument
    add("files", nargs="+", type=Path, metavar="FILE", help="the program; - is standard input")
    add_inputs(parser)
    add(
        "--encoding",
        choices=ENCODINGS,
        default="auto",
        help="auto is compact for positive Datalog, and completion otherwise",
    )
    add(
        "--without",
        action="append",
        default=[],
        metavar="NAME",
        help="compile a program with choices without this rewrite, or without all; repeatable",
    )
    add_penalties(parser)
    add_json(parser)
    add_limits(parser)


def add_penalties(parser: argparse.ArgumentParser) -> None:
    text = "proved, the default, keeps every ground state optimal; tuned anneals far better"
    parser.add_argument("--penalties", choices=PENALTIES, help=text)


def add_inputs(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--facts",
        "-F",
        action="append",
        type=_facts,
        metavar="[PRED=]PATH",
        help="a file, or a workbook of sheets, named after predicates, or a folder; repeatable",
    )
    add(
        "--const",
        action="append",
        type=_definition,
        default=[],
        metavar="NAME=VALUE",
        help="set a constant, overriding #const; repeatable",
    )
    tables.add_reading(parser)


def add_shape(parser: argparse.ArgumentParser) -> None:
    """The arguments of the families."""
    add = parser.add_argument
    add("--copies", type=count, default=1, metavar="N", help="disjoint graphs for reach")
    add("--edges", type=natural, metavar="N", help="the edges of a random graph")


def add_limits(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("limits")
    for name, kind, unit, what in (
        ("max_ground_rules", count, "N", "rule instances in a grounding"),
        ("max_atoms", count, "N", "atoms in a grounding or a least model"),
        ("max_ground_seconds", seconds, "SECONDS", "time for clingo's grounder"),
        ("max_ground_memory", count, "MB", "memory for clingo's grounder"),
    ):
        default = getattr(DEFAULT_LIMITS, name)
        flag = f"--{name.replace('_', '-')}"
        text = f"{what} (default {default:,.0f})"
        group.add_argument(flag, type=kind, default=default, metavar=unit, help=text)


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def add_stats(parser: argparse.ArgumentParser) -> None:
    text = "leave stats out of the report, so that a search that uses no spins builds none"
    parser.add_argument("--no-stats", dest="stats", action="store_false", help=text)


def add_seed(parser: argparse.ArgumentParser) -> None:
    text = "the same seed gives the same result"
    parser.add_argument("--seed", type=natural, metavar="N", help=text)


def add_budget(parser: argparse.ArgumentParser) -> None:
    text = f"reads in all rounds together (default {READS})"
    parser.add_argument("--reads", type=count, default=READS, metavar="N", help=text)
    add_sweeps(parser)


def add_sweeps(parser: argparse.ArgumentParser) -> None:
    text = f"sweeps in each read (default {SWEEPS:,})"
    parser.add_argument("--sweeps", type=count, default=SWEEPS, metavar="N", help=text)


def add_time_limit(parser: argparse.ArgumentParser, what: str, default: float = TIME_LIMIT) -> None:
    text = f"time for {what} (default {default:.0f})"
    parser.add_argument("--time-limit", type=seconds, default=default, metavar="SECONDS", help=text)


def add_workers(parser: argparse.ArgumentParser) -> None:
    group = parser.add_mutually_exclusive_group()
    text = "processes on this machine (default: all cores, when the work is large enough)"
    group.add_argument("--jobs", type=count, metavar="N", help=text)
    group.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def limits(args: argparse.Namespace) -> Limits:
    return Limits(**{field.name: getattr(args, field.name) for field in fields(Limits)})


def load_program(args: argparse.Namespace) -> Program | AspProgram:
    from qdl.loading import load

    if stored := next(filter(paths.holds_json, args.files), None):
        raise QdlError(f"{stored} is JSON, and this command takes a program, not a stored model")
    sizes = "delivers" in args
    return load(args.files, args.facts, dict(args.const), reading=tables.reading(args), sizes=sizes)


def stored_model(args: argparse.Namespace, *, searchable: bool = True) -> Model | None:
    """The model that `qdl compile` stored, if the command was given one in place of a program."""
    if not any(map(paths.is_stored_model, args.files)):
        return None
    from qdl.formats.ir import loads
    from qdl.syntax.source import read_source

    if len(args.files) > 1 or args.facts or args.const:
        raise QdlError("a stored model is complete: it takes no other file, --facts or --const")
    model = loads(read_source(args.files[0]), searchable=searchable)
    if args.encoding not in ("auto", model.encoding):
        raise QdlError(f"{args.files[0]} holds the {model.encoding} encoding, not {args.encoding}")
    if args.without:
        raise QdlError("a stored model is compiled already; give --without to qdl compile")
    if args.penalties and (args.penalties == "tuned") != model.tuned:
        raise QdlError(
            f"the penalties in {args.files[0]} are not {args.penalties}; "
            "compile its program again to change them"
        )
    return model


def compile_loaded(
    args: argparse.Namespace,
    program: Program | AspProgram,
    *,
    record: bool = False,
    encoding: str | None = None,
) -> Model:
    from qdl.pipeline import compile_program

    with printing.progress_line() as progress:
        return compile_program(
            program,
            encoding or args.encoding,
            limits(args),
            args.without,
            record=record,
            penalties=args.penalties or "proved",
            progress=progress,
        )


def load_model(args: argparse.Namespace, *, record: bool = False) -> Model:
    """Compile the command's program, or read its stored model."""
    return stored_model(args) or compile_loaded(args, load_program(args), record=record)
