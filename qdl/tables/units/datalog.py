"""Types the facts of a positive Datalog program. It has no arithmetic, so nothing is scaled."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from qdl.errors import Position
from qdl.syntax import terms
from qdl.syntax.asp.trees import ORDERINGS, Clause, Literal, Term
from qdl.syntax.program import Program, Relation
from qdl.syntax.source import Source
from qdl.syntax.terms import Rule, Variable
from qdl.tables.read.cells import Spelling
from qdl.tables.read.files import Facts
from qdl.tables.read.options import Reading
from qdl.tables.units.columns import FactBlock, RuleConstant
from qdl.tables.units.dataflow import trace_values
from qdl.tables.units.inference import read_blocks, type_columns


def type_datalog(
    program: Program, sources: Sequence[Source], facts: Facts | None, reading: Reading
) -> Program:
    operators = {test.operator for rule in program.rules for test in rule.comparisons}
    if facts is None and operators.isdisjoint(ORDERINGS):
        reading.require_known(())
        return program
    leaves = [list(map(_leaf, rule.terms, range(len(rule.terms)))) for rule in program.rules]
    graph = trace_values(list(map(_clause, program.rules, leaves)))
    spelling = Spelling(program.constants)
    blocks = [FactBlock(relation, partial(_find, sources, relation)) for relation in program.facts]
    known = program.predicates | (program.shown or frozenset())
    blocks += read_blocks(facts, known, spelling, reading, graph)
    columns = type_columns(graph, blocks, spelling, reading)
    respelled = {
        c.site.term: c.values[0] for c in columns if isinstance(c, RuleConstant) and c.changed
    }

    def respell(rule: Rule, own: list[Term]) -> Rule:
        images = [respelled.get(leaf, term) for leaf, term in zip(own, rule.terms, strict=True)]
        return rule.with_terms(images)

    rules = map(respell, program.rules, leaves) if respelled else program.rules
    return replace(program, rules=tuple(rules), facts=tuple(block.settled() for block in blocks))


def _leaf(term: terms.Term, index: int) -> Term:
    if isinstance(term, Variable):
        return Term("variable", term.name, (), index)
    return Term("constant", term, (), index)


def _clause(rule: Rule, leaves: list[Term]) -> Clause:
    """`leaves` stand for `rule.terms`, and their offsets are their places in it."""

    def locate(index: int) -> Position | None:
        term = rule.terms[index]
        return (term.position if isinstance(term, Variable) else None) or rule.position

    rest = iter(leaves)
    head, *body = (
        Literal([Term("function", atom.name, [next(rest) for _ in atom.terms])])
        for atom in (rule.head, *rule.body)
    )
    body += [Literal([next(rest), next(rest)], [test.operator]) for test in rule.comparisons]
    return Clause(locate, head=[head], body=[*body])


def _find(sources: Sequence[Source], relation: Relation, row: int) -> Position | None:
    """The parser keeps no places of facts, which may come in millions."""
    values = (re.escape(str(relation.values[code])) for code in relation.rows[row].tolist())
    arguments = r"\s*,\s*".join(values)
    pattern = re.compile(rf"\b{re.escape(relation.predicate.name)}\s*\(\s*{arguments}\s*\)")
    found = ((source, pattern.search(source.text)) for source in sources)
    return next((source.position(match.start()) for source, match in found if match), None)
