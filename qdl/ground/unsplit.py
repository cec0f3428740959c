"""The rules that a user wrote, recovered from the pieces into which they were split."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from qdl.ground.atoms import AtomTable
from qdl.ground.join import Bindings, Matches, join_body, one_substitution, without_equalities
from qdl.ground.origins import Culprit
from qdl.limits import DEFAULT_LIMITS
from qdl.syntax.lexemes import STRING
from qdl.syntax.program import Program
from qdl.syntax.safety import equality_classes
from qdl.syntax.terms import GroundAtom, Predicate, Rule, Term, variables_in

_WHOLE_RULE = re.compile(rf'(?:[^."%/]|{STRING}|(?<=\d)\.\d)++\.')
_WORD = re.compile(rf"{STRING}|([\w?']+)")


@dataclass(frozen=True, eq=False)
class Unsplit:
    """A view of a binarized program, in which one rule defines each auxiliary predicate."""

    program: Program

    @cached_property
    def _definitions(self) -> dict[Predicate, Rule]:
        rules = self.program.rules
        return {r.head.predicate: r for r in rules if r.head.predicate in self.program.auxiliary}

    def pieces(self, rule: Rule) -> list[Rule]:
        """The rule, and all that were split off it."""
        found, pending = [rule], dict(self._definitions) if self._is_split(rule) else {}
        for piece in found:
            found += [pending.pop(a.predicate) for a in piece.body if a.predicate in pending]
        return found

    def _is_split(self, rule: Rule) -> bool:
        return any(atom.predicate in self._definitions for atom in rule.body)

    def whole(self, rule: Rule) -> Rule:
        pieces = self.pieces(rule)
        body = [a for piece in pieces for a in piece.body if a.predicate not in self._definitions]
        body.sort(key=lambda a: (a.position.line, a.position.column) if a.position else (0, 0))
        return Rule(rule.head, tuple(body), tuple(c for p in pieces for c in p.comparisons))

    def text(self, rule: Rule) -> str:
        """The whole rule, as its author wrote it if that is at hand."""
        return _as_written(self.whole(rule))

    def label(self, atom: GroundAtom) -> str:
        """An auxiliary atom is the part of a body that it stands for."""
        if (definition := self._definitions.get(atom.predicate)) is None:
            return str(atom)
        values: dict[Term, Term] = dict(zip(definition.head.terms, atom.terms, strict=True))
        part = self.whole(definition).substitute(lambda term: values.get(term, term))
        return f"({', '.join(map(str, (*part.body, *part.comparisons)))})"

    def broken(self, lacking: AtomTable, true: AtomTable) -> Iterator[Culprit]:
        """The written rules that derive a lacking atom from true ones."""
        universe, limit = true.universe, DEFAULT_LIMITS.max_ground_rules
        for rule in self.program.rules:
            if rule.head.predicate in self._definitions:
                continue
            pieces = [p for p in self.pieces(rule) if len(lacking.rows(p.head.predicate))]
            counts = []
            for piece in map(without_equalities, pieces):
                derived = (a for a in piece.body if a.predicate in self.program.derived)
                wanted = variables_in(t for atom in (piece.head, *derived) for t in atom.terms)
                matches = _matches(piece, lacking, true)
                counts.append(join_body(piece, matches, wanted, universe, limit)[0].size)
            if any(counts):
                whole = self.whole(rule)
                first = next(piece for piece, count in zip(pieces, counts, strict=True) if count)
                values = _values(whole, lacking, true) or _values(first, lacking, true)
                text = _as_written(whole)
                words = dict.fromkeys(_WORD.findall(text))
                shown = {name: values[name] for name in words if name in values}
                yield Culprit(rule.position, text, sum(counts), (shown,) if shown else ())


def _matches(rule: Rule, lacking: AtomTable, true: AtomTable) -> Matches:
    tables = [(rule.head, lacking.rows(rule.head.predicate))]
    tables += [(atom, true.rows(atom.predicate)) for atom in rule.body]
    return [(atom, Bindings.matching(true.universe, atom, rows)) for atom, rows in tables]


def _values(rule: Rule, lacking: AtomTable, true: AtomTable) -> dict[str, str]:
    plain, same, universe = without_equalities(rule), equality_classes(rule), true.universe
    matches = _matches(plain, lacking, true)
    found = one_substitution(plain, matches, universe, DEFAULT_LIMITS.max_ground_rules)
    if not found.size:
        return {}
    codes = {v.name: found.column(same.get(v, v))[0] for v in variables_in(rule.terms)}
    return {name: str(universe.constants[code]) for name, code in codes.items()}


def _as_written(rule: Rule) -> str:
    place = rule.position
    line = place and _WHOLE_RULE.match(place.text, place.column - 1)
    return line[0] if line else str(rule)
