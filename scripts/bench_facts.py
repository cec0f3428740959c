"""Time the loading of a million CSV rows against `csv` reading them into a list of tuples."""

from __future__ import annotations

import argparse
import csv
import random
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from qdl.syntax.load import load

TARGET = 4.0
PROGRAM = "reach(X,Y) :- edge(X,Y)."

# How a node is spelled, and how many different nodes there are for each row.
SHAPES = {
    "integers, 100,000 nodes": ("{}", 0.1),
    "integers, all different": ("{}", 1000),
    "symbols, 100,000 nodes": ("n{}", 0.1),
    "symbols, all different": ("node_{}", 1000),
    "quoted names, 100,000 nodes": ('"Smith, Ann {}"', 0.1),
    "quoted names, all different": ('"Smith, Ann {}"', 1000),
}


def read_with_csv(path: Path) -> list[tuple[str, ...]]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(map(tuple, csv.reader(file)))


def cpu_seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    kept = work()
    seconds = time.process_time() - start
    del kept
    return seconds


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=3, help="the best one counts")
    args = parser.parse_args()
    print(f"| {args.rows:,} rows of two cells | `csv`, s | QDL, s | Ratio |\n|---|---|---|---|")
    worst = 0.0
    with TemporaryDirectory() as folder:
        path = Path(folder, "edge.csv")
        for shape, (cell, density) in SHAPES.items():
            node = partial(random.Random(1).randrange, max(1, int(args.rows * density)))
            rows = (f"{cell.format(node())},{cell.format(node())}\n" for _ in range(args.rows))
            path.write_text("column 1,column 2\n" + "".join(rows))
            contenders = partial(read_with_csv, path), partial(load, PROGRAM, path)
            times = [list(map(cpu_seconds, contenders)) for _ in range(args.repeats)]
            peer, ours = map(min, zip(*times, strict=True))
            worst = max(worst, ours / peer)
            print(f"| {shape} | {peer:.2f} | {ours:.2f} | {ours / peer:.1f} |", flush=True)
    return int(worst >= TARGET)


if __name__ == "__main__":
    sys.exit(main())
