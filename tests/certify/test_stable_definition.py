"""Lean's definitions of stable and optimal models, run on every set of atoms, against clingo."""

import json
from collections import Counter
from random import Random

import pytest
from clingo_peer import clingo_models, ground
from random_asp import FAMILIES, optimal_models

import qdl
from qdl.formats.ir_stable import dump_stable

MOST_ATOMS = 10

TRICKY = [
    "p :- q. q :- p. :- not p.",
    "p :- not q. q :- not r. r :- not p.",
    "{ a }. b :- 2 <= #sum { 1,x : a; 1,y : b; 2,z : not a }.",
    "{ a } :- b. b :- a. b :- not c. c :- not b.",
    "a ; b. c :- not not c. #show both : a, c. #show a/0.",
    "{ a; b }. #minimize { 1 : a; 1 : b }. #maximize { 2@1 : a; 2@1,b : not b }.",
    "",
]


def small_programs(count):
    for seed in range(1000):
        text = FAMILIES[seed % len(FAMILIES)](Random(seed))
        try:
            small = ground(text).size <= MOST_ATOMS
        except qdl.SourceError:
            continue
        if small:
            yield text
            if not (count := count - 1):
                return
    pytest.fail("too few of the programs are small")


def test_the_definition_gives_clingos_models_and_costs(checker):
    for text in [*TRICKY, *small_programs(50)]:
        models = checker.ask("stable", json.dumps({"ground": dump_stable(ground(text), 1)}))
        found = Counter((frozenset(it["answer"]), tuple(it["cost"])) for it in models)
        assert found == clingo_models(text), text
        optimal = {frozenset(it["answer"]) for it in models if it["optimal"]}
        assert optimal == optimal_models(text)[1], text
