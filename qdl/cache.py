"""Where QDL keeps what it builds once: machine code, and Lean."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any


def cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache").absolute() / "qdl"


def writable_cache(name: str) -> Path | None:
    """A folder in the user's cache, or else a temporary one; `None` if neither takes a file."""
    roots: tuple[Callable[[], Path], ...] = cache_folder, _private_folder
    for root in roots:
        with suppress(OSError, RuntimeError):  # the latter for a user without a home
            folder = root() / name
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


def cached_jit(function: Callable[..., Any], folder: Path | None, **options: object) -> Any:
    """Numba's `njit`, with the machine code kept in a folder, if there is one."""
    import numba

    usual = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or usual)
    try:
        return numba.njit(cache=folder is not None, **options)(function)
    finally:
        numba.config.CACHE_DIR = usual


def _private_folder() -> Path:
    """What is cached gets run, so nobody else may be able to write there."""
    if not hasattr(os, "getuid"):
        return Path(tempfile.gettempdir(), "qdl")
    folder = Path(tempfile.gettempdir(), f"qdl-{os.getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if status.st_uid != os.getuid() or status.st_mode & 0o022:
        raise PermissionError(folder)
    return folder
