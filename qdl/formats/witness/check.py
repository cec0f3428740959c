"""Having Lean check a witness, and reading what it says."""

from __future__ import annotations

import json
import re
import tempfile
from collections.abc import Callable
from pathlib import Path

from qdl.formats.witness.text import LIBRARY
from qdl.formats.witness.toolchain import Lean, build, failure

AXIOMS = frozenset({"propext", "Classical.choice", "Quot.sound"})
ALL_CHECKS = "accepted"
"""The name of a witness's theorem that stands for all its checks, which then share their work."""

_STACK_KB = 1024 * 1024  # reserved, and touched only as far as a long text or rule needs it
_AXIOM_LIST = re.compile(r"'certified' depends on axioms: \[(.*)\]", re.DOTALL)
_THEOREM = re.compile(r"^theorem (\w+)", re.MULTILINE)


def built_library(lean: Lean, notify: Callable[[str], None], module: str = LIBRARY) -> Path:
    """The folder of the compiled modules that a witness imports."""
    return build(lean, module, notify) / "lib" / "lean"


def refuted_checks(text: str, lean: Lean, library: Path) -> list[str]:
    """The checks of a witness that Lean finds false. If there are none, it proved the theorem.

    Any other outcome, such as a crash, says nothing about the witness and is an error.
    """
    with tempfile.TemporaryDirectory(prefix="qdl-") as scratch:
        path = Path(scratch, "Witness.lean").absolute()
        path.write_text(text, encoding="utf-8")
        reply = lean.run("lean", "--json", f"--tstack={_STACK_KB}", path, LEAN_PATH=str(library))

    said: dict[str, list[str]] = {"error": [], "information": [], "other": []}
    failed = []
    for line in reply.stdout.split("\n"):
        try:
            message = json.loads(line)
            said.setdefault(message["severity"], []).append(message["data"])
            if message["severity"] == "error" and message["data"].endswith("is false"):
                above = "\n".join(text.split("\n")[: message["pos"]["line"]])
                failed += _THEOREM.findall(above)[-1:]
        except (ValueError, KeyError, TypeError):
            said["other"].append(line)
    if failed:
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
