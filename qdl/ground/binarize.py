"""Stage 1: split long bodies with auxiliary predicates."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import count

from qdl.syntax.program import Program
from qdl.syntax.terms import Atom, Comparison, Rule, Variable, variables_in


class Splitter:
    """One rule on its way to a short body.

    A split replaces a block of body atoms, with the comparisons among their variables, by a fresh
    atom that carries just the variables needed elsewhere. Any split keeps the least model.
    """

    def __init__(self, rule: Rule, names: Iterator[str]) -> None:
        self.head = rule.head
        self.body = list(dict.fromkeys(rule.body))
        self.names = names
        self._comparisons = dict.fromkeys(rule.comparisons)
        parts: list[Atom | Comparison] = [self.head, *self.body, *self._comparisons]
        self._uses = Counter(variable for part in parts for variable in part.variables)
        self._tests_of: dict[Variable, list[Comparison]] = defaultdict(list)
        for test in self._comparisons:
            for variable in test.variables:
                self._tests_of[variable].append(test)

    @property
    def rule(self) -> Rule:
        """What is left of the rule."""
        return Rule(self.head, tuple(self.body), tuple(self._comparisons))

    def definition(self, block: Sequence[Atom], name: str = "") -> Rule:
        """The rule that splitting off this block would add."""
        variables = dict.fromkeys(variables_in(term for atom in block for term in atom.terms))
        tests = dict.fromkeys(
            test
            for variable in variables
            for test in self._tests_of[variable]
            if test in self._comparisons and all(other in variables for other in test.variables)
        )
        parts: list[Atom | Comparison] = [*block, *tests]
        inside = Counter(variable for part in parts for variable in part.variables)
        carried = tuple(v for v in variables if self._uses[v] > inside[v])
        return Rule(Atom(name, carried, self.head.position), tuple(block), tuple(tests))

    def split_tail(self, length: int) -> Rule:
        """Split off the last atoms of the body, and return the rule that defines them."""
        added = self.definition(self.body[-length:], next(self.names))
        self.body[-length:] = [added.head]
        for test in added.comparisons:
            del self._comparisons[test]
        parts: list[Atom | Comparison] = [*added.body, *added.comparisons]
        self._uses.subtract(variable for part in parts for variable in part.variables)
        self._uses.update(added.head.variables)
        return added

    def split(self, block: Sequence[Atom]) -> Rule:
        """Split off any block."""
        self.body = [*(atom for atom in self.body if atom not in block), *block]
        return self.split_tail(len(block))


def split_rules(program: Program, plan: Callable[[Splitter], list[Rule]]) -> Program:
    """Let `plan` split each rule; it returns the rules that it added, each before its uses."""
    prefix = "aux"
    while any(re.fullmatch(rf"{prefix}\d+", predicate.name) for predicate in program.predicates):
        prefix += "_"
    names = (f"{prefix}{number}" for number in count(1))
    rules: list[Rule] = []
    auxiliary = set(program.auxiliary)
    for rule in program.rules:
        splitter = Splitter(rule, names)
        added = plan(splitter)
        auxiliary.update(definition.head.predicate for definition in added)
        rules += [*added, splitter.rule]
    return replace(program, rules=tuple(rules), auxiliary=frozenset(auxiliary))


def binarize(program: Program) -> Program:
    """The paper's fold: split off the last two atoms until two remain."""
    return split_rules(program, lambda rule: [rule.split_tail(2) for _ in rule.body[2:]])
