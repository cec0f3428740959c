"""A ground program handed to clingo's solver, in which atom `a` is `a + 1`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from qdl.arrays import Bools, Ints
from qdl.ground.asp.parts import ProgramParts
from qdl.ground.asp.rules import CONSTRAINT

if TYPE_CHECKING:
    from clingo import Backend


def signed(atoms: Ints, negated: Bools) -> list[int]:
    return list(np.where(negated, -atoms - 1, atoms + 1).tolist())


def add_rules(backend: Backend, program: ProgramParts) -> None:
    rules, bodies = program.rules, program.bodies
    for _ in range(program.size):
        backend.add_atom()
    literals, starts = signed(bodies.atoms, bodies.negated), bodies.starts.tolist()
    conjunctive = bodies.conjunctive.tolist()
    # The heads of one choice rule follow one another, and go in together.
    joined = rules.choice[1:] & rules.choice[:-1] & (np.diff(rules.bodies) == 0)
    firsts = np.flatnonzero(np.concatenate([[True], ~joined])[: len(rules)])
    heads, ends = (rules.heads + 1).tolist(), [*firsts[1:].tolist(), len(rules)]
    columns = firsts.tolist(), ends, rules.bodies[firsts].tolist(), rules.choice[firsts].tolist()
    for first, end, body, choice in zip(*columns, strict=False):
        head = [] if heads[first] == CONSTRAINT + 1 else heads[first:end]
        span = slice(starts[body], starts[body + 1])
        if conjunctive[body]:
            backend.add_rule(head, literals[span], choice)
        else:
            terms = list(zip(literals[span], bodies.weights[span].tolist(), strict=True))
            backend.add_weight_rule(head, int(bodies.bounds[body]), terms, choice)
