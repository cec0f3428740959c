"""`qdl sweep`: what it measures, what it stores, and how it resumes."""

import csv
import io
import json
import math
import shutil
from pathlib import Path
from statistics import median

import pytest
from conftest import EXAMPLES

import qdl
from qdl.study.families import generate
from qdl.study.sweep import run
from qdl.study.sweep.cells import time_to_solution
from qdl.study.sweep.table import from_csv, to_csv
from qdl.syntax.source import read_source

FIXTURE = Path(__file__).parent.parent / "fixtures" / "sweep-v1.csv"
PAPERS = "--encoding reference --strategy single"


@pytest.fixture
def sweep(cli):
    return lambda line: cli("sweep", "--jobs", 1, "--reads", 20, *line.split())


def rows(path="sweep.csv"):
    return list(csv.DictReader(io.StringIO(Path(path).read_text())))


def before_each_cell(monkeypatch, action):
    """Call `action` with the number of cells measured so far. Returns those cells."""
    measure, measured = run.measure, []

    def hooked(cell):
        action(len(measured))
        measured.append(cell)
        return measure(cell)

    monkeypatch.setattr(run, "measure", hooked)
    return measured


def test_a_cell_is_what_generate_and_solve_give(sweep):
    outcome = sweep(f"tc_path,tc_random 4,7 {PAPERS} --sweeps 300 --seed 1-3 --json")
    assert len(rows()) == 12
    for row in rows():
        seed = int(row["seed"])
        model = qdl.compile(generate(row["family"], int(row["size"]), seed=seed), None, "reference")
        result = qdl.solve(model, "sa", "single", 20, 300, seed)
        assert (row["status"], float(row["p_succ"])) == (result.status, result.p_succ)
        assert int(row["spins"]) == model.stats.spins
        assert math.isinf(float(row["tts"])) == (result.answer is None)
    for point in json.loads(outcome.out)["points"]:
        group = [
            r for r in rows() if (r["family"], int(r["size"])) == (point["family"], point["size"])
        ]
        rates = [float(row["p_succ"]) for row in group]
        assert point["p_succ"] == {"median": median(rates), "min": min(rates), "max": max(rates)}
        for key, value in point["p_succ"].items():
            assert {float(row[f"p_succ_{key}"]) for row in group} == {value}
    assert "Infinity" not in outcome.out


def test_time_to_solution():
    assert time_to_solution(2, 0.9) == pytest.approx(4)  # two reads fail once in a hundred
    assert (time_to_solution(2, 1), time_to_solution(2, 0)) == (2, math.inf)


def test_every_combination_is_run_once(sweep):
    axes = (
        "--encoding auto,compact,completion --sampler sa --sampler exact --strategy single,adaptive"
    )
    outcome = sweep(f"tc_path 2-6:4,2 {axes} --seed 0 --plot sweep.svg")
    keys = [(r["size"], r["encoding"], r["sampler"], r["strategy"]) for r in rows()]
    assert len(set(keys)) == len(keys) == 16 == len(outcome.out.splitlines()) - 1
    assert "completion, adaptive, exact" in Path("sweep.svg").read_text()


def test_an_interrupted_sweep_resumes(sweep, monkeypatch):
    def interrupt(count):
        if count == 3:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        before_each_cell(patch, interrupt)
        assert sweep("tc_path 3,4").code == 130
    kept = {(row["size"], row["seed"], row["seconds"]) for row in rows()}
    measured = before_each_cell(monkeypatch, lambda _: None)
    outcome = sweep("tc_path 3,4")
    assert (len(kept), len(measured), len(rows())) == (3, 7, 10)
    assert kept < {(row["size"], row["seed"], row["seconds"]) for row in rows()}
    assert outcome.err.endswith("10 of 10 cells in sweep.csv, 3 of them from before\n")


def test_each_point_is_seen_early_and_short_cells_come_last(sweep, monkeypatch):
    measured = before_each_cell(monkeypatch, lambda _: None)
    sweep("tc_path 4,2,3 --seed 1-3")
    assert [cell.point.size for cell in measured] == [2, 3, 4, 4, 4, 3, 3, 2, 2]


def test_rows_of_other_sweeps_are_kept_even_if_they_come_meanwhile(sweep, monkeypatch):
    before_each_cell(monkeypatch, lambda count: count or shutil.copy(FIXTURE, "sweep.csv"))
    sweep("linear_chain 3 --seed 1,2")
    assert [row for row in rows() if row["family"] != "linear_chain"] == rows(FIXTURE)
    assert len(rows()) == len(rows(FIXTURE)) + 2


def test_version_1_is_read_written_and_resumed(sweep, monkeypatch):
    assert to_csv(from_csv(read_source(FIXTURE))) == FIXTURE.read_text()
    Path("sweep.csv").write_text(FIXTURE.read_text(), encoding="utf-16", newline="\r\n")
    measured = before_each_cell(monkeypatch, lambda _: None)
    assert sweep(f"tc_path 7,10 {PAPERS} --seed 1,2").code == 0
    assert not measured


def test_a_file_that_pandas_saved_the_continental_way(tmp_path):
    import pandas

    pandas.read_csv(FIXTURE).to_csv(
        saved := tmp_path / "saved.csv", sep=";", decimal=",", index=False
    )
    assert from_csv(read_source(saved)) == from_csv(read_source(FIXTURE))


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda _: "from,to\n1,2\n", "sweep.csv:1: error: this is not the CSV of a sweep"),
        (lambda text: text.replace("\n", ",mine\n"), "a column 'mine', which would be lost"),
        (lambda text: text.replace("qdl-sweep/1", "qdl-sweep/2"), "upgrade QDL"),
        (lambda text: text[:-30], "the row is cut short"),
        (lambda text: text.replace(",unknown,", ",maybe,"), "status cannot be 'maybe'"),
        (lambda text: text + text.splitlines()[-1].replace("unknown", "verified"), "earlier row"),
    ],
)
def test_a_file_that_is_not_its_own_is_left_alone(sweep, edit, message):
    Path("sweep.csv").write_text(text := edit(FIXTURE.read_text()))
    outcome = sweep("tc_path 2")
    assert outcome.code == 2 and message in outcome.err
    assert Path("sweep.csv").read_text() == text


def test_a_users_program_by_constant_and_by_facts(sweep):
    sweep(f"{EXAMPLES / 'queens.lp'} 3,4 --sampler exact --seed 1 -o queens.csv")
    assert [row["status"] for row in rows("queens.csv")] == ["unsatisfiable", "verified"]

    Path("=cover.lp").write_text("{p(1..9)}. :- edge(X,Y), not p(X), not p(Y). :~ p(X). [1,X]")
    for size in (1, 3):
        Path(f"g{size}").mkdir()
        Path(f"g{size}/edge.csv").write_text("".join(f"{n},{n + 4}\n" for n in range(1, size + 1)))
    command = "=cover.lp 1,3 --facts g{size} --seed 1"
    sweep(command)
    assert [(row["family"], row["cost"]) for row in rows()] == [("'=cover.lp", n) for n in "13"]
    assert "2 of them from before" in sweep(f"{command} --plot cover.svg").err
    assert "best cost" in Path("cover.svg").read_text()

    Path("g3/edge.csv").write_text("1,2\n")
    assert "are about other rules, facts or constants" in sweep(f"{command}0").err
    assert len(rows()) == 2


def test_a_cell_beyond_a_limit_is_left_out(sweep):
    outcome = sweep("tc_path 3,30 --max-ground-rules 100 --seed 1,2")
    assert outcome.code == 0 and outcome.err.count("left out tc_path(30), compact") == 1
    assert [row["size"] for row in rows()] == ["3", "3"]
    assert sweep("tc_path 30 --max-ground-rules 100").code == 2


def test_the_csv_on_standard_output(sweep, tmp_path):
    outcome = sweep("tc_random 4 --edges 2 --seed 1,2 -o -")
    families = [row["family"] for row in csv.DictReader(io.StringIO(outcome.out))]
    assert families == ["tc_random[edges=2]"] * 2
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("tc_pth 3", "did you mean tc_path?"),
        ("tc_path", "needs SIZES"),
        ("tc_path 8-2", "not '8-2'"),
        ("tc_path 0", "not '0'"),
        ("tc_path 2-8:0", "not '2-8:0'"),
        ("tc_path 1-1000 --seed 1-1000", "at most 100,000"),
        ("tc_path 3 --sampler sa,quantum", "'quantum' is not one of"),
        ("tc_path 3 --const k=1", "takes no --facts or --const"),
        ("tc_path 3 -o missing/sweep.csv", "there is no folder missing"),
        ("tc_path 3 -o - --json", "cannot share standard output"),
        ("tc_path 3 -o a.png --plot a.png", "cannot both be"),
        ("missing.dl", "cannot read the file"),
        (f"{EXAMPLES}/steiner.lp 3", "depends on the size"),
        (f"{EXAMPLES}/steiner.lp --encoding auto,reference", "takes positive Datalog alone"),
    ],
)
def test_refusals_come_before_any_work(sweep, tmp_path, line, message):
    outcome = sweep(line)
    assert (outcome.code, outcome.out) == (2, "") and message in outcome.err
    assert not list(tmp_path.iterdir())
