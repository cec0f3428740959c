"""`qdl certify`."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from qdl.choices import MAX_WITNESS_SIZE
from qdl.cli import options, printing
from qdl.errors import QdlError, plural
from qdl.files import require_writable, write_file

if TYPE_CHECKING:
    from qdl.encode.model import Model

HELP = "write a Lean proof that the model's ground states are the program's answer"
EXAMPLE = "qdl certify examples/reach.dl --facts examples/edge.csv -o witness.lean --check"

EXIT_REJECTED = 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_program(parser)
    add = parser.add_argument
    text = "the file to write; - is standard output"
    add("-o", "--out", type=Path, metavar="WITNESS.lean", help=text)
    add("--check", action="store_true", help="have Lean check the witness")
    text = (
        f"atoms, clauses, couplers, rule matches and text together (default {MAX_WITNESS_SIZE:,})"
    )
    add("--max-witness-size", type=options.count, default=MAX_WITNESS_SIZE, metavar="N", help=text)


def run(args: argparse.Namespace) -> int:
    from qdl.formats.witness.check import built_library, refuted_checks
    from qdl.formats.witness.content import witness_of
    from qdl.formats.witness.text import CHECKS, to_lean
    from qdl.formats.witness.toolchain import find_lean

    to_stdout = str(args.out) == "-"
    _require_sensible(args, to_stdout)
    witness = witness_of(_load_model(args), args.max_witness_size)
    text = to_lean(witness)
    lean, library, refuted = None, None, []
    if args.check:
        with _waiting("starting Lean; elan downloads it the first time"):
            lean = find_lean()
        library = built_library(lean, printing.note)
        with _waiting(f"Lean is checking a witness of size {witness.size:,}"):
            refuted = refuted_checks(text, lean, library)
    if to_stdout:
        sys.stdout.write(text)
    elif args.out:
        write_file(args.out, text)

    status = "rejected" if refuted else "certified" if lean else "unchecked"
    reason = "; ".join(CHECKS[name][1] for name in refuted)
    if args.json:
        fields = {
            "status": status,
            "reason": reason,
            "failed_checks": refuted,
            "witness": args.out and str(args.out),
            "witness_size": witness.size,
            "least_model_atoms": len(witness.answer),
            "lean": lean and lean.version,
            "library": library and str(library),
        }
        printing.print_json(fields | printing.model_fields(witness.model))
    else:
        claim = (
            f"the least model has {plural(len(witness.answer), 'atom')}, "
            "and every ground state projects onto it"
        )
        report = printing.note if to_stdout else print
        printing.note(printing.describe_model(witness.model))
        unchecked = "the witness is written; add --check to have Lean check it"
        report(f"{status}: {reason or (claim if lean else unchecked)}")
    return EXIT_REJECTED if refuted else 0


@contextmanager
def _waiting(text: str) -> Iterator[None]:
    with printing.progress_line() as show:
        if show:
            show(text)
        yield


def _require_sensible(args: argparse.Namespace, to_stdout: bool) -> None:
    """Refuse what would fail anyway, before the minutes that a check can take."""
    if witnesses := [path for path in args.files if path.suffix == ".lean"]:
        raise QdlError(
            f"{witnesses[0]} is a witness, and certify reads a program or a stored model; "
            "the top of a witness says how to check it again"
        )
    if not (args.out or args.check):
        raise QdlError("certify needs -o WITNESS.lean, --check or both")
    if to_stdout and args.json:
        raise QdlError("the witness cannot share standard output with --json; give -o a file")
    if args.out and not to_stdout:
        require_writable(args.out)
    options.require_fresh_output(args, args.out)


def _load_model(args: argparse.Namespace) -> Model:
    """As `options.load_model`, but the lower route is refused before clingo grounds anything."""
    from qdl.formats.witness.content import uncertifiable
    from qdl.syntax.program import AspProgram

    if args.encoding == "completion":
        raise uncertifiable("a completion model")
    if model := options.stored_model(args):
        return model
    program = options.load_program(args)
    if isinstance(program, AspProgram):
        raise uncertifiable("a program that goes beyond Datalog", program.beyond_datalog)
    return options.compile_loaded(args, program)
