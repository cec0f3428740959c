"""The names of an export's variables. Each function gives distinct names, from the model alone."""

from __future__ import annotations

import re
from collections.abc import Iterable

import numpy as np

from qdl.arrays import Ints
from qdl.encode.model import Model
from qdl.errors import Position
from qdl.ground.asp import StableProgram

_RULE_WIDTH = 80
_LONGEST = 200  # LP readers take 255 characters
_UNSAFE = re.compile(r"[^A-Za-z0-9_(),.'~#]")
# What an LP reader could take for a number or a keyword, or we for a numbered variable.
_MISREAD = re.compile(
    r"[_e\d.(),']|inf|nan|[vx]\d+$|(min|max)(imi[sz]e|imum)?$|(bin|gen|int|semi|bound)\w*$"
    r"|(s\.?t\.?|subject|such|to|that|free|sos\d?|lazy|user|obj)$",
    re.IGNORECASE,
)


def spin_names(model: Model) -> list[str]:
    """The atom of each spin, or `ancilla#7`."""
    labels = map(model.label, range(model.size))
    return _distinct(f"{it}#{spin}" if it == "ancilla" else it for spin, it in enumerate(labels))


def column_names(model: Model, nodes: Ints, columns: int) -> list[str]:
    """For the bits of `nodes` an atom, or `~atom` for its negation; for other columns `aux#7`."""
    ground, constraints = model.ground, model.constraints
    names = {}
    if constraints is None:
        names = {atom + 1: ground.spell(atom) for atom in range(ground.atom_count)}
    else:
        assert isinstance(ground, StableProgram)
        atoms = np.flatnonzero(ground.named & np.isin(constraints.atoms >> 1, nodes))
        literals = constraints.atoms[atoms]
        for place in np.argsort(literals & 1, kind="stable").tolist():
            node, negated = divmod(int(literals[place]), 2)
            names.setdefault(node, "~" * negated + ground.spell(int(atoms[place])))
    of_columns = [*nodes.tolist(), *[-1] * (columns - len(nodes))]
    return _distinct(names.get(node, f"aux#{j + 1}") for j, node in enumerate(of_columns))


def numbered(columns: int, letter: str = "V") -> list[str]:
    return [f"{letter}{column + 1}" for column in range(columns)]


def for_lp(names: Iterable[str]) -> list[str]:
    """Names that LP and MPS allow: other characters as in a URL, and `_` before a risky start."""

    def encoded(match: re.Match[str]) -> str:
        return "".join(f"%{byte:02X}" for byte in match[0].encode(errors="replace"))

    safe = []
    for column, name in enumerate(names):
        name = "_" * bool(_MISREAD.match(name)) + _UNSAFE.sub(encoded, name)
        safe.append(name if len(name) <= _LONGEST else f"{name[:_LONGEST]}#{column + 1}")
    return safe


def for_comment(name: str) -> str:
    """The name on one line. dimod would obey a `vartype=` anywhere in a comment."""
    line = "".join(char if char.isprintable() else ascii(char)[1:-1] for char in name)
    return line.replace("vartype", r"vartyp\x65")


def rule_name(position: Position | None, text: str) -> str:
    """A source rule on one short line, after its position."""
    text = "".join(char if char.isprintable() else " " for char in text)
    text = text if len(text) <= _RULE_WIDTH else f"{text[: _RULE_WIDTH - 3]}..."
    return f"{position}  {text}" if position else text


def _distinct(names: Iterable[str]) -> list[str]:
    seen: dict[str, None] = {}
    for place, name in enumerate(names):
        seen[f"{name}#{place}" if name in seen else name] = None
    return list(seen)
