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
from itertools import product

from timing import print_heading, print_row

from qdl.cli.options import count

TARGET = 1.7
SWEEP = "sweep tc_path 5-10 --encoding reference --strategy single -o -"
TIMED_COLUMNS = ("seconds", "tts", "tts_median")


@contextmanager
def workers(size: int, dask: bool) -> Iterator[list[str]]:
    """The flags that run a command on that many workers."""
    if not dask:
        yield ["--jobs", str(size)]
        return
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=size,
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
    done = subprocess.run(command, capture_output=True, text=True)
    wall = time.perf_counter() - start
    if done.returncode:
        sys.exit(done.stderr)
    rows = list(csv.DictReader(io.StringIO(done.stdout)))
    solving = sum(float(row["seconds"]) for row in rows)
    return wall, solving, [row | dict.fromkeys(TIMED_COLUMNS, "") for row in rows]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dask", action="store_true", help="use a Dask cluster on loopback")
    parser.add_argument("--repeats", type=count, default=2, help="pairs of runs (default 2)")
    parser.add_argument("--sweeps", type=count, default=2000, help="in each read (default 2,000)")
    args = parser.parse_args()

    print(f"qdl {SWEEP} --sweeps {args.sweeps}")
    print_heading("Workers", "Wall time", "CPU time in the solver", "Workers busy solving")
    walls: dict[int, list[float]] = {1: [], 2: []}
    results = []
    for _, size in product(range(args.repeats), walls):
        with workers(size, args.dask) as flags:
            wall, solving, rows = timed([*flags, "--sweeps", str(args.sweeps)])
        walls[size].append(wall)
        results.append(rows)
        print_row(size, f"{wall:.1f} s", f"{solving:.1f} s", f"{solving / wall / size:.0%}")
    # Other work on the machine only ever adds time, so the best run of each kind is the truest.
    ratio = min(walls[1]) / min(walls[2])
    same = all(rows == results[0] for rows in results)
    print(
        f"\nTwo workers are {ratio:.2f} times as fast as one (target {TARGET}), "
        f"with {'the same' if same else 'DIFFERENT'} results."
    )
    return int(ratio < TARGET or not same)


if __name__ == "__main__":
    sys.exit(main())
