"""How kernels are compiled: a set of columns is one pointer, and the machine code is cached.

Numba passes an array as seven words and counts its references, which would cost more than a flip
does. So columns have types of their own here, which are bare pointers.
"""

from __future__ import annotations

import operator
import time
from collections.abc import Callable
from itertools import count
from typing import Any, TypeVar, cast

import numba
from numba import extending, types
from numba.core import event
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_global

from qdl.cache import read_cached
from qdl.jit import Cache, configured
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
    with configured():
        dispatcher = numba.njit(**_OPTIONS, **options)(function)
    template, compile_for = dispatcher.get_call_template, dispatcher.compile
    dispatcher.get_call_template = lambda *_: template(signature, {})
    dispatcher.compile = configured()(lambda _: compile_for(signature))
    dispatcher._cache = Cache(dispatcher)
    _SIGNATURES[dispatcher] = signature
    return cast(Function, dispatcher)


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
