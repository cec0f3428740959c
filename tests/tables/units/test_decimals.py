"""Scaled decimals are held to exact fractions, and come back in the user's units."""

import itertools
import json
import operator
import random
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import openpyxl
import pytest

import qdl

OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul}
TESTS = {"<": operator.lt, "<=": operator.le, "=": operator.eq, "!=": operator.ne}
ITEMS = "abcd"
KNAPSACK = """{ take(I,W) } :- item(I,W).
:- #sum { W,I : take(I,W) } > 4.6.
#maximize { W*1.1,I : take(I,W) }.
#show take/2."""


def decimal(rng, most=2):
    return Decimal(rng.randint(-30, 60)).scaleb(-rng.randint(0, most))


def expression(rng, depth):
    """Its text, and its value for `X` and `Y`."""
    kind = rng.choice(["X", "Y", "number", "rate", *[*OPERATORS, "abs", "neg"] * depth])
    if kind in ("X", "Y", "rate"):
        return kind, lambda values: values[kind]
    if kind == "number":
        number = decimal(rng, 1)
        return f"({number})", lambda values: Fraction(number)
    left, first = expression(rng, depth - 1)
    if kind == "abs":
        return f"(|{left}|)", lambda values: abs(first(values))
    if kind == "neg":
        return f"(-{left})", lambda values: -first(values)
    right, second = expression(rng, depth - 1)
    return f"({left}{kind}{right})", lambda values: OPERATORS[kind](first(values), second(values))


def random_case(seed):
    """A program with its facts, and its answer and cost by fractions."""
    rng = random.Random(seed)
    most, rate, limit = rng.choices(range(3), k=2), decimal(rng), abs(decimal(rng))
    rows = [(item, decimal(rng, most[0]), decimal(rng, most[1])) for item in ITEMS]
    (a, value), (b, other), (c, weight), (d, cost) = (expression(rng, n) for n in (2, 1, 1, 1))
    test = rng.choice(list(TESTS))
    text = f"""#const rate={rate}.
        value(I,{a}) :- row(I,X,Y).
        passes(I) :- value(I,V), row(I,X,Y), V {test} {b}.
        both(V) :- value(_,V).  both(X) :- row(_,X,_).
        same(I,J) :- row(I,X,_), row(J,_,X).
        total(S) :- S = #sum {{ V,I : value(I,V); {limit},extra }}.
        top(M) :- M = #max {{ V : both(V) }}.
        wrapped(f(I,g({b}))) :- row(I,X,Y).  unwrapped(I,V+1) :- wrapped(f(I,g(V))).
        {{ pick(I) }} :- row(I,_,_).
        :- #sum {{ {c},I : pick(I), row(I,X,Y) }} > {limit}.
        #minimize {{ {d},I : pick(I), row(I,X,Y); 0.5,fee }}.
        #show value/2. #show passes/1. #show both/1. #show same/2. #show total/1. #show top/1.
        #show unwrapped/2."""
    at = {i: {"X": Fraction(x), "Y": Fraction(y), "rate": Fraction(rate)} for i, x, y in rows}
    both = {number for v in at.values() for number in (value(v), v["X"])}
    answer = {("both", number) for number in both} | {("top", max(both))}
    answer |= {("total", sum(map(value, at.values())) + Fraction(limit))}
    for item, v in at.items():
        answer |= {("value", item, value(v)), ("unwrapped", item, other(v) + 1)}
        answer |= {("same", item, j) for j in at if at[j]["Y"] == v["X"]}
        answer |= {("passes", item)} if TESTS[test](value(v), other(v)) else set()
    picks = (p for n in range(len(ITEMS) + 1) for p in itertools.combinations(at.values(), n))
    best = min(sum(map(cost, p)) for p in picks if sum(map(weight, p)) <= limit) + Fraction(1, 2)
    if rng.random() < 0.5:
        return text + "".join(f"row({i},{x},{y})." for i, x, y in rows), None, answer, best
    return text, {"row": rows}, answer, best


def agrees(seed):
    """Whether the case has an answer, which must then be right, or outgrows 32 bits."""
    text, facts, answer, cost = random_case(seed)
    try:
        result = qdl.evaluate(text, facts)
    except qdl.QdlError as error:
        assert "32-bit" in error.message, (seed, error)
        return False
    assert {(atom.name, *atom.args) for atom in result.answer} == answer, seed
    assert result.cost == [cost], seed
    return True


def test_decimals_agree_with_fractions():
    assert sum(map(agrees, range(60))) >= 50


@pytest.mark.parametrize(
    ("text", "place", "reason"),
    [
        ("w(1.5).\nh(W/2) :- w(W).", "2:3", "/ divides whole numbers"),
        ("p(1..2.5).", "1:6", "an interval runs over whole numbers"),
        ("w(1.5).\nq(X) :- w(X+1).", "2:11", "solves for a variable in whole numbers"),
        ("p(1.5).\np(X*1.5) :- p(X), X < 9.", "2:3", "do not feed it back"),
        ("w(2000.125).\np(X*X) :- w(X).", "2:1", "fewer decimal places"),
        ("w(0.333333333333).\np(X+1) :- w(X).", "1:3", "round it"),
        ("w(0.01). w(25000000).\np(X+1) :- w(X).", "1:12", "which end at 21474836.47"),
        ('w("4.50"). {a}.\n#minimize { W : a, w(W) }.', "1:3", "without quotes"),
    ],
)
def test_what_cannot_be_scaled_is_refused(text, place, reason):
    with pytest.raises(qdl.QdlError, match=reason) as raised:
        qdl.evaluate(text)
    assert str(raised.value.position) == f"<program>:{place}"


@pytest.mark.parametrize(
    ("text", "answer"),
    [
        ("1{a}1.1{b}1.", "a b"),
        ("w(1.5). n(7). h(W*(N/2)) :- w(W), n(N). #show h/1.", "h(4.5)"),
        ("1.5 { a; b }.", "a b"),
        ("w(2.0). h(W+1.00) :- w(W).", "h(3) w(2)"),
        (
            "w(1.50). w(10). w(-0.25). up(X,Y) :- w(X), w(Y), X < Y, Y < 2. #show up/2.",
            "up(-0.25,1.5)",
        ),
    ],
)
def test_a_decimal_in_a_rule(text, answer):
    assert list(map(str, qdl.evaluate(text).answer)) == answer.split()


@pytest.fixture
def knapsack(run_lp):
    Path("item.csv").write_text("name;weight\na;1,5\nb;2,25\nc;3\n")
    return lambda command, *args: run_lp(KNAPSACK, "--facts", "item.csv", *args, command=command)


def test_every_cost_of_a_report_is_in_the_users_units(knapsack):
    report = json.loads(
        knapsack("solve", "--bound", "--json", "--sampler", "sa", "--seed", "1").out
    )
    assert report["answer"] == ["take(a,1.5)", "take(c,3)"]
    assert report["cost"] == report["bound"] == report["trace"][-1][1] == [-4.95]
    report = json.loads(knapsack("solve", "--sampler", "exact", "--answers", "3", "--json").out)
    assert [each["cost"] for each in report["answers"]] == [[-4.95], [-4.125], [-3.3]]


def test_a_stored_model_and_a_workbook_keep_them(knapsack, cli):
    knapsack("compile", "-o", "model.json")
    outcome = cli("solve", "model.json", "--sampler", "exact", "--output", "plan.xlsx")
    assert "cost -4.95" in outcome.err
    assert list(openpyxl.load_workbook("plan.xlsx")["take"].values) == [("a", 1.5), ("c", 3)]


def test_an_export_has_the_users_costs(knapsack):
    import highspy

    knapsack("compile", "--format", "mps", "-o", "model.mps")
    solver = highspy.Highs()
    solver.silent()
    solver.readModel("model.mps")
    solver.run()
    assert solver.getObjectiveValue() == pytest.approx(-4.95)


@pytest.mark.parametrize(
    ("rule", "answer"),
    [
        ("r(A,B) :- sale(A,Q), price(B,Q).", "r(a,b) r(b,c)"),
        ("r(A,B) :- price(B,Q), sale(A,Q).", "r(a,b) r(b,c)"),
        ("r(A,B) :- price(A,P), price(B,P*0.9).", "r(a,b) r(b,c)"),
        ("r(A,Q) :- sale(A,Q), not price(_,Q).", "r(c,72.9) r(d,64.8)"),
        ("r(A,P) :- price(A,P), not price(_,P*0.9+0.0), not sale(_,P).", "r(d,72)"),
        ("r(A,N) :- N = #count { B : price(B,Q) }, sale(A,Q), N > 0.", "r(a,1) r(b,1)"),
    ],
)
def test_a_product_may_be_matched_with_its_own_column(rule, answer):
    text = f"price(a,100; b,90; c,81; d,72). sale(A,P*0.9) :- price(A,P). {rule} #show r/2."
    assert list(map(str, qdl.evaluate(text).answer)) == answer.split()


def test_long_decimals_are_refused_with_the_flag_that_rounds_them(run_lp):
    Path("price.csv").write_text("plan,cost\np0,2594.0642408\np1,474.183785953\np2,195.255\n")
    program = "1 { use(P) : price(P,_) }. #minimize { C,P : use(P), price(P,C) }. #show use/1."
    assert "--round 2" in run_lp(program, "--facts", ".").err
    report = json.loads(run_lp(program, "--facts", ".", "--round", 2, "--json").out)
    assert (report["answer"], report["cost"]) == (["use(p2)"], [195.26])
    assert "at least 0" in run_lp(program, "--facts", ".", "--round", -1).err


@pytest.mark.parametrize("rule", ["#show t/2.", "r(X) :- t(_,X), X > 0. #show t/2."])
def test_rounding_is_a_spreadsheets_and_spares_names(rule):
    rows = [("1.1", 2.5), ("1.2", -2.5), ("2", 1 / 3), ("3", -0.4)]
    result = qdl.evaluate(rule, {"t": rows}, round=0)
    assert list(map(str, result.answer)) == ["t(1.1,3)", "t(1.2,-3)", "t(2,0)", "t(3,0)"]
