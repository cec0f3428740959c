"""Certify the examples and the field programs with default flags, or random programs.

python scripts/bench_choice_certificates.py [examples] [field] [more] [--random 500]
python scripts/bench_choice_certificates.py field --stages
"""

from __future__ import annotations

import argparse
import gzip
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from pathlib import Path
from random import Random

import field_data
from timing import print_heading, print_row

import qdl
from qdl.certify.choices import ChoiceCertificate
from qdl.encode.completion import ChoiceModel
from qdl.formats.ir import dumps
from qdl.formats.witness.compiled import Checker
from qdl.formats.witness.toolchain import find_lean
from qdl.loading import load
from qdl.pipeline import compile_program

ROOT = Path(__file__).parents[1]
SUITES = "examples", "field", "more"


def commands(suite: str, scratch: Path) -> Iterator[tuple[str, list[str]]]:
    """Each program's name and arguments. An example names its facts in a comment."""
    if suite == "examples":
        for path in sorted((ROOT / "examples").glob("*.lp")):
            command = re.search(r"qdl solve (.*)", path.read_text("utf-8"))
            assert command, f"{path} does not say how to run it"
            yield path.stem, command[1].split()
        return
    for name in field_data.TWELVE if suite == "field" else field_data.MORE:
        (path := scratch / f"{name}.lp").write_text(field_data.program(name), "utf-8")
        yield name, [str(path)]


def certify(name: str, arguments: list[str]) -> None:
    command = [sys.executable, "-m", "qdl", "certify", *arguments, "--check", "--json"]
    start, before = time.perf_counter(), os.times()
    reply = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    seconds, cpu = time.perf_counter() - start, sum(os.times()[2:4]) - sum(before[2:4])
    report = json.loads(reply.stdout or "{}")
    status = report.get("status", reply.stderr.strip())
    print_row(name, status, report.get("checker"), f"{cpu:.1f}", f"{seconds:.1f}")


def stages(name: str) -> None:
    """CPU seconds, the least of three, from text to coefficients without the proof and with it."""
    text = field_data.program(name)

    def compiled(record: bool) -> ChoiceModel:
        model = compile_program(load(text), record=record)
        assert isinstance(model, ChoiceModel)
        _ = model.ising, record and model.proof
        return model

    def seconds(work: Callable[[], object]) -> float:
        start = time.process_time()
        work()
        return time.process_time() - start

    plain, recording = (
        min(seconds(partial(compiled, it)) for _ in range(3)) for it in (False, True)
    )
    model = compiled(True)
    sizes = (len(gzip.compress(dumps(model, proof=it).encode())) / 1e6 for it in (False, True))
    elaborating = seconds(lambda: ChoiceCertificate(model).hints)
    times = f"{plain:.2f}", f"{recording / plain:.2f}", f"{elaborating:.1f}"
    print_row(name, *times, *(f"{size:.2f}" for size in sizes))


def certify_random(count: int, first: int, checker: Checker) -> None:
    """The tests' families take turns. A seed that gives no program with choices is skipped."""
    sys.path.insert(0, str(ROOT / "tests" / "support"))
    families = [*import_module("random_asp").FAMILIES, *import_module("random_sums").FAMILIES]
    tally: Counter[str] = Counter()
    seed = first - 1
    while tally.total() < count:
        seed += 1
        try:
            model = qdl.compile(families[seed % len(families)](Random(seed)))
        except qdl.SourceError:
            continue
        if isinstance(model, ChoiceModel) and model.energy.exact:
            certificate = ChoiceCertificate(model)
            if failed := certificate.refuted_by(checker):
                print(f"seed {seed}: {certificate.reason(failed)}", flush=True)
            tally["rejected" if failed else "certified"] += 1
    print(f"\nOf {count} random programs, {tally['certified']} are certified.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="|".join(SUITES))
    parser.add_argument("--random", type=int, default=0, metavar="COUNT")
    parser.add_argument("--seed", type=int, default=0, help="the first seed of the random programs")
    parser.add_argument("--stages", action="store_true", help="time recording and elaborating")
    args = parser.parse_args()
    if unknown := set(args.suites) - set(SUITES):
        parser.error(f"there is no suite {min(unknown)}")
    if args.stages:
        columns = "Compile s", "With proof, times that", "Elaborate s", "MB gzipped", "With proof"
        print_heading("field", *columns)
        for name in field_data.TWELVE:
            stages(name)
        return
    checker = Checker.built(find_lean(), print)
    with tempfile.TemporaryDirectory() as scratch:
        for suite in args.suites or (() if args.random else SUITES):
            print_heading(suite, "Status", "Checker", "CPU s", "Wall s")
            for name, arguments in commands(suite, Path(scratch)):
                certify(name, arguments)
    if args.random:
        certify_random(args.random, args.seed, checker)


if __name__ == "__main__":
    main()
