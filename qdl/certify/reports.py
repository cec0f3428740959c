"""The answers in a report of `qdl solve --json`, `eval --json` or `decode --json`."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from qdl.formats.document import Node
from qdl.syntax.source import read_source


@dataclass(frozen=True)
class ReportedAnswer:
    atoms: tuple[str, ...]
    """The shown atoms, as they are spelled."""
    cost: tuple[Decimal, ...]
    """In the user's units, highest priority first."""


def read_answers(path: Path) -> list[ReportedAnswer]:
    """The report's answer, then any others that `--answers` listed."""
    report = Node.parse(read_source(path))
    is_report = type(report.value) is dict and "answer" in report
    report.require(is_report, "is not a report of qdl solve --json: it has no key 'answer'")
    report.require(report["answer"].value is not None, "reports no answer to certify")
    others = report["answers"] if report.value.get("answers") is not None else ()
    return list(dict.fromkeys(map(_read_answer, (report, *others))))


def _read_answer(node: Node) -> ReportedAnswer:
    atoms = tuple(atom.text() for atom in node["answer"])
    levels = () if node.value.get("cost") is None else node["cost"]
    return ReportedAnswer(atoms, tuple(map(_read_cost, levels)))


def _read_cost(node: Node) -> Decimal:
    is_number = type(node.value) in (int, float) and Decimal(node.value).is_finite()
    node.require(is_number, "must be a number")
    return Decimal(str(node.value))
