"""Cells that are marked as text, by an apostrophe in CSV or by their style in a workbook."""

from __future__ import annotations

import re
from unicodedata import is_normalized

from qdl.tables.read.amounts import read_amount
from qdl.tables.read.grid import TEXT

MARK_STYLE = "Exact text"
"""A named style, since LibreOffice does not save a cell's apostrophe."""
GUARDED = re.compile(r"'*(?:\s*[=+\-@]|[\t\r]|(?:0|[1-9][0-9]*)\Z)")
"""Text that needs an apostrophe before it, or a spreadsheet would see a formula or an integer."""
ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
"""How a workbook stores a character that XML cannot hold, and marked text one that CSV cannot."""
TRUTHS = {
    **dict.fromkeys(["true", "True", "TRUE", "WAHR", "VRAI", "VERDADERO", "VERO", "WAAR"], "true"),
    **dict.fromkeys(["false", "False", "FALSE", "FALSCH", "FAUX", "FALSO", "ONWAAR"], "false"),
}


def has_mark(cell: str) -> bool:
    """Whether a CSV cell's apostrophe has a reason to be a mark, unlike that of `'s-Gravenhage`."""
    if (text := cell.lstrip("'")) == cell:
        return False
    changes = ESCAPE.search(text) or not is_normalized("NFC", text)
    return bool(changes or GUARDED.match(cell) or _has_a_value(text))


def marked_cell(stored: str) -> str:
    """The cell of some marked text, which is read as that very string."""
    text = unescape(stored)
    return TEXT + text if not text or _has_a_value(text) else text


def _has_a_value(text: str) -> bool:
    return text in TRUTHS or text.removeprefix("-").isdecimal() or read_amount(text) is not None


def escape(text: str, characters: str) -> str:
    """`characters` is a pattern of those that the format cannot hold."""
    return re.sub(rf"{characters}|(?=_x[0-9A-Fa-f]{{4}})_", lambda c: f"_x{ord(c[0]):04X}_", text)


def unescape(text: str) -> str:
    if "_x" not in text:
        return text
    text = ESCAPE.sub(lambda found: chr(int(found[1], 16)), text).replace("\0", "")
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
