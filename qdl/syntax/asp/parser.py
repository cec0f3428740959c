"""ASP statements as trees. clingo's own parser takes no decimals, and so judges only the syntax."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Collection
from typing import TypeVar

from qdl.syntax.asp.outline import NAME, STRING
from qdl.syntax.asp.trees import MIRRORED, Aggregate, Clause, Element, Literal, Term
from qdl.syntax.decimals import read_decimal
from qdl.syntax.source import Source
from qdl.syntax.terms import Constant

T = TypeVar("T")

_TOKEN = re.compile(rf"{STRING}|\d+\.\d+|#sum\+|#?[\w']+|\.\.|:[-~]|\*\*|[<>!=]=|<>|\S")
_NAME = re.compile(NAME)
_SIGNATURE = re.compile(rf"#show\s*(?:-?\s*{NAME}\s*/\s*\d+\s*)?\.")
_LEVELS = {"..": 1, "^": 2, "?": 3, "&": 4, "+": 5, "-": 5, "*": 6, "/": 6, "\\": 6, "**": 7}
_ALIASES = {"==": "=", "<>": "!="}
_AGGREGATES = ("{", "#count", "#sum", "#sum+", "#min", "#max")
_NO_RULES = ("#defined", "#program", "#include", "#heuristic", "#project")


class Unreadable(RuntimeError):
    """A syntax error, which clingo will put better, or a term too deep to walk."""


def parse_statement(source: Source, code: str, start: int, end: int) -> list[Clause]:
    """The statement in `code[start:end]`. An objective gives a clause for each element."""
    if code.startswith(_NO_RULES, start) or _SIGNATURE.fullmatch(code, start, end):
        return []
    return _Parser(source, code, start, end).statement()


def read_constant(token: str) -> Constant:
    if token[0] not in "-0123456789":
        return token
    try:
        return read_decimal(token) if "." in token else int(token, 0)
    except ValueError:
        raise Unreadable from None


class _Parser:
    def __init__(self, source: Source, code: str, start: int, end: int) -> None:
        found = list(_TOKEN.finditer(code, start, end))
        self.tokens = [_ALIASES.get(token[0], token[0]) for token in found] + [""]
        self.spans = [token.span() for token in found] + [(end, end)]
        self.at, self.source, self.start = 0, source, start
        self.in_body = False

    @property
    def next(self) -> str:
        return self.tokens[self.at]

    def take(self, *wanted: str) -> str:
        """The next token if it is one of these, and otherwise nothing."""
        if self.next not in wanted:
            return ""
        self.at += 1
        return self.tokens[self.at - 1]

    def expect(self, token: str) -> None:
        if not self.take(token):
            raise Unreadable

    def listed(self, item: Callable[[], T], separators: str, ends: Collection[str]) -> list[T]:
        items = []
        while self.next not in ends:
            items.append(item())
            if not self.take(*separators):
                break
        return items

    def statement(self) -> list[Clause]:
        clause = Clause(self.source.position, self.start)
        if self.take("#minimize", "#minimise", "#maximize", "#maximise"):
            self.expect("{")
            return self.listed(self.cost, ";", ["}"])
        if self.take("#const"):
            name = self.primary()
            self.expect("=")
            clause.kind, clause.terms = "#const", [name, self.term()]
            clause.overrides = "override" in self.tokens[self.at :]
        elif self.take("#show"):
            clause.kind, clause.terms = "#show", [self.term()]
        elif self.take("#external"):
            clause.head = [self.literal()]
        else:
            clause.head = self.listed(self.conditional, ",;|", [":-", ":~", "."])
        if neck := self.take(":-", ":~", ":"):
            self.in_body = True
            clause.body = self.listed(self.conditional, ",;", ["."])
        self.expect(".")
        if neck == ":~":
            self.expect("[")
            clause.kind, clause.terms = "cost", self.weighted()
        return [clause]

    def cost(self) -> Clause:
        terms = self.weighted()
        return Clause(self.source.position, self.start, "cost", terms, body=[*self.condition()])

    def weighted(self) -> list[Term]:
        terms = [self.term(), self.term() if self.take("@") else Term("constant", 0)]
        return terms + (self.listed(self.term, ",", ()) if self.take(",") else [])

    def condition(self) -> list[Literal]:
        return self.listed(self.literal, ",", [";", "}", ".", ":-"]) if self.take(":") else []

    def conditional(self) -> Literal | Aggregate:
        part = self.part()
        if isinstance(part, Literal) and self.next == ":":
            return Aggregate("", [Element((), part, self.condition())])
        return part

    def literal(self) -> Literal:
        if not isinstance(part := self.part(), Literal):
            raise Unreadable
        return part

    def part(self) -> Literal | Aggregate:
        sign = "not " * (bool(self.take("not")) + bool(self.take("not")))
        if truth := self.take("#true", "#false"):
            return Literal((), (), "not " * ((truth == "#false") != (sign == "not ")))
        terms, operators = [], []
        while self.next not in _AGGREGATES:
            terms.append(self.term())
            operators.append(self.take(*MIRRORED))
            if not operators[-1] and self.next not in _AGGREGATES:
                return Literal(terms, operators[:-1], sign)
        guards = [(MIRRORED[o or "<="], t) for o, t in zip(operators, terms, strict=True)]
        if (function := self.take(*_AGGREGATES)) != "{":
            self.expect("{")
        elements = self.listed(lambda: self.element(function), ";", ["}"])
        self.expect("}")
        if self.next not in (",", ";", ".", ":-"):
            guards.append((self.take(*MIRRORED) or "<=", self.term()))
        return Aggregate(function, elements, guards, sign)

    def element(self, function: str) -> Element:
        if function == "{":
            return Element((), self.literal(), self.condition())
        terms, condition = self.listed(self.term, ",", [":", ";", "}"]), self.condition()
        if self.in_body:
            return Element(terms, None, condition)
        if len(condition) != 1:
            raise Unreadable
        return Element(terms, condition[0], self.condition())

    def spanning(self, start: int, kind: str, value: Constant, *arguments: Term) -> Term:
        return Term(kind, value, arguments, start, self.spans[self.at - 1][1])

    def term(self, lowest: int = 1) -> Term:
        start, left = self.spans[self.at][0], self.primary()
        first = self.at
        while (level := _LEVELS.get(self.next, 0)) >= lowest:
            if self.at - first > sys.getrecursionlimit() // 3:  # each operator nests the tree
                raise Unreadable
            operator = self.take(self.next)
            right = self.term(level + (operator != "**"))
            left = self.spanning(start, operator, "", left, right)
        return left

    def primary(self) -> Term:
        start, token = self.spans[self.at][0], self.next
        if not token:
            raise Unreadable
        self.at += 1
        if token in ("-", "~"):
            return self.spanning(start, "neg" if token == "-" else "~", "", self.primary())
        if token == "|":
            inner = self.listed(self.term, ";", ())
            self.expect("|")
            return self.spanning(start, "abs", "", *inner)
        if token == "(":
            return self.applied(start, "")
        if _NAME.fullmatch(token) and self.take("("):
            return self.applied(start, token)
        if token.startswith(("#inf", "#sup")):
            return self.spanning(start, "extreme", token)
        if token[0] in '"0123456789' or _NAME.fullmatch(token):
            return self.spanning(start, "constant", read_constant(token))
        if not token[0].isupper() and token[0] not in "_'":
            raise Unreadable
        return self.spanning(start, "variable", f"_{start}" if token == "_" else token)

    def applied(self, start: int, name: str) -> Term:
        """A function, a tuple or a term in brackets; or a pool of them."""
        alternatives: list[Term] = []
        while not alternatives or self.take(";"):
            arguments = self.listed(self.term, ",", [";", ")", ","])
            bracketed = len(arguments) == 1 and not name and self.tokens[self.at - 1] != ","
            self.take(",")
            function = self.spanning(start, "function", name, *arguments)
            alternatives.append(arguments[0] if bracketed else function)
        self.expect(")")
        several = len(alternatives) > 1
        return self.spanning(start, "pool", "", *alternatives) if several else alternatives[0]
