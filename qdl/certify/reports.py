"""The answers in a report of `qdl solve --json`, `eval --json` or `decode --json`."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from qdl.certify.certificate import Rejection
from qdl.formats.document import Node
from qdl.ground.asp.program import StableProgram
from qdl.syntax.source import read_source


@dataclass(frozen=True)
class ReportedAnswer:
    atoms: tuple[str, ...]
    """The shown atoms, as they are spelled."""
    cost: tuple[Decimal, ...]
    """In the user's units, highest priority first."""
    maximised: tuple[Decimal | None, ...] = ()
    """The value under `#maximize` at each priority, if the report gives any."""
    optimal: bool = False
    """Whether the report says that nothing costs less."""


def read_answers(path: Path) -> list[ReportedAnswer]:
    """The report's answer, then any others that `--answers` listed."""
    report = Node.parse(read_source(path))
    is_report = type(report.value) is dict and "answer" in report
    report.require(is_report, "is not a report of qdl solve --json: it has no key 'answer'")
    report.require(report["answer"].value is not None, "reports no answer to certify")
    others = report["answers"] if report.value.get("answers") is not None else ()
    answers: dict[object, ReportedAnswer] = {}
    for answer in map(_read_answer, (report, *others)):
        answers.setdefault((answer.atoms, answer.cost), answer)
    return list(answers.values())


def require_true_values(ground: StableProgram, answer: ReportedAnswer, *, marked: bool) -> None:
    """`maximised` must restate the cost. An un-`marked` program has lost its `#maximize`."""
    if not answer.maximised:
        return
    priorities = ground.objective.priorities.tolist()
    if len(answer.maximised) != len(answer.cost):
        raise Rejection("cost", "the report's maximised and its cost differ in length")
    for priority, cost, value in zip(priorities, answer.cost, answer.maximised, strict=False):
        right = (
            0 - cost if (priority in ground.maximised if marked else value is not None) else None
        )
        if value != right:
            given, true = ("null" if it is None else it for it in (value, right))
            raise Rejection(
                "cost", f"the report's maximised has {given} where its cost gives {true}"
            )


def _read_answer(node: Node) -> ReportedAnswer:
    atoms = tuple(atom.text() for atom in node["answer"])
    levels = () if node.value.get("cost") is None else node["cost"]
    values = () if node.value.get("maximised") is None else node["maximised"]
    maximised = tuple(None if value.value is None else _read_cost(value) for value in values)
    optimal = node.value.get("status") == "optimal"
    return ReportedAnswer(atoms, tuple(map(_read_cost, levels)), maximised, optimal)


def _read_cost(node: Node) -> Decimal:
    is_number = type(node.value) in (int, float) and Decimal(node.value).is_finite()
    node.require(is_number, "must be a number")
    return Decimal(str(node.value))
