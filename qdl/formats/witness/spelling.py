"""Atoms, rules and tables as Lean terms. A user's text only ever becomes numbers or a comment."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from qdl.formats.witness.plans import Plan, Scan
from qdl.syntax.decimals import is_decimal, places_of, scaled
from qdl.syntax.terms import (
    Atom,
    Comparison,
    Constant,
    GroundAtom,
    Predicate,
    Rule,
    Term,
    Variable,
    unquote,
)

Auxiliaries = Mapping[Predicate, int]

TIMES = "\N{MULTIPLICATION SIGN}"

_OPERATORS = {"=": "eq", "!=": "ne", "<": "lt", "<=": "le", ">": "gt", ">=": "ge"}
_WORD = re.compile(r"[A-Za-z0-9_]{1,32}")
_COMMENT_MARK = re.compile(r"(?<=-)/|/(?=-)")
_PART = 32  # Lean elaborates short lists far faster than long ones
_LINE = 95
_LEAF_ENTRIES, _ENTRY_BITS = 16, 24  # as `Table.get` reads them


def comment(text: str) -> str:
    """A line comment that neither ends early nor opens or closes a block comment."""
    visible = "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)
    return "-- " + _COMMENT_MARK.sub(r"\\x2f", visible)


def listed(items: Iterable[object]) -> str:
    return f"[{', '.join(map(str, items))}]"


def list_definition(
    name: str, kind: str, items: Iterable[str], *, packed: bool = False
) -> Iterator[str]:
    """The definition of a list, in parts if it is long."""
    entries = list(items)
    if len(entries) > _PART:
        starts = range(0, len(entries), _PART)
        for at in starts:
            yield from list_definition(
                f"{name}_{at}", kind, entries[at : at + _PART], packed=packed
            )
        body = "List.flatten " + _literal([f"{name}_{at}" for at in starts], packed=True)
    else:
        body = _literal(entries, packed=packed)
    yield f"noncomputable def {name} : List {kind} := {body}"


def _literal(entries: list[str], *, packed: bool) -> str:
    """One entry a line, or as many as fit."""
    lines: list[str] = []
    for entry in entries:
        if packed and lines and len(lines[-1]) + len(entry) <= _LINE:
            lines[-1] += f", {entry}"
        else:
            lines.append(entry)
    return "[" + ",".join(f"\n  {line}" for line in lines) + "]"


def table(values: Sequence[int], indent: str = "  ") -> str:
    """A `Witness.Table`: a tree that branches on the low bits of a leaf's number."""
    leaves = [
        sum(value << _ENTRY_BITS * k for k, value in enumerate(values[at : at + _LEAF_ENTRIES]))
        for at in range(0, len(values), _LEAF_ENTRIES)
    ]

    def tree(part: list[int]) -> str:
        if len(set(part)) > 1:
            return f"(.node {tree(part[::2])}\n{indent}{tree(part[1::2])})"
        return f"(.leaf {max(part, default=0):#x})"

    return tree(leaves)


class Speller:
    """Gives each predicate name, constant and variable one Lean definition, on its first use."""

    def __init__(self, constants: Iterable[Constant]) -> None:
        # Numbers are scaled to whole ones, which keeps their order.
        self._places = max(map(places_of, filter(is_decimal, constants)), default=0)
        self._defined: dict[str, dict[object, tuple[str, str]]] = {
            kind: {} for kind in ("Name", "Const", "Term")
        }
        self._long_texts: list[str] = []

    def definitions(self) -> list[str]:
        named = (line for known in self._defined.values() for _, line in known.values())
        return [*self._long_texts, *named]

    def _text(self, text: str) -> str:
        points = [str(ord(char)) for char in text]
        if len(points) <= _PART:
            return listed(points)
        name = f"text{len(self._long_texts)}"
        self._long_texts += list_definition(name, "Nat", points, packed=True)
        return name

    def _define(self, kind: str, key: object, prefix: str, value: str) -> str:
        known = self._defined[kind]
        word = str(key)
        name = f"{prefix}_{word}" if _WORD.fullmatch(word) else f"{prefix}{len(known)}"
        remark = "" if _WORD.fullmatch(word) else f" {comment(word)}"
        known[key] = name, f"noncomputable def {name} : {kind} := {value}{remark}"
        return name

    def _name(self, predicate: Predicate, auxiliaries: Auxiliaries) -> str:
        if predicate in auxiliaries:
            return f".aux {auxiliaries[predicate]}"
        if known := self._defined["Name"].get(predicate.name):
            return known[0]
        return self._define("Name", predicate.name, "p", f".user {self._text(predicate.name)}")

    def _constant(self, constant: Constant) -> str:
        if known := self._defined["Const"].get(constant):
            return known[0]
        if isinstance(constant, int) or is_decimal(constant):
            whole = scaled(constant, self._places)
            value = f".int {whole}" if whole >= 0 else f".int ({whole})"
        else:
            kind = "string" if constant.startswith('"') else "symbol"
            value = f".{kind} {self._text(str(unquote(constant)))}"
        return self._define("Const", constant, "c", value)

    def _term(self, term: Term) -> str:
        if not isinstance(term, Variable):
            return f".const {self._constant(term)}"
        variables = self._defined["Term"]
        if known := variables.get(term.name):
            return known[0]
        return self._define("Term", term.name, "v", f".var {len(variables)}")

    def ground(self, atom: GroundAtom, auxiliaries: Auxiliaries) -> str:
        name = self._name(atom.predicate, auxiliaries)
        return f"⟨{name}, {listed(map(self._constant, atom.terms))}⟩"

    def _atom(self, atom: Atom, auxiliaries: Auxiliaries) -> str:
        return f"⟨{self._name(atom.predicate, auxiliaries)}, {listed(map(self._term, atom.terms))}⟩"

    def _comparison(self, test: Comparison) -> str:
        return f"⟨{self._term(test.left)}, .{_OPERATORS[test.operator]}, {self._term(test.right)}⟩"

    def rule(self, rule: Rule) -> str:
        """A rule of the source program, in which no name is auxiliary."""
        head, *body = (self._atom(atom, {}) for atom in (rule.head, *rule.body))
        return f"⟨{head}, {listed(body)}, {listed(map(self._comparison, rule.comparisons))}⟩"

    def plan(self, plan: Plan, auxiliaries: Auxiliaries) -> str:
        steps = (
            f".scan {self._atom(step.atom, auxiliaries)} {listed(step.skip).lower()}"
            if isinstance(step, Scan)
            else f".test {self._comparison(step)}"
            for step in plan.steps
        )
        return f"⟨{self._atom(plan.rule.head, auxiliaries)}, {listed(steps)}⟩"
