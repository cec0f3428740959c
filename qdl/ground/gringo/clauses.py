"""clingo's syntax trees as plain Python values, which are far quicker to walk."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

from clingo import SymbolType, ast
from clingo.ast import AST, ASTType

from qdl.errors import Position
from qdl.syntax.asp.outline import Statement

_BINARY = ("^", "?", "&", "+", "-", "*", "/", "\\", "**")
_UNARY = ("neg", "~", "abs")
_COMPARISONS = (">", "<", "<=", ">=", "!=", "=")
_SIGNS = ("", "not ", "not not ")
_FUNCTIONS = ("#count", "#sum", "#sum+", "#min", "#max")


@dataclass(frozen=True, eq=False)
class Term:
    """`kind` is `variable`, `number`, `symbol`, `function`, `..`, or an operator."""

    kind: str
    name: str = ""
    arguments: tuple[Term, ...] = ()

    @cached_property
    def variables(self) -> frozenset[str]:
        """The named ones."""
        if self.kind == "variable":
            return frozenset([self.name]) - {"_"}
        return variables_of(self.arguments)

    @property
    def computes(self) -> bool:
        """Whether this is arithmetic. Minus in front of a function is classical negation."""
        if self.kind == "neg":
            return self.arguments[0].kind != "function"
        return bool(self.arguments) and self.kind != "function"

    def substitute(self, images: Mapping[str, Term]) -> Term:
        if self.kind == "variable":
            return images.get(self.name, self)
        return replace(self, arguments=tuple(term.substitute(images) for term in self.arguments))

    def __str__(self) -> str:
        parts = list(map(str, self.arguments))
        if self.kind == "function" and (parts or not self.name):
            return f"{self.name}({','.join(parts)}{',' * (len(parts) == 1 and not self.name)})"
        if self.kind == "abs":
            return f"|{parts[0]}|"
        if len(parts) == 1:
            sign = "-" if self.kind == "neg" else self.kind
            return f"({sign}{parts[0]})" if self.computes else f"{sign}{parts[0]}"
        return f"({parts[0]}{self.kind}{parts[1]})" if parts else self.name


def variables_of(terms: Iterable[Term]) -> frozenset[str]:
    return frozenset[str]().union(*(term.variables for term in terms))


@dataclass(frozen=True, eq=False)
class Literal:
    """`kind` is `atom`, a comparison's operator, or `test` for any other condition."""

    kind: str
    terms: tuple[Term, ...]
    sign: str = ""

    @property
    def binds(self) -> bool:
        """Whether this is a positive atom."""
        return self.kind == "atom" and not self.sign

    def __str__(self) -> str:
        if self.kind == "test":
            return "#true"
        return self.sign + f" {self.kind} ".join(map(str, self.terms))


@dataclass(frozen=True, eq=False)
class Element:
    """`terms : literals : condition`, of which the first two may be empty."""

    terms: tuple[Term, ...] = ()
    literals: tuple[Literal, ...] = ()
    condition: tuple[Literal, ...] = ()

    @property
    def variables(self) -> frozenset[str]:
        inner = (term for literal in self.literals + self.condition for term in literal.terms)
        return variables_of([*self.terms, *inner])


@dataclass(frozen=True, eq=False)
class Group:
    """Elements with local variables: an aggregate, a conditional literal, or a head."""

    elements: tuple[Element, ...]
    function: str = ""
    guards: tuple[Term, ...] = ()
    assigned: Term | None = None
    """The guard that is compared by `=`, which may bind variables."""
    source: AST | None = field(default=None, repr=False)


@dataclass(frozen=True, eq=False)
class Clause:
    """A statement without pools. What is no rule has its terms in one element of its head."""

    head: Group
    body: tuple[Literal, ...]
    groups: tuple[Group, ...]
    statement: Statement
    defines: str | None = None
    """The name, if this is a `#const`."""
    overrides: bool = False

    @property
    def position(self) -> Position:
        return self.statement.position()

    @cached_property
    def globals(self) -> frozenset[str]:
        """The variables that the body binds outside its aggregates and conditions."""
        outer = [term for literal in self.body for term in literal.terms]
        return variables_of([*outer, *(term for group in self.groups for term in group.guards)])


def read_clauses(statement: Statement) -> list[Clause]:
    """The clauses of a statement that clingo has already accepted."""
    trees: list[AST] = []
    ast.parse_string(statement.text, trees.append, logger=lambda code, text: None)
    if ";" in statement.mask:
        trees = [plain for tree in trees for plain in tree.unpool()]
    return [clause for tree in trees if (clause := _clause(tree, statement))]


def _clause(tree: AST, statement: Statement) -> Clause | None:
    match tree.ast_type:
        case ASTType.Definition:
            head = Group((Element((_term(tree.value),)),))
            return Clause(head, (), (), statement, tree.name, not tree.is_default)
        case ASTType.Rule:
            head = _head(tree.head)
        case ASTType.Minimize:
            head = Group((Element(tuple(map(_term, [tree.weight, tree.priority, *tree.terms]))),))
        case ASTType.ShowTerm:
            head = Group((Element((_term(tree.term),)),))
        case ASTType.External:
            head = Group((Element(literals=(Literal("atom", (_term(tree.atom.symbol),)),)),))
        case _:
            return None
    body, groups = list[Literal](), []
    for part in tree.body:
        if part.ast_type == ASTType.ConditionalLiteral:
            groups.append(Group((_conditional(part),)))
        elif (atom := part.atom).ast_type == ASTType.BodyAggregate:
            elements = [Element(_terms(e.terms), (), _condition(e)) for e in atom.elements]
            groups.append(_aggregate(atom, elements, _FUNCTIONS[atom.function], part))
        elif atom.ast_type == ASTType.Aggregate:
            counted = map(_conditional, atom.elements)
            elements = [Element(condition=e.literals + e.condition) for e in counted]
            groups.append(_aggregate(atom, elements, "#count", part))
        else:
            body += _literals(part)
    return Clause(head, tuple(body), tuple(groups), statement)


def _head(head: AST) -> Group:
    match head.ast_type:
        case ASTType.Literal:
            return Group((Element(literals=tuple(_literals(head))),))
        case ASTType.Disjunction:
            return Group(tuple(map(_conditional, head.elements)), ";")
        case ASTType.Aggregate:
            return _aggregate(head, map(_conditional, head.elements), "#count")
    elements = (replace(_conditional(e.condition), terms=_terms(e.terms)) for e in head.elements)
    return _aggregate(head, elements, _FUNCTIONS[head.function])


def _aggregate(
    tree: AST, elements: Iterable[Element], function: str, literal: AST | None = None
) -> Group:
    guards = [guard for guard in (tree.left_guard, tree.right_guard) if guard is not None]
    terms = tuple(_term(guard.term) for guard in guards)
    equal = (t for t, g in zip(terms, guards, strict=True) if _COMPARISONS[g.comparison] == "=")
    assigned = next(equal, None) if literal is not None and not literal.sign else None
    return Group(tuple(elements), function, terms, assigned, literal)


def _conditional(tree: AST) -> Element:
    return Element((), tuple(_literals(tree.literal)), _condition(tree))


def _condition(tree: AST) -> tuple[Literal, ...]:
    return tuple(literal for part in tree.condition for literal in _literals(part))


def _literals(tree: AST) -> Iterator[Literal]:
    atom, sign = tree.atom, _SIGNS[tree.sign]
    if (kind := atom.ast_type) == ASTType.SymbolicAtom:
        yield Literal("atom", (_term(atom.symbol),), sign)
    elif kind == ASTType.Comparison:
        guards = list(atom.guards)
        terms = _terms([atom.term, *(guard.term for guard in guards)])
        if sign == "not " and len(guards) > 1:
            yield Literal("test", terms)
            return
        for guard, pair in zip(guards, pairwise(terms), strict=True):
            yield Literal(_COMPARISONS[guard.comparison], pair, sign * (sign == "not "))
    elif bool(atom.value) == (sign == "not "):
        yield Literal("test", ())


def _terms(trees: Iterable[AST]) -> tuple[Term, ...]:
    return tuple(map(_term, trees))


def _term(tree: AST) -> Term:
    match tree.ast_type:
        case ASTType.Variable:
            return Term("variable", tree.name)
        case ASTType.SymbolicTerm:
            symbol = tree.symbol
            if symbol.type != SymbolType.Number:
                return Term("symbol", str(symbol))
            return Term("number", str(symbol.number))
        case ASTType.Function:
            return Term("function", tree.name, _terms(tree.arguments))
        case ASTType.Interval:
            return Term("..", "", _terms([tree.left, tree.right]))
        case ASTType.BinaryOperation:
            return Term(
                _BINARY[tree.operator_type], "", (_operand(tree.left), _operand(tree.right))
            )
    kind, argument = _UNARY[tree.operator_type], _operand(tree.argument)
    written = tree.argument.ast_type == ASTType.SymbolicTerm
    if kind == "neg" and written and argument.name == str(-(2**31)):
        return argument  # the lexer has wrapped 2147483648, so the sign is already in it
    return Term(kind, "", (argument,))


def _operand(tree: AST) -> Term:
    """Under arithmetic, `_` needs a name."""
    term = _term(tree)
    if (term.kind, term.name) != ("variable", "_"):
        return term
    place = tree.location.begin
    return Term("variable", f"__Anonymous{place.line}_{place.column}")
