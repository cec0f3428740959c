"""Stacks of Ocean's composites over a mock QPU. Nothing here reaches D-Wave's cloud."""

import math

import dimod
import pytest
from chip_oracles import family
from dwave import preprocessing, system
from dwave.samplers import SimulatedAnnealingSampler
from dwave.system.testing import MockDWaveSampler

import qdl

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "ignore::DeprecationWarning")

ONE_OF_EIGHT = "1 { p(1..8) } 1."
QUEENS = """
1 { q(X,1..5) } 1 :- X = 1..5.
:- q(X,Y), q(Z,Y), X < Z.
:- q(X,Y), q(Z,W), X < Z, |Y-W| = Z-X.
"""
KNAPSACK = "{ t(1..5) }. :- #sum { 9*I+1,I : t(I) } > 70. #maximize { I : t(I) }."


class Watched(MockDWaveSampler):
    """Holds each model to the ranges, unless the device is left to scale it."""

    def __init__(self, family="pegasus", shape=(4,)):
        super().__init__(
            topology_type=family,
            topology_shape=list(shape),
            substitute_sampler=SimulatedAnnealingSampler(),
            substitute_kwargs={"seed": 0},
            exact_solver_cutoff=0,
            parameter_warnings=False,
        )
        self.scaled = []

    def sample(self, bqm, **options):
        self.scaled.append(options.get("auto_scale", True))
        spin = bqm.spin
        for key, values in {
            "h_range": spin.linear.values(),
            "extended_j_range": spin.quadratic.values(),
            "per_qubit_coupling_range": [sum(spin.adj[q].values()) for q in spin.variables],
        }.items():
            low, high = self.properties.get(key, (-math.inf, math.inf))
            assert self.scaled[-1] or all(low <= value <= high for value in values), key
        return super().sample(bqm, **options)


def reversed_spins(child):
    return preprocessing.SpinReversalTransformComposite(child, seed=0)


def half_of(qpu):
    nodes = qpu.nodelist[::2]
    return dimod.StructureComposite(qpu, nodes, [e for e in qpu.edgelist if set(e) <= set(nodes)])


WRAPPERS = {
    "reversal": reversed_spins,
    "scale": preprocessing.ScaleComposite,
    "clip": preprocessing.ClipComposite,
    "components": preprocessing.ConnectedComponentsComposite,
    "tracking": dimod.TrackingComposite,
    "truncate": lambda qpu: dimod.TruncateComposite(qpu, 2),
    "cutoff": lambda qpu: system.CutOffComposite(qpu, 1e-6),
    "structure": lambda qpu: dimod.TrackingComposite(half_of(qpu)),
    "deep": lambda qpu: dimod.TrackingComposite(preprocessing.ScaleComposite(reversed_spins(qpu))),
}


@pytest.mark.parametrize("wrapper", WRAPPERS)
def test_a_wrapped_qpu_is_a_chip_with_its_own_ranges(wrapper):
    qpu = Watched()
    qpu.properties["per_qubit_coupling_range"] = [-2.5, 2.0]
    result = qdl.solve(qdl.compile(ONE_OF_EIGHT), WRAPPERS[wrapper](qpu), seed=1, jobs=1)
    assert (result.status, len(result.answer)) == ("verified", 1)
    assert result.device.qubits > 8 and not any(qpu.scaled)


def test_a_tiling_is_a_small_chip():
    tiles = system.TilingComposite(Watched("chimera", (2, 2, 4)), 1, 1, 4)
    assert qdl.solve(qdl.compile("1 { a; b; c } 1."), tiles, seed=1).status == "verified"


@pytest.mark.parametrize("program", [ONE_OF_EIGHT, QUEENS])
@pytest.mark.parametrize("wrapper", [lambda sampler: sampler, reversed_spins])
def test_fixed_chains_take_the_logical_model(program, wrapper):
    model, qpu = qdl.compile(program), Watched()
    chains = qdl.embed(model, qpu, seed=1, tries=1, jobs=1).programs[0].chains
    tracked = dimod.TrackingComposite(wrapper(system.FixedEmbeddingComposite(qpu, chains)))
    result = qdl.solve(model, tracked, "single", reads=4, seed=1)
    assert (result.reads_used, result.device, qpu.scaled) == (4, None, [True])
    assert tracked.input["bqm"].is_almost_equal(model.bqm)


@pytest.mark.parametrize("name", ["Embedding", "AutoEmbedding", "LazyFixedEmbedding"])
def test_a_composite_that_embeds_serves_every_round_of_every_solve(name):
    sampler = getattr(system, f"{name}Composite")(Watched(shape=(3,)))
    for seed in (1, 2):
        result = qdl.solve(qdl.compile(KNAPSACK), sampler, reads=8, seed=seed)
        assert (result.status, result.device) == ("verified", None)


def test_chains_for_another_model_are_an_error():
    sampler = system.LazyFixedEmbeddingComposite(Watched())
    assert qdl.solve(family("tc_path", 4), sampler, seed=1).status == "verified"
    with pytest.raises(qdl.QdlError, match="LazyFixedEmbeddingComposite failed on 25 spins"):
        qdl.solve(qdl.compile(QUEENS), sampler, seed=1)
    with pytest.raises(qdl.QdlError, match="embeds by itself"):
        qdl.solve(qdl.compile(QUEENS), sampler, topology="zephyr:2")


@pytest.mark.parametrize("seconds", [9999999999, math.inf])
def test_an_endless_time_limit_finds_the_usual_embedding(seconds):
    model = qdl.compile("1 { c(N,1..3) } 1 :- N = 1..6. :- c(N,C), c(N+1,C).")
    usual, endless = (
        qdl.embed(model, "chimera:3", 1, tries=1, time_limit=limit, jobs=1).programs[0]
        for limit in (60, seconds)
    )
    assert endless == usual and usual.method == "minorminer"
