"""When work must stop: at a deadline, or at Ctrl-C."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import dataclass, field
from typing import TypeVar

T = TypeVar("T")

POLL_SECONDS = 0.05
_GRACE_SECONDS = 0.2
_lent = threading.local()


class Stopped(Exception):
    """The clock stopped some work before it had anything to return."""


@dataclass(eq=False)
class Clock:
    """Times are those of `time.time`, so that a clock can travel to a worker."""

    deadline: float = math.inf
    started: float = field(default_factory=time.time)
    interrupted: bool = False
    """Set by whoever catches Ctrl-C in order to hand back what there is."""

    @classmethod
    def of(cls, seconds: float | None) -> Clock:
        """A clock that starts now."""
        return cls(math.inf if seconds is None else time.time() + seconds)

    @property
    def limited(self) -> bool:
        return self.deadline < math.inf

    @property
    def elapsed(self) -> float:
        return time.time() - self.started

    @property
    def left(self) -> float:
        """Seconds: infinite without a deadline, and never negative."""
        return 0.0 if self.interrupted else max(self.deadline - time.time(), 0.0)

    @property
    def stopped(self) -> bool:
        return not self.left


def in_thread(work: Callable[[], T], clock: Clock) -> T:
    """Wait for a call that hears no Ctrl-C, such as one into C++, for as long as the clock runs.

    The call then has a moment to notice and return. After that it is left to end unheeded.
    """
    outcome: Future[tuple[T, float]] = Future()

    def serve() -> None:
        try:
            outcome.set_result((work(), time.thread_time()))
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=serve, daemon=True).start()
    try:
        while not (outcome.done() or clock.stopped):
            wait([outcome], min(clock.left, POLL_SECONDS))
    except KeyboardInterrupt:
        clock.interrupted = True
    if not wait([outcome], _GRACE_SECONDS).done:
        raise Stopped
    value, seconds = outcome.result()
    charge(seconds)
    return value


def charge(seconds: float) -> None:
    """Count processor time that another thread or process spent for this thread."""
    _lent.seconds = getattr(_lent, "seconds", 0.0) + seconds


def processor_time() -> float:
    """This thread's processor time, with all that it was charged."""
    return time.thread_time() + getattr(_lent, "seconds", 0.0)
