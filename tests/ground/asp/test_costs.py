"""The cost by rule, against what clingo says of each rule on its own."""

import json
import random
import re
from collections import Counter
from decimal import Decimal
from pathlib import Path

import clingo
import openpyxl
import pytest
from clingo_peer import write_aspif
from random_asp import FAMILIES
from weighty import quietly

import qdl

SHOP = """{ buy(X) : price(X,_) } = 2.
#minimize { P,X : buy(X), price(X,P) }.
:~ buy(X), heavy(X,K). [K@2,X,K]
#maximize { 3@1,X : buy(X), X != pen }.
price(pen,2.75). price("=desk",100.5). price(lamp,200). heavy("=desk",1.125). heavy(lamp,2).
:- not buy(pen).
#show buy/1."""


def tuples_by_clingo(line, answer):
    """The weight, the priority and the terms of all that a weak constraint charges."""
    body, weight, priority, terms = re.fullmatch(
        r":~ (.*)\. \[([^@,]*)@?([^,]*)(.*)\]", line
    ).groups()
    control = clingo.Control(["--warn=none"])
    control.add("".join(f"{atom}." for atom in answer))
    control.add(f"paid({weight},{priority or 0},f(0{terms})) :- {body}.")
    control.ground([("base", [])])
    return {tuple(atom.symbol.arguments) for atom in control.symbolic_atoms.by_signature("paid", 3)}


@pytest.mark.filterwarnings("ignore::qdl.QdlWarning")
def test_each_tuple_counts_once_for_the_first_rule_that_gives_it():
    compared = 0
    for seed in range(150):
        text = FAMILIES[seed % 3](random.Random(seed))
        if ":~" not in text or re.search(r"^\w+ ?[;|]|#m(in|ax)imi", text, re.M):
            continue
        if (result := qdl.evaluate(text)).answer is None:
            continue
        expected, seen = [], set()
        for number, line in enumerate(text.split("\n"), 1):
            own = tuples_by_clingo(line, result.answer) - seen if line[:2] == ":~" else set()
            seen |= own
            for weight, priority, _ in (it for it in own if it[0].number):
                expected.append((f"<program>:{number}:1", priority.number, weight.number, 1))
        assert sorted(tuple(it.values()) for it in result.costs) == sorted(expected), text
        compared += bool(expected)
    assert compared > 25


def test_a_stored_model_charges_a_shared_tuple_to_a_rule_that_gives_it(tmp_path):
    rules = "{a; b; c}. f.\n:~ a, c. [5,x]\n:~ b. [5,x]\n:~ a. [2,y]\n:~ f. [2,y]\n"
    for forced, lines in ("a, c, not b", [2, 4]), ("b, not a", [3, 5]):
        qdl.save(quietly(f"{rules}ok :- {forced}. :- not ok."), tmp_path / "m.json")
        result = qdl.solve(qdl.load(tmp_path / "m.json"), "exact")
        found = [(it["position"], it["cost"]) for it in result.costs]
        assert found == [(f"<program>:{lines[0]}:1", 5), (f"<program>:{lines[1]}:1", 2)]


def test_the_parts_of_a_stored_model_add_up(tmp_path):
    for seed in range(14):
        try:
            model = quietly(FAMILIES[seed % len(FAMILIES)](random.Random(seed)))
        except qdl.SourceError:
            continue
        qdl.save(model, tmp_path / "m.json")
        result, totals = qdl.solve(qdl.load(tmp_path / "m.json"), "exact"), Counter()
        for part in result.costs:
            assert part["position"]
            totals[part["priority"]] += part["cost"]
        priorities = model.ground.objective.priorities.tolist() if result.cost else []
        assert [totals[priority] for priority in priorities] == result.cost


@pytest.mark.parametrize("stored", [False, True])
def test_decimals_priorities_and_gains(run_lp, cli, stored):
    run_lp(SHOP, "-o", "m.json", command="compile")
    outcome = cli("solve", "m.json" if stored else "p.lp", "--sampler", "exact", "--json")
    report = json.loads(outcome.out, parse_float=Decimal)
    assert report["cost"] == [Decimal("1.125"), -3, Decimal("103.25")]
    assert report["costs"] == [
        {"position": "p.lp:3:1", "priority": 2, "cost": Decimal("1.125"), "count": 1},
        {"position": "p.lp:4:1", "priority": 1, "cost": -3, "count": 1},
        {"position": "p.lp:2:1", "priority": 0, "cost": Decimal("103.25"), "count": 2},
    ]


def test_the_table_names_the_dearest_instances(run_lp):
    assert run_lp(SHOP).err.split("\n")[:-2] == [
        "      cost  count  rule",
        "   1.125@2      1  p.lp:3:1: :~ buy(X), heavy(X,K). [K@2,X,K]",
        '                     1.125 for X = "=desk"',
        "      -3@1      1  p.lp:4:1: #maximize { 3@1,X : buy(X), X != pen }.",
        '                     -3 for X = "=desk"',
        "  103.25@0      2  p.lp:2:1: #minimize { P,X : buy(X), price(X,P) }.",
        '                     100.5 for X = "=desk"; 2.75 for X = pen',
    ]


def test_each_element_has_its_own_units(run_lp):
    text = "a(1.5). b(7). {c}. #minimize { 2,X,a : a(X); 1,X,b : b(X) }."
    assert "2 for X = 1.5; 1 for X = 7" in run_lp(text).err


def test_a_cell_that_is_spelt_as_a_constant_stays_itself():
    text = "#const n = 5. {c}. :~ item(X), X != n. [n,X]"
    result = qdl.evaluate(text, {"item": ["n", "m"]})
    assert result.rule_costs[0].dearest == (("X = m", 5), ("X = n", 5))


def test_a_large_program_with_one_rule_is_not_grounded_again(monkeypatch):
    monkeypatch.setattr("qdl.ground.asp.costs.isolated", None)
    result = qdl.evaluate("n(1..40000). 2 { x(1..3) }. :~ x(X), n(X). [X]")
    assert result.costs == [{"position": "<program>:1:29", "priority": 0, "cost": 3, "count": 2}]
    assert result.rule_costs[0].dearest == (("x(2)", 2), ("x(1)", 1))


def test_aspif_has_one_part_for_each_priority(tmp_path):
    text = write_aspif("1 {a; b} 1. :~ a. [2] :~ b. [3]", tmp_path / "p.aspif")
    assert qdl.evaluate(text).costs == [{"position": None, "priority": 0, "cost": 2, "count": 1}]


@pytest.mark.parametrize("name", ["plan.xlsx", "buy.xlsx"])
def test_the_sheet_of_costs_is_no_table_of_facts(run_lp, name):
    assert "wrote 2 sheets" in run_lp(SHOP, "--output", name).err
    heading, *rows = openpyxl.load_workbook(name)["Costs (by rule)"].values
    assert heading[:4] == ("Position", "Priority", "Cost", "Count")
    assert [row[1:4] for row in rows] == [(2, 1.125, 1), (1, -3, 1), (0, 103.25, 2)]
    outcome = run_lp("#show buy/1.", "--facts", name, "--no-header")
    assert (outcome.out, "warning" in outcome.err) == ('buy(pen).\nbuy("=desk").\n', False)


def test_a_stored_model_leaves_no_stale_table(run_lp, cli):
    run_lp("{a(1)}. :~ a(1). [1]", "-o", "m.json", command="compile")
    Path("out").mkdir()
    Path("out/a.csv").write_text("1\n")
    assert cli("solve", "m.json", "--sampler", "exact", "--output", "out").code == 0
    assert Path("out/a.csv").read_text() == ""
