"""HiGHS, loaded with a linear program. Only a child process may call this.

HiGHS hears no Ctrl-C, overruns its time limit, prints past `sys.stdout`, and cannot share a
process with OR-Tools' copy of itself.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from qdl.arrays import Floats
from qdl.model.linear.program import FREE, LinearProgram


def load(program: LinearProgram, objective: Floats, *, relaxed: bool = False) -> Any:
    """A silent `highspy.Highs` that minimises `objective`; `relaxed` drops integrality."""
    import highspy

    lp, matrix = highspy.HighsLp(), program.matrix
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_ = objective
    lp.col_lower_, lp.col_upper_ = np.zeros(program.columns), program.upper.astype(float)
    lp.row_lower_ = np.where(program.low > -FREE, program.low, -np.inf)
    lp.row_upper_ = np.where(program.high < FREE, program.high, np.inf)
    lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    lp.a_matrix_.start_, lp.a_matrix_.index_ = matrix.indptr, matrix.indices
    lp.a_matrix_.value_ = matrix.data.astype(float)
    if not relaxed:
        kinds = highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger
        lp.integrality_ = [kinds[whole] for whole in program.whole.tolist()]
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "large_matrix_value": 1e20}
    for name, value in options.items():
        highs.setOptionValue(name, value)
    highs.passModel(lp)
    return highs
