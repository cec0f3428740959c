"""The simulated device."""

import json
from itertools import pairwise

import dimod
import networkx as nx
import numpy as np
import pytest
from chip_oracles import cut_of, family, lattice
from conftest import EXAMPLES
from dwave.samplers import SimulatedAnnealingSampler
from hypothesis import given, settings
from oracles import all_ground_states, all_states, clingo_model, spelled
from random_programs import programs

import qdl
from qdl.hardware import search
from qdl.hardware.physical import Wiring
from qdl.study.families import disguise, generate

pytestmark = pytest.mark.filterwarnings("ignore::qdl.QdlWarning")


class Spy(SimulatedAnnealingSampler):
    """Keeps the physical models that it is given, and may tamper with the reads."""

    def __init__(self, tamper=lambda samples: None):
        super().__init__()
        self.tamper, self.models = tamper, []

    def sample(self, bqm, **parameters):
        self.models.append(bqm.copy())
        samples = super().sample(bqm, **parameters)
        self.tamper(samples)
        return samples


def test_tc_path_20_is_verified_on_zephyr_12_under_noise(cli, tmp_path):
    text = disguise(generate("tc_path", 20), 0)
    (tmp_path / "p.dl").write_text(text)
    options = ("--encoding", "completion", "--topology", "zephyr:12", "--noise", 0.01, "--seed", 0)
    report = json.loads(cli("solve", "p.dl", *options, "--json").out)
    assert (report["status"], set(report["answer"])) == ("verified", clingo_model(text))
    assert report["device"] == {
        "topology": "zephyr:12",
        "qubits": report["stats"]["spins"],
        "overhead": 1,
        "longest_chain": 1,
        "chain_breaks": 0,
        "qpu_seconds": None,
    }


@settings(max_examples=15)
@given(programs())
def test_random_programs_keep_their_answer(text):
    model = qdl.compile(text)
    embedding = qdl.embed(model, "zephyr:4", 0, tries=1)
    result = qdl.solve(model, seed=0, sweeps=300, embedding=embedding, noise=0.002)
    assert spelled(result.answer) == clingo_model(text)


@pytest.mark.parametrize("sampler", ["sa", "sqa", "tabu", "exact"])
def test_each_sampler_anneals_chains_and_proves_no_optimum(sampler):
    model = cut_of(nx.complete_graph(4))
    result = qdl.solve(model, sampler, reads=10, sweeps=200, seed=0, topology="chimera:1")
    assert (result.status, result.cost, result.device.longest_chain) == ("verified", [2], 2)


def test_the_physical_model_is_the_logical_one_on_unbroken_chains():
    model = family("tc_path", 2, "reference")
    embedding = qdl.embed(model, "chimera:2", 0, tries=1)
    size, chains = model.stats.spins, embedding.programs[0].chains
    physical = Wiring.of(embedding.chip, chains).lay(model.ising, np.arange(size))
    bqm = physical.ising.to_bqm(physical.qubits)
    assert embedding.longest_chain > 1
    assert all(lattice("chimera:2").has_edge(*pair) for pair in bqm.quadratic)

    states = all_states(size)
    spins, qubits = zip(*((spin, q) for spin in chains for q in chains[spin]), strict=True)
    laid = bqm.energies((states[:, spins], qubits)) / physical.scale
    assert np.ptp(laid - model.bqm.energies((states, range(size)))) < 1e-9
    reads, broken = physical.resolve(all_ground_states(physical.ising.to_bqm()))
    assert (reads.tolist(), broken.any()) == (all_ground_states(model.bqm).tolist(), False)


def test_noise_has_the_stated_spread_and_is_drawn_anew_for_each_round():
    model = family("tc_path", 20)
    embedding = qdl.embed(model, "zephyr:4", 0)

    def programmed(noise):
        spy = Spy(lambda samples: samples.record.sample.fill(1))  # so that no round learns
        qdl.solve(model, spy, reads=2, sweeps=1, seed=0, embedding=embedding, noise=noise)
        return [np.array([*bqm.linear.values(), *bqm.quadratic.values()]) for bqm in spy.models]

    first, second = np.subtract(programmed(0.05), programmed(0))
    assert (first.mean(), first.std()) == pytest.approx((0, 0.05), abs=0.005)
    assert abs(np.corrcoef(first, second)[0, 1]) < 0.15


@pytest.mark.parametrize("encoding", ["compact", "completion"])
def test_noise_that_drowns_the_model_gives_unknown(encoding):
    model = family("tc_path", 10, encoding)
    result = qdl.solve(model, reads=10, sweeps=50, seed=0, topology="zephyr:2", noise=5)
    assert (result.status, result.answer) == ("unknown", None)


def test_a_broken_chain_goes_by_majority_and_is_counted():
    model, path = qdl.compile("a. b :- a. c :- b."), nx.path_graph(6)
    chains = {0: [0, 1, 2], 1: [3, 4, 5]}

    def solved(*flipped):
        def flip(samples):
            samples.record.sample[:, [samples.variables.index(q) for q in flipped]] *= -1

        result = qdl.solve(model, Spy(flip), "single", 5, seed=0, topology=path, embedding=chains)
        return result.status, result.device.chain_breaks

    assert solved() == ("verified", 0)
    assert solved(0) == ("verified", 0.5)
    assert solved(0, 4) == ("verified", 1)
    assert solved(0, 1) == ("unknown", 0.5)


def test_weak_chains_break():
    model = cut_of(nx.complete_graph(8))
    embedding = qdl.embed(model, "chimera:3", 0, tries=1)
    weak, strong = (
        qdl.solve(model, reads=20, seed=0, embedding=embedding, chain_strength=factor).device
        for factor in (0.05, 3)
    )
    assert weak.chain_breaks > 0.3 > 0.01 > strong.chain_breaks


def test_all_rounds_lie_on_one_embedding(monkeypatch):
    plans, plan, spy = [], search._Plan, Spy()
    monkeypatch.setattr(search, "_Plan", lambda *args: plans.append(plan(*args)) or plans[-1])
    model = family("nonlinear_tc_path", 3, "reference")
    result = qdl.solve(model, spy, sweeps=50, seed=0, topology="zephyr:2", jobs=1)
    assert result.status == "verified"
    assert len(plans) == 1 < len(result.rounds) == len(spy.models)
    chains = [set(chain) for chain in plans[0].placed[0].chains.values()]
    for bqm, entry in zip(spy.models, result.rounds, strict=True):
        used = [chain for chain in chains if chain <= set(bqm.variables)]
        assert (len(used), sum(map(len, used))) == (entry.spins, len(bqm))


def test_programs_share_each_anneal_and_keep_their_own_scale():
    texts = [generate("tc_path", 3), generate("tc_cycle", 4), "p."]
    encodings = ["reference", "compact", "compact"]
    models = [qdl.compile(t, encoding=e) for t, e in zip(texts, encodings, strict=True)]
    embedding, spy = qdl.embed(models, "zephyr:2", 0, tries=1), Spy()
    results = qdl.solve_together(models, spy, "single", 30, seed=0, embedding=embedding)
    assert [spelled(result.answer) for result in results] == list(map(clingo_model, texts))

    (shared,) = spy.models
    assert models[0].weight != models[1].weight
    assert len(shared) == embedding.qubits
    for model in models[:2]:
        qdl.solve(model, spy, "single", 1, embedding=embedding)
        alone = spy.models[-1]
        assert all(shared.linear[qubit] == bias for qubit, bias in alone.linear.items())
        assert all(shared.quadratic[pair] == bias for pair, bias in alone.quadratic.items())


def test_a_program_that_is_done_leaves_the_later_anneals():
    models, spy = [family("linear_chain", 3), family("tc_cycle", 3, "completion")], Spy()
    models.append(cut_of(nx.cycle_graph(5)))
    results = qdl.solve_together(models, spy, reads=20, seed=0, topology="zephyr:1")
    assert [result.status for result in results] == ["verified"] * 3
    assert len(spy.models) == max(len(result.rounds) for result in results)
    sizes = list(map(len, spy.models))
    assert all(a >= b for a, b in pairwise(sizes)) and sizes[0] > sizes[-1]
    assert results == qdl.solve_together(models, Spy(), reads=20, seed=0, topology="zephyr:1")


def test_a_failing_sampler_ends_all_programs():
    class Broken(dimod.RandomSampler):
        def sample(self, bqm, **parameters):
            raise RuntimeError("broken")

    with pytest.raises(RuntimeError, match="broken"):
        qdl.solve_together([family("tc_path", 3)] * 2, Broken(), topology="zephyr:1")


def test_separate_programs_have_a_status_each(cli, tmp_path):
    (tmp_path / "a.dl").write_text(generate("tc_path", 3))
    (tmp_path / "b.lp").write_text("p. :- p.")
    options = ("a.dl", "b.lp", "--separate", "--topology", "zephyr:1", "--seed", 0)
    outcome = cli("solve", *options, "--json")
    first, second = json.loads(outcome.out)["programs"]
    assert (outcome.code, first["status"], second["status"]) == (3, "verified", "unsatisfiable")
    assert set(first["answer"]) == clingo_model(generate("tc_path", 3))
    assert cli("solve", *options).out.startswith("% a.dl\nedge(0,1).\n")


@pytest.mark.parametrize(
    ("name", "size", "encoding", "topology", "pieces"),
    [
        ("tc_path", 30, "compact", "zephyr:2", 6),  # as few as 160 qubits allow
        ("tc_path", 30, "completion", "zephyr:2", 6),
        ("tc_path", 13, "compact", "zephyr:2", 1),
        ("tc_path", 5, "reference", "chimera:3", None),  # fits by count alone
        ("nonlinear_tc_path", 5, "compact", "zephyr:2", None),
    ],
)
def test_a_topology_implies_the_size_of_the_pieces(name, size, encoding, topology, pieces):
    model = family(name, size, encoding)
    result = qdl.solve(model, sweeps=300, seed=0, topology=topology, jobs=1)
    assert spelled(result.answer) == clingo_model(generate(name, size))
    assert pieces in (None, result.pieces)
    assert max(entry.spins for entry in result.rounds) <= len(lattice(topology))


def test_a_piece_that_does_not_embed_is_cut_again():
    # By count there is room for both triangles, but the chip has one cycle.
    model = cut_of(nx.disjoint_union(nx.cycle_graph(3), nx.cycle_graph(3)))
    result = qdl.solve(model, reads=10, seed=0, topology=nx.cycle_graph(20))
    assert (result.cost, result.pieces) == ([2], 2)


def test_each_copy_of_the_chips_own_graph_is_a_piece():
    result = qdl.solve(family("reach", 2, copies=3), seed=0, topology="zephyr:2")
    assert (result.status, result.pieces, result.device.longest_chain) == ("verified", 3, 1)


def test_a_smaller_max_spins_holds_on_a_chip():
    result = qdl.solve(family("tc_path", 10), seed=0, topology="zephyr:2", max_spins=30)
    assert (result.status, result.pieces) == ("verified", 3)


def test_a_component_larger_than_the_chip_is_refused_with_its_size():
    with pytest.raises(qdl.LimitError, match=r"has 160 spins.* at most 48"):
        qdl.solve(family("reach", 2), topology="zephyr:1")


def test_pieces_on_chips_do_not_depend_on_the_workers():
    model = family("tc_cycle", 7)
    one, two = (qdl.solve(model, seed=0, topology="chimera:2", noise=0.01, jobs=n) for n in (1, 2))
    assert (one.status, one.pieces > 1, one.device.longest_chain > 1) == ("verified", True, True)
    assert one == two


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--noise 0.1", "--noise acts on a device"),
        ("--chain-strength 2", "--chain-strength acts on a device"),
        ("--topology zephyr:1 --noise -1", "at least 0"),
        ("--topology zephyr:1 --chain-strength 0", "chain strength must be"),
        ("--separate", "add --topology"),
        ("--separate --topology zephyr:1 --max-spins 9", "takes neither"),
        ("--embedding e.json --max-spins 9", "leave out --max-spins"),
        ("--sampler qpu --topology zephyr:1", "leave out --topology"),
        ("--sampler qpu --noise 0.1", "brings its own"),
    ],
)
def test_options_that_do_not_go_together(cli, options, message, monkeypatch):
    monkeypatch.delattr("qdl.hardware.qpu.open_qpu")
    outcome = cli("solve", EXAMPLES / "queens.lp", *options.split())
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err
