"""What `--output` writes reads back as the same atoms, from CSV and from a workbook."""

import subprocess
import sys

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import qdl
from qdl.loading import load
from qdl.syntax.decimals import unscaled
from qdl.syntax.terms import GroundAtom, quote
from qdl.tables.read.cells import plain_constant

TRICKY = ["", " ", " A ", "7", "-7", "007", "'7", "'", "=1", "()", "not", "4.5", "4.50", "'4.5"]
TRICKY += ["1.10", "1.1", "-0.5", "1e3", "1,200", "$5", "15%", "TRUE", "False", "'TRUE", "n/a"]
TRICKY += ["2026-03-15", "9:30", "Total", "Name", "a\rb", "a\r\nb", "a\n\ufeffb", "Zoe\u0308"]
TRICKY += ["A_x0041_", "'_x0041_", "#N/A", "\x01", "'s-Hertogenbosch", "1" * 20, "\uff11"]
TEXTS = st.sampled_from(TRICKY) | st.text(" \t\n\r,;\"'=-#.A01é\xa0", max_size=4)
# One exception: "ann" is written as ann is. The other is a compound term.
STRINGS = TEXTS.filter(lambda text: plain_constant(text) != text).map(quote)
SYMBOLS = st.sampled_from(["a", "name", "true", "false", "none", "total", "_a'"])
SMALL = st.builds(unscaled, st.integers(-999, 999), st.integers(0, 3))
LONG = st.builds(unscaled, st.integers(-(10**20), 10**20), st.integers(0, 22))


def relations(values):
    return st.integers(1, 3).flatmap(lambda n: st.lists(st.tuples(*[values] * n), min_size=1))


@pytest.mark.filterwarnings("ignore::qdl.QdlWarning")
@pytest.mark.parametrize("name", ["out", "out.xlsx"])
@given(relations(STRINGS | SYMBOLS | SMALL | LONG))
@example([('"7"', 1), ('"-7"', 2), ('" A "', 3), ('"A"', 3), ('""', 4), ('" "', 5)])
@example([("4.5",), ('"4.5"',), ('"4.50"',), ("a",)])
@example([("4.5",), ("a",), ("b",), ("none",), ("name",)])
@example([('"TRUE"', '"1.1"'), ("false", '"1.10"')])
@example([("a", '"4.50"'), ("a", '"1.1"'), ('"4.50"', "a"), ("0.1", "a")])
@example([("a", 1), ("b", 2), ('"Total"', 3)])
def test_an_answer_reads_back(tmp_path_factory, name, rows):
    path = tmp_path_factory.mktemp("answer") / name
    qdl.save_answer(answer := tuple(GroundAtom("p", row) for row in rows), path)
    assert tuple(load(f"#show p/{len(rows[0])}.", path).facts[0]) == answer


@pytest.mark.filterwarnings("ignore::qdl.QdlWarning")
@pytest.mark.parametrize("name", ["out", "out.xlsx"])
def test_it_does_so_through_clingo(tmp_path, name):
    values = [*map(quote, TRICKY), "12345678.12", "-0.5", 7, "alexandria"]
    answer = [GroundAtom("p", row) for row in enumerate(values)]
    qdl.save_answer(answer, tmp_path / name)
    assert set(qdl.evaluate("z :- not y. #show p/2.", tmp_path / name).answer) == set(answer)


def test_plain_text_gets_no_mark(tmp_path):
    rows = [('"1.1"', '"007"', '"TRUE"'), ('"1.10"', '"$5"', "maybe")]
    qdl.save_answer([GroundAtom("p", row) for row in rows], tmp_path)
    assert (tmp_path / "p.csv").read_text() == "1.1,007,TRUE\n1.10,$5,maybe\n"


@pytest.mark.parametrize("size", [12, 300])
def test_a_full_disk_is_one_line_that_names_the_workbook(tmp_path, size):
    resource = pytest.importorskip("resource")
    facts = "".join(f"n({n})." for n in range(size))
    (tmp_path / "p.dl").write_text(f"{facts} p(X,Y) :- n(X), n(Y). q(X) :- n(X).")
    reply = subprocess.run(
        [sys.executable, "-B", "-m", "qdl", "eval", "p.dl", "--output", "o.xlsx"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096)),
    )
    assert (reply.returncode, reply.stderr.count("\n")) == (2, 1), reply.stderr
    assert "cannot write o.xlsx: File too large" in reply.stderr
