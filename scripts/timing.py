"""What the benchmarks share: CPU time, and Markdown tables."""

from __future__ import annotations

import time
from collections.abc import Callable


def cpu_seconds(work: Callable[[], object]) -> float:
    """The CPU time of one call, without the time to free its result."""
    start = time.process_time()
    kept = work()
    seconds = time.process_time() - start
    del kept
    return seconds


def best_of(repeats: int, *contenders: Callable[[], object]) -> list[float]:
    """The least CPU time of each contender. They take turns, so that load hits them alike."""
    times = [[cpu_seconds(work) for work in contenders] for _ in range(repeats)]
    return [min(column) for column in zip(*times, strict=True)]


def print_row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def print_heading(*cells: str) -> None:
    print()
    print_row(*cells)
    print("|---" * len(cells) + "|")
