"""Tampering with a model, and what Lean and brute force then say of it."""

from dataclasses import replace

import numpy as np
from clingo_peer import clingo_models

from qdl.certify.choices import ChoiceCertificate
from qdl.encode.completion import CompletionModel
from qdl.search.samplers.ground_states import all_energies


def with_energy(model, **changes):
    """What a faulty encoder would give: other rows, and coefficients that follow from them."""
    mutant = CompletionModel(model.ground, replace(model.energy, **changes), model.decoding)
    mutant.without = model.without
    return mutant


def refuted(checker, model):
    return ChoiceCertificate(model).refuted_by(checker)


def assert_certified_is_true(text, model):
    """Both claims, on every state."""
    stable, energy, ground = clingo_models(text), model.energy, model.ground
    bits = np.arange(2**model.size)[:, None] >> np.arange(model.size) & 1
    energies, truth = all_energies(model.ising), model.truth((2 * bits - 1).astype(np.int8))
    values = (energy.forms @ bits.T).T + energy.constants
    feasible = ((values == 0) | ((values == 1) & ~energy.square))[:, energy.hard].all(axis=1)
    for true in np.unique(truth[feasible], axis=0):
        verdict = ground.check(true)
        assert verdict.accepted, text
        assert (frozenset(map(str, ground.answer(true))), verdict.cost) in stable, text
        price = sum(scale * cost for scale, cost in zip(energy.scales, verdict.cost, strict=False))
        assert energies[feasible & (truth == true).all(axis=1)].min() >= price, text
    if stable:
        lowest, best = energies == energies.min(), min(cost for _, cost in stable)
        assert feasible[lowest].all(), text
        assert {ground.check(true).cost for true in truth[lowest]} == {best}, text
        assert energies.min() == np.dot(energy.scales[: len(best)], best), text
