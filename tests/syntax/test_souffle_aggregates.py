"""Soufflé's aggregates, against Python's own over the same rows."""

import random

import pytest

import qdl

pytestmark = pytest.mark.filterwarnings("ignore::qdl.QdlWarning")

DECLARED = """.decl e(x: number, y: number)
.decl f(x: number)
.decl out(x: number, y: number)
.output out
"""


def least(values):
    return sorted(values)[:1]


def greatest(values):
    return sorted(values)[-1:]


def walked(e, f):
    seen = {(x, 0) for x in f}
    while new := {(y, sum(a == y for a, _ in e)) for x, y in e if x in dict(seen)} - seen:
        seen |= new
    return seen


MEANINGS = {
    "out(x,n) :- f(x), n = count : { e(x,_) }.": lambda e, f: {
        (x, sum(a == x for a, _ in e)) for x in f
    },
    "out(count : e(_,_), count : { f(x), !e(x,_) }).": lambda e, f: {
        (len(e), len(f - {x for x, _ in e}))
    },
    "out(0,s) :- s = sum y : e(_,y).": lambda e, f: {(0, sum(y for _, y in e))},
    # Beside a second atom, or a repeated variable, `_` tells no matches apart.
    "out(0,s) :- s = sum y : { e(_,y), f(y) }.": lambda e, f: {(0, sum({y for _, y in e} & f))},
    "out(0,s) :- s = sum y : { e(x,y), f(y) }.": lambda e, f: {(0, sum(y for _, y in e if y in f))},
    "out(0,n) :- n = count : { e(x,_), f(x) }.": lambda e, f: {(0, len({x for x, _ in e} & f))},
    "out(x,s) :- f(x), s = sum 2 : { e(y,_), y < x }.": lambda e, f: {
        (x, sum(2 for y, _ in e if y < x)) for x in f
    },
    "out(x,s) :- f(x), s = 1 + sum (y * z - x) : { e(y,z) } * 2.": lambda e, f: {
        (x, 1 + 2 * sum(y * z - x for y, z in e)) for x in f
    },
    "out(x,m) :- f(x), m = min y : { e(x,y) }.": lambda e, f: {
        (x, m) for x in f for m in least(y for a, y in e if a == x)
    },
    "out(x, max -y : e(x,y)) :- f(x).": lambda e, f: {
        (x, m) for x in f for m in greatest(-y for a, y in e if a == x)
    },
    "out(x,m) :- m = max y : { e(x,y) }.": lambda e, f: {
        (x, y) for x, y in e if [y] == greatest(b for _, b in e)
    },
    "out(x,y) :- _ = min x + y : { e(x,y), f(x) }.": lambda e, f: {
        (x, y) for x, y in e if x in f and [x + y] == least(a + b for a, b in e if a in f)
    },
    # What an aggregate folds is its own, whatever has that name outside.
    "out(y,m) :- f(y), m = max y : { e(_,y) }.": lambda e, f: {
        (y, m) for y in f for m in greatest(b for _, b in e)
    },
    "out(a,b) :- b = count : { e(x,_), x < a }, a = count : { f(x), x > 0 }.": lambda e, f: {
        (a, sum(x < a for x, _ in e)) for a in [sum(x > 0 for x in f)]
    },
    "out(x,0) :- f(x), !(count : e(x,_) > 1) ; e(x, count : f(_)).": lambda e, f: (
        {(x, 0) for x in f if sum(a == x for a, _ in e) <= 1}
        | {(x, 0) for x, y in e if y == len(f)}
    ),
    "out(0,m) :- m = max n : { f(x), n = count : e(x,_) }.": lambda e, f: {
        (0, m) for m in greatest(sum(a == x for a, _ in e) for x in f)
    },
    "out(k,s) :- f(k), s = sum n : { f(x), n = count : { e(x,y), y > k } }.": lambda e, f: {
        (k, sum(x in f and y > k for x, y in e)) for k in f
    },
    "out(x,0) :- f(x). out(y,n) :- out(x,_), e(x,y), n = count : e(y,_).": walked,
    """.decl d(x: number, n: number) inline
    d(x, count : e(x,_)) :- f(x).
    out(x,y) :- d(x,1), d(y,2).""": lambda e, f: {
        (x, y) for x in f for y in f if [sum(a == node for a, _ in e) for node in (x, y)] == [1, 2]
    },
    "out(count,sum) :- e(count,sum), f(min), min = count.": lambda e, f: {
        (x, y) for x, y in e if x in f
    },
}


@pytest.mark.parametrize("rule", MEANINGS)
def test_an_aggregate_means_what_python_computes(rule):
    for seed, size in enumerate([0, 1, 4, 9, 14]):
        rng = random.Random(seed)
        e = {(rng.randint(-2, 2), rng.randint(-2, 3)) for _ in range(size)}
        f = {rng.randint(-2, 3) for _ in range(seed or 2)}
        facts = "".join([*(f"e({x},{y})." for x, y in e), *(f"f({x})." for x in f)])
        answer = qdl.evaluate(f"{DECLARED}{facts}\n{rule}").answer
        assert {atom.args for atom in answer} == MEANINGS[rule](e, f), (e, f)


def test_solve_counts_the_edges_of_each_node():
    model = qdl.compile(
        """.decl edge(a: symbol, b: symbol)
        .decl degree(a: symbol, n: number)
        .output degree
        edge("x","y"). edge("x","z"). edge("y","z").
        degree(a, n) :- edge(a, _), n = count : { edge(a, _) }."""
    )
    assert list(map(str, qdl.solve(model).answer)) == ['degree("x",2)', 'degree("y",1)']


def test_a_sum_may_reach_the_limit_of_32_bits():
    text = f"{DECLARED}f(2147483647). f(5). f(-5). out(0, sum x : f(x))."
    assert qdl.evaluate(text).answer[0].args == (0, 2**31 - 1)


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("out(x,n) :- n = count : e(x,_).", "x is bound only inside this count"),
        ("out(0,n) :- n = sum z : f(_).", "z is not bound, in this sum or outside it"),
        ("out(0,n) :- n = count : out(_,_).", "out depends on itself through this count"),
        ("out(a,b) :- a = count : e(b,_), b = count : e(a,_).", "wait for one another"),
        ("out(0,n) :- n = count x : f(x).", "count takes nothing"),
        ("out(0,n) :- n = min : f(_).", "min takes a value"),
        ("out(0,n) :- n = mean x : f(x).", "floats are not supported: mean"),
        ("out(0,n) :- n = count : { f(x) ; e(x,_) }.", "over a disjunction"),
        ("f(2147483647). f(1). out(0, sum x : f(x)).", "this sum does not fit"),
        ("f(-2147483647). f(-2). out(0, sum x : f(x)).", "this sum does not fit"),
        ("f(0). out(0, max 1 / x : f(x)).", "divides by zero"),
        ('.decl s(x: symbol) s("a"). s(m) :- m = min x : { x = "b" }.', "takes numbers"),
        ("out(0,n) :- out(_,_), n = max m : { m = count : f(_) }.", "in recursive rules"),
    ],
)
def test_a_fault_in_an_aggregate_is_named_at_its_line(rule, message):
    with pytest.raises(qdl.SourceError, match=message) as raised:
        qdl.evaluate(DECLARED + rule)
    assert raised.value.position.line == 5
