"""`--sampler qpu`, on Ocean's mock. Nothing here reaches D-Wave's cloud."""

import json
import socket
import sys
from types import SimpleNamespace

import dwave.cloud.config
import dwave.system
import networkx as nx
import pytest
from chip_oracles import cut_of, family
from dwave.samplers import RandomSampler, SimulatedAnnealingSampler
from dwave.system.testing import MockDWaveSampler
from oracles import clingo_model, spelled

import qdl
from qdl.study.families import generate

pytestmark = pytest.mark.filterwarnings("ignore:Ignoring unknown kwarg")

TEXT = generate("tc_cycle", 5)


class Mock(MockDWaveSampler):
    """The mock checks no range, so this does. It never slips in the exact ground state."""

    def __init__(self, anneal=None, **properties):
        super().__init__(
            topology_type="pegasus",
            topology_shape=[3],
            broken_nodes=[10, 50],
            substitute_sampler=anneal or SimulatedAnnealingSampler(),
            substitute_kwargs={"seed": 0},
            exact_solver_cutoff=0,
            parameter_warnings=False,
        )
        self.properties.update(properties)
        self.calls, self.fullest, self.closed = [], 0, False

    def sample(self, bqm, **parameters):
        assert parameters["auto_scale"] is False
        assert parameters.keys() <= self.parameters.keys()
        assert set(bqm.variables) <= set(self.nodelist)
        assert {tuple(sorted(pair)) for pair in bqm.quadratic} <= set(self.edgelist)
        for key, values in {
            "num_reads_range": [parameters["num_reads"]],
            "h_range": bqm.linear.values(),
            "extended_j_range": bqm.quadratic.values(),
            "per_qubit_coupling_range": [sum(bqm.adj[qubit].values()) for qubit in bqm.variables],
        }.items():
            low, high = self.properties[key]
            assert all(low <= value <= high for value in values), key
            if low < 0:
                self.fullest = max(self.fullest, *(max(v / low, v / high) for v in values))
        self.calls.append((bqm, parameters["num_reads"]))
        samples = super().sample(bqm, **parameters)
        samples.info["timing"] = {"qpu_access_time": 1500}
        return samples

    def close(self):
        self.closed = True


@pytest.fixture(autouse=True)
def offline(monkeypatch):
    monkeypatch.setattr(socket.socket, "connect", lambda *_: pytest.fail("went online"))
    monkeypatch.setattr(dwave.system, "DWaveSampler", lambda: pytest.fail("opened a QPU"))
    monkeypatch.setattr(dwave.cloud.config, "load_config", dict)


@pytest.fixture
def solve_on(cli, tmp_path, monkeypatch):
    """Run the command with `connect` in the place of `DWaveSampler`."""
    (tmp_path / "p.dl").write_text(TEXT)

    def run(connect=None, *options):
        if connect:
            monkeypatch.setattr(dwave.cloud.config, "load_config", lambda: {"token": "mock"})
            monkeypatch.setattr(dwave.system, "DWaveSampler", connect)
        return cli("solve", "p.dl", "--sampler", "qpu", "--seed", 0, *options)

    return run


def test_the_command_reports_chain_breaks_and_qpu_time(solve_on):
    mock = Mock()
    report = json.loads(solve_on(lambda: mock, "--json").out)
    assert (report["status"], set(report["answer"])) == ("verified", clingo_model(TEXT))
    assert len(mock.calls[0][0]) == report["device"]["qubits"] > 16
    assert report["device"]["qpu_seconds"] == pytest.approx(0.0015 * len(mock.calls))
    assert mock.closed
    summary = solve_on(Mock, "--encoding", "reference", "--reads", 3).err
    assert "of chains broken" in summary and "ms of QPU time" in summary


@pytest.mark.parametrize(
    "ranges",
    [
        {},
        {"h_range": [-0.1, 0.2]},
        {"j_range": [-0.2, 0.1], "extended_j_range": [-0.2, 0.1]},
        {"per_qubit_coupling_range": [-0.5, 0.3]},
    ],
)
def test_the_solvers_own_ranges_are_kept_and_filled(ranges):
    model, mock = family("tc_path", 4, "reference"), Mock(**ranges)
    embedding = qdl.embed(model, mock, 0, tries=1)
    result = qdl.solve(model, mock, "single", 20, seed=0, embedding=embedding)
    assert spelled(result.answer) == clingo_model(generate("tc_path", 4))
    ((bqm, _),) = mock.calls
    spin = {q: spin for spin, chain in embedding.programs[0].chains.items() for q in chain}
    between = [bias for (p, q), bias in bqm.quadratic.items() if spin[p] != spin[q]]
    low, high = mock.properties["j_range"]
    assert len(bqm) > 16 and low <= min(between) and max(between) <= high
    assert max(mock.fullest, min(between) / low, max(between) / high) == pytest.approx(1)


def test_the_sum_over_any_group_of_couplers_is_within_its_range():
    mock = Mock(per_group_coupling_range=[-1.3, 0.9])
    qdl.solve(cut_of(nx.wheel_graph(18)), mock, "single", 1, seed=0, jobs=1)
    ((bqm, _),) = mock.calls
    for biases in (bqm.adj[qubit].values() for qubit in bqm.variables):
        assert sum(min(b, 0) for b in biases) >= -1.3 and sum(max(b, 0) for b in biases) <= 0.9


def test_reads_are_shared_out_within_the_limit_of_one_call():
    mock = Mock(num_reads_range=[1, 8])
    result = qdl.solve(family("tc_path", 6), mock, "single", 20, seed=0)
    assert (result.reads_used, [reads for _, reads in mock.calls]) == (20, [8, 8, 4])


def test_a_call_is_no_longer_than_the_solver_allows():
    mock = Mock(problem_run_duration_range=[0, 1000])
    mock.solver = SimpleNamespace(estimate_qpu_access_time=lambda _, num_reads: 100 * num_reads)
    qdl.solve(family("tc_path", 6), mock, "single", 25, seed=0)
    reads = [reads for _, reads in mock.calls]
    assert sum(reads) == 25 and max(reads) <= 10


def test_a_qpu_implies_the_size_of_the_pieces():
    mock = Mock()
    result = qdl.solve(family("tc_path", 18), mock, seed=0)
    assert spelled(result.answer) == clingo_model(generate("tc_path", 18))
    assert result.pieces == 3
    assert result.device.qpu_seconds == pytest.approx(0.0015 * len(mock.calls))


def test_a_device_that_returns_noise_gives_unknown():
    result = qdl.solve(family("tc_path", 8), Mock(RandomSampler()), reads=10, seed=0)
    assert (result.status, result.answer) == ("unknown", None)


def test_a_missing_token(solve_on):
    outcome = solve_on()
    assert (outcome.code, "set DWAVE_API_TOKEN" in outcome.err) == (2, True)


def test_a_missing_extra(solve_on, monkeypatch):
    monkeypatch.setitem(sys.modules, "dwave.system", None)
    outcome = solve_on()
    assert (outcome.code, "the optional extra 'qpu'" in outcome.err) == (2, True)


def test_a_failing_service_is_an_error_with_its_cause(solve_on):
    def refuse(*_, **__):
        raise RuntimeError("out of quota")

    assert "cannot reach a QPU: out of quota" in solve_on(refuse).err
    mock = Mock()
    mock.sample = refuse
    outcome = solve_on(lambda: mock)
    assert (outcome.code, mock.closed) == (2, True)
    assert "the device failed: out of quota" in outcome.err
