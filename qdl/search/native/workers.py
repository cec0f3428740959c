"""Who performs a generation's reads: threads of this process, or the workers of a cluster."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import suppress
from functools import partial
from queue import Empty, SimpleQueue

from qdl.arrays import Bools
from qdl.executors.clock import POLL_SECONDS, Clock
from qdl.search.native.read import Plan, Read, Report, perform
from qdl.search.run import Run


def performed(
    plans: list[Plan], run: Run, report: Report = lambda *_: None
) -> Iterator[tuple[int, Read]]:
    """Each plan's index and read, as they end. On a cluster, a lost read is performed again."""
    if not run.executor.remote:
        return on_threads(plans, run, report)
    # A read ends a moment early, so that it is back in time.
    task = partial(_perform_by, run.clock.deadline - 0.3)
    return run.executor.completed(task, plans, 0.0, run.clock)


def on_threads(plans: list[Plan], run: Run, report: Report) -> Iterator[tuple[int, Read]]:
    """The kernels hold no lock, so threads use as many cores.

    `report` is called on this thread. Ctrl-C stops the clock, and so the reads.
    """
    clock = run.clock
    own = Clock(clock.deadline, clock.started)
    news: SimpleQueue[tuple[Bools, int]] = SimpleQueue()

    def serve(plan: Plan) -> Read | None:
        return None if own.stopped else perform(plan, own, lambda *found: news.put(found))

    with ThreadPoolExecutor(run.executor.workers) as pool:
        try:
            running = {pool.submit(serve, plan): index for index, plan in enumerate(plans)}
            while running:
                try:
                    done = wait(running, POLL_SECONDS, FIRST_COMPLETED).done
                    with suppress(Empty):
                        while True:
                            report(*news.get_nowait())
                    run.count_reads(0)
                    own.interrupted |= run.should_stop
                except KeyboardInterrupt:
                    own.interrupted = clock.interrupted = True
                    continue
                for future in done:
                    index, read = running.pop(future), future.result()
                    if read is not None:
                        yield index, read
        finally:
            own.interrupted = True


def _perform_by(deadline: float, plan: Plan) -> Read:
    return perform(plan, Clock(deadline))
