"""Constants of the program that miss a family's cells by their letter case or their quotes."""

from __future__ import annotations

from collections import defaultdict

from qdl.errors import warn
from qdl.syntax.terms import Constant, folded
from qdl.syntax.units.columns import Column
from qdl.syntax.units.families import Family

_Place = tuple[Column, int]


def match_names(family: Family) -> None:
    """Read `Monday` as the program's `monday`, unless anything suggests that the two differ."""
    tables = family.tables
    written = {c.values[i]: (c, i) for c in family.written for i in c.texts} if tables else {}
    missed = set(written)
    for column in tables if missed else ():
        missed.difference_update(column.values)
    if not missed:
        return
    spelled = defaultdict(list)
    for constant in written:
        spelled[folded(constant)].append(constant)
    wanted = set(map(folded, missed))
    near: dict[str, dict[Constant, list[_Place]]] = defaultdict(lambda: defaultdict(list))
    for column in tables:
        cells = column.cells
        for index in column.texts:
            if (key := cells[index].strip("\"'\0").casefold()) in wanted:
                near[key][column.values[index]].append((column, index))
    for key, found in near.items():
        constant = next(constant for constant in spelled[key] if constant in missed)
        (holder, index), *_ = next(iter(found.values()))
        cell = f"{holder.describe(index)} ({holder.position(index)})"
        if len(spelled[key]) == 1 and len(key) > 1:
            for other, at in (place for places in found.values() for place in places):
                other.respell([at], [constant])
            message = f"no cell is spelled {constant}, so {cell} is read as {constant}"
        elif written.keys().isdisjoint(found):
            message = f"{constant} matches no cell; {cell} differs only in letter case or quotes"
        else:
            continue
        source, at = written[constant]
        warn(message, source.position(at))
