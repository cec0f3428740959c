"""The way back from the whole numbers that clingo was given to the user's decimals and dates."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from qdl.errors import Position
from qdl.syntax import lexemes
from qdl.syntax.decimals import unscaled
from qdl.syntax.source import Source
from qdl.syntax.terms import Predicate, folded, quote
from qdl.syntax.times import TimeScale

Tags = tuple[str, ...] | None
"""The constants that select some of a predicate's atoms, as `budget` in `limit(budget,B)`."""

_PIECE = re.compile(rf'{lexemes.STRING}|[(),]|[^(),"]+')
_INTEGER = re.compile(r"-?[0-9]+")


@dataclass(frozen=True)
class Shape:
    """How the terms in one place are scaled."""

    places: int
    parts: Mapping[Predicate, Sequence[int]]
    """For each function, the shapes of its arguments."""
    time: TimeScale | None = None


@dataclass(frozen=True, eq=False)
class Scaling:
    """Shapes are given by their number. Number 0 scales nothing."""

    shapes: Sequence[Shape]
    atoms: Mapping[Predicate, tuple[Sequence[int], Mapping[Tags, Sequence[int]]]]
    """Where a predicate has its tags, and under each set of them the shapes of its arguments."""
    shown: int
    """The shape of the terms of `#show`."""
    costs: Mapping[int | None, int]
    """The decimal places of each priority; under `None`, of all the others."""
    sums: int | None
    """The decimal places of every `#sum`, if they agree."""

    def atom(self, text: str) -> str:
        name, arguments = _split(text)
        if not (known := self.atoms.get(Predicate(name.removeprefix("-"), len(arguments)))):
            return text
        places, groups = known
        shapes = groups.get(tuple(folded(arguments[i]) for i in places), groups.get(None))
        return f"{name}({','.join(map(self.term, arguments, shapes))})" if shapes else text

    def term(self, text: str, shape: int) -> str:
        if shape and _INTEGER.fullmatch(text):
            places, time = self.shapes[shape].places, self.shapes[shape].time
            return (
                quote(time.spell(int(text), places)) if time else str(unscaled(int(text), places))
            )
        name, arguments = _split(text) if shape else (text, [])
        parts = self.shapes[shape].parts.get(Predicate(name.removeprefix("-"), len(arguments)))
        if not parts:
            return text
        return f"{name}({','.join(map(self.term, arguments, parts))}{',' * text.endswith(',)')})"


def _split(text: str) -> tuple[str, list[str]]:
    """A ground term's name and arguments."""
    if not text.endswith(")"):
        return text, []
    name, _, inside = text[:-1].partition("(")
    arguments, depth = [""], 0
    for piece in _PIECE.findall(inside):
        if piece == "," and depth == 0:
            arguments.append("")
        else:
            arguments[-1] += piece
            depth += (piece == "(") - (piece == ")")
    return name, [argument for argument in arguments if argument]


@dataclass(frozen=True)
class Rewritten(Source):
    """Text for clingo that answers for the user's: positions and quotations are the original's."""

    original: Source
    marks: Sequence[tuple[int, int, int]] = field(repr=False)
    """Where each unchanged stretch starts here and in the original, and where it ends there."""
    scaling: Scaling | None = field(default=None, repr=False)
    variables: Mapping[int, Mapping[str, int]] = field(default_factory=dict, repr=False)
    """By a statement's offset in the original, the shapes of its variables."""

    def _offset(self, offset: int) -> int:
        here, there, end = self.marks[bisect_right(self.marks, offset, key=lambda m: m[0]) - 1]
        return min(there + offset - here, end)

    def position(self, offset: int) -> Position:
        return self.original.position(self._offset(offset))

    def written(self, start: int, end: int) -> str:
        return self.original.text[self._offset(start) : self._offset(end)]

    def value(self, statement: int, variable: str, text: str) -> str:
        shape = self.variables.get(self._offset(statement), {}).get(variable, 0)
        return self.scaling.term(text, shape) if self.scaling else text


def edited(source: Source, edits: Sequence[tuple[int, int, str]]) -> Rewritten:
    """The source with some ranges replaced. Edits of one range apply in the order given."""
    pieces, marks, length, done = [], [], 0, 0
    for start, end, text in (*sorted(edits, key=lambda e: e[:2]), (len(source.text),) * 2 + ("",)):
        marks.append((length, done, start))
        pieces += [source.text[done:start], text]
        length, done = length + start - done + len(text), end
    return Rewritten(source.name, "".join(pieces), source, marks)
