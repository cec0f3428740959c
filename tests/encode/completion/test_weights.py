"""Weights below the range of the cost: brute force and Lean agree that they suffice."""

import json
from collections import Counter
from itertools import combinations, permutations, product
from random import Random

import numpy as np
import pytest
from clingo_peer import clingo_models
from conftest import EXAMPLES
from mutants import assert_certified_is_true, refuted, with_energy
from weighty import quietly

import qdl
from qdl.encode.completion.weights import gap, known_answer
from qdl.encode.completion.weights.tighten import ARGUMENTS, REASONS, intervals_of
from qdl.search.samplers.ground_states import all_energies

pytestmark = pytest.mark.filterwarnings("ignore::qdl.QdlWarning")

PERMUTATION = "1 { x(I,J) : n(J) } 1 :- n(I). 1 { x(I,J) : n(I) } 1 :- n(J). "


def matrix(rng):
    """Groups or a permutation, perhaps with holes and further rows, under all kinds of cost."""
    rows, columns = rng.choice([(2, 3), (3, 3), (3, 3), (3, 4), (4, 3)])
    holes = rng.choice([0, 0, 0.15])
    cells = [it for it in product(range(rows), range(columns)) if rng.random() >= holes]
    atoms = [f"x({i},{j})" for i, j in cells]
    low, column = rng.choice([1, 1, 1, 0]), rng.choice(["", "> 1", "> 1", "!= 1", "> 2"])
    text = "".join(f"cell({i},{j}). " for i, j in cells)
    text += f"{low} {{ x(I,J) : cell(I,J) }} 1 :- cell(I,_). "
    text += f":- cell(_,J), #count {{ I : x(I,J) }} {column}. " * bool(column)
    if rng.random() < 0.25:
        terms = "; ".join(f"{rng.randint(1, 4)},{a} : {a}" for a in rng.sample(atoms, 3))
        text += f":- #sum {{ {terms} }} {rng.choice('<>')} {rng.randint(2, 4)}. "
    if rng.random() < 0.25:
        text += "{{ y }}. :- {}, {}. :~ y, {}. [3] ".format(*rng.sample(atoms, 3))
    least, levels = rng.choice([1, 1, -9]), rng.choice([1, 1, 2])
    bodies = [*atoms, *map(", ".join, combinations(atoms, 2))]
    for at, body in enumerate(rng.sample(bodies, rng.randint(3, len(bodies) // 2 + 3))):
        text += f":~ {body}. [{rng.randint(least, 9)}@{rng.randrange(levels)},{at}] "
    return text


def reasons_of(model):
    return {REASONS[reason] for reason in model.weight_reasons[model.energy.hard]}


def reweighed(model, weights):
    mutant = with_energy(model, weights=np.where(model.energy.hard, weights, model.energy.weights))
    mutant.proof = model.proof
    return mutant


def tour(cities):
    rng = Random(cities)
    roads = {pair: rng.randint(1, 100) for pair in permutations(range(cities), 2)}
    text = f"n(0..{cities - 1}). {PERMUTATION}"
    text += f":~ x(A,T), x(B,(T+1)\\{cities}), road(A,B,D). [D,T] "
    return text + "".join(f"road({a},{b},{d}). " for (a, b), d in roads.items()), roads


def colouring(nodes):
    edges = Random(nodes).sample(list(combinations(range(nodes), 2)), 2 * nodes)
    text = f"1 {{ x(V,1..5) }} 1 :- V = 0..{nodes - 1}. :- edge(U,V), x(U,C), x(V,C). "
    return text + ":~ x(V,C). [C,V] " + "".join(f"edge({u},{v}). " for u, v in edges)


@pytest.fixture(scope="module")
def small():
    models = ((text, quietly(text)) for text in map(matrix, map(Random, range(150))))
    return [(text, it) for text, it in models if 0 < it.size <= 14 and it.energy.hard.any()]


def test_every_ground_state_is_optimal_and_no_answer_lies_above_the_threshold(small):
    seen = Counter()
    for text, model in small:
        assert_certified_is_true(text, model)
        lowest = all_energies(model.ising).min()
        solvable = bool(clingo_models(text))
        assert (lowest < model.threshold) == solvable, text
        seen.update([*reasons_of(model), solvable])
    assert all(seen[key] >= 3 for key in (*REASONS, False)), seen


def test_lean_accepts_the_stored_models(small, checker, tmp_path):
    for text, model in small[:30]:
        qdl.save(model, tmp_path / "m.json")
        assert refuted(checker, qdl.load(tmp_path / "m.json")) == [], text


@pytest.mark.parametrize("reason", REASONS[1:])
def test_lean_accepts_no_weights_that_brute_force_finds_too_low(small, checker, reason):
    wrong = 0
    for text, model in [it for it in small if reason in reasons_of(it[1])][:8]:
        chosen, weights = model.weight_reasons == REASONS.index(reason), model.energy.weights
        mutant = reweighed(model, np.where(chosen, np.ceil(weights / 8), weights))
        try:
            assert_certified_is_true(text, mutant)
        except AssertionError:
            assert refuted(checker, mutant) == ["weights"], text
            wrong += 1
    assert wrong >= 2


def test_a_tour_weighs_hardly_more_than_its_longest_road(checker):
    text, roads = tour(6)
    model = qdl.compile(text)
    assert reasons_of(model) == {"assignment"} and model.weight <= max(roads.values()) + 2
    assert refuted(checker, model) == []
    assert refuted(checker, reweighed(model, model.weight - 1)) == ["weights"]


def test_a_colouring_weighs_the_gap(checker):
    model = qdl.compile(colouring(12))
    assert "gap" in reasons_of(model)
    assert 4 * model.weight < qdl.compile(colouring(12), without="gap-weights").weight
    assert refuted(checker, model) == []
    lighter = np.where(model.weight_reasons == REASONS.index("gap"), 1, 0)
    assert refuted(checker, reweighed(model, model.energy.weights - lighter)) == ["weights"]


def test_a_knapsack_drops_its_cheapest_items():
    items = "item(1,4,10). item(2,5,20). item(3,3,30). item(4,7,90). item(5,6,80). "
    text = items + "{ x(I) } :- item(I,_,_). :- #sum { W,I : x(I), item(I,W,_) } > 14. "
    text += "#maximize { V,I : x(I), item(I,_,V) }."
    assert (qdl.compile(text).weight, qdl.compile(text, without="flip-weights").weight) == (31, 91)


def test_leaving_out_low_weights_leaves_out_every_argument():
    for text in (tour(4)[0], colouring(6)):
        model = qdl.compile(text, without="low-weights")
        assert reasons_of(model) == {"range"} and model.weight == model.energy.span + 1
        plain = qdl.compile(text, without=ARGUMENTS)
        assert plain.energy.weights.tolist() == plain.loose_energy.weights.tolist()


def test_the_search_finds_the_same_with_machine_code_as_without(monkeypatch):
    energy = qdl.compile(colouring(12)).loose_energy
    monkeypatch.setattr(known_answer, "_WORK", 60_000)
    interpreted = known_answer.find_answer(intervals_of(energy), energy.weights)
    monkeypatch.setattr(known_answer, "_INTERPRETED", 0)
    compiled = known_answer.find_answer(intervals_of(energy), energy.weights)
    assert interpreted.any() and interpreted.tolist() == compiled.tolist()


@pytest.mark.parametrize("sampler", ["native", "sa"])
def test_solving_searches_for_no_weights(monkeypatch, run_lp, sampler):
    monkeypatch.delattr(gap, "find_answer")
    flags = "--sampler", sampler, "--reads", 20, "--json", "--no-stats"
    assert json.loads(run_lp(colouring(8), *flags, command="solve").out)["status"] == "verified"


def test_a_lower_weight_brings_two_priorities_within_the_exact_range(monkeypatch):
    monkeypatch.syspath_prepend(EXAMPLES.parent / "scripts")
    import field_data

    text = field_data.program("stations")
    assert qdl.compile(text).energy.exact and not qdl.compile(text, without=ARGUMENTS).energy.exact


def test_a_column_that_a_spin_of_no_row_can_fill_is_not_counted_on(checker):
    text = """1 { x(R,1..3) } 1 :- R = 1..2. { y(1..2) }. :- C = 1..3, 2 { x(R,C); y(C) }.
    :~ y(C). [-9,C] :~ x(R,C). [R+C,R,C]"""
    model = quietly(text)
    assert refuted(checker, model) == []
    assert_certified_is_true(text, model)
