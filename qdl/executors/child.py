"""Work in a child process that reports as it goes, and can be ended at any moment.

Nothing that a library prints there reaches the user. A child that finishes is kept for more work.
"""

from __future__ import annotations

import atexit
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, Any, Generic, NoReturn, TypeVar, cast

from qdl.errors import QdlError
from qdl.executors.clock import POLL_SECONDS, Clock, charge

T = TypeVar("T")

_BOOT = "import sys; sys.path[:] = sys.argv[1:]; from qdl.executors.child import serve; serve()"
_REPORT, _DONE, _FAILED = range(3)

# Keyed by our own process id, since a fork must not talk to its parent's children.
_idle: dict[int, list[subprocess.Popen[bytes]]] = {}


class Child(Generic[T]):
    """Starts `work(report, *arguments)`, all of which must pickle. `close` ends it."""

    def __init__(self, name: str, work: Callable[..., None], *arguments: object) -> None:
        self.done = False
        self._name = name
        self._messages: SimpleQueue[tuple[int, Any]] = SimpleQueue()
        job = pickle.dumps((work, arguments), pickle.HIGHEST_PROTOCOL)
        self._process: subprocess.Popen[bytes] | None = _take_process(name)
        self._talker = threading.Thread(target=self._talk, args=(self._process, job), daemon=True)
        self._talker.start()

    def reports(self, clock: Clock | None = None) -> Iterator[T]:
        """What it has reported by now; with a clock, until the work is done or the clock stops."""
        while not self.done:
            seconds = min(clock.left, POLL_SECONDS) if clock else 0
            try:
                kind, value = self._messages.get(timeout=seconds)
            except Empty:
                if seconds:
                    continue
                return
            if kind == _FAILED:
                raise value
            if kind == _DONE:
                self.done = True
                charge(value)
            else:
                yield value

    def close(self) -> None:
        process, self._process = self._process, None
        if process is not None and self.done:
            _idle.setdefault(os.getpid(), []).append(process)
        elif process is not None:
            process.kill()
            self._talker.join()
            _end(process)

    def _talk(self, process: subprocess.Popen[bytes], job: bytes) -> None:
        inward, outward = cast("IO[bytes]", process.stdin), cast("IO[bytes]", process.stdout)
        try:
            inward.write(job)
            inward.flush()
            while (message := pickle.load(outward))[0] == _REPORT:
                self._messages.put(message)
        except (EOFError, OSError, pickle.UnpicklingError):
            status = process.wait()
            cause = ", perhaps for want of memory" if status == -9 else ""
            message = _FAILED, QdlError(f"the process of {self._name} ended with {status}{cause}")
        self._messages.put(message)


def _take_process(name: str) -> subprocess.Popen[bytes]:
    with suppress(KeyError, IndexError):
        while (process := _idle[os.getpid()].pop()).poll() is not None:
            _end(process)
        return process
    search_path = [*filter(None, map(str, sys.path)), str(Path(__file__).parents[2])]
    try:
        return subprocess.Popen(
            [sys.executable, "-c", _BOOT, *search_path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # Ctrl-C is for the parent to hear
        )
    except OSError as error:
        raise QdlError(f"cannot start a process for {name}: {error.strerror}") from None


def _end(process: subprocess.Popen[bytes]) -> None:
    process.kill()
    with suppress(OSError), process:
        pass


@atexit.register
def end_idle() -> None:
    """End the children that wait for work."""
    for process in _idle.pop(os.getpid(), ()):
        _end(process)


def serve() -> NoReturn:
    """The child's life. It ends when its parent does, however that ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    pipe, parent = os.fdopen(os.dup(1), "wb"), os.getppid()
    os.dup2(2, 1)

    def send(kind: int, value: object) -> None:
        pipe.write(pickle.dumps((kind, value), pickle.HIGHEST_PROTOCOL))
        pipe.flush()

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            work, arguments = pickle.load(sys.stdin.buffer)
            start = time.process_time()
            try:
                work(lambda value: send(_REPORT, value), *arguments)
            except Exception as error:
                send(_FAILED, error)
            else:
                send(_DONE, time.process_time() - start)
    os._exit(0)
