"""Where QDL keeps what it builds once: machine code, and Lean."""

from __future__ import annotations

import hashlib
import os
import tempfile
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from qdl.errors import warn

KERNELS = "kernels"
_DIGEST = 32  # bytes of SHA-256, before the content
_full: set[Path] = set()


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


def read_cached(name: str) -> bytes | None:
    """What `write_cached` stored, unless it is gone or damaged."""
    for root in cache_folder, _private_folder:
        with suppress(OSError, RuntimeError):
            stored = (root() / name).read_bytes()
            if hashlib.sha256(stored[_DIGEST:]).digest() == stored[:_DIGEST]:
                return stored[_DIGEST:]
    return None


def write_cached(name: str, content: bytes) -> None:
    """Store a file whole or not at all. If there is no room, warn once."""
    if (folder := writable_cache(str(Path(name).parent))) is None:
        return
    path = folder / Path(name).name
    partial = path.with_suffix(f".{uuid.uuid4().hex}.tmp")
    try:
        partial.write_bytes(hashlib.sha256(content).digest() + content)
        partial.replace(path)
    except OSError as error:
        with suppress(OSError):
            partial.unlink()
        if folder not in _full:
            _full.add(folder)
            warn(f"cannot write to {folder} ({error.strerror}), so the next run compiles again")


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
