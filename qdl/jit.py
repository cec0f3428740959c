"""Numba's settings, and the cache of the machine code that it makes."""

from __future__ import annotations

import hashlib
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, compiler, compiler_lock, serialize

from qdl.cache import KERNELS, read_cached, write_cached


def cached(function: Callable[..., Any]) -> Any:
    """A function of plain arrays, compiled for the one signature that it is always called with."""
    with configured():
        dispatcher = numba.njit(nogil=True, error_model="numpy")(function)
    dispatcher.compile = configured()(dispatcher.compile)
    dispatcher._cache = Cache(dispatcher)
    return dispatcher


@contextmanager
def configured() -> Iterator[None]:
    """Kernels cannot run uncompiled, despite `NUMBA_DISABLE_JIT`. More optimising buys nothing."""
    config = numba.config
    with compiler_lock.global_compiler_lock:
        usual = config.DISABLE_JIT, config.LOOP_VECTORIZE, config.OPT
        config.DISABLE_JIT, config.LOOP_VECTORIZE, config.OPT = 0, 0, type(config.OPT)(2)
        try:
            yield
        finally:
            config.DISABLE_JIT, config.LOOP_VECTORIZE, config.OPT = usual


class Cache(caching.NullCache):  # type: ignore[misc]
    """Numba's own cache overlooks changes in other files, and raises if it is damaged or full."""

    def __init__(self, dispatcher: Any) -> None:
        self._function, self._context = dispatcher.py_func, dispatcher.targetctx

    def file_name(self) -> str:
        module, machine = self._function.__module__, self._context.codegen().magic_tuple()
        key = repr((sys.version, numba.__version__, machine, _sources(module))).encode()
        return f"{KERNELS}/{self._function.__name__}-{hashlib.sha256(key).hexdigest()[:24]}.nbc"

    def load_overload(self, signature: Any, context: Any) -> Any:
        if (stored := read_cached(self.file_name())) is None:
            return None
        context.refresh()
        return compiler.CompileResult._rebuild(context, *pickle.loads(stored))

    def save_overload(self, signature: Any, result: Any) -> None:
        write_cached(self.file_name(), serialize.dumps(result._reduce()))


@cache
def _sources(name: str) -> str:
    """A digest of a module, and of all whose kernels, records or decorators it imports."""
    module = sys.modules[name]
    homes = {str(getattr(value, "__module__", "")) for value in vars(module).values()}
    imported = sorted(home for home in homes - {name} if home.startswith("qdl.search."))
    text = Path(module.__file__ or "").read_bytes() + " ".join(map(_sources, imported)).encode()
    return hashlib.sha256(text).hexdigest()
