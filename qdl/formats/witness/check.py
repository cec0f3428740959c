"""Having Lean check a witness, and reading what it says."""

from __future__ import annotations

import json
import re
import tempfile
from collections.abc import Callable
from pathlib import Path

from qdl.formats.witness.text import CHECKS, LIBRARY
from qdl.formats.witness.toolchain import Lean, build, failure

AXIOMS = frozenset({"propext", "Classical.choice", "Quot.sound"})

_STACK_KB = 1024 * 1024  # reserved, and touched only as far as a long text or rule needs it
_AXIOM_LIST = re.compile(r"'certified' depends on axioms: \[(.*)\]", re.DOTALL)
_REFUTED = re.compile(r"\bhints\.(\w+) .*\bis false", re.DOTALL)


def built_library(lean: Lean, notify: Callable[[str], None]) -> Path:
    """The folder of the compiled modules that a witness imports."""
    return build(lean, LIBRARY, notify) / "lib" / "lean"


def refuted_checks(text: str, lean: Lean, library: Path) -> list[str]:
    """The checks of a witness that Lean finds false. If there are none, it proved the theorem.

    Any other outcome, such as a crash, says nothing about the witness and is an error.
    """
    with tempfile.TemporaryDirectory(prefix="qdl-") as scratch:
        path = Path(scratch, "Witness.lean").absolute()
        path.write_text(text, encoding="utf-8")
        reply = lean.run("lean", "--json", f"--tstack={_STACK_KB}", path, LEAN_PATH=str(library))

    said: dict[str, list[str]] = {"error": [], "information": [], "other": []}
    for line in reply.stdout.split("\n"):
        try:
            message = json.loads(line)
            said.setdefault(message["severity"], []).append(message["data"])
        except (ValueError, KeyError, TypeError):
            said["other"].append(line)
    refuted = {found[1] for error in said["error"] if (found := _REFUTED.search(error))}
    if failed := [name for name in CHECKS if name in refuted]:
        return failed

    reply.stdout = "\n".join([*said["error"], *said["other"]]).strip()
    if reply.returncode < 0:
        raise failure(
            f"Lean was ended by signal {-reply.returncode}, perhaps for lack of memory", reply
        )
    if reply.returncode or said["error"]:
        raise failure(
            f"Lean could not check the witness; if {library} is damaged, delete it", reply
        )
    lists = [found[1] for note in said["information"] if (found := _AXIOM_LIST.match(note))]
    if len(lists) != 1 or not AXIOMS.issuperset(map(str.strip, lists[0].split(","))):
        reply.stdout = "\n".join(said["information"])
        raise failure("Lean did not prove the theorem from the three standard axioms alone", reply)
    return []
