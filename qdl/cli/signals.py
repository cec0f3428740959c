"""SIGTERM and SIGHUP end a command as Ctrl-C does: it prints what it has, and cleans up."""

from __future__ import annotations

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

_GRACE_SECONDS = 2.0


@contextmanager
def ending_as_interrupt() -> Iterator[list[int]]:
    """The signals heard meanwhile. The first raises `KeyboardInterrupt`."""
    heard: list[int] = []
    first = 0.0

    def hear(number: int, _: object) -> None:
        nonlocal first
        heard.append(number)
        if len(heard) == 1:
            first = time.monotonic()
            raise KeyboardInterrupt
        # `timeout` signals both the process and its group, which must not cut the cleaning short.
        if time.monotonic() > first + _GRACE_SECONDS:
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)

    with ExitStack() as restore:
        is_main = threading.current_thread() is threading.main_thread()
        for name in ("SIGTERM", "SIGHUP") if is_main else ():
            number = getattr(signal, name, None)
            if number and signal.getsignal(number) == signal.SIG_DFL:  # `nohup` ignores one
                restore.callback(signal.signal, number, signal.signal(number, hear))
        yield heard
