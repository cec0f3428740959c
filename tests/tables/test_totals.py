"""Totals are known by their labels and their sums, and are only suspected by their sums alone."""

import warnings

import pandas as pd
import pytest

import qdl

SUM = "sum(S) :- S = #sum { P,A : t(A,P) }. #show sum/1."
MATRIX = "sum(S) :- S = #sum { P,A,B : t(A,B,P) }. #show sum/1."


@pytest.fixture
def run(tmp_path):
    def answer(table, program=SUM, **options):
        if isinstance(table, str):
            (tmp_path / "t.csv").write_text(table.replace("|", "\n"), "utf-8")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            facts = tmp_path if isinstance(table, str) else {"t": table}
            result = qdl.evaluate(program, facts, **options)
        return " ".join(map(str, result.answer)), [note["message"] for note in result.warnings]

    return answer


LABELS = (
    "Total (EUR)|TOTAL:|Grand total|Summe|Gesamt|Total général|Totale|Totaal|Suma|Итого|合計|总计"
)


@pytest.mark.parametrize("label", [*LABELS.split("|"), "All", "Σ"])
def test_a_total_is_known_in_the_common_languages(run, label):
    answer, (note,) = run(f"Name,Price|a,4|b,6|{label},10")
    assert (answer, note.startswith(f"skipped the row '{label},10'")) == ("sum(10)", True)


@pytest.mark.parametrize(
    ("table", "options", "skipped"),
    [
        ("Total,10|a,4|b,6", {"header": False}, 1),
        ("a,1|b,3|North total,4|c,6|South total,6|Grand total,10", {}, 3),
        ("Name,2026|a,4|b,6|Total,10", {"header": True}, 1),
        ("a,3.33|b,3.33|c,3.34|Total,10.01", {}, 1),
        ("Name,Town,Price|a,x,4|b,y,6|Total,,10", {"columns": {"t": ["name", "price"]}}, 1),
        ("Name,Id,Price|a,7,4|b,8,6|Total,-,10", {"columns": {"t": ["id", "price"]}}, 1),
        ([("a", 4), ("b", 6), ("Total", 10)], {}, 1),
    ],
)
def test_where_a_total_may_stand(run, table, options, skipped):
    answer, notes = run(table, **options)
    assert (answer, [note.split()[0] for note in notes]) == ("sum(10)", ["skipped"] * skipped)


def test_a_total_is_not_the_greatest(run):
    program = "top(A) :- (_,A) = #max { (P,B) : t(B,P) }. #show top/1."
    assert run("a,4|b,6|Total,10", program)[0] == "top(b)"


def test_totals_of_hours_of_nothing_and_of_a_column_that_is_not_used(run):
    assert run("a,7:30|b,20:00|Total,27:30")[0] == 'sum("27:30")'
    count = "n(N) :- N = #count { A : t(A,_) }. #show n/1."
    assert run("Name,Price|a,4|b,-4|Total,0", count)[0] == "n(2)"


def test_each_of_two_tables_has_its_total(run, tmp_path):
    (tmp_path / "u.csv").write_text("a,1\nb,2\nTotal,3\n")
    assert run("a,4|b,6|Total,10", f"{SUM} :- u(_,N), N > 2.")[0] == "sum(10)"


@pytest.mark.parametrize(
    ("table", "program", "answer", "warned"),
    [
        ("a,1|b,2|c,3", SUM, "sum(6)", True),
        ("a,4|b,6|Total,11", SUM, "sum(21)", True),
        ("a,4|b,6|Total,10", f'{SUM} :- not t("Total",10).', "sum(20)", True),
        ("Up,5|Total Recall,5|Heat,7", SUM, "sum(17)", False),
        ("1,5|2,7|3,9", SUM, "sum(21)", False),
        ("a,1|b,2|c,3", "r :- t(_,3). #show r/0.", "r", False),
    ],
)
def test_what_may_be_data_is_kept(run, table, program, answer, warned):
    found, notes = run(table, program)
    assert (found, ["if it is a total" in note for note in notes]) == (answer, [True] * warned)


def test_the_margins_of_a_matrix(run):
    table = ",Mon,Tue,Summe|1,1,,1|2,4,5,9|Gesamt,5,5,10"
    answer, notes = run(table, MATRIX, matrix="t")
    assert answer == "sum(10)"
    assert [note.split(",")[0] for note in notes] == [
        "skipped the row 'Gesamt'",
        "skipped the column 'Summe'",
    ]
    frame = pd.DataFrame([[1, 2, 3], [3, 4, 7]], columns=["Mon", "Tue", "All"])
    assert run(frame, MATRIX, matrix="t")[0] == "sum(10)"
    answer, (note,) = run(",Mon,Tue,Wed|a,1,2,3|b,3,4,7", MATRIX, matrix="t")
    assert (answer, "the column 'Wed' as a fact" in note) == ("sum(20)", True)
