"""Every search ends at its time limit or at Ctrl-C, with the best answer that was checked.

Left alone, each search here would run for hours, so the bounds on time can be generous.
"""

import json
import math
import os
import pty
import random
import select
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from clingo_peer import clingo_models

import qdl
from qdl.executors import Executor
from qdl.executors.clock import Stopped
from qdl.search.run import Run
from qdl.search.settings import Settings
from qdl.search.strategies import single

PROGRAMS = Path(__file__).parent / "programs"
SAMPLERS = pytest.mark.parametrize("sampler", ["native", "sa", "sqa", "tabu", "exact"])
PATIENCE = 120


def hard_to_prove():
    """An independent set: answers abound, and HiGHS is far from proving one the best."""
    rng = random.Random(1)
    edges = "".join(f"e({rng.randrange(200)},{rng.randrange(200)})." for _ in range(1500))
    return edges + "{ in(0..199) }. :- e(X,Y), in(X), in(Y). #maximize { 1,X : in(X) }. #show in/1."


@pytest.fixture(scope="module")
def model():
    return qdl.compile(hard_to_prove())


@SAMPLERS
def test_the_time_limit_ends_a_search_with_reads_to_spare(model, sampler):
    result = qdl.solve(model, sampler, reads=10**8, sweeps=50, seed=1, time_limit=1, jobs=1)
    assert result.sampler == sampler and result.reads_used < 10**8
    assert result.status == ("verified" if result.trace else "unknown")
    seconds, costs = ([entry[part] for entry in result.trace] for part in (0, 1))
    assert (
        seconds == sorted(seconds) and [[c] for (c,) in sorted({*map(tuple, costs)})] == costs[::-1]
    )
    assert costs[-1:] in ([], [[-len(result.answer or ())]])


def test_the_time_limit_ends_a_read_that_would_take_hours(model):
    result = qdl.solve(model, "sa", "single", reads=1, sweeps=2 * 10**9, time_limit=0.5, jobs=1)
    assert (result.status, result.reads_used) == ("unknown", 0)


def test_without_reads_an_optimisation_uses_all_its_time(model):
    started = time.monotonic()
    qdl.solve(model, "sa", sweeps=10, time_limit=1, jobs=1)
    assert time.monotonic() - started >= 1


@pytest.mark.skipif(os.name != "posix", reason="needs a terminal and signals")
@pytest.mark.parametrize("sampler", ["native", "sa", "exact"])
def test_a_terminal_shows_the_best_cost_and_ctrl_c_prints_that_answer(sampler, tmp_path):
    (program := tmp_path / "p.lp").write_text(hard_to_prove())
    flags = "--sampler", sampler, "--sweeps", "100", "--time-limit", "9000", "--jobs", "1", "--json"
    screen, terminal = pty.openpty()
    process = subprocess.Popen(
        [sys.executable, "-m", "qdl", "solve", program, *flags],
        stdout=subprocess.PIPE,
        stderr=terminal,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    try:
        shown, deadline = b"", time.monotonic() + PATIENCE
        while b"best cost -" not in shown:
            assert time.monotonic() < deadline, shown[-200:]
            assert select.select([screen], [], [], PATIENCE)[0], shown
            shown += os.read(screen, 1 << 16)
        os.killpg(process.pid, signal.SIGINT)
        report = json.loads(process.communicate(timeout=PATIENCE)[0])
    finally:
        process.kill()
        os.close(screen), os.close(terminal)
    assert (process.returncode, report["status"]) == (130, "verified")
    assert report["cost"] == report["trace"][-1][1] == [-len(report["answer"])]


def test_progress_shows_a_claim_that_came_while_the_checker_was_busy():
    lines = []
    model = qdl.compile("{ a; b }. #maximize { 1: a; 2: b }.")
    run = Run(model, Settings(), np.random.SeedSequence(0), progress=lines.append)
    run.offer_choices("native", [False, False], [0])
    run.findings._busy_until = math.inf
    run.offer_choices("native", [True, True], [-3])
    run.findings._busy_until = 0
    run.count_reads(0)
    assert lines[-1].endswith("best cost -3")


@SAMPLERS
def test_the_energy_is_the_answers_and_not_that_of_a_read(sampler):
    text = (PROGRAMS / "total.lp").read_text()
    result = qdl.solve(qdl.compile(text), sampler, reads=40, sweeps=100, seed=1, jobs=1)
    assert result.energy == 15 and (frozenset(map(str, result.answer)), (15,)) in clingo_models(
        text
    )


def test_an_external_whose_rule_is_dead_keeps_its_value(run_lp):
    text = "#external e. [true]\n{ a }. :- a. e :- a. :- not e."
    for command, *flags in ["eval"], ["solve", "--sampler", "exact"], ["solve", "--jobs", 1]:
        assert run_lp(text, *flags, command=command).out == "e.\n"


@pytest.mark.parametrize(
    ("flags", "code", "message"),
    [
        (f"--sampler tabu --sweeps {2**31}", 2, "--sweeps can be at most 2147483647"),
        (f"--sampler sa --seed {2**70} --reads 4", 0, "verified"),
        (f"--seed {2**70} --answers {2**70}", 0, "verified"),
        (f"--reads {2**70} --max-spins {2**70} --time-limit 1e300", 0, "verified"),
        ("--sampler exact --bound --time-limit 1e300", 0, "verified"),
    ],
)
def test_a_number_beyond_a_librarys_range_is_refused_or_harmless(run_lp, flags, code, message):
    outcome = run_lp("{ a; b; c }. :- a, b.", "--jobs", 1, *flags.split(), command="solve")
    assert outcome.code == code and message in outcome.err, outcome.err


def test_single_reads_under_a_time_limit_come_in_batches_that_workers_can_share():
    class Counting(Executor):
        most = 0

        def completed(self, task, items, seconds, clock=None):
            self.most = max(self.most, len(items))
            if self.most > 1:
                raise Stopped
            return super().completed(task, items, seconds)

    model, executor = qdl.compile("{ x(1..40) }. #minimize { X : x(X) }."), Counting()
    settings = Settings(strategy="single", time_limit=30, sweeps=1)
    run = Run(model, settings.started(), np.random.SeedSequence(0), executor)
    with pytest.raises(Stopped):
        single(model, run)
    assert executor.most > 1
