"""One suite over local processes and a real Dask cluster on loopback, then the ways each fails."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import replace
from itertools import count

import psutil
import pytest
from conftest import EXAMPLES

import qdl
from qdl.errors import Position, warn
from qdl.executors import SERIAL, cluster, open_executor, processes
from qdl.search.samplers import ocean
from qdl.study.families import generate
from qdl.study.sweep.cells import Grid
from qdl.study.sweep.run import Sweep
from qdl.study.sweep.table import from_csv
from qdl.syntax.source import read_source

PLACE = Position("reach.dl", 2, 9, "reach(X,Z) :- edge(X,Y).")


@contextmanager
def loopback_cluster(workers):
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",  # Dask always serves HTTP; this keeps that on loopback
        scheduler_kwargs={"dashboard": False},
        silence_logs=50,
    ) as running:
        yield running


@pytest.fixture(scope="module")
def dask():
    with loopback_cluster(2) as running:
        yield running


@pytest.fixture(scope="module", params=["processes", "dask"])
def executor(request):
    on_dask = request.param == "dask"
    address = request.getfixturevalue("dask").scheduler_address if on_dask else None
    with open_executor(None if on_dask else 2, address) as opened:
        yield opened


def untimed(measurements):
    return [replace(cell, seconds=0, tts=0) for cell in measurements]


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_outcomes_keep_their_order_and_come_from_other_processes(executor):
    outcomes = executor.map(lambda n: (n * n, os.getpid()), range(12), 0)
    assert [square for square, _ in outcomes] == [n * n for n in range(12)]
    assert os.getpid() not in {pid for _, pid in outcomes}
    assert executor.map(abs, [], 0) == []


def test_an_item_is_data_even_if_it_looks_like_a_task(executor):
    items = [(abs, -1), [(len, "x")], None]
    assert executor.map(lambda item: item, items, 0) == items


def test_warnings_and_errors_arrive_whole(executor):
    def task(fails):
        warn("odd", PLACE)
        if fails:
            raise qdl.SourceError("unsafe", PLACE)

    with pytest.warns(qdl.QdlWarning) as issued:
        executor.map(task, [False] * 3, 0)
    assert [str(w.message) for w in issued] == [PLACE.report("warning", "odd")] * 3
    with pytest.warns(qdl.QdlWarning), pytest.raises(qdl.SourceError) as raised:
        executor.map(task, [True, True], 0)
    assert str(raised.value) == PLACE.report("error", "unsafe")


def test_a_bug_keeps_its_traceback_and_the_executor_goes_on(executor):
    with pytest.raises(ZeroDivisionError) as raised:
        executor.map(lambda n: 1 // n, [1, 0], 0)
    assert "in <lambda>" in raised.value.__notes__[0]
    assert executor.map(abs, [-1, -2], 0) == [1, 2]


def test_a_task_starts_no_pool_of_its_own(executor):
    def task(_):
        with open_executor(2) as inner:
            return set(inner.map(lambda _: os.getpid(), range(3), 1e6)) == {os.getpid()}

    assert executor.map(task, range(2), 0) == [True, True]


def test_a_sweep_does_not_depend_on_its_workers(executor, tmp_path):
    (program := tmp_path / "pick.lp").write_text("#const n=1. 2 { p(1..n) } 2. :~ p(X). [X]")
    grid = Grid(
        families=["tc_random", str(program)],
        sizes=[5],
        strategies=["single", "adaptive"],
        seeds=[1, 2],
        reads=10,
        sweeps=[20],
    )
    here, there = (Sweep(grid.cells(), None) for _ in range(2))
    here.run(SERIAL)
    there.run(executor)
    assert len(here.finished()) == 8
    assert untimed(there.finished()) == untimed(here.finished())


def test_solve_does_not_depend_on_its_workers(dask, monkeypatch):
    monkeypatch.setattr(ocean, "_BATCH_SECONDS", 0.005)
    model = qdl.compile(generate("tc_path", 7), encoding="reference")
    here, *elsewhere = (
        qdl.solve(model, strategy="single", reads=40, seed=3, **workers)
        for workers in ({"jobs": 1}, {"jobs": 2}, {"scheduler": dask.scheduler_address})
    )
    assert 0 < here.p_succ < 1
    assert elsewhere == [here, here]


def test_workers_start_only_when_the_work_repays_them(monkeypatch):
    monkeypatch.setattr("loky.cpu_count", lambda: 2)
    here = os.getpid()

    def task(seconds):
        time.sleep(seconds)
        return os.getpid()

    with open_executor() as lazy:
        assert lazy.map(task, [0] * 4, 0.1) == [here] * 4
        monkeypatch.setattr(processes, "_WORTH_STARTING", 0.2)
        first, *rest = lazy.map(task, [0.1] * 4, 0)  # the first task corrects the estimate
        assert first == here and here not in rest
    assert not any(map(psutil.pid_exists, rest))


def test_a_killed_process_is_a_clear_error():
    with open_executor(2) as pool, pytest.raises(qdl.QdlError, match="worker process was killed"):
        pool.map(lambda _: os._exit(1), range(2), 0)


@pytest.mark.parametrize("workers", [{"jobs": 0}, {"jobs": 1.5}, {"jobs": 2, "scheduler": "x"}])
def test_bad_workers_are_refused(workers):
    with pytest.raises(qdl.QdlError, match="jobs"):
        qdl.solve(qdl.compile("p. q :- p."), **workers)


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_a_sweep_that_is_ended_keeps_its_cells_and_leaves_no_process(tmp_path, ending):
    command = "sweep tc_path 3 --sweeps 10,2000000 --strategy single --seed 1,2 --jobs 2"
    process = subprocess.Popen(
        [sys.executable, "-m", "qdl", *command.split()],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    try:
        wait_until((tmp_path / "sweep.csv").exists)
        children = psutil.Process(process.pid).children(recursive=True)
        # A terminal sends Ctrl-C to the whole group; a kill reaches the parent alone.
        (os.killpg if ending == signal.SIGINT else os.kill)(process.pid, ending)
        _, err = process.communicate(timeout=60)
    finally:
        process.kill()
    assert len(children) >= 2
    wait_until(lambda: not any(map(alive, children)))
    assert {cell.point.sweeps for cell in from_csv(read_source(tmp_path / "sweep.csv"))} == {10}
    if ending == signal.SIGINT:
        assert process.returncode == 130
        assert err.endswith("in sweep.csv; the same command resumes\nqdl: interrupted\n")
        assert "Traceback" not in err


def test_a_sweep_loses_no_cell_with_a_dask_worker(dask, tmp_path):
    from distributed import Client

    grid = Grid(
        families=["tc_path"],
        sizes=[6, 7],
        encodings=["reference"],
        strategies=["single"],
        seeds=range(8),
        reads=50,
    )
    with Client(dask, set_as_default=False) as client:
        pids = client.run(os.getpid)
    killed = []

    def kill_a_busy_worker(_):
        busy = [address for address, state in dask.scheduler.workers.items() if state.processing]
        if busy and not killed:
            killed.append(busy[0])
            os.kill(pids[busy[0]], signal.SIGKILL)

    sweep, undisturbed = Sweep(grid.cells(), tmp_path / "sweep.csv"), Sweep(grid.cells(), None)
    with open_executor(scheduler=dask.scheduler_address) as executor:
        sweep.run(executor, kill_a_busy_worker)
    undisturbed.run()
    assert killed and killed[0] not in dask.scheduler.workers
    assert untimed(from_csv(read_source(sweep.path))) == untimed(undisturbed.finished())


def test_the_native_annealer_outlives_a_killed_worker():
    from distributed import Client

    items = " ".join(f"item({n},{n * n % 37 + 5},{n * 7 % 23 + 3})." for n in range(40))
    model = qdl.compile(f"{items} capacity(150). {(EXAMPLES / 'knapsack.lp').read_text()}")
    with loopback_cluster(2) as running:
        with Client(running, set_as_default=False) as client:
            pids = client.run(os.getpid)
        killed = []

        def kill_a_worker(line):
            if "best cost" in line and not killed:
                killed.append(min(pids.values()))
                os.kill(killed[0], signal.SIGKILL)

        options = {"reads": 32, "seed": 1}
        address = running.scheduler_address
        result = qdl.solve(model, scheduler=address, progress=kill_a_worker, **options)
    alone = qdl.solve(model, jobs=1, **options)
    assert killed and (result.answer, result.reads_used) == (alone.answer, 32)


def test_the_native_annealer_keeps_its_answer_when_the_cluster_goes(monkeypatch):
    from qdl.search.native import workers

    def failing(*args, perform=workers.on_threads, calls=count()):  # noqa: B008
        if next(calls):
            raise qdl.QdlError("lost the connection")
        return perform(*args)

    monkeypatch.setattr(workers, "on_threads", failing)
    model = qdl.compile(EXAMPLES / "knapsack.lp", EXAMPLES / "items")
    with pytest.warns(qdl.QdlWarning, match="ended early: lost the connection"):
        assert qdl.solve(model, reads=32, seed=1).status == "verified"


def test_a_cluster_without_workers_and_then_without_a_scheduler(monkeypatch):
    monkeypatch.setattr(cluster, "WORKERLESS_SECONDS", 0.1)
    monkeypatch.setattr(cluster, "_POLL_SECONDS", 0.1)
    with loopback_cluster(0) as empty, open_executor(scheduler=empty.scheduler_address) as executor:
        with (
            pytest.warns(qdl.QdlWarning, match="waiting for a worker"),
            pytest.raises(qdl.QdlError, match="has had no worker"),
        ):
            executor.map(abs, [1], 0)
        empty.close()
        with pytest.raises(qdl.QdlError, match="lost the connection"):
            executor.map(abs, [1], 0)


def test_an_unreachable_scheduler_is_a_clear_error(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as closed:  # bound, so that nobody else listens there
        closed.bind(("127.0.0.1", 0))
        address = "tcp://{}:{}".format(*closed.getsockname())
        outcome = cli("sweep", "tc_path", 3, "--scheduler", address)
    assert outcome.code == 2
    assert outcome.err.startswith(f"qdl: error: cannot reach a Dask scheduler at {address}")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "address",
    [
        "",
        "tcp://",
        ":1",
        "127.0.0.1",
        "127.0.0.1:x",
        "127.0.0.1:70000",
        "http://127.0.0.1:1",
        "[:1",
    ],
)
def test_a_malformed_address_never_reaches_dask(address, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(qdl.QdlError, match="is not the address"), open_executor(scheduler=address):
        pass


def test_dask_is_an_optional_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(qdl.QdlError, match="extra 'dask'"), open_executor(scheduler="127.0.0.1:1"):
        pass
