"""How a task travels to a worker, and how its outcome, error and warnings travel back."""

from __future__ import annotations

import pickle
import threading
import traceback
import warnings
from collections.abc import Callable
from functools import cache
from typing import Any

from qdl.errors import QdlError, QdlWarning

# A Dask worker runs a task on each of its threads, so `catch_warnings` would mix them up.
_thread = threading.local()


def inside_task() -> bool:
    """Whether this thread runs a task for another process."""
    return hasattr(_thread, "warnings")


def pack(task: Callable[[Any], Any], item: object) -> bytes:
    """Bytes, because Dask would search an item's tuples and strings for tasks of its own."""
    import cloudpickle

    packed: bytes = cloudpickle.dumps((task, item))
    return packed


def perform(packed: bytes) -> bytes:
    """Run a packed task. What it raises is part of the reply, and no failure of the worker."""
    import cloudpickle

    task, item = pickle.loads(packed)
    _divert_warnings()
    outcome, error = None, None
    _thread.warnings = issued = []  # type: ignore[var-annotated]
    try:
        outcome = task(item)
    except Exception as raised:
        error = raised
        if not isinstance(error, QdlError):
            error.add_note(f"On a worker:\n{traceback.format_exc()}")
    finally:
        del _thread.warnings
    reply: bytes = cloudpickle.dumps((outcome, error, issued))
    return reply


def unpack(reply: bytes) -> Any:
    """Warn, raise or return as the task would have in this process."""
    outcome, error, issued = pickle.loads(reply)
    for warning in issued:
        warnings.warn(warning, stacklevel=2)
    if error is not None:
        raise error
    return outcome


@cache
def _divert_warnings() -> None:
    show = warnings.showwarning

    def divert(message: Warning | str, *details: Any, **named: Any) -> None:
        if inside_task() and isinstance(message, QdlWarning):
            _thread.warnings.append(message)
        else:
            show(message, *details, **named)

    warnings.simplefilter("always", QdlWarning)
    warnings.showwarning = divert
