"""The names of an export's variables. Each function gives distinct names, from the model alone."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from urllib.parse import unquote

import numpy as np

from qdl.arrays import Ints
from qdl.encode.model import Model
from qdl.errors import Position, one_line
from qdl.ground.asp import StableProgram
from qdl.model.literals import node_of

_RULE_WIDTH = 80
_LONGEST = 100  # CBC reads no more
_CUT = re.compile(r".{80,}#(\d{1,12})")
_UNSAFE = re.compile(r"[^A-Za-z0-9_(),.~#]")
# What a reader could take for a number, or for a keyword of LP or a section of MPS; or we for a
# numbered variable.
_MISREAD = re.compile(
    r"[_e\d.(),']|inf|nan|[vx]\d+$|(min|max)(imi[sz]e|imum)?$|(bin|gen|int|semi|bound)\w*$"
    r"|(s\.?t\.?|subject|such|to|that|free|sos\d?|lazy|user|obj)$"
    r"|(name|obj(sense?|name)|(delayed)?rows|columns|rhs|ranges|marker|[qc]section|qc?matrix)$"
    r"|(quadobj|(model|user)cuts|lazycons|indicators|sets|pwl(obj|nam|con))$",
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
        atoms = np.flatnonzero(ground.named & np.isin(node_of(constraints.atoms), nodes))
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
        mark = f"#{column + 1}"
        safe.append(name if len(name) <= _LONGEST else name[: _LONGEST - len(mark)] + mark)
    return safe


def column_finder(names: Iterable[str]) -> Callable[[str], int | None]:
    """The inverse of `for_lp`, however much the release that wrote a name escaped or kept of it."""
    columns = {name: column for column, name in enumerate(names)}

    def find(label: str) -> int | None:
        column = columns.get(unquote(label.removeprefix("_")))
        return int(cut[1]) - 1 if column is None and (cut := _CUT.fullmatch(label)) else column

    return find


def for_comment(name: str) -> str:
    """The name on one line. dimod would obey a `vartype=` anywhere in a comment."""
    line = "".join(char if char.isprintable() else ascii(char)[1:-1] for char in name)
    return line.replace("vartype", r"vartyp\x65")


def rule_name(position: Position | None, text: str) -> str:
    """A source rule on one short line, after its position."""
    text = one_line(text, _RULE_WIDTH)
    return f"{position}  {text}" if position else text


def _distinct(names: Iterable[str]) -> list[str]:
    seen: dict[str, None] = {}
    for place, name in enumerate(names):
        seen[f"{name}#{place}" if name in seen else name] = None
    return list(seen)
