"""LP and MPS by HiGHS's writer, CQM by dimod's, and OPB."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from scipy.sparse import csr_array

from qdl.arrays import Floats, ones, ranges
from qdl.encode.model import Model
from qdl.executors.child import Child
from qdl.executors.clock import Clock
from qdl.formats.linear.problem import Objective, linear_program, with_one
from qdl.formats.names import column_names, for_comment, for_lp, numbered
from qdl.model.linear.highs import load
from qdl.model.linear.program import FREE, LinearProgram

SIGNATURE = "Written by QDL"


def lp_or_mps(model: Model, format: str, names: bool) -> bytes:
    program = linear_program(model).without_products()
    linear, _, offset, objective = Objective.of(program, model.ground.cost_decimals).in_floats()
    labels = for_lp(_names(model, program)) if names else numbered(program.columns)
    job = program, linear, offset, labels, format
    with closing(Child[bytes]("HiGHS", _write_with_highs, *job)) as child:
        (text,) = child.reports(Clock())
    comment = "\\" if format == "lp" else "*"
    return f"{comment} {SIGNATURE}; {objective}\n".encode() + text


def _names(model: Model, program: LinearProgram) -> list[str]:
    return column_names(model, program.nodes, program.columns)


def _write_with_highs(
    report: Callable[[bytes], None],
    program: LinearProgram,
    objective: Floats,
    offset: float,
    labels: list[str],
    format: str,
) -> None:
    highs = load(program, objective)
    highs.changeObjectiveOffset(offset)
    for column, label in enumerate(labels):
        highs.passColName(column, label)
    for row in range(len(program.low)):
        highs.passRowName(row, f"R{row + 1}")
    with TemporaryDirectory() as folder:
        path = Path(folder, f"model.{format}")
        highs.writeModel(str(path))
        report(path.read_bytes())


def cqm(model: Model, names: bool) -> bytes:
    """Costs on two bits stay quadratic, and one-hot groups that share no bit are discrete."""
    import dimod

    program = linear_program(model)
    linear, products, offset, _ = Objective.of(program, model.ground.cost_decimals).in_floats()
    labels = _names(model, program) if names else numbered(program.columns)
    objective = dimod.QuadraticModel()
    for label, upper, weight in zip(labels, program.upper.tolist(), linear, strict=True):
        objective.add_variable("BINARY" if upper == 1 else "INTEGER", label, upper_bound=upper)
        objective.set_linear(label, weight)
    pairs = zip(program.products.first, program.products.second, products, strict=True)
    objective.add_quadratic_from((labels[i], labels[j], weight) for i, j, weight in pairs)
    objective.offset = offset
    result = dimod.ConstrainedQuadraticModel()
    result.set_objective(objective)
    spare = set(np.flatnonzero(program.upper == 1).tolist())
    for row, (terms, low, high) in enumerate(_rows(program)):
        sense, side = ("==" if low == high else ">=", low) if low > -FREE else ("<=", high)
        named = [(labels[column], value) for column, value in terms]
        label = result.add_constraint_from_iterable(named, sense, side, label=f"R{row + 1}")
        if low == high == 1 < len(terms) and all(j in spare and a == 1 for j, a in terms):
            result.constraints[label].lhs.mark_discrete()
            spare.difference_update(column for column, _ in terms)
    with result.to_file() as file:
        return bytes(file.read())


def _rows(program: LinearProgram) -> Iterable[tuple[list[tuple[int, int]], int, int]]:
    matrix = program.matrix
    terms = list(zip(matrix.indices.tolist(), matrix.data.tolist(), strict=True))
    starts, sides = matrix.indptr.tolist(), (program.low.tolist(), program.high.tolist())
    for start, end, low, high in zip(starts, starts[1:], *sides, strict=False):
        yield terms[start:end], low, high


def opb(model: Model, names: bool) -> bytes:
    """The format has only bits, named `x1` and on, and no constant: one bit is held at 1 for it."""
    program = _in_bits(linear_program(model).without_products())
    objective = Objective.of(program, model.ground.cost_decimals)
    weights = objective.linear
    if objective.constant:
        program, weights = with_one(program)[0], [*weights, objective.constant]
    lines = [f"* #variable= {program.columns} #constraint= {len(program.low)}"]
    lines.append(f"* {SIGNATURE}; {objective}")
    if names:
        lines += [f"* x{j + 1} {for_comment(it)}" for j, it in enumerate(_names(model, program))]

    def spelt(terms: Iterable[tuple[int, int]], sign: int = 1) -> str:
        return " ".join(f"{sign * value:+} x{column + 1}" for column, value in terms if value)

    if any(weights):
        lines.append(f"min: {spelt(enumerate(weights))} ;")
    for terms, low, high in _rows(program):
        sign, side = (1, low) if low > -FREE else (-1, -high)
        lines.append(f"{spelt(terms, sign)} {'=' if low == high else '>='} {side} ;")
    return "".join(f"{line}\n" for line in lines).encode()


def _in_bits(program: LinearProgram) -> LinearProgram:
    """Each rank in binary. It may then pass its upper bound, which only the other rows need."""
    widths = np.array([max(int(upper).bit_length(), 1) for upper in program.upper], np.int64)
    count, digit = int(widths.sum()), ranges(0 * widths, widths)
    owners = np.repeat(np.arange(program.columns), widths)
    spread = csr_array((2**digit, (owners, np.arange(count))), (program.columns, count))
    return replace(
        program,
        upper=ones(count),
        whole=np.ones(count, bool),
        matrix=(program.matrix @ spread).sorted_indices(),
        costs=program.costs[:, owners] * 2**digit,
    )
