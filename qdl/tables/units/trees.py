"""Rules as trees whose terms know where they stand in the text."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from qdl.errors import Position
from qdl.syntax.terms import Constant

ORDERINGS = frozenset(["<", "<=", ">", ">="])


@dataclass(eq=False, slots=True)
class Term:
    """`kind` is `variable`, `constant`, `extreme`, `function`, `pool`, or an operator."""

    kind: str
    value: Constant = ""
    """The constant, or the name of the variable or the function."""
    arguments: Sequence[Term] = ()
    start: int = 0
    end: int = 0

    def variables(self, matched: bool = False) -> Iterator[str]:
        """With `matched`, only those that stand outside arithmetic."""
        if self.kind == "variable":
            yield str(self.value)
        elif not matched or self.kind in ("function", "pool", "neg"):
            for argument in self.arguments:
                yield from argument.variables(matched)

    def atoms(self) -> Iterator[Term]:
        """The atoms that this term spells, without their classical negation."""
        if self.kind == "function":
            yield self
        elif self.kind in ("pool", "neg"):
            for argument in self.arguments:
                yield from argument.atoms()


@dataclass(eq=False, slots=True)
class Literal:
    """An atom, a chain of comparisons, or, without terms, a truth value."""

    terms: Sequence[Term]
    operators: Sequence[str] = ()
    negated: bool = False

    @property
    def is_atom(self) -> bool:
        return len(self.terms) == 1


@dataclass(eq=False, slots=True)
class Element:
    """`terms : literal : condition`, of which any part may be missing."""

    terms: Sequence[Term] = ()
    literal: Literal | None = None
    condition: Sequence[Literal] = ()


@dataclass(eq=False, slots=True)
class Aggregate:
    """With no `function`, conditional literals. A guard's operator has the aggregate first."""

    function: str
    elements: Sequence[Element]
    guards: Sequence[tuple[str, Term]] = ()
    negated: bool = False


@dataclass(eq=False, slots=True)
class Clause:
    """A rule, or by its `kind` a `#show`, a `#const` or a `cost`, which have `terms` for a head.

    A cost's terms are its weight, its priority and the rest of its tuple.
    """

    locate: Callable[[int], Position | None]
    """The place of an offset."""
    start: int = 0
    kind: str = "rule"
    terms: Sequence[Term] = ()
    head: list[Literal | Aggregate] = field(default_factory=list)
    body: list[Literal | Aggregate] = field(default_factory=list)
    overrides: bool = False

    @property
    def is_fact(self) -> bool:
        return not self.body and len(self.head) == 1 and isinstance(self.head[0], Literal)

    def literals(self) -> Iterator[Literal]:
        for part in (*self.head, *self.body):
            yield from [part] if isinstance(part, Literal) else _literals(part)

    def atoms(self) -> Iterator[Term]:
        return (atom for each in self.literals() if each.is_atom for atom in each.terms[0].atoms())


def _literals(aggregate: Aggregate) -> list[Literal]:
    return [part for e in aggregate.elements for part in (e.literal, *e.condition) if part]
