"""Delimited text cut into a grid, on arrays of bytes.

The `csv` module cannot tell padding from spaces in quotes, nor `""` from an empty cell, and it
makes an object of every cell where we need one for each distinct cell.
"""

from __future__ import annotations

import re
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from qdl.arrays import Bools, Ints, run_starts
from qdl.errors import Position, SourceError
from qdl.syntax.source import Source
from qdl.tables.read.grid import TEXT, Grid

INSIDE_QUOTES = r'(?:[^"]++|"")*+'
PADDING = "".join(filter(str.isspace, map(chr, range(0x3001)))) + "\u200b\u200e\u200f\u2060"
"""White space, and the invisible marks that come with text pasted from a web page."""

_Bytes = NDArray[np.uint8]
_QUOTED = re.compile(f'"{INSIDE_QUOTES}"')
_NEWLINE, _QUOTE = b'\n"'
_LONG = 64
_WORD_MASKS = np.array([256**size - 1 for size in range(9)], np.uint64)
_MIXER = np.uint64(0x9E3779B97F4A7C15)


def split(source: Source, delimiter: str, *, quoting: bool = False, padded: bool = False) -> Grid:
    """Cut text into cells. With `quoting`, they are unquoted; if `padded`, trimmed before that."""
    if not source.text:
        return Grid.from_rows(source.name, [])
    # No source holds a NUL, so that byte can stand for a delimiter of any length.
    raw = (source.text.removesuffix("\n") + "\n").encode().replace(delimiter.encode(), b"\0")
    data = np.frombuffer(raw, np.uint8)
    ends = np.flatnonzero((data == 0) | (data == _NEWLINE))
    line_ends = ends[data[ends] == _NEWLINE]
    quotes = np.flatnonzero(data == _QUOTE) if quoting else ends[:0]
    if len(quotes):
        ends = ends[np.searchsorted(_quoted_spans(raw, data, quotes, padded), ends) % 2 == 0]
    starts = np.concatenate([[0], ends[:-1] + 1])
    last_cells = np.flatnonzero(data[ends] == _NEWLINE)
    widths = np.diff(last_cells, prepend=-1)
    lines = np.searchsorted(line_ends, starts[last_cells - widths + 1]) + 1

    firsts = _first_occurrences(raw, starts, ends - starts)
    distinct = firsts == np.arange(len(firsts))
    held = np.diff(np.searchsorted(quotes, ends), prepend=0)[distinct]
    starts, ends = starts[distinct], ends[distinct]
    # Most cells are as they stand, or stand between two quotes. Python cleans the others.
    enclosed = (held == 2) & (data[starts] == _QUOTE) & (data[ends - 1] == _QUOTE)
    enclosed &= ends - starts > 2
    rough = held > 0
    if padded:
        rough |= _may_be_space(data[starts]) | _may_be_space(data[ends - 1])
    cells = _decode(data, starts + enclosed, ends - enclosed, delimiter)
    # A writer that quotes plain words quotes its empty cells too.
    marks_empty = padded and not re.search(r'(?<!")"\w+"(?!")', source.text[:10_000])
    for code in np.flatnonzero(rough & ~enclosed).tolist():
        cell = cells[code].strip(PADDING) if padded else cells[code]
        if quoting and cell.startswith('"'):
            if not _QUOTED.fullmatch(cell):
                raise SourceError(
                    "a cell opens with a quote but does not end with one; inside quotes, "
                    'write a quote as ""',
                    Position(source.name, int(np.searchsorted(line_ends, starts[code])) + 1),
                )
            cell = cell[1:-1].replace('""', '"') or (TEXT if marks_empty else "")
        cells[code] = cell
    return Grid(source.name, cells, (np.cumsum(distinct) - 1)[firsts], widths, lines)


def _may_be_space(data: _Bytes) -> Bools:
    return (data <= ord(" ")) | (data >= 128)


def _quoted_spans(raw: bytes, data: _Bytes, quotes: Ints, padded: bool) -> Ints:
    """Where quoted text starts and ends, in turn. A quote inside a cell, as in `5"`, is data."""
    if len(quotes) % 2 == 0 and np.isin(data[quotes[::2] - 1], (0, _NEWLINE, _QUOTE)).all():
        return quotes
    padding = r"(?:[ \t]|\xc2\xa0)*+" if padded else ""
    pattern = re.compile(rf'(?<![^\0\n]){padding}"({INSIDE_QUOTES})"'.encode())
    return np.fromiter(chain.from_iterable(m.span(1) for m in pattern.finditer(raw)), np.int64)


def _first_occurrences(raw: bytes, starts: Ints, lengths: Ints) -> Ints:
    """For each cell, the first that has the same bytes. A long cell stands for itself."""
    windows = np.ndarray(len(raw) + _LONG, "<u8", raw + bytes(_LONG + 8), strides=(1,))
    hashes = np.zeros(len(starts), np.uint64)
    words = []
    for offset in range(0, min(int(lengths.max()), _LONG), 8):
        word = windows[starts + offset]
        word &= _WORD_MASKS.take(lengths - offset, mode="clip")
        words.append(word)
        hashes ^= word
        hashes *= _MIXER
        hashes ^= hashes >> np.uint64(29)
    # With the cell's number in the low bits of its hash, a plain sort groups equal cells.
    bits, numbers = len(starts).bit_length(), np.arange(len(starts))
    keys = np.sort((hashes * _MIXER).view(np.int64) >> bits << bits | numbers)
    order, heads = keys & (2**bits - 1), run_starts(keys >> bits)
    firsts = np.empty_like(numbers)
    firsts[order] = order[heads][np.cumsum(heads) - 1]
    same = (lengths == lengths[firsts]) & (lengths <= _LONG)
    for word in words:
        same &= word == word[firsts]
    return np.where(same, firsts, numbers)


def _decode(data: _Bytes, starts: Ints, ends: Ints, delimiter: str) -> list[str]:
    """The text of some ranges, which are in order and apart."""
    gaps = starts - np.concatenate([[0], ends[:-1] + 1])
    runs = np.column_stack([gaps, ends - starts + 1]).ravel()
    kept = data[: ends[-1] + 1][np.repeat(np.tile([False, True], len(starts)), runs)]
    kept[np.cumsum(ends - starts + 1) - 1] = 255  # which UTF-8 never holds
    text: str = kept.tobytes().replace(b"\0", delimiter.encode()).replace(b"\xff", b"\0").decode()
    return text.split("\0")[:-1]
