"""CSV as spreadsheets save it: in any of three delimiters, with apostrophes that mark text."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from unicodedata import is_normalized, normalize

from qdl.errors import Position, warn
from qdl.syntax.source import Source
from qdl.tables.read.amounts import read_amount
from qdl.tables.read.delimited import INSIDE_QUOTES, split
from qdl.tables.read.grid import TEXT, Dialect, Grid
from qdl.tables.read.marked import has_mark, marked_cell

_DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas"}
_DIGITS_AS_TEXT = re.compile(r'="[0-9]+"')  # how exports keep Excel from dropping zeros
_DECIMAL_COMMA = re.compile(r"(?<=[0-9]),(?=[0-9])")
_SAMPLE = 20_000
_SEP_LINE = re.compile(r'"?sep=(\\t|[^\w\n"])"?[,;\t ]*(?=\n|$)', re.IGNORECASE)


def split_spreadsheet(source: Source, usual: str, arities: Collection[int]) -> Grid:
    """Cut up what a spreadsheet saved. `usual` is the delimiter that the file's name suggests."""
    text = source.text
    if stated := _SEP_LINE.match(text):
        delimiter, text = stated[1].replace("\\t", "\t"), text[stated.end() :]
    else:
        delimiter = _find_delimiter(source, usual, arities)
    grid = split(Source(source.name, text), delimiter, quoting=True, padded=True)
    grid = replace(grid, dialect=Dialect(delimiter))
    if '="' in text:
        cells = [
            TEXT + cell[2:-1] if _DIGITS_AS_TEXT.fullmatch(cell) else cell for cell in grid.cells
        ]
        grid = replace(grid, cells=cells)
    if is_normalized("NFC", text) and ("'" not in text or not re.search(r"'(?<!\w')", text)):
        return grid
    cells = [marked_cell(c[1:]) if has_mark(c) else normalize("NFC", c) for c in grid.cells]
    return replace(grid, cells=cells)


def _is_one_column_of_amounts(lines: Sequence[str]) -> bool:
    """A single column has no semicolon to show that the comma of `4,50` separates nothing."""
    heading, *rest = lines or [""]
    is_word = heading[:1].isalpha() and not re.search("[,;\t]", heading)
    return is_word and any("," in line for line in rest) and all(map(read_amount, rest))


def _find_delimiter(source: Source, usual: str, arities: Collection[int]) -> str:
    """The delimiter that cuts the most of the first rows to a width that the program uses."""
    sample = re.sub(rf'(?<![^,;\s])"{INSIDE_QUOTES}"', "x", source.text[:_SAMPLE])
    lines = [line for line in sample.split("\n") if line.strip(" \t,;")]

    def without_decimal_commas(line: str) -> str:
        width, bare = line.count(";") + 1, _DECIMAL_COMMA.sub("", line)
        return bare if width > 1 and width in (arities or [width]) and "," not in bare else line

    if set(arities) == {1} and _is_one_column_of_amounts(lines):
        return ";"
    lines = list(map(without_decimal_commas, lines))

    def score(delimiter: str) -> tuple[int, int]:
        widths = Counter(line.rstrip(delimiter + " \t").count(delimiter) + 1 for line in lines)
        fitting = (
            rows for width, rows in widths.items() if width > 1 and width in (arities or [width])
        )
        holding = sum(delimiter in line.strip(" ") for line in lines)
        return max(fitting, default=0), holding

    scores = {delimiter: score(delimiter) for delimiter in _DELIMITERS}
    best = max(scores, key=scores.__getitem__)
    fitting, holding = scores[best]
    if not fitting:
        # One column, or the wrong number of them: a stray `;` in a cell is no delimiter.
        return best if holding == len(lines) > 0 and usual != "\t" else usual
    if scores[usual] == scores[best] and usual != best != "\t":
        warn(
            f"both {_DELIMITERS[best]} and {_DELIMITERS[usual]} could separate the cells; read "
            f"with {_DELIMITERS[best]} (a first line sep={usual} says otherwise)",
            Position(source.name),
        )
    return best
