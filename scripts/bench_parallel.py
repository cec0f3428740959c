"""Time one `qdl sweep` on one worker and on two, from the command's start to its end."""

from __future__ import annotations

import argparse
import csv
import io
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from statistics import median

TARGET = 1.7
SWEEP = "sweep tc_path 5-10 --encoding reference --strategy single --sweeps 4000 -o -"
TIMED_COLUMNS = ("seconds", "tts", "tts_median")


@contextmanager
def workers(count: int, dask: bool) -> Iterator[list[str]]:
    """The flags that run a command on that many workers."""
    if not dask:
        yield ["--jobs", str(count)]
        return
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=count,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    ) as cluster:
        yield ["--scheduler", cluster.scheduler_address]


def timed(flags: list[str]) -> tuple[float, float, list[dict[str, str]]]:
    """The wall time, the processor time spent solving, and the rows without their times."""
    command = [sys.executable, "-m", "qdl", *SWEEP.split(), *flags]
    start = time.perf_counter()
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    wall = time.perf_counter() - start
    rows = list(csv.DictReader(io.StringIO(output)))
    solving = sum(float(row["seconds"]) for row in rows)
    return wall, solving, [row | dict.fromkeys(TIMED_COLUMNS, "") for row in rows]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dask", action="store_true", help="use a Dask cluster on loopback")
    parser.add_argument("--repeats", type=int, default=3, help="pairs of runs (default 3)")
    args = parser.parse_args()

    print(f"qdl {SWEEP}")
    ratios, results = [], []
    for _ in range(max(args.repeats, 1)):
        walls = []
        for count in (1, 2):
            with workers(count, args.dask) as flags:
                wall, solving, rows = timed(flags)
            walls.append(wall)
            results.append(rows)
            # Well below 100%, something else was using the machine.
            print(f"{count} at work: {wall:.1f} s, {solving / wall / count:.0%} of it solving")
        ratios.append(walls[0] / walls[1])
    same = all(rows == results[0] for rows in results)
    print(
        f"two workers are {median(ratios):.2f} times as fast (target {TARGET}), "
        f"with {'the same' if same else 'DIFFERENT'} results"
    )
    return int(median(ratios) < TARGET or not same)


if __name__ == "__main__":
    sys.exit(main())
