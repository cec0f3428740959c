"""The paper's figures, the sizes of the compact encoding, and the corners of grounding."""

import random
from functools import partial

import numpy as np
import pytest
from oracles import clingo_model, least_truth, spelled

import qdl
from qdl import stages
from qdl.search.samplers.ground_states import ground_state
from qdl.study.families import generate

pytestmark = pytest.mark.filterwarnings("ignore::qdl.QdlWarning")

CYCLE = "p :- q. q :- p."


@pytest.mark.parametrize(
    ("program", "row"),
    [
        # ground rules, atoms, least model, W, spins, couplers, max degree, ground energy
        (None, (2, 2, 0, 3, 2, 1, 1, -7)),
        (("tc_path", 4, 1), (18, 19, 9, 20, 31, 51, 9, -840.5)),
        (("tc_path", 9, 1), (88, 89, 44, 90, 161, 296, 19, -17_280.5)),
        (("tc_cycle", 4, 1), (24, 20, 20, 21, 36, 68, 9, -1_166)),
        (("nonlinear_tc_path", 3, 1), (16, 11, 5, 12, 23, 47, 9, -432.5)),
        (("nonlinear_tc_path", 4, 1), (42, 19, 9, 20, 55, 141, 14, -1_800.5)),
        (("linear_chain", 30, 1), (30, 30, 30, 31, 30, 29, 2, -1_039)),
        (("reach", 1, 1), (842, 329, 329, 330, 889, 2_241, 51, -833_415.5)),
        (("reach", 2, 1), (3_674, 1_385, 1_385, 1_386, 3_833, 9_793, 57, -15_275_799.5)),
        (("reach", 1, 2), (1_682, 657, 609, 658, 1_777, 4_481, 51, -3_319_987.5)),
    ],
    ids=str,
)
def test_the_reference_encoding_has_the_papers_figures(program, row):
    text = generate(*program[:2], copies=program[2]) if program else CYCLE
    model = qdl.compile(text, encoding="reference")
    stats, least = model.stats, least_truth(model.ground.clauses)
    energy = model.bqm.energy(dict(enumerate(model.spins(least))))
    sizes = (stats.weight, stats.spins, stats.couplers, stats.max_degree)
    assert (stats.ground_rules, stats.atoms, least.sum(), *sizes, energy) == row
    if stats.spins < 200:
        assert model.ising.energies(ground_state(model.ising).spins[np.newaxis]) == [energy]


def test_the_unfounded_cycle_lies_two_above_the_ground_state():
    assert qdl.compile(CYCLE, encoding="reference").bqm.energy({0: 1, 1: 1}) == -5


def test_the_stages_compose_to_the_compiler():
    text = generate("andersen", 4)
    ising = stages.encode(stages.clauses(stages.ground(stages.binarize(stages.parse(text)))))
    assert ising.to_bqm() == qdl.compile(text, encoding="reference").bqm


def test_binarization_is_the_papers_fold():
    program = stages.binarize(stages.parse("Q(X,W) <- S(X,Y), T(Y,Z), U(Z,W), V(W)."))
    assert str(program).splitlines() == [
        "aux1(Z,W) :- U(Z,W), V(W).",
        "aux2(Y,W) :- T(Y,Z), aux1(Z,W).",
        "Q(X,W) :- S(X,Y), aux2(Y,W).",
    ]


def test_grounding_refuses_a_program_that_is_not_binary():
    with pytest.raises(qdl.QdlError, match="binarize first"):
        stages.ground(stages.parse("a. b. c. p :- a, b, c."))


def test_a_body_is_a_set_and_a_repeated_rule_counts_once():
    stats = qdl.compile("b(1). h :- b(X), b(Y). h :- b(1).", encoding="reference").stats
    assert (stats.ground_rules, stats.ancillas) == (2, 0)


@pytest.mark.parametrize("encoding", ["reference", "compact", "completion"])
@pytest.mark.parametrize(
    "text",
    [
        "",
        "p(X) :- q(X).",
        "p :- p.",
        "p :- 1 < 2. q :- 2 < 1. r :- p.",
        "e(1,1). e(1,2). loop(X) :- e(X,X). from(Y) :- e(1,Y). tag(X,new) :- loop(X).",
        "e(1,2). e(X,Y) :- e(Y,X).",
        "p(1). p(1,2). p. q(X) :- p(X). q(Y) :- p(_,Y), p.",
        "a(1). a(2). b(x). b(y). c(X,Y) :- a(X), b(Y).",
        "aux1(1). aux_1(2). a(1). b(1). p(X) :- a(X), b(X), aux1(X).",
        'v(1). v(-1). v(b). v("a"). v(a). less(X,Y) :- v(X), v(Y), X < Y.',
        "q(1). p(X,Y) :- q(Z), X = Z, Y = 7. r(X) :- X = 1, X = 2.",
    ],
)
def test_corner_cases_agree_with_clingo(text, encoding):
    result = qdl.solve(qdl.compile(text, encoding=encoding), "exact")
    assert result.status == "verified"
    assert spelled(result.answer) == spelled(qdl.evaluate(text).answer) == clingo_model(text)


def test_integers_are_exact_at_any_size():
    text = f"n({2**70}). n({2**70 + 1}). n(0). up(X,Y) :- n(X), n(Y), X < Y, X > 0. #show up/2."
    assert [atom.args for atom in qdl.solve(qdl.compile(text)).answer] == [(2**70, 2**70 + 1)]


def test_compact_reach_is_the_graph_itself():
    stats = qdl.compile(generate("reach", 4)).stats
    assert (stats.encoding, stats.spins, stats.couplers) == ("compact", 576, 5_032)


def test_compact_linear_rules_need_no_ancilla():
    for family in ("tc_path", "tc_cycle", "same_generation"):
        stats = qdl.compile(generate(family, 30)).stats
        assert stats.spins <= 30**2
        assert stats.ancillas == 0


def test_columns_range_over_what_can_flow_into_them():
    rules = "member(P,G) :- joined(P,G). member(P,H) :- member(P,G), within(G,H)."
    joined = [(f"person{i}", f"group{i % 10}") for i in range(1_000)]
    within = [(f"group{i}", f"group{i + 1}") for i in range(9)]
    assert qdl.compile(rules, {"joined": joined, "within": within}).stats.atoms == 10_000


def test_the_join_order_keeps_auxiliary_arities_low():
    rules = "r(X,Y) :- e(X,Y). far(A,E) :- r(A,B), r(D,E), r(B,C), r(C,D). e(1,2). e(2,1)."
    arities = {
        encoding: max(p.arity for p in qdl.compile(rules, None, encoding).ground.program.auxiliary)
        for encoding in ("reference", "compact")
    }
    assert arities["compact"] == 2
    wide = "r(X,Y) :- e(X,Y). far(A,E) :- r(B,C), r(C,D), r(A,B), r(D,E). e(1,2). e(2,1)."
    assert max(p.arity for p in stages.binarize(stages.parse(wide)).auxiliary) == 4
    assert max(p.arity for p in qdl.compile(wide).ground.program.auxiliary) == 2


def test_compiling_derives_nothing():
    """Which atoms get a spin, and their couplings, must not depend on what is reachable."""
    rules = "reach(X) :- source(X). reach(Y) :- reach(X), edge(X,Y)."
    edges = [(0, 1), (1, 0), (2, 3), (3, 2), (1, 2)]
    near, far = (qdl.compile(rules, {"edge": edges, "source": [(s,)]}) for s in (0, 3))
    assert near.stats.atoms == far.stats.atoms == 4
    assert near.bqm.quadratic == far.bqm.quadratic


@pytest.mark.parametrize("encoding", ["reference", "compact"])
def test_the_order_of_lines_does_not_matter(encoding):
    lines = generate("nonlinear_tc_random", 6).splitlines()
    shuffled = random.Random(1).sample(lines, len(lines))
    first, second = (qdl.compile("\n".join(text), None, encoding) for text in (lines, shuffled))
    assert first.bqm == second.bqm


@pytest.mark.parametrize("predicate", ["e", "d"])
def test_a_long_shuffled_body(predicate):
    atoms = [f"{predicate}(X{i},X{i + 1})" for i in range(300)]
    random.Random(0).shuffle(atoms)
    text = f"e(0,1). e(1,0). d(X,Y) :- e(X,Y). p(X0,X300) :- {', '.join(atoms)}. #show p/2."
    ground = qdl.compile(text).ground
    assert spelled(ground.answer(least_truth(ground.clauses))) == {"p(0,0)", "p(1,1)"}
    assert spelled(qdl.evaluate(text).answer) == {"p(0,0)", "p(1,1)"}


def test_a_huge_grounding_is_refused_before_it_is_built():
    text = "".join(f"n({i}). " for i in range(100)) + (
        "\nw(A,B,C) :- n(A), n(B), n(C), A < 5.\nv(A,B,C,D,E,F) :- w(A,B,C), w(D,E,F)."
    )
    for encoding in ("reference", "compact"):
        with pytest.raises(qdl.LimitError, match=r":3:1: error: .* \d.\de\d+ ground instances"):
            qdl.compile(text, encoding=encoding)


def test_limits_can_be_set():
    text = generate("tc_path", 10)
    with pytest.raises(qdl.LimitError, match=r"needs 72 .* limit of 50\..*--max-ground-rules"):
        qdl.compile(text, limits=qdl.Limits(max_ground_rules=50))
    for build in (qdl.compile, qdl.evaluate):
        with pytest.raises(qdl.LimitError, match="--max-atoms"):
            build(text, limits=qdl.Limits(max_atoms=20))


@pytest.mark.parametrize("build", [partial(qdl.compile, encoding="reference"), qdl.evaluate])
def test_a_refusal_counts_the_whole_rule(build):
    text = "".join(f"n({i}). " for i in range(100)) + "p(A,B,C,D,E) :- n(A),n(B),n(C),n(D),n(E)."
    with pytest.raises(qdl.LimitError, match=r"about 1\.0e10 ground instances"):
        build(text, limits=qdl.Limits(max_ground_rules=20_000))
