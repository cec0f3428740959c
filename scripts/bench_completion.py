"""Measure the completion encoding: the precision that it needs, and how fast it compiles."""

from __future__ import annotations

import argparse
import resource
import time
import warnings
from functools import partial

from bench_compile import ground_with_clingo
from field_data import EXAMPLES
from timing import cpu_seconds, print_heading, print_row

import qdl
from qdl.hardware.precision import rounded
from qdl.isolation import stop_idle
from qdl.search.samplers.ground_states import ground_state
from qdl.study.families import disguise, generate


def all_cpu_seconds() -> float:
    """Our CPU time so far, with that of the process in which QDL runs clingo's grounder."""
    stop_idle()
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def precision() -> None:
    print_heading("Program", "Encoding", "Spins", "Ground state at four bits")
    for family, size in ("tc_path", 30), ("linear_chain", 200), ("tc_dag", 20):
        for encoding in "compact", "completion":
            model = qdl.compile(disguise(generate(family, size), 0), encoding=encoding)
            state = ground_state(rounded(model.ising, 4))
            kept = state.proved and model.ground.check(model.truth(state.spins[None])[0]).accepted
            cells = model.stats.spins, "kept" if kept else "lost"
            print_row(f"{family}({size})", f"`{encoding}`", *cells)


def million() -> None:
    print_heading("Program", "Ground rules", "Spins", "clingo grounds", "QDL compiles", "Ratio")
    for example, nodes in ("vertex_cover", 250_000), ("colouring", 60_000), ("firewall", 167_000):
        text = (EXAMPLES / f"{example}.lp").read_text() + "exposed(1). secret(2)."
        text += f"node(1..{nodes}). edge(U,(U+K)*K\\{nodes}+1) :- node(U), K = (1;7;11)."
        peer = cpu_seconds(partial(ground_with_clingo, text))
        start = all_cpu_seconds()
        model = qdl.compile(text, limits=qdl.Limits(max_ground_seconds=600))
        spins = model.bqm.num_variables
        ours = all_cpu_seconds() - start
        times = f"{peer:.1f} s", f"{ours:.1f} s", f"{ours / peer:.1f}"
        print_row(f"`{example}.lp`", f"{model.stats.ground_rules:,}", f"{spins:,}", *times)


def main() -> None:
    tables = {"precision": precision, "million": million}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=tables)
    warnings.simplefilter("ignore", qdl.QdlWarning)
    tables[parser.parse_args().table]()


if __name__ == "__main__":
    main()
