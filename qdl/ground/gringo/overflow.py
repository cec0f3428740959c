"""The refusal of a grounding in which clingo's 32-bit arithmetic has wrapped."""

from __future__ import annotations

import operator
import re
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from qdl.errors import LimitError
from qdl.syntax.asp.dependencies import outside_brackets
from qdl.syntax.asp.outline import CONSTANT, Statement
from qdl.syntax.asp.screen import too_wide
from qdl.syntax.terms import INT32

if TYPE_CHECKING:
    from clingo import Control

    from qdl.ground.gringo.probes import Prober

_MAY_WRAP = re.compile(r"[+*|]|(?<!:)(?<![(,])-|[(,]-(?!\d)|#sum|#maximi")
_OPEN_ENDED = r"[*&?^]|(?<!:)~|(?<![\w'])(?:_*[A-Z]|_(?![_']*[a-z])|0[xob])"
_BINARY_SIGN = re.compile(r"[\w')|]\s*[-+]")
_NUMBER = re.compile(r"(?<![\w'])\d+")
# In the names of atoms an integer follows a bracket or a comma; in aspif's own columns, a space.
_SHAPES = bytes.maketrans(b"(123456789", b",000000000")
_EXACT: dict[str, tuple[str, Callable[[int, int], int]]] = {
    "+": ("{} + {}", operator.add),
    "-": ("{} - {}", operator.sub),
    "*": ("{} * {}", operator.mul),
    "**": ("{} ** {}", lambda base, exponent: int(base ** min(exponent, 64))),
    "neg": ("-({})", lambda value, _: -value),
    "abs": ("|{}|", lambda value, _: abs(value)),
}


def require_no_wrap(control: Control, statements: Sequence[Statement], spool: Path) -> None:
    """`control` has grounded the statements, and has written them to `spool` with all atoms shown.

    Of several `#const` for one name, the first counts unless a later one overrides it. Probes are
    grounded in a second step, which is appended to the file.
    """
    constants = {s.mask: name[1] for s in statements if (name := CONSTANT.match(s.mask))}
    names = (rf"(?<![\w']){name}(?![\w'])" for name in constants.values())
    open_ended = re.compile("|".join([_OPEN_ENDED, *names]))
    computing = [
        s
        for s in statements
        if s.mask in constants
        or (_MAY_WRAP.search(s.mask) and (open_ended.search(s.mask) or not _is_small(s.mask)))
    ]
    if not any(_MAY_WRAP.search(statement.mask) for statement in computing):
        return
    from qdl.ground.gringo.probes import Prober
    from qdl.syntax.asp.trees import Clause
    from qdl.syntax.asp.unpooling import plain_clauses

    clauses = [clause for statement in computing for clause in plain_clauses(statement)]
    definitions: dict[str, Clause] = {}
    for clause in sorted(clauses, key=lambda clause: not clause.overrides):
        if clause.kind == "#const":
            definitions.setdefault(clause.terms[0].name, clause)
    values = {name: clause.terms[1] for name, clause in definitions.items()}
    aspif = spool.read_bytes()
    atoms = aspif[aspif.find(b"\n4 ") :]
    prober = Prober(values, _largest_integer(atoms), atoms.count(b"\n"))
    for clause in *definitions.values(), *(clause for clause in clauses if clause.kind != "#const"):
        prober.add(clause)
    if prober.rules:
        _ground_probes(control, prober)
        with spool.open("rb") as file:
            file.seek(len(aspif))
            _judge(file.read().decode(errors="replace"), prober)


def _is_small(mask: str) -> bool:
    """Whether a statement that only adds written numbers is clear of the bound.

    Generated programs hold such statements by the million, too many to read as syntax trees.
    """
    addends = 1 + len(_BINARY_SIGN.findall(mask))
    if "#sum" in mask:
        if ".." in mask or outside_brackets(mask).count(";") != mask.count(";"):
            return False  # an interval or a pool makes many tuples of one element
        addends *= 1 + mask.count(";")
    return addends * max(map(int, _NUMBER.findall(mask)), default=0) in INT32


def _largest_integer(names: bytes) -> int:
    """A bound on the integers in the names of atoms, from their numbers of digits."""
    shapes = names.translate(_SHAPES, delete=b"-")
    digits = place = 0
    while digits < 10 and (place := shapes.find(b",0" + b"0" * digits, place)) >= 0:
        digits += 1
    return int(min(10**digits - 1, -INT32[0]))


def _ground_probes(control: Control, prober: Prober) -> None:
    from qdl.ground.gringo.probes import OPERANDS, WEIGHTS

    try:
        control.add("probes", [], "\n".join([*prober.rules, f"#show {OPERANDS}/3."]))
        control.add("probes", [], f"#show {WEIGHTS}/5.")
        control.ground([("probes", [])])
    except RuntimeError:
        raise LimitError(
            "cannot make sure that this program's arithmetic stays within clingo's 32-bit "
            "integers; use smaller numbers, or bind each variable by a plain atom",
            prober.sites[0].position,
        ) from None
    control.solve()


def _judge(aspif: str, prober: Prober) -> None:
    from qdl.ground.gringo.probes import OPERANDS, WEIGHTS

    operands = re.findall(rf" {OPERANDS}\((\d+),(-?\d+),(-?\d+)\)", aspif)
    wraps = []
    for number, left, right in (map(int, row) for row in operands):
        site = prober.sites[number]
        spelling, exact = _EXACT[site.operator]
        if (value := exact(left, right)) not in INT32:
            wraps.append(({left, right}, value, spelling.format(left, right), site.position))
    if wraps:
        # The operands of later wraps may be the outcomes of earlier ones, which would puzzle.
        outcomes = {(value + 2**31) % 2**32 - 2**31 for _, value, _, _ in wraps}
        *_, culprit, position = min(wraps, key=lambda wrap: not outcomes.isdisjoint(wrap[0]))
        raise too_wide(f"the value of {culprit}", position)
    totals = Counter[tuple[int, str]]()
    for number, weight, key in re.findall(rf" {WEIGHTS}\((\d+),(-?\d+),(.*?),{WEIGHTS},", aspif):
        counted = int(weight) > 0 or prober.sites[int(number)].operator == "#sum"
        totals[int(number), key] += abs(int(weight)) * counted
    for (number, _), total in sorted(totals.items()):
        if total not in INT32:
            culprit = f"the total of the weights in a #sum, {total},"
            raise too_wide(culprit, prober.sites[number].position)
