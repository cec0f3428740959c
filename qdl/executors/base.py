"""The executor's interface, which on its own runs tasks one after another."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from qdl.executors.clock import Clock

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


class Executor:
    """Runs tasks in this process. A task's outcome depends on its item alone, seed included."""

    remote = False
    """Whether the workers may be on other machines."""

    @property
    def workers(self) -> int:
        """How many tasks can run at once."""
        return 1

    def completed(
        self,
        task: Callable[[Item], Outcome],
        items: Sequence[Item],
        seconds: float,
        clock: Clock | None = None,
    ) -> Iterator[tuple[int, Outcome]]:
        """Each item's index and outcome, as they finish. `seconds` estimates the work in all.

        Once `clock` stops, waiting for a worker raises `Stopped`. A task that runs here is not
        cut short, and must read a clock itself.
        """
        return enumerate(map(task, items))

    def map(
        self, task: Callable[[Item], Outcome], items: Sequence[Item], seconds: float
    ) -> list[Outcome]:
        """The outcomes, in the items' order."""
        outcomes = dict(self.completed(task, items, seconds))
        return [outcomes[index] for index in range(len(items))]

    def close(self) -> None:
        """Give up all unfinished work."""


SERIAL = Executor()
