"""Soufflé clauses with negation, arithmetic or aggregates, written out for clingo's grounder."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from qdl.errors import Position, SourceError
from qdl.syntax.program import AspProgram, Relation, Translation
from qdl.syntax.souffle import arithmetic
from qdl.syntax.souffle.literals import Aggregate, Clause, Literal, Negation, Operation, flatten
from qdl.syntax.souffle.schema import Kind, Schema
from qdl.syntax.source import Source
from qdl.syntax.terms import INT32, SYMBOL, Atom, Comparison, Predicate, Term, Variable

MAX_OPERATIONS = 200
"""In one rule. Each guard repeats the body before it, so the text grows with their square."""

_EMPTY = {"min": "#sup", "max": "#inf"}  # clingo's value for no match, where Soufflé has none


def too_wide(number: int, position: Position | None) -> SourceError:
    message = f"{number} does not fit the 32 bits that a program beyond positive Datalog has"
    return SourceError(message, position)


def lower(
    clauses: Sequence[tuple[Clause, Mapping[Term, Kind]]],
    facts: Iterable[Relation],
    shown: Collection[Predicate],
    schema: Schema,
) -> AspProgram:
    """The clauses must be scheduled, and come with the kinds of their variables."""
    names = {
        name: name if SYMBOL.fullmatch(name) and name[0] != "_" and name != "not" else f"_r{number}"
        for number, name in enumerate(schema.relations)
    }
    writer = _Writer(names)
    for clause, kinds in clauses:
        writer.clause(clause, kinds)
    steps = flatten(literal for clause, _ in clauses for literal in clause.body)
    if any(isinstance(step, Operation) and step.operator == "^" for step in steps):
        writer.lines.append((arithmetic.ROOTS, None))
    writer.lines.append(("#show.", None))
    for relation in schema.relations.values():
        signature = Predicate(names[relation.name], len(relation.kinds))
        show = f" #show {signature}." if relation.predicate in shown else ""
        writer.lines.append((f"#defined {signature}.{show}", relation.position))
    renamed = {ours: theirs for theirs, ours in names.items() if ours != theirs}
    lines, origins = zip(*writer.lines, strict=True)
    return AspProgram(
        (Source("<translation>", "\n".join(lines) + "\n"),),
        tuple(
            replace(relation, predicate=relation.predicate._replace(name=names[name]))
            for relation in facts
            for name in [relation.predicate.name]
        ),
        translation=Translation(renamed, tuple(writer.traps), origins),
    )


@dataclass
class _Writer:
    names: Mapping[str, str]
    lines: list[tuple[str, Position | None]] = field(default_factory=list)
    traps: list[SourceError] = field(default_factory=list)
    variables: dict[Variable, str] = field(default_factory=dict)
    position: Position | None = None

    def clause(self, clause: Clause, kinds: Mapping[Term, Kind]) -> None:
        self.variables, self.position = {}, clause.head.position
        if sum(isinstance(literal, Operation) for literal in flatten(clause.body)) > MAX_OPERATIONS:
            message = f"this rule has more than {MAX_OPERATIONS} arithmetic operators; split it"
            raise SourceError(message, self.position)
        self.rule(self.literal(clause.head), self.body(clause.body, kinds))

    def body(
        self,
        literals: Sequence[Literal],
        kinds: Mapping[Term, Kind],
        outer: list[str] | None = None,
    ) -> list[str]:
        """Spell the literals, and set a trap for each fault. `outer` precedes an aggregate."""
        body: list[str] = []
        for literal in literals:
            before = [*(outer or ()), *body]
            if isinstance(literal, Aggregate):
                value = self.aggregate(literal, kinds, before)
                body.append(value if outer is None else self.hoist(literal, [*before, value]))
                continue
            if isinstance(literal, Operation):
                operands = self.term(literal.left), self.term(literal.right)
                self.trap(before, arithmetic.guards(literal, *operands, kinds[literal.result]))
            body.append(self.literal(literal))
        return body

    def aggregate(self, fold: Aggregate, kinds: Mapping[Term, Kind], before: list[str]) -> str:
        condition = ", ".join(self.body(fold.body, kinds, before)) or "#true"
        target, result = self.term(fold.target), self.term(fold.result)
        if fold.function in _EMPTY:
            found = f"#{fold.function} {{ {target} : {condition} }}"
            return f"{result} = {found}, {result} != {_EMPTY[fold.function]}"
        counted = "".join(f",{self.term(variable)}" for variable in fold.counted)

        def total(suffix: str) -> str:
            return f"#sum {{ {target}{suffix}{counted} : {condition} }}"

        if fold.function == "sum":
            self.trap(before, arithmetic.sum_guards(fold, total))
        return f"{result} = {total('')}"

    def hoist(self, fold: Aggregate, body: list[str]) -> str:
        """clingo cannot nest aggregates, so the inner one gets a rule of its own."""
        atom = f"_inner{len(self.lines)}({','.join(map(self.term, fold.terms))})"
        self.rule(atom, body)
        return atom

    def trap(self, body: list[str], guards: Iterable[tuple[str, SourceError]]) -> None:
        for fault, error in guards:
            self.rule(f"{Translation.TRAP}({len(self.traps)})", [*body, fault])
            self.traps.append(error)

    def rule(self, head: str, body: Sequence[str]) -> None:
        self.lines.append((f"{head} :- {', '.join(body)}." if body else f"{head}.", self.position))

    def literal(self, literal: Literal) -> str:
        match literal:
            case Atom(name, terms):
                return self.atom(name, map(self.term, terms))
            case Negation(Atom(name, terms)):
                blank = [isinstance(term, Variable) and term.anonymous for term in terms]
                cells = ("_" if b else self.term(t) for t, b in zip(terms, blank, strict=True))
                return f"not {self.atom(name, cells)}"
            case Comparison(left, sign, right):
                return f"{self.term(left)} {sign} {self.term(right)}"
            case Operation(result, left, _, right):
                value = arithmetic.clingo_term(literal, self.term(left), self.term(right))
                return f"{self.term(result)} = {value}"
        raise AssertionError(literal)

    def atom(self, name: str, arguments: Iterable[str]) -> str:
        return f"{self.names[name]}({','.join(arguments)})".removesuffix("()")

    def term(self, term: Term) -> str:
        if isinstance(term, Variable):
            return self.variables.setdefault(term, f"V{len(self.variables)}")
        if isinstance(term, str):
            return term
        if term not in INT32:
            raise too_wide(term, self.position)
        return f"({term})" if term < 0 else str(term)
