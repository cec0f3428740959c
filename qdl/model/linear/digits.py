"""Rows with large coefficients as long addition, which a solver's tolerances cannot blur.

HiGHS takes a bit within 1e-6 of an integer for that integer. Times a coefficient in the millions,
that is a whole unit, and its reasoning about the row goes wrong in either direction.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array

from qdl.arrays import Ints, reduce_rows
from qdl.model.linear.program import FREE, LinearProgram

SAFE_COEFFICIENT = 2**15
_BASE = 2**10


def in_digits(program: LinearProgram) -> LinearProgram:
    """The same integer points and the same relaxation, with only safe coefficients on integers."""
    matrix = program.matrix
    starts = matrix.indptr.astype(np.int64)
    large = reduce_rows(np.maximum, np.abs(matrix.data), starts) > SAFE_COEFFICIENT
    large &= reduce_rows(np.minimum, program.whole[matrix.indices].astype(np.int64), starts) > 0
    if not large.any():
        return program
    rows, program = program.where(large), program.where(~large)
    uppers, written = program.upper.tolist(), []
    for row, (low, high) in enumerate(zip(rows.low.tolist(), rows.high.tolist(), strict=True)):
        span = slice(*rows.matrix.indptr[row : row + 2])
        columns, values = rows.matrix.indices[span].astype(np.int64), rows.matrix.data[span]
        for sign, bound in ((1, high), (-1, -low)):
            if bound < FREE:
                written += _long_addition(columns, sign * values, bound, uppers)
    program = program.with_columns(np.array(uppers[program.columns :], np.int64))
    all_columns, all_values, bounds = zip(*written, strict=True)
    ends = np.cumsum([0, *map(len, all_columns)])
    entries = np.concatenate(all_values), np.concatenate(all_columns), ends
    digits = csr_array(entries, (len(written), program.columns))
    digits.eliminate_zeros()
    return program.with_rows(digits, high=np.array(bounds))


def _long_addition(
    columns: Ints, values: Ints, bound: int, uppers: list[int]
) -> list[tuple[Ints, Ints, int]]:
    """Rows for `values @ x <= bound`, from the lowest digit up. Each carry is added to `uppers`."""
    divisor = int(np.gcd.reduce(values))
    values, bound, rows = values // divisor, bound // divisor, []
    while np.abs(values).max() > _BASE:
        (values, digits), (bound, digit) = np.divmod(values, _BASE), divmod(bound, _BASE)
        most = int(digits @ np.array([uppers[column] for column in columns.tolist()]))
        columns = np.append(columns, len(uppers))
        uppers.append(-(-max(most - digit, 0) // _BASE))
        rows.append((columns, np.append(digits, -_BASE), digit))
        values = np.append(values, 1)
    return [*rows, (columns, values, bound)]
