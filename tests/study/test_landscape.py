"""Landscapes against brute force over every spin, and against the paper."""

import heapq
import json
import sys
from itertools import combinations, pairwise
from pathlib import Path

import dimod
import numpy as np
import pytest
from conftest import EXAMPLES
from hypothesis import given
from hypothesis import strategies as st

import qdl
from qdl.encode.ising import Ising
from qdl.study.families import generate
from qdl.study.landscape import cube
from qdl.study.landscape.elimination import atom_energies, with_ancillas
from qdl.study.landscape.survey import survey


@st.composite
def split_models(draw):
    size = draw(st.integers(1, 8))
    pairs = np.array(list(combinations(range(size), 2)), np.int64).reshape(-1, 2)

    def coefficients(count):
        return np.array(draw(st.lists(st.integers(-3, 3), min_size=count, max_size=count)), float)

    ising = Ising.from_terms(coefficients(size), *pairs.T, coefficients(len(pairs)), 0.5)
    return ising, draw(st.integers(0, size))


@given(split_models())
def test_ancillas_are_minimised_out_exactly(split):
    ising, atoms = split
    expected = np.full(2**atoms, np.inf)
    for sample, energy in dimod.ExactSolver().sample(ising.to_bqm()).data(["sample", "energy"]):
        state = sum(1 << spin for spin in range(atoms) if sample[spin] > 0)
        expected[state] = min(expected[state], energy)
    assert atom_energies(ising, atoms, 8).tolist() == expected.tolist()
    all_true = with_ancillas(ising, np.ones(atoms, np.int8))
    assert ising.energies(all_true[np.newaxis]) == expected[-1]


def flooded(energies, bits):
    """Dijkstra from the ground states, with `max` in place of `+`."""
    heights, queue = {}, [(e, state) for state, e in enumerate(energies) if e == min(energies)]
    while queue:
        height, state = heapq.heappop(queue)
        if heights.setdefault(state, height) == height:
            for other in {state ^ 1 << bit for bit in range(bits)} - heights.keys():
                heapq.heappush(queue, (max(height, energies[other]), other))
    return [heights[state] for state in range(len(energies))]


@given(st.integers(0, 6), st.integers(0, 2**32), st.sampled_from([0, 2**40]))
def test_minima_barriers_and_escapes(bits, seed, offset):
    energies = np.random.default_rng(seed).integers(0, 20, 2**bits) + float(offset)
    minima = [
        state
        for state in range(2**bits)
        if all(energies[state] <= energies[state ^ 1 << bit] for bit in range(bits))
    ]
    assert cube.local_minima(energies).tolist() == sorted(minima, key=energies.__getitem__)
    heights = cube.pass_heights(energies)
    assert heights.tolist() == flooded(energies.tolist(), bits)
    for state in minima:
        path = cube.escape(energies, state, heights[state])
        assert path[0] == state and energies[path[-1]] == energies.min()
        assert all((one ^ other).bit_count() == 1 for one, other in pairwise(path))
        assert energies[path].max() == heights[state]


def test_the_papers_landscape(cli):
    Path("tc.dl").write_text(generate("nonlinear_tc_path", 4))
    found = json.loads(cli("landscape", "tc.dl", "--encoding", "reference", "--json").out)
    assert (found["assignments"], found["local_minima"]) == (2**19, 18)
    assert (found["ground_energy"], found["ground_states"]) == (-1800.5, 1)
    assert [minimum["above"] for minimum in found["minima"][:4]] == [0, 6, 6, 10]
    assert [minimum["accepted"] for minimum in found["minima"]] == [True] + [False] * 17
    papers = [f"reach({x},{y})" for x, y in ("11", "21", "22", "31", "32", "33")]
    trap = next(minimum for minimum in found["minima"] if minimum["unfounded"] == papers)
    assert (trap["above"], trap["exit"], trap["barrier"]) == (6, 79, 79)
    landmarks = {step["landmark"]: place for place, step in enumerate(found["walk"])}
    del landmarks[""]
    assert landmarks == {"facts": 0, "round 1": 3, "round 2": 5, "ground state": 6, "trap": 12}
    assert [step["flip"][1:] in found["trap"]["unfounded"] for step in found["walk"][7:]] == [1] * 6
    assert found["stats"]["spins"] == 55


@pytest.mark.parametrize("encoding", ["reference", "compact", "completion"])
@pytest.mark.parametrize("text", ["", "p.", "p :- q. q :- p.", generate("tc_cycle", 3)])
def test_the_ground_state_is_the_answer(text, encoding):
    found = survey(qdl.compile(text, encoding=encoding))
    assert found.ground_states == 1 and found.minima[0].accepted
    assert set(found.minima[0].atoms) <= set(map(str, qdl.evaluate(text).answer))
    assert min(step.energy for step in found.walk) == found.ground_energy


def test_optima_with_ranks_and_without_an_answer(cli):
    best = survey(qdl.compile(EXAMPLES / "steiner.lp")).minima[0]
    assert (best.accepted, best.cost) == (True, [9])
    Path("none.lp").write_text("{a; b; c}. :- a, b. :- not a, not b. :- a, not b. :- b, not a.")
    found = json.loads(cli("landscape", "none.lp", "--json", "--plot", "none.svg").out)
    assert not any(minimum["accepted"] for minimum in found["minima"])
    assert "the program has no answer" in Path("none.svg").read_text()


def test_the_listing_says_what_it_leaves_out(cli):
    Path("free.lp").write_text("{ p(1..4) }.")
    lines = cli("landscape", "free.lp", "--minima", 2).out.splitlines()
    assert lines[0] == "16 assignments, 16 local minima, 16 ground states at energy 0"
    assert lines[4:] == ["and 14 more; --minima 16 lists all"]


def test_a_users_text_stays_text_in_the_plot(cli):
    Path("$x^$.dl").write_text('p("$\\\\frac$"). q(X) :- p(X). q(X) :- r(X). r(X) :- q(X).')
    assert cli("landscape", "$x^$.dl", "--plot", "one.svg").code == 0
    cli("landscape", "$x^$.dl", "--plot", "two.svg")
    assert "Energy landscape of $x^$.dl" in Path("one.svg").read_text()
    assert Path("one.svg").read_bytes() == Path("two.svg").read_bytes()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ([], "25 atom spins, and a landscape enumerates at most 24"),
        (["--max-enumerated", 40], "expected at most 28"),
        (["--plot", "walk.txt"], "must end in .png, .svg or .pdf"),
        (["--plot", "missing/walk.png"], "there is no folder missing"),
    ],
)
def test_refusals(cli, tmp_path, flags, message):
    Path("tc.dl").write_text(generate("tc_path", 6))
    outcome = cli("landscape", "tc.dl", *flags)
    assert (outcome.code, outcome.out) == (2, "") and message in outcome.err
    assert [path.name for path in tmp_path.iterdir()] == ["tc.dl"]


def test_tangled_ancillas_are_refused():
    pairs = np.array(list(combinations(range(8), 2)))
    with pytest.raises(qdl.LimitError, match="a table over 8 spins"):
        atom_energies(Ising.from_terms(np.zeros(8), *pairs.T, np.ones(len(pairs))), 2, 7)


def test_matplotlib_is_an_optional_extra(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    Path("p.dl").write_text("p. q :- p.")
    assert cli("landscape", "p.dl").code == 0
    assert "optional extra 'plot'" in cli("landscape", "p.dl", "--plot", "walk.png").err
