"""Embeddings that earlier releases stored still serve their programs."""

import json
from pathlib import Path

import pytest
from conftest import EXAMPLES

import qdl
from qdl.hardware.reuse import reuse

FIXTURES = Path(__file__).parents[1] / "fixtures"
BAG = EXAMPLES / "knapsack.lp", EXAMPLES / "items"
ROOMS = """1 { at(T,R) : room(R) } 1 :- team(T). :- room(R), 2 { at(T,R) : team(T) }.
:~ at(A,R), at(B,S), traffic(A,B,F), distance(R,S,D). [F*D,A,B]
team(1..3). room(1..3). traffic(1,2,3;2,3,1). distance(R,S,|R-S|) :- room(R), room(S), R != S."""
LOADS = """job(a,5; b,3; c,4; d,2). 1 { does(1..2,J) } 1 :- job(J,_). :~ busy(T). [1,T]
busy(T) :- W = 1..2, T = 1..12, #sum { H,J : does(W,J), job(J,H) } >= T."""


def test_version_2_fits_its_program_and_keeps_every_byte():
    path = FIXTURES / "embedding-v2.json"
    assert reuse(path, [qdl.compile(*BAG)]).embedding.to_text() == path.read_text()


def test_version_1_that_fits_no_release_is_made_again_on_its_topology():
    model, path = qdl.compile(ROOMS), FIXTURES / "embedding-v1-rooms.json"
    with pytest.warns(qdl.QdlWarning, match="another model.* embedded again on pegasus:6"):
        result = qdl.solve(model, embedding=path, seed=1, jobs=1)
    assert result.cost == [4]


def test_the_program_is_compiled_as_it_was_for_its_embedding(tmp_path):
    """As if `epigraphs` had come after the release that wrote the file."""
    earlier, path = qdl.compile(LOADS, without="epigraphs"), tmp_path / "e.json"
    document = json.loads(qdl.embed(earlier, "zephyr:2", seed=1).to_text())
    path.write_text(json.dumps(document))
    with pytest.raises(qdl.SourceError, match="with --encoding completion --without epigraphs"):
        reuse(path, [qdl.compile(LOADS)])
    purpose = document["programs"][0]["model"]
    purpose["without"].remove("epigraphs"), purpose["steps"].remove("epigraphs")
    path.write_text(json.dumps(document))
    assert reuse(path, [qdl.compile(LOADS)]).models[0].bqm == earlier.bqm
    assert qdl.solve(qdl.compile(LOADS), embedding=path, seed=1, jobs=1).cost == [7]


def test_version_2_for_another_program_is_refused():
    with pytest.raises(qdl.SourceError, match="made for another program or other facts"):
        reuse(FIXTURES / "embedding-v2.json", [qdl.compile(ROOMS)])
