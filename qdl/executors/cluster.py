"""The executor for a Dask cluster. Dask schedules the tasks, and runs a lost worker's again."""

from __future__ import annotations

import logging
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, suppress
from queue import Empty, SimpleQueue
from typing import Any
from urllib.parse import urlsplit

from qdl.errors import QdlError, missing_extra, warn
from qdl.executors.base import Executor, Item, Outcome
from qdl.executors.clock import Clock, Stopped
from qdl.executors.tasks import pack, perform, unpack

CONNECT_SECONDS = 3.0
WORKERLESS_SECONDS = 60.0
_POLL_SECONDS = 1.0


class Cluster(Executor):
    """Sends every task to the scheduler at an address, which must answer at once."""

    remote = True

    def __init__(self, address: str) -> None:
        self._address = _require_address(address)
        try:
            from distributed import Client
        except ImportError:
            raise missing_extra("dask", "--scheduler") from None
        with ExitStack() as stack:
            # Dask logs a traceback for each failure that the errors below put in a line.
            logger = logging.getLogger("distributed")
            for each in (logger, logger.getChild("client")):
                stack.callback(each.setLevel, each.level)
                each.setLevel(logging.CRITICAL)
            try:
                self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
            except Exception as error:
                silent = isinstance(error, OSError)
                cause = f"no answer in {CONNECT_SECONDS:g} s" if silent else _first_line(error)
                raise QdlError(
                    f"cannot reach a Dask scheduler at {address}: {cause}; "
                    "give the address that `dask scheduler` prints, or use --jobs"
                ) from None
            stack.callback(self._disconnect)
            self._cleanup = stack.pop_all()

    @property
    def workers(self) -> int:
        return max(self._threads(), 1)

    def completed(
        self,
        task: Callable[[Item], Outcome],
        items: Sequence[Item],
        seconds: float,
        clock: Clock | None = None,
    ) -> Iterator[tuple[int, Outcome]]:
        finished: SimpleQueue[Any] = SimpleQueue()
        running = {}
        try:
            for index, item in enumerate(items):
                future = self._submit(pack(task, item), priority=-index)
                running[future] = index
                future.add_done_callback(finished.put)
            while running:
                future = self._next(finished, clock or Clock())
                reply = self._reply(future)
                index = running.pop(future)
                future.release()
                yield index, unpack(reply)
        finally:
            for future in running:
                future.release()

    def close(self) -> None:
        self._cleanup.close()

    def _disconnect(self) -> None:
        with suppress(OSError, CancelledError):
            self._client.close(timeout=CONNECT_SECONDS)

    def _submit(self, packed: bytes, priority: int) -> Any:
        if self._client.status != "running":
            raise self._lost()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(perform, packed, pure=False, priority=priority)

    def _next(self, finished: SimpleQueue[Any], clock: Clock) -> Any:
        """The next future to finish, for as long as there is a worker to finish one."""
        alone_since = None
        while True:
            with suppress(Empty):
                return finished.get(timeout=min(clock.left, _POLL_SECONDS))
            if clock.stopped:
                raise Stopped
            if self._threads():
                alone_since = None
            elif alone_since is None:
                alone_since = time.monotonic()
                warn(f"waiting for a worker to join the Dask scheduler at {self._address}")
            elif time.monotonic() - alone_since > WORKERLESS_SECONDS:
                raise QdlError(
                    f"the Dask scheduler at {self._address} has had no worker for "
                    f"{WORKERLESS_SECONDS:g} s; start one with `dask worker {self._address}`"
                )

    def _threads(self) -> int:
        if self._client.status != "running":
            raise self._lost()
        try:
            return int(sum(self._client.nthreads().values()))
        except (OSError, CancelledError):
            raise self._lost() from None

    def _reply(self, future: Any) -> bytes:
        from distributed import KilledWorker

        try:
            reply: bytes = future.result()
        except KilledWorker:
            raise QdlError(
                "one task killed every Dask worker that ran it, perhaps for want of memory"
            ) from None
        except (OSError, CancelledError):
            raise self._lost() from None
        except Exception as error:
            raise QdlError(
                f"the Dask cluster at {self._address} cannot run a task: {_first_line(error)}; "
                "its scheduler and workers need the same versions of QDL and Python as this machine"
            ) from None
        return reply

    def _lost(self) -> QdlError:
        return QdlError(f"lost the connection to the Dask scheduler at {self._address}")


def _require_address(address: object) -> str:
    """Dask reads a missing host or port as a default, and an empty address as a new cluster."""
    if isinstance(address, str) and address.isprintable() and " " not in address:
        with suppress(ValueError):
            parts = urlsplit(address if "://" in address else f"tcp://{address}")
            if parts.scheme in ("tcp", "tls") and parts.hostname and parts.port and not parts.path:
                return address
    raise QdlError(
        f"{address!r} is not the address of a Dask scheduler; "
        "write HOST:PORT, tcp://HOST:PORT or tls://HOST:PORT"
    )


def _first_line(error: Exception) -> str:
    return str(error).partition("\n")[0].rstrip(".") or type(error).__name__
