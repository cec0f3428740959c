"""A Soufflé rule as clauses: one head, no `;`, and a name for each step of arithmetic."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, count, product
from math import prod

from lark import Token, Tree

from qdl.errors import Position, SourceError
from qdl.syntax.souffle.literals import (
    Aggregate,
    Alternatives,
    Cast,
    Clause,
    Literal,
    Operation,
    negate,
)
from qdl.syntax.souffle.parser import Node, Statement, unsupported
from qdl.syntax.souffle.schema import Schema
from qdl.syntax.terms import Atom, Comparison, Term, Variable, quote, variables_in

MAX_ALTERNATIVES = 10_000

_CHAINS = ("bor", "bxor", "band", "sum", "product", "power")
_STRING_CONSTRAINTS = ("match", "contains")


def conjoin(parts: Sequence[Alternatives], position: Position | None) -> Alternatives:
    """Multiply out."""
    if prod(map(len, parts)) > MAX_ALTERNATIVES:
        raise SourceError(
            f"this rule multiplies out to more than {MAX_ALTERNATIVES:,} rules; "
            "give some of its disjunctions a relation of their own",
            position,
        )
    return [tuple(dict.fromkeys(chain.from_iterable(choice))) for choice in product(*parts)]


def read_clauses(statement: Statement, rule: Node, schema: Schema) -> Iterator[Clause]:
    heads, *body = rule.children
    reader = _Reader(statement, schema)
    alternatives = reader.body(body[0], negated=False) if body else [()]
    for call in heads.children:
        steps: list[Literal] = []
        head = reader.atom(call, steps)
        for literals in alternatives:
            yield Clause(head, tuple(dict.fromkeys((*literals, *steps))))


@dataclass
class _Reader:
    statement: Statement
    schema: Schema
    numbers: Iterator[int] = field(default_factory=lambda: count(1))
    operations: dict[tuple[Term, str, Term], Operation] = field(default_factory=dict)

    def body(self, node: Node, negated: bool) -> Alternatives:
        steps: list[Literal] = []
        literal: Atom | Comparison
        match node:
            case Token(value="true" | "false" as truth):
                return [()] if (truth == "true") != negated else []
            case Tree(data="negation", children=[_, inner]):
                return self.body(inner, not negated)
            case Tree(data="conjunction" | "disjunction" as connective):
                parts = [self.body(child, negated) for child in node.children]
                if (connective == "conjunction") != negated:
                    return conjoin(parts, self.statement.position(node))
                return list(chain.from_iterable(parts))
            case Tree(data="comparison", children=[left, Token() as sign, right]):
                literal = Comparison(self.term(left, steps), sign.value, self.term(right, steps))
            case Tree(data="call"):
                literal = self.atom(node, steps)
            case _:
                raise self.statement.error("expected an atom or a comparison here", node)
        return [(*steps, negate(literal) if negated else literal)]

    def atom(self, call: Node, steps: list[Literal]) -> Atom:
        name, *arguments = call.children
        position = self.statement.position(name)
        if name in _STRING_CONSTRAINTS and name not in self.schema.relations:
            raise unsupported("string functors", name, position)
        declared = self.schema.relation(name.value, position).predicate
        if len(arguments) != declared.arity:
            raise wrong_arity(name, declared.arity, len(arguments), position)
        return Atom(name.value, tuple(self.term(term, steps) for term in arguments), position)

    def term(self, node: Node, steps: list[Literal]) -> Term:
        """The term's value, with the steps that compute it added to `steps`."""
        position = self.statement.position(node)
        match node:
            case Token():
                return self._leaf(node, position)
            case Tree(data="unary", children=["-", Token(type="NUMBER") as digits]):
                return -_integer(digits, position)
            case Tree(data="unary", children=[sign, operand]):
                left, operator = (0, "-") if sign == "-" else (-1, "bxor")
                return self._apply(left, operator, self.term(operand, steps), steps, position)
            case _ if node.data in _CHAINS:
                first, *rest = node.children
                value = self.term(first, steps)
                for sign, operand in zip(rest[::2], rest[1::2], strict=True):
                    right, position = self.term(operand, steps), self.statement.position(sign)
                    value = self._apply(value, sign.value, right, steps, position)
                return value
            case Tree(data="aggregate"):
                steps.append(aggregate := self._aggregate(node, position))
                return aggregate.result
            case Tree(data="call", children=["as", inner, Token(type="NAME") as name]):
                value = self.term(inner, steps)
                steps.append(Cast(value, self.schema.kind(self.statement, name), position))
                return value
            case Tree(data="call", children=[Token() as name, *_]) if (
                name not in self.schema.relations
            ):
                raise unsupported("functors", name, position)
        raise SourceError("expected a variable, a constant or arithmetic here", position)

    def _aggregate(self, node: Node, position: Position) -> Aggregate:
        function, *written, body = node.children
        if function == "mean":
            raise unsupported("floats", function, position)
        if bool(written) == (function == "count"):
            needs = "nothing" if written else "a value"
            raise SourceError(f"{function} takes {needs} before its ':'", position)
        inside, steps = replace(self, operations={}), list[Literal]()
        target = inside.term(written[0], steps) if written else 1
        operands = (term for step in steps if isinstance(step, Operation) for term in step.terms)
        folded = variables_in([target, *operands])
        literals, *others = inside.body(body, negated=False) or [(Comparison(0, "!=", 0),)]
        if others:
            raise unsupported("aggregates over a disjunction", function, position)
        result = Variable(f"#{next(self.numbers)}", position)
        literals = tuple(dict.fromkeys((*literals, *steps)))
        return Aggregate(result, function.value, target, literals, folded, position)

    def _leaf(self, token: Token, position: Position) -> Term:
        if token.type == "STRING":
            return quote(self.statement.text(token))
        if token.type == "NUMBER":
            return _integer(token, position)
        if token == "nil":
            raise unsupported("records", token, position)
        if token in ("true", "false"):
            raise SourceError(f'{token} is no value; write "{token}" for the symbol', position)
        if token == "_":
            return Variable(f"_{next(self.numbers)}", position)
        variable = Variable(token.value, position)
        return replace(variable, name=f"{token}'") if variable.anonymous else variable

    def _apply(
        self, left: Term, operator: str, right: Term, steps: list[Literal], position: Position
    ) -> Variable:
        # A repeated expression gets one name, so that `y - 1 != 0` guards `x / (y - 1)`.
        operation = self.operations.get((left, operator, right))
        if operation is None:
            result = Variable(f"#{next(self.numbers)}", position)
            operation = Operation(result, left, operator, right, position)
            if isinstance(left, Variable) or isinstance(right, Variable):
                self.operations[left, operator, right] = operation
        steps.append(operation)
        return operation.result


def wrong_arity(name: str, declared: int, used: int, position: Position) -> SourceError:
    message = f"{name} is declared with {declared} attribute{'s' * (declared != 1)}, not {used}"
    return SourceError(message, position)


def _integer(token: Token, position: Position) -> int:
    if "." in token:
        raise unsupported("IPv4 numbers" if token.count(".") == 3 else "floats", token, position)
    if len(token) > 100:
        raise SourceError("this number has too many digits", position)
    digits = token.removesuffix("u")
    return int(digits, 0 if digits[:2] in ("0x", "0b") else 10)
