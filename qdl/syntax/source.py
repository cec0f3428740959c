"""The text of a program or a fact file, with the name that messages give it."""

from __future__ import annotations

import re
from bisect import bisect_right
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate
from pathlib import Path

from qdl.errors import Position, SourceError, warn
from qdl.files import read_input

_SURROGATE = re.compile("[\ud800-\udfff]")
# No word of a Western language has so many letters beyond ASCII in a row.
_OTHER_SCRIPT = re.compile(
    r"(?=[^\0-\x7f]{0,3}[\udc80-\udcff])[^\0-\x7f\udca0]{4}"
    r"|(?<![^\s,;\"])[\udcc0-\udcff]{3}(?![^\s,;\"])"
)
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "surrogateescape") for byte in range(128, 256)
}
_BINARY = {
    b"PK\x03\x04": "a zip archive or a workbook; a workbook's name must end in .xlsx",
    b"\xd0\xcf\x11\xe0": "an old Office file; save it as .xlsx or .csv",
    b"\x1f\x8b": "compressed with gzip; unpack it first",
}


@dataclass(frozen=True)
class Source:
    """Decoded text, with `\\n` line ends."""

    name: str
    text: str = field(repr=False)

    @cached_property
    def _lines(self) -> list[str]:
        return self.text.split("\n")

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *accumulate(len(line) + 1 for line in self._lines[:-1])]

    def position(self, offset: int) -> Position:
        """The line and column of the character at `offset`."""
        line = bisect_right(self._line_starts, offset)
        column = offset - self._line_starts[line - 1] + 1
        return Position(self.name, line, column, self._lines[line - 1])

    def written(self, start: int, end: int) -> str:
        """A part of the text as its author wrote it."""
        return self.text[start:end]

    def value(self, statement: int, variable: str, text: str) -> str:
        """What clingo gave a variable of the statement at this offset, in the author's units."""
        return text


def read_source(path: Path, encoding: str | None = None, flag: str = "") -> Source:
    """Read a text file; `-` is standard input.

    `encoding` is for text that is not Unicode, and `flag` is how a message offers to set it.
    """
    name = "<stdin>" if str(path) == "-" else str(path)
    try:
        data = read_input(path)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise SourceError(f"cannot read the file: {reason}", Position(name)) from None
    for signature, kind in _BINARY.items():
        if data.startswith(signature):
            raise SourceError(f"the file is not text, but {kind}", Position(name))
    return text_source(name, _decode(name, data, encoding, flag))


def text_source(name: str, text: str) -> Source:
    """Text with `\\n` line ends, and without the marks that editors and `cat` leave in it."""
    text = _unify_line_ends(text).replace("\n\ufeff", "\n").lstrip("\ufeff")
    source = Source(name, text.removesuffix("\x1a"))
    if "\0" in text:
        message = "a NUL character: the file is not text, or is damaged"
        raise SourceError(message, source.position(source.text.index("\0")))
    try:
        source.text.encode()
    except UnicodeEncodeError as half:
        raise SourceError("half of a Unicode surrogate pair", source.position(half.start)) from None
    return source


def _unify_line_ends(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _decode(name: str, data: bytes, encoding: str | None, flag: str) -> str:
    if wide := _wide_encoding(data):
        try:
            return data.decode(wide)
        except UnicodeDecodeError as error:
            message = f"the file starts as {wide.upper()} text, but is damaged: {error.reason}"
            raise SourceError(message, Position(name)) from None
    try:
        return data.decode()
    except UnicodeDecodeError:
        if encoding is None:
            return _as_windows_1252(name, data, flag)
    try:
        return data.decode(encoding)
    except UnicodeError as error:
        line = Position(name, data.count(b"\n", 0, getattr(error, "start", 0)) + 1)
        advice = f"; name another with {flag}" if flag else ""
        raise SourceError(f"the file is neither UTF-8 nor {encoding}{advice}", line) from None


def _as_windows_1252(name: str, data: bytes, flag: str) -> str:
    """Byte by byte, since a UTF-8 file may have had one line edited on Windows."""
    escaped = _unify_line_ends(data.decode(errors="surrogateescape"))
    advice = f"name its encoding with {flag}, such as cp1251, shift_jis or gbk, or " if flag else ""
    text = escaped.translate(_WINDOWS_1252)
    if "\0" in text:
        return text
    if unknown := _SURROGATE.search(text) or (flag and _OTHER_SCRIPT.search(escaped)):
        place = Source(name, text).position(unknown.start())
        message = f"the file is not UTF-8, UTF-16 or Windows-1252; {advice}save it as UTF-8"
        raise SourceError(message, place)
    first = next(_SURROGATE.finditer(escaped)).start()
    line = Position(name, text.count("\n", 0, first) + 1)
    message = f"the file is not UTF-8; read as Windows-1252, which gives {text[first]!r} here"
    warn(f"{message}; {flag} names another encoding" if flag else message, line)
    return text


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, by a byte-order mark, or by a zero in most of every other byte."""
    for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        if data.startswith("\ufeff".encode(encoding)):
            return encoding
    even, odd = data[:400:2], data[1:400:2]
    for encoding, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > len(high) // 2 > low.count(0) * 4:
            return encoding
    return None
