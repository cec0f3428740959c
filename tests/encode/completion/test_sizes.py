"""Models are as small as hand-written QUBOs, however the problem is spelt."""

import networkx as nx
import pytest
from conftest import EXAMPLES

import qdl

NODES, EDGES = 30, 60
GRAPH = {"node": [(v,) for v in range(NODES)], "edge": nx.random_regular_graph(4, NODES, 0).edges}
COVER = ":- edge(U,V), out(U), out(V). :~ in(V). [1,V]"
CLASH = ":- edge(U,V), colour(U,C), colour(V,C)."
DIAGONALS = ":- q(A,B), q(C,D), A < C, |A-C| = |B-D|."


def size(source, facts=None, **options):
    stats = qdl.compile(source, facts, **options).stats
    return stats.spins, stats.couplers


@pytest.mark.parametrize(
    "source",
    [
        EXAMPLES / "vertex_cover.lp",
        EXAMPLES / "independent_set.lp",
        EXAMPLES / "max_cut.lp",
        "in(V) :- node(V), not out(V). out(V) :- node(V), not in(V)." + COVER,
        "in(V); out(V) :- node(V)." + COVER,
        "1 { in(V); out(V) } 1 :- node(V)." + COVER,
        "1 { in(U); in(V) } :- edge(U,V), node(U). :~ in(V). [1,V]",
        """{ in(V) } :- node(V). hit(U,V) :- edge(U,V), in(U). hit(U,V) :- edge(U,V), in(V).
           :- edge(U,V), not hit(U,V). :~ in(V). [1,V]""",
        """{ side(V,1..2) } = 1 :- node(V). cut(U,V) :- edge(U,V), side(U,S), side(V,T), S != T.
           #maximize { 1,U,V : cut(U,V) }.""",
    ],
    ids=range(9),
)
def test_one_spin_a_node_and_one_coupler_an_edge(source):
    model = qdl.compile(source, GRAPH)
    assert (model.stats.spins, model.stats.couplers) == (NODES, EDGES)
    assert model.stats.weight <= 2


@pytest.mark.parametrize(
    "source",
    [
        EXAMPLES / "colouring.lp",
        "colour(V,r); colour(V,g); colour(V,b) :- node(V)." + CLASH,
        """colour(V,C) :- node(V), C = 1..3, not other(V,C).
           other(V,C) :- colour(V,D), C = 1..3, C != D."""
        + CLASH,
        """{ colour(V,1..3) } :- node(V). :- node(V), not colour(V,_).
           :- colour(V,C), colour(V,D), C < D."""
        + CLASH,
    ],
    ids=range(4),
)
def test_colouring_takes_k_spins_a_node(source):
    assert size(source, GRAPH) == (3 * NODES, 3 * NODES + 3 * EDGES)


@pytest.mark.parametrize(
    "source",
    [
        EXAMPLES / "queens.lp",
        """{ q(I,1..8) } = 1 :- I = 1..8. { q(1..8,J) } = 1 :- J = 1..8.
           :- 2 { q(D-J,J) }, D = 2..16. :- 2 { q(D+J,J) }, D = -7..7.""",
        """n(1..8). { q(X,Y) } :- n(X), n(Y).
           :- n(X), #count { Y : q(X,Y) } != 1. :- n(Y), #count { X : q(X,Y) } != 1."""
        + DIAGONALS,
    ],
    ids=range(3),
)
def test_queens_take_one_spin_a_square(source):
    assert size(source) == (64, 728)


def test_the_firewall_needs_no_ranks():
    links = nx.gnm_random_graph(100, 300, 0, directed=True).edges
    facts = {"edge": links, "exposed": [(0,)], "secret": [(1,)]}
    assert size(EXAMPLES / "firewall.lp", facts)[0] <= 100 + 300


def test_inequalities_take_binary_slack():
    assert size(EXAMPLES / "knapsack.lp", EXAMPLES / "items")[0] <= 8 + (20).bit_length()
    assert size(EXAMPLES / "dominating_set.lp", GRAPH)[0] <= NODES * (1 + (4).bit_length())


def test_a_tour_takes_one_spin_a_city_and_step():
    assert size(EXAMPLES / "travelling_salesman.lp", EXAMPLES / "cities")[0] == 5 * 5


def test_the_condition_of_a_choice_takes_no_ancilla():
    assert size("{ open(1..4) }. { use(C,F) : open(F) } = 1 :- C = 1..5.")[0] == 4 + 4 * 5


def test_a_reward_for_one_of_some_exclusive_values_takes_no_slack():
    text = "{ at(P,1..5) } = 1 :- P = 1..3. glad(P) :- at(P,1..4). #maximize { 1,P : glad(P) }."
    assert size(text)[0] == 3 * 5
