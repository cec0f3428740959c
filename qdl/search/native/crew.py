"""Who performs a generation's reads: threads of this process, or the workers of a cluster."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import suppress
from functools import partial
from queue import Empty, SimpleQueue

from qdl.arrays import Bools
from qdl.executors import Executor
from qdl.executors.clock import POLL_SECONDS, Clock
from qdl.search.native.read import Plan, Read, Report, perform


def on_threads(
    plans: list[Plan], threads: int, clock: Clock, report: Report, enough: Callable[[], bool]
) -> Iterator[tuple[int, Read]]:
    """Each plan's index and read. The kernels hold no lock, so threads use as many cores.

    `report` and `enough` are called on this thread. Ctrl-C stops the clock, and so the reads.
    """
    own = Clock(clock.deadline, clock.started)
    news: SimpleQueue[tuple[Bools, int]] = SimpleQueue()

    def serve(plan: Plan) -> Read | None:
        return None if own.stopped else perform(plan, own, lambda *found: news.put(found))

    with ThreadPoolExecutor(threads) as pool:
        try:
            running = {pool.submit(serve, plan): index for index, plan in enumerate(plans)}
            while running:
                try:
                    done = wait(running, POLL_SECONDS, FIRST_COMPLETED).done
                    with suppress(Empty):
                        while True:
                            report(*news.get_nowait())
                    own.interrupted |= enough()
                except KeyboardInterrupt:
                    own.interrupted = clock.interrupted = True
                    continue
                for future in done:
                    index, read = running.pop(future), future.result()
                    if read is not None:
                        yield index, read
        finally:
            own.interrupted = True


def on_cluster(plans: list[Plan], executor: Executor, clock: Clock) -> Iterator[tuple[int, Read]]:
    """A read ends a moment early, so that it is back in time. A lost one is performed again."""
    return executor.completed(partial(_perform_by, clock.deadline - 0.3), plans, 0.0, clock)


def _perform_by(deadline: float, plan: Plan) -> Read:
    return perform(plan, Clock(deadline))
