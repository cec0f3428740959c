"""A ground program with choices in the JSON intermediate format."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from qdl.arrays import Bools, Ints, offsets
from qdl.errors import Position, as_unicode
from qdl.formats.document import Node, lists
from qdl.ground.asp import StableProgram
from qdl.ground.asp.outputs import Outputs, Texts
from qdl.ground.asp.rules import CONSTRAINT, Bodies, Objective, Rules
from qdl.ground.origins import UNKNOWN, Origins, SourceRule
from qdl.model.literals import is_negative, literal_of, node_of

_NARROW = 2**31
_MOST_DECIMALS = 100


def dump_stable(ground: StableProgram, version: int) -> dict[str, Any]:
    """Version 2 adds what messages and reports need: the user's units, and the rules' origins."""
    document = _dump_rules(ground)
    if version > 1:
        origins = ground.origins
        sources = [
            {"file": as_unicode(at.file), "line": at.line, "column": at.column, "text": source.text}
            for source in origins.sources
            for at in [source.position]
        ]
        document["objective"]["decimals"] = list(ground.objective.decimals)
        document["objective"]["maximised"] = list(ground.maximised)
        document["origins"] = {"sources": sources} | lists(rules=origins.rules, costs=origins.costs)
    return document


def load_stable(node: Node, atoms: int, version: int) -> StableProgram:
    """The inverse of `dump_stable`."""
    ground = _load_rules(node, atoms)
    if version == 1:
        return ground
    objective, part = ground.objective, node["objective"]
    decimals = part["decimals"].ints(0, _MOST_DECIMALS)
    one_each = len(decimals) in (0, len(objective.priorities))
    part["decimals"].require(one_each, "must be empty, or have an entry for each priority")
    maximised = part["maximised"].ints(-_NARROW, _NARROW)
    return replace(
        ground,
        objective=replace(objective, decimals=tuple(decimals.tolist())),
        maximised=tuple(maximised.tolist()),
        tracer=_load_origins(node["origins"], ground),
    )


def _load_origins(node: Node, ground: StableProgram) -> Origins:
    sources = []
    for source in node["sources"]:
        line, column = (source[key].integer(0, _NARROW) for key in ("line", "column"))
        position = Position(as_unicode(source["file"].of(str)), line, column)
        sources.append(SourceRule(position, source["text"].text()))
    rules = node["rules"].ints(UNKNOWN, len(sources), len(ground.rules))
    costs = node["costs"].ints(UNKNOWN, len(sources), len(ground.objective.atoms))
    return Origins(tuple(sources), rules, costs)


def _literals(node: Node, atoms: int, length: int | None) -> tuple[Ints, Bools]:
    literals = node["literals"].ints(0, 2 * atoms, length)
    return node_of(literals), is_negative(literals)


def _dump_rules(ground: StableProgram) -> dict[str, Any]:
    rules, bodies, objective = ground.rules, ground.bodies, ground.objective
    outputs, conditions = ground.outputs, ground.outputs.conditions
    return {
        "atoms": ground.size,
        "settled": ground.settled,
        "bodies": lists(
            sizes=bodies.sizes,
            literals=literal_of(bodies.atoms, bodies.negated),
            weights=bodies.weights,
            bounds=bodies.bounds,
        ),
        "rules": lists(heads=rules.heads, bodies=rules.bodies, choice=rules.choice),
        "objective": lists(
            priorities=objective.priorities,
            levels=objective.levels,
            literals=literal_of(objective.atoms, objective.negated),
            weights=objective.weights,
        ),
        "outputs": {"texts": outputs.texts.take(np.arange(len(outputs.texts)))}
        | lists(
            sizes=conditions.sizes,
            literals=literal_of(conditions.atoms, conditions.negated),
            shown=outputs.shown,
            atomic=outputs.atomic,
        ),
    }


def _load_rules(node: Node, atoms: int) -> StableProgram:
    node["atoms"].require(node["atoms"].of(int) == atoms, "differs from the atoms of the decoding")
    part = node["bodies"]
    starts = offsets(part["sizes"].ints(0, _NARROW))
    bodies = Bodies(
        starts,
        *_literals(part, atoms, int(starts[-1])),
        part["weights"].ints(1, _NARROW, int(starts[-1])),
        part["bounds"].ints(0, _NARROW, len(starts) - 1),
    )
    part = node["rules"]
    heads = part["heads"].ints(CONSTRAINT, atoms)
    choice = part["choice"].flags(len(heads))
    part["choice"].require(not choice[heads == CONSTRAINT].any(), "marks a constraint")
    rules = Rules(heads, part["bodies"].ints(0, len(bodies), len(heads)), choice)
    objective = _load_objective(node["objective"], atoms)
    outputs = _load_outputs(node["outputs"], atoms)
    settled = node["settled"].integer(0, _NARROW)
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
    shown, atomic = (node[key].flags(len(texts)) for key in ("shown", "atomic"))
    return Outputs(texts, conditions, shown, atomic)
