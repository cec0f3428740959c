"""The reader of aspif, the format in which gringo writes ground programs."""

from __future__ import annotations

import re
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from qdl.arrays import Bools, Ints, offsets, ranges, segment_sums
from qdl.errors import Position, SourceError, warn
from qdl.ground.asp.outputs import Outputs
from qdl.ground.asp.rules import Bodies, Objective
from qdl.ground.asp.tokens import Lines, read_lines

_HEADER = re.compile(rb"asp (\d{1,9}) (\d{1,9}) \d{1,9}( incremental)? *\n")


class Code(IntEnum):
    """The first number of a statement."""

    END = 0
    RULE = 1
    MINIMIZE = 2
    PROJECT = 3
    OUTPUT = 4
    EXTERNAL = 5
    ASSUME = 6
    HEURISTIC = 7
    EDGE = 8
    THEORY = 9
    COMMENT = 10


@dataclass(frozen=True, eq=False)
class Aspif:
    """The statements of one file, over its own atoms, which count from 1 and may have gaps."""

    head_sizes: Ints
    heads: Ints
    choice: Bools
    bodies: Bodies
    rule_lines: Ints
    objective: Objective
    outputs: Outputs
    externals: Ints
    external_values: Ints
    """0 is free, 1 true, 2 false and 3 released."""
    external_lines: Ints
    assumptions: Ints
    """Signed atoms."""


class _Cursor:
    """Reads the same field of many lines at once."""

    def __init__(self, lines: Lines, chosen: Bools, what: str) -> None:
        self.lines, self.what = lines, what
        self.indices = np.flatnonzero(chosen)
        self.at = lines.starts[self.indices] + 1
        self.ends = lines.starts[self.indices + 1]

    def require(self, good: Bools, fault: str, sizes: Ints | None = None) -> None:
        """`good` has an entry for each line, or `sizes` entries for each."""
        if not good.all():
            first = int(good.argmin())
            if sizes is not None:
                first = int(np.searchsorted(np.cumsum(sizes), first, side="right"))
            position = self.lines.position(int(self.indices[first]))
            raise SourceError(f"this {self.what} {fault}", position)

    def number(self) -> Ints:
        self.require(self.at < self.ends, "is cut short")
        numbers = self.lines.numbers[self.at].astype(np.int64)
        self.at += 1
        return numbers

    def kind(self, kinds: int) -> Ints:
        numbers = self.number()
        self.require((numbers >= 0) & (numbers < kinds), "is of an unknown type")
        return numbers

    def items(self, width: Ints | int = 1) -> tuple[Ints, Ints]:
        """A counted list: its sizes, and the place of each item's first number."""
        sizes = self.number()
        starts, self.at = self.at, self.at + sizes * width
        self.require((sizes >= 0) & (self.at <= self.ends), "is cut short")
        places = ranges(starts, sizes)
        if np.any(width != 1):
            places += (places - np.repeat(starts, sizes)) * (
                width - 1 if isinstance(width, int) else np.repeat(width - 1, sizes)
            )
        return sizes, places

    def literals(self, width: Ints | int = 1) -> tuple[Ints, Ints, Ints]:
        sizes, places = self.items(width)
        literals = self.lines.numbers[places].astype(np.int64)
        self.require(literals != 0, "mentions atom 0, but atoms count from 1", sizes)
        return sizes, literals, places

    def finish(self) -> None:
        self.require(self.at == self.ends, "has more numbers than it announces")


def read_aspif(data: bytes, name: str, *, sections: bool = False) -> Aspif:
    """Read one step. `sections` says that the outputs are laid out as `gringo.job.run` does."""
    if not data.endswith(b"\n"):
        data += b"\n"
    header = _HEADER.match(data)
    if header is None:
        raise SourceError("an aspif file starts with the line asp 1 0 0", Position(name, 1))
    if (version := f"{int(header[1])}.{int(header[2])}") != "1.0":
        raise SourceError(f"aspif {version} is not supported, only 1.0", Position(name, 1))
    lines = read_lines(data, header.end(), name)
    codes = _codes(lines)

    assume = _Cursor(lines, codes == Code.ASSUME, "assumption")
    _, assumptions, _ = assume.literals()
    assume.finish()
    external = _Cursor(lines, codes == Code.EXTERNAL, "external")
    externals, values = external.number(), external.kind(4)
    external.require(externals > 0, "needs a positive atom")
    external.finish()
    if not sections:
        _skip_solver_hints(lines, codes)
    return Aspif(
        *_rules(_Cursor(lines, codes == Code.RULE, "rule")),
        _objective(_Cursor(lines, codes == Code.MINIMIZE, "minimize statement")),
        _outputs(_Cursor(lines, codes == Code.OUTPUT, "output"), assume if sections else None),
        externals,
        values,
        external.indices + 2,
        assumptions,
    )


def _codes(lines: Lines) -> Ints:
    """The code of each line, once it is clear that they form one step that we can encode."""
    sizes = np.diff(lines.starts)
    codes = np.full(len(sizes), Code.COMMENT, np.int64)
    codes[sizes > 0] = lines.numbers[lines.starts[:-1][sizes > 0]]
    statements = np.flatnonzero(codes != Code.COMMENT)
    ends = np.flatnonzero(codes == Code.END)
    faults = {
        "#edge is not supported; state acyclicity with reachability rules": codes == Code.EDGE,
        "theory atoms are not supported": codes == Code.THEORY,
        "this is no aspif statement": (codes < 0)
        | (codes > Code.COMMENT)
        | ((codes == Code.END) & (sizes > 1)),
    }
    for message, faulty in faults.items():
        if faulty.any():
            raise SourceError(message, lines.position(int(faulty.argmax())))
    if not len(ends):
        message = "the aspif is cut short: its last line is not 0; did the grounder fail?"
        raise SourceError(message, lines.position(len(codes) - 1))
    if ends[0] != statements[-1]:
        message = "multi-shot programs are not supported: a second step follows this line"
        raise SourceError(message, lines.position(int(ends[0])))
    return codes


def _skip_solver_hints(lines: Lines, codes: Ints) -> None:
    for code in Code.HEURISTIC, Code.PROJECT:
        if (found := codes == code).any():
            warn(no_effect(f"#{code.name.lower()}"), lines.position(int(found.argmax())))


def no_effect(directive: str) -> str:
    return f"{directive} only steers clingo's solver; it changes no answer and has no effect here"


def _rules(rule: _Cursor) -> tuple[Ints, Ints, Bools, Bodies, Ints]:
    numbers = rule.lines.numbers
    choice = rule.kind(2) == 1
    head_sizes, heads, _ = rule.literals()
    rule.require(heads > 0, "has a negative atom in its head", head_sizes)
    weighted = rule.kind(2)
    rule.require(rule.at < rule.ends, "is cut short")
    bounds = numbers[rule.at].astype(np.int64)  # a conjunction's bound is its size
    rule.at += weighted
    sizes, literals, places = rule.literals(1 + weighted)
    rule.finish()
    weights = np.ones(len(literals), np.int64)
    if weighted.any():
        has_weight = np.repeat(weighted == 1, sizes)
        weights[has_weight] = numbers[places[has_weight] + 1]
        rule.require(weights >= 0, "has a negative weight", sizes)
        kept = (weights > 0) & np.repeat(bounds > 0, sizes)
        sizes = segment_sums(kept.astype(np.int64), offsets(sizes))
        literals, weights, bounds = literals[kept], weights[kept], np.maximum(bounds, 0)
    bodies = Bodies(offsets(sizes), np.abs(literals), literals < 0, weights, bounds)
    return head_sizes, heads, choice, bodies, rule.indices + 2


def _objective(minimize: _Cursor) -> Objective:
    reversed_priorities, levels = np.unique(-minimize.number(), return_inverse=True)
    sizes, literals, places = minimize.literals(2)
    minimize.finish()
    weights = minimize.lines.numbers[places + 1].astype(np.int64)
    levels = np.repeat(levels, sizes)
    return Objective(-reversed_priorities, levels, np.abs(literals), literals < 0, weights)


def _outputs(output: _Cursor, separators: _Cursor | None) -> Outputs:
    lines = output.lines
    if len(output.indices) != len(lines.texts):
        raise SourceError("an output statement must start its line with 4", Position(lines.name))
    output.number()
    sizes, literals, _ = output.literals()
    output.finish()
    section = np.ones(len(sizes), np.int64)
    if separators is not None:
        section = np.searchsorted(separators.indices, output.indices)
    conditions = Bodies.conjunctions(sizes, np.abs(literals), literals < 0)
    return Outputs(lines.texts, conditions, shown=section <= 1, atomic=section >= 1)
