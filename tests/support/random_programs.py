"""Hypothesis strategies for positive programs, rich in long bodies, cycles and constants."""

import numpy as np
from hypothesis import strategies as st

from qdl.ground.clauses import NONE, Clauses

CONSTANTS = ["0", "-2", "a", '"a"']
VARIABLES = ["X", "Y", "Z", "W"]
DERIVED = [("p", 0), ("p", 1), ("q", 1), ("r", 2), ("aux1", 1)]
GIVEN = [("e", 2), ("f", 1), ("g", 0)]


def _spell(name, terms):
    return f"{name}({','.join(terms)})" if terms else name


@st.composite
def _atoms(draw, predicates, terms):
    name, arity = draw(st.sampled_from(predicates))
    return name, [draw(st.sampled_from(terms)) for _ in range(arity)]


@st.composite
def _rules(draw, constants):
    terms = VARIABLES * 3 + constants + ["_"]
    body = draw(st.lists(_atoms(DERIVED + GIVEN + GIVEN[:1], terms), min_size=1, max_size=5))
    bound = sorted({term for _, row in body for term in row if term in VARIABLES})
    literals = [_spell(*atom) for atom in body]
    if draw(st.integers(0, 5)) == 0:
        literals.append(f"V = {draw(st.sampled_from(bound + constants))}")
        bound.append("V")
    known = st.sampled_from(bound * 3 + constants)
    for _ in range(draw(st.sampled_from([0, 0, 0, 1, 2]))):
        operator = draw(st.sampled_from(["=", "!=", "<", "<=", ">", ">="]))
        literals.append(f"{draw(known)} {operator} {draw(known)}")
    head = draw(_atoms(DERIVED, bound * 3 + constants))
    return f"{_spell(*head)} :- {', '.join(draw(st.permutations(literals)))}."


@st.composite
def programs(draw, constants=3):
    """The text of a safe program."""
    universe = draw(st.permutations(CONSTANTS))[:constants]
    facts = draw(st.lists(_atoms(GIVEN * 2 + GIVEN[:1] * 3 + DERIVED, universe), max_size=12))
    facts += draw(st.lists(_atoms(GIVEN[:2] + DERIVED[1:4], universe), min_size=3, max_size=6))
    rules = draw(st.lists(_rules(universe), min_size=2, max_size=6))
    return "\n".join([f"{_spell(*fact)}." for fact in facts] + rules)


@st.composite
def horn_clauses(draw, atoms=6, rules=8):
    """A ground program small enough to enumerate, ancillas included."""
    count = draw(st.integers(1, atoms))
    body = st.integers(NONE, count - 1)
    rows = draw(st.lists(st.tuples(st.integers(0, count - 1), body, body), max_size=rules))
    return Clauses.of(count, *np.array(rows, np.int64).reshape(-1, 3).T)
