"""The facts of a Datalog or ASP program, whose columns have no declared types."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from qdl.errors import Position, warn
from qdl.syntax import lexemes
from qdl.syntax.facts.cells import Spelling
from qdl.syntax.facts.files import (
    Facts,
    find_supplies,
    parts_of,
    read_supply,
    warn_if_empty,
    warn_of_twins,
)
from qdl.syntax.facts.headers import holds_any
from qdl.syntax.facts.layout import Expectation, Sheet
from qdl.syntax.facts.reading import Reading
from qdl.syntax.program import Relation
from qdl.syntax.terms import Predicate

_NAME = re.compile(f"{lexemes.SYMBOL}|{lexemes.CAPITALISED}")


def read_facts(
    facts: Facts, predicates: Iterable[Predicate], spelling: Spelling, reading: Reading
) -> tuple[Relation, ...]:
    """The facts on offer for these predicates. A program without any predicate takes them all."""
    arities: dict[str, list[int]] = defaultdict(list)
    for predicate in sorted(predicates):
        arities[predicate.name].append(predicate.arity)
    if spelling.for_clingo:  # where `-p` is the classical negation of `p`
        arities.update({f"-{name}": widths for name, widths in arities.items()})
    sheets, files = [], []
    for part in parts_of(facts):
        supplies = list(find_supplies(part, arities))
        if not supplies and isinstance(part, Path):
            warn("the folder holds no .csv, .tsv, .facts or .xlsx file", Position(str(part)))
        matched = []
        for supply in supplies:
            name = supply.match(arities or _NAME.findall(supply.name))
            if name is None:
                supply.warn_unmatched(arities)
            else:
                expected = Expectation.stated(name, arities.get(name, ()), reading)
                sheets.append(read_supply(supply, expected))
                files.append(str(supply.data) if isinstance(supply.data, Path) else None)
                matched.append(replace(supply, name=name))
        warn_of_twins(matched)
    reading.require_known([sheet.expected.name for sheet in sheets])

    def known_outside(sheet: Sheet) -> Callable[[Sequence[str]], bool]:
        others = [other.certain_facts for other in sheets if other is not sheet]
        return lambda cells: spelling.writes_any(cells) or any(holds_any(t, cells) for t in others)

    relations = []
    for sheet, file in zip(sheets, files, strict=True):
        table = sheet.facts(known_outside(sheet)).compact()
        if file:
            warn_if_empty(table, sheet.expected, headed=len(sheet.table.rows) > 0)
        predicate = Predicate(sheet.expected.name, table.width)
        relations.append(Relation(predicate, spelling.read(table), table.rows, file))
    return tuple(relations)
