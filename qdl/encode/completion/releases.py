"""Compiling as an earlier release did, to match a file of its that holds no proof.

Every change of coefficients has a name that `without` takes. So it is enough to know which names
a release had: leaving out all others gives its models.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator

from qdl.encode.completion.choice_model import ChoiceModel
from qdl.encode.completion.encoder import GADGETS
from qdl.encode.model import Model
from qdl.presolve import REWRITES

OPTIONAL = (*REWRITES, *GADGETS)
"""All that `without` can name today."""

RELEASES = [
    [
        "aliases",
        "units",
        "duplicates",
        "equivalences",
        "thresholds",
        "gaps",
        "intervals",
        "inequalities",
        "distribution",
        "conjuncts",
        "conditions",
        "bounds",
        "nesting",
        "cliques",
        "supports",
        "separable-costs",
        "differences",
        "totals",
        "values",
        "exclusive-costs",
        "pairs",
        "exclusive-rows",
        "coefficients",
        "rounding",
        "implied",
        "subsumed",
        "chains",
        "guards",
        "order-encoding",
        "epigraphs",
        "selectors",
        "dominance",
        "soft-clauses",
        "binary-ranks",
        "chunks",
        "carries",
        "low-weights",
    ],
]
"""The names that each release had, the latest first. Never edit one; add the next."""


def as_released(model: Model, releases: Iterable[Collection[str]] = ()) -> Iterator[Model]:
    """The models that earlier releases gave for the same program and flags, where they differ."""
    if not isinstance(model, ChoiceModel) or model.version is not None or "all" in model.without:
        return
    for known in releases or RELEASES:
        if later := [name for name in OPTIONAL if name not in (*known, *model.without)]:
            yield ChoiceModel(model.ground, (*model.without, *later))
