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
from qdl.loading import load
from qdl.syntax.program import Program


def lines(text: bytes) -> list[bytes]:
    """Soufflé's test driver sorts both sides too."""
    return sorted(text.splitlines())


def beside(program: Path, suffix: str) -> bytes:
    """What Soufflé is expected to print on one of its streams."""
    path = program.with_suffix(suffix)
    return path.read_bytes() if path.exists() else b""


def judge(program: Path, facts: Path, command: str, seconds: float) -> tuple[str, str]:
    with TemporaryDirectory() as out:
        call = [sys.executable, "-m", "qdl", command, str(program), "-F", str(facts), "-D", out]
        call += ["--seed", "1", "--jobs", "1"] if command == "solve" else []
        try:
            run = subprocess.run(call, capture_output=True, timeout=seconds)
        except subprocess.TimeoutExpired:
            return "timeout", ""
        messages = run.stderr.decode(errors="replace")
        if "Traceback" in messages:
            return "crash", messages.splitlines()[-1]
        if run.returncode:
            return "no answer", " ".join(re.findall(r"(?:error|unknown): .*", messages))
        if refusal := re.search(rb"^Error.*", beside(program, ".err"), re.MULTILINE):
            return "Soufflé refuses", refusal[0].decode(errors="replace")
        for expected in sorted(program.parent.glob("*.csv")):
            written = Path(out, expected.name)
            if not written.exists():
                return "wrong", f"no {expected.name}"
            if lines(written.read_bytes()) != lines(expected.read_bytes()):
                return "wrong", expected.name
        if lines(beside(program, ".out")) != lines(run.stdout):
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
            route = "positive" if isinstance(load(program, facts), Program) else "stratified"
        except QdlError as error:
            route = "not loaded"
            verdict = "refused by name" if "not supported" in error.message else "error"
            if verdict == "error" and b"Error" in beside(program, ".err"):
                verdict = "both refuse"
            detail = f"line {error.position.line if error.position else 0}: {error.message}"
        else:
            verdict, detail = judge(program, facts, args.command, args.seconds)
        tally[route, verdict] += 1
        print(f"{test.name:32} {route:12} {verdict:16} {detail}", flush=True)
    for (route, verdict), tests in sorted(tally.items()):
        print(f"{tests:4} {route}, {verdict}")


if __name__ == "__main__":
    main()
