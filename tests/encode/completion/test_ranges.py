"""Large numbers: in columns where that keeps energies exact, and refused only when needed."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from random_asp import optimal_models
from test_extension import assert_extends

import qdl
from qdl.encode.completion import encode_constraints
from qdl.presolve import constrain

PRIORITIES = "{ a(1..6) }. :- a(X), a(X+1).\n:~ not a(X), X = 1..6. [1000000@X]"


def budget(rng, items, relation):
    weights = [rng.choice([1, 1, 1, -1]) * rng.randint(10**7, 10**8) for _ in range(items)]
    bound = sum(rng.sample(weights, items // 2))
    terms = "; ".join(f"{weight},{i} : a({i})" for i, weight in enumerate(weights))
    prices = " ".join(f":~ a({i}). [{rng.randint(-999, 999)},{i}]" for i in range(items))
    test = relation.format(f"#sum {{ {terms} }}", bound, bound + 10**8)
    return f"{{ a(0..{items - 1}) }}. :- {test}. {prices}"


@settings(max_examples=settings().max_examples // 4)
@given(
    st.randoms(use_true_random=True),
    st.sampled_from(["{0} > {1}", "{0} < {1}", "{0} != {1}", "not {1} <= {0} <= {2}"]),
)
def test_a_sum_in_columns_admits_the_same_choices(rng, relation):
    text = budget(rng, 5, relation)
    model = qdl.compile(text)
    assert_extends(model)
    energy, free = model.energy, model.energy.size - model.energy.slack
    if free <= 16:
        states = np.full((2**free, energy.size), -1, np.int8)
        states[:, :free] = 2 * (np.arange(2**free)[:, None] >> np.arange(free) & 1) - 1
        best = states[[model.energies(energy.with_best_slack(states)).argmin()]]
        assert list(model.ground.check(model.truth(best)[0]).cost) == optimal_models(text)[0]


def test_forty_projects_in_the_millions_have_exact_coefficients():
    rows = np.random.default_rng(0).integers(10**5, 2 * 10**6, (40, 2)).tolist()
    text = """{ fund(P) } :- project(P,_,_). #maximize { B,P : fund(P), project(P,_,B) }.
              :- #sum { C,P : fund(P), project(P,C,_) } > 15000000."""
    model = qdl.compile(text, {"project": [(p, *row) for p, row in enumerate(rows)]})
    assert model.bqm.num_variables <= 2.5 * len(rows)
    assert not encode_constraints(constrain(model.ground), ["carries"]).energy.exact


def test_only_the_coefficients_are_refused_and_the_rule_is_named():
    model = qdl.compile(PRIORITIES)
    assert model.stats.couplers == 5
    assert qdl.solve(model, "exact").cost == optimal_models(PRIORITIES)[0]
    with pytest.raises(qdl.LimitError, match=r"energies are exact.*fewer priorities") as refusal:
        qdl.save(model, "never.json")
    assert refusal.value.position.line == 2


def test_hundreds_of_priorities_leave_every_number_finite():
    model = qdl.compile("{ a(1..300) }. :- a(X), a(X+1). :~ not a(X), X = 1..300. [1000@X]")
    energy = model.answer_energy(np.zeros(model.ground.atom_count, bool))
    assert np.isfinite([model.stats.weight, model.threshold, energy]).all()
