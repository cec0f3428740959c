"""The files that one command reads and writes, so that none is both, whichever is met first."""

from __future__ import annotations

import errno
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from qdl.errors import QdlError

_Identity = tuple[int, int]
"""A device and an inode, which all the names of a file share."""


@dataclass
class _Uses:
    inputs: set[_Identity] = field(default_factory=set)
    outputs: dict[_Identity, Path] = field(default_factory=dict)
    streams: dict[Path, bytes] = field(default_factory=dict)
    """What pipes held, since they can be read only once."""


_uses: ContextVar[_Uses] = ContextVar("uses")


@contextmanager
def guarding() -> Iterator[None]:
    """Meanwhile, refuse to write a file that is read, and to read one that will be written."""
    token = _uses.set(_Uses())
    try:
        yield
    finally:
        _uses.reset(token)


def read_input(path: Path) -> bytes:
    """The content of any file that the user gave, or that such a file names; `-` is standard input.

    Raises `OSError`.
    """
    protect(path)
    if str(path) != "-" and path.is_file():
        return path.read_bytes()
    streams = _uses.get(_Uses()).streams
    if path not in streams:
        if str(path) == "-" and sys.stdin is None:
            raise OSError(errno.EBADF, "standard input is closed")
        streams[path] = sys.stdin.buffer.read() if str(path) == "-" else path.read_bytes()
    return streams[path]


def protect(*paths: Path) -> None:
    """Record inputs."""
    uses = _uses.get(_Uses())
    for identity in filter(None, map(_identity, paths)):
        uses.inputs.add(identity)
        if identity in uses.outputs:
            raise _clash(uses.outputs[identity])


def claim(path: Path) -> None:
    """Record an output."""
    uses = _uses.get(_Uses())
    if identity := _identity(path.absolute()):
        uses.outputs[identity] = path
        if identity in uses.inputs:
            raise _clash(path)


def _identity(path: Path) -> _Identity | None:
    """Only a regular file has content to lose."""
    with suppress(OSError, ValueError, AttributeError):
        status = os.fstat(sys.stdin.fileno()) if str(path) == "-" else path.stat()
        if stat.S_ISREG(status.st_mode):
            return status.st_dev, status.st_ino
    return None


def _clash(output: Path) -> QdlError:
    return QdlError(f"{output} is an input of this command; choose another output")
