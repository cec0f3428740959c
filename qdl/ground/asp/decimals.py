"""A ground program whose decimals were scaled for clingo, with its atoms in the user's units."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qdl.errors import QdlError
from qdl.ground.asp.outputs import Texts
from qdl.ground.asp.program import StableProgram
from qdl.syntax.scaling import Scaling


def in_users_units(ground: StableProgram, scaling: Scaling | None) -> StableProgram:
    """Weights stay whole. The objective says by how many places each level is scaled."""
    if scaling is None:
        return ground
    outputs, costs = ground.outputs, scaling.costs
    scaled = tuple(f"{sign}{name}(" for name, _ in scaling.atoms for sign in ("", "-"))

    def restore(text: str, atomic: bool) -> str:
        if not atomic:
            return scaling.term(text, scaling.shown)
        return scaling.atom(text) if text.startswith(scaled) else text

    texts = outputs.texts.take(np.arange(len(outputs.texts)))
    outputs = replace(outputs, texts=Texts.of(map(restore, texts, outputs.atomic.tolist())))
    places = tuple(costs.get(p, costs.get(None, 0)) for p in ground.objective.priorities.tolist())
    objective = replace(ground.objective, decimals=places if any(places) else ())
    return replace(ground, outputs=outputs, objective=objective, sum_decimals=scaling.sums)


def explain_overflow(error: QdlError, scaling: Scaling | None) -> QdlError:
    """The grounder's message quotes numbers that the user never wrote."""
    if not (scaling and "32-bit" in error.message and any(s.places for s in scaling.shapes)):
        return error
    reason = "Decimals are held as whole numbers, 4.25 as 425, so fewer decimal places help too"
    reason += "; --round PLACES rounds those of tables"
    return type(error)(f"{error.message}. {reason}", error.position)
