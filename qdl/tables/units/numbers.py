"""Reads the cells of a domain as numbers, if that is what the program takes them for."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from itertools import chain

from qdl.errors import SourceError, warn
from qdl.syntax.decimals import MOST_PLACES, SHORTEST, is_decimal, places_of, rounded, scaled
from qdl.syntax.terms import INT32, Constant, quote
from qdl.tables.read.amounts import is_missing, read_amount
from qdl.tables.read.grid import TEXT
from qdl.tables.read.options import Reading
from qdl.tables.units.amounts import PADDED_CODE, read_column, require_one_unit, table_of
from qdl.tables.units.columns import Column, FactColumn, Origin
from qdl.tables.units.domains import Domain, mostly

_PADDED = re.compile(r"0[0-9]+")
_CODE = re.compile(r"0[0-9]{2,}|[0-9]{10,}")
_ADDRESS = re.compile(r"(?:[12]?[0-9]{1,2}\.){3}[12]?[0-9]{1,2}")
_LETTERED = re.compile(r"[0-9]+[A-DF-Z][0-9]*")
_SECTION = re.compile(r"[0-9]+\.[0-9]+")
_DECIMAL_LINE = re.compile(rf"\n{SHORTEST.pattern}\n")


def holds_names(domain: Domain) -> bool:
    """Whether its cells, which the program only tells apart, are better left as they are."""
    if domain.is_counted:
        return False
    if domain.is_keyed or any(_CODE.fullmatch(c) for t in domain.tables for c in t.sample()):
        return True
    return not (mostly(read_amount, domain.tables) or any(t.has_numbers for t in domain.tables))


def read_numbers(domain: Domain, reading: Reading, for_clingo: bool) -> None:
    tables = domain.tables
    for column in tables if domain.uses else ():
        if table_of(column).dialect.has_units:
            require_one_unit(
                column, {i: a for i in column.texts if (a := read_amount(column.cells[i]))}
            )
    if not domain.is_counted:
        if any(read_amount(c.cells[i]) for c in domain.written for i in c.texts):
            return
        if not mostly(read_amount, tables):
            if not domain.uses and any(_DECIMAL_LINE.search(c.block.odd_text) for c in tables):
                _keep_spellings(tables, for_clingo, reading.round)
            return
        if domain.uses and _are_even_codes(domain):
            for column in tables:  # names such as 007 and 100 are in order as text
                column.respell(range(len(column.cells)), list(map(quote, column.cells)))
            return
        if domain.uses and _are_mixed_names(domain):
            return
        if domain.uses:
            _require_distinct_keys(domain)
        if not domain.uses and not _meet_as_numbers(domain):
            _keep_spellings(tables, for_clingo, reading.round)
            return
    strings = [(c, i) for c in domain.written for i in c.texts if read_amount(c.cells[i])]
    for column in tables:
        before = list(column.values) if strings else []
        read_column(column, reading, keep_padded=not (domain.uses or domain.computed))
        if reading.round is not None:
            long = [index for index, value in enumerate(column.values) if is_decimal(value)]
            column.respell(long, [rounded(column.values[index], reading.round) for index in long])
        # The program's "007" goes on matching the cell 007.
        became = {old: new for old, new in zip(before, column.values, strict=False) if old != new}
        for written, index in strings:
            if written.values[index] in became:
                written.respell([index], [became[written.values[index]]])


def _are_even_codes(domain: Domain) -> bool:
    """Whether all cells are digits of one length, which some fill with zeros or none can hold."""
    cells = [cell for column in domain.tables for cell in column.cells]
    if len(set(map(len, cells))) > 1 or not all(map(str.isdecimal, cells)):
        return False
    return all(map(_PADDED.fullmatch, cells)) or any(map(_CODE.fullmatch, cells))


def _are_mixed_names(domain: Domain) -> bool:
    """Network addresses; or keys such as `10A`, beside which `1E5` is no number."""
    cells = [cell for column in domain.tables for cell in column.sample() if not is_missing(cell)]
    if all(map(_ADDRESS.fullmatch, cells)) and not any(c.has_numbers for c in domain.columns):
        return True
    return domain.is_keyed and any(_LETTERED.fullmatch(cell) for cell in cells)


def _require_distinct_keys(domain: Domain) -> None:
    """As numbers, the tasks 1.1 and 1.10 would become one."""
    for column in (column for column in domain.tables if column.index == 0):
        seen: dict[str, int] = {}
        for index in (i for i in column.texts if _SECTION.fullmatch(column.cells[i])):
            if (first := seen.setdefault(column.cells[index].rstrip("0"), index)) != index:
                raise SourceError(
                    f"the rule at {domain.uses[0].site.position} orders {column.describe(index)} "
                    f"as a number, which makes it {column.describe(first)} "
                    f"({column.position(first)}); spell them alike, or, if they are different "
                    "names, put a letter before each",
                    column.position(index),
                )


def _keep_spellings(columns: Sequence[FactColumn], for_clingo: bool, places: int | None) -> None:
    """4.5 is a number and keeps its spelling. Beside a 4.50, which could not, it is a name."""
    found: dict[FactColumn, list[int]] = {column: [] for column in columns}
    for column, indices in found.items():
        for index in column.texts:
            if SHORTEST.fullmatch(cell := column.cells[index]):
                indices.append(index)
            elif not cell.startswith(TEXT) and read_amount(cell):
                return
    decimals: dict[FactColumn, list[Constant]]
    decimals = {column: [str(column.cells[i]) for i in found[column]] for column in columns}
    if places is not None:
        shorter = {c: [rounded(cell, places) for cell in cells] for c, cells in decimals.items()}
        keys = (
            [*shorter[c], *(v for v in c.values if type(v) is int)] for c in columns if not c.index
        )
        if all(len(set(key)) == len(key) for key in keys):  # or the tasks 1.1 and 1.2 become one
            decimals = shorter
    if any(found.values()) and (not for_clingo or _can_be_scaled(decimals)):
        for column, indices in found.items():
            column.respell(indices, decimals[column])


def _can_be_scaled(decimals: Mapping[FactColumn, Sequence[Constant]]) -> bool:
    """Whether these decimals, and the integers of their columns, fit clingo's integers."""
    numbers = [
        *chain(*decimals.values()),
        *(v for c in decimals for v in c.values if type(v) is int),
    ]
    places, ends = max(map(places_of, numbers)), [end(numbers, key=float) for end in (min, max)]
    return places <= MOST_PLACES and all(scaled(end, places) in INT32 for end in ends)


def _meet_as_numbers(domain: Domain) -> bool:
    """Whether cells that are only matched spell a number in one way, and meet it in another.

    `3.0` and `03` meet `3`. `007` and `7`, or `1.10` and `1.1`, may be two names: a warning.
    """
    if len(domain.columns) < 2:
        return False
    if any(is_decimal(value) for column in domain.written for value in column.values):
        return True
    spellings: dict[Constant, dict[str, tuple[Column, int]]] = {}
    own = [_spellings(column) for column in domain.columns]
    for column, found in zip(domain.columns, own, strict=True):
        for value, indices in found.items():
            for index in indices:
                spellings.setdefault(value, {}).setdefault(column.cells[index], (column, index))
    for value, ways in spellings.items():
        if len(ways) < 2 or any(len(found.get(value, ())) > 1 for found in own):
            continue
        (one, at), (other, other_at), *_ = sorted(
            ways.values(), key=lambda w: w[1] not in w[0].texts
        )
        stored = any(not table_of(c).dialect.floats.isdisjoint(ways) for c in domain.tables)
        if not any(map(PADDED_CODE.fullmatch, ways)) and (isinstance(value, int) or stored):
            return True
        warn(
            f"{one.describe(at)} keeps its spelling, since the program only matches it, and so "
            f"differs from {other.describe(other_at)} ({other.position(other_at)}); "
            "spell them alike",
            one.position(at),
        )
        break
    return False


def _spellings(column: Column) -> dict[Constant, list[int]]:
    found: dict[Constant, list[int]] = {}
    for index, value in enumerate(column.values):
        if isinstance(value, int):
            found.setdefault(value, []).append(index)
        elif column.origin is Origin.TABLE and (amount := read_amount(column.cells[index])):
            for number in dict.fromkeys([amount.point, amount.comma]):
                if number is not None:
                    found.setdefault(number, []).append(index)
    return found
