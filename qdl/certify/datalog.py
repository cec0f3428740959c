"""The certificate of a Datalog program in the `reference` or `compact` encoding."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qdl.certify.certificate import Certificate, Rejection
from qdl.certify.reports import ReportedAnswer
from qdl.encode.horn import HornModel
from qdl.errors import plural
from qdl.formats.ir import dumps
from qdl.formats.witness.compiled import Checker
from qdl.formats.witness.content import Witness, size_of, witness_of
from qdl.formats.witness.hints import dump_hints
from qdl.formats.witness.text import CHECKS, LIBRARY, to_lean


class DatalogCertificate(Certificate):
    library = LIBRARY

    def __init__(self, model: HornModel, answers: Sequence[ReportedAnswer] = ()) -> None:
        self.witness = witness_of(model)
        self.checks = {name: meaning for name, (_, meaning) in CHECKS.items()}
        self.least_model_atoms = len(self.witness.answer)
        self.claim = (
            f"the least model has {plural(self.least_model_atoms, 'atom')}, "
            "and every ground state projects onto it"
        )
        for answer in answers:
            self.witness, difference = _claiming(self.witness, answer)
            if difference:
                self.checks["derivation"] = f"the answer is not the least model: {difference}"
                break
        self.proves = ["model", *["answer"] * bool(answers)]
        if answers:
            self.claim += "; the reported answer is its shown atoms"

    def size(self, limit: int) -> int:
        return size_of(self.witness, limit)

    def to_lean(self) -> str:
        return to_lean(self.witness)

    def refuted_by(self, checker: Checker) -> list[str]:
        return refuted_by(checker, self.witness)

    def reason(self, failed: Sequence[str]) -> str:
        return "; ".join(self.checks[name] for name in failed)


def refuted_by(checker: Checker, witness: Witness) -> list[str]:
    return checker.refuted_checks("datalog", dumps(witness.model), dump_hints(witness))


def _claiming(witness: Witness, answer: ReportedAnswer) -> tuple[Witness, str]:
    """The witness with the reported atoms as its shown ones, and what that changes."""
    if answer.cost or any(value is not None for value in answer.maximised):
        raise Rejection("cost", "the report gives a cost, and the program has none")
    ground = witness.model.ground
    atoms = [*ground.atoms, *ground.facts]
    shown = {str(atom): at for at, atom in enumerate(atoms) if ground.program.shows(atom.predicate)}
    if foreign := [text for text in answer.atoms if text not in shown]:
        raise Rejection("derivation", f"the program cannot show {foreign[0]}")
    claimed = np.array([shown[text] for text in answer.atoms], np.int64)
    added = np.setdiff1d(claimed, witness.answer)
    dropped = np.setdiff1d(np.intersect1d(witness.answer, list(shown.values())), claimed)
    places = np.concatenate([witness.answer[~np.isin(witness.answer, dropped)], added])
    changes = [f"{atoms[at]} is unfounded" for at in added[:1]]
    changes += [f"{atoms[int(at)]} is missing" for at in dropped[:1]]
    return replace(witness, answer=places), " and ".join(changes)
