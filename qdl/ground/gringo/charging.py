"""What each statement of the objective charges for one answer.

Only these statements are grounded again, over the answer's true atoms as facts, which is quick.
"""

from __future__ import annotations

import heapq
import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from qdl.ground.gringo.marks import CHARGE, variables_in
from qdl.ground.gringo.objective import Charge

DEAREST = 10
"""How many instances are kept of each statement, at each priority."""

_FROM = "__qdl_from"
_TUPLE = re.compile(rf"{CHARGE}\((-?\d+),(-?\d+)[,)]")


class Paid(NamedTuple):
    """The tuples of one priority that one statement adds to the cost, in the grounder's units."""

    statement: int
    priority: int
    cost: int
    tuples: int
    dearest: list[tuple[int, int, list[str]]]
    """A weight, the element that it came from, and the values of its `telling_variables`."""


def telling_variables(charge: Charge) -> list[str]:
    """Those that tell one of its tuples from another, other than the weight itself."""
    weight = charge.weight.removeprefix("-(").removesuffix(")").strip()
    return [name for name in variables_in(",".join(charge.terms)) if name != weight]


def charge_atoms(
    elements: Sequence[tuple[int, Charge]], text: str, literal_facts: Sequence[str]
) -> list[Paid]:
    """Each element comes with its statement's number. A tuple counts for the first that gives it.

    `text` holds the constants and the facts, but for those that a constant would change.
    """
    from clingo import Control, parse_term

    control = Control(["--warn=none"], logger=lambda code, text: None)
    with control.backend() as backend:
        for fact in literal_facts:
            backend.add_rule([backend.add_atom(parse_term(fact))])
    rules = (_rule(number, charge) for number, (_, charge) in enumerate(elements))
    control.add("base", [], "\n".join([text, *rules]))
    control.ground([("base", [])])

    firsts: dict[str, tuple[int, str]] = {}
    for name, arity, _ in control.symbolic_atoms.signatures:
        for atom in control.symbolic_atoms.by_signature(name, arity) if name == CHARGE else ():
            tuple_, _, origin = str(atom.symbol).partition(f",{_FROM}(")
            found = int(origin.partition(",")[0]), f"({origin[:-1]}"
            firsts[tuple_] = min(firsts.get(tuple_, found), found)
    groups: dict[tuple[int, int], list[tuple[int, int, str]]] = defaultdict(list)
    for tuple_, (element, origin) in firsts.items():
        if (numbers := _TUPLE.match(f"{tuple_})")) and (weight := int(numbers[1])):
            groups[elements[element][0], int(numbers[2])].append((weight, element, origin))

    def values(origin: str) -> list[str]:
        return list(map(str, parse_term(origin).arguments[2:]))

    paid = []
    for (statement, priority), group in groups.items():
        dearest = heapq.nsmallest(DEAREST, group, key=lambda it: (-abs(it[0]), len(it[2]), it[2]))
        listed = [(weight, element, values(origin)) for weight, element, origin in dearest]
        paid.append(Paid(statement, priority, sum(it[0] for it in group), len(group), listed))
    return paid


def _rule(number: int, charge: Charge) -> str:
    """Its head is the tuple, and then where that came from."""
    origin = ",".join([str(number), "0", *telling_variables(charge)])
    terms = ",".join([charge.weight, charge.priority, *charge.terms, f"{_FROM}({origin})"])
    return f"{CHARGE}({terms}) :- {charge.body}." if charge.body.strip() else f"{CHARGE}({terms})."
