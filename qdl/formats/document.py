"""Stored JSON: canonical text out, and typed values or a clear error in."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from qdl.arrays import Bools, Floats, Ints
from qdl.errors import Position, SourceError
from qdl.syntax.source import Source

Value = TypeVar("Value")

_KINDS = {dict: "an object", list: "a list", str: "a string", int: "an integer", bool: "a Boolean"}


def to_text(document: dict[str, Any]) -> str:
    """One line for each key, and the same bytes for the same content."""
    lines = (
        f"{json.dumps(key)}: {json.dumps(value, separators=(',', ':'), allow_nan=False)}"
        for key, value in document.items()
    )
    return "{\n" + ",\n".join(lines) + "\n}\n"


def numbers(values: Floats) -> list[int | float]:
    """Exact values, with whole ones written as integers."""
    return [int(value) if value.is_integer() else value for value in values.tolist()]


def lists(**columns: Ints | Bools | Floats) -> dict[str, Any]:
    """Columns of whole numbers."""
    return {key: column.astype(np.int64).tolist() for key, column in columns.items()}


@dataclass(frozen=True)
class Node:
    """A value in a JSON file, with the path that an error names."""

    value: Any
    file: str
    path: str = ""

    @classmethod
    def parse(cls, source: Source) -> Node:
        try:
            return cls(json.loads(source.text), source.name)
        except json.JSONDecodeError as error:
            cause = error.msg[0].lower() + error.msg[1:].removesuffix(" at")
            message = f"the file is cut short or is not JSON: {cause}"
            raise SourceError(message, source.position(error.pos)) from None
        except (RecursionError, ValueError):
            message = "the file is nested too deeply, or holds too long a number"
            raise SourceError(message, Position(source.name)) from None

    def error(self, problem: str) -> SourceError:
        return SourceError(f"{self.path or 'the file'} {problem}", Position(self.file))

    def require(self, condition: object, problem: str) -> None:
        if not condition:
            raise self.error(problem)

    def require_format(self, name: str, newest: int, what: str) -> None:
        """Refuse a document of another format, or of a version that is not known."""
        self.require(
            type(self.value) is dict and self.value.get("format") == name, f"is not {what}"
        )
        version = self["version"].of(int)
        self.require(
            version <= newest,
            f"has format version {version}, and this QDL reads up to version {newest}; upgrade QDL",
        )
        self["version"].require(version >= 1, "must be at least 1")

    def of(self, kind: type[Value]) -> Value:
        if type(self.value) is not kind:
            raise self.error(f"must be {_KINDS[kind]}")
        value: Value = self.value
        return value

    def text(self) -> str:
        """A string that can be printed: JSON can spell half of a surrogate pair."""
        try:
            self.of(str).encode()
        except UnicodeEncodeError:
            raise self.error("is not Unicode text") from None
        return self.of(str)

    def __contains__(self, key: str) -> bool:
        return key in self.of(dict)

    def __getitem__(self, key: str) -> Node:
        self.require(key in self, f"lacks the key {key!r}")
        return Node(self.value[key], self.file, f"{self.path}.{key}" if self.path else key)

    def __iter__(self) -> Iterator[Node]:
        for index, item in enumerate(self.of(list)):
            yield Node(item, self.file, f"{self.path}[{index}]")

    def integer(self, low: int, high: int) -> int:
        """An integer in `range(low, high)`."""
        self.require(low <= self.of(int) < high, f"must be from {low} to {high - 1}")
        return self.of(int)

    def flags(self, length: int) -> Bools:
        return np.asarray(self.ints(0, 2, length) == 1)

    def ints(self, low: int, high: int, length: int | None = None) -> Ints:
        """A list of integers in `range(low, high)`."""
        items = self._items({int}, "integers", length)
        inside = not items or (low <= min(items) and max(items) < high)
        self.require(inside, f"must hold integers from {low} to {high - 1}")
        return np.array(items, np.int64)

    def floats(self, length: int | None = None) -> Floats:
        """A list of numbers that doubles hold exactly."""
        items = self._items({int, float}, "numbers", length)
        self.require(all(abs(item) < 2**53 for item in items), "holds a number out of range")
        return np.array(items, np.float64)

    def _items(self, kinds: set[type], what: str, length: int | None) -> list[Any]:
        items = self.of(list)
        self.require(set(map(type, items)) <= kinds, f"must hold {what} alone")
        self.require(length in (None, len(items)), f"must have {length} entries, not {len(items)}")
        return items
