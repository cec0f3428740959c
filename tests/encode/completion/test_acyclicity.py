"""A closure that only forbids cycles becomes an order, and nothing else does."""

from itertools import permutations, product
from random import Random

import numpy as np
import pytest
from clingo_peer import clingo_models
from mutants import refuted
from random_asp import assert_ground_states_are_optimal
from test_extension import assert_extends

import qdl
from qdl.encode.completion import ranks

pytestmark = pytest.mark.filterwarnings("ignore::qdl.QdlWarning")

VERTICES = "{ out(X) } :- n(X). in(X) :- n(X), not out(X). :~ out(X). [1+X\\2,X] "
ARCS = {
    "vertex set": VERTICES + "a(X,Y) :- e(X,Y), in(X), in(Y).",
    "tails": VERTICES + "a(X,Y) :- e(X,Y), in(X).",
    "arc set": "{ cut(X,Y) } :- e(X,Y). a(X,Y) :- e(X,Y), not cut(X,Y). :~ cut(X,Y). [1+X,X,Y]",
    "subgraph": "{ a(X,Y) } :- e(X,Y). :- not a(0,_), not a(_,0).",
    "either end": VERTICES + "a(X,Y) :- e(X,Y), in(X). a(X,Y) :- e(X,Y), in(Y).",
}
STEPS = {
    "left": "r(X,Z) :- r(X,Y), a(Y,Z).",
    "right": "r(X,Z) :- a(X,Y), r(Y,Z).",
    "joined": "r(X,Z) :- r(X,Y), r(Y,Z).",
}
BASE, NO_CYCLE = "r(X,Y) :- a(X,Y).", ":- r(X,X)."


def graph(rng, size=4, chords=3):
    """A ring with chords, which may be loops."""
    arcs = {(u, (u + 1) % size) for u in range(size)}
    arcs |= set(rng.sample(sorted(set(product(range(size), repeat=2)) - arcs), chords))
    return f"n(0..{size - 1}). " + " ".join(f"e({u},{v})." for u, v in sorted(arcs))


def program(*parts, seed=0):
    return " ".join([graph(Random(seed)), *parts])


def orders(model):
    return len(model.compiled.meanings.acyclic)


def assert_right(text):
    """The states that break no row spell stable models, and the lowest ones the optimal ones."""
    model = assert_ground_states_are_optimal(text)
    assert_extends(model)
    if model.size <= 17:
        bits = np.arange(2**model.size)[:, None] >> np.arange(model.size) & 1
        states = (2 * bits - 1).astype(np.int8)
        feasible = ~(model.energy.excess(states) * model.energy.hard).any(axis=1)
        truths = np.unique(model.truth(states[feasible]), axis=0)
        spelt = {frozenset(map(str, model.ground.answer(true))) for true in truths}
        stable = {answer for answer, _ in clingo_models(text)}
        assert spelt <= stable if len(model.compiled.soft.literals) else spelt == stable
    return model


@pytest.mark.parametrize(("seed", "kind"), list(enumerate(product(ARCS, STEPS))), ids=str)
def test_each_spelling_becomes_a_certified_order(seed, kind, checker):
    text = program(ARCS[kind[0]], BASE, STEPS[kind[1]], NO_CYCLE, seed=seed)
    model = assert_right(text)
    assert orders(model) == 1
    assert model.size < qdl.compile(text, without="acyclicity").size
    assert not refuted(checker, model)


@pytest.mark.parametrize(
    ("rules", "count"),
    [
        ("r(X,Z) :- r(X,Y), e(Y,Z), in(Z). :- r(X,X).", 1),
        ("r(X,Z) :- e(X,Y), in(X), r(Y,Z). :- r(X,X).", 1),
        (STEPS["left"] + "cyclic :- r(X,X). :- cyclic.", 1),
        (STEPS["right"] + "bad :- r(X,X). bad :- out(0), out(1). :- bad.", 1),
        (STEPS["left"] + NO_CYCLE + "n(4..6). e(3,4; 4,5; 5,6; 6,4; 5,4).", 2),
        (STEPS["joined"] + NO_CYCLE + "n(4..6). e(3,4; 4,5; 5,6; 6,4; 5,4).", 2),
        (STEPS["left"] + NO_CYCLE + "p(0). p(Y) :- p(X), a(X,Y). :~ not p(2). [9]", 1),
    ],
)
def test_an_order_among_other_rules(rules, count, checker):
    model = assert_right(program(ARCS["vertex set"], BASE, rules))
    assert orders(model) == count
    assert not refuted(checker, model)


@pytest.mark.parametrize(
    "rules",
    [
        STEPS["left"] + ":- r(X,X), X > 0.",
        STEPS["left"] + ":- r(X,X), a(0,1).",
        STEPS["left"] + NO_CYCLE + ":- r(0,2).",
        STEPS["left"] + NO_CYCLE + ":~ r(0,2). [-9]",
        STEPS["left"] + NO_CYCLE + "r(0,2) :- a(2,3).",
        STEPS["joined"] + NO_CYCLE + ":- not r(0,2).",
        "r(X,Z) :- r(X,Y), a(Y,Z), (X,Y) != (0,2)." + NO_CYCLE,
        "r(X,Z) :- r(X,Y), e(Y,Z)." + NO_CYCLE,
        "{ b }. r(X,Z) :- r(X,Y), a(Y,Z), b." + NO_CYCLE,
        "{ b }. r(X,Z) :- r(X,Y), r(Y,Z), b." + NO_CYCLE,
        "r(X,Z) :- r(X,Y), r(Z,Y)." + NO_CYCLE,
    ],
)
def test_a_near_miss_keeps_its_closure(rules):
    assert not orders(qdl.compile(program(ARCS["subgraph"], BASE, rules)))


@pytest.mark.parametrize("seed", range(24))
def test_a_closure_with_one_ground_rule_changed_keeps_its_answers(seed):
    rng, arcs = Random(seed), [(0, 1), (1, 2), (2, 0), (1, 0)]
    steps = [(x, y, z) for x in range(3) for y, z in arcs]
    if seed % 2:
        steps = list(product(range(3), repeat=3))
    rules = [[f"r({u},{v})", f"a({u},{v})"] for u, v in arcs]
    rules += [[f"r({x},{z})", f"r({x},{y})", f"{'ar'[seed % 2]}({y},{z})"] for x, y, z in steps]
    atoms = sorted({atom for rule in rules for atom in rule})
    changed = list(rule := rng.choice(rules))
    place = rng.randrange(len(rule) + 1)
    changed[place : place + 1] = [rng.choice([it for it in atoms if place or it[0] == "r"])]
    if rng.random() < 0.7:
        rules.remove(rule)
    text = " ".join(f"{head} :- {', '.join(body)}." for head, *body in [*rules, changed])
    assert_extends(qdl.compile(f"{{ a(0,1; 1,2; 2,0; 1,0) }}. {text} {NO_CYCLE}"))


def test_a_tournament_takes_one_spin_for_each_pair():
    arcs = " ".join(f"e({u},{v})." for u, v in permutations(range(8), 2) if (u < v) == (u + v) % 2)
    assert qdl.compile(f"{arcs} {ARCS['arc set']} {BASE} {STEPS['left']} {NO_CYCLE}").size <= 28


def test_a_graph_with_too_many_triangles_keeps_its_closure(monkeypatch):
    monkeypatch.setattr(ranks, "_TRIANGLES", 0)
    assert not orders(qdl.compile(program(ARCS["subgraph"], BASE, STEPS["left"], NO_CYCLE)))
