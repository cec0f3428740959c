"""Our trees of a statement, printed again, mean to clingo what the statement does."""

import clingo
import pytest

from qdl.syntax.asp.outline import Outline
from qdl.syntax.asp.unpooling import plain_clauses
from qdl.syntax.source import Source

FACTS = 'p(-2..3). q(1,a). q(2,"x;y"). q(3,f(1,(2,))). -s(1). t.'


def answer(text):
    control = clingo.Control(["--warn=none"])
    control.add("base", [], f"{FACTS} {text}")
    control.ground([("base", [])])
    with control.solve(yield_=True) as models:
        return sorted(next(iter(models)).symbols(atoms=True))


@pytest.mark.parametrize(
    "rule",
    [
        "r(-X**2, 2**X**2, X-1-1, 7\\3*X, X+1..X*2, 1?2^3&X, ~X, 0x1F) :- p(X).",
        "r(|X;2*X|, (1;2,3), f(;a), (), (X,), #inf, -2147483648) :- p(X).",
        "r(X;X,X) :- p(X), q(X;X+1,_), not not t.",
        "r(X) :- p(X), -1 < X <= 2, not 0 <= X < 1, not not X != 5, X <> 4, #true, not #false.",
        "r(X) :- p(X), #false.",
        "r(X) :- p(X), -s(X), not -t, p(_+1), q(_,f(_,_)).",
        "r(N,M) :- N = #sum+ { X,a : p(X); 1,(b;c) : t; 4 }, #max { X : q(X,_) } = M.",
        "r(N) :- N = { p(X) : X > 0; not s(1;2); t } < (9;1), not 1 #count { : t } 0.",
    ],
)
def test_a_rule_keeps_its_meaning(rule):
    (statement,) = Outline(Source("", rule)).statements
    rules = [f"{c.head[0]} :- {'; '.join(map(str, c.body))}." for c in plain_clauses(statement)]
    assert answer("".join(rules)) == answer(rule)
    assert answer(rule) != answer("") or "#false." in rule
