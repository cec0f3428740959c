"""Everyday tables, in the folders under `tables/`, through the command line."""

import json
import shutil
from pathlib import Path

import pytest

TABLES = Path(__file__).parent / "cases"
EXACT = "--sampler exact"
ENCODINGS = "--file-encoding japan=shift_jis --file-encoding russia=cp1251 --file-encoding gbk"
ROADS = "link(north,south) link(1,2) link(2,3) part_of(bolt,wheel) part_of(wheel,assembly)"


@pytest.fixture
def run(cli):
    def command(folder, line):
        shutil.copytree(TABLES / folder, ".", dirs_exist_ok=True)
        return cli(*line.split(), "--json")

    return command


@pytest.mark.parametrize(
    ("folder", "line", "answer", "cost"),
    [
        ("decimal-literal", "solve parcels.lp", "send(box)", [1.5]),
        *(
            ("number-spellings", f"solve hire.lp --facts {folder} {EXACT}", "hire(bob)", [950])
            for folder in ("floats", "thousands", "points", "exponents")
        ),
        ("padded-numbers", "solve late.lp --facts order.csv --header", "late(c) late(d)", []),
        (
            "times-and-dates",
            "solve order.lp --facts . --header",
            "before(opening,keynote) sooner(draft,final)",
            [],
        ),
        ("excel-booleans", "solve rota.lp --facts staff.csv --header", "works(ann)", []),
        (
            "pick-columns",
            f"solve hire.lp --facts staff.csv --columns staff=name,wage {EXACT}",
            "hire(bob)",
            [47],
        ),
        ("workbook-sheets", "solve match.lp --facts plan.xlsx", "can(ann,report)", []),
        ("xlsx-float-noise", f"solve buy.lp --facts cents.xlsx {EXACT}", "buy(pad)", [50]),
        ("xlsx-escapes", "eval have.dl --facts stock.xlsx", "have(pad,4) have(pen,3)", []),
        ("header-lost", "eval show.lp --facts . --no-header-in link", ROADS, []),
        ("empty-file", f"solve cover.lp --facts . {EXACT}", "", [0]),
    ],
)
def test_the_answer(run, folder, line, answer, cost):
    report = json.loads(run(folder, line).out)
    assert (set(report["answer"]), report["cost"]) == (set(answer.split()), cost)


@pytest.mark.parametrize(
    ("folder", "line", "parts"),
    [
        ("decimal-prices", "solve buy.lp --facts price.csv --header", ["price.csv:6", "'n/a'"]),
        ("dirty-cell", "solve hire.lp --facts wage.csv", ["wage.csv:3", "'n/a'", "hire.lp:2"]),
        ("pick-columns", "solve hire.lp --facts staff.csv", ["--columns staff="]),
        ("distance-matrix", "solve tour.lp --facts distance.csv", ["--matrix distance"]),
        ("legacy-encodings", "eval cities.lp --facts . --no-header", ["--file-encoding china="]),
    ],
)
def test_the_error(run, folder, line, parts):
    outcome = run(folder, line)
    assert outcome.code == 2
    assert all(part in outcome.err for part in parts), outcome.err


@pytest.mark.parametrize(
    ("folder", "line", "places"),
    [
        ("header-lost", "eval show.lp --facts .", ["link.csv:1", "part_of.csv:1"]),
        ("empty-file", "eval cover.lp --facts .", ["edge.csv"]),
        ("excel-booleans", "eval rota.lp --facts . --header", ["rota.lp:1:1"]),
    ],
)
def test_a_guess_is_in_the_report(run, folder, line, places):
    assert [note["position"] for note in json.loads(run(folder, line).out)["warnings"]] == places


def test_prices_count_once_the_dirty_row_is_gone(run, cli):
    run("decimal-prices", "eval buy.lp")
    prices = Path("price.csv")
    prices.write_text(prices.read_text().replace("lamp,n/a\n", ""))
    report = json.loads(cli("eval", "buy.lp", "--facts", prices, "--json").out)
    assert (report["answer"], report["cost"]) == (["buy(pad)", "buy(pen)"], [5])


def test_strings_with_their_own_quotes(run):
    outcome = run("quoted-strings", "solve food.lp --facts holds.csv --no-header")
    assert json.loads(outcome.out)["answer"] == ['hot("hot sauce")', 'sweet("jam")']


def test_a_matrix_gives_the_shortest_tour(run):
    outcome = run("distance-matrix", f"solve tour.lp --facts . --matrix distance {EXACT}")
    assert json.loads(outcome.out)["cost"] == [12 + 14 + 11 + 18]


def test_each_file_has_its_own_encoding(run):
    outcome = run("legacy-encodings", f"eval cities.lp --facts . --no-header {ENCODINGS}")
    names = {'japan("東京",1)', 'russia("Москва",1)', 'china("北京",1)'}
    assert names | {"found(1)", "found(2)", "found(3)"} <= set(json.loads(outcome.out)["answer"])


def test_unsatisfiable_repeats_that_a_file_is_empty(run_lp):
    Path("staff.csv").write_text("name,wage\n")
    outcome = run_lp("1 { hire(P) : staff(P,_) }.", "--facts", "staff.csv")
    assert outcome.code == 3
    assert "staff.csv" in outcome.err.partition("unsatisfiable")[2]


@pytest.mark.parametrize(
    ("table", "arguments", "code", "part"),
    [
        ("Name,Rate (€),Note\na,2.5,\n", "--facts t.csv --columns t=name,rate", 0, "r(a,2.5)."),
        ("a,2\nb,3,check\nc,4\n", "--facts t.csv", 2, "pass --columns t=1,2"),
        ("a,2\nb,3\n\nSource: our books\n", "--facts t.csv", 2, "delete the row"),
        ("a,2\nb,3\n", "t.csv", 2, "pass it as --facts t.csv"),
    ],
)
def test_what_a_newcomer_tries(run_lp, table, arguments, code, part):
    Path("t.csv").write_text(table, "utf-8")
    outcome = run_lp("r(K,V) :- t(K,V), V > 1.", *arguments.split())
    assert outcome.code == code
    assert part in outcome.out + outcome.err


def test_one_column_with_decimal_commas(run_lp):
    Path("t.csv").write_text("Preis\n4,50\n1.200,00\n")
    outcome = run_lp("r(V) :- t(V), V > 1. #show r/1.", "--facts", "t.csv")
    assert outcome.out.split() == ["r(4.5).", "r(1200)."]
