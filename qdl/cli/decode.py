"""`qdl decode`."""

from __future__ import annotations

import argparse
from pathlib import Path

from qdl.cli import options, printing

HELP = "decode and check samples that were drawn elsewhere"
EXAMPLE = "qdl decode model.json samples.csv"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("model", type=Path, metavar="MODEL.json", help="a model that qdl compile stored")
    text = "a dimod SampleSet as JSON, or a CSV of spins or bits; - is standard input"
    add("samples", type=Path, metavar="SAMPLES", help=text)
    options.add_json(parser)


def run(args: argparse.Namespace) -> int:
    from qdl.formats.ir import load
    from qdl.formats.samples import read_samples
    from qdl.solve.decode import decode_reads

    model = load(args.model)
    result = decode_reads(model, *read_samples(args.samples, model.ising.size))
    if args.json:
        fields = printing.answer_fields(result) | printing.sampling_fields(result)
        printing.print_json(fields | printing.model_fields(model))
    else:
        printing.print_answer(result)
        printing.note(printing.describe_sampling(result))
    return printing.EXIT_CODES[result.status]
