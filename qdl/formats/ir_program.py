"""Rules, atoms and ground Horn programs in the JSON intermediate format."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import chain, pairwise
from typing import Any

import numpy as np

from qdl.arrays import distinct_rows
from qdl.errors import SourceError
from qdl.formats.document import Node
from qdl.ground.atoms import AtomTable, Universe
from qdl.ground.clauses import NONE, Clauses
from qdl.ground.horn import HornProgram
from qdl.syntax import lexemes
from qdl.syntax.program import Program, Relation
from qdl.syntax.safety import require_safe
from qdl.syntax.terms import (
    COMPARISONS,
    SYMBOL,
    Atom,
    Comparison,
    Constant,
    Predicate,
    Rule,
    Term,
    Variable,
    constant_order,
)

_SPELLING = re.compile(f"{SYMBOL.pattern}|{lexemes.STRING}|-?(?:0|[1-9][0-9]*)[.][0-9]*[1-9]")


def dump_horn(program: Program, ground: HornProgram) -> dict[str, Any]:
    """The keys for a source program and its grounding."""
    clauses = ground.clauses
    return {
        "constants": list(ground.atoms.universe.constants),
        "rules": [_dump_rule(rule) for rule in program.rules],
        "facts": _dump_table(AtomTable.facts_of(program)),
        "shown": None if program.shown is None else _dump_predicates(program.shown),
        "hidden": _dump_predicates(program.auxiliary),
        "binarized": [_dump_rule(rule) for rule in ground.program.rules],
        "auxiliary": _dump_predicates(ground.program.auxiliary - program.auxiliary),
        "atoms": _dump_table(ground.atoms),
        "clauses": {key: getattr(clauses, key).tolist() for key in ("head", "left", "right")},
    }


def load_horn(document: Node, *, folded: bool) -> tuple[Program, HornProgram]:
    """The inverse of `dump_horn`. `folded` says whether the facts were taken out of the clauses."""
    universe = _load_universe(document["constants"])
    facts = _load_table(document["facts"], universe)
    shown = None if document["shown"].value is None else _load_predicates(document["shown"])
    hidden = _load_predicates(document["hidden"])
    relations = tuple(_relation(facts, predicate) for predicate in facts.tables)
    program, binarized = (
        Program(tuple(_load_rule(rule, universe) for rule in document[key]), relations, shown, aux)
        for key, aux in (
            ("rules", hidden),
            ("binarized", hidden | _load_predicates(document["auxiliary"])),
        )
    )
    complete = len(program.constants) == len(universe)
    document["constants"].require(complete, "lists a constant that the program does not use")
    atoms = _load_table(document["atoms"], universe)
    clauses = _load_clauses(document["clauses"], len(atoms))
    settled = facts if folded else AtomTable(universe, {})
    return program, HornProgram(binarized, settled, atoms, clauses)


def _dump_predicates(predicates: Iterable[Predicate]) -> list[dict[str, Any]]:
    return [predicate._asdict() for predicate in sorted(predicates)]


def _load_predicate(node: Node) -> Predicate:
    node["arity"].require(0 <= node["arity"].of(int) < 2**20, "is out of range")
    return Predicate(node["name"].text(), node["arity"].value)


def _load_predicates(node: Node) -> frozenset[Predicate]:
    return frozenset(map(_load_predicate, node))


def _load_constant(node: Node) -> Constant:
    if type(node.value) is int:
        return node.value
    node.require(_SPELLING.fullmatch(node.text()), "is not a decimal, a symbol or a quoted string")
    return node.text()


def _load_universe(node: Node) -> Universe:
    constants = tuple(map(_load_constant, node))
    ordered = all(low < high for low, high in pairwise(map(constant_order, constants)))
    node.require(ordered, "must be sorted and distinct")
    return Universe(constants)


def _dump_table(table: AtomTable) -> list[dict[str, Any]]:
    return [{**p._asdict(), "rows": rows.tolist()} for p, rows in table.tables.items()]


def _load_table(node: Node, universe: Universe) -> AtomTable:
    tables = {}
    for entry in node:
        predicate, rows = _load_predicate(entry), entry["rows"]
        shaped = all(type(row) is list and len(row) == predicate.arity for row in rows.of(list))
        rows.require(shaped, f"must hold lists of {predicate.arity} constants")
        cells = Node(list(chain.from_iterable(rows.value)), rows.file, rows.path)
        table = cells.ints(0, len(universe)).reshape(len(rows.value), predicate.arity)
        rows.require(np.array_equal(table, distinct_rows(table)), "must be sorted and distinct")
        tables[predicate] = table
    ordered = list(tables) == sorted(tables) and len(tables) == len(node.value)
    node.require(ordered, "must list each predicate once, in order")
    return AtomTable(universe, tables)


def _relation(facts: AtomTable, predicate: Predicate) -> Relation:
    rows = facts.rows(predicate)
    used, places = np.unique(rows, return_inverse=True)
    values = [facts.universe.constants[code] for code in used.tolist()]
    return Relation(predicate, values, places.reshape(rows.shape))


def _dump_term(term: Term) -> Any:
    return {"variable": term.name} if isinstance(term, Variable) else term


def dump_atom(atom: Atom) -> dict[str, Any]:
    return {"name": atom.name, "terms": list(map(_dump_term, atom.terms))}


def dump_comparison(test: Comparison) -> dict[str, Any]:
    left, right = map(_dump_term, test.terms)
    return {"left": left, "operator": test.operator, "right": right}


def _dump_rule(rule: Rule) -> dict[str, Any]:
    return {
        "head": dump_atom(rule.head),
        "body": list(map(dump_atom, rule.body)),
        "comparisons": list(map(dump_comparison, rule.comparisons)),
    }


def _load_rule(node: Node, universe: Universe) -> Rule:
    def term(part: Node) -> Term:
        if type(part.value) is dict:
            part.require(part["variable"].text(), "has no name")
            return Variable(part["variable"].text())
        part.require(_load_constant(part) in universe.codes, "is not among the constants")
        return _load_constant(part)

    def atom(part: Node) -> Atom:
        return Atom(part["name"].text(), tuple(map(term, part["terms"])))

    def comparison(part: Node) -> Comparison:
        part.require(part["operator"].text() in COMPARISONS, "has an unknown operator")
        return Comparison(term(part["left"]), part["operator"].text(), term(part["right"]))

    rule = Rule(
        atom(node["head"]),
        tuple(map(atom, node["body"])),
        tuple(map(comparison, node["comparisons"])),
    )
    try:
        require_safe(rule)
    except SourceError as error:
        raise node.error(f"is unsafe: {error.message}") from None
    return rule


def _load_clauses(node: Node, atom_count: int) -> Clauses:
    head = node["head"].ints(0, atom_count)
    left, right = (node[key].ints(NONE, atom_count, len(head)) for key in ("left", "right"))
    clauses = Clauses.of(atom_count, head, left, right)
    canonical = np.array_equal([clauses.head, clauses.left, clauses.right], [head, left, right])
    node.require(canonical, "must be sorted and distinct, each body a set without its head")
    return clauses
