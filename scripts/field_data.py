"""Print an everyday optimisation program with random data, or write the data as CSV files.

python scripts/field_data.py PROBLEM [SEED [SCALE]] [--csv FOLDER]
"""

from __future__ import annotations

import argparse
from collections import defaultdict
from pathlib import Path
from random import Random

import field_more
import field_twelve

EXAMPLES = Path(__file__).parents[1] / "examples"
TWELVE = sorted(path.stem for path in (EXAMPLES / "field").glob("*.lp"))
MORE = sorted(path.stem for path in (EXAMPLES / "more").glob("*.lp"))


def facts(problem: str, seed: int = 1, scale: int = 1) -> field_twelve.Facts:
    module = field_twelve if problem in TWELVE else field_more
    yield from getattr(module, problem)(Random(seed), scale)


def program(problem: str, seed: int = 1, scale: int = 1) -> str:
    rules = EXAMPLES / ("field" if problem in TWELVE else "more") / f"{problem}.lp"
    data = facts(problem, seed, scale)
    return rules.read_text() + "".join(f"{name}({','.join(map(str, a))}).\n" for name, *a in data)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problem", choices=TWELVE + MORE)
    parser.add_argument("seed", type=int, nargs="?", default=1)
    parser.add_argument("scale", type=int, nargs="?", default=1)
    parser.add_argument("--csv", type=Path, metavar="FOLDER", help="a new folder")
    args = parser.parse_args()
    if args.csv is None:
        print(program(args.problem, args.seed, args.scale), end="")
        return
    if args.csv.exists():
        parser.error(f"{args.csv} exists already")
    args.csv.mkdir(parents=True)
    tables = defaultdict(list)
    for name, *row in facts(args.problem, args.seed, args.scale):
        tables[name].append(",".join(map(str, row)) + "\n")
    for name, lines in tables.items():
        (args.csv / f"{name}.csv").write_text("".join(lines))


if __name__ == "__main__":
    main()
