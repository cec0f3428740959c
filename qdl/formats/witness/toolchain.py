"""Finding Lean, and building QDL's Lean library once into a cache."""

from __future__ import annotations

import hashlib
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from graphlib import TopologicalSorter
from pathlib import Path

from qdl.errors import QdlError

_PACKAGE = Path(__file__).resolve().parents[2]

PROJECT = _PACKAGE if (_PACKAGE / "lean-toolchain").is_file() else _PACKAGE.parent
"""The folder with `lean/` and `lean-toolchain`: the package in a wheel, or else the checkout."""

_IMPORT = re.compile(r"^import (QDL\S*)", re.MULTILINE)
_QUOTED_LINES = 20


@dataclass(frozen=True)
class Lean:
    """A command that runs Lean, and what it says to `--version`."""

    command: tuple[str, ...]
    version: str = ""

    def run(
        self, arguments: Sequence[str | Path], library: Path | None = None
    ) -> subprocess.CompletedProcess[str]:
        """Run beside `lean-toolchain`, from which elan's `lean` picks its release."""
        search = {"LEAN_PATH": str(library)} if library else {}
        try:
            return subprocess.run(
                [*self.command, *arguments],
                cwd=PROJECT,
                env=os.environ | search,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                encoding="utf-8",
                errors="replace",
            )
        except OSError as error:
            raise QdlError(f"cannot run {self.command[0]}: {error.strerror}") from None


def pinned_release() -> str:
    try:
        return (PROJECT / "lean-toolchain").read_text().strip()
    except OSError:
        raise QdlError("this installation of QDL lacks its Lean sources; reinstall it") from None


def find_lean() -> Lean:
    """The `lean` on PATH. Elan downloads the pinned release the first time that it is asked."""
    release = pinned_release()
    if not (program := shutil.which("lean")):
        raise QdlError(
            "checking a witness needs Lean, and there is no lean on PATH. Install elan "
            f"(https://lean-lang.org/install/), which then fetches {release} by itself, or leave "
            "out --check to write the witness unchecked"
        )
    command = (str(Path(program).absolute()),)
    reply = Lean(command).run(["--version"])
    version = re.search(r"^Lean \(version .*", reply.stdout, re.MULTILINE)
    if reply.returncode or not version:
        raise failure(
            f"{program} does not run as Lean; try elan toolchain install {release}", reply
        )
    return Lean(command, version[0])


def failure(message: str, reply: subprocess.CompletedProcess[str]) -> QdlError:
    """An error that quotes the start of what Lean printed."""
    return QdlError("\n  ".join([message, *reply.stdout.splitlines()[:_QUOTED_LINES]]))


def _file(folder: Path, module: str, suffix: str) -> Path:
    return folder.joinpath(*module.split(".")).with_suffix(suffix)


def sources(root: str) -> dict[str, str]:
    """The text of a module of the library, and of all that it imports."""
    texts: dict[str, str] = {}
    agenda = [root]
    while agenda:
        if (module := agenda.pop()) not in texts:
            texts[module] = _file(PROJECT / "lean", module, ".lean").read_text(encoding="utf-8")
            agenda += _IMPORT.findall(texts[module])
    return texts


def build(lean: Lean, texts: dict[str, str], library: Path) -> None:
    """Check some modules, and add them to `library`, which holds any others that they import."""

    def compile_module(module: str) -> None:
        source = _file(library, module, ".lean")
        source.parent.mkdir(parents=True, exist_ok=True)
        source.write_text(texts[module], encoding="utf-8")
        reply = lean.run(["-R", library, "-o", source.with_suffix(".olean"), source], library)
        if reply.returncode:
            message = f"{lean.version} cannot build {module}, which is written for"
            raise failure(f"{message} {pinned_release()}", reply)

    modules = TopologicalSorter({module: _IMPORT.findall(text) for module, text in texts.items()})
    modules.prepare()
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        while ready := modules.get_ready():
            list(pool.map(compile_module, [module for module in ready if module in texts]))
            modules.done(*ready)


def cached_library(lean: Lean, root: str, notify: Callable[[str], None]) -> Path:
    """The built library for these sources and this Lean.

    It is built aside and renamed into place, so that runs at the same time, and runs that are
    interrupted, never see or leave a part of it.
    """
    texts = sources(root)
    key = hashlib.sha256(repr((lean.version, sorted(texts.items()))).encode()).hexdigest()
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache").absolute() / "qdl"
    library = cache / f"lean-{key[:16]}"

    def complete() -> bool:
        return all(_file(library, module, ".olean").is_file() for module in texts)

    try:
        if not complete():
            cache.mkdir(parents=True, exist_ok=True)
            notify(f"building the Lean library, once, into {library}")
            with tempfile.TemporaryDirectory(prefix="building-", dir=cache) as scratch:
                build(lean, texts, draft := Path(scratch, "new"))
                if library.exists() and not complete():
                    library.rename(Path(scratch, "damaged"))
                draft.rename(library)
    except OSError as error:
        if not os.access(library, os.X_OK) or not complete():  # or another run was first
            raise QdlError(
                f"cannot build the Lean library in {cache}: {error.strerror}; "
                "set XDG_CACHE_HOME to a folder that you can write to"
            ) from None
    return library
