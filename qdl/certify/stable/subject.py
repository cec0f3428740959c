"""What a certificate is about: a program, the steps to its model, and that model's rows."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby, product
from typing import NamedTuple

import numpy as np

from qdl.arrays import Ints
from qdl.certify.stable.assumed import Rule
from qdl.certify.stable.columns import rows_of
from qdl.certify.stable.logic.forms import Form, at_least
from qdl.encode.completion import ChoiceModel, CompletionModel
from qdl.encode.completion.energy import Energy
from qdl.ground.asp import StableProgram
from qdl.model.clark import complete
from qdl.model.finish import numbered
from qdl.model.sums import Sums
from qdl.presolve import steps


class Charge(NamedTuple):
    """A weight that is paid when two literals of spins hold. Spin `i` has `2i` and `2i + 1`."""

    weight: int
    first: int
    second: int
    source: int


class Subject:
    def __init__(self, stated: CompletionModel) -> None:
        program = stated.ground
        assert isinstance(program, StableProgram)
        # A stored model does not say what its ancillas mean, so the program is compiled anew.
        model = stated if isinstance(stated, ChoiceModel) else ChoiceModel(program, stated.without)
        self.program, self.constraints, self.encoding = program, model.constraints, model.compiled
        self.decoding, self.spins = model.decoding, model.decoding.spins
        alike = stated.energy.size - stated.energy.slack == self.spins
        self._energy = stated.energy if alike else model.energy

        bodies = program.bodies
        literals = 2 * bodies.atoms + bodies.negated
        rows = rows_of(Sums(bodies.starts, literals, bodies.weights, bodies.bounds))
        columns = program.rules.heads, program.rules.choice, program.rules.bodies
        self.rules = [
            Rule(head, choice, rows[body])
            for head, choice, body in zip(*(column.tolist() for column in columns), strict=True)
        ]

        self.first = complete(program)
        self.steps = list(steps(self.first, model.without))
        self.last = self.steps[-1][1] if self.steps else self.first
        self.nodes = numbered(self.last, program.size)[0]
        """The node of the circuits for each node of the constraint model."""
        self.derived = np.arange(1, program.size + 1)
        """The node that says that an atom is derived. A choice on a loop has one of its own."""
        doubled = self.first.free[self.derived] & (program.components >= 0)
        self.derived[doubled] = program.size + 1 + np.arange(doubled.sum())

        self.charges, self.certain = _charges(model.energy)
        self.floor = model.energy.floor + sum(weight for _, weight in self.certain)
        self.span = model.energy.span
        self.exact = len(self.encoding.waivers.literals) > 0
        """Whether the charges are claimed to be the cost itself, as where a choice has no spin."""

    @property
    def decoded_shift(self) -> int:
        """What the decoding adds to the number of a gate's node in the constraint model."""
        return 1 + self.spins + len(self.decoding.gates) - self.constraints.size

    @property
    def unproved_gadget(self) -> str:
        """The gadget to blame for a gap between the constraint model and the rows."""
        return "binary-ranks" if len(self.encoding.meanings.ranking.places) else ""

    def row_forms(self, spins: Sequence[int]) -> Iterator[Form]:
        """The two sides of each hard row without its slack, given a literal for each spin."""
        for _, terms, constant, top in _intervals(self._energy, hard=True):
            lower = [(spins[spin], coefficient) for spin, coefficient in terms]
            yield at_least(lower, -constant)
            yield at_least([(literal, -c) for literal, c in lower], constant - top)


def _intervals(energy: Energy, hard: bool) -> Iterator[tuple[int, list[tuple[int, int]], int, int]]:
    """Rows that hold where `0 <= terms + constant <= top`: number, terms, constant and top."""
    terms = list(zip(energy.spins.tolist(), energy.coefficients.tolist(), strict=True))
    starts, constants, tops = (x.tolist() for x in (energy.starts, energy.constants, energy.room))
    base = energy.size - energy.slack
    for row in np.flatnonzero(energy.hard == hard).tolist():
        own = [term for term in terms[starts[row] : starts[row + 1]] if term[0] < base]
        yield row, own, constants[row], tops[row]


def _charges(energy: Energy) -> tuple[list[Charge], list[tuple[int, int]]]:
    """The one setting that each soft row charges for, and the source and cost of a certain one."""
    assert energy.sources is not None
    weights, sources = energy.weights.tolist(), energy.sources.tolist()
    charges, certain = [], []
    for row, terms, constant, top in _intervals(energy, hard=False):
        for bits in product((0, 1), repeat=len(terms)):
            if 0 <= constant + sum(c * bit for (_, c), bit in zip(terms, bits, strict=True)) <= top:
                continue
            paying = [2 * spin + 1 - bit for (spin, _), bit in zip(terms, bits, strict=True)]
            if paying:
                charges.append(Charge(int(weights[row]), paying[0], paying[-1], sources[row]))
            else:
                certain.append((sources[row], int(weights[row])))
    return charges, certain


def blocks(loops: Ints, first: int) -> Iterator[tuple[list[int], bool]]:
    """The nodes of gates from `first` on, a loop or a run of others at a time; and if a loop."""
    for label, run in groupby(enumerate(loops.tolist(), first), key=lambda entry: entry[1]):
        yield [node for node, _ in run], label >= 0


def levels_of(loops: Ints) -> list[int]:
    """A level for each gate: above those before it, and the same throughout a loop."""
    opening = (loops < 0) | (loops != np.append(-1, loops[:-1]))
    return list(np.cumsum(opening).tolist())
