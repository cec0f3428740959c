"""Exact ground states against clingo, with every rewrite and gadget on, and with each off."""

import os
from functools import cache
from random import Random

import pytest
import random_asp
import random_sums
from clingo_peer import ground
from random_asp import assert_ground_states_are_optimal
from test_extension import assert_extends

import qdl
from qdl.encode.completion.encoder import GADGETS
from qdl.model.clark import complete
from qdl.presolve import REWRITES, steps

pytestmark = pytest.mark.filterwarnings("ignore::qdl.QdlWarning")

SEEDS = int(os.environ.get("QDL_SEEDS", "12"))
PROVABLE = 40
"""The most spins whose ground state is found at once."""
SMALL = [random_sums.groups, random_sums.loads, random_asp.assignment]


@cache
def programs():
    """Each with the rewrites that change it."""
    texts = [family(Random(seed)) for seed in range(SEEDS) for family in SMALL]
    return [(text, {name for name, _ in steps(complete(ground(text)))}) for text in texts]


@pytest.mark.parametrize("family", [random_sums.groups, random_sums.loads, random_sums.covers])
def test_with_everything_on(family):
    for seed in range(SEEDS):
        assert_extends(model := qdl.compile(text := family(Random(seed))))
        if model.size <= PROVABLE:
            assert_ground_states_are_optimal(text)


@pytest.mark.parametrize("name", [*REWRITES, *GADGETS, "all"])
def test_with_one_off(name):
    touched_first = sorted(programs(), key=lambda pair: (name not in pair[1], len(pair[0])))
    for text, _ in touched_first[: SEEDS // 6]:
        assert_ground_states_are_optimal(text, without=name)


@pytest.mark.parametrize(
    ("name", "family"),
    [
        ("epigraphs", random_sums.loads),
        ("order-encoding", random_sums.loads),
        ("dominance", random_sums.covers),
    ],
)
def test_a_gadget_saves_spins_and_changes_no_optimum(name, family):
    texts = [family(Random(seed)) for seed in range(SEEDS // 2)]
    texts = [text for text in texts if qdl.compile(text).size <= PROVABLE]
    plain = [assert_ground_states_are_optimal(text, without=name).size for text in texts]
    assert sum(qdl.compile(text).size for text in texts) < sum(plain)
