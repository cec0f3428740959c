"""The `qdl` command: dispatch, and how errors, warnings and interruptions end."""

from __future__ import annotations

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module

from qdl.cli.printing import note
from qdl.cli.signals import ending_as_interrupt
from qdl.errors import QdlError, QdlWarning, listening
from qdl.files import guarding
from qdl.version import __version__

COMMANDS = (
    "solve",
    "check",
    "eval",
    "compile",
    "decode",
    "explain",
    "certify",
    "embed",
    "precision",
    "landscape",
    "sweep",
    "generate",
)

EXIT_ERROR = 2
EXIT_SIGNALLED = 128
EXIT_INTERRUPTED = 130
EXIT_CLOSED_PIPE = 141


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="qdl",
        description="Compile logic programs to Ising models, sample them, and check the answer.",
        epilog="example:\n  qdl solve examples/reach.dl --facts examples/edge.csv",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"qdl {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in COMMANDS:
        module = import_module(f"qdl.cli.{name}")
        command = commands.add_parser(
            name,
            help=module.HELP,
            description=f"{module.HELP[0].upper()}{module.HELP[1:]}.",
            epilog=f"example:\n  {module.EXAMPLE}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    if sys.stderr is None:  # `print` would fall back on standard output
        sys.stderr = io.StringIO()
    if sys.stdout is None:
        _report(QdlError("standard output is closed"))
        return EXIT_ERROR
    args = build_parser().parse_args(argv)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    with ending_as_interrupt() as heard:
        status = _run(args)
    return EXIT_SIGNALLED + heard[0] if heard else status


def _run(args: argparse.Namespace) -> int:
    try:
        with warnings.catch_warnings(), listening(), guarding():
            warnings.simplefilter("ignore")
            warnings.simplefilter("always", QdlWarning)
            warnings.showwarning = lambda message, *_, **__: _report(message)
            status: int = args.run(args)
        sys.stdout.flush()
    except QdlError as error:
        _report(error)
        return EXIT_ERROR
    except MemoryError:
        _report(QdlError("out of memory; try a smaller program, or fewer reads"))
        return EXIT_ERROR
    except KeyboardInterrupt:
        note("qdl: interrupted")
        return EXIT_INTERRUPTED
    except OSError as error:
        # Python flushes standard output once more on its way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return EXIT_CLOSED_PIPE
        _report(QdlError(": ".join(filter(None, [error.filename, error.strerror or str(error)]))))
        return EXIT_ERROR
    return status


def _report(problem: Exception | str) -> None:
    severity = "warning" if isinstance(problem, Warning) else "error"
    prefix = "" if getattr(problem, "position", None) else f"qdl: {severity}: "
    note(f"{prefix}{problem}")
