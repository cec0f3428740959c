"""`qdl compile`."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from qdl.cli import options, paths, printing
from qdl.errors import QdlError
from qdl.files import is_standard_output, write_file

HELP = "compile a program, and store or show the model"
EXAMPLE = "qdl compile examples/reach.dl --facts examples/edge.csv -o model.json"

_FORMATS = ("ir", "bqm", "qubo", "wcnf", "lp", "mps", "opb", "cqm")
_STAGES = ("binarized", "ground", "cnf", "constraints", "ising", "profile")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_program(parser)
    add = parser.add_argument
    add("-o", "--out", type=Path, metavar="OUT", help="the file to write; - is standard output")
    add("--format", choices=_FORMATS, help="default: by OUT's suffix, or else ir, which is JSON")
    add("--names", action="store_true", help="label the variables of the export by their atoms")
    add("--show", choices=_STAGES, help="print one stage, or the model's profile by source rule")


def run(args: argparse.Namespace) -> int:
    from qdl.formats.exports import export
    from qdl.formats.stages import show_stage

    paths.require_out(args)
    if args.names and not (args.out or args.format):
        raise QdlError("--names labels the variables of an export; add --format or -o OUT")
    to_stdout = is_standard_output(args.out) or (args.out is None and args.format is not None)
    if to_stdout and (args.show or args.json):
        raise QdlError("the model cannot share standard output with --show or --json; add -o OUT")
    suffix = args.out.suffix.lower().lstrip(".") if args.out else ""
    format = args.format or (suffix if suffix in _FORMATS else "ir")
    model = options.load_model(args, record=format == "ir" and bool(to_stdout or args.out))
    shown = show_stage(model, args.show) if args.show else None
    if to_stdout:
        sys.stdout.flush()
        sys.stdout.buffer.write(export(model, format, names=args.names))
    elif args.out:
        write_file(args.out, export(model, format, names=args.names))

    if args.json:
        printing.print_json(printing.model_fields(model) | ({"shown": shown} if args.show else {}))
    elif to_stdout or args.show:
        sys.stdout.write(shown or "")
        sys.stdout.flush()
        printing.note(printing.describe_model(model))
    else:
        print(printing.describe_model(model))
    return 0
