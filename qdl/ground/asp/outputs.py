"""The texts of a ground program: the names of its atoms, and what an answer shows."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from qdl.arrays import Bools, Ints, offsets
from qdl.ground.asp.rules import Bodies
from qdl.syntax.asp.outline import STRING
from qdl.syntax.terms import Constant, GroundAtom

_COMPOUND = re.compile(r"(-?[\w'?.]+)\((.+)\)")
_PIECE = re.compile(rf'{STRING}|[(),]|[^(),"]+|"')
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")


@dataclass(frozen=True, eq=False)
class Texts:
    """Many strings in one buffer of UTF-8, decoded when asked for."""

    data: bytes
    starts: Ints

    @classmethod
    def of(cls, texts: Iterable[str]) -> Texts:
        encoded = [text.encode() for text in texts]
        return cls(b"".join(encoded), offsets(np.array(list(map(len, encoded)), np.int64)))

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, index: int) -> str:
        return self.data[self.starts[index] : self.starts[index + 1]].decode(errors="replace")

    def take(self, indices: Ints) -> list[str]:
        spans = zip(self.starts[indices].tolist(), self.starts[indices + 1].tolist(), strict=True)
        return [self.data[start:end].decode(errors="replace") for start, end in spans]

    def find(self, text: str) -> list[int]:
        candidates = self.starting(text)
        length = len(text.encode(errors="replace"))
        return list(map(int, candidates[np.diff(self.starts)[candidates] == length]))

    def starting(self, prefix: str) -> Ints:
        wanted = prefix.encode(errors="replace")
        candidates = np.flatnonzero(np.diff(self.starts) >= len(wanted))
        data = np.frombuffer(self.data, np.uint8)
        for offset, byte in enumerate(wanted):
            candidates = candidates[data[self.starts[candidates] + offset] == byte]
        return candidates


@dataclass(frozen=True, eq=False)
class Outputs:
    """Text `i` is true when the conjunction `conditions[i]` holds."""

    texts: Texts
    conditions: Bodies
    shown: Bools
    """Whether an answer lists the text."""
    atomic: Bools
    """Whether the text is an atom of the program, and not the term of a `#show`."""

    def names(self, size: int) -> Ints:
        """For each of `size` atoms, the first text that names it, or -1."""
        conditions = self.conditions
        single = np.flatnonzero(self.atomic & (conditions.sizes == 1))
        single = single[~conditions.negated[conditions.starts[single]]][::-1]
        names = np.full(size, -1)
        names[conditions.atoms[conditions.starts[single]]] = single
        return names


def read_atom(text: str) -> GroundAtom:
    """The atom spelt `text`. Any other term becomes the name of an atom with no arguments."""
    compound = _COMPOUND.fullmatch(text)
    if compound is None:
        return GroundAtom(text)
    name, inside = compound.groups()
    nested = '"' in inside or "(" in inside
    arguments = _split(inside) if nested else inside.split(",")
    return GroundAtom(name, tuple(map(_constant, arguments)))


def _constant(text: str) -> Constant:
    return int(text) if _INTEGER.fullmatch(text) else text


def _split(inside: str) -> list[str]:
    arguments, depth, start = [], 0, 0
    for piece in _PIECE.finditer(inside):
        if piece[0] == "," and depth == 0:
            arguments.append(inside[start : piece.start()])
            start = piece.end()
        depth += (piece[0] == "(") - (piece[0] == ")")
    return [*arguments, inside[start:]]
