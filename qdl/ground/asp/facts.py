"""Input facts as text for clingo, checked so that no value can be read as anything but data."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable

import numpy as np

from qdl.arrays import Ints
from qdl.errors import SourceError
from qdl.syntax.asp.outline import NAME, STRING
from qdl.syntax.asp.screen import too_wide
from qdl.syntax.program import Relation
from qdl.syntax.terms import INT32, Constant, Predicate, quote

_NAME = re.compile(rf"(?!not\Z){NAME}")
_VALUE = re.compile(rf"{_NAME.pattern}|(?!.*\0){STRING}")


def spell_facts(relations: Iterable[Relation], defined: Collection[str]) -> tuple[str, list[str]]:
    """The facts as a program, and apart from it those that hold a name which `#const` defines."""
    program, literal = [], []
    for relation in relations:
        predicate = relation.predicate
        if not _NAME.fullmatch(predicate.name.removeprefix("-")):
            raise SourceError(
                f"the facts for {predicate} cannot be given to clingo, whose predicates start "
                "with a small letter and hold only letters, digits and _"
            )
        values = [_spell(value, predicate) for value in relation.values]
        clashes = np.array([value in defined for value in values], bool)[relation.rows].any(axis=1)
        program.append(f"#defined {predicate}.")
        if plain := _atoms(predicate.name, values, relation.rows[~clashes]):
            program.append(".\n".join(plain) + ".\n")
        literal += _atoms(predicate.name, values, relation.rows[clashes])
    return "".join(program), literal


def _spell(value: Constant, predicate: Predicate) -> str:
    if not isinstance(value, str):
        if not INT32[0] <= value <= INT32[-1]:
            raise too_wide(f"the integer {value} in the facts for {predicate}")
        return str(int(value))
    if value == "not":
        return quote(value)
    if not _VALUE.fullmatch(value):
        raise SourceError(f"clingo cannot hold the value {value!r} in the facts for {predicate}")
    return value


def _atoms(name: str, values: list[str], rows: Ints) -> list[str]:
    if rows.shape[1] == 0:
        return [name] * len(rows)
    columns = np.array(values, object)[rows.T].tolist()
    return [f"{name}({arguments})" for arguments in map(",".join, zip(*columns, strict=True))]
