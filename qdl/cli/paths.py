"""What kind of file a path on the command line holds, and whether `-o` may replace it."""

from __future__ import annotations

import argparse
import os
import re
from contextlib import suppress
from pathlib import Path

from qdl.errors import QdlError
from qdl.files import is_standard_output, protect, read_input, require_writable

_PROGRAM_SUFFIXES = (".lp", ".dl", ".asp", ".datalog", ".pl", ".aspif", ".clingo")
_JSON = re.compile(rb'(\xef\xbb\xbf)?\s*\{\s*"\w+"\s*:')
# How each file that -o writes begins. Comments aside, no program does.
_OURS = re.compile(
    rb'\s*(\{\s*"format"|DIMOD|# vartype=|c variable i |\\|\* |(?i:m(in|ax)imize)\s*\n|import QDL)'
)


def holds_json(path: Path) -> bool:
    """Whether it begins as a JSON object does, and as no program can."""
    with suppress(OSError, ValueError):  # the reader has the words for these
        return _JSON.match(read_input(path)) is not None
    return False


def is_stored_model(path: Path) -> bool:
    return path.suffix.lower() == ".json" or holds_json(path)


def require_out(args: argparse.Namespace) -> None:
    """Refuse a bad `-o` before the work is done."""
    if args.out and not is_standard_output(args.out):
        protect(*args.files)
        require_writable(args.out)
        _require_no_program(args.out)


def _require_no_program(path: Path) -> None:
    """`.lp` is the suffix of clingo's programs and of LP files."""
    if not path.is_file() or not os.access(path, os.R_OK):
        return
    with path.open("rb") as file:
        start = file.read(1 << 16)
    suffixes = {path.suffix.lower(), path.resolve().suffix.lower()}
    like_one = suffixes.intersection(_PROGRAM_SUFFIXES) or b":-" in start
    if start.strip() and like_one and not _OURS.match(start):
        raise QdlError(
            f"{path} looks like a program, and no export replaces one; choose another output"
        )
