"""Few ancillas for costs on products, for conditional choices, and for clauses over groups."""

from itertools import combinations
from random import Random

import pytest
from mutants import assert_certified_is_true, refuted
from test_extension import assert_extends

import qdl

pytestmark = pytest.mark.filterwarnings("ignore::qdl.QdlWarning")


def costs(terms, rng):
    def body(term):
        return ", ".join(f"x({v})" if v > 0 else f"not x({-v})" for v in term)

    return "".join(
        f":~ {body(term)}. [{rng.randint(1, 9)}@{rng.random() < 0.2:d},{at}]"
        for at, term in enumerate(terms)
    )


def products(rng):
    """Some share a pair, some are gains, and some rows tie the choices."""
    signed = [v * rng.choice([1, -1]) for v in rng.sample(range(1, 7), 6)]
    terms = [(*signed[:2], *rng.sample(signed[2:], rng.choice([1, 1, 2, 3]))) for _ in range(6)]
    terms = terms[: rng.choice([0, 6])] + [rng.sample(signed, 3) for _ in range(rng.randint(1, 2))]
    extra = ["", ":- x(1), x(2).", ":- not 2 { x(1..6) } 4.", ":~ x(1), x(2), x(3). [-5]"]
    pulls = "".join(
        f":~ {'not ' * (v < 0)}x({abs(v)}). [-{rng.randint(1, 6)},{v},p]" for v in signed
    )
    return "{ x(1..6) }." + costs(terms, rng) + pulls + rng.choice(extra)


def packages(rng, count):
    needs = {
        (p, v, rng.randint(p + 1, count)) for p in range(1, count) for v in rng.sample([1, 2, 3], 2)
    }
    return (
        "needed(1). 1 { have(P,1..3) } 1 :- needed(P). needed(Q) :- have(P,V), needs(P,V,Q)."
        ":~ have(P,V). [P*V\\5,P]" + "".join(f"needs{need}." for need in sorted(needs))
    )


def test_a_soft_clause_of_three_takes_one_ancilla():
    rng = Random(1)
    terms = {
        tuple(v * rng.choice([1, -1]) for v in sorted(rng.sample(range(1, 41), 3)))
        for _ in range(60)
    }
    text = "{ x(1..40) }." + costs(sorted(terms), rng).replace("@1", "@0")
    assert qdl.compile(text).stats.ancillas == len(terms)
    assert qdl.compile(text, without="products").stats.ancillas == 2 * len(terms)


def test_products_share_the_ancilla_of_a_pair():
    terms = list(combinations(range(1, 13), 3))
    text = "{ x(1..12) }." + costs(terms, Random(1)).replace("@1", "@0")
    assert qdl.compile(text).stats.ancillas < len(terms) / 3


def test_random_products_keep_their_optima_and_are_certified(checker):
    saved = 0
    for seed in range(24):
        model = qdl.compile(text := products(Random(seed)))
        plain = qdl.compile(text, without="products")
        assert model.size <= plain.size, text
        saved += model.size < plain.size
        assert_extends(model)
        assert refuted(checker, model) == [], text
        if model.size <= 15:
            assert_certified_is_true(text, model)
    assert saved >= 20


def test_a_choice_under_a_derived_condition_is_an_equation(checker):
    for seed in range(4):
        text = packages(Random(seed), 12)
        model, plain = qdl.compile(text), qdl.compile(text, without="ranges,exclusive-equations")
        assert model.size < plain.size and refuted(checker, model) == [], text
    for seed in range(4):
        assert_certified_is_true(text := packages(Random(seed), 3), qdl.compile(text))


def test_a_clause_over_few_groups_needs_little_slack(checker):
    text = """{ x(1..2,1..5) }. :- G = 1..2, 2 { x(G,V) }. { y }.
    :- not y, not x(1,V) : V = 1..4; not x(2,V) : V = 2..4. :~ x(G,V). [V-G,G] :~ y. [3]"""
    model = qdl.compile(text)
    assert (model.stats.ancillas, qdl.compile(text, without="group-slack").stats.ancillas) == (1, 2)
    assert refuted(checker, model) == []
    assert_certified_is_true(text, model)
