"""`qdl certify`."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from qdl.choices import AUTO_KERNEL_SIZE, MAX_WITNESS_SIZE
from qdl.cli import options, paths, printing
from qdl.errors import LimitError, QdlError
from qdl.files import is_standard_output, write_file

if TYPE_CHECKING:
    from qdl.certify.certificate import Certificate
    from qdl.encode.model import Model

HELP = "have Lean prove that every ground state of the model is an optimal answer"
EXAMPLE = "qdl certify examples/reach.dl --facts examples/edge.csv -o witness.lean --check"

EXIT_REJECTED = 1

_NOT_CHECKED = {
    "source": "that the stored rules are your program's, since no source was given; "
    "name the program, and give this file to --model",
    "model": "the model; give it to --model",
    "ground": "that a ground state is an answer, which tuned penalties do not promise",
    "faithful": "that an optimal answer is free of penalties, since tuning narrowed some rows",
    "optimal": "that the answer is optimal, as the report says",
    "report": "the report's keys other than answer, answers, cost and maximised",
}
"""What a certificate may leave open that a reader could take it to cover."""


@dataclass
class _Report:
    """The command's own JSON keys."""

    status: str = "unchecked"
    reason: str = ""
    proves: list[str] = field(default_factory=list)
    not_checked: list[str] = field(default_factory=list)
    failed_checks: list[str] = field(default_factory=list)
    checker: str | None = None
    witness: str | None = None
    witness_size: int | None = None
    least_model_atoms: int | None = None
    lean: str | None = None
    library: str | None = None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_program(parser)
    add = parser.add_argument
    add("--check", action="store_true", help="have Lean check; the next three imply it")
    text = "certify this file from qdl compile: ir, bqm, qubo or wcnf"
    add("--model", type=Path, metavar="EXPORT", help=text)
    text = "certify the answer and the cost in this output of qdl solve --json"
    add("--answer", type=Path, metavar="REPORT.json", help=text)
    text = "auto, the default, takes Lean's kernel for a small model or with -o"
    add("--checker", choices=("auto", "kernel", "compiled"), help=text)
    text = "the most seconds for spelling out the proof of a model with choices (default: no limit)"
    add("--time-limit", type=options.seconds, metavar="S", help=text)
    text = "write the witness, a Lean file; - is standard output"
    add("-o", "--out", type=Path, metavar="WITNESS.lean", help=text)
    text = f"the largest witness to write or to give the kernel (default {MAX_WITNESS_SIZE:,})"
    add("--max-witness-size", type=options.count, default=MAX_WITNESS_SIZE, metavar="N", help=text)


def run(args: argparse.Namespace) -> int:
    from qdl.certify.certificate import Rejection
    from qdl.certify.exports import read_export
    from qdl.certify.reports import read_answers
    from qdl.certify.select import certificate_of

    args.check = bool(args.check or args.model or args.answer or args.checker)
    to_stdout = is_standard_output(args.out)
    _require_sensible(args, to_stdout)
    answers = read_answers(args.answer) if args.answer else []
    export = read_export(args.model) if args.model else None
    models = _models(args, export.encoding if export else None)
    model = next(models)
    try:
        model = export.match(model, models) if export else model
        with _waiting("gathering hints for Lean"):
            only = bool(answers and not export)
            certificate = certificate_of(
                model, answers, answers_only=only, time_limit=args.time_limit
            )
        report = _certify(certificate, args)
        if report.status == certificate.status:
            report.proves = certificate.proves
            open_points = {
                "source": any(map(paths.is_stored_model, args.files)),
                "model": report.proves == ["answer"],
                "ground": certificate.status != "certified",
                "faithful": certificate.status == "sound",
                "optimal": any(answer.optimal for answer in answers) and model.ground.has_objective,
                "report": bool(answers),
            }
            report.not_checked = [name for name, left in open_points.items() if left]
    except Rejection as rejection:
        report = _Report("rejected", str(rejection), failed_checks=[rejection.check])

    if args.json:
        printing.print_json(asdict(report) | printing.model_fields(model))
    else:
        printing.note(printing.describe_model(model))
        if report.status == "rejected":
            line = f"{report.reason} (failed: {', '.join(report.failed_checks)})"
        elif report.proves:
            by = "Lean's kernel" if report.checker == "kernel" else "the compiled checker"
            line = f"{certificate.claim} (by {by})"
        else:
            line = "the witness is written; add --check to have Lean check it"
        (printing.note if to_stdout else print)(f"{report.status}: {line}")
        for name in report.not_checked:
            printing.note(f"not checked: {_NOT_CHECKED[name]}")
    return EXIT_REJECTED if report.failed_checks else 0


def _certify(certificate: Certificate, args: argparse.Namespace) -> _Report:
    """Check the certificate and write its witness, as far as each was asked for."""
    from qdl.formats.witness.check import ALL_CHECKS, built_library, refuted_checks
    from qdl.formats.witness.compiled import Checker
    from qdl.formats.witness.toolchain import find_lean

    with _waiting("gathering hints for Lean"):
        size = _witness_size(certificate, args)
        text = "" if size is None else certificate.to_lean()
    report = _Report(witness_size=size, least_model_atoms=certificate.least_model_atoms)
    if args.check:
        with _waiting("starting Lean; elan downloads it the first time"):
            lean = find_lean()
        if size is None or args.checker == "compiled":
            checker = Checker.built(lean, printing.note)
            report.checker, library = "compiled", checker.library
            with _waiting("finding proofs, and running the compiled checker"):
                failed = certificate.refuted_by(checker)
        else:
            report.checker = "kernel"
            library = built_library(lean, printing.note, certificate.library)
            with _waiting(f"Lean's kernel is checking a witness of size {size:,}"):
                failed = refuted_checks(text, lean, library)
            if failed == [ALL_CHECKS]:  # the kernel does not say which one is false
                failed = certificate.refuted_by(Checker.built(lean, printing.note)) or failed
        report.status, report.failed_checks = "rejected" if failed else certificate.status, failed
        report.reason = certificate.reason(failed) if failed else ""
        report.lean, report.library = lean.version, str(library)
    if is_standard_output(args.out):
        sys.stdout.write(text)
    elif args.out:
        write_file(args.out, text)
    report.witness = args.out and str(args.out)
    return report


def _witness_size(certificate: Certificate, args: argparse.Namespace) -> int | None:
    """`None` if the compiled checker will do, and no witness is wanted."""
    if args.out or args.checker == "kernel":
        return certificate.size(args.max_witness_size)
    if args.checker == "compiled":
        return None
    try:
        return certificate.size(min(args.max_witness_size, AUTO_KERNEL_SIZE))
    except LimitError:
        return None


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
    paths.require_out(args)


def _models(args: argparse.Namespace, exported: str | None) -> Iterator[Model]:
    """The command's model, then those that an export may be if no encoding was named."""
    from qdl.syntax.program import AspProgram

    if model := options.stored_model(args, searchable=False):
        yield model
        return
    program, encodings = options.load_program(args), [args.encoding]
    if args.encoding == "auto" and not isinstance(program, AspProgram):
        encodings = [exported] if exported else ["compact", "reference", "completion"]
    for encoding in encodings:
        yield options.compile_loaded(args, program, record=True, encoding=encoding)
