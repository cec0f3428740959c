"""Working graphs, and stored embeddings."""

import json
import warnings
from dataclasses import asdict
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from chip_oracles import assert_embeds, family, lattice
from dwave import graphs

import qdl
from qdl.hardware.embedding import Purpose
from qdl.hardware.reuse import reuse
from qdl.hardware.topology import load_chip
from qdl.study.families import generate

FIXTURE = Path(__file__).parent.parent / "fixtures" / "embedding-v1.json"


def edges(graph):
    return sorted(map(sorted, graph.edges))


@pytest.mark.parametrize("name", ["chimera:3", "pegasus:3", "zephyr:2"])
@pytest.mark.parametrize("coordinates", [False, True])
def test_graphs_of_dwave_networkx_are_accepted_and_equal(name, coordinates):
    kind, size = name.split(":")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import dwave_networkx

        old = getattr(dwave_networkx, f"{kind}_graph")
        numbered, given = old(int(size)), old(int(size), coordinates=coordinates)
    for chip in (load_chip(given), load_chip(name)):
        assert (chip.name, chip.qubits.tolist()) == (name, sorted(numbered))
        assert chip.couplers.tolist() == edges(numbered)
    model = family("tc_cycle", 3)
    assert qdl.embed(model, given, 1).to_text() == qdl.embed(model, name, 1).to_text()


@pytest.mark.parametrize(
    ("name", "qubits"),
    [("chimera", 2048), ("pegasus:16", 5640), ("Zephyr:12", 4800), ("chimera:2,3,2", 24)],
)
def test_names(name, qubits):
    assert len(load_chip(name).qubits) == qubits


@pytest.mark.parametrize(
    ("topology", "message"),
    [
        ("zephir:12", "did you mean zephyr"),
        ("pegasus:1", "at least 2"),
        ("zephyr:x", r"write zephyr:SIZE"),
        ("zephyr:999999", "too large"),
        (nx.grid_2d_graph(2, 2), "convert_node_labels_to_integers"),
        (nx.Graph(), "no qubit"),
        (12, "not a int"),
    ],
)
def test_bad_topologies(topology, message):
    with pytest.raises(qdl.QdlError, match=message):
        load_chip(topology)


def flawed():
    graph = graphs.chimera_graph(2)
    graph.remove_node(3)
    graph.remove_edge(0, 4)
    return graph


def rows(graph, pattern):
    return "".join(pattern.format(*edge) for edge in graph.edges)


def properties(graph):
    return {"qubits": list(graph), "couplers": edges(graph)}


WRITERS = {
    "list.json": lambda g, path: path.write_text(json.dumps(edges(g))),
    "solver.json": lambda g, path: path.write_text(json.dumps({"properties": properties(g)})),
    "notepad.json": lambda g, path: path.write_text(json.dumps(properties(g)), "utf-8-sig"),
    "networkx.edgelist": nx.write_edgelist,
    "numpy.txt": lambda g, path: np.savetxt(path, edges(g), header="couplers"),
    "powershell.txt": lambda g, path: path.write_text(rows(g, "{} {}\r\n"), "utf-16"),
    "bare.csv": lambda g, path: path.write_text(rows(g, "{},{}\n")),
    "excel.csv": lambda g, path: path.write_text("from;to\n" + rows(g, "{};{}\r\n"), "utf-8-sig"),
}


@pytest.mark.parametrize("name", WRITERS)
def test_a_working_graph_from_a_file(name, tmp_path):
    graph, model = flawed(), family("tc_cycle", 3)
    WRITERS[name](graph, tmp_path / name)
    chip = load_chip(tmp_path / name)
    assert (chip.qubits.tolist(), chip.couplers.tolist()) == (sorted(graph), edges(graph))
    assert_embeds([model], qdl.embed(model, str(tmp_path / name), 0, tries=1), graph)


def test_a_file_keeps_its_lone_qubits_and_its_ranges(tmp_path):
    stated = {"qubits": [0, 1, 7], "couplers": [[1, 0]], "h_range": [-2, 3], "j_range": [-1, 0.5]}
    (tmp_path / "chip.json").write_text(json.dumps(stated))
    chip = load_chip(tmp_path / "chip.json")
    assert chip.qubits.tolist() == [0, 1, 7]
    assert (chip.ranges.h_range, chip.ranges.extended_j_range) == ((-2, 3), (-1, 0.5))


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("g.txt", "0 1\n1 x\n", r"g.txt:2: error: expected a qubit's number, but found 'x'"),
        ("g.txt", "0 1\n1 2.5\n", "g.txt:2: .* found '2.5'"),
        ("g.txt", "0 1e999\n", "g.txt:1: .* found '1e999'"),
        ("g.txt", "0 1 2\n", "g.txt:1: .* this one has 3"),
        ("g.txt", "0 0\n", "g.txt: .* qubit 0 to itself"),
        ("g.txt", "", "g.txt: .* no qubit"),
        ("g.csv", "0,1\n1,2\n-1,2\n", "g.csv:3: .* found '-1'"),
        ("g.csv", "0,1,5\n1,2,5\n", "3 cells; a row holds the two qubits of a coupler"),
        ("g.json", '{"couplers": [[0, 1]', "g.json:1:.* cut short"),
        ("g.json", '{"qubits": [0], "couplers": [[0, 1]]}', "names qubit 1, which qubits lacks"),
        ("g.json", '{"couplers": [[0, 1]], "h_range": [1, 2]}', "h_range must run from"),
        ("g.json", '{"couplers":[[0,1]],"topology":{"type":"chimera","shape":[1]}}', "coupler 0-1"),
        ("g.json", "{}", "not a working graph"),
    ],
)
def test_a_bad_file_is_named_with_the_cause(name, text, message, tmp_path):
    (tmp_path / name).write_text(text)
    with pytest.raises(qdl.SourceError, match=message):
        load_chip(tmp_path / name)


def test_version_1_is_read_and_written_byte_for_byte():
    model = family("tc_cycle", 3)
    embedding = reuse(FIXTURE, [model]).embedding
    assert_embeds([model], embedding, lattice("chimera:2"))
    assert embedding.to_text() == FIXTURE.read_text()


def test_a_stored_embedding_is_reused_without_a_search(cli, tmp_path, monkeypatch):
    (tmp_path / "p.dl").write_text(generate("tc_cycle", 3))
    cli("embed", "p.dl", "--topology", "chimera:2", "--seed", 4, "-o", "e.json")
    searched = cli("solve", "p.dl", "--topology", "chimera:2", "--seed", 4, "--json")
    monkeypatch.delattr("qdl.hardware.search._Plan")
    reused = cli("solve", "p.dl", "--embedding", "e.json", "--seed", 4, "--json")
    assert json.loads(reused.out)["status"] == "verified"
    assert reused == searched


@pytest.mark.parametrize(
    ("name", "size", "topology", "message"),
    [
        ("tc_cycle", 4, None, "it places 9 spins, and the model has 16; .*another program"),
        ("linear_chain", 10, None, "no coupler joins the chains of spins"),
        ("tc_cycle", 3, "chimera:1", "lies on qubit 8, which the chip lacks"),
    ],
)
def test_an_embedding_is_refused_for_another_model_or_chip(name, size, topology, message, tmp_path):
    document = json.loads(FIXTURE.read_text()) | {"version": 2}
    document["programs"][0]["model"] = asdict(Purpose.of(family("tc_cycle", 3)))
    (path := tmp_path / "e.json").write_text(json.dumps(document))
    with pytest.raises(qdl.SourceError, match=f"e.json: .*{message}"):
        qdl.solve(family(name, size), topology=topology, embedding=path)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 3', "format version 3.* upgrade QDL"),
        ("qdl-embedding", "qdl-model", "is not an embedding"),
        ('"chimera:2"', "null", "give it with --topology"),
        ('"chimera:2"', '"chip.txt"', "must name a lattice"),
        ("[8]", "[]", "spin 0 has no qubit"),
        ("[8]", "[8,8]", "names a qubit twice"),
        ("[8]", "[8,0]", "is not connected"),
        ("[8]", "[8,12]", "qubit 12 lies in the chains"),
        ("[8]", '["8"]', r"chains\[0\] must hold integers"),
    ],
)
def test_a_damaged_embedding_is_refused(old, new, message, tmp_path):
    (tmp_path / "e.json").write_text(FIXTURE.read_text().replace(old, new))
    with pytest.raises(qdl.SourceError, match=message):
        reuse(tmp_path / "e.json", [family("tc_cycle", 3)])


def test_programs_find_their_own_chains_in_a_shared_embedding():
    models = [family("tc_cycle", 3), family("tc_path", 4)]
    embedding = qdl.embed(models, "chimera:3", 0, tries=1)
    assert reuse(embedding, models[::-1]).embedding.programs == embedding.programs[::-1]
    assert_embeds(models[1:], reuse(embedding, models[1:]).embedding, lattice("chimera:3"))
    with pytest.raises(qdl.QdlError, match="holds 2 of the 4 programs"):
        reuse(embedding, 2 * models)


def test_chains_from_ocean_are_accepted():
    from minorminer import find_embedding

    model = family("tc_cycle", 3)
    chains = find_embedding(list(model.bqm.quadratic), lattice("chimera:2"), random_seed=0)
    result = qdl.solve(model, seed=0, topology="chimera:2", embedding=chains)
    assert (result.status, result.device.qubits) == ("verified", sum(map(len, chains.values())))
    with pytest.raises(qdl.QdlError, match="give the topology too"):
        qdl.solve(model, embedding=chains)
