"""How kernels are compiled: a `State` is one pointer, and the machine code is cached.

Numba passes an array as seven words and counts its references, which would cost more than a flip
does. So a state and its columns have types of their own here, which are bare pointers.
"""

from __future__ import annotations

import hashlib
import operator
from collections.abc import Callable
from functools import cache
from itertools import count
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba import extending, types
from numba.core import event
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_global

from qdl.cache import cached_jit, writable_cache
from qdl.search.native.kernel.records import COLUMNS, State

Function = TypeVar("Function", bound=Callable[..., Any])

_KERNELS: set[Any] = set()
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """A function that only other kernels call. It is compiled once, for its annotated types."""
    kinds = {"State": STATE, "int": types.int64, "float": types.float64, "bool": types.boolean}
    taken = tuple(
        kinds[kind] for name, kind in function.__annotations__.items() if name != "return"
    )
    compiled = numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)
    template = compiled.get_call_template
    compiled.get_call_template = lambda *_: template(taken, {})
    _KERNELS.add(compiled)
    return cast(Function, compiled)


def entry(function: Function) -> Function:
    """A function that Python calls. It is cached with all that it calls, if there is a place."""
    return cast(Function, cached_jit(function, _cache_folder(), **_OPTIONS))


def compile_entry(function: Any, progress: Callable[[str], None] | None) -> None:
    """Have an entry's machine code ready, with a line of progress if it is not in the cache."""
    done = count(1)

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: Any) -> None:
            pass

        def on_end(self, ended: Any) -> None:
            if progress and ended.data["dispatcher"] in _KERNELS:
                share = min(next(done) / len(_KERNELS), 1)
                progress(f"compiling the native annealer, on first use only: {share:.0%}")

    with event.install_listener("numba:compile", Listener()):
        function.compile((STATE, types.int64))


@cache
def _cache_folder() -> Path | None:
    """Numba notices a change in an entry's own file alone, so the name covers every kernel's."""
    sources = b"".join(map(Path.read_bytes, sorted(Path(__file__).parent.glob("*.py"))))
    return writable_cache(f"native-{hashlib.sha256(sources).hexdigest()[:16]}")


class _StateType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("State")


class _ColumnType(types.Type):  # type: ignore[misc]
    def __init__(self, item: Any) -> None:
        self.item = item
        super().__init__(f"Column({item})")


STATE = _StateType()
_PLACES = {name: place for place, name in enumerate(COLUMNS)}


def _attribute_type(name: str) -> Any:
    item = numba.from_dtype(COLUMNS[name])
    return item if name == "now" else _ColumnType(item)


class _Attributes(AttributeTemplate):  # type: ignore[misc]
    key = STATE

    def generic_resolve(self, state: Any, name: str) -> Any:
        return _attribute_type(name) if name in COLUMNS else None


def _unbox(kind: Any, state: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(state, "address")
    pointer = c.pyapi.long_as_voidptr(address)
    c.pyapi.decref(address)
    return extending.NativeValue(pointer)


def _attribute(context: Any, builder: Any, kind: Any, state: Any, name: str) -> Any:
    addresses = builder.bitcast(state, state.type.as_pointer())
    column = builder.load(builder.gep(addresses, [context.get_constant(types.intp, _PLACES[name])]))
    column.set_metadata("invariant.load", builder.module.add_metadata([]))
    return builder.bitcast(column, context.get_value_type(_attribute_type(name)))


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


extending.register_model(_StateType)(extending.models.OpaqueModel)
extending.register_model(_ColumnType)(extending.models.OpaqueModel)
extending.typeof_impl.register(State)(lambda *_: STATE)
extending.unbox(_StateType)(_unbox)
extending.infer_getattr(_Attributes)
extending.lower_getattr_generic(_StateType)(_attribute)
infer_global(operator.getitem)(_GetItem)
infer_global(operator.setitem)(_SetItem)
extending.lower_builtin(operator.getitem, _ColumnType, types.intp)(_load)
extending.lower_builtin(operator.setitem, _ColumnType, types.intp, types.Any)(_store)
