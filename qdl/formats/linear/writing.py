"""The constraint model as LP, MPS, CQM or OPB."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from qdl.arrays import ones, ranges
from qdl.encode.model import Model
from qdl.formats.linear.lp_mps import lp_lines, mps_lines
from qdl.formats.linear.problem import Objective, linear_program, rows_of, with_one
from qdl.formats.names import column_names, for_comment, for_lp, numbered
from qdl.model.linear.program import LinearProgram

SIGNATURE = "Written by QDL"


def lp_or_mps(model: Model, format: str, names: bool) -> bytes:
    """One bit is held at 1 for the constant, which some readers refuse, drop or negate."""
    program = linear_program(model).without_products()
    costs, _, offset, objective = Objective.of(program, model.ground.cost_decimals).in_floats()
    if offset:
        program, costs = with_one(program)[0], np.append(costs, offset)
    labels = for_lp(_names(model, program)) if names else numbered(program.columns)
    comment, lines = ("\\", lp_lines) if format == "lp" else ("*", mps_lines)
    heading = f"{comment} {SIGNATURE}; {objective}"
    return "\n".join([heading, *lines(program, costs, labels), ""]).encode()


def _names(model: Model, program: LinearProgram) -> list[str]:
    return column_names(model, program.nodes, program.columns)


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
    for row, (terms, sense, side) in enumerate(rows_of(program), 1):
        named = [(labels[column], value) for column, value in terms]
        relation = "==" if sense == "=" else sense
        label = result.add_constraint_from_iterable(named, relation, side, label=f"R{row}")
        is_one_hot = sense == "=" and side == 1 < len(terms) and all(a == 1 for _, a in terms)
        if is_one_hot and spare.issuperset(column for column, _ in terms):
            result.constraints[label].lhs.mark_discrete()
            spare.difference_update(column for column, _ in terms)
    with result.to_file() as file:
        return bytes(file.read())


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
    for terms, sense, side in rows_of(program):
        sign = -1 if sense == "<=" else 1
        lines.append(f"{spelt(terms, sign)} {'=' if sense == '=' else '>='} {sign * side} ;")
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
