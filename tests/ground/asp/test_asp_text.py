"""Programs as text: refusals, clingo's messages, includes, constants and facts."""

import csv
import json
from pathlib import Path
from random import Random

import pytest
from clingo_peer import clingo_models, ground

import qdl

SCRIPT = "#script (python)\nfrom pathlib import Path\nPath('ran').touch() if not 0 else {}\n#end.\n"


@pytest.mark.parametrize(
    "statement, column, name",
    [
        (SCRIPT, 1, "#script is not supported, and is never run"),
        ("#script(lua) io.open('ran', 'w') #end.", 1, "#script"),
        ("p(@f(1)).", 3, "@-functions"),
        ("#theory t { }.", 1, "#theory"),
        ("&diff {x - y} <= 3 :- a.", 1, "theory atoms"),
        (":- a, not &sum {x} > 1.", 11, "theory atoms"),
        ("#edge (1,2) : a.", 1, "#edge"),
        ("#program step(t).", 1, "multi-shot"),
        ("#program base(t).", 1, "multi-shot"),
        ("#include <incmode>.", 1, "multi-shot"),
        ("#hide a.", 1, "#hide is not part of clingo's language"),
        ("b; c. b :- c. c :- b.", 1, "head-cycle-free disjunction is supported: b and c"),
        ("p :- #sum {1,p: p; 1,q: q} != 1. q :- p. p :- q. q :- a.", 1, "non-monotone aggregate"),
        ("b <- a.", 3, "the arrow <- is read only in positive Datalog"),
        ("b :- Edge(1,2).", 6, "the capitalised predicate Edge"),
        ("b. // why", 4, "a // comment"),
        ("b :- a c.", 8, "syntax error"),
        ('p("é", X) :- not q(X).', 8, "X is unsafe"),
        ("p(é).", 3, "names are ASCII"),
        ("%* open", 1, "never closed"),
        ("b :- a", 7, "syntax error"),
        ("#const n = m. #const m = n.", 1, "cyclic constant definition"),
        ('#include "missing.lp".', 1, "cannot find the included file missing.lp"),
    ],
)
def test_errors_name_their_place_and_cause(run_lp, statement, column, name):
    outcome = run_lp(f"{{a}}.\n{statement}", command="solve")
    assert (outcome.code, outcome.out) == (2, "")
    assert outcome.err.startswith(f"p.lp:2:{column}: error: ")
    assert name in outcome.err
    assert not Path("ran").exists()


def test_an_error_in_a_long_program_keeps_its_place(run_lp):
    outcome = run_lp("{a}.\n" + "edge(1,2).\n" * 10_000 + "b :- a c.")
    assert outcome.err.startswith("p.lp:10002:8: error: syntax error")


def test_the_smodels_format_is_recognised(run_lp):
    assert "smodels format" in run_lp("1 2 0 0\n0\n2 a\n0\nB+\n0\nB-\n1\n0\n1\n").err


@pytest.mark.parametrize(
    "include", ['#include "lib/a.lp".', '#include%* *%\n"lib/a.lp" .', 'a.#include"lib/a.lp".']
)
def test_a_script_is_refused_in_an_included_file(run_lp, include):
    Path("lib").mkdir()
    Path("lib/a.lp").write_text('#include "b.lp".')
    Path("lib/b.lp").write_text(f"b.\n{SCRIPT}")
    outcome = run_lp(include)
    assert outcome.err.startswith(f"{Path('lib/b.lp')}:2:1: error: #script")
    assert not Path("ran").exists()


def test_each_file_is_included_once(run_lp):
    Path("lib").mkdir()
    Path("lib/a.lp").write_text('#const n = 2. #include "../p.lp". #include "a.lp".', "utf-16")
    assert run_lp('#include "lib/a.lp". #include "lib/a.lp". p(1..n).').out == "p(1).\np(2).\n"


def test_a_constant_is_overridden_from_a_later_file(run_lp):
    Path("q.lp").write_text("#const n = 5. [override]")
    assert run_lp("#const n = 1. #const m = 2*n. p(m).", "q.lp").out == "p(10).\n"


def test_a_statement_does_not_run_on_into_the_next_file(run_lp):
    Path("q.lp").write_text("b.")
    outcome = run_lp("{b}.\na :- not % unfinished", "q.lp")
    assert outcome.err.startswith("p.lp:2:9: error: syntax error, unexpected end of file")


def test_clingos_warnings_point_into_the_right_file(run_lp):
    Path("q.lp").write_text("% first\nc :- typo.\n\n  d(1/0).\n#show e/1. #heuristic a. [1,true]")
    outcome = run_lp("{a}.\nb :- a.\n", "q.lp")
    assert outcome.code == 0
    assert "q.lp:2:6: warning: atom does not occur in any rule head: typo" in outcome.err
    assert "q.lp:4:5: warning: operation undefined: (1/0)" in outcome.err
    assert "q.lp:5:1: warning: no atoms over signature occur in program: e/1" in outcome.err
    assert "q.lp:5:12: warning: #heuristic" in outcome.err


@pytest.mark.parametrize("value", ["2", "-4", "ann", '"New York"', "f(1,m)", "m+1"])
def test_a_constant_overrides_the_programs(run_lp, value):
    text = "#const n = 3. #const m = 7. #const k = f(n). p(n,k) :- not q."
    [(answer, _)] = clingo_models(text, options=[f"--const=n={value}"])
    assert json.loads(run_lp(text, "--const", f"n={value}", "--json").out)["answer"] == [*answer]


@pytest.mark.parametrize("definition", ["n=1. b", "n=New York", "n=1..3", "N=1", "n=@f()", "n=1%"])
def test_a_constant_is_one_term(run_lp, definition):
    outcome = run_lp("p(n) :- not q.", "--const", definition)
    assert outcome.code == 2
    assert f"--const {definition[0]}" in outcome.err


def test_an_unused_constant_gets_a_warning(run_lp):
    outcome = run_lp("size(1..n).", "--const", "n=m", "--const", "m=1", "--const", "size=2")
    assert outcome.out == "size(1).\n"
    assert outcome.err.count("has no effect") == outcome.err.count("--const size") == 1


def test_cells_match_constants_of_the_same_spelling(run_lp):
    Path("p.csv").write_text("ann\nbob\nNew York\n007\n7\n")
    text = """hit(1) :- p("ann"). hit(2) :- p(bob). hit(3) :- p("New York"). hit(4) :- p("007").
        hit(X+1) :- p(X), X = 7. hit(9) :- not p(cy). #show hit/1."""
    outcome = run_lp(text, "--facts", "p.csv", "--no-header")
    assert outcome.out.split() == [f"hit({n})." for n in (1, 2, 3, 4, 8, 9)]


@pytest.mark.filterwarnings("ignore::qdl.QdlWarning")
def test_cells_stay_data(run_lp):
    cells = ['a"). b("', "#script", "%*", "not", "n", "X", "_", "1..3", "f(x)", "a\\", "x\ny", "é"]
    with Path("p.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([cell] for cell in cells)
    text = "#const n = 5. q(X) :- p(X), not r. #show q/1."
    result = qdl.evaluate(text, Path("p.csv"), header=False)
    assert sorted(atom.args[0] for atom in result.answer) == sorted(cells)


def test_damaged_programs_are_read_as_clingo_reads_them():
    text = """#const n = 2. v(1..n). % a "comment
    1 {c(X,"a. %"; X,b)} 1 :- v(X). %* x. *% d(X+1) :- c(X,_), not c(1,b). :~ d(X). [X@1]
    #show c/2. #show t(X) : d(X)."""
    pieces = ['"', "%", "%*", "*%", ".", "..", "\n", "\\", "(", "[", "#", "-", ";", "'", " ", ""]
    rng, compared = Random(0), 0
    for _ in range(250):
        at = rng.randrange(len(text))
        damaged = text[:at] + rng.choice(pieces) + text[at + rng.randrange(2) :]
        try:
            expected = clingo_models(damaged)
        except RuntimeError:
            with pytest.raises(qdl.SourceError):
                ground(damaged)
        else:
            assert clingo_models(str(ground(damaged))) == expected, damaged
            compared += 1
    assert compared > 40
