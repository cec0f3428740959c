"""A ground program whose text we wrote, turned back into the terms of the user's own dialect."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from qdl.errors import QdlError
from qdl.ground.asp.outputs import Texts
from qdl.ground.asp.program import StableProgram
from qdl.syntax.program import Translation

_TRAP = re.compile(rf"{Translation.TRAP}\((\d+)\)")


def restore(ground: StableProgram, translation: Translation) -> StableProgram:
    """Raise the first trap that was derived, or give the predicates their written names."""
    texts = ground.outputs.texts
    if sprung := [_TRAP.fullmatch(text) for text in texts.take(texts.starting(Translation.TRAP))]:
        raise translation.traps[min(int(trap[1]) for trap in sprung if trap)]
    if not translation.names:
        return ground
    parts = (text.partition("(") for text in texts.take(np.arange(len(texts))))
    renamed = Texts.of(translation.names.get(name, name) + "".join(rest) for name, *rest in parts)
    return replace(ground, outputs=replace(ground.outputs, texts=renamed))


def relocate(error: QdlError, translation: Translation) -> QdlError:
    """The error, pointing at the rule that its line was translated from."""
    line = error.position.line if error.position else 0
    origin = translation.origins[line - 1] if 0 < line <= len(translation.origins) else None
    return type(error)(error.message, origin)
