"""The options that say how to read fact files."""

from __future__ import annotations

import argparse
import csv
from typing import TYPE_CHECKING, Any

from qdl.errors import QdlError

if TYPE_CHECKING:
    from pathlib import Path

    from qdl.formats.delivery import Delivery
    from qdl.plans.files import PlanFile
    from qdl.tables.read.options import Reading

_SETTINGS = {
    "file_encoding": ("NAME", "the encoding of text that is not Unicode, such as cp1251"),
    "decimal_mark": ("point|comma", "how to read 1,200 or 1.200, where its column does not tell"),
    "date_order": ("dmy|mdy", "how to read 3/1/2026, where its column does not tell"),
}


def add_reading(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "fact files (each option but --header and --round is repeatable)"
    )
    group.add_argument(
        "--header",
        action=argparse.BooleanOptionalAction,
        help="whether fact files start with column names (default: judge each file)",
    )
    for flag, value, text in (
        ("--header-in", "PRED", "this predicate's table starts with column names"),
        ("--no-header-in", "PRED", "this predicate's table starts with a fact"),
        ("--columns", "PRED=NAME,NAME", "take these columns, by heading or number, in this order"),
        ("--matrix", "PRED", "read a labelled matrix as PRED(row, column, cell)"),
        *((_flag(key), f"[PRED=]{value}", text) for key, (value, text) in _SETTINGS.items()),
    ):
        group.add_argument(flag, action="append", default=[], metavar=value, help=text)
    text = "round the decimals of tables to this many places"
    group.add_argument("--round", type=int, metavar="PLACES", help=text)


def reading(args: argparse.Namespace) -> Reading:
    from qdl.tables.read.options import EVERY, Reading

    headers = dict.fromkeys(args.header_in, True) | dict.fromkeys(args.no_header_in, False)
    if both := set(args.header_in) & set(args.no_header_in):
        raise QdlError(f"--header-in and --no-header-in both name {min(both)}")
    columns = _by_predicate(args, "columns")
    if EVERY in columns or not all(columns.values()):
        raise QdlError("--columns takes a predicate and its columns, as in staff=name,wage")
    return Reading(
        header=headers | ({} if args.header is None else {EVERY: args.header}),
        columns={name: next(csv.reader(text.splitlines())) for name, text in columns.items()},
        matrix=args.matrix,
        file_encoding=_by_predicate(args, "file_encoding"),
        decimal_mark=_by_predicate(args, "decimal_mark"),
        date_order=_by_predicate(args, "date_order"),
        round=args.round,
    )


def plan_file(args: argparse.Namespace, path: Path, delivery: Delivery) -> PlanFile:
    """A plan follows the options that speak of every table's spelling, not those of its layout."""
    from qdl.plans.files import PlanFile
    from qdl.tables.read.options import EVERY, Reading

    stated: dict[str, Any] = {key: _by_predicate(args, key).get(EVERY) for key in _SETTINGS}
    return PlanFile(path, Reading(**stated), delivery.directives)


def _flag(key: str) -> str:
    return f"--{key.replace('_', '-')}"


def _by_predicate(args: argparse.Namespace, key: str) -> dict[str, str]:
    from qdl.tables.read.options import EVERY

    settings: dict[str, str] = {}
    for text in getattr(args, key):
        name, value = map(str.strip, text.split("=", 1)) if "=" in text else (EVERY, text)
        if (earlier := settings.setdefault(name, value)) != value:
            whom = "; put a predicate before each, as in PRED=" + value if name == EVERY else ""
            raise QdlError(f"{_flag(key)} is given as both {earlier} and {value}{whom}")
    return settings
