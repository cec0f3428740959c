"""However a sum, a largest value or a pair cost is spelt, the model has an expert's size."""

import sys
from pathlib import Path

import pytest
from conftest import EXAMPLES

import qdl

pytestmark = pytest.mark.filterwarnings("ignore::qdl.QdlWarning")

ITEMS = "price(A, 10 + A*A*7\\43) :- A = 1..10. { buy(A) } :- price(A,_)."
SPENT = "#sum { P,A : buy(A), price(A,P) }"
TOTAL = f"{ITEMS} total(T) :- T = {SPENT}."
GAIN = "#maximize { A,A : buy(A) }."

JOBS = "worker(1..3). job(J, 3 + J*J\\7) :- J = 1..7. 1 { does(W,J) : worker(W) } 1 :- job(J,_)."
WORK = "#sum { H,J : does(W,J), job(J,H) }"
LOADS = f"{JOBS} load(W,L) :- worker(W), L = {WORK}."
LARGEST = "top(M) :- M = #max { L : load(_,L) }. #minimize { M : top(M) }."

ROOMS = """n(1..6). 1 { at(T,R) : n(R) } 1 :- n(T). :- n(R), 2 { at(T,R) : n(T) }.
           flow(A,B,A+B) :- n(A), n(B), A < B."""

TASKS = """1 { start(J,0..9) } 1 :- J = 1..3. ends(T+J) :- start(J,T).
           :- start(J,T), start(K,U), J != K, T <= U, U < T + J."""


def spins(text):
    return qdl.compile(text).size


@pytest.mark.parametrize(
    "cost",
    [
        "#minimize { T : total(T) }.",
        f":~ T = {SPENT}. [T]",
        "gross(T*12) :- total(T). #maximize { G : gross(G) }.",
        ":~ total(T). [(T-100)**2]",
        ":- not total(100).",
    ],
)
def test_a_named_total_is_its_sum(cost):
    assert spins(TOTAL + cost) == 10


@pytest.mark.parametrize(
    "test",
    [
        ":- total(T), T > 100.",
        "ok :- total(T), T <= 100. :- not ok.",
        "left(100-T) :- total(T). :- left(X), X < 0.",
        f":- {SPENT} > 100. :- {SPENT} > 120. :- #sum {{ P,A : buy(A), price(A,P), A < 8 }} > 110.",
        ":- #sum { 500000*P,A : buy(A), price(A,P) } > 50010000.",
    ],
)
def test_a_budget_is_one_row(test):
    assert spins(TOTAL + GAIN + test) == 10 + 6


@pytest.mark.parametrize(
    "text",
    [
        LOADS + LARGEST,
        f"{JOBS} load(W,L) :- worker(W), L = #count {{ J : does(W,J) }}. {LARGEST}",
        f"{JOBS} over(T) :- worker(W), T = 1..50, {WORK} >= T. #minimize {{ 1,T : over(T) }}.",
        f"{JOBS} :~ worker(W), T = 1..20, {WORK} >= T. [1,T]",
        f"{JOBS} :~ worker(W), T = 1..12, {WORK} > 3*T. [5,T]",
        LOADS + "r(L) :- load(_,L). r(L-1) :- r(L), L > 1. #minimize { 1,L : r(L), L > 0 }.",
        LOADS + "#minimize { 1,T : load(_,L), T = 1..L }.",
        LOADS + "low(M) :- M = #min { L : load(_,L) }. #maximize { M : low(M) }.",
    ],
    ids=range(8),
)
def test_the_largest_load_is_one_integer_with_slack_for_each_worker(text):
    assert spins(text) <= 21 + 6 + 3 * 6


def test_uneven_prices_take_a_spin_for_each_level():
    text = f"{JOBS} :~ worker(W), T = 11..20, {WORK} >= T. [T,T]"
    assert spins(text) <= 21 + 10 + 3 * 5


def test_a_cost_that_adds_two_totals_is_a_cost_on_each():
    count = "count(N) :- N = #count { A : buy(A) }."
    assert spins(f"{TOTAL} {count} net(30*N-T) :- count(N), total(T). :~ net(X). [-X]") == 10


def test_a_bound_on_the_difference_of_two_totals_is_one_row():
    model = qdl.compile(LOADS + ":- load(V,K), load(W,L), K > L + 2.")
    assert (len(model.constraints.rows), model.size) == (3, 21 + 3 * 2)


def test_another_test_on_a_load_leaves_the_largest_as_it_is():
    overtime = f":~ W = 1..2, {WORK} > 15. [3,W]"
    assert spins(LOADS + LARGEST + overtime) <= spins(LOADS + LARGEST) + 2 * 6


@pytest.mark.parametrize(
    "cost",
    [
        ":~ at(A,R), at(B,S), flow(A,B,F). [F*|R-S|,A,B]",
        "apart(A,B,|R-S|) :- at(A,R), at(B,S). :~ apart(A,B,D), flow(A,B,F). [F*D,A,B]",
        "near(A,B) :- at(A,R), at(B,S), |R-S| = 1. :~ flow(A,B,F), not near(A,B). [F,A,B]",
        "floor(A,R/3) :- at(A,R). :~ flow(A,B,F), floor(A,X), floor(B,Y), X != Y. [F,A,B]",
    ],
    ids=range(4),
)
def test_a_cost_with_exclusive_bodies_takes_no_ancilla(cost):
    assert spins(ROOMS + cost) == 36


@pytest.mark.parametrize(
    "cost",
    [
        "run(T) :- ends(T). run(T-1) :- run(T), T > 1. #minimize { 1,T : run(T) }.",
        "run(1..T) :- ends(T). #minimize { 1,T : run(T) }.",
        "last(M) :- M = #max { T : ends(T) }. #minimize { M : last(M) }.",
    ],
    ids=range(3),
)
def test_a_makespan_takes_a_spin_for_each_time_at_most(cost):
    assert spins(TASKS + cost) <= 30 + 12


def test_rows_that_the_groups_imply_are_dropped():
    implied = ":- does(1,J), does(2,J). :- not 5 { does(W,J) : worker(W), job(J,_) } 7."
    assert len(qdl.compile(JOBS + implied).constraints.rows) == 0


LIMITS = {
    "assignment": 691,
    "bin_packing": 1508,
    "blocks": 1362,
    "exams": 1000,
    "facilities": 1024,
    "job_shop": 2100,
    "knapsacks": 165,
    "layout": 256,
    "network": 1746,
    "roster": 2352,
    "set_cover": 1704,
    "tour": 559,
    "printers": 400,
}


@pytest.mark.parametrize("name", LIMITS)
def test_the_everyday_programs_stay_small(name, monkeypatch):
    monkeypatch.setattr(sys, "path", [str(EXAMPLES.parent / "scripts"), *sys.path])
    import field_data

    assert spins(field_data.program(name)) <= LIMITS[name]


PROGRAMS = Path(__file__).with_name("programs")


@pytest.mark.parametrize("sampler", ["auto", "sa"])
@pytest.mark.parametrize(
    ("name", "most", "cost", "atoms"),
    [
        ("total", 10, 59, "buy(a) buy(e) buy(g) total(59)"),
        ("workload", 40, 13, "largest(13)"),
        ("budget", 25, -674510, "fund(boiler) fund(garden) fund(roof) fund(solar)"),
    ],
)
def test_a_small_program_is_small_and_solved(name, most, cost, atoms, sampler):
    model = qdl.compile(PROGRAMS / f"{name}.lp")
    assert model.bqm.num_variables <= most
    result = qdl.solve(model, sampler, seed=1, jobs=1)
    assert (result.cost, result.energy) == ([cost], cost)
    assert set(atoms.split()) <= set(map(str, result.answer))
