"""A plan is read however a spreadsheet has saved it, and a name that is unknown is an error."""

import datetime
import json
from pathlib import Path

import openpyxl
import pytest
from weighty import quietly

import qdl

VISITS = """
who("Ann Lee"; "007"; bob). day("2026-03-04"; "2026-04-03"; "2026-03-15"). at("09:30"; "14:00").
fee(2.5; 1200).
{ visit(P,D,T,F) : day(D), at(T), fee(F) } 1 :- who(P).
#show visit/4.
"""
ANN = 'visit("Ann Lee","2026-03-15","09:30",2.5)'
BOND = 'visit("007","2026-03-04","14:00",1200)'


@pytest.fixture
def check(run_lp):
    def run(table, *flags, program=VISITS, name="visit.csv"):
        Path("plan").mkdir(exist_ok=True)
        Path("plan", name).write_bytes(table.encode() if isinstance(table, str) else table)
        return run_lp(program, "--answer", "plan", *flags, command="check")

    return run


@pytest.mark.parametrize(
    "table",
    [
        "Ann Lee,2026-03-15,09:30,2.5\n007,2026-03-04,14:00,1200\n",
        "\ufeffWho;Tag;Zeit;Betrag\r\nAnn Lee;15.03.2026;09:30:00;2,50\r\n"
        "7;04.03.2026;14:00;1.200\r\n",
        'Ann Lee,3/15/2026,9:30 AM,$2.50\n\n,,,\n7,3/4/2026,2:00 PM,"$1,200.00"\n',
        "Visits in March\n\nperson\tday\ttime\tfee\nAnn Lee\t15/3/2026\t9:30\t2.5\n"
        "'007\t4/3/26\t14:00\t1200",
        "Ann Lee,2026-03-15,09:30,2.5,asked for it\n007,2026-03-04,14:00,1200,\n",
        "ann lee ,2026-03-15,09:30,2.5\n007,2026-03-04,14:00,1200\n007,2026-03-04,14:00,1200\n",
        "Ann Lee,2026-03-15,09:30,2.5\n007,2026-03-04,14:00,1200\n".encode("utf-16"),
    ],
)
def test_a_cell_names_the_constant_of_its_value(check, table):
    outcome = check(table, "--output", "-")
    assert outcome.out == f"{BOND}.\n{ANN}.\n", outcome.err


def test_a_workbook_with_dates_a_header_and_a_margin(run_lp):
    book = openpyxl.Workbook()
    book.active.title = "Visit"
    book.active.append([None, "Patient", "On", "At", "Fee"])
    book.active.append([None, "Ann Lee", datetime.date(2026, 3, 15), datetime.time(9, 30), 2.5])
    book.active.append([None, 7, datetime.date(2026, 3, 4), datetime.time(14), 1200.0])
    book.create_sheet("Notes").append(["call Bob"])
    book.save("plan.xlsx")
    outcome = run_lp(VISITS, "--answer", "plan.xlsx", "--json", command="check")
    assert json.loads(outcome.out)["answer"] == [BOND, ANN]
    book.active["B3"] = "Ann Leigh"
    book.save("plan.xlsx")
    outcome = run_lp(VISITS, "--answer", "plan.xlsx", command="check")
    assert (outcome.code, outcome.err.split("\n")[-2]) == (
        2,
        "plan.xlsx[Visit]:3:2: error: 'Ann Leigh' in cell B3 is not known to the program; "
        "did you mean Ann Lee?",
    )


def test_a_date_that_can_be_read_in_two_ways(check):
    table = "bob,3/4/2026,09:30,2.5\n"
    assert "plan/visit.csv:1: error: the cell '3/4/2026' can be read in two" in check(table).err
    for order, day in ("dmy", "2026-04-03"), ("mdy", "2026-03-04"):
        assert day in check(table, "--date-order", order, "--output", "-").out


@pytest.mark.parametrize(
    ("table", "cell"),
    [
        ("Zed,2026-03-15,09:30,2.5\n", "1:1: error: 'Zed' in cell A1"),
        (
            "bob,2026-03-15,09:30,2.5\n7,2026-03-16,09:30,2.5\n",
            "2:2: error: '2026-03-16' in cell B2",
        ),
        ("who,day,time,fee\nbob,2026-03-15,09:30,3\n", "2:4: error: '3' in cell D2"),
        ("bob,2026-03-15,09:30,2.5\n7,,09:30,2.5\n", "2: error: cell 2 of the row"),
    ],
)
def test_an_unknown_name_is_an_error_with_its_cell(check, table, cell):
    outcome = check(table)
    assert (outcome.code, f"plan/visit.csv:{cell}" in outcome.err) == (2, True), outcome.err


@pytest.mark.parametrize(
    ("table", "code"), [("Zed\nann\n", 2), ("Name\nann\n", 0), ("name\nann\n", 0), ("ann\n", 0)]
)
def test_a_misspelt_first_row_is_no_header(check, table, code):
    assert check(table, program="{ hire(ann; bob) }.", name="hire.csv").code == code


def test_an_apostrophe_that_was_curled_in_typing(check):
    outcome = check("O\u2019Brien\n", program='{ hire("O\'Brien") }.', name="hire.csv")
    assert (outcome.code, 'as "O\'Brien"' in outcome.err) == (0, True)


def test_the_header_flag_is_for_the_facts(check):
    outcome = check("ann\n", "--header", "--output", "-", program="{ hire(ann) }.", name="hire.csv")
    assert outcome.out == "hire(ann).\n"


def test_another_persons_name_is_not_taken_for_a_misspelling(check):
    program = 'staff(ann; "Ann"). ill(ann). { on(P) } :- staff(P), not ill(P). #show on/1.'
    assert check("ann\n", program=program, name="on.csv").code == 1


@pytest.mark.filterwarnings("ignore::qdl.QdlWarning")
@pytest.mark.parametrize("name", ["plan", "plan.xlsx"])
def test_whatever_is_written_is_read(tmp_path, name):
    terms = '7; "7"; a; "a"; "=1"; " x"; f(1,"b"); (1,2); -3; 0.5; "é\\n"; "column 1"; ""; #sup'
    model = quietly(f"{{ p({terms}) }}. {{ -p(1); p; p(1,2) }}. #maximize {{ 1,X : p(X) }}.")
    best = qdl.solve(model, "exact")
    for answer in best.answer, best.answer[::2]:
        if ("p(a)" in map(str, answer)) or 'p("a")' not in map(str, answer):
            qdl.save_answer(answer, path := tmp_path / str(len(answer)) / name)
            assert qdl.check(model, path).answer == answer


@pytest.mark.parametrize("how", ["", '.output n(filename="a/n.txt", rfc4180=true, headers=true)'])
@pytest.mark.parametrize("negation", ["", ", !e(x, 3)"])
def test_the_files_of_a_souffle_program(cli, how, negation):
    facts = '.decl e(x:symbol, y:number)\ne("c,d", 1). e("\\"q\\"", 2). e("name", 2).'
    Path("p.dl").write_text(f"{facts}\n.decl n(x:symbol)\nn(x) :- e(x, _){negation}.\n{how}")
    assert cli("eval", "p.dl", "--output", "out").code == 0
    assert cli("check", "p.dl", "--answer", "out").code == 0
    file = Path("out/a/n.txt" if how else "out/n.csv")
    file.write_text(
        "".join(line for line in file.read_text().splitlines(True) if "c,d" not in line)
    )
    assert 'the plan lacks n("c,d")' in cli("check", "p.dl", "--answer", "out").err


def test_other_forms_of_a_plan(run_lp, cli):
    Path("plan.json").write_text(run_lp(VISITS + f":- not {ANN}.", "--json").out)
    Path("plan.lp").write_text(f"% by hand\n{ANN}.\n")
    Path("Book1.csv").write_text("Ann Lee,2026-03-15,09:30,2.5\n")
    for plan in "plan.json", "plan.lp", "Book1.csv":
        assert cli("check", "p.lp", "--answer", plan, "--output", "-").out == f"{ANN}.\n"
    model, rows = qdl.compile(VISITS), [("Ann Lee", "2026-03-15", "09:30", 2.5)]
    result = qdl.check(model, {"visit": rows})
    for plan in result, result.answer, [ANN], json.loads(Path("plan.json").read_text()):
        assert list(map(str, qdl.check(model, answer=plan).answer)) == [ANN]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("p.json", '{"answer": null}', "holds no plan"),
        ("p.json", "[1]", "is not a report"),
        ("p.json", '{"answer": [3]}', "answer[0] must be a string"),
        ("p.json", '{"answer": ["hire(zed)"]}', "p.json[answer[0]]: error: 'zed' in hire(zed)"),
        ("p.json", '{"answer": ["hires(ann)"]}', "shows no hires/1; did you mean hire/1?"),
        ("q.lp", "hire(X) :- x.", "q.lp:1:1: error: a plan lists atoms"),
        ("other.csv", "ann", "no file or sheet of the plan is named after"),
        ("hire.xlsx", "ann", "not a readable xlsx workbook"),
    ],
)
def test_what_is_no_plan(run_lp, name, text, message):
    Path(name).write_text(text)
    outcome = run_lp("{ hire(ann); fire(ann) }.", "--answer", name, command="check")
    assert (outcome.code, message in outcome.err) == (2, True), outcome.err
