"""`--output`: what it writes reads back, stays inside its folder, and is whole or absent."""

import csv
import json
from pathlib import Path

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from qdl.formats.delivery import Delivery
from qdl.loading import load
from qdl.syntax.terms import GroundAtom, quote

REACH = "e(a,b). e(b,c). r(X,Y) :- e(X,Y). r(X,Z) :- r(X,Y), e(Y,Z). none(X) :- e(X,X)."
DECLARED = '.decl p(x:symbol, n:number)\np("a b", 1). p("", -2).\n'


def files(folder="out"):
    return {str(p.relative_to(folder)): p.read_text() for p in Path(folder).rglob("*.*")}


def run(cli, program, *args, command="eval"):
    Path("p.dl").write_text(program)
    return cli(command, "p.dl", *args)


@pytest.mark.parametrize("command", ["eval", "solve"])
@pytest.mark.parametrize("extra", ["", "z :- not r(c,a)."])
def test_each_shown_relation_gets_a_file(cli, command, extra):
    program = f"{REACH} {extra} #show r/2. #show none/1."
    outcome = run(cli, program, "--output", "out", command=command)
    assert (outcome.code, outcome.out) == (0, "")
    assert files() == {"r.csv": "a,b\na,c\nb,c\n", "none.csv": ""}


def test_decode_writes_them_too(cli):
    run(cli, "e(a). r(X) :- e(X). #show r/1.", "-o", "m.json", command="compile")
    Path("s.csv").write_text("1\n")
    assert cli("decode", "m.json", "s.csv", "-D", "out").code == 0
    assert files() == {"r.csv": "a\n"}


def test_arities_and_nullary_atoms_read_back(cli):
    answer = json.loads(run(cli, "p. p(1). p(1,2). q.", "-D", "out", "--json").out)["answer"]
    assert sorted(files()) == ["p.0.csv", "p.1.csv", "p.2.csv", "q.csv"]
    for program in "", "#show p/0. #show p/1. #show p/2. #show q/0.":
        assert json.loads(run(cli, program, "-F", "out", "--json").out)["answer"] == answer


TRICKY = ["", " ", "7", "-7", "007", "'7", "'", "=1", "'=1", " @x", "()", "sep=;", "# a", "not"]
TRICKY += ["From", "To", "column 1", "A title", "\ufeff", "a\n\nb", '"', "1.5", "a;b", "\x1a"]
TRICKY += ['="007"', "\u200ba", "p(a).", "Total"]
TEXTS = st.sampled_from(TRICKY) | st.text(" \t\n,;\"'=-#A1é\xa0", max_size=4)
VALUES = TEXTS.map(quote) | st.integers(-9, 2**40) | st.sampled_from(["a", "from", "to", "name"])


@pytest.mark.filterwarnings("ignore::qdl.QdlWarning")
@given(st.integers(1, 3).flatmap(lambda n: st.lists(st.tuples(*[VALUES] * n), min_size=1)))
@example([("from", "to"), ("a", 1)])
@example([('"column 1"',), ("name",)])
@example([('"()"',)])
def test_csv_reads_back_and_holds_no_formula(tmp_path_factory, rows):
    folder = tmp_path_factory.mktemp("out")
    answer = tuple(GroundAtom("p", row) for row in rows)
    Delivery(None, folder).deliver(answer)
    assert tuple(load(f"#show p/{len(rows[0])}.", folder).facts[0]) == answer
    with (folder / "p.csv").open(newline="") as file:
        cells = [cell.strip() for row in csv.reader(file) for cell in row]
    assert not [c for c in cells if c.startswith(("=", "+", "-", "@")) and not c[1:].isdigit()]


@pytest.mark.filterwarnings("ignore::qdl.QdlWarning")
@pytest.mark.parametrize("extra", ["", ".decl z(n:number)\nz(1) :- !p(_)."])
def test_souffle_files_read_back_without_any_directive(cli, extra):
    texts = sorted({text for text in TRICKY if "\n" not in text and text != "\ufeff"})
    facts = "".join(f"p({quote(text)}).\n" for text in reversed(texts))
    assert run(cli, f".decl p(x:symbol)\n{facts}{extra}", "-D", "out").code == 0
    (relation,) = load(".decl p(x:symbol)\n.input p", Path("out")).facts
    assert [atom.args[0] for atom in relation] == texts


def test_classical_negation_reads_back(cli):
    assert run(cli, "p(1). -p(2).", "-D", "out").code == 0
    assert run(cli, "q(X) :- -p(X). #show q/1.", "-F", "out").out == "q(2).\n"


def test_what_would_not_read_back_is_reported(cli):
    assert "reads back as another" in run(cli, 'p(ann). p("ann").', "-D", "out").err
    outcome = run(cli, "p. #show 3 : p. #show p/0.", "-D", "out")
    assert (outcome.out, "are in no file" in outcome.err) == ("3.\n", True)
    program = '.decl p(x:symbol)\np("a\\tb").\n.output p'
    assert "add rfc4180=true" in run(cli, program, "-D", "out").err


def test_souffle_directives(cli):
    program = f"""{DECLARED}.decl yes, no()
        .decl counted(x:symbol)
        yes() :- p(_, 1). no() :- p(_, 9). counted(x) :- p(x, _).
        .output p, yes, no()
        .output p(filename="sub/q.txt", rfc4180=true, headers=true)
        .output p(IO=stdout, delimiter="|")
        .printsize counted
    """
    table = "---------------\np\n===============\n|-2\na b|1\n===============\n"
    for command in "eval", "solve":
        assert run(cli, program, "-D", "out", command=command).out == table + "counted\t2\n"
        assert files() == {
            "p.csv": "\t-2\na b\t1\n",
            "yes.csv": "()\n",
            "no.csv": "",
            "sub/q.txt": 'x,n\n"",-2\n"a b",1\n',
        }
    report = json.loads(run(cli, program, "--json").out)
    assert report["answer"] == ['p("",-2)', 'p("a b",1)', "yes"]
    assert report["sizes"] == {"counted": 2}
    tables = run(cli, program, "-D", "-").out
    assert "p\nx\tn\n===============\n\t-2\n" in tables
    assert "yes\n\n===============\n()\n" in tables

    reader = ".decl p, q(x:symbol, n:number)\n.decl yes()\n.input p, yes\n"
    reader += '.input q(filename="sub/q.txt", rfc4180=true, headers=true)'
    lines = run(cli, reader, "-F", "out").out.splitlines()
    assert lines == ['p("",-2).', 'p("a b",1).', 'q("",-2).', 'q("a b",1).', "yes."]


@pytest.mark.parametrize("name", ["../x.csv", "a/../../x.csv", "{}/x.csv", "link/x.csv", "", "."])
def test_no_name_leads_outside_the_folder(cli, tmp_path, name):
    Path("out").mkdir()
    Path("out/link").symlink_to(tmp_path)
    program = f'{DECLARED}.output p\n.output p(filename="{name.format(tmp_path)}")'
    outcome = run(cli, program, "-D", "out")
    assert outcome.code == 2
    assert "p.dl:4:9: error" in outcome.err
    assert not Path("x.csv").exists()
    assert not Path("out/p.csv").exists()


def test_nothing_is_lost_or_half_written(cli):
    Path("e.csv").write_text("from,to\n1,2\n")
    outcome = run(cli, "a(X) :- e(X,_).", "-F", "e.csv", "-D", ".")
    assert (outcome.code, "e.csv is an input" in outcome.err) == (2, True)
    assert Path("e.csv").read_text() == "from,to\n1,2\n"
    assert not Path("a.csv").exists()

    Path("out/r.csv").mkdir(parents=True)
    Path("out/e.csv").write_text("old")
    assert run(cli, REACH, "-D", "out").code == 2
    assert sorted(path.name for path in Path("out").iterdir()) == ["e.csv", "r.csv"]
    assert Path("out/e.csv").read_text() == "old"

    assert run(cli, "a. :- a.", "-D", "new").code == 3
    assert run(cli, f"{'p' * 300}.", "-D", "new").code == 2
    assert not Path("new").exists()
    assert "takes a folder" in run(cli, REACH, "-D", "e.csv").err
    twice = f'{DECLARED}.output p\n.output p(delimiter=",")'
    assert "also written by the .output at p.dl:3:9" in run(cli, twice, "-D", "new").err
