"""`qdl eval`."""

from __future__ import annotations

import argparse

from qdl.cli import options, output, printing

HELP = "print the classical answer, to compare with"
EXAMPLE = "qdl eval examples/reach.dl --facts examples/edge.csv"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_program(parser)
    output.add_output(parser)
    options.add_time_limit(parser, "evaluating Datalog, or clingo's solver")


def run(args: argparse.Namespace) -> int:
    from qdl.search.classical.evaluate import evaluate_program

    program = options.load_program(args)
    delivery = output.plan(args, program)
    result = evaluate_program(program, options.limits(args), args.time_limit)
    result = output.emit(args, delivery, result, {})
    if not args.json:
        printing.note(printing.describe_result(result, "computed classically"))
    return printing.EXIT_CODES[result.status]
