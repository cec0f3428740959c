"""ASP rules as trees. Terms know where they stand in the text, and print as clingo reads them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from qdl.errors import Position
from qdl.syntax.terms import Constant

ORDERINGS = frozenset(["<", "<=", ">", ">="])
MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "=": "=", "!=": "!="}


@dataclass(eq=False, slots=True)
class Term:
    """`kind` is `variable`, `constant`, `extreme`, `function`, `pool`, or an operator."""

    kind: str
    value: Constant = ""
    """The constant, or the name of the variable or the function. Each `_` has its own, as `_7`."""
    arguments: Sequence[Term] = ()
    start: int = 0
    end: int = 0
    _variables: frozenset[str] | None = field(default=None, init=False, repr=False)

    @property
    def name(self) -> str:
        return str(self.value)

    @property
    def is_anonymous(self) -> bool:
        return self.kind == "variable" and not self.name.strip("_0123456789")

    @property
    def computes(self) -> bool:
        """Whether this is arithmetic. Minus in front of a function is classical negation."""
        if self.kind == "neg":
            return self.arguments[0].kind != "function"
        return bool(self.arguments) and self.kind not in ("function", "pool")

    @property
    def variables(self) -> frozenset[str]:
        """Those that are not anonymous."""
        if self._variables is None:
            own = [self.name] * (self.kind == "variable" and not self.is_anonymous)
            self._variables = variables_of(self.arguments).union(own)
        return self._variables

    def names(self, matched: bool = False) -> Iterator[str]:
        """Those of all variables. With `matched`, only of those that stand outside arithmetic."""
        if self.kind == "variable":
            yield self.name
        elif not matched or self.kind in ("function", "pool", "neg"):
            for argument in self.arguments:
                yield from argument.names(matched)

    def atoms(self) -> Iterator[Term]:
        """The atoms that this term spells, without their classical negation."""
        if self.kind == "function":
            yield self
        elif self.kind in ("pool", "neg"):
            for argument in self.arguments:
                yield from argument.atoms()

    def substitute(self, images: Mapping[str, Term]) -> Term:
        if self.kind == "variable":
            return images.get(self.name, self)
        return replace(self, arguments=[term.substitute(images) for term in self.arguments])

    def __str__(self) -> str:
        """For a term without pools."""
        parts = list(map(str, self.arguments))
        if self.kind == "function" and (parts or not self.name):
            return f"{self.name}({','.join(parts)}{',' * (len(parts) == 1 and not self.name)})"
        if self.kind == "abs":
            return f"|{parts[0]}|"
        if len(parts) == 1:
            sign = "-" if self.kind == "neg" else self.kind
            return f"({sign}{parts[0]})" if self.computes else f"{sign}{parts[0]}"
        if parts:
            return f"({parts[0]}{self.kind}{parts[1]})"
        return "_" if self.is_anonymous else self.name


@dataclass(eq=False, slots=True)
class Literal:
    """An atom, a chain of comparisons, or, without terms, `#true`."""

    terms: Sequence[Term]
    operators: Sequence[str] = ()
    sign: str = ""
    """Nothing, `not ` or `not not `."""

    @property
    def is_atom(self) -> bool:
        return len(self.terms) == 1

    @property
    def binds(self) -> bool:
        """Whether this is a positive atom."""
        return self.is_atom and not self.sign

    @property
    def is_equation(self) -> bool:
        return list(self.operators) == ["="] and not self.sign

    def substitute(self, images: Mapping[str, Term]) -> Literal:
        return replace(self, terms=[term.substitute(images) for term in self.terms])

    def __str__(self) -> str:
        parts = (f"{o} {term}" for o, term in zip(["", *self.operators], self.terms, strict=False))
        return self.sign + (" ".join(parts).lstrip() or "#true")


@dataclass(eq=False, slots=True)
class Element:
    """`terms : literal : condition`, of which any part may be missing."""

    terms: Sequence[Term] = ()
    literal: Literal | None = None
    condition: Sequence[Literal] = ()

    @property
    def literals(self) -> list[Literal]:
        """The literal, if there is one."""
        return [self.literal] if self.literal else []

    @property
    def variables(self) -> frozenset[str]:
        return variables_of([*self.terms, *terms_of([*self.literals, *self.condition])])

    def __str__(self) -> str:
        """As it stands in a body."""
        first = self.literal or ",".join(map(str, self.terms))
        return f"{first} : {', '.join(map(str, self.condition))}"


@dataclass(eq=False, slots=True)
class Aggregate:
    """With no `function`, conditional literals. A guard's operator has the aggregate first."""

    function: str
    elements: Sequence[Element]
    guards: Sequence[tuple[str, Term]] = ()
    sign: str = ""

    @property
    def bounds(self) -> list[Term]:
        return [term for _, term in self.guards]

    @property
    def assigned(self) -> Term | None:
        """The guard that is compared by `=`, which in a body may bind variables."""
        return next((t for operator, t in self.guards if operator == "=" and not self.sign), None)

    def __str__(self) -> str:
        """For one that has a function and stands in a body."""
        left = "".join(f"{term} {MIRRORED[operator]} " for operator, term in self.guards[:-1])
        right = "".join(f" {operator} {term}" for operator, term in self.guards[-1:])
        elements = "; ".join(map(str, self.elements))
        return f"{self.sign}{left}{self.function.strip('{')}{{{elements}}}{right}"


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
    def position(self) -> Position | None:
        return self.locate(self.start)

    @property
    def is_fact(self) -> bool:
        return not self.body and len(self.head) == 1 and isinstance(self.head[0], Literal)

    @property
    def conditions(self) -> list[Literal]:
        """The body without its aggregates."""
        return [part for part in self.body if isinstance(part, Literal)]

    @property
    def aggregates(self) -> list[Aggregate]:
        """Those of the body."""
        return [part for part in self.body if isinstance(part, Aggregate)]

    @property
    def conclusion(self) -> Aggregate:
        """Any head as one aggregate, whose function is `;` for a disjunction."""
        match self.head:
            case [] | [Literal()]:
                return Aggregate("", [Element(self.terms, next(self.literals(self.head), None))])
            case [Aggregate() as aggregate] if aggregate.function:
                return aggregate
        lists = ([Element((), p)] if isinstance(p, Literal) else p.elements for p in self.head)
        return Aggregate(";", [element for elements in lists for element in elements])

    @property
    def globals(self) -> frozenset[str]:
        """The variables that the body binds outside its aggregates and conditions."""
        bounds = (term for aggregate in self.aggregates for term in aggregate.bounds)
        return variables_of([*terms_of(self.conditions), *bounds])

    def literals(self, parts: Iterable[Literal | Aggregate] | None = None) -> Iterator[Literal]:
        for part in (*self.head, *self.body) if parts is None else parts:
            if isinstance(part, Literal):
                yield part
            else:
                yield from (each for e in part.elements for each in (*e.literals, *e.condition))

    def atoms(self) -> Iterator[Term]:
        return (atom for each in self.literals() if each.is_atom for atom in each.terms[0].atoms())


def terms_of(literals: Iterable[Literal]) -> Iterator[Term]:
    return (term for literal in literals for term in literal.terms)


def variables_of(terms: Iterable[Term]) -> frozenset[str]:
    return frozenset[str]().union(*(term.variables for term in terms))
