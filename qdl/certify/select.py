"""The certificate that suits a model."""

from __future__ import annotations

from collections.abc import Sequence

from qdl.certify.certificate import Certificate
from qdl.certify.datalog import DatalogCertificate
from qdl.certify.reports import ReportedAnswer
from qdl.encode.horn import HornModel
from qdl.encode.model import Model
from qdl.errors import QdlError


def certificate_of(
    model: Model, answers: Sequence[ReportedAnswer] = (), *, answers_only: bool = False
) -> Certificate:
    """The claim about a model and some answers. `answers_only` lets it leave the model out."""
    if isinstance(model, HornModel):
        return DatalogCertificate(model, answers)
    raise QdlError(f"cannot certify a {model.encoding} model")
