"""Calls into clingo, made in a child process that can be stopped and whose crash is survived.

clingo's grounder cannot be interrupted, never frees a symbol, and recurses on the C stack. The
child watches its own clock and memory. After a small job it is kept for the next one.
"""

from __future__ import annotations

import atexit
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, TYPE_CHECKING, Any, NoReturn, TypeVar, cast

from qdl.errors import LimitError, Position, QdlError
from qdl.limits import Limits

if TYPE_CHECKING:
    from subprocess import Popen

T = TypeVar("T")

_BOOT = "import sys; sys.path[:] = sys.argv[1:]; from qdl.isolation import serve; serve()"
_STACK_BYTES = 255 << 20  # the most that Windows grants
_POLL_SECONDS = 0.02
_REUSE_MEGABYTES = 150

# Keyed by our own process id, since a fork must not talk to its parent's children.
_idle: dict[int, list[Popen[bytes]]] = {}
_outcomes: SimpleQueue[tuple[Any, BaseException | None]] = SimpleQueue()
_suspects: list[tuple[str, Position | None]] = []


class Exhausted(LimitError):
    """A job ran into a limit, with no knowledge of which rule is to blame."""


def isolated(limits: Limits, function: Callable[..., T], *arguments: object) -> T:
    """`function(*arguments)`, evaluated in a child process. All of them must pickle."""
    child = _take_child()
    reusable = False
    try:
        _send(cast("IO[bytes]", child.stdin), (limits, function, arguments))
        result, error, reusable = pickle.load(cast("IO[bytes]", child.stdout))
    except (EOFError, OSError, pickle.UnpicklingError):
        raise _crash(child.wait()) from None
    finally:
        if reusable:
            _idle.setdefault(os.getpid(), []).append(child)
        else:
            _stop(child)
    if error is not None:
        raise error
    return cast(T, result)


def abort(error: QdlError) -> None:
    """End the current job with an error, from any thread of the child."""
    _outcomes.put((None, error))


def suspect(remark: str, position: Position | None) -> None:
    """Name the rule to blame, should the current job run into a limit. The last one counts."""
    _suspects.append((remark, position))


def _take_child() -> Popen[bytes]:
    from subprocess import DEVNULL, PIPE, Popen

    with suppress(KeyError, IndexError):
        while (child := _idle[os.getpid()].pop()).poll() is not None:
            _stop(child)
        return child
    search_path = [str(Path(__file__).parents[1]), *filter(None, map(str, sys.path))]
    try:
        command = [sys.executable, "-c", _BOOT, *search_path[1:], search_path[0]]
        return Popen(command, stdin=PIPE, stdout=PIPE, stderr=DEVNULL)
    except OSError as error:
        raise QdlError(f"cannot start a process for clingo: {error.strerror}") from None


def _stop(child: Popen[bytes]) -> None:
    child.kill()
    with suppress(OSError), child:
        pass


@atexit.register
def stop_idle() -> None:
    """End the children that wait for a job."""
    for child in _idle.pop(os.getpid(), ()):
        _stop(child)


def _crash(status: int) -> BaseException:
    if status in (-signal.SIGINT, 0xC000013A):
        return KeyboardInterrupt()
    if status in (-signal.SIGFPE, 0xC0000094, 0xC0000095):
        return LimitError("-2147483648 is divided by -1, which overflows clingo's 32-bit integers")
    if status in (-signal.SIGSEGV, -10, 0xC00000FD):
        return LimitError("clingo ran out of stack: a term or a rule is nested too deeply")
    if status == -9:
        return LimitError("the system ended clingo, most likely for lack of memory")
    return QdlError(f"clingo's process ended unexpectedly, with status {status}")


def _send(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
    pipe.flush()


def serve() -> NoReturn:
    """The child's life: answer jobs until the parent hangs up, or until one leaves a mess."""
    # Signals to the group are the parent's to hear, which may yet have a job for a kept child.
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    sys.setrecursionlimit(100_000)
    threading.stack_size(_STACK_BYTES)
    parent = os.getppid()
    reusable = True
    with suppress(EOFError, OSError):
        while reusable:
            limits, function, arguments = pickle.load(sys.stdin.buffer)
            job = threading.Thread(target=_attempt, args=(function, arguments), daemon=True)
            job.start()
            result, error = _watch(limits, parent)
            if isinstance(error, Exhausted) and _suspects:
                remark, position = _suspects[-1]
                error = LimitError(f"{error.message}; {remark}", position)
            job.join(_POLL_SECONDS)
            _suspects.clear()
            alone = threading.active_count() == 1 and _outcomes.empty()
            reusable = alone and _resident_megabytes() < _REUSE_MEGABYTES
            _send(sys.stdout.buffer, (result, error, reusable))
    os._exit(0)


def _attempt(function: Callable[..., object], arguments: tuple[object, ...]) -> None:
    try:
        _outcomes.put((function(*arguments), None))
    except MemoryError:
        abort(Exhausted("grounding ran out of memory before it reached --max-ground-memory"))
    except RecursionError:
        abort(LimitError("a term or a rule is nested too deeply"))
    except Exception as error:
        _outcomes.put((None, error))


def _watch(limits: Limits, parent: int) -> tuple[Any, BaseException | None]:
    deadline = time.monotonic() + limits.max_ground_seconds
    while os.getppid() == parent:
        with suppress(Empty):
            return _outcomes.get(timeout=_POLL_SECONDS)
        if time.monotonic() > deadline:
            excess = f"{limits.max_ground_seconds:g} seconds (--max-ground-seconds)"
        elif _resident_megabytes() > limits.max_ground_memory:
            excess = f"{limits.max_ground_memory:,} MB (--max-ground-memory)"
        else:
            continue
        return None, Exhausted(f"grounding exceeds the limit of {excess}")
    raise EOFError


def _resident_megabytes() -> float:
    if sys.platform == "win32":
        import ctypes

        # PROCESS_MEMORY_COUNTERS: two 32-bit fields, then eight sizes, the working set second.
        skipped = 8 // ctypes.sizeof(ctypes.c_size_t)
        counters = (ctypes.c_size_t * (skipped + 8))()
        this_process = ctypes.c_void_p(-1)
        query = ctypes.windll.kernel32.K32GetProcessMemoryInfo
        query(this_process, counters, ctypes.sizeof(counters))
        return float(counters[skipped + 1]) / 1e6
    import resource

    # Linux's getrusage would count the memory that the parent had when it forked.
    with suppress(OSError):
        return int(Path("/proc/self/statm").read_bytes().split()[1]) * resource.getpagesize() / 1e6
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e3)
