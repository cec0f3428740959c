"""Check the Lean library and some witnesses: with lake if there is one, or else with plain lean."""

from __future__ import annotations

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import qdl
from qdl.formats.witness.check import refuted_checks
from qdl.formats.witness.content import witness_of
from qdl.formats.witness.text import LIBRARY, to_lean
from qdl.formats.witness.toolchain import PROJECT, Lean, build, cached_library, find_lean, sources

PROGRAM = """
edge(a,b). edge(b,"C"). edge("C",a). edge(1,1).
reach(X,Y) :- edge(X,Y).
reach(X,Z) :- edge(X,Y), reach(Y,Z).
triangle(X) :- edge(X,Y), edge(Y,Z), reach(Z,X), X < Y.
"""


def build_with_lake(lake: str, lean: Lean) -> Lean:
    """Returns a Lean that finds what was built."""
    if subprocess.run([lake, "build"], cwd=PROJECT).returncode:
        raise qdl.QdlError("lake build failed")
    return Lean((lake, "env", "lean"), lean.version)


def build_with_lean(lean: Lean, library: Path) -> None:
    """Start from the modules that `qdl certify --check` keeps in its cache."""
    shutil.copytree(cached_library(lean, LIBRARY, print), library)
    cached = sources(LIBRARY)
    build(
        lean, {name: text for name, text in sources("QDL").items() if name not in cached}, library
    )


def check(scratch: Path) -> None:
    lean, library = find_lean(), None
    print(lean.version, flush=True)
    if lake := shutil.which("lake"):
        lean = build_with_lake(lake, lean)
    else:
        build_with_lean(lean, library := scratch / "library")
    print(f"the library and its audit pass, with {'lake' if lake else 'plain lean'}", flush=True)
    for encoding in ("reference", "compact"):
        text = to_lean(witness_of(qdl.compile(PROGRAM, encoding=encoding)))
        if refuted := refuted_checks(text, lean, library):
            raise qdl.QdlError(f"the {encoding} witness fails: {', '.join(refuted)}")
        print(f"the {encoding} witness is certified", flush=True)


def main() -> int:
    if not shutil.which("lean"):
        print("the proofs were skipped: there is no lean on PATH", file=sys.stderr)
        return 2
    try:
        with tempfile.TemporaryDirectory(prefix="qdl-") as scratch:
            check(Path(scratch))
    except qdl.QdlError as error:
        print(error, file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
