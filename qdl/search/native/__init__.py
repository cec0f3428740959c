"""The native annealer: classical annealing and local search on the constraint model itself.

Numba is imported only once one of these functions runs.
"""

from __future__ import annotations

import numpy as np

from qdl.encode.completion import CompletionModel
from qdl.encode.model import Model
from qdl.executors import Executor
from qdl.ground.asp import StableProgram
from qdl.model.literals import node_of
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
    from qdl.search.native.sweep import sweep
    from qdl.search.state.jit import load_entries
    from qdl.search.state.start import load

    load_entries([sweep, load], "the native annealer", progress)


def anneal(run: Run) -> None:
    """Search the choices of the run's model, and offer it what is found."""
    from qdl.search.native.search import Search

    model = run.model
    assert isinstance(model, CompletionModel) and isinstance(model.ground, StableProgram)
    constraints = model.constraints
    assert constraints is not None
    shown = np.unique(node_of(constraints.atoms[model.ground.shown.atoms]))
    Search(constraints, shown, run).carry_out()
