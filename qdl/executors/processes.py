"""The executor for this machine's cores."""

from __future__ import annotations

import math
import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from itertools import islice
from signal import SIGINT
from typing import TYPE_CHECKING, Any

from qdl.errors import QdlError
from qdl.executors.base import Executor, Item, Outcome
from qdl.executors.clock import Clock, Stopped
from qdl.executors.tasks import pack, perform, unpack

if TYPE_CHECKING:
    from concurrent.futures import Future

_WORTH_STARTING = 3.0  # seconds of work; a worker takes about one to import NumPy and Ocean
_WORTH_SENDING = 0.05
_LONGEST_WAIT = 3600.0
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Processes(Executor):
    """Up to `jobs` workers; without `jobs`, one a core, once there is enough work to repay them."""

    def __init__(self, jobs: int | None) -> None:
        self._jobs = jobs
        self._pool: Any = None
        self._size = 0
        self._forgone = 0.0  # seconds spent here on work that workers could have shared

    @property
    def workers(self) -> int:
        return self._workers_for(math.inf)

    def completed(
        self,
        task: Callable[[Item], Outcome],
        items: Sequence[Item],
        seconds: float,
        clock: Clock | None = None,
    ) -> Iterator[tuple[int, Outcome]]:
        spent = 0.0
        for index, item in enumerate(items):
            left = len(items) - index
            # The caller's estimate is rough, so the tasks that have run here may correct it.
            expected = left * max(seconds / len(items), spent / max(index, 1))
            if left > 1 and (size := min(left, self._workers_for(expected))) > 1:
                yield from self._share(
                    task, islice(enumerate(items), index, None), size, clock or Clock()
                )
                return
            start = time.perf_counter()
            outcome = task(item)
            took = time.perf_counter() - start
            spent += took
            self._forgone += took if left > 1 else 0
            yield index, outcome

    def close(self) -> None:
        pool, self._pool, self._size = self._pool, None, 0
        if pool is not None:
            with _deaf_to_interrupts():
                pool.shutdown(kill_workers=True)

    def _workers_for(self, seconds: float) -> int:
        if self._jobs is None and (
            seconds < _WORTH_SENDING
            or (self._pool is None and seconds + self._forgone < _WORTH_STARTING)
        ):
            return 1
        from multiprocessing import current_process

        from loky import cpu_count

        # A worker of someone else's pool may have no children.
        return 1 if current_process().daemon else int(self._jobs or cpu_count())

    def _share(
        self,
        task: Callable[[Item], Outcome],
        waiting: Iterator[tuple[int, Item]],
        size: int,
        clock: Clock,
    ) -> Iterator[tuple[int, Outcome]]:
        from concurrent.futures import FIRST_COMPLETED, wait

        from loky import BrokenProcessPool

        if self._size < size:
            self._start(size)
        pool = self._pool
        running: dict[Future[bytes], int] = {}
        try:
            while True:
                for index, item in islice(waiting, 2 * size - len(running)):
                    packed = pack(task, item)
                    with _deaf_to_interrupts():
                        running[pool.submit(perform, packed)] = index
                if not running:
                    return
                done = wait(running, min(clock.left, _LONGEST_WAIT), FIRST_COMPLETED).done
                if not done and clock.stopped:
                    raise Stopped
                for future in done:
                    yield running.pop(future), unpack(future.result())
        except BrokenProcessPool:
            self.close()
            raise QdlError(
                "a worker process was killed, perhaps for want of memory; try fewer --jobs"
            ) from None
        finally:
            if running and pool is self._pool:
                self.close()  # the only way to stop a sampler that is at work

    def _start(self, size: int) -> None:
        from loky import ProcessPoolExecutor

        self.close()
        if os.name == "posix":
            from multiprocessing import resource_tracker

            resource_tracker.ensure_running()  # on its start, it would unblock Ctrl-C
        self._pool = ProcessPoolExecutor(
            size, initializer=_serve, initargs=(os.getpid(),), env=_ONE_THREAD
        )
        self._size = size


@contextmanager
def _deaf_to_interrupts() -> Iterator[None]:
    """Put off Ctrl-C. A worker that starts meanwhile inherits that, and never hears it."""
    heard: list[int] = []
    with ExitStack() as restore:
        # The mask is what a child inherits. Other threads may still take the signal for us.
        if threading.current_thread() is threading.main_thread() and signal.getsignal(SIGINT):
            handler = signal.signal(SIGINT, lambda number, _: heard.append(number))
            restore.callback(signal.signal, SIGINT, handler)
        if os.name == "posix":
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, {SIGINT})
            restore.callback(signal.pthread_sigmask, signal.SIG_SETMASK, mask)
        yield
    if heard:
        signal.raise_signal(SIGINT)


def _serve(parent: int) -> None:
    """Leave Ctrl-C and the terminal to the parent, and end when it does, however it ends."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(SIGINT, signal.SIG_IGN)
    warnings.simplefilter("ignore")
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
