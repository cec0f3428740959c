"""What the samplers reach on completion models, and what they may claim."""

import json
import re
import shlex
from random import Random

import dimod
import networkx as nx
import numpy as np
import pytest
from clingo_peer import clingo_models
from conftest import EXAMPLES
from hypothesis import given, settings
from hypothesis import strategies as st
from random_asp import FAMILIES, optimal_models

import qdl

pytestmark = pytest.mark.filterwarnings("ignore::qdl.QdlWarning")

STEINER = EXAMPLES / "steiner.lp"


def as_text(folder):
    rows = ((path.stem, row) for path in folder.iterdir() for row in path.read_text().split())
    return "".join(f"{name}({row})." for name, row in rows)


def graph_facts(graph):
    return {"node": [(node,) for node in graph], "edge": graph.edges}


class Constant:
    """A sampler whose spins all have one value, whatever the model."""

    def __init__(self, spin):
        self.spin, self.parameters = spin, {"num_reads": [], "initial_states": []}

    def sample(self, bqm, num_reads):
        spins = np.full((num_reads, bqm.num_variables), self.spin)
        return dimod.SampleSet.from_samples_bqm((spins, bqm.variables), bqm)


@pytest.mark.parametrize("sampler", ["sa", "exact"])
@pytest.mark.parametrize("example", sorted(EXAMPLES.glob("*.lp")), ids=lambda path: path.stem)
def test_each_example_reaches_its_optimum_by_its_own_command(cli, monkeypatch, example, sampler):
    monkeypatch.chdir(EXAMPLES.parent)
    text = example.read_text()
    arguments = shlex.split(re.search(r"^% +qdl (.*)", text, re.MULTILINE)[1])
    outcome = cli(*arguments, "--json", "--seed", 1, "--sampler", sampler)
    report = json.loads(outcome.out)
    facts = as_text(EXAMPLES.parent / arguments[-1]) if "--facts" in arguments else ""
    cost, answers = optimal_models(text + facts)
    assert (outcome.code, outcome.err, report["cost"]) == (0, "", cost)
    assert frozenset(report["answer"]) in answers
    assert report["status"] == ("optimal" if cost and sampler == "exact" else "verified")


@pytest.mark.parametrize("seed", range(3))
def test_a_sparse_graph_is_coloured(seed):
    graph = nx.random_regular_graph(4, 100, seed)
    result = qdl.solve(qdl.compile(EXAMPLES / "colouring.lp", graph_facts(graph)), seed=seed)
    colours = dict(atom.terms for atom in result.answer)
    assert all(colours[u] != colours[v] for u, v in graph.edges)


def test_the_firewall_finds_the_minimum_cut():
    graph = nx.gnm_random_graph(100, 300, 2, directed=True)
    facts = {"edge": graph.edges, "exposed": [(0,)], "secret": [(1,)]}
    result = qdl.solve(qdl.compile(EXAMPLES / "firewall.lp", facts), seed=0, jobs=1)
    assert (result.status, result.cost) == ("verified", [nx.edge_connectivity(graph, 0, 1)])


def test_rounds_beat_the_proved_weights_on_a_knapsack():
    rng = np.random.default_rng(0)
    items = [(item, *rng.integers(5, 100, 2).tolist()) for item in range(40)]
    model = qdl.compile(EXAMPLES / "knapsack.lp", {"item": items, "capacity": [(600,)]})
    [best], [tuned], [plain] = (
        qdl.solve(model, *how, seed=0, jobs=1).cost for how in [["exact"], [], ["sa", "single"]]
    )
    assert best <= tuned <= 0.93 * best < plain


@settings(max_examples=30)
@given(st.sampled_from(FAMILIES), st.integers(0, 10**6), st.sampled_from(["auto", "sa"]))
def test_a_sampled_answer_is_a_stable_model_at_its_cost(family, seed, sampler):
    """Whatever one read brings is true, and more reads bring the optimum."""
    text = family(Random(seed))
    model, stable = qdl.compile(text), clingo_models(text)
    for reads in 1, 60:
        result = qdl.solve(model, sampler, reads=reads, sweeps=100, seed=0, jobs=1)
        assert result.reads_used <= reads
        assert result.status != "optimal" or not model.stats.spins
        assert result.status != "unsatisfiable" or not stable
        if result.answer is not None:
            assert (frozenset(map(str, result.answer)), tuple(result.cost)) in stable
    assert (result.answer is not None) == bool(stable)
    assert tuple(result.cost) == min((cost for _, cost in stable), default=())


@pytest.mark.parametrize("strategy", ["adaptive", "single"])
@pytest.mark.parametrize("spin", [-1, 1])
@pytest.mark.parametrize("size", [5, 8])
def test_wrong_spins_give_unknown(size, spin, strategy):
    model = qdl.compile(EXAMPLES / "queens.lp", constants={"n": size})
    result = qdl.solve(model, Constant(spin), strategy, reads=20)
    assert (result.status, result.answer, result.reads_used) == ("unknown", None, 20)


def test_a_poor_answer_is_not_improved_behind_the_samplers_back():
    model = qdl.compile(EXAMPLES / "vertex_cover.lp", EXAMPLES / "graph")
    result = qdl.solve(model, Constant(1), reads=20)
    assert (result.status, result.cost) == ("verified", [8])


def test_the_spins_of_a_cycle_that_supports_itself_are_not_believed():
    model = qdl.compile("{ c }. p :- q. q :- p. p :- c. q :- c. :~ not p. [3] :~ c. [1]")
    reads = np.array([[1 if model.label(spin) in "pq" else -1 for spin in range(model.size)]])
    assert model.ground.answer(model.truth(reads)[0]) == ()
    assert model.energies(reads)[0] > 1


@pytest.mark.parametrize("sampler", ["sqa", "tabu"])
def test_the_other_samplers_optimise_too(sampler):
    result = qdl.solve(qdl.compile(STEINER), sampler, reads=100, sweeps=300, seed=0)
    assert (result.status, result.cost) == ("verified", [9])


def test_a_seed_fixes_the_result():
    model = qdl.compile(STEINER)
    assert qdl.solve(model, reads=20, seed=5) == qdl.solve(model, reads=20, seed=5)


def test_an_exact_solver_out_of_time_does_not_say_optimal():
    model = qdl.compile(EXAMPLES / "max_cut.lp", graph_facts(nx.random_regular_graph(6, 200, 0)))
    assert qdl.solve(model, "exact", time_limit=0.2).status == "verified"


def test_the_exact_solver_takes_a_wide_model():
    result = qdl.solve(qdl.compile(EXAMPLES / "sudoku.lp", constants={"b": 3}), "exact")
    assert (result.status, len(result.answer)) == ("verified", 81)


@pytest.mark.parametrize(("sampler", "status"), [("sa", "verified"), ("exact", "optimal")])
def test_independent_parts_are_solved_apart(sampler, status):
    graph = nx.disjoint_union_all([nx.petersen_graph()] * 4)
    model = qdl.compile(EXAMPLES / "dominating_set.lp", graph_facts(graph))
    result = qdl.solve(model, sampler, reads=20, seed=0, max_spins=20, jobs=1)
    assert (result.status, result.cost, result.pieces) == (status, [4 * 3], 4)


def test_one_part_without_an_answer_leaves_the_whole_without():
    graph = nx.disjoint_union(nx.cycle_graph(4), nx.complete_graph(4))
    model = qdl.compile(EXAMPLES / "colouring.lp", graph_facts(graph))
    assert qdl.solve(model, "exact", max_spins=12).status == "unsatisfiable"
    assert qdl.solve(model, reads=10, seed=0, max_spins=12).status == "unknown"


def test_explain_follows_the_optimal_answer(cli):
    lines = cli("explain", STEINER, "--atom", "reach(3)").out.splitlines()
    assert lines[0].startswith("reach(3)")
    assert {line.split()[0] for line in lines if "chosen" in line} == {"use(1,2)", "use(2,3)"}
