"""Respells a domain's dates or times so that they match and sort as dates and times."""

from __future__ import annotations

import re
from datetime import timedelta

from qdl.errors import SourceError
from qdl.syntax.terms import quote
from qdl.tables.read.datetimes import Moment, read_moment, sortable
from qdl.tables.read.options import EVERY, Reading, setting_for
from qdl.tables.units.columns import Column, FactColumn, Origin
from qdl.tables.units.domains import Domain, mostly

_ISO = re.compile(r"(?:\d{4}-\d\d-\d\d[ T]?)?(?:\d\d:\d\d(?::\d\d(?:\.\d+)?)?Z?)?", re.ASCII)
_MONTH = re.compile(r"\d{4}-\d\d")
_SHAPES = str.maketrans("123456789", "0" * 9)
_ORDERS = {"dmy": "day", "mdy": "month", None: None}
_LIFETIME = timedelta(days=60 * 365)

Moments = dict[Column, dict[int, Moment]]


def read_dates(domain: Domain, reading: Reading) -> None:
    ordered = any(use.kind == "order" for use in domain.uses)
    if not (ordered or (domain.tables and len(domain.columns) > 1)):
        return
    if not mostly(read_moment, domain.columns):
        return
    domain.dated = ordered
    cells = "\0".join(column.cells[i] for column in domain.columns for i in column.texts)
    shapes = set(cells.translate(_SHAPES).split("\0"))
    if len(shapes) == 1 and (not ordered or _ISO.fullmatch(shapes.pop())):
        return
    moments = moments_of(domain)
    for column in domain.written if ordered and domain.tables else ():
        if column.origin is Origin.RULE and _MONTH.fullmatch(column.cells[0]):
            kinds = {m.kind for table in domain.tables for m in moments[table].values()}
            if kinds == {"date"}:  # "2026-04" comes before all of its days as it stands
                moments[column] = {}
    if not ordered and not _meet_in_two_spellings(moments):
        return
    if ordered:
        _require_one_kind(moments)
    values = {column: values_of(column, moments, reading) for column in moments}
    longest = max(value for found in values.values() for value in found)
    for column, found in moments.items():
        pairs = zip(found.values(), values[column], strict=True)
        texts = [quote(sortable(moment.kind, value, longest)) for moment, value in pairs]
        column.respell(list(found), texts)


def moments_of(domain: Domain) -> Moments:
    return {
        column: {i: moment for i in column.texts if (moment := read_moment(column.cells[i]))}
        for column in domain.columns
    }


def _meet_in_two_spellings(moments: Moments) -> bool:
    seen: dict[tuple[str, timedelta], tuple[Column, str]] = {}
    for column, found in moments.items():
        for index, moment in found.items():
            for value in {moment.day_first, moment.month_first}:
                if value is not None:
                    other, cell = seen.setdefault(
                        (moment.kind, value), (column, column.cells[index])
                    )
                    # 1/2/2026 and 2/1/2026 are two days, whichever comes first.
                    swapped = moment.is_ambiguous and sorted(cell) == sorted(column.cells[index])
                    if other is not column and cell != column.cells[index] and not swapped:
                        return True
    return False


def _require_one_kind(moments: Moments) -> None:
    kinds: dict[str, tuple[Column, int]] = {}
    for column, found in moments.items():
        for index, moment in found.items():
            kinds.setdefault(moment.kind, (column, index))
    if len(kinds) > 1:
        (kind, (one, at)), (other_kind, (other, other_at)), *_ = kinds.items()
        raise SourceError(
            f"{other.describe(other_at)} is a {other_kind}, which cannot be put in order with a "
            f"{kind} such as {one.describe(at)} ({one.position(at)}); write both as the same",
            other.position(other_at),
        )


def _orders_shown(found: dict[int, Moment]) -> dict[str, int]:
    one_sided = (i for i in reversed(found) if None in (found[i].day_first, found[i].month_first))
    return {"month" if found[i].day_first is None else "day": i for i in one_sided}


def values_of(column: Column, moments: Moments, reading: Reading) -> list[timedelta]:
    found, order = moments[column], None
    if doubtful := [index for index, moment in found.items() if moment.is_ambiguous]:
        is_table = isinstance(column, FactColumn) and column.origin is Origin.TABLE
        name = column.block.relation.predicate.name if isinstance(column, FactColumn) else EVERY
        peers = [c for c in moments if c.origin is not Origin.TABLE]
        if isinstance(column, FactColumn) and is_table:
            peers = [*column.siblings]
        shown = {order for peer in peers for order in _orders_shown(moments[peer])}
        order = shown.pop() if len(shown) == 1 else _ORDERS[setting_for(name, reading.date_order)]
        if order is None:
            index = column.first(doubtful) if isinstance(column, FactColumn) else doubtful[0]
            day, month = (
                sortable("date", found[index].value(o), _LIFETIME) for o in ("day", "month")
            )
            flag = f"--date-order {name}=" if is_table else "--date-order "
            raise SourceError(
                f"{column.describe(index)} is {day} if the day comes first, and {month} if the "
                f"month does; write it as one of these, or pass {flag}dmy or {flag}mdy",
                column.position(index),
            )
    values = [moment.value(order) for moment in found.values()]
    short = {
        v: i for (i, moment), v in zip(found.items(), values, strict=True) if moment.short_year
    }
    if short and max(values) - min(values) > _LIFETIME:
        index = short[max(short)]
        message = f"the century of {column.describe(index)} is in doubt; write years in four digits"
        raise SourceError(message, column.position(index))
    return values
