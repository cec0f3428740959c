"""The strategies, by name. Each spends a run's budget through the sampler alone."""

from __future__ import annotations

from collections.abc import Callable

from qdl.encode.horn import HornModel
from qdl.encode.model import Model
from qdl.solve.run import Run
from qdl.solve.strategies.meet import meet_and_reweight

Strategy = Callable[[Model, Run], None]


def single(model: Model, run: Run) -> None:
    """Sample the compiled model once, as the paper does."""
    reads = run.sample(model.ising, run.remaining)
    run.offer(reads)
    violations = 0 if run.best else min(map(model.ground.violations, model.truth(reads)))
    run.record(model.ising.size, len(reads), violations)


def adaptive(model: Model, run: Run) -> None:
    """Spend the same budget in rounds, each shaped by the reads before it."""
    if isinstance(model, HornModel):
        meet_and_reweight(model, run)
    else:
        from qdl.encode.completion import CompletionModel
        from qdl.solve.strategies.penalties import tune_penalties

        assert isinstance(model, CompletionModel)
        tune_penalties(model, run)


STRATEGY: dict[str, Strategy] = {"single": single, "adaptive": adaptive}
