"""Reads one column as numbers, with one decimal mark and one unit."""

from __future__ import annotations

import re
from collections.abc import Sequence

from qdl.errors import SourceError
from qdl.tables.read.amounts import Amount, marks_shown, narrow, read_amount
from qdl.tables.read.grid import Measured, Table
from qdl.tables.read.options import Reading, setting_for
from qdl.tables.units.columns import FactColumn

_PLAIN = re.compile(r"(?:-?(?:0|[1-9][0-9]{0,99})\.[0-9]{1,99}\n)*+")
_LIKE_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}\.[0-9]{3}")
PADDED_CODE = re.compile(r"0[0-9]{2,}")
_SIGNS = {"EUR": "€", "GBP": "£", "JPY": "¥", "USD": "$", "US$": "$"}
_MARKS = {"point": ".", "comma": ",", None: None}


def read_column(column: FactColumn, reading: Reading, keep_padded: bool) -> None:
    indices = column.texts
    if keep_padded:
        indices = [i for i in indices if not PADDED_CODE.fullmatch(narrow(column.cells[i]))]
    if not indices:
        return
    cells = list(map(column.cells.__getitem__, indices))
    if _PLAIN.fullmatch("\n".join([*cells, ""])) and not all(map(_LIKE_THOUSANDS.fullmatch, cells)):
        trimmed = [cell.rstrip("0") for cell in cells]
        column.respell(indices, [int(cell[:-1]) if cell[-1] == "." else cell for cell in trimmed])
        return
    floats = table_of(column).dialect.floats
    amounts = {i: a for i, c in zip(indices, cells, strict=True) if (a := read_amount(c))}
    typed = {i: amount for i, amount in amounts.items() if column.cells[i] not in floats}
    doubtful = [index for index, amount in typed.items() if amount.is_ambiguous]
    mark = _decimal_mark(column, typed, doubtful, reading) if doubtful else None
    values = [amount.value(mark if i in typed else ".") for i, amount in amounts.items()]
    column.respell(list(amounts), values)
    require_one_unit(column, amounts)


def table_of(column: FactColumn) -> Table:
    assert column.block.table is not None
    return column.block.table


def _decimal_mark(
    column: FactColumn, amounts: dict[int, Amount], doubtful: list[int], reading: Reading
) -> str:
    """From the column; or as stated; or from the delimiter, if the table is not against it."""
    name, table = column.block.relation.predicate.name, table_of(column)
    beside = {cell for part in column.siblings if part is not column for cell in part.cells}
    shown = marks_shown(amounts.values()) or marks_shown(
        map(read_amount, beside - table.dialect.floats)
    )
    if len(shown) == 1:
        return shown.pop()
    if stated := _MARKS[setting_for(name, reading.decimal_mark)]:
        return stated
    others = (table.cells[code] for code in column.block.odd.tolist())
    shown = marks_shown(read_amount(cell) for cell in others if cell not in table.dialect.floats)
    usual = "," if table.dialect.delimiter == ";" else "."
    if shown == {usual}:
        return usual
    cells = [column.cells[index] for index in doubtful]
    pointed, with_commas = (any(mark in narrow(cell) for cell in cells) for mark in ".,")
    fits = not pointed or not (with_commas or _look_grouped(column, cells))
    if fits and not shown and table.dialect.delimiter == ",":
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


def require_one_unit(column: FactColumn, amounts: dict[int, Amount]) -> None:
    """A cell has its unit in its text, or in a workbook from its format."""
    cells = column.cells
    shown = {i: cell.unit for i, cell in enumerate(cells) if isinstance(cell, Measured)}
    units = {i: amount.unit for i, amount in amounts.items() if amount.unit} | shown
    firsts = {_SIGNS.get(unit, unit): index for index, unit in sorted(units.items(), reverse=True)}
    indices = sorted(firsts.values())
    if list(firsts) == ["%"]:  # 0.2 may stand beside 15%, but 20 could be either
        bare = set(range(len(cells))).difference(units, column.texts)
        indices += [i for i in sorted(bare) if abs(float(column.values[i])) > 1][:1]
    if len(indices) > 1:
        first, second = (
            column.describe(i) + f" in {shown.get(i)}" * (i in shown) for i in indices[:2]
        )
        raise SourceError(
            f"{second} is not in the unit of {first} ({column.position(indices[0])}); "
            "write the whole column in one",
            column.position(indices[1]),
        )
