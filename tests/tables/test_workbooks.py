"""A workbook's cells are read as the sheet shows them."""

import datetime
import re
import warnings
import zipfile
from decimal import Decimal

import openpyxl
import pytest
from openpyxl.styles import Font
from openpyxl.styles.numbers import BUILTIN_FORMATS

import qdl
from qdl.loading import Reading, load

DAY = 46096  # 15 March 2026
COMPUTED = "r(K) :- t(K,V), V > 1."


@pytest.fixture
def save(tmp_path):
    """A cell is a value, or a value and its number format."""

    def run(rows, *merged, bold=(), **settings):
        book = openpyxl.Workbook(**settings)
        for line, row in enumerate(rows, 1):
            for column, cell in enumerate(row, 1):
                value, code = cell if isinstance(cell, tuple) else (cell, None)
                stored = book.active.cell(line, column, value)
                stored.number_format = code or stored.number_format
                stored.font = Font(bold=line in bold)
        for cells in merged:
            book.active.merge_cells(cells)
        book.save(path := tmp_path / "t.xlsx")
        return path

    return run


def rewrite(path, *replacements):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in parts.items():
            for old, new in replacements:
                text = re.sub(old, new, text)
            archive.writestr(name, text)
    return path


def rows_of(path, program="#show t/2.", **options):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return [atom.args for atom in load(program, path, reading=Reading(**options)).facts[0]]


@pytest.mark.filterwarnings("ignore::qdl.QdlWarning")
def test_every_built_in_format(save):
    dates = dict.fromkeys(range(14, 18), (DAY + 0.5, "2026-03-15"))
    times = dict.fromkeys([18, 20], (1.25, "30:00"))
    times |= dict.fromkeys([19, 21, 45, 46, 47], (1.25, "30:00:00"))
    cases = dict.fromkeys(BUILTIN_FORMATS, (-1234, -1234)) | dates | times
    cases[22] = DAY + 0.5, "2026-03-15 12:00"
    path = save(
        [[number, (value, BUILTIN_FORMATS[number])] for number, (value, _) in cases.items()]
    )
    assert dict(atom.args for atom in load("#show t/2.", path).facts[0]) == {
        number: text for number, (_, text) in cases.items()
    }


@pytest.mark.parametrize(
    ("value", "code", "text"),
    [
        (1, "h:mm", "24:00"),
        (26 / 24, "[h]:mm", "26:00"),
        (0.3958333333, "hh:mm", "09:30"),
        (90 / 86400, "mm:ss", "00:01:30"),
        (-1 / 16, "[hh]:mm", "-01:30"),
        (DAY + 0.25, "h:mm", "06:00"),
        (DAY + 0.9999999999, "dd.mm.yyyy hh:mm", "2026-03-16 00:00"),
        (DAY, "[$-F800]dddd\\,\\ mmmm\\ dd\\,\\ yyyy", "2026-03-15"),
        (59, "yyyy-mm-dd", "1900-02-28"),
        (3, '0 "days"', 3),
        (3, "#,##0.00 CHF", 3),
        (3, "[Red]General", 3),
        (2.345, "0.00", Decimal("2.345")),
    ],
)
def test_a_custom_format(save, value, code, text):
    assert rows_of(save([[1, (value, code)]])) == [(1, text)]


def test_the_built_in_dates_of_east_asia_and_the_calendar_of_1904(save):
    path = rewrite(save([[1, (DAY, "mm-dd-yy")]]), ('numFmtId="14"', 'numFmtId="31"'))
    assert rows_of(path) == [(1, "2026-03-15")]
    assert rows_of(rewrite(path, ("<workbookPr ", '<workbookPr date1904="1" '))) == [
        (1, "2030-03-16")
    ]


def test_a_strict_workbook(save):
    path = save([["a", datetime.date(2026, 3, 15)], ["b", datetime.time(9, 30)]], iso_dates=True)
    old, new = "schemas.openxmlformats.org/", "purl.oclc.org/ooxml/"
    rewrite(path, (old + r"(spreadsheetml|officeDocument)/2006/", new + r"\1/"))
    assert rows_of(path, header=False) == [("a", "2026-03-15"), ("b", "09:30:00")]


@pytest.mark.parametrize(
    "other", [(900, "[$¥-411]#,##0"), (10, '0.00\\ "€"'), (0.5, "0%"), (9, "0 CHF"), "£7"]
)
def test_two_units_in_one_column_are_refused(save, other):
    path = save([[1, (10, BUILTIN_FORMATS[7])], [2, 5], [3, other]])
    assert rows_of(path)[0] == (1, 10)
    for program in COMPUTED, "r(A) :- t(A,P), t(_,Q), P < Q.":
        with pytest.raises(qdl.SourceError, match=r":3: .* not in the unit of the cell '10' in \$"):
            load(program, path)


def test_one_currency_in_each_column(save):
    euros, dollars = '0.00\\ "€"', "$0"
    path = save([[(5, euros), (5, dollars)], [(7, "[$EUR] 0"), (2.5, "[$$-409]0.00")]])
    assert rows_of(path, "r :- t(A,B), A > 1, B > 1.") == [(5, 5), (7, Decimal("2.5"))]


def test_formulas_that_a_script_saved_with_zeros(save):
    def saved(*results):
        path = save([["ann", "=1200", 3], ["bob", "=700", 4]])
        pairs = zip((1200, 700), results, strict=True)
        return rewrite(path, *((rf"{n}</f><v ?/?>(</v>)?", f"{n}</f><v>{v}</v>") for n, v in pairs))

    with pytest.raises(qdl.SourceError, match=":1: error: the formula in B1 was saved without"):
        load("#show t/3.", saved(0, 0))
    assert rows_of(saved(0, 0), columns={"t": [1, 3]}) == [("ann", 3), ("bob", 4)]
    with pytest.raises(qdl.SourceError, match="was saved without"):
        rows_of(saved(0, 0), columns={"t": [1, 2]})
    assert rows_of(saved(1200, 700), "#show t/3.")[1] == ("bob", 700, 4)
    with pytest.warns(qdl.QdlWarning, match="the formula in B2 is read as 0"):
        load("#show t/3.", saved(1200, 0))
    computed = rewrite(saved(0, 0), ('fullCalcOnLoad="1"', ""))
    assert rows_of(computed, "#show t/3.") == [("ann", 0, 3), ("bob", 0, 4)]


def test_merged_cells_in_a_matrix(save):
    rows = [["Leave in May"], [None, "Week 1"], ["Name", "Mon", "Tue", "Wed"], ["ann", "x"]]
    rows += [["bob", None, "y"], ["cy"]]
    path = save(rows, "A1:D1", "B2:D2", "B4:D4", "C5:D6")
    facts = {" ".join(row) for row in rows_of(path, "#show t/3.", matrix="t")}
    assert facts == {f"ann {day} x" for day in ("Mon", "Tue", "Wed")} | {
        f"{name} {day} y" for name in ("bob", "cy") for day in ("Tue", "Wed")
    }
    rows = [[None, "Week 1", None, "Week 2"], [None, "Mon", "Tue", "Mon", "Tue"], ["ann", "x"]]
    with pytest.raises(qdl.SourceError, match=r":2: .* repeat under their merged headings"):
        rows_of(save(rows, "B1:C1", "D1:E1"), "#show t/3.", matrix="t")


@pytest.mark.parametrize(
    ("top", "merged"),
    [
        ([["Our shifts"], ["Name", "Start", "End"]], ["A1:C1"]),
        ([["Ward:", "North"], ["Name", "Start", "End"]], ["B1:C1"]),
        ([["Name", "Start", "End"], []], ["A1:A2", "B1:B2", "C1:C2"]),
        ([["Name", "Shift"], [None, "Start", "End"]], ["A1:A2", "B1:C1"]),
    ],
)
def test_merged_cells_in_a_list(save, top, merged):
    path = save([*top, ["ann", 1, 2], [None, 3], ["bob", 5, 6]], *merged, "A3:A4", "B4:C4")
    assert rows_of(path, "#show t/3.") == [("ann", 1, 2), ("ann", 3, 3), ("bob", 5, 6)]


def test_merged_cells_in_the_first_fact(save):
    path = save([["Nurse A", 1], [None, 2, 3], ["Nurse B", 4, 5]], "A1:A2", "B1:C1")
    assert rows_of(path, "#show t/3.") == [("Nurse A", 1, 1), ("Nurse A", 2, 3), ("Nurse B", 4, 5)]


def test_a_date_that_lost_its_format_gets_a_warning(save):
    with pytest.warns(qdl.QdlWarning, match="'46096' below 'Due date' is read as a number"):
        load(COMPUTED, save([["Name", "Due date"], ["a", DAY]]))


def test_a_number_beyond_the_calendar(save):
    with pytest.raises(qdl.SourceError, match=":1: error: B1 has the format of a date"):
        rows_of(save([[1, (10**9, "yyyy-mm-dd")]]))
