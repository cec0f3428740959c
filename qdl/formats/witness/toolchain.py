"""Finding Lean, and having Lake build QDL's Lean sources once."""

from __future__ import annotations

import hashlib
import os
import re
import shutil
import subprocess
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock

from qdl.cache import cache_folder, writable_cache
from qdl.errors import QdlError

_PACKAGE = Path(__file__).resolve().parents[2]

PROJECT = _PACKAGE if (_PACKAGE / "lean-toolchain").is_file() else _PACKAGE.parent
"""The Lake project: the package in a wheel, or else the checkout."""

_SETTINGS = ("lakefile.toml", "lake-manifest.json", "lean-toolchain")
_QUOTED_LINES = 20

Reply = subprocess.CompletedProcess[str]


def run(command: Sequence[str | Path], folder: Path | None = None, **variables: str) -> Reply:
    """Run a program to its end, and keep all that it prints."""
    try:
        return subprocess.run(
            command,
            cwd=folder,
            env=os.environ | variables,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        )
    except OSError as error:
        raise QdlError(f"cannot run {command[0]}: {error.strerror}") from None


def failure(message: str, reply: Reply) -> QdlError:
    """An error that quotes the start of what a program printed."""
    return QdlError("\n  ".join([message, *reply.stdout.splitlines()[:_QUOTED_LINES]]))


@dataclass(frozen=True)
class Lean:
    """The folder with one release's programs, and what its `lean` says to `--version`."""

    programs: Path
    version: str

    def run(
        self, tool: str | Path, *arguments: str | Path, folder: Path | None = None, **variables: str
    ) -> Reply:
        """Its folder leads PATH, because conda-forge's Lean needs the C compiler beside it."""
        path = os.pathsep.join([str(self.programs), *os.get_exec_path()])
        return run([self.programs / tool, *arguments], folder, PATH=path, **variables)


def pinned_version() -> str:
    try:
        return (PROJECT / "lean-toolchain").read_text().strip().rpartition(":v")[2]
    except OSError:
        raise QdlError("this installation of QDL lacks its Lean sources; reinstall it") from None


def conda_prefix() -> Path:
    """Where conda-forge's Lean is found without being on PATH."""
    return cache_folder() / f"lean4-{pinned_version()}"


def how_to_get_lean() -> str:
    version = pinned_version()
    return (
        f"Install elan (https://lean-lang.org/install/), which fetches Lean {version} by itself, "
        "or take it from conda-forge, with micromamba, mamba or conda:\n"
        f"  micromamba create -p {conda_prefix()} -c conda-forge lean4={version}"
    )


def find_lean() -> Lean:
    """The release behind `lake`. Elan downloads the pinned one the first time that it is asked."""
    lean = shutil.which("lean")
    beside_lean = [Path(lean).resolve().parent] if lean else []
    elan = Path(os.environ.get("ELAN_HOME") or Path.home() / ".elan")
    folders = [*os.get_exec_path(), *beside_lean, conda_prefix() / "bin", elan / "bin"]
    if not (lake := shutil.which("lake", path=os.pathsep.join(map(str, folders)))):
        raise QdlError(f"--check needs Lean, and there is no lake on PATH. {how_to_get_lean()}")
    reply = run([Path(lake).absolute(), "env"], PROJECT)  # elan reads `lean-toolchain` there
    if root := re.search(r"^LEAN_SYSROOT=(.+)", reply.stdout, re.MULTILINE):
        programs = Path(root[1], "bin")
        reply = run([programs / "lean", "--version"])
        if version := re.search(r"^Lean \(version .*", reply.stdout, re.MULTILINE):
            return Lean(programs, version[0])
    raise failure(f"{lake} does not run as Lean's build tool. {how_to_get_lean()}", reply)


def build(lean: Lean, target: str, notify: Callable[[str], None]) -> Path:
    """Bring a Lake target up to date, and return Lake's build folder.

    A checkout builds in place, and so shares its work with `lake build`. An installed package
    builds a copy in the cache. Lake finishes whatever an interrupted run left, and a lock makes
    runs at the same time wait for the first.
    """
    in_place = PROJECT != _PACKAGE and os.access(PROJECT, os.W_OK)
    sources = {} if in_place else _sources()
    key = hashlib.sha256(repr((lean.version, sources)).encode()).hexdigest()
    folder = PROJECT if in_place else cache_folder() / f"lean-{key[:16]}"
    if not os.path.isdir(folder):  # noqa: PTH112, as `Path.is_dir` raises in a forbidden folder
        folder = writable_cache(folder.name) or folder

    def is_built() -> bool:
        return not lean.run("lake", "build", "--no-build", target, folder=folder).returncode

    try:
        (folder / ".lake").mkdir(parents=True, exist_ok=True)
        if not os.access(folder, os.W_OK) and is_built():  # as in a container's image
            return folder / ".lake" / "build"
        with FileLock(folder / ".lake" / "qdl.lock"):
            _copy(sources, folder)
            if not is_built():
                notify(
                    f"building {target} with Lean in {folder}; that takes minutes, but only once"
                )
                reply = lean.run("lake", "build", "--quiet", target, folder=folder)
                if reply.returncode:
                    written = f"which is written for Lean {pinned_version()}"
                    raise failure(f"{lean.version} cannot build {target}, {written}", reply)
    except OSError as error:
        advice = "" if in_place else "; set XDG_CACHE_HOME to a folder that you can write to"
        raise QdlError(f"cannot build {target} in {folder}: {error.strerror}{advice}") from None
    return folder / ".lake" / "build"


def _sources() -> dict[str, bytes]:
    files = [*(PROJECT / name for name in _SETTINGS), *sorted((PROJECT / "lean").rglob("*.lean"))]
    return {file.relative_to(PROJECT).as_posix(): file.read_bytes() for file in files}


def _copy(sources: dict[str, bytes], folder: Path) -> None:
    for name, content in sources.items():
        file = folder / name
        if not file.is_file() or file.read_bytes() != content:
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(content)
