"""Windows: a large connected model through small ones, in which a sampler picks the moves."""

import json
import pickle
import random
from itertools import combinations
from pathlib import Path

import dimod
import numpy as np
import pytest
from dwave.samplers import SimulatedAnnealingSampler
from dwave.system import LazyFixedEmbeddingComposite
from dwave.system.testing import MockDWaveSampler
from random_asp import optimal_models
from support.search_models import every_family, models
from weighty import cases

import qdl
from qdl.executors import SERIAL, Executor
from qdl.search.devices.tiles import within_range
from qdl.search.pieces.windowed import solve_by_windows, takes_windows
from qdl.search.run import Run
from qdl.search.settings import Settings
from qdl.search.state.commit import propose, revert
from qdl.search.strategies import alternation
from qdl.search.windows import walks
from qdl.search.windows.records import open_window
from qdl.search.windows.sampling import Submodel, WindowSampler
from qdl.search.windows.walk import Walk

pytestmark = pytest.mark.filterwarnings("ignore:Ignoring unknown kwarg", "ignore::qdl.QdlWarning")

FIELD = Path(qdl.__file__).parents[1] / "examples" / "field"


def assignment(agents=4, tasks=12):
    rng = random.Random(0)
    facts = f"task(1..{tasks}). hours(1..{agents},{11 * tasks // agents})."
    for agent in range(1, agents + 1):
        for task in range(1, tasks + 1):
            facts += f"offer({agent},{task},{rng.randint(5, 20)},{rng.randint(10, 50)})."
    return (FIELD / "assignment.lp").read_text() + facts


@pytest.fixture(scope="module")
def model():
    return qdl.compile(assignment())


@pytest.fixture(scope="module")
def optimum():
    return optimal_models(assignment())[0]


class Spy(dimod.Sampler):
    """Anneals, or gives every spin one value. It notes the size of each model."""

    parameters = SimulatedAnnealingSampler().parameters
    properties = None

    def __init__(self, constant=None):
        self.constant, self.sizes = constant, []

    def sample(self, bqm, **options):
        self.sizes.append(len(bqm))
        if self.constant is None:
            return SimulatedAnnealingSampler().sample(bqm, **options)
        return dimod.SampleSet.from_samples_bqm(dict.fromkeys(bqm.variables, self.constant), bqm)


class Coin(dimod.Sampler):
    parameters = properties = None

    def __init__(self):
        self.rng = np.random.default_rng(0)

    def sample(self, bqm):
        spins = self.rng.choice([-1, 1], (1, len(bqm)))
        return dimod.SampleSet.from_samples_bqm((spins, bqm.variables), bqm)


class Chip(MockDWaveSampler):
    def __init__(self):
        super().__init__(
            topology_type="pegasus",
            topology_shape=[4],
            broken_nodes=[30, 100],
            substitute_sampler=SimulatedAnnealingSampler(),
            substitute_kwargs={"seed": 0, "num_sweeps": 50},
            exact_solver_cutoff=0,
            parameter_warnings=False,
        )
        self.calls = 0

    def sample(self, bqm, **parameters):
        assert {tuple(sorted(pair)) for pair in bqm.quadratic} <= set(self.edgelist)
        self.calls += 1
        return super().sample(bqm, **parameters)


def test_a_connected_model_is_solved_within_the_limit_on_spins(model, optimum):
    spy = Spy()
    result = qdl.solve(model, spy, reads=300, max_spins=20, seed=0)
    assert model.size > 60
    assert (result.status, result.cost) == ("verified", optimum)
    assert max(spy.sizes) == 20
    assert result.calls == result.windows == result.reads_used == len(spy.sizes) == 300


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_random_programs_get_clingos_optimum_or_no_answer():
    tried, settings = 0, Settings(reads=60, max_spins=3, sweeps=100)
    for text, model, costs in cases(56):
        if takes_windows(model, settings):
            seed = np.random.SeedSequence(0)
            result = solve_by_windows(model, settings, seed, SERIAL, None).result(model)
            tried += 1
            assert (result.answer is None) == (not costs), text
            if costs:
                assert frozenset(map(str, result.answer)) in costs, text
                assert result.cost == min(costs.values()), text
    assert tried > 15


@pytest.mark.parametrize("name", ["assignment", "layout", "set_cover", "tour"])
def test_annealing_is_ahead_of_every_blind_sampler_at_the_same_number_of_calls(name):
    model = qdl.compile(FIELD / f"{name}.lp", FIELD / name)

    def cost(sampler, size):
        result = qdl.solve(model, sampler, reads=120, sweeps=300, max_spins=size, seed=0, jobs=1)
        assert result.calls == 120
        assert result.found_by == ("windows" if result.answer else None)
        return result.cost or [np.inf]

    blind = [(Spy(1), 1), (Spy(1), 2), (Spy(-1), 1), (Coin(), 2), (Coin(), 4)]
    assert cost("sa", 60) < min(cost(*control) for control in blind)


def test_a_blind_sampler_gets_an_answer_too_which_is_credited_to_the_windows(model):
    result = qdl.solve(model, Spy(1), reads=300, max_spins=1, seed=0)
    assert (result.status, result.found_by) == ("verified", "windows")


def test_the_state_before_the_first_read_is_no_answer():
    """Taking nothing is allowed, but this sampler never says so."""
    model = qdl.compile("{ x(1..30) }. :- #sum { X : x(X) } > 20. #maximize { X : x(X) }.")
    assert qdl.solve(model, Spy(1), reads=1, max_spins=15, seed=0).status == "unknown"


def test_a_choice_changes_only_with_the_moves_that_a_read_took(monkeypatch):
    offers, offer, rng = [], Walk.offer, np.random.default_rng(0)
    monkeypatch.setattr(Walk, "offer", lambda *a: offers.append(offer(*a)) or offers[-1])

    class Tosser(WindowSampler):
        def sample(self, windows, reads, _):
            self.read = np.where(rng.random(len(windows[0].single)) < 0.3, 1, -1)
            return [self.read], 1

    changes, coin = 0, Tosser(Settings(), 4)
    for text, model, _ in cases(35):
        if model.constraints is None or not model.constraints.choices:
            continue
        walk = Walk(model.constraints, None, np.random.SeedSequence(0), 1)
        current = walk.state.variables["current"][:-1]
        for _ in range(15):
            before = set(current)
            walk.step(coin, 1)
            taken = set(offers[-1].nodes[coin.read[offers[-1].moves] > 0])
            assert set(current) - before in (set(), taken), text
            changes += set(current) != before
    assert changes > 25


def assert_windows_foretell(constraints):
    walk = Walk(constraints, None, np.random.SeedSequence(0), 1)
    window = open_window(walk.state, 10)
    for _ in range(3):
        walk.step(WindowSampler(Settings(sweeps=50), 10), 1)
        state, offer = walk.state, walk.offer(window, 10, 0.0, 10**6)
        moves = np.arange(len(offer.jitter))
        for chosen in [*combinations(moves, 1), *combinations(moves, 2)]:
            if (foretold := offer.submodel.energy(np.isin(moves, chosen))) < np.inf:
                nodes = offer.nodes[np.isin(offer.moves, chosen)]
                state.scratch[: len(nodes)] = nodes
                actual = propose(state, len(nodes))
                revert(state)
                exact = foretold == pytest.approx(actual, abs=1e-9 * walk.usual_costs[0])
                assert exact or (len(chosen) == 2 and foretold > actual)


@every_family
def test_a_window_prices_one_move_exactly_and_two_never_too_low(family):
    for _, model in models(family, 6):
        assert_windows_foretell(model.constraints)


@pytest.mark.parametrize("name", ["assignment", "exams", "job_shop", "layout", "network"])
def test_it_does_so_with_costs_on_pairs_tables_and_loops(name):
    assert_windows_foretell(qdl.compile(FIELD / f"{name}.lp", FIELD / name).constraints)


def test_narrowing_a_window_for_a_device_keeps_its_least_energy():
    rng = np.random.default_rng(0)
    states = np.arange(2**7)[:, np.newaxis] >> np.arange(7) & 1
    for _ in range(40):
        clash = np.tril(rng.random((7, 7)) < 0.2, -1)
        pairs = np.tril(rng.normal(1, 2, (7, 7)) ** 3 * (rng.random((7, 7)) < 0.5), -1) * ~clash
        window = Submodel(rng.normal(1, 2, 7) ** 3, pairs, clash, 1.0)
        energies = np.array([window.energy(state == 1) for state in states])
        for ising in within_range(window), window.ising(0.1):
            assert energies[ising.energies(2 * states - 1).argmin()] == pytest.approx(min(energies))


def test_a_row_that_is_far_off_is_mended_and_not_overshot():
    seats = "1 { sits(G,1..4) } 1 :- G = 1..40. :- T = 1..4, #count { G : sits(G,T) } != 10."
    model = qdl.compile(seats + ":~ sits(G,T). [T,G]").constraints
    first_table = np.arange(model.choices) < 40
    walk = Walk(model, first_table, np.random.SeedSequence(0), 1)
    assert walk.state.now["wrong"] >= 4
    for _ in range(40):
        walk.step(WindowSampler(Settings(), 150), 1)
    assert walk.solutions


def test_a_seed_repeats_the_walk(model):
    first, second = (qdl.solve(model, "sa", reads=40, max_spins=20, seed=3, jobs=n) for n in (1, 2))
    assert first == second


def test_walks_go_on_improving_after_a_trip_to_a_worker(model, optimum, monkeypatch):
    class Elsewhere(Executor):
        workers = 2

        def completed(self, task, items, seconds, clock=None):
            return enumerate(map(task, pickle.loads(pickle.dumps(items))))

    monkeypatch.setattr(walks, "_STEPS", 1)
    monkeypatch.setattr(walks, "_SECONDS", 0.05)
    settings = Settings(time_limit=300).started()
    run = Run(model, settings, np.random.SeedSequence(0), Elsewhere())
    search = walks.Walks(run, model.constraints, WindowSampler(settings, 20))
    while search.best != tuple(optimum) and run.calls < 3000:
        search.advance()
    assert (len(search.slices), run.best.verdict.cost) == (2, tuple(optimum))


def test_a_noisy_chip_takes_several_windows_in_a_call(cli, optimum):
    Path("p.lp").write_text(assignment())
    command = "solve", "p.lp", "--topology", "zephyr:3", "--noise", 0.01, "--seed", 0
    report = json.loads(cli(*command, "--max-calls", 120, "--json").out)
    assert report["calls"] == 120
    assert report["windows"] >= 3 * 120
    assert report["device"]["longest_chain"] <= 3
    assert optimum[0] <= report["cost"][0] <= 1.1 * optimum[0]
    assert "windows in 30 calls" in cli(*command, "--max-calls", 30).err


@pytest.mark.parametrize(
    ("stack", "options"),
    [
        (lambda chip: chip, {}),
        (lambda chip: chip, {"answers": 3}),
        (lambda chip: chip, {"time_limit": 60}),
        (LazyFixedEmbeddingComposite, {"max_spins": 8}),
    ],
)
def test_a_qpu_is_called_no_more_often_than_allowed(model, stack, options):
    chip = Chip()
    result = qdl.solve(model, stack(chip), max_calls=8, seed=0, **options)
    assert result.windows
    assert 0 < result.calls == chip.calls <= 8


def test_the_cap_covers_whole_models_and_pieces():
    model = qdl.compile("{ x(1..9,1..2) }. :- x(X,1), x(X,2). #maximize { X+Y,X,Y : x(X,Y) }.")
    for options in {}, {"max_spins": 6}, {"time_limit": 60}:
        spy = Spy()
        result = qdl.solve(model, spy, max_calls=7, sweeps=100, seed=0, **options)
        assert result.cost == [-63]
        assert result.calls == len(spy.sizes) <= 7
    with pytest.raises(qdl.LimitError, match="3 pieces need a call each"):
        qdl.solve(model, "sa", max_spins=6, max_calls=2)


@pytest.mark.parametrize("cold", [False, True])
def test_whole_rounds_alternate_with_windows(model, optimum, monkeypatch, cold):
    monkeypatch.setattr(alternation, "_worth_compiling_apart", lambda: cold)
    stop = alternation.Run.should_stop.fget

    def done(run):
        return stop(run) or (run.calls > len(run.rounds) and run.findings.cutoff == tuple(optimum))

    monkeypatch.setattr(alternation.Run, "should_stop", property(done))
    result = qdl.solve(model, "sa", time_limit=200, seed=0, jobs=1)
    assert result.cost == optimum
    assert result.rounds[0].spins == model.size
    assert result.calls > len(result.rounds)


@pytest.mark.parametrize("options", [{"sampler": "exact"}, {"strategy": "single"}])
def test_what_asks_for_the_compiled_model_gets_no_window(model, options):
    with pytest.raises(qdl.LimitError, match="spins that depend on one another"):
        qdl.solve(model, max_spins=20, **options)
