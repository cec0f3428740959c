"""Rows from Python as a table of text: tuples, scalars, arrays, data frames and graphs."""

from __future__ import annotations

import datetime
from collections.abc import Iterable
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from itertools import chain, count
from numbers import Integral, Real
from pathlib import PurePath
from typing import Any
from uuid import UUID

import numpy as np

from qdl.errors import Position, SourceError, plural
from qdl.tables.read.grid import Dialect, Table, float_text, intern
from qdl.tables.read.headers import FirstRow
from qdl.tables.read.sheet import Expectation, Sheet

_LARGEST = 10**1000
_TEXTUAL = (str, datetime.date, datetime.time, datetime.timedelta, PurePath, UUID)


def sheet_of_rows(label: str, data: Any, expected: Expectation) -> Sheet:
    """Each value as the cell that a file would hold. A position's line is the row's number."""
    if expected.matrix:
        data = _matrix_rows(label, data)
    elif expected.columns:
        data = _chosen_columns(label, data, expected)
    is_array = isinstance(data, np.ndarray) and not np.ma.is_masked(data)
    floats = set()
    if is_array and data.dtype.kind in "iu" and data.ndim == 2 and data.size:
        distinct, codes = np.unique(np.asarray(data), return_inverse=True)
        cells, shape = list(map(str, distinct.tolist())), data.shape
        _require_width(label, shape[1], data, expected)
    else:
        rows = _rows(label, data, expected)
        width = len(rows[0]) if rows else min(expected.arities, default=0)
        _require_width(label, width, data, expected)
        for number, row in enumerate(rows, 1):
            if len(row) != width:
                message = f"this row has {plural(len(row), 'value')}, but the first has {width}"
                raise SourceError(message, Position(label, number))
        texts: list[str] = []
        try:
            texts.extend(map(_text, chain.from_iterable(rows)))
        except ValueError as error:
            raise SourceError(str(error), Position(label, len(texts) // width + 1)) from None
        (cells, codes), shape = intern(texts), (len(rows), width)
        if "." in "".join(cells):
            pairs = zip(texts, chain.from_iterable(rows), strict=True)
            floats = {text for text, value in pairs if "." in text and not isinstance(value, str)}
    lines, dialect = np.arange(1, shape[0] + 1), Dialect(floats=frozenset(floats))
    return Sheet(Table(label, cells, codes.reshape(shape), lines, dialect), expected, FirstRow.FACT)


def _require_width(label: str, width: int, data: Any, expected: Expectation) -> None:
    if expected.arities and width not in expected.arities:
        message = f"this row has {plural(width, 'value')}, but the program uses {expected}"
        if 0 < (arity := min(expected.arities)) < width and not expected.columns:
            example = list(getattr(data, "columns", range(1, width + 1)))
            message += f"; choose some, as in columns={ {expected.name: example[:arity]} }"
        if 3 in expected.arities and hasattr(data, "shape"):
            message += f"; if it is a matrix, pass matrix={expected.name!r}"
        raise SourceError(message, Position(label, 1))


def _chosen_columns(label: str, data: Any, expected: Expectation) -> list[Any]:
    """Headings are a data frame's, and numbers count from 1."""
    headings = [str(heading) for heading in getattr(data, "columns", ())]
    rows = _rows(label, data, expected)
    width = min(map(len, rows), default=len(headings))
    columns = []
    for name in expected.columns:
        if isinstance(name, str) and headings.count(name) == 1:
            columns.append(headings.index(name))
        elif str(name).isdecimal() and 1 <= int(name) <= width:
            columns.append(int(name) - 1)
        elif rows:
            among = ", ".join(headings) or f"1 to {width}"
            raise SourceError(f"there is no one column {name} among {among}", Position(label))
    return [[row[column] for column in columns] for row in rows]


def _matrix_rows(label: str, data: Any) -> list[Any]:
    """The labels are a data frame's own, or count from 0. A missing value gives no fact."""
    rows = _rows(label, data, Expectation("", ()))
    down = data.index if hasattr(data, "itertuples") else count()
    return [
        (row, column, value)
        for row, values in zip(down, rows, strict=False)
        for column, value in zip(getattr(data, "columns", count()), values, strict=False)
        if not _is_missing(value) and value == value
    ]


def _is_missing(value: object) -> bool:
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def _widened(values: Any) -> Any:
    """A 32-bit 0.1 as the 64-bit 0.1, and not as 0.10000000149."""
    narrow = str(values.dtype).lower() in ("float16", "float32")
    return values.astype(str).astype(float) if narrow else values


def _rows(label: str, data: Any, expected: Expectation) -> list[Any]:
    if hasattr(data, "itertuples"):  # pandas; `to_numpy` would round integers beside floats
        data = zip(*(_widened(column) for _, column in data.items()), strict=True)
    elif hasattr(data, "iter_rows"):  # polars
        data = data.iter_rows()
    elif hasattr(data, "to_frame") and hasattr(data, "astype"):  # a column of pandas
        is_keyed = 2 in expected.arities and 1 not in expected.arities and hasattr(data, "items")
        data = _widened(data).items() if is_keyed and data.dtype != object else _widened(data)
    elif hasattr(data, "is_multigraph"):
        data = data.edges()
    elif type(data).__name__.endswith("MultiEdgeView") and 3 not in expected.arities:
        data = data()  # without the keys that tell parallel edges apart
    elif type(data).__name__ == "NodeView":  # whose nodes may be tuples
        data = [(node,) for node in data]
    elif isinstance(data, np.ndarray):
        data = (data.astype(str) if data.dtype.kind == "M" else _widened(data)).tolist()
    if isinstance(data, dict | bytes) or not isinstance(data, Iterable):
        message = f"expected rows, such as a list of tuples, but found {type(data).__name__}"
        raise SourceError(message, Position(label))
    if isinstance(data, set | frozenset):
        data = sorted(data, key=repr)  # or the hash seed would order the atoms
    return [row if isinstance(row, tuple | list) else _row(row) for row in data]


def _row(row: object) -> Any:
    return _widened(row).tolist() if isinstance(row, np.ndarray) and row.ndim else (row,)


def _text(value: object) -> str:
    if type(value) is str and value.isprintable():
        return value
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, np.timedelta64):  # which counts as an integer, and has a unit
        raise ValueError(f"a value must be text or an integer, not the duration {value}")
    if isinstance(value, int | Integral):
        if abs(int(value)) >= _LARGEST:
            raise ValueError("an integer has more than 1,000 digits")
        return str(int(value))
    if _is_missing(value):
        raise ValueError(f"a value is missing ({value})")
    if isinstance(value, Real | Decimal):
        return _number_text(value)
    if isinstance(value, tuple):  # the nodes of a grid graph
        return f"({','.join(map(_text, value))})"
    if isinstance(value, np.datetime64) and not np.isnat(value):
        value = value.astype("M8[us]").item()
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    if isinstance(value, Enum):
        return _text(value.value)
    if not isinstance(value, _TEXTUAL) and type(value).__name__ != "Period":
        raise ValueError(f"a value must be text, a number or a date, not {type(value).__name__}")
    if any(char == "\0" or "\ud800" <= char <= "\udfff" for char in str(value)):
        raise ValueError(f"{value!r} holds a NUL or a lone surrogate, which no constant can")
    return str(value)


def _number_text(value: Any) -> str:
    """A float that is whole is an integer, since one gap in a column makes floats of them all."""
    if not np.isfinite(float(value)):
        raise ValueError(f"a value is missing or infinite ({value})")
    if isinstance(value, Decimal) and value != int(value):
        return format(value, "f")
    if isinstance(value, Fraction) and value != Fraction(float_text(float(value))):
        raise ValueError(f"{value} is no decimal of up to 15 digits; round it")
    if value != int(value):
        return float_text(float(str(value) if isinstance(value, np.floating) else value))
    if isinstance(value, float | np.floating) and abs(np.spacing(value)) > 1:
        raise ValueError(f"the float {value} may have been rounded; pass it as an integer")
    return str(int(value))
