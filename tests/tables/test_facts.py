"""Fact files and Python rows: every way of saving a table gives the same facts."""

import csv
import datetime
import io
import re
import sys
import unicodedata
import warnings
from pathlib import Path

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest

from qdl import QdlError, QdlWarning, SourceError
from qdl.loading import load

PROGRAM = "r(X) :- edge(X,Y)."
LOWER = "r(X) :- edge(X,Y), not r(Y)."
ROWS = [["ann", "bob"], ["bob", "Zoë"], ["Zoë", "Rome, IT"], ["7", "007"]]
FACTS = {"edge(ann,bob)", 'edge(bob,"Zoë")', 'edge("Zoë","Rome, IT")', 'edge(7,"007")'}


def saved(rows=ROWS, **dialect):
    text = io.StringIO()
    csv.writer(text, **{"lineterminator": "\n"} | dialect).writerows(rows)
    return text.getvalue()


def loaded(facts, program=PROGRAM, **options):
    """The facts, and the warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        relations = load(program, facts, **options).facts
    assert all(warning.category is QdlWarning for warning in caught)
    notes = "\n".join(str(warning.message) for warning in caught)
    return {str(atom) for relation in relations for atom in relation}, notes


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(content, program=PROGRAM, name="edge.csv", **options):
        Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
        return loaded(Path(name), program, **options)

    return run


CLEAN = saved()
SILENT = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 big-endian": ("\ufeff" + CLEAN).encode("utf-16-be"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "utf-32": CLEAN.encode("utf-32"),
    "decomposed accents": unicodedata.normalize("NFD", CLEAN),
    "crlf": saved(lineterminator="\r\n"),
    "cr": saved(lineterminator="\r"),
    "no final newline": CLEAN[:-1],
    "end-of-file mark": CLEAN + "\x1a",
    "semicolons": saved(delimiter=";"),
    "tabs": saved(delimiter="\t"),
    "sep line": "sep=|\n" + saved(delimiter="|"),
    "all quoted": saved(quoting=csv.QUOTE_ALL),
    "padding": ' ann ,\tbob\nbob\xa0, Zoë\n"Zoë" ,  "Rome, IT" \n7, 007',
    "blank rows": "\n \n" + CLEAN.replace("\n", "\n,\n\n"),
    "empty last column": CLEAN.replace("\n", ",\n"),
    "empty first column": saved([["", *row] for row in ROWS]),
    "invisible padding": CLEAN.replace("bob", "\u200bbob\u200e"),
    "zeros kept for Excel": CLEAN.replace("007", '="007"'),
    "two files joined": ("\ufeff" + saved(ROWS[:2]) + "\ufeff" + saved(ROWS[2:])),
}
NOTED = {
    "windows-1252": (CLEAN.encode("cp1252"), "edge.csv:2: .*Windows-1252.*'ë'"),
    "one stray byte": (CLEAN.encode().replace("ë".encode(), b"\xeb", 1), "Windows-1252"),
    "header": ("Source,Target\n" + CLEAN, "edge.csv:1: .*as a header; pass --no-header"),
    "title": ("Flights\nfrom,to\n" + CLEAN, "edge.csv:2: .*as a header"),
    "padded title": ("Flights,\n,\nfrom,to\n" + CLEAN, "edge.csv:3: .*as a header"),
    "title with a comma": ("Flights, May 2024\n\nfrom,to\n" + CLEAN, "as a title"),
    "title as wide as the table": ("Flights, 2024\nfrom,to\n" + CLEAN, "as a title"),
    "title and no header": ("Our flights\n" + CLEAN, "edge.csv:1: .*'Our flights' as a title"),
    "comments": ("# made on: Monday\n# by: a, b, c\nsrc,dst\n" + CLEAN, "as a header"),
    "commented header": ("# from,to\n" + CLEAN, "as a title"),
}


@pytest.mark.parametrize("form", SILENT)
def test_a_file_as_people_save_it_gives_the_clean_facts(read, form):
    assert read(SILENT[form]) == (FACTS, "")


@pytest.mark.parametrize("form", NOTED)
def test_a_guess_is_reported(read, form):
    content, note = NOTED[form]
    facts, notes = read(content)
    assert facts == FACTS
    assert re.search(note, notes), notes


@pytest.mark.parametrize("name", ["Edge.CSV", "edge.tsv", "edge.facts", "edge.2.csv", "edge.txt"])
def test_a_file_is_named_after_its_predicate(read, name):
    assert read(saved(delimiter="\t"), name=name) == (FACTS, "")


@pytest.mark.parametrize(
    ("content", "facts", "note"),
    [
        ("x,y\n1,2\n", 1, ""),
        ("name,age\nann,3\n", 1, ""),
        ("Title\nfoo,bar\n1,2\n", 1, "as a header"),
        ("foo,bar\nann,3\n", 1, "as a header"),
        ("a,b\nb,c\n", 2, ""),
        ("a,b\n", 1, ""),
        ("a,1\nb,2\n", 2, ""),
        ("node1,node2\nnode3,node4\n", 2, ""),
        ("node1,node2\nann,bob\n", 1, "as a header"),
        ("foo,bar\nann,bob\n", 2, "as a fact; pass --header"),
        ("source,sink\nsource,a\na,sink\n", 3, "as a fact"),
        ("0,1\nann,bob\n", 2, "as a fact"),
        ("New York,Rome\n\nOslo,Bern\n", 2, "as a fact"),
        ("", 0, "the file is empty, so it gives no facts of edge/2"),
    ],
)
def test_the_first_row_is_judged_by_the_others(read, content, facts, note):
    found, notes = read(content)
    assert len(found) == facts
    assert note in notes if note else not notes
    assert "\n" not in notes


def test_the_header_flag_settles_it(read):
    assert read("foo,bar\nann,bob\n", header=True) == ({"edge(ann,bob)"}, "")
    assert read("Title\nfoo,bar\nann,bob\n", header=True) == ({"edge(ann,bob)"}, "")
    assert read("x,y\n1,2\n", header=False) == ({"edge(x,y)", "edge(1,2)"}, "")


def test_the_program_and_other_files_vouch_for_a_first_row(read, tmp_path):
    assert read("ann,bob\ncy,di\n", "r(X) :- edge(ann,X).")[1] == ""
    (tmp_path / "node.csv").write_text("bob\nann\n")
    assert loaded(tmp_path, "r(X) :- edge(X,Y), node(X).")[1].count("warning") == 1
    (tmp_path / "node.csv").write_text("di\nann\n")
    assert loaded(tmp_path, "r(X) :- edge(X,Y), node(X).")[1] == ""


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a,b\nb\nc,d\n", "edge.csv:2: error: the row 'b' has 1 cell, but edge has 2 columns"),
        ("a,b\n\nb,c,d\n", "edge.csv:3: error: the row 'b,c,d' has 3 cells"),
        ("a\nb,c\nd,e\n", "edge.csv:1: error: the row 'a' has 1 cell"),
        ("a,\nb,c\n", "edge.csv:1: error: cell 2 of the row 'a,' is empty"),
        ('a,"x\ny"\n,c\n', "edge.csv:3: error: cell 1 of the row ',c' is empty"),
        ('"a","b"\n"c",""\n', "edge.csv:2: error: cell 2"),
        ("a,\nb,\n", "edge.csv:1: error: cell 2"),
        ("a,b,c\nd,e,f\n", "edge.csv:1: error: the rows have 3 cells, but the program uses edge/2"),
        ("a b\nc d\n", "separate cells with commas"),
        ('a,b\n"c,d\ne,f\n', "edge.csv:2: error: a cell opens with a quote"),
        ("a,b\nc\0,d\n", "edge.csv:2:2: error: a NUL"),
        (b"a,b\n\x81\x8d,c\n", "edge.csv:2:1: error: the file is not UTF-8"),
        (b"\xff\xfea\0,", "starts as UTF-16-LE text"),
        (b"PK\x03\x04", "must end in .xlsx"),
        ("edge(1,2).\nedge(2,3).\n", "edge.csv:1: error: this is program text"),
    ],
)
def test_a_bad_file_is_refused_with_its_line(read, content, message):
    with pytest.raises(SourceError) as raised:
        read(content)
    assert message in str(raised.value)


def test_decimal_commas_separate_no_cells(read):
    assert read("a;1,5\nb;2,5\n") == ({'edge(a,"1,5")', 'edge(b,"2,5")'}, "")
    assert 'edge(b,"2,5")' in read("Prices, May\na;1,5\nb;2,5\n")[0]


def test_one_column_is_not_split_and_not_joined(read):
    assert read("a;b\nc\nc\n", "r(X) :- edge(X).")[0] == {'edge("a;b")', "edge(c)"}
    with pytest.raises(SourceError, match="have 2 cells"):
        read("a,b\nc,d\n", "r(X) :- edge(X).")


def test_quotes_keep_what_they_hold(read):
    facts, _ = read('1," a "\n2,"say ""hi"""\n3,5" nail\n4,"x\ny"\n5,not\n6,\'=1\n7,\'8\n')
    cells = ['" a "', r'"say \"hi\""', r'"5\" nail"', r'"x\ny"', '"not"', '"=1"', '"8"']
    assert facts == {f"edge({number},{cell})" for number, cell in enumerate(cells, 1)}
    assert read('1\t"a"\n', name="edge.facts")[0] == {r'edge(1,"\"a\"")'}


@pytest.mark.parametrize("extra", ["", "s :- not s2. s2."])
@pytest.mark.parametrize(
    ("written", "cell", "constant", "note"),
    [
        ("ann", "ann", "ann", ""),
        ('"ann"', "ann", '"ann"', ""),
        ('"Ann"', "Ann", '"Ann"', ""),
        ("7", "007", '"007"', "keeps its spelling, since the program only matches it"),
        ('"7"', "7", '"7"', "read as that text and not as a number"),
        ('ann), q("ann"', "ann", "ann", 'writes both ann and "ann"'),
        ('7), q("7"', "7", "7", 'writes both 7 and "7"'),
        ("2", "2.0", "2", ""),
        ("1", "#N/A", '"#N/A"', "no missing value"),
    ],
)
def test_a_cell_matches_the_constant_of_its_spelling(read, extra, written, cell, constant, note):
    program = f"q(X) :- edge(1,X), q({written}). {extra}"
    for facts, notes in read(f"1,{cell}\n", program), loaded({"edge": [(1, cell)]}, program):
        assert f"edge(1,{constant})" in facts
        assert note.removeprefix("edge.csv") in notes if note else not notes


@pytest.mark.parametrize("program", [PROGRAM, LOWER])
@pytest.mark.parametrize("cell", ["12 kg", "about 3", "nan", "inf", "-"])
def test_a_column_of_integers_reports_what_is_none(read, program, cell):
    facts, notes = read(f"a,1\nb,2\nc,{cell}\n", program)
    assert len(facts) == 3
    assert notes.startswith(f"edge.csv:3: warning: the cell {cell!r} is read as text")
    assert read("1,2\n2,sink\n2,007\n3,n4\n3,4\n", program)[1] == ""


@pytest.mark.parametrize(
    ("content", "name", "note"),
    [
        ("ann,1\nbob,2\nTotal,3\n", "edge.csv", ":3: .* delete it if it is a total"),
        (
            "src,dst\n" + "1,2\n" * 300 + "src,dst\n",
            "edge.csv",
            ":302: .* if it is the header again",
        ),
        ("from\tto\n1\t2\n", "edge.facts", ":1: .* as a fact; pass --header"),
        ('1\t"a"\n', "edge.facts", ":1: .* quotes are data"),
        ("1,f(2)\n", "edge.csv", ":1: .* compound terms belong in a program"),
    ],
)
def test_a_doubtful_row_is_kept_and_reported(read, content, name, note):
    facts, notes = read(content, LOWER, name)
    assert len(facts) == len(set(content.splitlines()))
    assert re.search(note, notes), notes


def test_a_facts_file_has_no_header_and_one_form_of_accents(read):
    assert read("foo\tbar\nZoe\u0308\tx\n", name="edge.facts") == (
        {"edge(foo,bar)", 'edge("Zoë",x)'},
        "",
    )


def test_a_title_above_one_column(read):
    for gap in "", '""':
        assert read(f"Our guests\n{gap}\nname\nann\n", "r(X) :- edge(X).")[0] == {"edge(ann)"}


def test_an_empty_program_is_reported(cli, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO()))
    outcome = cli("eval", "-")
    assert (outcome.code, "before the pipe" in outcome.err) == (2, True)
    Path("p.dl").touch()
    outcome = cli("eval", "p.dl")
    assert (outcome.code, "p.dl: warning: the file is empty" in outcome.err) == (0, True)


def test_a_program_is_no_fact_file(read):
    with pytest.raises(SourceError, match="without --facts"):
        read("% edges\nedge(1,2).", name="data.lp")


def test_two_files_of_one_predicate_are_both_read_and_reported(tmp_path):
    (tmp_path / "edge.csv").write_text("1,2\n")
    (tmp_path / "Edge.tsv").write_text("3\t4\n")
    for program in PROGRAM, ".decl edge(x:number, y:number)\n.input edge":
        facts, notes = loaded(tmp_path, program)
        assert facts == {"edge(1,2)", "edge(3,4)"}
        assert "Edge.tsv holds facts of edge too" in notes


def test_wide_integers_are_exact_or_refused(read):
    assert read(f"1,{2**70}\n")[0] == {f"edge(1,{2**70})"}
    with pytest.raises(SourceError, match=r"edge\.csv:2: error: 2147483648 does not fit"):
        read("1,-2147483648\n1,2147483648\n", LOWER)
    wide = "1,40123455\n1,2147483648\n"
    assert read(wide, LOWER)[0] == {"edge(1,40123455)", 'edge(1,"2147483648")'}
    with pytest.raises(QdlError, match=r"edge\.csv:2: error: the cell '2147483648' does not fit"):
        read(wide, "r(X) :- edge(X,Y), Y > 1, not r(0).")


def test_a_folder_warns_of_what_it_does_not_read(tmp_path):
    for name in "edge.csv", "egde.csv", "node.txt", ".hidden.csv", "~$edge.xlsx", "notes.md":
        (tmp_path / name).write_text("1,2\n")
    facts, notes = loaded(tmp_path, "r(X) :- edge(X,Y), node(X,Y). node(0,0).")
    assert facts == {"edge(1,2)", "node(0,0)"}
    assert notes.count("warning") == 2
    assert "egde.csv: warning: not read, since the program has no predicate egde; did you" in notes
    assert "node.txt: warning: not read" in notes
    with pytest.raises(SourceError, match="gone: error: cannot read the facts"):
        load(PROGRAM, tmp_path / "gone")


@pytest.mark.filterwarnings("ignore::qdl.QdlWarning")
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("text", ['p("Zoë").\r\n% é\rq.', '.decl p(x:symbol)\r\np("Zoë").'])
def test_programs_come_in_those_encodings(tmp_path, encoding, text):
    (tmp_path / "p.dl").write_bytes(text.encode(encoding))
    assert str(load(tmp_path / "p.dl")) == str(load(text))
    assert 'p("Zoë").' in str(load(text))


def test_a_workbook_is_read_as_it_would_be_saved(tmp_path):
    book = openpyxl.Workbook()
    book.active["B2"] = "Our table"
    rows = [["id", "value"], [1, " ann "], [2.0, 7], [3, datetime.datetime(2024, 5, 1)], [4, "007"]]
    for row in rows:
        book.active.append([None, *row])
    book.active["C5"].number_format = "000"
    book.create_sheet("notes")["A1"] = "x"
    book.save(path := tmp_path / "Edge.XLSX")
    facts, notes = loaded(tmp_path)
    assert facts == {"edge(1,ann)", 'edge(2,"007")', 'edge(3,"2024-05-01")', 'edge(4,"007")'}
    assert "read the sheet 'Sheet' alone" in notes
    for value, message in (None, ":7: error: cell 3"), (2**60, ":7: .* may have been rounded"):
        book.active["C7"] = value
        book.save(path)
        with pytest.raises(SourceError, match=message):
            loaded(path)
    path.write_bytes(path.read_bytes()[:200])
    with pytest.raises(SourceError, match="not a readable xlsx"):
        load(PROGRAM, path)


def test_a_workbook_with_a_cover_sheet_or_an_uncomputed_formula(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Data")
    sheet.append([1, 2])
    sheet["A5"].number_format = "0.00"
    book.save(path := tmp_path / "edge.xlsx")
    facts, notes = loaded(path)
    assert facts == {"edge(1,2)"}
    assert "read the sheet 'Data' alone" in notes
    sheet["A2"], sheet["B2"] = "=A1+1", "=B1+1"
    book.save(path)
    with pytest.raises(SourceError, match=":2: error: the formula in A2 was saved without"):
        loaded(path)


def test_a_workbook_needs_its_extra(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(QdlError, match="optional extra 'xlsx'"):
        read("", name="edge.xlsx")


PAIRS = [(1, 2), (2, 3)]


@pytest.mark.parametrize(
    "rows",
    [
        PAIRS,
        set(PAIRS),
        iter([["1", "2"], ["2", "3"]]),
        np.array(PAIRS),
        np.array(PAIRS, float),
        list(np.array(PAIRS, np.uint8)),
        pd.DataFrame(PAIRS, columns=["a", "b"]).astype({"b": float}),
        nx.DiGraph(PAIRS),
        nx.MultiDiGraph(PAIRS),
        nx.Graph(PAIRS).edges,
        nx.MultiGraph(PAIRS).edges,
    ],
    ids=lambda rows: type(rows).__name__,
)
def test_python_rows(rows):
    assert loaded({"edge": rows}) == ({"edge(1,2)", "edge(2,3)"}, "")


def test_python_scalars_are_rows_of_one_value():
    facts, _ = loaded({"p": ["ann", "New York", 3, True], "q": [()]}, "r(X) :- p(X), q.")
    assert facts == {"p(ann)", 'p("New York")', "p(3)", "p(true)", "q"}
    assert loaded({"p": nx.grid_2d_graph(1, 1).nodes}, "r(X) :- p(X).")[0] == {'p("(0,0)")'}
    assert loaded({"p": pd.to_datetime(["2024-05-01"])}, "r(X) :- p(X).")[0] == {'p("2024-05-01")'}
    frame = pd.DataFrame({"a": [2**60 + 1], "b": [1.0]})
    assert loaded({"edge": frame})[0] == {f"edge({2**60 + 1},1)"}


@pytest.mark.parametrize(
    ("facts", "message"),
    [
        ({"edge": [(1, 2), (3,)]}, "facts['edge']:2: error: this row has 1 value"),
        ({"edge": np.zeros((2, 3), int)}, "3 values, but the program uses edge/2"),
        ({"edge": [(1, 2), (1, None)]}, ":2: error: a value is missing"),
        ({"edge": pd.DataFrame([(1, 2), (3, None)])}, ":2: error: a value is missing"),
        ({"edge": np.ma.masked_equal(PAIRS, 3)}, ":2: error: a value is missing"),
        ({"edge": [(1, np.timedelta64(3, "D"))]}, "not the duration 3 days"),
        ({"edge": [(1, 1e18)]}, "may have been rounded"),
        ({"edge": [(1, {})]}, "not dict"),
        ({"edge": {1: 2}}, "expected rows"),
        ({"edge": 3}, "expected rows"),
        (PAIRS, "a mapping from a predicate's name"),
        (nx.path_graph(2), "a mapping from a predicate's name"),
    ],
)
def test_bad_python_rows(facts, message):
    with pytest.raises(SourceError) as raised:
        load(PROGRAM, facts)
    assert message in str(raised.value)
