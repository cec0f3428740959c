"""A model as the one integer program that all four formats state."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from qdl.arrays import NONE, Floats, Ints, ones
from qdl.encode.horn import HornModel
from qdl.encode.model import Model
from qdl.errors import LimitError
from qdl.ground.clauses import NONE as NO_ATOM
from qdl.model.linear.linearise import linearise
from qdl.model.linear.program import FREE, LinearProgram, Products

_EXACT_DIGITS = 15


def linear_program(model: Model) -> LinearProgram:
    """Rows have one side or are equations, and none is empty."""
    if model.constraints is not None:
        program = linearise(model.constraints, both_ways=True)
    else:
        program = _least_model(model)
    empty = np.diff(program.matrix.indptr) == 0
    impossible = (
        empty & ((program.low > 0) | (program.high < 0) | (program.low > program.high))
    ).any()
    program = program.where(~empty)
    if impossible or not len(program.low):  # some readers need a row
        program, one = with_one(program)
        program = program.with_terms((one, 1), high=0) if impossible else program
    return program.one_sided()


def with_one(program: LinearProgram) -> tuple[LinearProgram, Ints]:
    """The program with a last column that is always 1, and that column."""
    one = np.array([program.columns])
    return program.with_columns(ones(1)).with_terms((one, 1), low=1), one


def rows_of(program: LinearProgram) -> Iterator[tuple[list[tuple[int, int]], str, int]]:
    """Each row's columns with their coefficients; `=`, `>=` or `<=`; and its right side."""
    matrix = program.matrix
    terms = list(zip(matrix.indices.tolist(), matrix.data.tolist(), strict=True))
    starts, sides = matrix.indptr.tolist(), (program.low.tolist(), program.high.tolist())
    for start, end, low, high in zip(starts, starts[1:], *sides, strict=False):
        sense, side = ("=" if low == high else ">=", low) if low > -FREE else ("<=", high)
        yield terms[start:end], sense, side


def free_columns(model: Model) -> int:
    """How many of the first columns settle the answer."""
    return model.ground.atom_count if model.constraints is None else model.constraints.choices


def _least_model(model: Model) -> LinearProgram:
    """Positive Datalog: the fewest atoms that satisfy the Horn clauses."""
    assert isinstance(model, HornModel)
    clauses, atoms = model.ground.clauses, model.ground.atom_count
    program = LinearProgram(
        nodes=1 + np.arange(atoms),
        upper=ones(atoms),
        whole=np.ones(atoms, bool),
        matrix=csr_array((0, atoms), dtype=np.int64),
        low=NONE,
        high=NONE,
        costs=ones(atoms)[np.newaxis],
        constants=np.zeros(1, np.int64),
        products=Products(NONE, NONE, NONE.reshape(1, 0)),
    )
    body = [(np.maximum(it, 0), -1 * (it != NO_ATOM)) for it in (clauses.left, clauses.right)]
    return program.with_terms((clauses.head, 1), *body, low=1 + body[0][1] + body[1][1])


@dataclass(frozen=True, eq=False)
class Objective:
    """All priorities in one sum of Python integers, each level outweighing those below it."""

    linear: list[int]
    products: list[int]
    constant: int
    factors: list[int]
    """What one unit of the user's cost counts for, at each level."""

    @classmethod
    def of(cls, program: LinearProgram, decimals: tuple[int, ...]) -> Objective:
        weights = np.hstack([program.costs, program.products.weights]).astype(object)
        scales, below = np.zeros(len(weights), object), 0
        for level in reversed(range(len(weights))):
            scales[level] = below + 1
            below += scales[level] * np.abs(weights[level]).sum()
        merged = (scales[:, np.newaxis] * weights).sum(axis=0, initial=0).tolist()
        places = decimals or (0,) * len(scales)
        return cls(
            merged[: program.columns],
            merged[program.columns :],
            int((scales * program.constants.astype(object)).sum()),
            [scale * 10**digits for scale, digits in zip(scales, places, strict=True)],
        )

    def in_floats(self) -> tuple[Floats, Floats, float, Objective]:
        """The three parts, in the user's own units if there is one level; and what they mean."""
        if sum(map(abs, [*self.linear, *self.products, self.constant])) >= 10**_EXACT_DIGITS:
            raise LimitError(
                f"as one objective, the costs need more than {_EXACT_DIGITS} digits, which this "
                "format would round; use fewer priorities or smaller weights, or --format opb"
            )
        single = len(self.factors) == 1
        unit = self.factors[0] if single else 1
        linear, products = (np.array(it, np.float64) / unit for it in (self.linear, self.products))
        return (
            linear,
            products,
            self.constant / unit,
            replace(self, factors=[1]) if single else self,
        )

    def __str__(self) -> str:
        if len(self.factors) == 1:
            return (
                "objective = cost" if self.factors == [1] else f"objective = {self.factors[0]} cost"
            )
        terms = [f"{factor} cost[{level}]" for level, factor in enumerate(self.factors)]
        return f"objective = {' + '.join(terms) or 0}"
