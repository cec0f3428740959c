"""Soufflé's integer operators: computed here on constants, or by clingo under guards."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from qdl.errors import SourceError
from qdl.syntax.souffle.literals import Aggregate, Operation
from qdl.syntax.souffle.schema import Kind
from qdl.syntax.terms import INT32

_OVERFLOW = "the result of this {} does not fit a signed 32-bit integer"
_BELOW_ZERO = "the result of this {} is below zero, but its type is unsigned"
_BY_ZERO = "this {} divides by zero"
_NEGATIVE_POWER = "this {} has a negative exponent"

ROOTS = " ".join(f"_root({n},{int(INT32[-1] ** (1 / n))})." for n in range(2, 32))
"""For each exponent, the largest base whose power fits."""


def _divide(left: int, right: int) -> int:
    return abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1)


@dataclass(frozen=True)
class _Operator:
    exact: Callable[[int, int], int]
    term: str
    """In clingo, over the operands `a` and `b`."""
    faults: tuple[tuple[str, str], ...] = ()
    """Conditions on `a`, `b` and the wrapped result `r`, each with its message."""


# A wrapped product is off by k * 2^32 with |k| <= 2^30, which these two primes cannot both divide.
_PRODUCT_DIFFERS = "+".join(rf"|(({{a}}\{p})*({{b}}\{p})-{{r}}\{p})\{p}|" for p in (46327, 46337))

# Dividing the least integer by -1 would crash clingo, so divisors lose their sign.
_OPERATORS = {
    "+": _Operator(operator.add, "{a}+{b}", (("({a}^{r})&({b}^{r})<0", _OVERFLOW),)),
    "-": _Operator(operator.sub, "{a}-{b}", (("({a}^{b})&({a}^{r})<0", _OVERFLOW),)),
    "*": _Operator(operator.mul, "{a}*{b}", ((f"{_PRODUCT_DIFFERS}!=0", _OVERFLOW),)),
    "/": _Operator(
        _divide,
        "({a}/|{b}|)*({b}/|{b}|)",
        (("{b}=0", _BY_ZERO), ("{b}=-1, {a}< -2147483647", _OVERFLOW)),
    ),
    "%": _Operator(lambda a, b: a - b * _divide(a, b), r"{a}\|{b}|", (("{b}=0", _BY_ZERO),)),
    "^": _Operator(
        lambda a, b: a ** min(b, 64 + b % 2),
        "{a}**{b}",
        (
            ("{b}<0", _NEGATIVE_POWER),
            ("{b}>31, {a}/2!=0", _OVERFLOW),
            ("_root({b},Root), {a}/(Root+1)!=0, ({a},{b})!=(-2,31)", _OVERFLOW),
        ),
    ),
    "band": _Operator(operator.and_, "{a}&{b}"),
    "bor": _Operator(operator.or_, "{a}?{b}"),
    "bxor": _Operator(operator.xor, "{a}^{b}"),
}


def sum_guards(total: Aggregate, spell: Callable[[str], str]) -> Iterator[tuple[str, SourceError]]:
    """As `guards`. `spell` writes the sum of the target with some text after it.

    A wrapped sum is off by k * 2^32, where k is too small for all three primes to divide it.
    """
    error = SourceError(_OVERFLOW.format("sum"), total.position)
    for p in 239, 241, 251:
        yield rf"Sum = {spell('')}, Rest = {spell(chr(92) + str(p))}, (Sum\{p}-Rest)\{p}!=0", error


def _error(message: str, step: Operation) -> SourceError:
    return SourceError(message.format(f"'{step.operator}'"), step.position)


def compute(step: Operation, left: int, right: int, kind: Kind) -> int:
    """The exact result, which 32-bit and 64-bit builds of Soufflé agree on."""
    if step.operator in "/%" and right == 0:
        raise _error(_BY_ZERO, step)
    if step.operator == "^" and right < 0:
        raise _error(_NEGATIVE_POWER, step)
    result = _OPERATORS[step.operator].exact(left, right)
    if kind is Kind.UNSIGNED and result < 0:
        raise _error(_BELOW_ZERO, step)
    if result not in INT32:
        raise _error(_OVERFLOW, step)
    return result


def clingo_term(step: Operation, left: str, right: str) -> str:
    return _OPERATORS[step.operator].term.format(a=left, b=right)


def guards(step: Operation, left: str, right: str, kind: Kind) -> Iterator[tuple[str, SourceError]]:
    """Each condition under which clingo's result is not the exact one, with its error."""
    result = f"({clingo_term(step, left, right)})"
    for condition, message in _OPERATORS[step.operator].faults:
        yield condition.format(a=left, b=right, r=result), _error(message, step)
    if kind is Kind.UNSIGNED and step.operator == "-":
        yield f"{left}<{right}", _error(_BELOW_ZERO, step)
