"""`qdl check`."""

from __future__ import annotations

import argparse
from pathlib import Path

from qdl.cli import options, output, printing, tables

HELP = "check a plan that was edited, and give its cost or the rules that it breaks"
EXAMPLE = "qdl check examples/ward/roster.lp --facts examples/ward/ward.xlsx --answer plan.xlsx"

_COMPLETIONS = {
    "search": "the atoms not shown took a search, and are the cheapest possible",
    "unfinished search": "the search for the atoms not shown ran out of time",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_program(parser)
    text = "the tables that --output wrote, as a folder or a workbook; or a report of --json"
    parser.add_argument("--answer", type=Path, required=True, metavar="PLAN", help=text)
    output.add_output(parser)
    options.add_time_limit(parser, "completing the atoms that are not shown")
    options.add_stats(parser)


def run(args: argparse.Namespace) -> int:
    from qdl.search.check import check

    model, delivery = output.load_for_delivery(args)
    result = check(model, tables.plan_file(args, args.answer, delivery), time_limit=args.time_limit)
    stats = args.json and args.stats
    result = result if stats else result.updated(energy=None)
    fields = output.search_report(model, result, stats=stats)
    result = output.emit(args, delivery, result, fields, listing=False)
    if not args.json:
        remarks = [_COMPLETIONS[result.completed_by]] if result.completed_by in _COMPLETIONS else []
        printing.note(printing.describe_result(result, *remarks, doubt=False))
    return printing.EXIT_CODES[result.status]
