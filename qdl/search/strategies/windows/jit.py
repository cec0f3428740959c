"""Compiling the loops that build windows, and keeping the machine code."""

from __future__ import annotations

import hashlib
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeVar, cast

from qdl.cache import cached_jit, writable_cache
from qdl.executors.clock import Clock
from qdl.search.settings import Progress

Function = TypeVar("Function", bound=Callable[..., Any])

_SOURCES = "definitions", "loops", "moves", "submodel"


def compiled(function: Function) -> Function:
    """It is cached, if there is a place."""
    return cast(Function, cached_jit(function, _folder()))


def worth_compiling_apart() -> bool:
    """Whether the code is yet to be compiled, and another process could leave it for this one."""
    return (folder := _folder()) is not None and not (folder / "ready").exists()


def mark_ready() -> None:
    if folder := _folder():
        with suppress(OSError):
            (folder / "ready").touch()


@contextmanager
def off_the_clock(clock: Clock, progress: Progress | None) -> Iterator[None]:
    """Time that goes to compiling does not count against a limit."""
    from numba.core import event

    starts: list[float] = []

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: Any) -> None:
            starts.append(time.time())
            if progress:
                progress("compiling the code for windows, on first use only")

        def on_end(self, _: Any) -> None:
            if starts and (seconds := time.time() - starts.pop()) and not starts:
                clock.started, clock.deadline = clock.started + seconds, clock.deadline + seconds

    with event.install_listener("numba:compile", Listener()):
        yield


@cache
def _folder() -> Path | None:
    """Numba notices a change in a function's own file alone, so the name covers them all."""
    files = [Path(__file__).with_name(f"{name}.py") for name in _SOURCES]
    key = sys.version, version("numba"), [(str(file), file.stat().st_mtime) for file in files]
    return writable_cache(f"windows-{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}")
