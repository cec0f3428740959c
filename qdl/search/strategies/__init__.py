"""The strategies, by name. Each spends a run's budget through the sampler alone."""

from __future__ import annotations

from collections.abc import Callable

from qdl.choices import READS
from qdl.encode.horn import HornModel
from qdl.encode.model import Model
from qdl.search.run import Run
from qdl.search.strategies.meet import meet_and_reweight

Strategy = Callable[[Model, Run], None]


def single(model: Model, run: Run) -> None:
    """Sample the compiled model as it is, as the paper does."""
    while not run.finished:
        before, fewest = run.used, []
        for reads in run.stream(model.ising, run.remaining):
            run.offer(reads)
            truth = model.truth(reads[: 1 if run.clock.stopped else None])
            fewest.append(0 if run.best else min(map(model.ground.violations, truth)))
        run.record(model.ising.size, run.used - before, min(fewest))
        if not run.open_ended:
            return
        # Rounds double, up to about the time that is left, so that workers can share them.
        affordable = run.used * run.clock.left / max(run.clock.elapsed, 1e-3)
        run.budget = int(max(min(2 * run.budget, affordable), READS))


def adaptive(model: Model, run: Run) -> None:
    """Spend the same budget in rounds, each shaped by the reads before it. A tuned model stays."""
    if isinstance(model, HornModel):
        meet_and_reweight(model, run)
    elif model.tuned:
        single(model, run)
    else:
        from qdl.encode.completion import CompletionModel
        from qdl.search.strategies.alternation import alternate
        from qdl.search.strategies.penalties import tuned_rounds

        assert isinstance(model, CompletionModel)
        # An embedding of the whole model has no couplers for a window.
        if run.open_ended and model.constraints is not None and run.settings.chip is None:
            alternate(model, model.constraints, run)
        else:
            for _ in tuned_rounds(model, run):
                pass


STRATEGY: dict[str, Strategy] = {"single": single, "adaptive": adaptive}
