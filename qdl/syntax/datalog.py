"""The parser of positive Datalog: lark for rules, and a regular expression for plain facts."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from itertools import count
from typing import Any

import numpy as np
from lark import Lark, Token, Tree, UnexpectedInput, UnexpectedToken

from qdl.errors import Position, SourceError
from qdl.syntax import lexemes
from qdl.syntax.decimals import read_decimal
from qdl.syntax.program import Program, Relation
from qdl.syntax.safety import require_safe
from qdl.syntax.source import Source
from qdl.syntax.terms import Atom, Comparison, Constant, Predicate, Rule, Term, Variable


class NotDatalog(SourceError):
    """The text is outside this grammar: a syntax error, or a program for clingo's grounder."""


_CONSTANT = re.compile(lexemes.CONSTANT)
_STATEMENT = re.compile(
    rf"""{lexemes.BLANK}*+
    (?: (?P<name>{lexemes.SYMBOL}|{lexemes.CAPITALISED})
        \(\s*+ (?P<arguments>{lexemes.CONSTANT}(?:\s*+,\s*+{lexemes.CONSTANT})*+) \s*+\) \s*+\.
      | (?P<other>(?:[^."%/]++|{lexemes.STRING}|{lexemes.COMMENT}|[^.]|(?<=\d)\.(?=\d))*+\.?) )""",
    re.VERBOSE,
)
_OPERATORS = {"==": "=", "<>": "!=", "≠": "!=", "≤": "<=", "≥": ">="}
_EXPECTATIONS = {
    "SYMBOL": "a name",
    "INTEGER": "a number",
    "STRING": "a string",
    "_OPEN": "'('",
    "_COMMA": "','",
    "_CLOSE": "')'",
    "_IF": "':-'",
    "_SLASH": "'/'",
    "EQUALS": "a comparison",
    "_DOT": "'.'",
}


def parse_datalog(
    sources: Sequence[Source], constants: Mapping[str, str | int] | None = None
) -> Program:
    """Read several files as one program. `constants` overrides `#const`."""
    reader = _Reader()
    for source in sources:
        reader.read(source)
    for name, value in (constants or {}).items():
        if not _CONSTANT.fullmatch(text := str(value).strip()):
            raise NotDatalog(f"the value of the constant {name} is not a plain constant: {text}")
        reader.definitions[name] = _constant(text)
    return reader.program()


def parse_atom(text: str) -> Atom:
    """Read one atom, as a user types it on the command line."""
    source = Source("<atom>", text.strip().removesuffix(".") + ".")
    statement = _Statement(source, 0)
    match statement.parse(source.text):
        case Tree(data="rule", children=[Tree() as head]):
            return statement.atom(head)
    raise SourceError(f"{text} is not a single atom")


@cache
def _parser() -> Lark:
    shared = ("SYMBOL", "CAPITALISED", "INTEGER", "STRING", "BLANK")
    patterns = {name: getattr(lexemes, name).replace("/", r"\/") for name in shared}
    grammar = files("qdl.syntax").joinpath("datalog.lark").read_text("utf-8")
    grammar += "".join(f"{name}: /{pattern}/\n" for name, pattern in patterns.items())
    grammar += f"DECIMAL.2: /{lexemes.DECIMAL}/\n"
    return Lark(grammar + "%ignore BLANK\n", parser="lalr")


def _constant(text: str) -> Constant:
    if text[0] not in "-0123456789":
        return text
    return read_decimal(text) if "." in text else int(text)


@dataclass
class _Statement:
    """Turns the tree of the statement that starts at `offset` into syntax."""

    source: Source
    offset: int
    anonymous: Iterator[int] = field(default_factory=lambda: count(1))

    def parse(self, text: str) -> Tree[Any]:
        try:
            return _parser().parse(text)
        except UnexpectedInput as error:
            raise self._syntax_error(text, error) from None

    def position(self, token: Token) -> Position:
        return self.source.position(self.offset + (token.start_pos or 0))

    def term(self, tree: Any) -> Term:
        token = tree.children[0]
        if token.type == "ANONYMOUS":
            return Variable(f"_{next(self.anonymous)}", self.position(token))
        if token.type == "CAPITALISED":
            return Variable(token.value, self.position(token))
        return _constant(token.value)

    def atom(self, tree: Any) -> Atom:
        name, *terms = tree.children
        return Atom(name.value, tuple(map(self.term, terms)), self.position(name))

    def comparison(self, tree: Any) -> Comparison:
        left, sign, right = tree.children
        return Comparison(self.term(left), _OPERATORS.get(sign, sign.value), self.term(right))

    def rule(self, tree: Any) -> Rule:
        head, *literals = tree.children
        return Rule(
            self.atom(head),
            tuple(self.atom(part) for part in literals if part.data == "atom"),
            tuple(self.comparison(part) for part in literals if part.data == "comparison"),
        )

    def _syntax_error(self, text: str, error: UnexpectedInput) -> NotDatalog:
        at = error.pos_in_stream or 0
        found = repr(text[at])
        if isinstance(error, UnexpectedToken):
            found = repr(error.token.value)
            if error.token.type == "$END":
                at, found = error.token.end_pos or 0, "the end of the file"
        accepted = error.interactive_parser.accepts()  # type: ignore[no-untyped-call]
        wanted = [phrase for name, phrase in _EXPECTATIONS.items() if name in accepted]
        choices = " or ".join(filter(None, [", ".join(wanted[:-1]), *wanted[-1:]]))
        message = f"expected {choices}, but found {found}"
        if text.startswith(("/*", "%*"), at):
            message = "this comment is never closed"
        elif text.startswith('"', at) and not _CONSTANT.match(text, at):
            message = r"this string is not closed on its line, or has an unknown escape (\" \\ \n)"
        elif text[at : at + 1].isalnum() and not text[at].isascii():
            message += "; write a constant with such letters in double quotes"
        return NotDatalog(message, self.source.position(self.offset + at))


@dataclass
class _Reader:
    """Gathers the statements of all files."""

    rules: list[Rule] = field(default_factory=list)
    cells: dict[tuple[str, int], list[str]] = field(default_factory=lambda: defaultdict(list))
    """The spelled arguments of each predicate's facts, row after row."""
    shown: set[Predicate] | None = None
    declared: set[Predicate] = field(default_factory=set)
    definitions: dict[str, Constant] = field(default_factory=dict)

    def read(self, source: Source) -> None:
        split = _CONSTANT.findall
        for match in _STATEMENT.finditer(source.text):
            name, arguments, other = match.groups()
            if name:
                row = split(arguments) if '"' in arguments else arguments.split(",")
                self.cells[name, len(row)] += row
            elif other:
                statement = _Statement(source, match.start("other"))
                self._add(statement, statement.parse(other))

    def _add(self, statement: _Statement, tree: Any) -> None:
        if tree.data == "rule":
            rule = statement.rule(tree)
            if rule.body or rule.comparisons or rule.head.variables:
                self.rules.append(rule)
            else:
                self.cells[rule.head.predicate] += map(str, rule.head.terms)
        elif tree.data == "const":
            name, _, term = tree.children
            value = statement.term(term)
            if isinstance(value, Variable):
                raise SourceError(f"#const {name} needs a constant", value.position)
            if self.definitions.setdefault(name.value, value) != value:
                raise SourceError(f"#const {name} is defined twice", statement.position(name))
        else:
            if tree.data == "show" and self.shown is None:
                self.shown = set()
            for signature in filter(None, tree.children):
                name, arity = signature.children
                predicate = Predicate(name.value, int(arity))
                if tree.data == "show" and self.shown is not None:
                    self.shown.add(predicate)
                else:
                    self.declared.add(predicate)

    def _value(self, constant: Constant) -> Constant:
        """The constant with `#const` applied."""
        seen = set()
        while isinstance(constant, str) and constant in self.definitions:
            if constant in seen:
                raise SourceError(f"the constant {constant} is defined by itself")
            seen.add(constant)
            constant = self.definitions[constant]
        return constant

    def _relation(self, predicate: Predicate, cells: list[str]) -> Relation:
        if not predicate.arity:
            return Relation.from_tuples(predicate, [()])
        index = {cell: number for number, cell in enumerate(dict.fromkeys(cells))}
        codes = np.fromiter(map(index.__getitem__, cells), np.int64, len(cells))
        values = [_constant(cell.strip()) for cell in index]
        if self.definitions:
            values = [self._value(value) for value in values]
        return Relation(predicate, values, codes.reshape(-1, predicate.arity))

    def program(self) -> Program:
        for rule in self.rules:
            require_safe(rule)
        rules = self.rules
        if self.definitions:
            rules = [
                rule.substitute(lambda t: t if isinstance(t, Variable) else self._value(t))
                for rule in rules
            ]
        facts = [self._relation(Predicate(*key), cells) for key, cells in self.cells.items()]
        # `#defined p/1.` is an empty relation: the predicate is known, and has no facts yet.
        facts += [Relation.from_tuples(predicate, []) for predicate in sorted(self.declared)]
        shown = None if self.shown is None else frozenset(self.shown)
        return Program(tuple(dict.fromkeys(rules)), tuple(facts), shown)
