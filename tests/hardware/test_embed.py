"""`qdl.embed`, and the command."""

import json
import random
import time
from types import SimpleNamespace

import networkx as nx
import pytest
from chip_oracles import assert_embeds, cut_of, family, lattice
from conftest import EXAMPLES
from hypothesis import given, settings
from random_programs import programs

import qdl
from qdl.hardware import chainless, minors, search
from qdl.hardware.embedding import coupling_graph
from qdl.hardware.stoppable import find_embedding_within
from qdl.hardware.topology import load_chip
from qdl.study.families import disguise, generate

pytestmark = pytest.mark.filterwarnings("ignore::qdl.QdlWarning")

REACH = (EXAMPLES / "reach.dl", "--facts", EXAMPLES / "edge.csv")


@pytest.mark.parametrize("topology", ["chimera:4", "pegasus:3", "zephyr:2"])
@pytest.mark.parametrize("encoding", ["reference", "compact", "completion"])
def test_each_encoding_embeds_on_each_lattice(encoding, topology):
    model = family("nonlinear_tc_path", 3, encoding)
    assert_embeds([model], qdl.embed(model, topology, 0, tries=1), lattice(topology))


@settings(max_examples=20)
@given(programs())
def test_random_programs_embed(text):
    model = qdl.compile(text)
    assert_embeds([model], qdl.embed(model, "zephyr:4", 0, tries=1), lattice("zephyr:4"))


@pytest.mark.parametrize(
    ("name", "size", "method"),
    [
        ("tc_path", 40, "subgraph"),
        ("tc_cycle", 50, "subgraph"),
        ("reach", 4, "identity"),
        ("reach", 12, "identity"),
    ],
)
def test_compact_models_lie_on_zephyr_12_without_chains(name, size, method):
    model = family(name, size)
    embedding = qdl.embed(model, "zephyr:12", 0)
    assert (embedding.qubits, embedding.programs[0].method) == (model.stats.spins, method)
    assert_embeds([model], embedding, lattice("zephyr:12"))


def test_a_lattice_under_other_names_is_found_by_search():
    model = qdl.compile(disguise(generate("reach", 2), 0))
    embedding = qdl.embed(model, "zephyr:4", 0)
    assert (embedding.longest_chain, embedding.programs[0].method) == (1, "subgraph")
    assert_embeds([model], embedding, lattice("zephyr:4"))


def test_the_glasgow_solver_gives_a_placement():
    model, chip = family("tc_cycle", 10), load_chip("zephyr:3")
    source = coupling_graph(model)
    chains = chainless.by_solver(source, chip, chip.qubits, 0, time.time() + 60)
    assert len(set(chains.values())) == len(source)
    assert all(chip.graph.has_edge(*chains[u], *chains[v]) for u, v in source.edges)


def test_the_identity_avoids_a_dead_qubit():
    model, graph = family("reach", 1), lattice("zephyr:3")
    graph.remove_node(qdl.embed(model, graph, 0).programs[0].chains[0][0])
    embedding = qdl.embed(model, graph, 0)
    assert embedding.programs[0].method == "identity"
    assert_embeds([model], embedding, graph)


def test_a_dense_model_takes_the_lattices_clique():
    model = cut_of(nx.complete_graph(40))
    embedding = qdl.embed(model, "zephyr:4", 0)
    assert embedding.programs[0].method == "clique"
    assert_embeds([model], embedding, lattice("zephyr:4"))


def test_the_papers_running_example_takes_about_34_qubits():
    model = family("tc_path", 4, "reference")
    embedding = qdl.embed(model, "pegasus:16", 0, jobs=1)
    assert 31 <= embedding.qubits <= 36
    assert_embeds([model], embedding, lattice("pegasus:16"))


@pytest.mark.parametrize("rules", ["", ":- b, c. :- c, d. :- b, d."])
def test_uncoupled_spins_keep_a_qubit(rules):
    model = qdl.compile(f"{{a(1..20)}}. {{b;c;d}}. {rules} #minimize {{ X : a(X); 1,b : b }}.")
    assert sum(not model.bqm.degree(spin) for spin in model.bqm.variables) >= 20
    assert_embeds([model], qdl.embed(model, "chimera:2", 0), lattice("chimera:2"))


def test_the_empty_model_takes_no_qubit():
    embedding = qdl.embed(qdl.compile("p(1)."), "chimera:1")
    assert (embedding.qubits, embedding.longest_chain, embedding.overhead) == (0, 0, 1)


@pytest.mark.parametrize(
    ("model", "topology", "message"),
    [
        (lambda: family("reach", 3, "reference"), "zephyr:12", r"at least [\d,]+ qubits.* 4,800"),
        (lambda: cut_of(nx.star_graph(7)), "chimera:1", "8 spins .* at least 10 qubits.* has 8"),
        (lambda: cut_of(nx.cycle_graph(9)), nx.path_graph(9), "at least 9 couplers, and it has 8"),
    ],
)
def test_what_cannot_fit_by_count_is_refused_before_any_search(
    model, topology, message, monkeypatch
):
    monkeypatch.delattr(search, "_Plan")
    with pytest.raises(qdl.LimitError, match=message):
        qdl.embed(model(), topology)


def test_a_failed_search_is_an_error_and_no_empty_embedding():
    planar = nx.convert_node_labels_to_integers(nx.grid_2d_graph(5, 5))
    with pytest.raises(qdl.LimitError, match=r"no embedding of 5 spins .*; try another --seed"):
        qdl.embed(cut_of(nx.complete_graph(5)), planar, 0, tries=1)


def test_minorminer_never_gets_more_than_the_time_that_is_left(monkeypatch):
    clock, calls = SimpleNamespace(now=0.0), []
    for module in (search, minors, chainless):
        monkeypatch.setattr(module, "time", SimpleNamespace(time=lambda: clock.now))

    def fruitless(source, target, timeout, **options):
        calls.append(clock.now + timeout)
        clock.now += min(timeout, 4)
        return {}, False

    monkeypatch.setattr("minorminer.find_embedding", fruitless)
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(30, 30))
    with pytest.raises(qdl.LimitError, match="in 10 s; try a longer --time-limit"):
        qdl.embed(cut_of(nx.complete_graph(6)), graph, 0, time_limit=10, jobs=1)
    assert calls == [10, 10, 10]


def test_a_slow_search_runs_in_a_process_that_can_be_ended(monkeypatch):
    source, target = nx.complete_graph(4), lattice("chimera:1")

    def run():
        return minors._minorminer(source, target, minors._Outcome({}), 0, time.time() + 100)

    here = run()
    monkeypatch.setattr(minors, "_SLOW_SECONDS", 0)
    monkeypatch.setattr("minorminer.find_embedding", None)
    assert here.valid and run() == here
    assert find_embedding_within(0.01, nx.complete_graph(200), lattice("chimera:16")) is None


def test_the_same_seed_gives_the_same_embedding_on_any_number_of_workers():
    models = [family("tc_path", 4, "reference"), family("nonlinear_tc_path", 3)]

    def found(seed, jobs):
        return qdl.embed(models, "pegasus:3", seed, tries=3, jobs=jobs).to_text()

    assert "minorminer" in found(1, 1)
    assert found(1, 1) == found(1, 2) != found(2, 1)


def test_more_seeds_never_take_more_qubits():
    model = family("nonlinear_tc_path", 3, "reference")
    one, several = (qdl.embed(model, "chimera:4", 3, tries=n, jobs=1).qubits for n in (1, 4))
    assert several <= one


def test_programs_share_a_flawed_chip_and_no_qubit():
    graph = lattice("zephyr:4")
    graph.remove_nodes_from(random.Random(0).sample(sorted(graph), 10))
    chained = cut_of(nx.disjoint_union_all([nx.complete_graph(6)] * 18))
    models = [family("tc_path", 8), chained, qdl.compile("p."), family("tc_path", 3, "reference")]
    assert_embeds(models, qdl.embed(models, graph, 0, tries=1, jobs=1), graph)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"model": "p."}, "takes a model from qdl.compile, not a str"),
        ({"model": []}, "not a list"),
        ({"seed": -1}, "the seed must be"),
        ({"tries": 0}, "tries must be"),
        ({"time_limit": 0}, "the time limit must be"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(qdl.QdlError, match=message):
        qdl.embed(**{"model": family("tc_path", 3), "topology": "chimera:1"} | arguments)


def test_the_report_is_that_of_the_stored_chains(cli, tmp_path):
    options = ("--encoding", "reference", "--topology", "chimera:4", "--seed", 0, "--tries", 1)
    report = json.loads(cli("embed", *REACH, *options, "-o", "e.json", "--json").out)
    (program,) = json.loads((tmp_path / "e.json").read_text())["programs"]
    lengths = [len(chain) for chain in program["chains"]]
    assert (report["qubits"], report["longest_chain"]) == (sum(lengths), max(lengths))
    assert report["overhead"] == sum(lengths) / report["stats"]["spins"]
    assert report["chain_lengths"] == {str(n): lengths.count(n) for n in set(lengths)}
    assert f"{sum(lengths)} qubits, overhead" in cli("embed", *REACH, *options).out


def test_the_plot_has_a_colour_for_each_program_and_names_stay_text(cli, tmp_path):
    (tmp_path / "$a^$.dl").write_text(generate("tc_path", 4))
    (tmp_path / "b.dl").write_text(generate("tc_cycle", 4))
    outcome = cli(
        "embed", "$a^$.dl", "b.dl", "--separate", "--topology", "zephyr:1", "--plot", "chip.svg"
    )
    picture = (tmp_path / "chip.svg").read_text()
    assert outcome.code == 0
    assert "$a^$.dl: 9 spins on 9 qubits" in picture
    assert [shade in picture for shade in ("#0072b2", "#d55e00", "#009e73")] == [True, True, False]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["-o", "p.dl"], "is an input"),
        (["-o", "chip.txt"], "is an input"),
        (["-o", "-"], "needs a file"),
        (["-o", "missing/e.json"], "no folder"),
        (["-o", "a.png", "--plot", "a.png"], "cannot hold both"),
        (["--plot", "a.jpg"], "must end in .png"),
        (["-o", "old.json", "--encoding", "reference"], "do not fit"),
    ],
)
def test_an_error_touches_no_file(cli, tmp_path, options, message):
    files = {"p.dl": generate("tc_path", 3), "chip.txt": "0 1\n1 2\n2 3\n", "old.json": "old"}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    outcome = cli("embed", "p.dl", "--topology", "chip.txt", *options)
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == files
