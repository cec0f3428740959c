"""How the native annealer scales: moves a second and memory by size, and moves by Dask workers.

python scripts/bench_native.py [size] [cluster]
"""

from __future__ import annotations

import re
import sys
import time
import tracemalloc
from typing import Any

from field_data import program
from timing import print_heading, print_row

import qdl

PROBLEMS = "assignment", "network", "roster", "set_cover"


def moves(model: qdl.Model, seconds: float, **workers: Any) -> int:
    """As the line of progress counts them."""
    lines = ["0 moves"]
    qdl.solve(model, time_limit=seconds, seed=1, progress=lines.append, **workers)
    return int(re.findall(r"([\d,]+) moves", "\n".join(lines))[-1].replace(",", ""))


def by_size() -> None:
    print_heading("Program", "Scale", "Choices", "Million moves a CPU second", "Search memory, MB")
    for problem in PROBLEMS:
        for scale in 1, 10:
            model = qdl.compile(program(problem, 1, scale))
            assert model.constraints is not None
            moves(model, 0.1, jobs=1)
            start = time.process_time()
            speed = moves(model, 4, jobs=1) / (time.process_time() - start)
            tracemalloc.start()
            moves(model, 2, jobs=1)
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            size = f"{model.constraints.choices:,}"
            print_row(f"`{problem}`", scale, size, f"{speed / 1e6:.1f}", f"{peak / 1e6:.0f}")


def by_workers(seconds: float = 20) -> None:
    from distributed import LocalCluster

    print_heading("Dask workers", "Million moves", "Against one")
    model, counts = qdl.compile(program("layout")), []
    for workers in 1, 2:
        with LocalCluster(
            n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster:
            counts.append(moves(model, seconds, scheduler=cluster.scheduler_address))
        print_row(workers, f"{counts[-1] / 1e6:.0f}", f"{counts[-1] / counts[0]:.2f}")


if __name__ == "__main__":
    for part in sys.argv[1:] or ("size", "cluster"):
        {"size": by_size, "cluster": by_workers}[part]()
