"""The script that reproduces the paper: its cheap parts, and that it never measures twice."""

import sys
from importlib import import_module
from pathlib import Path

import pytest

import qdl
from qdl.executors import SERIAL


@pytest.fixture
def paper(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "scripts")
    return import_module("reproduce_paper")


def test_sizes_and_precision_agree_and_a_difference_fails(paper, tmp_path, monkeypatch, capsys):
    flags = ["--only", "sizes", "--only", "precision", "--jobs", "1", "--out", str(tmp_path)]
    monkeypatch.setattr(sys, "argv", ["reproduce_paper.py", *flags])
    assert paper.main() == 0
    assert (
        "| tc_path: fewest atoms at which 5 bits fail | 11 | 11 | yes |" in capsys.readouterr().out
    )
    monkeypatch.setitem(paper.PAPER_TABLE, 4, ((20, 9, 9), (1, 1)))
    assert paper.main() == 1
    assert "| 20, 9, 9 | 19, 9, 9 | NO |" in capsys.readouterr().out


def test_finished_runs_are_kept(paper, tmp_path):
    made = []

    def inverse(number):
        made.append(number)
        return 1 / number

    study = paper.Study(paper.QUICK, SERIAL, tmp_path)
    with pytest.raises(ZeroDivisionError):
        study.run(inverse, [(2,), (0,)])
    assert study.run(inverse, [(4,), (2,)]) == [0.25, 0.5]
    assert made == [2, 0, 4]
    (tmp_path / "runs.json").write_text("{")
    with pytest.raises(qdl.QdlError, match="is damaged"):
        study.run(inverse, [(2,)])
