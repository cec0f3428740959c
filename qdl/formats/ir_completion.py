"""Completion models in the JSON intermediate format.

A file holds the ground program, the penalties and the way back from spins to atoms. Coefficients
follow from the penalties by a fixed formula, so they never depend on the encoder that opens them.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from qdl.arrays import NONE, Ints, distinct_indices, offsets, run_starts
from qdl.encode.completion import ChoiceModel, CompletionModel
from qdl.encode.completion.decoding import Decoding
from qdl.encode.completion.energy import Energy
from qdl.encode.completion.releases import as_released
from qdl.encode.tuning.model import TunedModel
from qdl.encode.tuning.parameters import Tuning
from qdl.formats.document import Node, lists
from qdl.formats.ir_program import dump_horn, load_horn
from qdl.formats.ir_proof import dump_proof, load_proof
from qdl.formats.ir_stable import dump_stable, load_stable
from qdl.ground.asp import StableProgram
from qdl.ground.horn import HornProgram
from qdl.model.literals import is_negative, node_of
from qdl.model.sums import Sums

_NARROW = 2**31
_WIDE = 2**50
_MOST_PAIRS = 2**27


class StoredModel(CompletionModel):
    """The penalties of a file, with what else it takes to write that file again."""

    layers: Ints | None = None
    """In version 1: how many of the decoding's gates each layer has."""


def version_of(model: CompletionModel, *, proof: bool = True) -> int:
    """That of the file which the model is from, or else the earliest that holds it whole."""
    if isinstance(model.ground, HornProgram):
        return 1
    if not proof:
        return min(model.version or 2, 2)
    return model.version or (2 if model.proof is None else 3)


def _layers(model: CompletionModel) -> Ints | None:
    if isinstance(model, StoredModel):
        return model.layers
    return NONE if isinstance(model.ground, HornProgram) else None


def dump_completion(model: CompletionModel, version: int) -> dict[str, Any]:
    """The keys of a completion model, all but its coefficients."""
    ground = model.ground
    if isinstance(ground, HornProgram):
        program = dump_horn(ground.program, ground)
    else:
        assert isinstance(ground, StableProgram)
        program = {"ground": dump_stable(ground, version)}
    if version > 1:
        program["without"] = list(model.without)
    proof = {"proof": dump_proof(model.proof)} if version > 2 and model.proof else {}
    if isinstance(model, TunedModel):
        program["tuning"] = _dump_tuning(model)
    return program | {
        "penalties": _dump_energy(model.energy),
        "decoding": _dump_decoding(model.decoding, _layers(model)),
        "threshold": None if model.tuned else model.threshold,
        **proof,
    }


def load_completion(document: Node, version: int) -> CompletionModel:
    """The inverse of `dump_completion`."""
    spins = len(document["ising"]["fields"].of(list))
    atoms = len(document["decoding"]["atoms"].of(list))
    ground: StableProgram | HornProgram
    if "ground" in document:
        ground = load_stable(document["ground"], atoms, version)
        levels = len(ground.objective.priorities) + (version == 1)
    else:
        ground, levels = load_horn(document, folded=True)[1], 1
    penalties = document["penalties"]
    if tuned := version > 2 and "ground" in document and "tuning" in document:
        spins -= penalties["slack"].integer(0, spins + 1)
        penalties = document["tuning"]["proved"]
        spins += penalties["slack"].integer(0, len(penalties["spins"].of(list)) + 1)
    energy = _load_energy(penalties, spins, levels)
    penalties.require(energy.exact, "are too large for exact energies")
    node = document["decoding"]
    decoding = _load_decoding(node, ground.atom_count, spins - energy.slack)
    if version == 1:
        model = StoredModel(ground, energy, decoding)
        model.layers = _load_layers(node, decoding)
    else:
        model = StoredModel(ground, energy, replace(decoding, loops=_load_loops(node, decoding)))
        model.without = tuple(name.text() for name in document["without"])
    if version > 2 and isinstance(ground, StableProgram):
        model.proof = load_proof(document["proof"], ground, model.decoding, int(energy.hard.sum()))
    model.version, threshold = version, document["threshold"]
    expected = None if tuned else model.threshold
    threshold.require(threshold.value == expected, "is not what the stored penalties give")
    return _load_tuned(document, model) if tuned else model


def _dump_tuning(model: TunedModel) -> dict[str, Any]:
    tuning = model.tuning
    return {"scale": tuning.scale, "proved": _dump_energy(model.proved.energy)} | lists(
        weights=tuning.weights,
        multipliers=tuning.multipliers,
        below=tuning.below,
        above=tuning.above,
    )


def _load_tuned(document: Node, proved: CompletionModel) -> TunedModel:
    node, room = document["tuning"], proved.energy.room[proved.energy.hard]
    below, above = (node[key].ints(0, _WIDE, len(room)) for key in ("below", "above"))
    node.require((below + above <= room).all(), "leaves a row no value")
    weights = node["weights"].ints(1, _WIDE, len(room)).astype(np.float64)
    multipliers = node["multipliers"].ints(-_WIDE, _WIDE, len(room)).astype(np.float64)
    tuning = Tuning(node["scale"].integer(1, _WIDE), weights, multipliers, below, above)
    model, penalties = TunedModel(proved, tuning), document["penalties"]
    equations = model.energy.square[model.energy.hard]
    node["multipliers"].require(not multipliers[~equations].any(), "are for equations alone")
    penalties.require(model.energy.exact, "are too large for exact energies")
    penalties.require(penalties.value == _dump_energy(model.energy), "are not what tuning gives")
    return model


def recompiled(model: CompletionModel) -> CompletionModel:
    """The same model with the meaning of its ancillas, if some release's settings give it again."""
    if isinstance(model, TunedModel):
        tuned = TunedModel(recompiled(model.proved), model.tuning)
        tuned.ising = model.ising
        return tuned
    if model.version == 1 or not isinstance(model.ground, StableProgram):
        return model
    today = ChoiceModel(model.ground, model.without)
    for fresh in chain([today], as_released(today)):
        assert isinstance(fresh, ChoiceModel)
        if (
            fresh.energy.exact
            and fresh.size == model.size
            and _dump_energy(fresh.energy) == _dump_energy(model.energy)
            and _dump_decoding(fresh.decoding, None) == _dump_decoding(model.decoding, None)
        ):
            fresh.ising, fresh.version, fresh.without = model.ising, model.version, model.without
            if model.proof is not None:
                fresh.proof = model.proof
            return fresh
    return model


def _starts(node: Node) -> Ints:
    return offsets(node["sizes"].ints(0, _NARROW))


def _dump_energy(energy: Energy) -> dict[str, Any]:
    return {
        "floor": int(energy.floor),
        "span": int(energy.span),
        "slack": int(energy.slack),
    } | lists(
        scales=energy.scales,
        sizes=energy.sizes,
        spins=energy.spins,
        coefficients=energy.coefficients,
        constants=energy.constants,
        square=energy.square,
        weights=energy.weights,
        levels=energy.levels,
    )


def _load_energy(node: Node, size: int, levels: int) -> Energy:
    starts = _starts(node)
    sizes, rows, terms = np.diff(starts), len(starts) - 1, int(starts[-1])
    spins = node["spins"].ints(0, size, terms)
    pairs = np.column_stack([np.repeat(np.arange(rows), sizes), spins])
    node["spins"].require(len(distinct_indices(pairs)) == terms, "repeats a spin within a row")
    node["sizes"].require((sizes * (sizes - 1) // 2).sum() < _MOST_PAIRS, "are too large")
    return Energy(
        size=size,
        slack=node["slack"].integer(0, size + 1),
        starts=starts,
        spins=spins,
        coefficients=node["coefficients"].ints(-_NARROW, _NARROW, terms),
        constants=node["constants"].ints(-_WIDE, _WIDE, rows),
        square=node["square"].flags(rows),
        weights=node["weights"].ints(0, _WIDE, rows).astype(np.float64),
        levels=node["levels"].ints(-1, levels, rows),
        scales=node["scales"].ints(0, _WIDE, levels).astype(np.float64),
        floor=node["floor"].integer(-_WIDE, _WIDE),
        span=node["span"].integer(0, _WIDE),
    )


def _dump_decoding(decoding: Decoding, layers: Ints | None) -> dict[str, Any]:
    gates = decoding.gates
    return (
        {"spins": int(decoding.spins)}
        | lists(
            sizes=gates.sizes, literals=gates.literals, weights=gates.weights, bounds=gates.bounds
        )
        | (lists(loops=decoding.loops) if layers is None else lists(layers=layers))
        | lists(atoms=decoding.atoms, spin_atoms=decoding.spin_atoms)
    )


def _load_decoding(node: Node, atoms: int, most_spins: int) -> Decoding:
    """The decoding, with no loops as yet."""
    spins, starts = node["spins"].integer(0, most_spins + 1), _starts(node)
    count, terms = len(starts) - 1, int(starts[-1])
    literals = 2 * (1 + spins + count)
    gates = Sums(
        starts,
        node["literals"].ints(0, literals, terms),
        node["weights"].ints(1, _WIDE, terms),
        node["bounds"].ints(-_WIDE, _WIDE, count),
    )
    spin_atoms = node["spin_atoms"].ints(0, atoms)
    node["spin_atoms"].require(len(spin_atoms) <= spins, "has more entries than there are spins")
    return Decoding(
        spins, gates, np.full(count, -1), node["atoms"].ints(0, literals, atoms), spin_atoms
    )


def _load_layers(node: Node, decoding: Decoding) -> Ints:
    gates, widths = decoding.gates, node["layers"].ints(0, _NARROW)
    node["layers"].require(widths.sum() == len(gates), "must add up to the number of gates")
    readable = 1 + decoding.spins + np.repeat(offsets(widths)[:-1], widths)[gates.owners]
    node["literals"].require(
        (node_of(gates.literals) < readable).all(), "may read earlier layers only"
    )
    return widths


def _load_loops(node: Node, decoding: Decoding) -> Ints:
    gates, first = decoding.gates, 1 + decoding.spins
    loops = node["loops"].ints(-1, len(gates), len(gates))
    labels = loops[run_starts(loops) & (loops >= 0)]
    node["loops"].require(len(np.unique(labels)) == len(labels), "must keep each loop together")
    own, read = loops[gates.owners], node_of(gates.literals)
    inner = (own >= 0) & (np.concatenate([np.full(first, -1), loops])[read] == own)
    ordered = np.where(inner, ~is_negative(gates.literals), read < first + gates.owners)
    node["literals"].require(ordered.all(), "may read earlier nodes, or their own loop unnegated")
    return loops
