"""Groundings that are endless, huge or deep, and the process that contains them."""

import os
import re

import clingo
import pytest
from clingo_peer import ground

import qdl
from qdl.ground.gringo.forecast import Forecast
from qdl.isolation import Exhausted, isolated
from qdl.syntax.asp.outline import Outline
from qdl.syntax.source import Source

ENDLESS = "p(0). q(X) :- p(X).\np(X+1) :- p(X)."
CHOICES = "n(1..200). {p(X)} :- n(X)."
FIVE = "p(A), p(B), p(C), p(D), p(E)"


@pytest.mark.parametrize(
    "flag, value",
    [("--max-ground-rules", 1000), ("--max-ground-seconds", 0.5), ("--max-ground-memory", 60)],
)
def test_an_endless_grounding_names_its_limit_and_its_rule(run_lp, flag, value):
    outcome = run_lp(ENDLESS, flag, value, command="solve")
    assert (outcome.code, outcome.out) == (2, "")
    assert outcome.err.startswith("p.lp:2:1: error: grounding exceeds the limit")
    assert flag in outcome.err
    assert run_lp("a :- not b.").out == "a.\n"


@pytest.mark.parametrize("flag", ["--max-ground-rules", "--max-atoms"])
def test_limits_are_exact(run_lp, flag):
    assert run_lp("{p(1..10)}.", flag, 10).code == 0
    assert flag in run_lp("{p(1..10)}.", flag, 9).err


def test_a_huge_rule_is_refused_with_its_count(run_lp):
    outcome = run_lp(f"{CHOICES}\n:- {FIVE}.")
    assert outcome.err.startswith("p.lp:2:1: error: this rule has about 3.2e11 ground instances")


@pytest.mark.parametrize(
    "rule, remark",
    [
        ("h :- n(A), n(B), n(C), n(D), n(E), A+B+C+D+E = 0.", "3.2e11 instances to try"),
        ("s(S) :- S = #sum {X*X*X: p(X)}.", "each total that its #sum may take"),
    ],
)
def test_a_slow_rule_is_named_when_time_is_up(rule, remark, monkeypatch):
    def hurried(limits, function, job):
        return isolated(limits, forecast_first, job)

    monkeypatch.setattr("qdl.ground.asp.grounding.isolated", hurried)
    with pytest.raises(qdl.LimitError, match=re.escape(remark)) as caught:
        ground(f"{CHOICES}\n{rule}")
    assert caught.value.position.line == 2


def forecast_first(job):
    """A grounding whose time is up just after its forecast."""
    forecast(job.outlines[0].source.text)
    raise Exhausted("time is up")


def forecast(text):
    outline = Outline(Source("p.lp", text))
    control = clingo.Control(["--warn=none"])
    control.add(outline.without(outline.statements))
    control.ground([("base", [])])
    Forecast(control, qdl.Limits(), lambda: None).run(outline.statements)


@pytest.mark.parametrize(
    "context, rule, count",
    [
        ("", "q(1..2000000000).", 2e9),
        ("", "1 {q(X,1..100000)} 1 :- X = 1..100000.", 1e10),
        (CHOICES, "q(A,f(B,C),D) :- n(A), n(B), n(C), n(D), A < B, not r(C).", 8e8),
        (CHOICES, f":- #count {{A,B,C,D,E: {FIVE}}} > 3.", 3.2e11),
        (CHOICES, f"#minimize {{1,A,B,C,D,E: {FIVE}}}.", 3.2e11),
        (CHOICES, f"h :- {FIVE}, 2 {{p(X)}}.", 3.2e11),
        (CHOICES, "h(A,B,C,D,E) :- n(A), n(B), n(C), n(D), n(E), A+B+C+D+E = 0.", 3.2e11),
        ("n(1..200). p(X) :- n(X), not q(X). q(X) :- n(X), not p(X).", f":- {FIVE}.", 3.2e11),
        ("n(1). n(X+1) :- n(X), X < 200. {p(X)} :- n(X).", f":- {FIVE}.", 3.2e11),
        ('{-p(f(1..200,"a"))}.', ':- -p(f(A,_)), -p(f(B,_)), -p(f(C,"a")), -p(f(D,_)).', 1.6e9),
        (
            "n(1..1000). {e(X,Y)} :- n(X), n(Y). r(X,Y) :- e(X,Y).",
            "r(X,Z) :- r(X,Y), r(Y,Z).",
            1e9,
        ),
    ],
)
def test_the_forecast_finds_the_rule_and_its_size(context, rule, count):
    with pytest.raises(qdl.LimitError) as caught:
        forecast(f"\n{rule}\n{context}")
    assert caught.value.position.line == 2
    assert float(re.search(r"about (\S+)", caught.value.message)[1]) == pytest.approx(count, 0.3)


@pytest.mark.parametrize(
    "rules",
    [
        "h(A) :- n(A), n(B), n(C), n(D), n(E), n(F).",
        ":- p(A), n(B), n(C), n(D), n(E), n(F).",
        f":- {FIVE}, B = A+1, C = B+1, D = C+1, E = D+1.",
        f":- {FIVE}, not n(A).",
        f":- {FIVE}, switch.",
        "{e(X,Y)} :- n(X), n(Y). :- e(A,_), e(B,_).",
        "1 {q(X,Y): n(Y)} 1 :- n(X), n(A), n(B), n(C).",
        ":- p(A), p(B), #count {X,Y: p(X), p(Y)} > 3.",
        "m(1..50000). q(X) :- n(X), not m(X). :- q(A), q(B), q(C), q(D), q(E).",
        "hub(1,2..300). hub(X,X) :- X = 2..5000. {e(X,Y)} :- hub(X,Y). :- e(X,A), e(X,B).",
    ],
)
def test_the_forecast_passes_what_clingo_can_ground(rules):
    forecast(f"{CHOICES} {rules}")
    assert ground(f"{CHOICES} {rules}").rule_count < 200_000


def test_deep_terms(run_lp):
    term = "f(" * 5000 + "1" + ")" * 5000
    assert run_lp(f"p({term}) :- not q.").out == f"p({term}).\n"
    assert run_lp(f"p({'1+' * 2000}1).").out == "p(2001).\n"


def test_long_bodies():
    written = ", ".join(f"a({number})" for number in range(1000))  # clingo is quadratic in these
    result = qdl.evaluate(f"{{a(0..9999)}}. g :- {written}. h :- g, a(X) : X = 0..9999. :- not h.")
    assert len(result.answer) == 10_002


def test_a_crash_of_the_grounder_is_an_error():
    with pytest.raises(qdl.QdlError, match="ended unexpectedly, with status 7"):
        isolated(qdl.Limits(), os._exit, 7)
    assert isolated(qdl.Limits(), os.getpid) == isolated(qdl.Limits(), os.getpid) != os.getpid()


def test_a_wide_disjunction_is_refused_before_it_is_shifted():
    with pytest.raises(qdl.LimitError, match="use a choice rule"):
        ground("p(X) : X = 1..200.", max_ground_rules=1000)
