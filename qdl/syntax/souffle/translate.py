"""A Soufflé program as a `Program` if it is positive, and as an `AspProgram` otherwise."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from lark import Token

from qdl.errors import warn
from qdl.syntax.program import AspProgram, Program, Relation
from qdl.syntax.souffle import arithmetic, checks
from qdl.syntax.souffle.clauses import read_clauses, wrong_arity
from qdl.syntax.souffle.inlining import expand_inline
from qdl.syntax.souffle.literals import (
    Aggregate,
    Clause,
    Literal,
    Negation,
    Operation,
    substitute,
    substitute_atom,
)
from qdl.syntax.souffle.lowering import lower, too_wide
from qdl.syntax.souffle.parser import PLAIN_CONSTANT, PLAIN_FACT, Statement, parse
from qdl.syntax.souffle.schema import Declaration, Kind, Schema
from qdl.syntax.souffle.scopes import resolve_scopes
from qdl.syntax.source import Source
from qdl.syntax.terms import INT32, Atom, Comparison, Constant, Predicate, Rule, Term, Variable

InputReader = Callable[[Schema, bool, Collection[str]], Iterable[Relation]]
"""Reads the `.input` files, given whether integers have 32 bits, and the relations needed."""

_Rows = dict[Predicate, list[Sequence[Constant]]]


def load_souffle(
    sources: Sequence[Source], read_inputs: InputReader, sizes: bool
) -> Program | AspProgram:
    statements = [statement for source in sources for statement in parse(source)]
    schema = Schema(statements)
    written = _clauses(statements, schema)
    checks.require_stratified(written)
    runs = [statement.node for statement in statements if isinstance(statement.node, Token)]
    with_facts = {fact[1] for run in runs for fact in re.finditer(PLAIN_FACT, run)}
    typed = [_prepare(clause, schema) for clause in expand_inline(written, schema, with_facts)]
    clauses = [clause for clause, _ in typed]
    beyond = [
        literal.atom.position if isinstance(literal, Negation) else literal.position
        for clause in clauses
        for literal in clause.body
        if isinstance(literal, Operation | Negation | Aggregate)
    ]
    rows = _plain_facts(statements, schema, narrow=bool(beyond))
    inputs = list(read_inputs(schema, bool(beyond), _needed(written, schema)))
    filled = {*rows, *(r.predicate for r in inputs), *(c.head.predicate for c in written)}
    filled.update(directive.relation.predicate for directive in schema.inputs)
    _warn_empty(written, filled)
    outputs = tuple(schema.outputs)
    shown = frozenset(output.predicate for output in outputs if not output.size_only)
    if shown and sizes:
        shown = frozenset(output.predicate for output in outputs)
    if beyond:
        shown = shown or frozenset(relation.predicate for relation in schema.relations.values())
        program = lower(typed, [*_relations(rows), *inputs], shown, schema)
        return replace(program, beyond_datalog=beyond[0], outputs=outputs)
    rules = []
    for clause in clauses:
        if clause.body:
            atoms = tuple(part for part in clause.body if isinstance(part, Atom))
            tests = tuple(part for part in clause.body if isinstance(part, Comparison))
            rules.append(Rule(clause.head, atoms, tests))
        else:
            constants = [term for term in clause.head.terms if not isinstance(term, Variable)]
            rows[clause.head.predicate].append(constants)
    relations = (*_relations(rows), *inputs)
    return Program(tuple(dict.fromkeys(rules)), relations, shown or None, outputs=outputs)


def _needed(clauses: Sequence[Clause], schema: Schema) -> set[str]:
    """The relations that the answer depends on."""
    if all(output.size_only for output in schema.outputs):
        return set(schema.relations)
    uses: dict[str, list[str]] = defaultdict(list)
    for clause in clauses:
        uses[clause.head.name] += [atom.name for atom in clause.atoms]
    needed, pending = set(), [output.predicate.name for output in schema.outputs]
    while pending:
        needed.add(name := pending.pop())
        pending += uses.pop(name, ())
    return needed


def _relations(rows: _Rows) -> list[Relation]:
    return [Relation.from_tuples(predicate, tuples) for predicate, tuples in rows.items()]


def _clauses(statements: Sequence[Statement], schema: Schema) -> list[Clause]:
    clauses: list[Clause] = []
    for statement in statements:
        if not isinstance(statement.node, Token) and statement.node.data == "rule":
            clauses += map(resolve_scopes, read_clauses(statement, statement.node, schema))
    for relation in schema.relations.values():
        if "eqrel" in relation.qualifiers:
            clauses += _equivalence(relation)
    return clauses


def _equivalence(relation: Declaration) -> Iterator[Clause]:
    """Symmetry and transitivity, from which reflexivity on the related values follows."""

    def related(names: str) -> Atom:
        return Atom(relation.name, tuple(map(Variable, names)), relation.position)

    yield Clause(related("yx"), (related("xy"),))
    yield Clause(related("xz"), (related("xy"), related("yz")))


def _prepare(clause: Clause, schema: Schema) -> tuple[Clause, Mapping[Term, Kind]]:
    """Check a clause, schedule its body, and work out the arithmetic that is on constants."""
    ordered, unbound = checks.schedule(clause)
    if unbound:
        raise checks.ungrounded(unbound, clause)
    ordered = list(map(checks.schedule_inside, ordered))
    kinds = checks.infer_kinds(clause, schema)
    values: dict[Term, Term] = {}

    def value(term: Term) -> Term:
        return values.get(term, term)

    body: list[Literal] = []
    for literal in ordered:
        if isinstance(literal, Operation):
            left, right = value(literal.left), value(literal.right)
            if isinstance(left, int) and isinstance(right, int):
                kind = kinds[literal.result]
                values[literal.result] = arithmetic.compute(literal, left, right, kind)
                continue
        body.append(literal)
    if not values:
        return Clause(clause.head, tuple(body)), kinds
    head = substitute_atom(clause.head, value)
    return _prepare(Clause(head, tuple(substitute(part, value) for part in body)), schema)


def _plain_facts(statements: Sequence[Statement], schema: Schema, narrow: bool) -> _Rows:
    rows: _Rows = defaultdict(list)
    fact, cells = re.compile(PLAIN_FACT), re.compile(PLAIN_CONSTANT).findall
    shapes = {
        name: (relation.predicate, [kind is Kind.SYMBOL for kind in relation.kinds])
        for name, relation in schema.relations.items()
        if Kind.UNSIGNED not in relation.kinds
    }
    for statement in statements:
        if not isinstance(run := statement.node, Token):
            continue
        for match in fact.finditer(statement.source.text, run.start_pos or 0, run.end_pos or 0):
            texts = cells(match[2])
            row = [text if text[0] == '"' else int(text) for text in texts]
            predicate, shape = shapes.get(match[1], (None, None))
            wide = narrow and any(isinstance(v, int) and v not in INT32 for v in row)
            if predicate is None or wide or shape != [text[0] == '"' for text in texts]:
                position = statement.source.position(match.start())
                relation = schema.relation(match[1], position)
                if len(row) != len(relation.kinds):
                    raise wrong_arity(relation.name, len(relation.kinds), len(row), position)
                for constant, kind in zip(row, relation.kinds, strict=True):
                    checks.require_kind(constant, kind, position)
                    if wide and isinstance(constant, int) and constant not in INT32:
                        raise too_wide(constant, position)
                predicate = relation.predicate
            rows[predicate].append(row)
    return rows


def _warn_empty(clauses: Sequence[Clause], filled: set[Predicate]) -> None:
    for clause in clauses:
        for atom in clause.atoms:
            if atom.predicate not in filled:
                filled.add(atom.predicate)
                warn(f"no fact, rule or .input defines {atom.name}", atom.position)
