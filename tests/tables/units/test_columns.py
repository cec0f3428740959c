"""How the rules and the cells together decide what a column holds."""

import datetime
import warnings
from decimal import Decimal

import numpy as np
import openpyxl
import pandas as pd
import pytest
from openpyxl.styles import Font

import qdl
from qdl.loading import Reading, load

COMPUTED = "r(K,V) :- t(K,V), V > -9999."
ORDERED = "r(A,B) :- t(A,S), t(B,T), S < T."
SYMMETRIC = "{ on(K) } :- t(K,_). :- on(A), on(B), t(A,S), t(B,T), S < T."
MATCHED = "r(A,B) :- t(A,V), t(B,V), not r(B,B)."


def read(program, *cells, **options):
    """What the cells of a table's second column become, and the warnings."""
    rows = [(f"k{number}", cell) for number, cell in enumerate(cells)]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        (relation,) = load(program, {"t": rows}, **options).facts
    return [atom.terms[1] for atom in relation], [note.message.message for note in caught]


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (
            ["4.50", "1200.0", "1.2E+03", "1,200", "09", "\uff11\uff12"],
            ["4.5", 1200, 1200, 1200, 9, 12],
        ),
        (["2,75", "1.200,50", "1.200", "1 200"], ["2.75", "1200.5", 1200, 1200]),
        (["$80.00", "($35)", "-$1,079.50"], [80, -35, "-1079.5"]),
        (["15%", "7.5 %", "0.2"], ["0.15", "0.075", "0.2"]),
        ([0.1 + 0.2, Decimal("1.500"), np.float32(1.1), 950], ["0.3", "1.5", "1.1", 950]),
    ],
)
def test_numbers_as_people_write_them(cells, numbers):
    assert read(COMPUTED, *cells) == (numbers, [])


@pytest.mark.parametrize("program", [MATCHED, SYMMETRIC])
@pytest.mark.parametrize(
    "cells",
    [["02134", "00501"], ["4915112345678", "+49 151"], ["1/2/2026", "2/1/2026"], ["Mon", "Fri"]],
)
def test_names_keep_their_spelling(program, cells):
    assert read(program, *cells) == ([f'"{cell}"' for cell in cells], [])


@pytest.mark.parametrize(
    "rule",
    [
        "first(A) :- t(A,S), t(B,T), S < T.",
        ":- t(A,S), t(B,T), S < T, not on(A).",
        ":- t(A,S), t(B,T), S < T, before(B,A).",
        "#minimize { 1,S : t(A,S), t(B,T), S < T }.",
    ],
)
def test_a_comparison_whose_direction_matters_needs_the_order(rule):
    with pytest.raises(qdl.SourceError, match="--date-order t=dmy"):
        read(f"{SYMMETRIC} {rule}", "1/2/2026", "2/1/2026")


@pytest.mark.parametrize(
    "rising",
    [
        ["9:30", "10:00", "100:00"],
        ["12:15 AM", "9am", "noon", "1:00 p.m."],
        ["9h", "9h30", "10:00 Uhr"],
        ["3/1/2026", "11/15/2026"],
        ["2/11/2025", "13/1/2026"],
        ["15. Februar 2026", "1 Mar 2026", "3 de marzo de 2026", "1er avril 2026"],
        ["15-Feb-26", "1-Mar-26"],
        ["2026-03-01", "2026-03-01 9:30", "2026-03-01T10:00"],
        ["2026-03-01 10:00+02:00", "2026-03-01 09:00Z"],
        ["02134", "10001"],
        [datetime.timedelta(hours=9), datetime.timedelta(hours=10), pd.Timedelta(days=2)],
        [datetime.date(2026, 3, 1), pd.Timestamp("2026-03-01 09:30")],
        list(pd.period_range("2025-12", periods=2, freq="M")),
    ],
    ids=str,
)
def test_dates_and_times_are_in_order(rising):
    result = qdl.evaluate(f"{ORDERED} #show r/2.", {"t": list(enumerate(rising))})
    places = range(len(rising))
    assert [atom.args for atom in result.answer] == [
        (a, b) for a in places for b in places[a + 1 :]
    ]


@pytest.mark.parametrize(
    ("program", "cells", "row", "reason"),
    [
        *((COMPUTED, ["3", text], 2, "is not a number") for text in ("tbd", "NaN", "#DIV/0!")),
        (COMPUTED, ["950", "1,200"], 2, "--decimal-mark t=point"),
        (COMPUTED, ["$3", "€2"], 2, "not in the unit"),
        (COMPUTED, ["15%", "20"], 2, "not in the unit"),
        (COMPUTED, ["8:30"], 1, "can be compared with each other"),
        (ORDERED, ["2026-03-01", "tbd"], 2, "not a date or a time"),
        (ORDERED, ["2026-03-01", "9:30"], 2, "cannot be put in order"),
        (ORDERED, ["3-Mar", "15-Apr"], 1, "by the alphabet"),
        (ORDERED, ["Jan-26", "Mar-25"], 1, "by the alphabet"),
        (ORDERED, ["9 kg", "10 kg"], 1, "by the alphabet"),
        (ORDERED, ["900 g", "1 kg"], 1, "by the alphabet"),
    ],
)
def test_a_doubtful_cell_is_an_error_at_its_row(program, cells, row, reason):
    with pytest.raises(qdl.SourceError, match=reason) as raised:
        read(program, *cells)
    assert raised.value.position.line == row


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("a,1.125\nb,2.375", ["1.125", "2.375"]),
        ('a,"1,125"\nb,950', [1125, 950]),
        *((text, None) for text in ("a,1.200\nb,2.400", "a,1.125\nb,950", "a,$1.125", "a\t1.125")),
    ],
)
def test_commas_between_cells_speak_for_a_decimal_point(tmp_path, text, values):
    (tmp_path / "t.csv").write_text(text)
    if values:
        assert [atom.terms[1] for atom in load(COMPUTED, tmp_path).facts[0]] == values
    else:
        with pytest.raises(qdl.SourceError, match="--decimal-mark"):
            load(COMPUTED, tmp_path)


def test_settings_settle_a_doubt():
    for mark, number in ("point", 1200), ("comma", "1.2"):
        assert read(COMPUTED, "1,200", reading=Reading(decimal_mark=mark))[0] == [number]
    rows = {"t": [(1, "1/2/2026"), (2, "2/1/2026")]}
    for order, pair in ("dmy", (2, 1)), ("mdy", (1, 2)):
        assert qdl.evaluate(ORDERED, rows, date_order=order).answer[0].args == pair


@pytest.mark.parametrize("cells", [["Monday", "Friday"], ["Week 9", "Week 10"]])
def test_labels_in_the_order_of_the_alphabet_get_a_warning(cells):
    (note,) = read(ORDERED, *cells)[1]
    assert "by the alphabet" in note


def test_text_among_a_programs_own_facts_is_found():
    with pytest.raises(qdl.SourceError, match="<program>:1:27: error: tbd is not a number"):
        load("w(1,5). w(2,6). w(3,7). w(4,tbd). { s(I) } :- w(I,W), W > 5.")


def test_section_numbers_do_not_merge():
    with pytest.raises(qdl.SourceError, match="put a letter before each"):
        load("r(A,B) :- t(A), t(B), A < B.", {"t": ["1.1", "1.2", "1.10"]})


def test_a_miss_by_letter_case_gets_a_warning():
    assert "'YES' does not match yes" in read("r(K) :- t(K,yes).", "yes", "YES")[1][0]
    assert "'X' does not match x" in read("r(K) :- t(K,x).", "x", "X")[1][0]
    assert "true matches no cell" in read("r(K) :- t(K,true).", 1, 0)[1][0]
    with pytest.warns(qdl.QdlWarning, match="only in letter case"):
        load("r(P) :- staff(P), wish(P,_).", {"staff": ["Ann", "Bo"], "wish": [("ann", 1)]})


def test_a_table_of_settings_has_a_type_for_each_name():
    rows = [("title", "Spring"), ("budget", "4,50"), ("start", "1/2/2026")]
    result = qdl.evaluate("half(B*0.5) :- set(budget,B). #show half/1.", {"set": rows})
    assert str(result.answer[0]) == "half(2.25)"


def test_a_series_gives_its_index_to_a_predicate_of_two():
    result = qdl.evaluate(f"{COMPUTED} #show r/2.", {"t": pd.Series({"a": 1.5, "b": 2})})
    assert [atom.args for atom in result.answer] == [("a", Decimal("1.5")), ("b", 2)]


@pytest.mark.filterwarnings("ignore::qdl.QdlWarning")
def test_headers_show_by_bold_type_by_years_and_by_other_tables(tmp_path):
    book = openpyxl.Workbook()
    sheets = {
        "a": [["Who", 1], ["ann", 2]],
        "b": [["Name", 2026], ["ann", 3]],
        "c": [["Team", "Size"], ["red", 4]],
        "d": [["Team"], ["blue"]],
    }
    for title, rows in sheets.items():
        book.create_sheet(title)
        for row in rows:
            book[title].append(row)
    for cell in book["a"][1]:
        cell.font = Font(bold=True)
    book.save(path := tmp_path / "plan.xlsx")
    result = qdl.evaluate("#show a/2. #show b/2. #show c/2. #show d/1.", path)
    assert list(map(str, result.answer)) == ["a(ann,2)", "b(ann,3)", "c(red,4)", "d(blue)"]


def test_rows_that_a_rule_leaves_out_are_read_like_the_rest():
    rows = [("1,200", "1/2/2026", True), ("4,5", "13/2/2026", False), ("3", "2/2/2026", False)]
    program = 'r :- t(P,D,true), P > 1, D > "2026-01-15".'
    assert {atom.args[:2] for atom in load(program, {"t": rows}).facts[0]} == {
        (Decimal("1.2"), "2026-02-01"),
        (Decimal("4.5"), "2026-02-13"),
        (3, "2026-02-02"),
    }


def test_a_date_is_not_compared_with_serial_numbers():
    with pytest.raises(qdl.SourceError, match='"2026-01-01" is not a number'):
        read('r(K) :- t(K,D), D > "2026-01-01".', 46096)


def test_a_row_of_totals_is_no_fact(tmp_path):
    (tmp_path / "t.csv").write_text("name;price\na;1,5\nb;2\nTotal;3,50\n")
    with pytest.warns(qdl.QdlWarning, match="t.csv:4: warning: skipped the row"):
        assert len(load(COMPUTED, tmp_path).facts[0].rows) == 2


@pytest.mark.filterwarnings("ignore::qdl.QdlWarning")
@pytest.mark.parametrize(
    ("rule", "table", "answer"),
    [
        ("r(E) :- t(E,K,V), K = size, V > 3.", "a,size,5 a,colour,red b,size,2", "a"),
        ("r(K) :- t(K,V), V != none, V > 3.", "a,5 b,none c,2", "a"),
        ("r(K) :- t(K,V), not open(V), V > 3. open(tbd).", "a,5 b,tbd c,2", "a"),
        ('r(K) :- t(K,D), D >= "2026-04".', "a,2026-04-01 b,2026-03-31", "a"),
        ("r(K) :- t(K,9).", "a,09 b,10", "a"),
        ('r(K) :- t(K,"Aa").', "a,AA b,aa", ""),
        ("r(A) :- t(A), t(B), A < B.", "10.100.200.100 192.168.100.200", "10.100.200.100"),
        ("r(B) :- t(A), t(B), A < B.", "1E5 2E3 10A", "1E5 2E3"),
    ],
)
def test_a_rule_may_deal_with_text_itself(rule, table, answer):
    result = qdl.evaluate(f"{rule} #show r/1.", {"t": [row.split(",") for row in table.split()]})
    assert [atom.args[0] for atom in result.answer] == answer.split()


def test_text_that_is_named_but_not_kept_out_gets_a_warning():
    rule = "open(K) :- t(K,none). r(K) :- t(K,V), V > 3"
    assert "all text comes after all numbers" in read(f"{rule}.", 5, "none")[1][0]
    assert not read(f"{rule}, V != none.", 5, "none")[1]


@pytest.mark.parametrize(
    "rule",
    [
        "r(A) :- t(A,P), t(B,Q), (P,A) < (Q,B).",
        "r(A) :- t(A,P), t(B,Q), f(1,g(P)) < f(1,g(Q)).",
        "k(A,(P,A)) :- t(A,P). r(A) :- k(A,X), k(_,Y), X < Y.",
        "r(A) :- t(A,P), t(B,Q), X = ((P,1),A), Y = ((Q,1),B), not X >= Y.",
        "r(A) :- (_,A) = #min { (P,B) : t(B,P) }.",
        "r(A) :- t(A,P), f(P) < #max { f(Q) : t(_,Q) }.",
    ],
)
@pytest.mark.parametrize(
    "cells", [("10.00", "9.50"), ("10/1/2026", "9/30/2026"), ("10%", "9%"), ("10:00", "9:30")]
)
def test_cells_are_in_order_inside_terms(rule, cells):
    result = qdl.evaluate(f"{rule} #show r/1.", {"t": list(zip("ab", cells, strict=True))})
    assert list(map(str, result.answer)) == ["r(b)"]


def test_tuples_that_only_break_a_symmetry_hold_names():
    rule = "{ on(K) } :- t(K,_). :- on(A), on(B), t(A,S), t(B,T), (S,A) < (T,B)."
    assert read(rule, "1/2/2026", "2/1/2026") == (['"1/2/2026"', '"2/1/2026"'], [])
