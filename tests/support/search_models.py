"""Small random models with choices, of every family."""

from random import Random

import pytest
from support import random_asp, random_sums

import qdl


def routes(rng):
    """Reachability without a cycle."""
    arcs = [(a, b) for a in range(1, 10) for b in (a + 1, a + 2)]
    return "".join(f"arc({a},{b},{rng.randint(1, 9)})." for a, b in arcs) + (
        "{ use(A,B) } :- arc(A,B,_). at(1). at(B) :- at(A), use(A,B). :- not at(10)."
        "#minimize { C,A,B : use(A,B), arc(A,B,C) }."
    )


FAMILIES = [*random_asp.FAMILIES, random_sums.groups, random_sums.sums, random_sums.loads, routes]
every_family = pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.__name__)


def models(family, count=12):
    for seed in range(count):
        text = family(Random(seed))
        model = qdl.compile(text, without="all" if seed % 2 else ())
        if model.constraints is not None and model.constraints.choices and not model.ground.refuted:
            yield text, model
