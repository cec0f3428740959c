"""Constants of the program that miss a domain's cells by their letter case or their quotes."""

from __future__ import annotations

from collections import defaultdict

from qdl.errors import warn
from qdl.syntax.terms import Constant, folded
from qdl.tables.units.columns import Column, Origin
from qdl.tables.units.domains import Domain

_TRUTHS = ("true", "false")
_LIKE_TRUTHS = {"0", "1", "yes", "no", "y", "n"}
_FEW = 10
_MOST_CELLS = 50_000
"""Larger tables come from machines, which keep to one letter case."""

_Place = tuple[Column, int]


def warn_of_letter_case(domain: Domain) -> None:
    """`ann` in one table misses `Ann` in another, and the row `YES` misses the program's `yes`."""
    tables = domain.tables
    if len(domain.columns) < 2 or sum(len(column.entries) for column in tables) > _MOST_CELLS:
        return
    spellings: dict[str, dict[Constant, list[_Place]]] = defaultdict(lambda: defaultdict(list))
    for column in domain.columns:
        for index in column.texts:
            spellings[" ".join(column.cells[index].casefold().split())][
                column.values[index]
            ].append((column, index))
    written = {value for column in domain.written for value in column.values}
    for key, ways in spellings.items():
        strays = [way for way in ways if way not in written]
        # Single letters often come in both cases on purpose, but not the mark x that a rule tests.
        if len(ways) < 2 or not strays or (len(key) < 2 and len(strays) == len(ways)):
            continue
        holders = {way: {column for column, _ in places} for way, places in ways.items()}
        stray = min(strays, key=lambda way: len(holders[way]))
        usual = max((way for way in ways if way != stray), key=lambda way: len(holders[way]))
        # If every column has both, the user tells them apart.
        if holders[usual] - holders[stray]:
            column, index = ways[stray][-1]
            other, at = next(place for place in ways[usual] if place[0] not in holders[stray])
            if column.cells[index] != other.cells[at]:
                warn(
                    f"{column.describe(index)} does not match {other.describe(at)} "
                    f"({other.position(at)}), which differs only in letter case or spaces",
                    column.position(index),
                )
                return


def warn_of_truth_values(domain: Domain) -> None:
    """The program's `true` matches neither `yes` nor `1`."""
    tested = (c for c in domain.written if c.origin is Origin.RULE and c.values[0] in _TRUTHS)
    if test := next(tested, None):
        for column in domain.tables:
            if len(column.codes) <= 2 and {cell.lower() for cell in column.cells} <= _LIKE_TRUTHS:
                cell = f"{column.describe(0)} ({column.position(0)})"
                message = f"{test.values[0]} matches no cell of a column that holds {cell}"
                warn(f"{message}; write the value as the table does", test.position(0))


def match_names(domain: Domain) -> None:
    """Read `Monday` as the program's `monday`, unless anything suggests that the two differ."""
    tables = domain.tables
    written = {c.values[i]: (c, i) for c in domain.written for i in c.texts} if tables else {}
    missed = set(written)
    if len(missed) <= _FEW:  # a search for each is quicker than a pass over large tables
        missed = {c for c in missed if not any(column.surely_holds(c) for column in tables)}
        tables = [column for column in tables if any(column.may_hold(folded(c)) for c in missed)]
    for column in tables if missed else ():
        missed.difference_update(column.values)
    if not (missed and tables):
        return
    wanted = set(map(folded, missed))
    spelled = defaultdict(list)
    for constant in written:
        spelled[folded(constant)].append(constant)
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
        if len(spelled[key]) == len(found) == 1 and len(key) > 1:
            for other, at in (place for places in found.values() for place in places):
                other.respell([at], [constant])
            message = f"no cell is spelled {constant}, so {cell} is read as {constant}"
        elif written.keys().isdisjoint(found):
            message = f"{constant} matches no cell; {cell} differs only in letter case or quotes"
        else:
            continue
        source, at = written[constant]
        warn(message, source.position(at))
