"""Facts from files and from Python rows, matched to a program's predicates and constants."""

from __future__ import annotations

import csv
import os
import re
from collections.abc import Iterator, Mapping, Sequence, Set
from pathlib import Path
from typing import Any

from qdl.syntax.program import Relation
from qdl.syntax.source import read_source
from qdl.syntax.terms import SYMBOL, Constant, Predicate, quote

Facts = str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | Mapping[str, Any]


def read_facts(
    facts: Facts, predicates: Set[Predicate], constants: Set[Constant], header: bool | None
) -> tuple[Relation, ...]:
    def constant(cell: object) -> Constant:
        text = str(cell).strip()
        if quote(text) in constants:
            return quote(text)
        if re.fullmatch(r"0|-?[1-9][0-9]*", text):
            return int(text)
        return text if SYMBOL.fullmatch(text) else quote(text)

    relations = []
    for name, rows in _tables(facts, header):
        known = sorted(p for p in predicates if p.name.lower() == name.lower())
        arity = len(rows[0]) if rows else known[0].arity if known else 0
        predicate = Predicate(known[0].name if known else name, arity)
        relations.append(Relation.from_tuples(predicate, [list(map(constant, r)) for r in rows]))
    return tuple(relations)


def _tables(facts: Facts, header: bool | None) -> Iterator[tuple[str, list[Any]]]:
    if isinstance(facts, Mapping):
        for name, rows in facts.items():
            rows = rows.to_numpy() if hasattr(rows, "to_numpy") else getattr(rows, "edges", rows)
            rows = rows.tolist() if hasattr(rows, "tolist") else rows
            yield name, [row if isinstance(row, tuple | list) else (row,) for row in rows]
        return
    for path in map(Path, [facts] if isinstance(facts, str | os.PathLike) else facts):
        for file in sorted(path.iterdir()) if path.is_dir() else [path]:
            if file.suffix in (".csv", ".tsv", ".facts"):
                lines = read_source(file).text.split("\n")
                rows = csv.reader(lines, delimiter="," if file.suffix == ".csv" else "\t")
                yield file.stem, [row for row in rows if row][bool(header) :]
