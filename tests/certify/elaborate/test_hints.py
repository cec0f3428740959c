"""Lean accepts the hints for random programs, and for each rewrite and gadget."""

from pathlib import Path
from random import Random

import pytest
import random_asp
import random_sums
from weighty import quietly

import qdl
from qdl.certify.choices import ChoiceCertificate
from qdl.encode.completion import chunks, ranks

EXAMPLES = Path(__file__).parents[3] / "examples"
FAMILIES = [*random_asp.FAMILIES, *random_sums.FAMILIES]
MILLIONS = """w(1,71234567; 2,-45000011; 3,98765431; 4,33333331; 5,60000007; 6,12345679).
    {{ a(I) : w(I,_) }}. :~ a(I). [173*I-500,I]
    :- not {} #sum {{ W,I : a(I), w(I,W) }} {}."""
RING = """{ e(X,X\\5+1) : X = 1..5; e(1,3); e(4,2) }. r(1). r(Y) :- r(X), e(X,Y).
    r(X) :- r(Y), e(X,Y). :- X = 1..5, not r(X). :~ e(X,Y). [X,Y]"""


def assert_certified(checker, model, text=""):
    certificate = ChoiceCertificate(model)
    assert (certificate.refuted_by(checker), certificate.hints.unproved) == ([], []), text


def random_models(family, seeds, **options):
    for seed in seeds:
        text = family(Random(seed))
        try:
            model = quietly(text)
        except qdl.SourceError:  # a disjunction on a cycle
            continue
        if model.energy.exact:
            yield text, type(model)(model.ground, **options)


@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.__name__)
def test_random_programs_are_certified(checker, family):
    models = list(random_models(family, range(5)))
    assert len(models) >= 3
    for text, model in models:
        assert_certified(checker, model, text)


@pytest.mark.parametrize("family", [random_asp.tangled, random_asp.network, random_sums.groups])
def test_a_model_without_any_rewrite_or_gadget_is_certified(checker, family):
    for text, model in random_models(family, range(5, 8), without=("all",)):
        assert_certified(checker, model, text)


@pytest.mark.parametrize(
    ("example", "facts"),
    [("firewall", "network"), ("hamiltonian_cycle", "graph"), ("travelling_salesman", "cities")],
)
def test_examples_are_certified_by_the_command(cli, checker, example, facts):
    outcome = cli("certify", EXAMPLES / f"{example}.lp", "--facts", EXAMPLES / facts, "--check")
    assert (outcome.code, outcome.out.split(":")[0]) == (0, "certified")


@pytest.mark.parametrize("bounds", [("", 150000000), (124999987, 124999987), (10**8, 2 * 10**8)])
def test_sums_in_columns_are_certified(checker, bounds):
    model = qdl.compile(MILLIONS.format(*bounds), without=["rounding"])
    assert any(split.base > 1 for split in model.compiled.reasons.splits)
    assert_certified(checker, model)


def test_sums_in_chunks_are_certified(checker, monkeypatch):
    monkeypatch.setattr(chunks, "_LONGEST", 32)
    model = qdl.compile("{ a(1..60) }. :- not 7 #sum { I\\3+1,I : a(I) } 20. :~ a(I). [I]")
    assert model.compiled.reasons.splits
    assert_certified(checker, model)


def test_an_epigraph_is_certified(checker):
    model = qdl.compile(
        """job(a,7; b,5; c,9; d,4). 1 { does(1..2,J) } 1 :- job(J,_). :~ busy(T). [1,T]
        busy(T) :- W = 1..2, T = 1..20, #sum { H,J : does(W,J), job(J,H) } >= T."""
    )
    assert model.compiled.meanings.epigraphs
    assert_certified(checker, model)


def test_binary_ranks_are_certified(checker, monkeypatch):
    monkeypatch.setattr(ranks, "_TRIANGLES", 0)
    twice = RING + RING.replace("e(", "f(").replace("r(", "s(").replace("[X,Y]", "[X,Y,f]")
    families = random_asp.tangled, random_asp.network
    models = [(text, qdl.compile(text)) for text in (RING, twice)]
    models += [found for family in families for found in random_models(family, range(25))]
    ranked = [it for it in models if it[1].compiled.meanings.supports.ranking.comparators]
    assert len(ranked) >= 5
    for text, model in ranked:
        assert_certified(checker, model, text)


def test_the_span_counts_a_gain_that_meets_a_cost_on_the_same_pair(checker):
    model = qdl.compile(
        """{ a; c; d } 1. { b; f; g } 1. { e }. :~ e. [1@1] :~ a. [4,k] :~ b. [4,l]
        :~ a, b. [-4,x] :~ a, not b. [4,y] :~ not a, b. [4,z]"""
    )
    assert_certified(checker, model)


def test_a_row_whose_bounds_cross_is_certified(checker):
    model = qdl.compile("1 { x(R,1..2) } 1 :- R = 1..3. :- C = 1..2, 2 { x(R,C) }. :~ x(R,1). [R]")
    assert 0 in model.energy.sizes
    assert_certified(checker, model)
