"""How kernels are compiled: a set of columns is one pointer, and the machine code is cached.

Numba passes an array as seven words and counts its references, which would cost more than a flip
does. So columns have types of their own here, which are bare pointers.
"""

from __future__ import annotations

import hashlib
import operator
import pickle
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from itertools import count
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba import extending, types
from numba.core import caching, compiler, compiler_lock, event, serialize
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_global

from qdl.cache import KERNELS, read_cached, write_cached
from qdl.search.state.records import Columns

Function = TypeVar("Function", bound=Callable[..., Any])

_SIGNATURES: dict[Any, tuple[Any, ...]] = {}
_SCALARS = {"int": types.int64, "float": types.float64, "bool": types.boolean}
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """A function that only other kernels call. It is compiled once, for its annotated types."""
    return _compiled(function, no_cpython_wrapper=True)


def entry(function: Function) -> Function:
    """A kernel that Python may call too."""
    return _compiled(function)


def load_entries(entries: list[Any], what: str, progress: Callable[[str], None] | None) -> float:
    """Have their machine code ready. Returns the seconds that it took, if any was compiled."""
    started, done = time.time(), count(1)

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: Any) -> None:
            pass

        def on_end(self, ended: Any) -> None:
            if ended.data["dispatcher"] in _SIGNATURES:
                share = min(next(done) / len(_SIGNATURES), 1)
                if progress:
                    progress(f"compiling {what}, on first use only: {share:.0%}")

    with event.install_listener("numba:compile", Listener()):
        for function in entries:
            function.compile(_SIGNATURES[function])
    return time.time() - started if next(done) > 1 else 0.0


def are_ready(entries: list[Any]) -> bool:
    """Whether they need no compiling."""
    return all(it.overloads or read_cached(it._cache.file_name()) for it in entries)


def _compiled(function: Function, **options: bool) -> Function:
    signature = tuple(
        _SCALARS.get(kind) or _ColumnsType(function.__globals__[kind])
        for name, kind in function.__annotations__.items()
        if name != "return"
    )
    with _configured():
        dispatcher = numba.njit(**_OPTIONS, **options)(function)
    template, compile_for = dispatcher.get_call_template, dispatcher.compile
    dispatcher.get_call_template = lambda *_: template(signature, {})
    dispatcher.compile = _configured()(lambda _: compile_for(signature))
    dispatcher._cache = _Cache(dispatcher)
    _SIGNATURES[dispatcher] = signature
    return cast(Function, dispatcher)


@contextmanager
def _configured() -> Iterator[None]:
    """Kernels cannot run uncompiled, despite `NUMBA_DISABLE_JIT`. More optimising buys nothing."""
    config = numba.config
    with compiler_lock.global_compiler_lock:
        usual = config.DISABLE_JIT, config.LOOP_VECTORIZE, config.OPT
        config.DISABLE_JIT, config.LOOP_VECTORIZE, config.OPT = 0, 0, type(config.OPT)(2)
        try:
            yield
        finally:
            config.DISABLE_JIT, config.LOOP_VECTORIZE, config.OPT = usual


class _Cache(caching.NullCache):  # type: ignore[misc]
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


class _ColumnsType(types.Type):  # type: ignore[misc]
    def __init__(self, columns: type[Columns]) -> None:
        self.columns = columns
        super().__init__(columns.__name__)

    def attribute(self, name: str) -> Any:
        item = numba.from_dtype(self.columns.dtypes[name])
        return item if name == "now" else _ColumnType(item)


class _ColumnType(types.Type):  # type: ignore[misc]
    def __init__(self, item: Any) -> None:
        self.item = item
        super().__init__(f"Column({item})")


class _Attributes(AttributeTemplate):  # type: ignore[misc]
    key = _ColumnsType

    def generic_resolve(self, kind: _ColumnsType, name: str) -> Any:
        return kind.attribute(name) if name in kind.columns.dtypes else None


def _unbox(kind: Any, columns: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(columns, "address")
    pointer = c.pyapi.long_as_voidptr(address)
    c.pyapi.decref(address)
    return extending.NativeValue(pointer)


def _attribute(context: Any, builder: Any, kind: _ColumnsType, columns: Any, name: str) -> Any:
    place = context.get_constant(types.intp, list(kind.columns.dtypes).index(name))
    column = builder.load(builder.gep(builder.bitcast(columns, columns.type.as_pointer()), [place]))
    column.set_metadata("invariant.load", builder.module.add_metadata([]))
    return builder.bitcast(column, context.get_value_type(kind.attribute(name)))


class _GetItem(AbstractTemplate):  # type: ignore[misc]
    def generic(self, arguments: Any, _: Any) -> Any:
        column = arguments[0]
        return column.item(column, types.intp) if isinstance(column, _ColumnType) else None


class _SetItem(AbstractTemplate):  # type: ignore[misc]
    def generic(self, arguments: Any, _: Any) -> Any:
        column = arguments[0]
        fits = isinstance(column, _ColumnType)
        return types.none(column, types.intp, column.item) if fits else None


def _address(context: Any, builder: Any, item: Any, arguments: Any) -> Any:
    items = builder.bitcast(arguments[0], context.get_data_type(item).as_pointer())
    return builder.gep(items, [arguments[1]])


def _load(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    item = signature.args[0].item
    return context.unpack_value(builder, item, _address(context, builder, item, arguments))


def _store(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    item = signature.args[0].item
    context.pack_value(builder, item, arguments[2], _address(context, builder, item, arguments))
    return context.get_dummy_value()


extending.register_model(_ColumnsType)(extending.models.OpaqueModel)
extending.register_model(_ColumnType)(extending.models.OpaqueModel)
extending.typeof_impl.register(Columns)(lambda columns, _: _ColumnsType(type(columns)))
extending.unbox(_ColumnsType)(_unbox)
extending.infer_getattr(_Attributes)
extending.lower_getattr_generic(_ColumnsType)(_attribute)
infer_global(operator.getitem)(_GetItem)
infer_global(operator.setitem)(_SetItem)
extending.lower_builtin(operator.getitem, _ColumnType, types.intp)(_load)
extending.lower_builtin(operator.setitem, _ColumnType, types.intp, types.Any)(_store)
