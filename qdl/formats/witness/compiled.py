"""The compiled checker: a Lean program that reads a stored model and hints, both as JSON."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qdl.formats.witness.toolchain import Lean, build, failure

TARGET = "qdl-check"


@dataclass(frozen=True)
class Checker:
    program: Path
    lean: Lean

    @classmethod
    def built(cls, lean: Lean, notify: Callable[[str], None]) -> Checker:
        return cls(build(lean, TARGET, notify) / "bin" / TARGET, lean)

    @property
    def library(self) -> Path:
        """The folder of the modules that it was compiled from."""
        return self.program.parents[1] / "lib" / "lean"

    def ask(self, command: str, *documents: str) -> Any:
        """The reply to a command of `Checker/Main.lean` on the texts of its files."""
        with tempfile.TemporaryDirectory(prefix="qdl-") as scratch:
            paths = [Path(scratch, str(place)) for place in range(len(documents))]
            for path, document in zip(paths, documents, strict=True):
                path.write_text(document, encoding="utf-8")
            reply = self.lean.run(self.program, command, *paths)
        if reply.returncode < 0:
            cause = f"was ended by signal {-reply.returncode}, perhaps for lack of memory"
            raise failure(f"the compiled checker {cause}", reply)
        try:
            if not reply.returncode:
                return json.loads(reply.stdout)
        except ValueError:
            pass
        raise failure("the compiled checker could not check the model", reply)

    def refuted_checks(self, command: str, *documents: str) -> list[str]:
        """The checks that are false. If there are none, the command's theorem applies."""
        return list(self.ask(command, *documents)["failed"])
