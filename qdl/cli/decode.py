"""`qdl decode`."""

from __future__ import annotations

import argparse
from pathlib import Path

from qdl.cli import options, output, printing

HELP = "decode and check samples or a solution from another solver"
EXAMPLE = "qdl decode model.json samples.csv"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("model", type=Path, metavar="MODEL.json", help="a model that qdl compile stored")
    text = (
        "a dimod SampleSet as JSON, a CSV of spins or bits, or the solution file of HiGHS or SCIP; "
        "- is standard input"
    )
    add("samples", type=Path, metavar="SAMPLES", help=text)
    output.add_output(parser)
    options.add_json(parser)


def run(args: argparse.Namespace) -> int:
    from qdl.formats.ir import load
    from qdl.formats.samples import read_samples
    from qdl.search.decode import decode_samples

    model = load(args.model)
    delivery = output.plan(args, model)
    result = decode_samples(model, read_samples(args.samples, model))
    fields = printing.sampling_fields(result) | printing.model_fields(model)
    result = output.emit(args, delivery, result, fields)
    if not args.json:
        printing.note(printing.describe_sampling(result))
    return printing.EXIT_CODES[result.status]
