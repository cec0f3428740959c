"""Each ground rule and cost is traced to the written rule that it is an instance of."""

import pickle
import random
from dataclasses import replace

import numpy as np
import pytest
from clingo_peer import accepted_models, clingo_models, ground
from random_asp import FAMILIES

from qdl import QdlError
from qdl.ground.asp.printing import Printer
from qdl.ground.asp.rules import CONSTRAINT, Rules


def lines_of(origins, column):
    return np.array([*(source.position.line for source in origins.sources), 0])[column]


def traced(text):
    """The line and the bindings of each ground rule that has no auxiliary head."""
    program = ground(text)
    rules = np.flatnonzero(np.append(program.named, True)[program.rules.heads]).tolist()
    lines = lines_of(program.origins, program.origins.rules)
    return {
        Printer(program).brief_rule(rule): (lines[rule], values)
        for rule, values in zip(rules, program.bindings(rules), strict=True)
    }


@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.__name__)
def test_dropping_what_a_constraint_is_blamed_for_is_like_deleting_it(family):
    tried = 0
    for seed in range(12):
        lines = family(random.Random(seed)).split("\n")
        try:
            program = ground("\n".join(lines))
        except QdlError:
            continue
        origins, rules = program.origins, program.rules
        assert (origins.costs >= 0).all()
        assert (origins.rules[np.append(program.named, True)[rules.heads]] >= 0).all()
        for number, line in enumerate(lines, 1):
            if line.startswith(":-") and program.size <= 14:
                kept = (lines_of(origins, origins.rules) != number) | (rules.heads != CONSTRAINT)
                rest = Rules(rules.heads[kept], rules.bodies[kept], rules.choice[kept])
                expected = clingo_models("\n".join(lines[: number - 1] + lines[number:]))
                assert accepted_models(replace(program, rules=rest)) == expected
                tried += 1
    assert tried


def test_rules_over_the_same_predicates_are_told_apart():
    assert traced(
        """{ p(1..3) }.
        q(X) :- p(X), X < 2.
        q(Y) :- p(Y), Y = 3.
        :- p(A), p(B), A + 1 = B, A = 1.
        :- p(B), p(A), A + 1 = B, A = 2."""
    ) == {
        **{f"{{p({n})}}.": (1, {}) for n in (1, 2, 3)},
        "q(1) :- p(1).": (2, {"X": "1"}),
        "q(3) :- p(3).": (3, {"Y": "3"}),
        ":- p(2), p(1).": (4, {"A": "1", "B": "2"}),
        ":- p(2), p(3).": (5, {"B": "3", "A": "2"}),
    }


@pytest.mark.parametrize(
    ("rule", "values"),
    [
        (":- n(N), #count { D : p(N,D) } > 1.", {"N": '"a, b"'}),
        (":- n(N), not p(N,_).", {"N": '"a, b"'}),
        (":- n(N), p(N,D) : d(D); n(M).", {"N": '"a, b"', "M": '"a, b"'}),
        (":- S = #sum { D : p(_,D) }, S = 3.", {"S": "3"}),
        (":- p(N,(1;2)), T = f(N,-1).", {"N": '"a, b"', "T": 'f("a, b",-1)'}),
        ("1 { r(D) : p(N,D) } 1 :- n(N).", {"N": '"a, b"'}),
        ("1 #sum { D : r(D) : d(D) } 2 :- n(N).", {"N": '"a, b"'}),
        ("r(1); r(2) :- p(N,k).", {"N": '"a, b"'}),
        ("r(D) : p(N,D) :- n(N).", {"N": '"a, b"'}),
        ("on(N) :- p(N,_).", {"N": '"a, b"'}),
        ("not p(N,1) :- n(N).", {"N": '"a, b"'}),
        (":- n(N).", {"N": '"a, b"'}),
    ],
)
def test_every_form_of_rule_keeps_its_line_and_its_values(rule, values):
    found = traced(f'#const k=2. n("a, b"). d(1..2). {{ p(N,D) }} :- n(N), d(D).\n{rule}')
    own = [found[text] for text in found if not text.startswith("{p(")]
    assert own and all(origin == (2, values) for origin in own)


def test_an_atom_that_turns_out_to_be_a_fact_hides_no_rule():
    found = traced("{ c }. a :- c.\nb :- a, c.\na :- not z.\nz :- b, no.\n{ d } :- b.")
    assert {line for line, _ in found.values()} == {1, 2, 3, 5}


def test_costs_are_traced_by_weight_priority_and_condition():
    program = ground(
        """{ a; b }.
        :~ a. [1, "x@;"]
        #maximize { 2@1, t(1;2) : a; 4 : a, not b }.
        #minimize { 1@2 : a;  % and a comment
                    3, u : b; 3, u : a }."""
    )
    origins, entries = program.origins, program.objective
    columns = entries.weights, entries.priorities[entries.levels], lines_of(origins, origins.costs)
    assert sorted(zip(*columns, strict=True)) == [
        *[(-4, 0, 3), (-2, 1, 3), (-2, 1, 3)],
        *[(1, 0, 2), (1, 2, 4), (3, 0, 4)],
    ]
    assert origins.sources[-1].text == "#minimize { 1@2 : a; 3, u : b; 3, u : a }."
    assert (origins.rules >= 0).all()
    assert program.maximised == (1,)


def test_a_priority_may_be_a_constant():
    text = "#const low=1. { a; b }. #maximize { 1@2 : a }. #minimize { 1@low : b }."
    assert ground(text).maximised == (2,)


def test_a_program_is_traced_after_a_journey_to_a_worker():
    program = pickle.loads(pickle.dumps(ground("{ a }.\n:- a.")))
    assert str(program.origins.of_rule(1).position) == "test.lp:2:1"
    assert program.origins.of_rule(-1) is None


@pytest.mark.parametrize("value", ["true", "free"])
@pytest.mark.parametrize(
    "rules",
    [
        "{ a }. :- a. e :- a.",
        "e :- e.",
        "{ a }. e :- a, not a.",
        "e :- b. b :- e.",
        "{ a }. e :- a.",
        ":- a. :- a. { a; b }. e :- a.",
        "{ a }. :- a. { e } :- a.",
        "{ a; b }. :- a. e :- 2 { a; b }.",
    ],
)
def test_an_external_that_heads_a_rule_means_what_it_does_in_clingo(rules, value):
    text = f"#external e. [{value}] {rules}"
    assert accepted_models(ground(text)) == clingo_models(text)
