"""`--output`, and the printing of an answer, for `solve`, `check`, `eval` and `decode`."""

from __future__ import annotations

import argparse
import sys
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qdl.cli import devices, options, printing
from qdl.errors import QdlError, plural

if TYPE_CHECKING:
    from qdl.encode.model import Model
    from qdl.formats.delivery import Delivery
    from qdl.search.result import Result
    from qdl.syntax.program import AspProgram, Program


def add_output(parser: argparse.ArgumentParser) -> None:
    text = (
        "a folder or an .xlsx, for a file or a sheet of each shown relation; - is standard output"
    )
    parser.add_argument("--output", "-D", type=Path, metavar="PATH", help=text)
    parser.set_defaults(delivers=True)


def plan(args: argparse.Namespace, source: Program | AspProgram | Model) -> Delivery:
    """Refuse a bad output before the work is done."""
    from qdl.encode.horn import HornModel
    from qdl.formats.delivery import Delivery
    from qdl.syntax.program import AspProgram, Program

    program = source.program if isinstance(source, HornModel) else source
    if isinstance(program, Program | AspProgram):
        return Delivery(program, args.output)
    return Delivery(None, args.output, program.ground.shown_predicates if args.output else ())


def load_for_delivery(args: argparse.Namespace) -> tuple[Model, Delivery]:
    """The command's model. A bad output is refused before the program is compiled."""
    if model := options.stored_model(args):
        return model, plan(args, model)
    program = options.load_program(args)
    delivery = plan(args, program)
    return options.compile_loaded(args, program), delivery


def search_report(model: Model, result: Result, *, stats: bool) -> dict[str, Any]:
    """The JSON keys that `solve` and `check` add to those of any answer."""
    return (
        printing.sampling_fields(result)
        | printing.search_fields(result)
        | {key: getattr(result, key) for key in ("pieces", "depth", "changes", "completed_by")}
        | {"rounds": [asdict(entry) for entry in result.rounds]}
        | devices.device_fields(result.device)
        | printing.model_fields(model, stats=stats)
    )


def emit(
    args: argparse.Namespace,
    delivery: Delivery,
    result: Result,
    fields: dict[str, Any],
    *,
    listing: bool = True,
) -> Result:
    """Write and print the answer, or its JSON object with `fields`. Returns what was shown.

    Without `listing`, the atoms are printed only under `--output -`.
    """
    if result.answer is not None:
        try:
            costs = result.rule_costs
        except KeyboardInterrupt:  # only the costs by rule are given up
            emit(args, delivery, result.updated(rule_costs=()), fields, listing=listing)
            raise
        try:
            receipt = delivery.deliver(result.answer, costs)
        except QdlError:
            if delivery.folder is not None:  # the search is not lost with the files
                emit(args, replace(delivery, folder=None), result, fields)
            raise
        result = result.updated(answer=receipt.answer)
        fields = (fields | {"sizes": receipt.sizes}) if receipt.sizes else fields
        if not args.json:
            if listing or args.output:
                sys.stdout.write(_several(delivery, result) if result.answers else receipt.text)
            sys.stdout.flush()
            printing.note_costs(result)
            if receipt.files:
                written = receipt.sheets or receipt.files
                noun = "sheet" if receipt.sheets else "file"
                printing.note(f"wrote {plural(len(written), noun)} to {args.output}")
    if args.json:
        printing.print_json(printing.answer_fields(result) | fields)
    return result


def _several(delivery: Delivery, result: Result) -> str:
    """Each answer under a comment. Files hold only the best."""
    printer = delivery if str(delivery.folder) == "-" else replace(delivery, folder=None)
    parts = []
    for number, found in enumerate(result.answers or (), 1):
        cost = f", {printing.describe_cost(found.cost, result.maximised)}" if found.cost else ""
        parts.append(f"% answer {number}{cost}\n{printer.deliver(found.answer).text}")
    return "".join(parts)
