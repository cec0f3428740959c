"""What QDL assumes of each library. `.ci/floors` runs this on the lowest versions allowed."""

import json
import subprocess
import sys
from datetime import timedelta
from pathlib import Path

import dimod
import openpyxl
import pytest
from conftest import EXAMPLES

import qdl

PRIZES = """prize(bike,90; book,15; radio,40).
2 { pick(P) : prize(P,_) } 2.
#maximize { V,P : pick(P), prize(P,V) }.
#show pick/1."""
CHAIN = "a. b :- a. c :- b. d :- c. e :- d. f :- e. g :- f."


def spelled(result):
    return [str(atom) for atom in result.answer]


@pytest.fixture(scope="module")
def prizes():
    return qdl.compile(PRIZES)


def test_every_library_that_users_install_has_a_floor():
    script = EXAMPLES.parent / "scripts" / "floors.py"
    pins = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    names = {pin.partition("==")[0] for pin in pins.stdout.split()}
    assert {"numba", "openpyxl", "dask[distributed]"} <= names and "pytest" not in names


def test_scipys_triangular_solve_gives_weights_that_hold_a_chain():
    """SciPy 1.13 takes the first entry of each row for the diagonal."""
    model = qdl.compile(CHAIN)
    assert spelled(qdl.solve(model, "exact")) == list("abcdefg")
    assert model.stats.weight > 1


def test_clingo_has_written_the_ground_program_when_it_is_read():
    """clingo 5.8.0 writes it only once the `Control` is freed."""
    assert qdl.solve(qdl.compile("{ a }."), seed=1, jobs=1).status == "verified"
    assert qdl.evaluate("{ a }.").status == "verified"


def test_openpyxl_reads_a_duration_as_one(tmp_path):
    """Before 3.1.3 it gives a date in 1900."""
    book = openpyxl.Workbook()
    for row, (name, hours) in enumerate([("ann", 26), ("bob", 2)], 1):
        book.active.append([name, timedelta(hours=hours)])
        book.active.cell(row, 2).number_format = "[h]:mm:ss"
    book.save(tmp_path / "hours.xlsx")
    rules = "worked(P,T) :- hours(P,T). #show worked/2."
    result = qdl.evaluate(rules, tmp_path / "hours.xlsx", header=False)
    assert spelled(result) == ['worked(ann,"26:00:00")', 'worked(bob,"2:00:00")']


@pytest.mark.parametrize("sampler", ["native", "sa", "sqa", "tabu", "exact"])
def test_each_sampler_reaches_a_small_optimum(prizes, sampler):
    result = qdl.solve(prizes, sampler, reads=16, sweeps=100, seed=1, jobs=1)
    assert (spelled(result), result.cost) == (["pick(bike)", "pick(radio)"], [-130])


def test_scipys_sparse_arrays_do_what_windows_need():
    """Before 1.15 they cannot count their entries along an axis."""
    text = "{ p(1..12) }. :- p(X), p(X+1). #maximize { 1,X : p(X) }."
    result = qdl.solve(qdl.compile(text), max_spins=8, reads=20, sweeps=100, seed=1, jobs=1)
    assert result.windows and result.status == "verified"


def test_highs_proves_an_optimum_and_a_bound():
    text = "{ p(1..40) }. :- p(X), p(X+1). #maximize { X : p(X) }."
    result = qdl.solve(qdl.compile(text), "exact", bound=True)
    assert (result.status, result.cost, result.bound) == ("optimal", [-420], [-420])


@pytest.mark.parametrize("format", ["lp", "mps"])
def test_highs_reads_what_it_wrote_and_its_solution_decodes(run_lp, cli, format):
    run_lp(PRIZES, "-o", "model.json", command="compile")
    cli("compile", "model.json", "--names", "-o", f"out.{format}")
    script = f"h = Highs(); h.readModel('out.{format}'); h.run(); h.writeSolution('out.sol', 0)"
    subprocess.run([sys.executable, "-c", f"from highspy import Highs; {script}"], check=True)
    assert json.loads(cli("decode", "model.json", "out.sol", "--json").out)["cost"] == [-130]


def test_dimod_reads_a_constrained_model(run_lp):
    run_lp(PRIZES, "-o", "out.cqm", command="compile")
    with Path("out.cqm").open("rb") as file:
        samples = dimod.ExactCQMSolver().sample_cqm(dimod.CQM.from_file(file))
    assert samples.filter(lambda row: row.is_feasible).first.energy == -130


@pytest.mark.parametrize("topology", ["chimera:2", "pegasus:2", "zephyr:1"])
def test_a_model_embeds_in_each_kind_of_chip(prizes, topology):
    result = qdl.solve(prizes, topology=topology, reads=16, sweeps=100, seed=1, jobs=1)
    assert result.cost == [-130] and result.device


@pytest.mark.filterwarnings("ignore:Ignoring unknown kwarg")
def test_oceans_mock_is_a_device_bare_and_under_a_composite():
    from dwave.system import EmbeddingComposite
    from dwave.system.testing import MockDWaveSampler

    mock = MockDWaveSampler(topology_type="pegasus", topology_shape=[2], parameter_warnings=False)
    for sampler in mock, EmbeddingComposite(mock):
        assert spelled(qdl.solve(qdl.compile(CHAIN), sampler, seed=1, jobs=1)) == list("abcdefg")


def test_workers_of_both_kinds_give_the_result_of_one_process():
    from distributed import LocalCluster

    model = qdl.compile(CHAIN)
    settings = {"reads": 8, "seed": 1, "max_spins": 3}
    alone = qdl.solve(model, jobs=1, **settings)
    assert alone.pieces > 1 and qdl.solve(model, jobs=2, **settings) == alone
    with LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    ) as cluster:
        assert qdl.solve(model, scheduler=cluster.scheduler_address, **settings) == alone


def test_a_plot_and_a_workbook_are_written(run_lp):
    flags = "--reads", 4, "--seed", 1, "--jobs", 1, "--plot", "cost.png", "--output", "plan.xlsx"
    assert run_lp(PRIZES, *flags, command="solve").code == 0
    assert Path("cost.png").read_bytes().startswith(b"\x89PNG")
    assert list(openpyxl.load_workbook("plan.xlsx")["pick"].values)[-2:] == [("bike",), ("radio",)]


def test_souffles_grammar_loads():
    text = ".decl n(x: number)\n.decl c(x: number)\n.output c\nn(4). n(5). c(count : n(_))."
    assert spelled(qdl.evaluate(text)) == ["c(2)"]
