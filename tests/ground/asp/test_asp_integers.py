"""In an answer set program an integer is exact, or the program is refused."""

import operator
from random import Random

import numpy as np
import pytest
from clingo_peer import ground

import qdl

OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul}
VALUES = [0, 1, -1, 7, 46340, 46341, -46341, 65536, 2**30, -(2**30), 2**31 - 1, -(2**31)]


def atoms_of(text):
    program = ground(text)
    return [str(atom) for atom in program.answer(np.zeros(program.size, bool))]


def expression(rng, variables, depth):
    """Its text, and the exact value of each part, the whole last."""
    if depth == 0:
        name = rng.choice([*variables])
        return name, [variables[name]]
    left, lefts = expression(rng, variables, depth - 1)
    if rng.random() < 0.2:
        return f"|{left}|", [*lefts, abs(lefts[-1])]
    right, rights = expression(rng, variables, rng.randrange(depth))
    sign = rng.choice([*OPERATORS])
    return f"({left}{sign}{right})", [*lefts, *rights, OPERATORS[sign](lefts[-1], rights[-1])]


def test_arithmetic_is_refused_exactly_when_it_would_wrap():
    rng, refused = Random(0), 0
    rules = [
        "r({}) :- p(X,Y).",
        "r(Z) :- p(X,Y), Z = {}.",
        "r(Z) :- p(X,Y), Z = #max {{ {} }}.",
        "r(Z) :- Z = #min {{ {} : p(X,Y) }}.",
        "#show r({}) : p(X,Y).",
    ]
    for _ in range(150):
        x, y = rng.choices(VALUES, k=2)
        term, parts = expression(rng, {"X": x, "Y": y}, rng.randint(1, 3))
        text = f"p({x},{y}). {rng.choice(rules).format(term)} #show r/1."
        if all(-(2**31) <= part < 2**31 for part in parts):
            assert atoms_of(text) == [f"r({parts[-1]})"], text
        else:
            with pytest.raises(qdl.LimitError, match="32-bit"):
                ground(text)
            refused += 1
    assert 30 < refused < 120


@pytest.mark.parametrize(
    "rule, culprit",
    [
        ("p(2147483648).", "the integer 2147483648"),
        ("p(0x100000001).", "the integer 0x100000001"),
        ("p(1-2147483648).", "the integer 2147483648"),
        ("p(2**31).", "2 ** 31"),
        ("p(1000000000 + 1000000000 - -1000000000).", "2000000000 - -1000000000"),
        ("p(|-2147483648|).", "|-2147483648|"),
        ("#const n = 2147483647. p(n+1).", "2147483647 + 1"),
        (":- #sum {1000000000,(1;2;3): a} < 5.", "#sum, 3000000000"),
        (":- #sum {1000000,1..3000: a} < 5.", "#sum, 3000000000"),
        ("#const n = 65536*65536. p(n).", "65536 * 65536"),
        (":- X = 65536, X*X = 0.", "65536 * 65536"),
        ("q :- X = 65536, not p(X*X).", "65536 * 65536"),
        ("f(N+1,F*(N+1)) :- f(N,F), N < 20. f(0,1).", "479001600 * 13"),
        ("p(X*2) :- p(X). p(1).", "1073741824 * 2"),
        (":~ a, X = 50000. [X*X]", "50000 * 50000"),
        ("#maximize {-2147483648: a}.", "-(-2147483648)"),
        ("s(S) :- S = #sum {2000000000,1; 2000000000,2}.", "#sum, 4000000000"),
        (":- #sum {2000000000,X: a, X = 1..2} < 5.", "#sum, 4000000000"),
    ],
)
def test_a_wrap_is_refused_at_its_rule(run_lp, rule, culprit):
    outcome = run_lp(f"{{a}}.\n{rule}")
    assert outcome.code == 2
    assert outcome.err.startswith("p.lp:2:")
    assert culprit in outcome.err


@pytest.mark.parametrize(
    "text, atoms",
    [
        ("p(-2147483648; 2147483647).", ["p(-2147483648)", "p(2147483647)"]),
        ("p(9; 99999). q(X*X) :- p(X), X < 10. #show q/1.", ["q(81)"]),
        ('p("99999999999", a99999999999). % 99999999999', ['p("99999999999",a99999999999)']),
    ],
)
def test_what_fits_is_accepted(text, atoms):
    assert atoms_of(text) == atoms


def test_the_one_wide_quotient_is_refused():
    with pytest.raises(qdl.LimitError, match="32-bit"):
        ground("p(-2147483648,-1). q(X/Y) :- p(X,Y).")


def test_wide_facts_and_constants_are_refused():
    with pytest.raises(qdl.QdlError, match="4294967297"):
        qdl.compile("{q(X)} :- p(X).", {"p": [(2**32 + 1,)]})
    with pytest.raises(qdl.QdlError, match="4294967297"):
        qdl.compile("{q(n)}.", constants={"n": 2**32 + 1})


def test_a_cost_may_exceed_32_bits():
    text = "2 {a; b; c}. #minimize {2000000000,a: a; 2000000001,b: b; 2000000002,c: c}."
    assert qdl.evaluate(text).cost == [4000000001]
    assert qdl.solve(qdl.compile(text), sampler="exact").cost == [4000000001]
