"""Which strings must be marked as text, or they would read back as something else."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from unicodedata import is_normalized

from qdl.syntax.decimals import SHORTEST, is_decimal
from qdl.syntax.terms import Constant, unquote
from qdl.tables.read.amounts import is_missing, read_amount
from qdl.tables.read.cells import plain_constant
from qdl.tables.read.marked import GUARDED, TRUTHS

Rows = Sequence[Sequence[Constant]]


def to_mark(rows: Rows) -> set[Constant]:
    marked: set[Constant] = set()
    columns = map(set, zip(*rows, strict=True))
    for values in sorted(columns, key=lambda values: not any(map(is_decimal, values))):
        marked.update(list(_in_column(values, marked)))
    return marked


def _in_column(values: set[Constant], marked: set[Constant]) -> Iterable[Constant]:
    texts = {value: str(unquote(value)) for value in values if str(value)[0] == '"'}
    amounts = {value: t for value, t in texts.items() if value not in marked and read_amount(t)}
    # Beside a plain 4.50 or 007, a decimal is read as a name.
    named = any(not SHORTEST.fullmatch(t) and not GUARDED.match(t) for t in amounts.values())
    if not named or any(map(is_decimal, values)):
        yield from amounts
    if all(text in TRUTHS or is_missing(text) for text in map(str, map(unquote, values))):
        yield from (value for value, text in texts.items() if TRUTHS.get(text, text) != text)
    for value, text in texts.items():
        is_integer = text[-1:].isdigit() and isinstance(plain_constant(text), int)
        if is_integer or "\r" in text or "\n\ufeff" in text or not is_normalized("NFC", text):
            yield value
