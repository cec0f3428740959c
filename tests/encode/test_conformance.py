"""One property for each lemma, over both encodings; and proof that the properties can fail."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from oracles import (
    all_ground_states,
    all_states,
    clingo_model,
    fixpoint,
    ground_rules,
    least_truth,
    naive_model,
    spelled,
)
from random_programs import horn_clauses, programs

import qdl
from qdl import stages
from qdl.encode import gates
from qdl.encode.horn import WEIGHTS
from qdl.encode.weights import least_weights, reach_bounds
from qdl.ground import grounder
from qdl.ground.clauses import NONE, Clauses
from qdl.search.samplers.ground_states import ground_state

pytestmark = pytest.mark.filterwarnings("ignore::qdl.QdlWarning")
both = pytest.mark.parametrize("encoding", ["reference", "compact"])


@given(programs())
def test_the_oracles_and_the_evaluator_agree(text):
    assert spelled(qdl.evaluate(text).answer) == clingo_model(text)
    assert naive_model(stages.parse(text)) == clingo_model(text)


@both
@given(programs(constants=2))
def test_binarization_keeps_the_least_model(encoding, text):
    model = qdl.compile(text, encoding=encoding)
    binarized = model.ground.program
    made_up = {predicate.name for predicate in binarized.auxiliary}
    assert not made_up & {predicate.name for predicate in model.program.predicates}
    for rule in binarized.rules:
        counted = [
            a for a in rule.body if encoding == "reference" or a.predicate in binarized.derived
        ]
        assert len(counted) <= 2
    own = {atom for atom in naive_model(binarized) if atom.split("(")[0] not in made_up}
    assert own == clingo_model(text)


@both
@given(programs())
def test_grounding_keeps_the_least_model(encoding, text):
    ground = qdl.compile(text, encoding=encoding).ground
    least = spelled(ground.atoms.select(least_truth(ground.clauses))) | spelled(ground.facts)
    assert least == clingo_model(str(ground.program))


@given(horn_clauses())
def test_the_clauses_models_are_the_programs_and_min_ones_is_unique(clauses):
    literals, rules = stages.MinOnes(None, clauses).literals(), ground_rules(clauses)
    models = []
    for state in all_states(clauses.atom_count):
        true = set(np.flatnonzero(state > 0))
        satisfied = all(any(state[abs(x) - 1] * x > 0 for x in clause) for clause in literals)
        assert satisfied == all(head in true for head, body in rules if body <= true)
        models += [true] * satisfied
    fewest = min(map(len, models))
    assert [model for model in models if len(model) == fewest] == [fixpoint(rules)]


def gate_energy(gate, spins):
    """The gate's energy when its roles have these spins."""
    fields = sum(field * spins[role] for role, field in gate.fields.items())
    return fields + sum(j * spins[a] * spins[b] for (a, b), j in gate.couplings.items())


@both
def test_each_gate_has_its_floor_and_gap(encoding):
    for body_size, gate in enumerate(gates.GATES[encoding]):
        assert gate.gap >= 4
        for atoms in all_states(3).tolist():
            violated = atoms[0] < 0 and all(spin > 0 for spin in atoms[1 : 1 + body_size])
            best = min(gate_energy(gate, [*atoms, ancilla]) for ancilla in (-1, 1))
            assert best == gate.floor + gate.gap * violated


@given(programs())
def test_the_least_model_is_smaller_than_the_reference_weight(text):
    model = qdl.compile(text, encoding="reference")
    assert (model.weights == model.stats.atoms + 1).all()
    assert least_truth(model.ground.clauses).sum() < model.stats.weight


@given(horn_clauses(atoms=12, rules=16))
def test_a_compact_gap_exceeds_what_depends_on_its_head(clauses):
    edges = [(head, {atom}) for head, body in ground_rules(clauses) for atom in body]
    reach = np.array([len(fixpoint(edges, {atom})) for atom in range(clauses.atom_count)])
    assert (reach <= reach_bounds(clauses)).all()
    assert (4 * least_weights(clauses) > reach[clauses.head]).all()
    assert (WEIGHTS["compact"](clauses) >= least_weights(clauses)).all()


@both
@given(programs(), st.integers(0, 99))
def test_the_energy_is_two_local_and_is_the_gates_sum(encoding, text, seed):
    model = qdl.compile(text, encoding=encoding)
    clauses, bqm = model.ground.clauses, model.bqm
    spins = np.random.default_rng(seed).choice([-1, 1], model.stats.spins)
    expected, ancilla = spins[: clauses.atom_count].sum() / 2, clauses.atom_count
    for (head, body), weight in zip(ground_rules(clauses), model.weights, strict=True):
        roles = [head, *sorted(body), *[ancilla] * (len(body) == 2)]
        expected += weight * gate_energy(model.gates[len(body)], spins[roles])
        ancilla += len(body) == 2
    assert bqm.offset == 0
    assert bqm.energy(dict(enumerate(spins))) == expected
    assert bqm.num_interactions == model.stats.couplers
    assert all(bqm.quadratic.values())


@both
@given(horn_clauses())
def test_every_ground_state_projects_onto_the_least_model(encoding, clauses):
    for weights in (WEIGHTS[encoding](clauses), least_weights(clauses)):
        bqm = gates.hamiltonian(clauses, weights, gates.GATES[encoding]).to_bqm()
        true = all_ground_states(bqm)[:, : clauses.atom_count] > 0
        assert (true == least_truth(clauses)).all()


def assert_corresponds(encoding, text):
    model = qdl.compile(text, encoding=encoding)
    state = ground_state(model.ising)
    assert state.proved
    assert spelled(model.decode(state.spins)) == clingo_model(text)


@both
@given(programs(constants=2))
def test_the_ground_state_decodes_to_the_source_programs_least_model(encoding, text):
    assert_corresponds(encoding, text)


@given(horn_clauses())
def test_the_checker_accepts_the_least_model_alone(clauses):
    for true in all_states(clauses.atom_count) > 0:
        accepted = clauses.closed(true) and not clauses.unfounded(true).any()
        assert accepted == (true == least_truth(clauses)).all()


@given(horn_clauses(), st.randoms(use_true_random=False))
def test_a_meet_of_models_is_a_model_and_dropping_the_rest_loses_nothing(clauses, random):
    models = [true for true in all_states(clauses.atom_count) > 0 if clauses.closed(true)]
    meet = random.choice(models) & random.choice(models)
    assert clauses.closed(meet)
    assert not least_truth(clauses)[~meet].any()
    assert (least_truth(clauses.restrict(meet)) == least_truth(clauses)[meet]).all()


@given(horn_clauses(), st.integers(0, 99))
def test_under_any_weights_a_closed_ground_state_is_the_least_model(clauses, seed):
    weights = 2.0 ** np.random.default_rng(seed).integers(-4, 3, len(clauses))
    bqm = gates.hamiltonian(clauses, weights, gates.GATES["compact"]).to_bqm()
    for true in all_ground_states(bqm)[:, : clauses.atom_count] > 0:
        assert clauses.closed(true) == (true == least_truth(clauses)).all()


def a_wrong_coefficient(monkeypatch, encoding):
    fact, one, two = gates.GATES[encoding]
    wrong = replace(two, fields=two.fields | {gates.HEAD: -2})
    monkeypatch.setitem(gates.GATES, encoding, (fact, one, wrong))


def a_small_weight(monkeypatch, encoding):
    monkeypatch.setitem(WEIGHTS, encoding, lambda clauses: np.full(len(clauses), 0.25))


def a_dropped_clause(monkeypatch, encoding):
    class Forgetful(Clauses):
        @classmethod
        def of(cls, *columns):
            clauses = Clauses.of(*columns)
            facts_last = np.argsort(clauses.left == NONE, kind="stable")
            return clauses.select(np.sort(facts_last[1:]))

    monkeypatch.setattr(grounder, "Clauses", Forgetful)


@both
@pytest.mark.parametrize("fault", [a_wrong_coefficient, a_small_weight, a_dropped_clause])
def test_the_correspondence_property_catches(fault, encoding, monkeypatch):
    fault(monkeypatch, encoding)

    @settings(phases=[Phase.generate], max_examples=300, report_multiple_bugs=False)
    @given(programs(constants=2))
    def correspondence(text):
        assert_corresponds(encoding, text)

    with pytest.raises(AssertionError):
        correspondence()
