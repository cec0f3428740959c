"""The certificate of a program with choices: about its model, about reported answers, or both."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from dataclasses import asdict
from functools import cached_property
from typing import TYPE_CHECKING

from qdl.certify import choice_witness
from qdl.certify.certificate import Certificate, Rejection
from qdl.certify.hidden import claim_of
from qdl.certify.labels import require_true_labels
from qdl.certify.reports import ReportedAnswer, require_true_values
from qdl.encode.completion import CompletionModel
from qdl.encode.completion.choice_model import ChoiceModel
from qdl.encode.tuning.model import TunedModel
from qdl.errors import LimitError, QdlError
from qdl.executors.clock import Clock, Stopped
from qdl.formats.ir import dumps
from qdl.formats.ir_completion import recompiled
from qdl.formats.ir_stable import dump_stable
from qdl.formats.witness.compiled import Checker
from qdl.formats.witness.content import TOO_LARGE
from qdl.ground.asp import StableProgram
from qdl.model.proof.steps import Proof

if TYPE_CHECKING:
    from qdl.certify.elaborate import Hints

_FORWARD = "a state that keeps every row is not shown to"
_BACKWARD = "a stable model is not shown to have a state"
CHECKS = {
    "shape": "the decoding or the hints are malformed",
    "slack": "a row's slack does not fill its range",
    "coefficients": "the coefficients are not those of the rows and the costs",
    "ancillas": "an ancilla could change the cost, and is not told apart from the atoms",
    "weights": "a penalty is not shown to be large enough",
    "narrowed": "a row was narrowed, which may shut every optimal answer out",
    "rules": f"{_FORWARD} obey the rules",
    "founded": f"{_FORWARD} hold founded atoms alone",
    "cost": f"{_FORWARD} pay its cost",
    "rows": f"{_BACKWARD} that keeps every row",
    "energy": f"{_BACKWARD} whose energy is its cost",
    "span": f"{_BACKWARD} below the threshold",
    "priorities": "a priority is not shown to outweigh the lower ones",
    "shown": "the answer is not what its stable model shows",
}
"""What the failure of each check means."""


class ChoiceCertificate(Certificate):
    library = choice_witness.LIBRARY

    def __init__(
        self,
        model: CompletionModel,
        answers: Sequence[ReportedAnswer] = (),
        *,
        answers_only: bool = False,
        time_limit: float | None = None,
    ) -> None:
        ground = model.ground
        assert isinstance(ground, StableProgram)
        self.ground, self.model, self._time_limit = (
            ground,
            None if answers_only else model,
            time_limit,
        )
        for answer in answers:
            require_true_values(ground, answer, marked=model.version != 1)
        self.answers = [claim_of(ground, answer, time_limit) for answer in answers]
        about_model = [] if answers_only else ["sound", "faithful", "model"]
        if isinstance(self.model, TunedModel):
            about_model = about_model[: 1 if self.model.tuning.narrows else 2]
            self.status = about_model[-1]
        self.proves = about_model + ["answer"] * bool(answers)
        optimal, priced = ("an optimal ", " at its cost") if ground.has_objective else ("", "")
        claims = []
        if not answers_only:
            require_true_labels(ground, model.decoding)
        if "model" in about_model:
            claims.append(f"if there is a stable model, every ground state spells {optimal}one")
            claims.append(f"every state without a penalty spells one{priced}")
        elif about_model:
            claims.append(f"every state without a penalty spells a stable model{priced}")
        if self.status == "faithful":
            claims.append(f"if there is one, some such state spells {optimal}one")
        if answers:
            which = "the" if len(answers) == 1 else "each"
            claims.append(f"{which} reported answer is a stable model{priced}")
        self.claim = "; ".join(claims)

    @cached_property
    def hints(self) -> Hints:
        from qdl.certify.elaborate import elaborate

        assert self.model is not None
        model = self.model.proved if isinstance(self.model, TunedModel) else self.model
        proof = model.proof or _proof_by_compiling(model)
        try:
            return elaborate(model, proof, Clock.of(self._time_limit))
        except Stopped:
            raise LimitError(
                f"the model's proof was not spelt out for Lean within {self._time_limit:g} s, so "
                "nothing is known about it; raise --time-limit"
            ) from None

    def size(self, limit: int) -> int:
        ground = self.ground
        terms = ground.bodies.sizes[ground.rules.bodies].sum() + len(ground.objective.atoms)
        size = (ground.size + len(ground.rules) + int(terms)) * max(len(self.answers), 1)
        if self.model is not None:
            size += self.model.size + len(self.model.energy.spins) + len(self.model.ising.couplings)
            size += 2 * len(self.hints.numbers) if size <= limit else 0
        if size > limit:
            raise LimitError(
                f"the rules, couplers and proofs of this model give its witness a size of at "
                f"least {size:,}, and the limit is {limit:,}; {TOO_LARGE}"
            )
        return size

    def to_lean(self) -> str:
        numbers = self.hints.numbers if self.model else []
        return choice_witness.to_lean(self.ground, self.model, numbers, self.answers)

    def refuted_by(self, checker: Checker) -> list[str]:
        if self.answers:
            program = json.dumps({"ground": dump_stable(self.ground, 1)})
            claims = json.dumps([asdict(claim) for claim in self.answers])
            if failed := checker.refuted_checks("answers", program, claims):
                return failed
        if self.model is None:
            return []
        stored = dumps(self.model, proof=False)  # first, since it may be refused
        hints = " ".join(map(str, self.hints.numbers))
        if isinstance(self.model, TunedModel):
            tuning = " ".join(map(str, choice_witness.tuning_hints(self.model)))
            return checker.refuted_checks(self.status, stored, hints, tuning)
        failed = checker.refuted_checks("choices", stored, hints)
        if failed and self.model.version == 1:
            raise _too_old()
        return failed

    def reason(self, failed: Sequence[str]) -> str:
        if fault := next((claim.fault for claim in self.answers if claim.fault), ""):
            return fault
        parts = [CHECKS.get(name, "the kernel finds a check false") for name in failed]
        if self.model is None:
            return "; ".join(parts)
        names = [*self.hints.unproved, *["low-weights"] * (list(failed) == ["weights"])]
        # A stored proof may name anything, so a name is only repeated if it looks like one.
        names = [it for it in dict.fromkeys(names) if re.fullmatch(r"[a-z-]{1,40}", it)]
        if names := [it for it in names if it not in self.model.without]:
            flags = " ".join(f"--without {name}" for name in names)
            parts.append(f"no proof was found for {', '.join(names)}, which {flags} leaves out")
        return "; ".join(parts)


def _proof_by_compiling(model: CompletionModel) -> Proof:
    """For a file of an earlier release: the proof of the compiled model that is most like it."""
    assert isinstance(model.ground, StableProgram)
    twin = recompiled(model)
    if twin.proof is None:  # some coefficient differs, and Lean will tell if that matters
        twin = ChoiceModel(model.ground, model.without, record=True)
    assert twin.proof is not None
    if (twin.decoding.spins, len(twin.decoding.gates)) == (
        model.decoding.spins,
        len(model.decoding.gates),
    ):
        return twin.proof
    if model.version == 1:
        raise _too_old()
    raise Rejection(
        "shape", "the model has no proof, and no release compiles its program to its spins"
    )


def _too_old() -> QdlError:
    return QdlError(
        "cannot certify this model: it is of version 1, which has no proof, and its spins are not "
        "today's; compile its program again"
    )
