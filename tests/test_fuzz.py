"""Our parsers and loaders on damaged, random and enormous input: a result or a `QdlError`.

For a long run: pytest tests/test_fuzz.py --hypothesis-profile thorough
"""

import csv
import io
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import qdl
from qdl.loading import load
from qdl.syntax.datalog import parse_datalog
from qdl.syntax.source import Source
from qdl.tables.read.cells import plain_constant, plain_constants
from qdl.tables.read.delimited import split

pytestmark = pytest.mark.filterwarnings("ignore::qdl.QdlWarning")

DATALOG = """#const k = 2. e(a,"b c"). e(-1,k). on. % note
    R(X,Y) <- e(X,Y), on. /* more */ R(X,Z) :- R(X,Y), e(Y,Z), e(_,W), X != Z, W = Y. #show R/2."""
SOUFFLE = """.type T <: symbol .type U = T | symbol
    .decl e(x:U, n:number) .decl r, z(n:number) inline .decl on() .output r, on(IO=stdout)
    e("a\\t", 0x1f). e("b", -2). on(). // note
    z(n) :- n < 3. r(n), r(1 + 2) :- e(x, n), (x = "a"; !(n * 2 > 3, on()), !e(_, n % 5)), !z(n).
    .printsize e"""
NOISE = [*'()[]{}.,;:!-+*/%^=<>"\\#$@_? \n\té', ":-", "/*", "%*", "1.5", "9" * 5000, "0", "nil"]


@st.composite
def damaged(draw, text):
    """The text with a few of its tokens dropped, replaced or added, and perhaps cut short."""
    tokens = re.findall(r'"[^"]*"|[.#]?\w+|:-|\s+|.', text)
    words = st.sampled_from(tokens) | st.sampled_from(NOISE) | st.just("")
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(tokens) - 1))
        tokens[at : at + draw(st.integers(0, 1))] = [draw(words)]
    return "".join(tokens[: draw(st.none() | st.integers(0, len(tokens)))])


@given(damaged(DATALOG))
def test_damaged_datalog_is_refused_or_prints_as_itself(text):
    try:
        program = parse_datalog([Source("p", text)])
    except qdl.SourceError as error:
        assert error.position is None or 1 <= error.position.line <= text.count("\n") + 1
    else:
        assert qdl.evaluate(str(program)).answer == qdl.evaluate(text).answer


@given(damaged(SOUFFLE))
def test_damaged_souffle_is_refused_in_its_own_terms_or_runs(text):
    try:
        assert qdl.evaluate(".decl q()\n" + text).status == "verified"
    except qdl.SourceError as error:
        assert error.position.file == "<program>"
        assert 1 <= error.position.line <= text.count("\n") + 2


PIECES = [*",;\t\n\r\" '#=\0\xa0", '""', "a", "B", "1", "()", "sep=", "from", "to", "é", "\ufeff"]
CONTENTS = st.binary(max_size=30) | st.builds(
    lambda pieces, encoding: "".join(pieces).encode(encoding, "replace"),
    st.lists(st.sampled_from(PIECES), max_size=30),
    st.sampled_from(["utf-8", "utf-16", "cp1252"]),
)
READERS = [
    "",
    "r :- e.",
    "r :- e(X).",
    "r :- e(X,Y), e(X,Y,Z).",
    ".decl e()\n.input e",
    ".decl e(x:symbol)\n.input e(rfc4180=true)",
    ".decl e(x:symbol, n:number)\n.input e",
]


@given(CONTENTS, st.sampled_from(["e.csv", "e.tsv", "e.facts"]), st.none() | st.booleans())
def test_any_bytes_are_facts_or_an_error_in_that_file(tmp_path_factory, content, name, header):
    path = tmp_path_factory.getbasetemp() / name
    path.write_bytes(content)
    for program in READERS:
        try:
            (relation,) = load(program, path, header=header).facts
        except qdl.SourceError as error:
            assert error.position.file == str(path)
        else:
            assert set(relation.rows.ravel()) == set(range(len(relation.values)))
            assert not any("\0" in str(atom) for atom in relation)


CELLS = st.text('ab,"\n é', max_size=4) | st.sampled_from(["x" * 70, "x" * 69 + "y", "abcdefghi"])


@given(st.lists(st.lists(CELLS, min_size=2, max_size=4)), st.sampled_from([0, 1]))
def test_our_splitting_is_that_of_the_csv_module(rows, quoting):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n", quoting=quoting).writerows(rows)
    grid = split(Source("t", text.getvalue()), ",", quoting=True)
    assert [grid.row(index) for index in range(len(grid.widths))] == rows
    reader = csv.reader(io.StringIO(text.getvalue()))
    assert grid.lines.tolist() == [1, *(reader.line_num + 1 for _ in reader)][:-1]


@given(st.lists(st.text("notA_'-019 \"\\\né", max_size=4) | st.sampled_from(["not", "1" * 25])))
def test_cells_in_bulk_are_read_as_they_are_one_by_one(cells):
    assert plain_constants(cells)[0] == list(map(plain_constant, cells))


LONG = 2_500  # well past Python's recursion limit
DECLARED = ".decl p, q(x:number)\n.output q\np(1).\n"
CHAIN = ", ".join(f"e(X{n},X{n + 1})" for n in range(LONG))
ENORMOUS = {
    "datalog body": f"e(1,1). q(X0) :- {CHAIN}. #show q/1.",
    "asp body": f"p(1). q(X) :- p(X), {'p(1), ' * LONG} not r. #show q/1.",
    "asp term": f"q(1). p({'f(' * LONG}1{')' * LONG}). #show q/1.",
    "asp parentheses": f"q({'(' * LONG}1{')' * LONG}).",
    "comments": f"{'%*' * LONG}{'*%' * LONG} q(1).",
    "souffle body": f"{DECLARED}.decl e(x:number, y:number)\ne(1,1). q(X0) :- {CHAIN}.",
    "souffle negated body": f"{DECLARED}q(1) :- !p({'), !p('.join(map(str, range(2, LONG)))}).",
    "souffle parentheses": f"{DECLARED}q(x) :- {'(' * LONG}p(x){')' * LONG}.",
    "souffle nesting": f"{DECLARED}q(x) :- {'(p(x), ' * LONG}p(x){')' * LONG}.",
    "souffle signs": f"{DECLARED}q({'-' * LONG}1).",
    "souffle constant sum": f"{DECLARED}q({'0+' * LONG}1).",
    "souffle sum": f"{DECLARED}q({'x-x+' * LONG}1) :- p(x).",
    "souffle disjunctions": f"{DECLARED}q(x) :- {'(p(x); x = 1), ' * 60}p(x).",
}


@pytest.mark.parametrize("case", ENORMOUS)
def test_an_enormous_program_gets_its_answer_or_a_short_error(case):
    try:
        assert list(map(str, qdl.evaluate(ENORMOUS[case]).answer)) == ["q(1)"]
    except qdl.QdlError as error:
        assert "body" not in case
        assert error.position.file == "<program>"
        assert len(str(error)) < 500
