"""Run a folder of Soufflé's own tests through QDL, and compare the files that come out.

python scripts/souffle_suite.py PATH/TO/souffle/tests/evaluation [--command solve]
"""

from __future__ import annotations

import argparse
import re
import subprocess
import sys
import warnings
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

from qdl import QdlError
from qdl.syntax.load import load
from qdl.syntax.program import Program


def lines(text: str) -> list[str]:
    """Soufflé's test driver sorts both sides too."""
    return sorted(text.replace("\r\n", "\n").split("\n"))


def judge(program: Path, facts: Path, command: str, seconds: float) -> tuple[str, str]:
    with TemporaryDirectory() as out:
        call = [sys.executable, "-m", "qdl", command, str(program), "-F", str(facts), "-D", out]
        call += ["--seed", "1", "--jobs", "1"] if command == "solve" else []
        try:
            run = subprocess.run(call, capture_output=True, text=True, timeout=seconds)
        except subprocess.TimeoutExpired:
            return "timeout", ""
        if "Traceback" in run.stderr:
            return "crash", run.stderr.splitlines()[-1]
        if run.returncode:
            return "no answer", " ".join(re.findall(r"(?:error|unknown): .*", run.stderr))
        for expected in sorted(program.parent.glob("*.csv")):
            written = Path(out, expected.name)
            if not written.exists():
                return "wrong", f"no {expected.name}"
            if lines(written.read_text()) != lines(expected.read_text()):
                return "wrong", expected.name
        printed = program.with_suffix(".out")
        if printed.exists() and lines(printed.read_text()) != lines(run.stdout):
            return "wrong", "standard output"
    return "right", ""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", help="the tests to run (default: all)")
    parser.add_argument("--command", choices=("eval", "solve"), default="eval")
    parser.add_argument("--seconds", type=float, default=120, help="for each test")
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    tally: Counter[tuple[str, str]] = Counter()
    for test in sorted(args.folder.iterdir()):
        program = test / f"{test.name}.dl"
        if not program.exists() or test.name not in (args.names or [test.name]):
            continue
        facts = test / "facts" if (test / "facts").is_dir() else test
        try:
            route = "positive" if isinstance(load(program, facts), Program) else "lower route"
        except QdlError as error:
            route = "not loaded"
            verdict = "refused by name" if "not supported" in error.message else "error"
            detail = f"line {error.position.line if error.position else 0}: {error.message}"
        else:
            verdict, detail = judge(program, facts, args.command, args.seconds)
        tally[route, verdict] += 1
        print(f"{test.name:32} {route:12} {verdict:16} {detail}", flush=True)
    for (route, verdict), tests in sorted(tally.items()):
        print(f"{tests:4} {route}, {verdict}")


if __name__ == "__main__":
    main()
