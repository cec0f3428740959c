"""Reads the cells of a family as numbers, if that is what the program takes them for."""

from __future__ import annotations

import re
from collections.abc import Sequence

from qdl.errors import SourceError, warn
from qdl.syntax.decimals import is_decimal
from qdl.syntax.facts.amounts import Amount, marks_shown, narrow, read_amount
from qdl.syntax.facts.grid import Table
from qdl.syntax.facts.reading import Reading, setting_for
from qdl.syntax.terms import Constant, quote
from qdl.syntax.units.columns import Column, FactColumn, Origin
from qdl.syntax.units.families import Family, mostly

_PLAIN = re.compile(r"(?:-?(?:0|[1-9][0-9]{0,99})\.[0-9]{1,99}\n)*+")
_SHORTEST = re.compile(r"-?(?:0|[1-9][0-9]{0,99})\.[0-9]{0,99}[1-9]")
_LIKE_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}\.[0-9]{3}")
_PADDED = re.compile(r"0[0-9]+")
_CODE = re.compile(r"0[0-9]{2,}|[0-9]{10,}")
_SECTION = re.compile(r"[0-9]+\.[0-9]+")
_MARKS = {"point": ".", "comma": ",", None: None}
_CLINGO_DIGITS = 9


def holds_names(family: Family) -> bool:
    """Whether its cells, which the program only tells apart, are better left as they are."""
    if family.is_counted:
        return False
    if family.is_keyed or any(_CODE.fullmatch(c) for t in family.tables for c in t.sample()):
        return True
    return not (mostly(read_amount, family.tables) or any(t.has_numbers for t in family.tables))


def read_numbers(family: Family, reading: Reading, for_clingo: bool) -> None:
    tables = family.tables
    if not family.is_counted:
        quoted = (c.cells[i] for c in family.written for i in c.texts)
        if not mostly(read_amount, tables) or any(map(read_amount, quoted)):
            return
        if family.uses and _are_even_codes(family):
            for column in tables:  # names such as 007 and 100 are in order as text
                column.respell(range(len(column.cells)), list(map(quote, column.cells)))
            return
        if family.uses:
            _require_distinct_keys(family)
        if not family.uses and not _meet_as_numbers(family):
            _keep_spellings(tables, for_clingo)
            return
    strings = [(c, i) for c in family.written for i in c.texts if read_amount(c.cells[i])]
    for column in tables:
        before = list(column.values) if strings else []
        _read_column(column, reading, keep_padded=not (family.uses or family.computed))
        # The program's "007" goes on matching the cell 007.
        became = {old: new for old, new in zip(before, column.values, strict=False) if old != new}
        for written, index in strings:
            if written.values[index] in became:
                written.respell([index], [became[written.values[index]]])


def _are_even_codes(family: Family) -> bool:
    """Whether all cells are digits of one length, which some fill with zeros or none can hold."""
    cells = [cell for column in family.tables for cell in column.cells]
    if len(set(map(len, cells))) > 1 or not all(map(str.isdecimal, cells)):
        return False
    return all(map(_PADDED.fullmatch, cells)) or any(map(_CODE.fullmatch, cells))


def _require_distinct_keys(family: Family) -> None:
    """As numbers, the tasks 1.1 and 1.10 would become one."""
    for column in (column for column in family.tables if column.index == 0):
        seen: dict[str, int] = {}
        for index in (i for i in column.texts if _SECTION.fullmatch(column.cells[i])):
            if (first := seen.setdefault(column.cells[index].rstrip("0"), index)) != index:
                raise SourceError(
                    f"the rule at {family.uses[0].site.position} orders {column.describe(index)} "
                    f"as a number, which makes it {column.describe(first)} "
                    f"({column.position(first)}); spell them alike, or, if they are different "
                    "names, put a letter before each",
                    column.position(index),
                )


def _read_column(column: FactColumn, reading: Reading, keep_padded: bool) -> None:
    indices = column.texts
    if keep_padded:
        indices = [i for i in indices if not _PADDED.fullmatch(narrow(column.cells[i]))]
    if not indices:
        return
    cells = list(map(column.cells.__getitem__, indices))
    if _PLAIN.fullmatch("\n".join([*cells, ""])) and not all(map(_LIKE_THOUSANDS.fullmatch, cells)):
        trimmed = [cell.rstrip("0") for cell in cells]
        column.respell(indices, [int(cell[:-1]) if cell[-1] == "." else cell for cell in trimmed])
        return
    floats = _table(column).habits.floats
    amounts = {i: a for i, c in zip(indices, cells, strict=True) if (a := read_amount(c))}
    typed = {i: amount for i, amount in amounts.items() if column.cells[i] not in floats}
    doubtful = [index for index, amount in typed.items() if amount.is_ambiguous]
    mark = _decimal_mark(column, typed, doubtful, reading) if doubtful else None
    values = [amount.value(mark if i in typed else ".") for i, amount in amounts.items()]
    column.respell(list(amounts), values)
    _require_one_unit(column, amounts)


def _table(column: FactColumn) -> Table:
    assert column.block.table is not None
    return column.block.table


def _decimal_mark(
    column: FactColumn, amounts: dict[int, Amount], doubtful: list[int], reading: Reading
) -> str:
    """From the column; or as stated; or from the delimiter, if the table is not against it."""
    name, table = column.block.relation.predicate.name, _table(column)
    beside = {cell for part in column.siblings if part is not column for cell in part.cells}
    shown = marks_shown(amounts.values()) or marks_shown(
        map(read_amount, beside - table.habits.floats)
    )
    if len(shown) == 1:
        return shown.pop()
    if stated := _MARKS[setting_for(name, reading.decimal_mark)]:
        return stated
    others = (table.cells[code] for code in column.block.odd.tolist())
    shown = marks_shown(read_amount(cell) for cell in others if cell not in table.habits.floats)
    usual = "," if table.habits.delimiter == ";" else "."
    if shown == {usual}:
        return usual
    cells = [column.cells[index] for index in doubtful]
    pointed, with_commas = (any(mark in narrow(cell) for cell in cells) for mark in ".,")
    fits = not pointed or not (with_commas or _look_grouped(column, cells))
    if fits and not shown and table.habits.delimiter == ",":
        return usual
    index = column.first(doubtful)
    amount = amounts[index]
    raise SourceError(
        f"{column.describe(index)} is {amount.point} with a decimal point and {amount.comma} with "
        f"a decimal comma, and its column does not tell which; pass --decimal-mark {name}=point "
        f"or --decimal-mark {name}=comma",
        column.position(index),
    )


def _look_grouped(column: FactColumn, cells: Sequence[str]) -> bool:
    """Who writes 950 without decimals means more than 1 by 1.234; who writes 2, by 1.200.

    Nor does money have three decimals, or a whole column a needless zero.
    """
    amounts = filter(None, map(read_amount, cells))
    if all(cell[-1] == "0" for cell in cells) or any(a.unit not in ("", "%") for a in amounts):
        return True
    whole = (cell for part in column.siblings for cell in part.cells)
    plain = (read_amount(cell) for cell in whole if not {".", ","} & set(narrow(cell)))
    wholes = [abs(amount.point) for amount in plain if amount and isinstance(amount.point, int)]
    zeros = any(re.search(r"\.\d\d0", narrow(cell)) for cell in cells)
    return any(wholes) and (zeros or max(wholes) >= 100)


def _require_one_unit(column: FactColumn, amounts: dict[int, Amount]) -> None:
    units = {amount.unit: index for index, amount in reversed(amounts.items()) if amount.unit}
    indices = sorted(units.values())
    if list(units) == ["%"]:  # 0.2 may stand beside 15%, but 20 could be either
        texts = set(column.texts)
        bare = (i for i in range(len(column.values)) if i not in amounts or not amounts[i].unit)
        indices += [i for i in bare if i not in texts and abs(float(column.values[i])) > 1][:1]
    if len(indices) > 1:
        first, second = indices[:2]
        raise SourceError(
            f"{column.describe(second)} is not in the unit of {column.describe(first)} "
            f"({column.position(first)}); write the whole column in one",
            column.position(second),
        )


def _keep_spellings(columns: Sequence[FactColumn], for_clingo: bool) -> None:
    """4.5 is a number and keeps its spelling. Beside a 4.50, which could not, it is a name."""
    found = []
    for column in columns:
        found.append(indices := list[int]())
        for index in column.texts:
            if _SHORTEST.fullmatch(cell := column.cells[index]):
                indices.append(index)
            elif read_amount(cell):
                return
    if for_clingo:
        parts = [cell.partition(".") for column in columns for cell in column.cells]
        places = max(len(fraction) for _, _, fraction in parts)
        if places + max(len(whole) for whole, _, _ in parts) > _CLINGO_DIGITS:
            return
    for column, indices in zip(columns, found, strict=True):
        column.respell(indices, list(map(column.cells.__getitem__, indices)))


def _meet_as_numbers(family: Family) -> bool:
    """Whether cells that are only matched spell a number in one way, and meet it in another.

    `3.0` meets `3`. `03` and `3`, or `1.10` and `1.1`, may be different names, and get a warning.
    """
    if len(family.columns) < 2:
        return False
    if any(is_decimal(value) for column in family.written for value in column.values):
        return True
    spellings: dict[Constant, dict[str, tuple[Column, int]]] = {}
    own = [_spellings(column) for column in family.columns]
    for column, found in zip(family.columns, own, strict=True):
        for value, indices in found.items():
            for index in indices:
                spellings.setdefault(value, {}).setdefault(column.cells[index], (column, index))
    for value, ways in spellings.items():
        if len(ways) < 2 or any(len(found.get(value, ())) > 1 for found in own):
            continue
        (one, at), (other, other_at), *_ = sorted(
            ways.values(), key=lambda w: w[1] not in w[0].texts
        )
        stored = any(not _table(c).habits.floats.isdisjoint(ways) for c in family.tables)
        if not any(map(_PADDED.fullmatch, ways)) and (isinstance(value, int) or stored):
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
