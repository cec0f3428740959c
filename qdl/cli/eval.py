"""`qdl eval`."""

from __future__ import annotations

import argparse

from qdl.cli import options, printing

HELP = "print the classical answer, to compare with"
EXAMPLE = "qdl eval examples/reach.dl --facts examples/edge.csv"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_program(parser)
    options.add_time_limit(parser, "clingo's solver")


def run(args: argparse.Namespace) -> int:
    from qdl.solve.classical import evaluate_program

    result = evaluate_program(options.load_program(args), options.limits(args), args.time_limit)
    if args.json:
        printing.print_json(printing.answer_fields(result))
    else:
        printing.print_answer(result)
        printing.note(printing.describe_result(result, "computed classically"))
    return printing.EXIT_CODES[result.status]
