"""Time compilation, from program text to `model.bqm`, against clingo's grounder and PyQUBO."""

from __future__ import annotations

import argparse
import subprocess
import sys
import time
from functools import partial
from typing import Any

import clingo
from timing import best_of, print_heading, print_row

import qdl
from qdl.encode.gates import FIELD
from qdl.encode.horn import HornModel
from qdl.study.families import generate

PEAK_MEMORY = """
import resource, sys, qdl
from qdl.study.families import generate
qdl.compile(generate("tc_path", 1000), encoding=sys.argv[1]).bqm
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(peak * (1 if sys.platform == "darwin" else 1024) / 1e9)
"""


def compile_to_bqm(text: str, encoding: str) -> object:
    return qdl.compile(text, encoding=encoding).bqm


def ground_with_clingo(text: str) -> object:
    control = clingo.Control(["--warn=none"])
    control.add("base", [], text)
    control.ground([("base", [])])
    return control


def unevaluated_path(size: int) -> str:
    """tc_path for clingo, with nothing that its grounder could settle: the same ground rules."""
    return f"""
        {{ edge(X,X+1) }} :- X = 0..{size - 2}.
        #external reach(0..{size - 1}, 0..{size - 1}).
        reach(X,Y) :- edge(X,Y).
        reach(X,Z) :- edge(X,Y), reach(Y,Z).
    """


def build_with_pyqubo(model: HornModel) -> Any:
    """The reference Hamiltonian, given the ground rules."""
    from pyqubo import Spin

    clauses, weight = model.ground.clauses, model.weight
    spins = [Spin(str(spin)) for spin in range(model.stats.spins)]
    ancillas = iter(spins[clauses.atom_count :])
    energy: Any = sum(FIELD * spin for spin in spins[: clauses.atom_count])
    for head, left, right in zip(clauses.head, clauses.left, clauses.right, strict=True):
        h, a, b = spins[head], spins[left], spins[right]
        if left < 0:
            energy += weight * (-5 * h)
        elif right < 0:
            energy += weight * (a - h - a * h)
        else:
            z = next(ancillas)
            energy += weight * (z - h + a * b - z * a - z * b - z * h)
    return energy.compile().to_bqm()


def help_seconds() -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, "-m", "qdl", "--help"], check=True, capture_output=True)
    return time.perf_counter() - start


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3, help="the best one counts")
    repeats = parser.parse_args().repeats
    met = []
    # A child starts with its parent's peak memory, so this comes before anything large.
    commands = {e: [sys.executable, "-c", PEAK_MEMORY, e] for e in ("reference", "compact")}
    peaks = {e: float(subprocess.check_output(command)) for e, command in commands.items()}

    def report(work: str, ours: float, peer: str, theirs: float, target: float) -> None:
        met.append(ours / theirs <= target)
        print_row(work, f"{ours:.3f}", peer, f"{theirs:.3f}", f"{ours / theirs:.3f}", target)

    small, medium, large = (generate("tc_path", size) for size in (100, 316, 1000))
    facts = "".join(f"edge({node},{node + 1}).\n" for node in range(100_000))
    reference = qdl.compile(small, encoding="reference")
    assert isinstance(reference, HornModel)
    theirs = build_with_pyqubo(reference).spin
    assert theirs.relabel_variables({v: int(v) for v in theirs.variables}, False) == reference.bqm

    print_heading("Work", "QDL, s", "Peer", "Peer, s", "Ratio", "Target")
    for encoding in ("reference", "compact"):
        ours = partial(compile_to_bqm, encoding=encoding)
        ours(small)  # imports are not timed, on either side
        grounding = partial(ground_with_clingo, unevaluated_path(1000))
        full, tenth, peer = best_of(repeats, partial(ours, large), partial(ours, medium), grounding)
        report(f"tc_path(1000), {encoding}", full, "clingo, grounding alone", peer, 0.6)
        report(f"tc_path(1000), {encoding}", full, "QDL on a tenth of the rules", tenth, 15)
        mine, peer = best_of(repeats, partial(ours, small), partial(build_with_pyqubo, reference))
        report(f"tc_path(100), {encoding}", mine, "PyQUBO, given the ground rules", peer, 0.05)
        mine, peer = best_of(repeats, partial(ours, facts), partial(ground_with_clingo, facts))
        report(f"100,000 inline facts, {encoding}", mine, "clingo", peer, 2)

    print_heading("Measure", "QDL", "Target")
    for encoding, peak in peaks.items():
        met.append(peak < 1.5)
        print_row(f"Peak memory for tc_path(1000), {encoding}", f"{peak:.2f} GB", "1.5 GB")
    wait = min(help_seconds() for _ in range(repeats))
    print_row("`qdl --help`", f"{wait:.2f} s", "0.3 s")
    return 0 if all(met) and wait <= 0.3 else 1


if __name__ == "__main__":
    sys.exit(main())
