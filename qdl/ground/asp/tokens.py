"""The lines of an aspif file as one column of integers, with the texts of outputs set aside."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qdl.arrays import Bools, Ints, offsets
from qdl.errors import Position, SourceError
from qdl.ground.asp.outputs import Texts

Bytes = NDArray[np.uint8]

_CHUNK_BYTES = 1 << 19  # the scratch arrays of a chunk stay in the cache
_NEWLINE, _SPACE, _MINUS, _ZERO = b"\n -0"
_LENGTH_DIGITS = 9


@dataclass(frozen=True, eq=False)
class Lines:
    """Line `i` holds `numbers[starts[i]:starts[i + 1]]`. A comment holds only its code, 10."""

    name: str
    numbers: NDArray[np.int32]
    starts: Ints
    texts: Texts
    """The text of each output statement, which leaves its length behind among the numbers."""

    def position(self, line: int) -> Position:
        return _position(self.name, line)


class _Fault(Exception):
    """A message, and the offset in the chunk that it concerns."""


def _position(name: str, line: int) -> Position:
    return Position(name, line + 2)  # lines count from 1, and the header is not among ours


def read_lines(data: bytes, start: int, name: str) -> Lines:
    """Split `data[start:]`, which ends with a newline, into numbers and texts."""
    numbers, counts = [np.zeros(0, np.int32)], [np.zeros(0, np.int64)]
    texts, lengths = [], [np.zeros(0, np.int64)]
    while start < len(data):
        end = data.find(b"\n", start + _CHUNK_BYTES) + 1 or len(data)
        chunk = np.frombuffer(data, np.uint8, end - start, start).copy()
        line_ends = np.flatnonzero(chunk == _NEWLINE)
        line_starts = np.concatenate([[0], line_ends[:-1] + 1])
        try:
            text, length = _cut_texts(chunk, line_starts, line_ends)
            values, count = _read_numbers(chunk, line_ends)
        except _Fault as fault:
            message, offset = fault.args
            line = sum(map(len, counts)) + int(np.searchsorted(line_ends, offset))
            raise SourceError(message, _position(name, line)) from None
        numbers.append(values)
        counts.append(count)
        texts.append(text)
        lengths.append(length)
        start = end
    all_texts = Texts(b"".join(texts), offsets(np.concatenate(lengths)))
    return Lines(name, np.concatenate(numbers), offsets(np.concatenate(counts)), all_texts)


def _require(good: Bools, message: str, places: Ints | None = None) -> None:
    if not good.all():
        first = int(good.argmin())
        raise _Fault(message, first if places is None else places[first])


def _cut_texts(chunk: Bytes, starts: Ints, ends: Ints) -> tuple[bytes, Ints]:
    """Blank the comments and the texts of outputs. Return those texts, and their lengths."""
    first, second = chunk[starts], chunk.take(starts + 1, mode="clip")
    for line in np.flatnonzero((first == ord("1")) & (second == _ZERO)).tolist():
        if chunk[starts[line] + 2] == _SPACE:
            chunk[starts[line] + 2 : ends[line]] = _SPACE
    _require(first != ord("9"), "theory atoms are not supported", starts)
    outputs = np.flatnonzero((first == ord("4")) & (second == _SPACE))
    lengths = np.zeros(len(outputs), np.int64)
    if not len(outputs):
        return b"", lengths
    cursors = starts[outputs] + 2
    for _ in range(_LENGTH_DIGITS):
        digits = chunk[cursors] - np.uint8(_ZERO)
        reading = digits < 10
        if not reading.any():
            break
        lengths = np.where(reading, lengths * 10 + digits, lengths)
        cursors += reading
    text_ends = cursors + 1 + lengths
    fits = (cursors > starts[outputs] + 2) & (text_ends < ends[outputs])
    fits &= (chunk[cursors] == _SPACE) & (chunk.take(text_ends, mode="clip") == _SPACE)
    _require(fits, "the text of this output does not have the stated length", cursors)
    # Runs of bytes outside and inside a text alternate.
    edges = np.column_stack([cursors + 1, text_ends]).ravel()
    runs = np.diff(edges, prepend=0, append=len(chunk))
    inside = np.repeat(np.arange(len(runs)) % 2 == 1, runs)
    text = chunk[inside].tobytes()
    chunk[inside] = _SPACE
    return text, lengths


def _read_numbers(chunk: Bytes, line_ends: Ints) -> tuple[NDArray[np.int32], Ints]:
    """The integers of a chunk, and how many each line holds."""
    digits = chunk - np.uint8(_ZERO)
    is_digit = digits < 10
    gap = (chunk == _SPACE) | (chunk == _NEWLINE)
    minus = chunk == _MINUS
    minus[1:] &= gap[:-1]
    minus[:-1] &= is_digit[1:]
    _require(is_digit | gap | minus, "an aspif statement holds only integers")
    last_digits = np.flatnonzero(is_digit[:-1] & gap[1:])
    # Read all numbers from their last digit leftwards; few are still unfinished at each place.
    values = digits[last_digits].astype(np.int64)
    longer = np.flatnonzero(is_digit[last_digits - 1])
    cursors = last_digits[longer] - 1
    for place in range(1, 10):
        values[longer] += digits[cursors] * np.int64(10**place)
        cursors -= 1
        unfinished = is_digit[cursors]
        if not unfinished.all():
            longer, cursors = longer[unfinished], cursors[unfinished]
        if not len(longer):
            break
    values[longer] = 2**32
    values[np.searchsorted(last_digits, np.flatnonzero(minus))] *= -1
    narrow = values.astype(np.int32)
    _require(narrow == values, "this integer does not fit the 32 bits of aspif", last_digits)
    return narrow, np.diff(np.searchsorted(last_digits, line_ends), prepend=0)
