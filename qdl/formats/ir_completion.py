"""Completion models in the JSON intermediate format.

A file holds the ground program, the penalties and the way back from spins to atoms. Coefficients
follow from the penalties by a fixed formula, so opening a file never depends on the encoder.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from qdl.arrays import Bools, Ints, distinct_indices
from qdl.encode.completion.decoding import Decoding
from qdl.encode.completion.energy import Energy
from qdl.encode.completion.model import CompletionModel
from qdl.errors import LimitError
from qdl.formats.document import Node
from qdl.formats.ir_program import dump_horn, load_horn
from qdl.ground.asp import StableProgram
from qdl.ground.asp.outputs import Outputs, Texts
from qdl.ground.asp.rules import CONSTRAINT, Bodies, Objective, Rules, offsets
from qdl.ground.horn import HornProgram

_NARROW = 2**31
_WIDE = 2**50
_MOST_PAIRS = 2**27


def dump_completion(model: CompletionModel) -> dict[str, Any]:
    """The keys of a completion model, all but its coefficients."""
    ground = model.ground
    if isinstance(ground, HornProgram):
        program = dump_horn(ground.program, ground)
    else:
        assert isinstance(ground, StableProgram)
        program = {"ground": _dump_stable(ground)}
    return program | {
        "penalties": _dump_energy(model.energy),
        "decoding": _dump_decoding(model.decoding),
        "threshold": model.threshold,
    }


def load_completion(document: Node) -> CompletionModel:
    """The inverse of `dump_completion`."""
    spins = len(document["ising"]["fields"].of(list))
    atoms = len(document["decoding"]["atoms"].of(list))
    ground: StableProgram | HornProgram
    if "ground" in document:
        ground = _load_stable(document["ground"], atoms)
        levels = len(ground.objective.priorities) + 1
    else:
        ground, levels = load_horn(document, folded=True)[1], 1
    energy = _load_energy(document["penalties"], spins, levels)
    decoding = _load_decoding(document["decoding"], ground.atom_count, spins - energy.slack)
    model = CompletionModel(ground, energy, decoding)
    try:
        model.ising.require_exact()
    except LimitError:
        raise document["penalties"].error("are too large for exact energies") from None
    threshold = document["threshold"]
    threshold.require(threshold.value == model.threshold, "is not what the stored penalties give")
    return model


def _lists(**columns: Ints | Bools) -> dict[str, Any]:
    return {key: column.astype(np.int64).tolist() for key, column in columns.items()}


def _integer(node: Node, low: int, high: int) -> int:
    node.require(low <= node.of(int) < high, f"must be from {low} to {high - 1}")
    return node.of(int)


def _flags(node: Node, length: int) -> Bools:
    return np.asarray(node.ints(0, 2, length) == 1)


def _starts(node: Node) -> Ints:
    return offsets(node["sizes"].ints(0, _NARROW))


def _literals(node: Node, atoms: int, length: int | None) -> tuple[Ints, Bools]:
    literals = node["literals"].ints(0, 2 * atoms, length)
    return literals >> 1, literals & 1 == 1


def _dump_stable(ground: StableProgram) -> dict[str, Any]:
    rules, bodies, objective = ground.rules, ground.bodies, ground.objective
    outputs, conditions = ground.outputs, ground.outputs.conditions
    return {
        "atoms": ground.size,
        "settled": ground.settled,
        "bodies": _lists(
            sizes=bodies.sizes,
            literals=2 * bodies.atoms + bodies.negated,
            weights=bodies.weights,
            bounds=bodies.bounds,
        ),
        "rules": _lists(heads=rules.heads, bodies=rules.bodies, choice=rules.choice),
        "objective": _lists(
            priorities=objective.priorities,
            levels=objective.levels,
            literals=2 * objective.atoms + objective.negated,
            weights=objective.weights,
        ),
        "outputs": {"texts": outputs.texts.take(np.arange(len(outputs.texts)))}
        | _lists(
            sizes=conditions.sizes,
            literals=2 * conditions.atoms + conditions.negated,
            shown=outputs.shown,
            atomic=outputs.atomic,
        ),
    }


def _load_stable(node: Node, atoms: int) -> StableProgram:
    node["atoms"].require(node["atoms"].of(int) == atoms, "differs from the atoms of the decoding")
    part = node["bodies"]
    starts = _starts(part)
    bodies = Bodies(
        starts,
        *_literals(part, atoms, int(starts[-1])),
        part["weights"].ints(1, _NARROW, int(starts[-1])),
        part["bounds"].ints(0, _NARROW, len(starts) - 1),
    )
    part = node["rules"]
    heads = part["heads"].ints(CONSTRAINT, atoms)
    choice = _flags(part["choice"], len(heads))
    part["choice"].require(not choice[heads == CONSTRAINT].any(), "marks a constraint")
    rules = Rules(heads, part["bodies"].ints(0, len(bodies), len(heads)), choice)
    objective = _load_objective(node["objective"], atoms)
    outputs = _load_outputs(node["outputs"], atoms)
    settled = _integer(node["settled"], 0, _NARROW)
    return StableProgram(atoms, rules, bodies, objective, outputs, settled)


def _load_objective(node: Node, atoms: int) -> Objective:
    priorities = node["priorities"].ints(-_NARROW, _NARROW)
    node["priorities"].require((np.diff(priorities) < 0).all(), "must descend")
    levels = node["levels"].ints(0, len(priorities))
    weights = node["weights"].ints(-_NARROW, _NARROW, len(levels))
    return Objective(priorities, levels, *_literals(node, atoms, len(levels)), weights)


def _load_outputs(node: Node, atoms: int) -> Outputs:
    texts = Texts.of(text.text() for text in node["texts"])
    sizes = node["sizes"].ints(0, _NARROW, len(texts))
    conditions = Bodies.conjunctions(sizes, *_literals(node, atoms, int(sizes.sum())))
    shown, atomic = (_flags(node[key], len(texts)) for key in ("shown", "atomic"))
    return Outputs(texts, conditions, shown, atomic)


def _dump_energy(energy: Energy) -> dict[str, Any]:
    return {
        "floor": int(energy.floor),
        "span": int(energy.span),
        "slack": int(energy.slack),
    } | _lists(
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
        slack=_integer(node["slack"], 0, size + 1),
        starts=starts,
        spins=spins,
        coefficients=node["coefficients"].ints(-_NARROW, _NARROW, terms),
        constants=node["constants"].ints(-_WIDE, _WIDE, rows),
        square=_flags(node["square"], rows),
        weights=node["weights"].ints(0, _WIDE, rows),
        levels=node["levels"].ints(-1, levels, rows),
        scales=node["scales"].ints(0, _WIDE, levels),
        floor=_integer(node["floor"], -_WIDE, _WIDE),
        span=_integer(node["span"], 0, _WIDE),
    )


def _dump_decoding(decoding: Decoding) -> dict[str, Any]:
    return {"spins": int(decoding.spins)} | _lists(
        sizes=np.diff(decoding.starts),
        literals=decoding.literals,
        weights=decoding.weights,
        bounds=decoding.bounds,
        layers=np.diff(decoding.layers),
        atoms=decoding.atoms,
        spin_atoms=decoding.spin_atoms,
    )


def _load_decoding(node: Node, atoms: int, most_spins: int) -> Decoding:
    spins = _integer(node["spins"], 0, most_spins + 1)
    starts, widths = _starts(node), node["layers"].ints(0, _NARROW)
    gates, terms, layers = len(starts) - 1, int(starts[-1]), offsets(widths)
    node["layers"].require(layers[-1] == gates, "must add up to the number of gates")
    nodes = 1 + spins + gates
    literals = node["literals"].ints(0, 2 * nodes, terms)
    readable = 1 + spins + np.repeat(np.repeat(layers[:-1], widths), np.diff(starts))
    node["literals"].require((literals >> 1 < readable).all(), "may read earlier layers only")
    spin_atoms = node["spin_atoms"].ints(0, atoms)
    node["spin_atoms"].require(len(spin_atoms) <= spins, "has more entries than there are spins")
    return Decoding(
        spins=spins,
        starts=starts,
        literals=literals,
        weights=node["weights"].ints(0, _WIDE, terms),
        bounds=node["bounds"].ints(-_WIDE, _WIDE, gates),
        layers=layers,
        atoms=node["atoms"].ints(0, 2 * nodes, atoms),
        spin_atoms=spin_atoms,
    )
