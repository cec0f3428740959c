"""One interface for work that can run side by side: pieces, reads, embedding seeds, sweep cells."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing, contextmanager
from numbers import Integral

from qdl.errors import QdlError
from qdl.executors.base import SERIAL, Executor
from qdl.executors.tasks import inside_task

__all__ = ["SERIAL", "Executor", "open_executor"]


@contextmanager
def open_executor(jobs: int | None = None, scheduler: str | None = None) -> Iterator[Executor]:
    """The executor for `--jobs` and `--scheduler`. No process of its own outlives the block."""
    if jobs is not None and (not isinstance(jobs, Integral) or jobs < 1):
        raise QdlError(f"jobs must be a whole number of at least 1, not {jobs!r}")
    if jobs is not None and scheduler is not None:
        raise QdlError("give either jobs or a scheduler: a cluster has its own number of workers")
    executor: Executor
    if inside_task() or jobs == 1:
        executor = SERIAL
    elif scheduler is None:
        from qdl.executors.processes import Processes

        executor = Processes(jobs)
    else:
        from qdl.executors.cluster import Cluster

        executor = Cluster(scheduler)
    with closing(executor):
        yield executor
