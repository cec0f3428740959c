"""The native annealer: classical annealing and local search on the constraint model itself.

Numba is imported only once one of these functions runs.
"""

from __future__ import annotations

import numpy as np

from qdl.encode.completion import CompletionModel
from qdl.encode.model import Model
from qdl.executors import Executor
from qdl.ground.asp import StableProgram
from qdl.search.run import Run
from qdl.search.settings import Progress


def prepare(model: Model, executor: Executor, progress: Progress | None = None) -> None:
    """Load the kernels wherever reads will run. The first time, that means compiling them."""
    if model.constraints is None or not model.constraints.choices:
        return
    if not executor.remote:
        _load(progress)
        return
    if progress:
        progress("loading the native annealer on the workers")
    executor.map(_load, [None] * executor.workers, 0.0)


def _load(progress: Progress | None) -> None:
    from qdl.search.native.kernel.jit import compile_entry
    from qdl.search.native.kernel.sweep import sweep

    compile_entry(sweep, progress)


def anneal(run: Run) -> None:
    """Search the choices of the run's model, and offer it what is found."""
    from qdl.search.native.search import Search

    model = run.model
    assert isinstance(model, CompletionModel) and isinstance(model.ground, StableProgram)
    constraints = model.constraints
    assert constraints is not None
    Search(
        constraints, np.unique(constraints.atoms[model.ground.shown.atoms] >> 1), run
    ).carry_out()
