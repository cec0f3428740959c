"""The certificate of a program with choices: about its model, about reported answers, or both."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import asdict
from functools import cached_property
from typing import TYPE_CHECKING

from qdl.certify import choice_witness
from qdl.certify.certificate import Certificate
from qdl.certify.hidden import claim_of
from qdl.certify.reports import ReportedAnswer
from qdl.encode.completion import CompletionModel
from qdl.errors import LimitError, QdlError
from qdl.formats.ir import dumps
from qdl.formats.ir_completion import version_of
from qdl.formats.ir_stable import dump_stable
from qdl.formats.witness.compiled import Checker
from qdl.formats.witness.content import TOO_LARGE
from qdl.ground.asp import StableProgram

if TYPE_CHECKING:
    from qdl.certify.stable import Hints

_FORWARD = "a state that keeps every row is not shown to"
_BACKWARD = "a stable model is not shown to have a state"
CHECKS = {
    "shape": "the decoding or the hints are malformed",
    "slack": "a row's slack does not fill its range",
    "coefficients": "the coefficients are not those of the rows and the costs",
    "ancillas": "an ancilla could change the cost, and is not told apart from the atoms",
    "weights": "a penalty is not shown to be large enough",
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
        ground: StableProgram,
        model: CompletionModel | None,
        answers: Sequence[ReportedAnswer] = (),
    ) -> None:
        self.ground, self.model = ground, model
        self.answers = [claim_of(ground, answer) for answer in answers]
        optimal, priced = ("an optimal ", " at its cost") if ground.has_objective else ("", "")
        claims = []
        if model is not None:
            claims.append(f"if there is a stable model, every ground state spells {optimal}one")
            claims.append(f"every state without a penalty spells one{priced}")
        if answers:
            which = "the" if len(answers) == 1 else "each"
            claims.append(f"{which} reported answer is a stable model{priced}")
        self.claim = "; ".join(claims)

    @cached_property
    def hints(self) -> Hints:
        from qdl.certify.stable import find_hints

        assert self.model is not None
        return find_hints(self.model)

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
        stored = dumps(self.model)  # first, since it may be refused
        failed = checker.refuted_checks("choices", stored, " ".join(map(str, self.hints.numbers)))
        if failed and version_of(self.model) == 1:
            raise QdlError(
                "cannot certify this model: an earlier release stored it, and the proofs follow "
                "today's encoder; compile its program again"
            )
        return failed

    def reason(self, failed: Sequence[str]) -> str:
        if fault := next((claim.fault for claim in self.answers if claim.fault), ""):
            return fault
        parts = [CHECKS.get(name, "the kernel finds a check false") for name in failed]
        if self.model is None:
            return "; ".join(parts)
        names = [*self.hints.unproved, *["low-weights"] * (list(failed) == ["weights"])]
        if names := [it for it in dict.fromkeys(names) if it and it not in self.model.without]:
            flags = " ".join(f"--without {name}" for name in names)
            parts.append(f"no proof was found for {', '.join(names)}, which {flags} leaves out")
        return "; ".join(parts)
