"""The certificate that suits a model."""

from __future__ import annotations

from collections.abc import Sequence

from qdl.certify.certificate import Certificate
from qdl.certify.choices import ChoiceCertificate
from qdl.certify.datalog import DatalogCertificate
from qdl.certify.reports import ReportedAnswer
from qdl.encode.completion import CompletionModel
from qdl.encode.horn import HornModel
from qdl.encode.model import Model
from qdl.errors import QdlError
from qdl.ground.asp import StableProgram


def certificate_of(
    model: Model,
    answers: Sequence[ReportedAnswer] = (),
    *,
    answers_only: bool = False,
    time_limit: float | None = None,
) -> Certificate:
    """The claim about a model and some answers. `answers_only` lets it leave the model out."""
    if isinstance(model, HornModel):
        return DatalogCertificate(model, answers)
    if isinstance(model, CompletionModel) and isinstance(model.ground, StableProgram):
        return ChoiceCertificate(model, answers, answers_only=answers_only, time_limit=time_limit)
    raise QdlError(
        f"cannot certify positive Datalog in the {model.encoding} encoding; "
        "compile it with --encoding compact, the default, or reference"
    )
