"""Which `#external` atoms keep their value."""

from __future__ import annotations

import numpy as np

from qdl.arrays import Bools, Ints, offsets
from qdl.errors import LimitError
from qdl.ground.asp.aspif import Aspif

_FREE, _TRUE, _RELEASED = 0, 1, 3


def open_externals(aspif: Aspif) -> tuple[Ints, Bools]:
    """The externals that may be true without a rule, and which of them are free.

    An external takes the last value given to it, unless it is released or a rule defines it.
    """
    atoms, last = np.unique(aspif.externals[::-1], return_index=True)
    values = aspif.external_values[::-1][last]
    released = aspif.externals[aspif.external_values == _RELEASED]
    opened = (values <= _TRUE) & ~np.isin(atoms, released)
    if (contested := opened & np.isin(atoms, aspif.heads)).any():
        try:
            opened[contested] = np.isin(atoms[contested], _undefined(aspif, atoms[contested]))
        except RuntimeError:
            raise LimitError(
                "an #external also heads a rule, and clingo cannot tell which counts, as its "
                "sums have 32 bits; give the rule's head another name"
            ) from None
    return atoms[opened], values[opened] == _FREE


def _undefined(aspif: Aspif, externals: Ints) -> list[int]:
    """A rule that clingo drops as it reads, such as `e :- e.`, defines nothing.

    What it drops depends on the order of the statements, so we let it read them. It solves nothing.
    """
    from clingo import Control, Function, Number

    symbols = {atom: Function("e", [Number(atom)]) for atom in externals.tolist()}
    control = Control(logger=lambda code, text: None)
    control.add("base", [], "".join(f"#external {symbol}." for symbol in symbols.values()))
    control.ground([("base", [])])

    def has_no_rule(atom: int) -> bool:
        found = control.symbolic_atoms[symbols[atom]]
        return found is not None and found.is_external

    bodies, declared = aspif.bodies, set()
    size = 1 + max(int(column.max(initial=0)) for column in (aspif.heads, bodies.atoms))
    with control.backend() as backend:
        numbers = np.array([backend.add_atom(symbols.get(atom)) for atom in range(size)])
        literals = (numbers[bodies.atoms] * np.where(bodies.negated, -1, 1)).tolist()
        heads, ends = numbers[aspif.heads].tolist(), offsets(aspif.head_sizes).tolist()
        for rule in np.argsort(np.concatenate([aspif.rule_lines, aspif.external_lines])).tolist():
            if rule >= len(aspif.choice):
                atom = int(aspif.externals[rule - len(aspif.choice)])
                if atom in symbols and has_no_rule(atom):
                    declared.add(atom)
                continue
            head, choice = heads[ends[rule] : ends[rule + 1]], bool(aspif.choice[rule])
            span = slice(*bodies.starts[rule : rule + 2])
            if bodies.conjunctive[rule]:
                backend.add_rule(head, literals[span], choice)
            else:
                terms = list(zip(literals[span], bodies.weights[span].tolist(), strict=True))
                backend.add_weight_rule(head, int(bodies.bounds[rule]), terms, choice)
    return list(filter(has_no_rule, declared))
