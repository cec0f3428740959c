"""Finding a rule instance that derives a given atom, for explanations and messages."""

from __future__ import annotations

from collections.abc import Callable, Iterable

import numpy as np

from qdl.arrays import Ints
from qdl.ground.atoms import Universe
from qdl.ground.join import Bindings, one_substitution, without_equalities
from qdl.limits import DEFAULT_LIMITS
from qdl.syntax.terms import GroundAtom, Predicate, Rule


def find_instance(
    rules: Iterable[Rule], head: GroundAtom, rows: Callable[[Predicate], Ints], universe: Universe
) -> tuple[Rule, list[GroundAtom]] | None:
    """The first rule with an instance that derives `head` from the atoms in `rows`; its body."""
    target = np.array([[universe.codes[term] for term in head.terms]], np.int64)
    for rule in rules:
        if rule.head.predicate != head.predicate:
            continue
        plain = without_equalities(rule)
        tables = [(plain.head, target), *((atom, rows(atom.predicate)) for atom in plain.body)]
        matches = [(atom, Bindings.matching(universe, atom, table)) for atom, table in tables]
        found = one_substitution(plain, matches, universe, DEFAULT_LIMITS.max_ground_rules)
        if found.size:
            codes = ((atom.name, found.rows(atom.terms)[0]) for atom in plain.body)
            constant = universe.constants.__getitem__
            return rule, [GroundAtom(name, tuple(map(constant, row))) for name, row in codes]
    return None
