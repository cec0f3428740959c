"""Time the loading of a million CSV rows against `csv` reading them into a list of tuples."""

from __future__ import annotations

import argparse
import csv
import random
import sys
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from timing import best_of, print_heading, print_row

from qdl.loading import load

TARGET = 4.0
DATALOG = "reach(X,Y) :- edge(X,Y)."
ASP = "{ cut(X,Y) } :- edge(X,Y)."
COSTS = ASP + " #minimize { Y,X : cut(X,Y) }."
SOUFFLE = ".decl edge(a:{0}, b:{0})\n.input edge"

# How a node is spelled, and its type in Soufflé's dialect.
CELLS = {
    "integers": ("{}", "number"),
    "symbols": ("node_{}", "symbol"),
    "text": ("Zoë Smith {}", "symbol"),
    "quoted text": ('"Smith, Ann {}"', "symbol"),
}
# How many nodes there are to draw from, for each row.
DENSITIES = {"repeated": 0.1, "distinct": 1000}


def read_with_csv(path: Path) -> list[tuple[str, ...]]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(map(tuple, csv.reader(file)))


def write_edges(path: Path, cell: str, rows: int, nodes: int) -> None:
    node = partial(random.Random(1).randrange, nodes)
    lines = (f"{cell.format(node())},{cell.format(node())}\n" for _ in range(rows))
    path.write_text("column 1,column 2\n" + "".join(lines), encoding="utf-8")


def write_prices(path: Path, rows: int) -> None:
    draw = random.Random(1).randrange
    lines = (f"item_{draw(rows // 10 + 1)},{draw(10**6) / 100:.2f}\n" for _ in range(rows))
    path.write_text("column 1,column 2\n" + "".join(lines), encoding="utf-8")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=3, help="the best one counts")
    args = parser.parse_args()
    print_heading("Cells", "Values", "`csv`, s", "Datalog", "ASP", "Soufflé")
    worst = 0.0
    with TemporaryDirectory() as folder:
        path = Path(folder, "edge.csv")
        for shape, (cell, kind) in CELLS.items():
            for spread, density in DENSITIES.items():
                write_edges(path, cell, args.rows, max(1, int(args.rows * density)))
                loads = [partial(load, text, path) for text in (DATALOG, ASP, SOUFFLE.format(kind))]
                peer, *ours = best_of(args.repeats, partial(read_with_csv, path), *loads)
                worst = max(worst, max(ours) / peer)
                print_row(shape, spread, f"{peer:.2f}", *(f"{time / peer:.1f}" for time in ours))
        write_prices(path, args.rows)
        peer, own = best_of(args.repeats, partial(read_with_csv, path), partial(load, COSTS, path))
        print(f"\nPrices with cents, as weights: {own / peer:.1f} times `csv`")
    return int(worst >= TARGET)


if __name__ == "__main__":
    sys.exit(main())
