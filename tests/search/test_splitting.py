"""One program on several annealers."""

import networkx as nx
import pytest
from conftest import EXAMPLES
from hypothesis import given
from hypothesis import strategies as st
from oracles import clingo_model, spelled
from random_programs import programs

import qdl
from qdl.search.pieces.horn import HornPieces
from qdl.study.families import generate

pytestmark = pytest.mark.filterwarnings("ignore::qdl.QdlWarning")


def smallest_limit(model):
    """The spins of the largest strong component, by NetworkX."""
    clauses = model.ground.clauses
    graph = nx.DiGraph(zip(*clauses.dependencies(), strict=True))
    two = [
        {clauses.head[k], *clauses.body(k)} for k in range(len(clauses)) if clauses.right[k] >= 0
    ]
    parts = nx.strongly_connected_components(graph)
    return max((len(part) + sum(gate <= part for gate in two) for part in parts), default=1)


@pytest.mark.parametrize("encoding", ["reference", "compact"])
@given(programs(), st.integers(0, 12))
def test_splitting_keeps_the_least_model_and_the_limit(encoding, text, room):
    model = qdl.compile(text, encoding=encoding)
    limit = smallest_limit(model) + room
    result = qdl.solve(model, sweeps=100, seed=0, max_spins=limit)
    assert spelled(result.answer) == clingo_model(text)
    assert all(entry.spins <= limit for entry in result.rounds)


@pytest.mark.parametrize(
    ("family", "size", "copies", "pieces", "depth"),
    [("tc_path", 150, 1, 56, 2), ("tc_dag", 60, 1, 6, 1), ("reach", 2, 8, 4, 1)],
)
def test_pieces_are_as_few_as_the_spins_allow(family, size, copies, pieces, depth):
    text = generate(family, size, copies=copies)
    model = qdl.compile(text)
    result = qdl.solve(model, seed=0, max_spins=400, jobs=1)
    assert spelled(result.answer) == clingo_model(text)
    assert (result.pieces, result.depth) == (pieces, depth)
    assert pieces == -(-model.stats.spins // 400)
    assert result.reads_used == sum(entry.reads for entry in result.rounds)


def test_a_piece_waits_for_all_that_it_reads():
    model = qdl.compile(generate("same_generation", 40))
    pieces = HornPieces(model, 50)
    body, head = (pieces.piece_of[end] for end in model.ground.clauses.dependencies())
    assert ((body == head) | (pieces.packing.wave[body] < pieces.packing.wave[head])).all()


def test_a_component_above_the_limit_is_refused_with_its_size():
    with pytest.raises(qdl.LimitError, match=r"reach\(0\) has 160 spins.* at most 100"):
        qdl.solve(qdl.compile(generate("reach", 2)), max_spins=100)


@pytest.mark.parametrize(("sampler", "status"), [("sa", "verified"), ("exact", "optimal")])
def test_an_optimisation_program_splits_into_independent_parts_alone(sampler, status):
    graph = nx.disjoint_union_all([nx.petersen_graph()] * 5)
    facts = {"edge": list(graph.edges), "node": list(graph)}
    model = qdl.compile(EXAMPLES / "vertex_cover.lp", facts)
    result = qdl.solve(model, sampler, reads=30, seed=0, max_spins=20)
    assert (result.status, result.cost, result.pieces, result.depth) == (status, [30], 3, 1)
    with pytest.raises(qdl.LimitError, match="has 10 spins"):
        qdl.solve(model, "exact", max_spins=9)


def test_parts_keep_priorities_slack_and_loops():
    text = """
        box(1..3). weight(a,3). weight(b,4). weight(c,5).
        { put(B,I) : weight(I,_) } :- box(B).
        :- box(B), #sum { W,I : put(B,I), weight(I,W) } > 8.
        lit(B,1) :- put(B,c). lit(B,2) :- lit(B,1). lit(B,1) :- lit(B,2).
        #maximize { W@2,B,I : put(B,I), weight(I,W) }.
        #minimize { 1@1,B,L : lit(B,L) }.
    """
    model = qdl.compile(text)
    result = qdl.solve(model, reads=100, seed=0, max_spins=model.stats.spins // 3)
    assert (result.pieces, result.cost) == (3, qdl.evaluate(text).cost)


def test_one_impossible_part_makes_the_whole_unsatisfiable():
    model = qdl.compile("{a(1..4)}. {b;c;d}. :- b, c. :- b, not c. :- not b, d. :- not b, not d.")
    assert qdl.solve(model, "exact", max_spins=3).status == "unsatisfiable"
