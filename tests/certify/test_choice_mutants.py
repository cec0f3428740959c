"""Tampered models of programs with choices: whatever Lean accepts, brute force confirms."""

import json
from collections import Counter
from dataclasses import replace
from itertools import islice
from pathlib import Path
from random import Random

import numpy as np
import pytest
from mutants import assert_certified_is_true, refuted, with_energy
from weighty import cases

import qdl
from qdl.certify.choices import ChoiceCertificate
from qdl.formats.witness.check import ALL_CHECKS, built_library, refuted_checks
from qdl.model.edits import drop_rows
from qdl.presolve import schedule

MOST_SPINS = 11
CHEAPEST = "{ a; b; c }. :- not a, not b. #minimize { 2 : a; 3 : b; -1 : c }."


def with_ising(model, **changes):
    mutant = with_energy(model)
    mutant.ising = replace(model.ising, **changes)
    return mutant


def changed(column, place, value):
    column = column.copy()
    column[place] = value
    return column


def hard_row(model, rng):
    return rng.choice(np.flatnonzero(model.energy.hard).tolist())


def a_field(model, rng):
    fields, spin = model.ising.fields, rng.randrange(model.size)
    return with_ising(model, fields=changed(fields, spin, fields[spin] + rng.choice([-1, 0.25])))


def a_coupling(model, rng):
    couplings = model.ising.couplings
    at = rng.randrange(len(couplings))
    return with_ising(model, couplings=changed(couplings, at, -couplings[at]))


def the_offset(model, rng):
    return with_ising(model, offset=model.ising.offset + rng.choice([-1, 0.25]))


def a_lower_penalty(model, rng):
    weights, row = model.energy.weights, hard_row(model, rng)
    return with_energy(model, weights=changed(weights, row, rng.randrange(int(weights[row]))))


def a_dropped_row(model, rng):
    """It becomes `0 = 0`."""
    energy, row = model.energy, hard_row(model, rng)
    kept = energy.owners != row
    return with_energy(
        model,
        starts=np.append(0, np.cumsum(changed(energy.sizes, row, 0))),
        spins=energy.spins[kept],
        coefficients=energy.coefficients[kept],
        constants=changed(energy.constants, row, 0),
    )


def a_shifted_row(model, rng):
    constants, row = model.energy.constants, hard_row(model, rng)
    return with_energy(model, constants=changed(constants, row, constants[row] + 1))


@pytest.fixture(scope="module")
def models():
    small = (it for it in cases(110) if it[1].size <= MOST_SPINS and len(it[1].ising.couplings))
    solvable = ((text, model) for text, model, costs in small if costs and model.energy.hard.any())
    return list(islice(solvable, 16))


@pytest.mark.parametrize("mutate", [a_field, a_coupling, the_offset])
def test_a_changed_coefficient_is_rejected(checker, models, mutate):
    for seed, (text, model) in enumerate(models[:8]):
        assert refuted(checker, mutate(model, Random(seed))) == ["coefficients"], text


@pytest.mark.parametrize(
    ("mutate", "check"),
    [(a_lower_penalty, "weights"), (a_dropped_row, "rules"), (a_shifted_row, "rows")],
)
def test_a_mutant_that_is_accepted_is_right(checker, models, mutate, check):
    failures = Counter()
    for seed, (text, model) in enumerate(models):
        failures.update(failed := refuted(checker, mutant := mutate(model, Random(seed))))
        if not failed:
            assert_certified_is_true(text, mutant)
    assert failures[check] >= 3


def test_what_is_certified_is_true(checker, models):
    assert len(models) == 16
    for text, model in models:
        assert refuted(checker, model) == [], text
        assert_certified_is_true(text, model)


def test_brute_force_sees_a_penalty_that_does_not_hold():
    model = qdl.compile(CHEAPEST)
    weak = with_energy(model, weights=np.where(model.energy.hard, 1, model.energy.weights))
    with pytest.raises(AssertionError):
        assert_certified_is_true(CHEAPEST, weak)


def test_an_unsound_rewrite_is_named_with_the_flag_that_leaves_it_out(run_lp, checker, monkeypatch):
    def subsumed(circuit):
        """Drops every constraint."""
        count = len(circuit.required)
        return drop_rows(circuit, np.arange(count)) if count else None

    monkeypatch.setattr(schedule, "STAGES", [*schedule.STAGES, [schedule.Rewrite(subsumed)]])
    flags = "--checker", "compiled", "--json"
    report = json.loads(run_lp(CHEAPEST, *flags, command="certify").out)
    assert (report["status"], report["failed_checks"]) == ("rejected", ["rules"])
    assert "--without subsumed" in report["reason"]
    assert run_lp(CHEAPEST, *flags, "--without", "subsumed", command="certify").code == 0


def test_the_kernel_certifies_a_model_with_its_answer_and_no_other_model(cli, run_lp, lean):
    run_lp(CHEAPEST, "-o", "m.qubo", command="compile")
    Path("r.json").write_text(cli("eval", "p.lp", "--json").out)
    flags = "--model", "m.qubo", "--answer", "r.json", "-o", "w.lean", "--json"
    report = json.loads(cli("certify", "p.lp", *flags).out)
    assert (report["status"], report["checker"]) == ("certified", "kernel")
    text = Path("w.lean").read_text("utf-8")
    assert "Certified program model ∧\n    IsAnswer program" in text
    library = built_library(lean, print, ChoiceCertificate.library)
    assert refuted_checks(text.replace("offset := ", "offset := 1 + "), lean, library) == [
        ALL_CHECKS
    ]
