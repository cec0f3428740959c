"""Binarization for folded facts: at most two derived atoms a body, by the cheapest splits."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import combinations
from math import exp, log

from qdl.ground.atoms import AtomTable
from qdl.ground.binarize import Splitter, split_rules
from qdl.ground.domains import Domains, typed_domains, variable_domains
from qdl.ground.join import connected_order
from qdl.syntax.program import Program
from qdl.syntax.terms import Atom, Rule, Variable

_SEARCHED = 12  # longer bodies are folded along their shared variables, without a search
_SPIN = 4  # the price of a spin, in couplers
_WORTHWHILE = 0.75  # a split that is not needed must shrink the estimate to this share


def binarize_compact(program: Program, facts: AtomTable) -> Program:
    """Split rules so that auxiliary arities, and then the estimated model, stay small.

    Atoms of input predicates will be folded into the gates, so a body may keep any number.
    """
    return split_rules(program, _Planner(program, facts).plan)


def shorten(program: Program) -> Program:
    """Split only the very long bodies, for evaluation."""
    return split_rules(program, _fold_long_body)


def _fold_long_body(splitter: Splitter) -> list[Rule]:
    body = splitter.body
    if len(body) > _SEARCHED:
        splitter.body = [body[index] for index in reversed(connected_order(body, [0] * len(body)))]
    return [splitter.split_tail(2) for _ in body[_SEARCHED:]]


class _Planner:
    def __init__(self, program: Program, facts: AtomTable) -> None:
        self.program = program
        self.facts = facts
        self.given = program.predicates - program.derived

    @cached_property
    def _domains(self) -> Domains:
        return typed_domains(self.program, self.facts)

    def _derived(self, atoms: Sequence[Atom]) -> list[Atom]:
        return [atom for atom in atoms if atom.predicate not in self.given]

    def plan(self, splitter: Splitter) -> list[Rule]:
        derived = self._derived(splitter.body)
        if len(derived) <= 2 and not 1 < len(splitter.body) <= _SEARCHED:
            return []
        values = variable_domains(splitter.rule, self.facts, self._domains)
        widths = {variable: log(max(len(domain), 1)) for variable, domain in values.items()}
        return _fold_long_body(splitter) + self._search(splitter, widths)

    def _search(self, splitter: Splitter, widths: dict[Variable, float]) -> list[Rule]:
        added = []
        while block := self._next_block(splitter, widths):
            inner = Splitter(splitter.split(block), splitter.names)
            added += [*self._search(inner, widths), inner.rule]
        return added

    def _next_block(self, splitter: Splitter, widths: dict[Variable, float]) -> Sequence[Atom]:
        derived = self._derived(splitter.body)
        pairs = [self._grow(splitter, pair) for pair in combinations(derived, 2)]
        if len(derived) > 2:
            return min(pairs, key=lambda r: (len(r.head.terms), self._cost(r, widths))).body

        def cost_after(added: Rule) -> float:
            rest = (atom for atom in splitter.body if atom not in added.body)
            atoms = _power(sum(widths[variable] for variable in added.head.variables))
            remainder = Rule(splitter.head, (*rest, added.head))
            return _SPIN * atoms + self._cost(added, widths) + self._cost(remainder, widths)

        singles = [self._grow(splitter, [atom]) for atom in derived]
        best = min(singles + pairs, key=cost_after, default=None)
        if best and cost_after(best) < _WORTHWHILE * self._cost(splitter.rule, widths):
            return best.body
        return ()

    def _grow(self, splitter: Splitter, seed: Sequence[Atom]) -> Rule:
        """The seed, with the input atoms that join it without raising the auxiliary's arity."""
        best = splitter.definition(seed)
        while True:
            inside = {variable for atom in best.body for variable in atom.variables}
            options = [
                splitter.definition([*best.body, atom])
                for atom in splitter.body
                if atom.predicate in self.given
                and atom not in best.body
                and inside.intersection(atom.variables)
            ]
            narrowest = min(options, key=lambda rule: len(rule.head.terms), default=None)
            if narrowest is None or len(narrowest.head.terms) > len(best.head.terms):
                return best
            best = narrowest

    def _cost(self, rule: Rule, widths: dict[Variable, float]) -> float:
        """The gates of a rule, in couplers, if the columns of the input are independent."""
        given = [atom for atom in rule.body if atom.predicate in self.given]
        derived = self._derived(rule.body)
        joins = Counter(variable for atom in given for variable in atom.variables)
        variables = dict.fromkeys(variable for atom in rule.body for variable in atom.variables)
        instances = sum(log(max(len(self.facts.rows(atom.predicate)), 1)) for atom in given)
        instances += sum((1 - joins[variable]) * widths[variable] for variable in variables)
        visible = {variable for atom in (rule.head, *derived) for variable in atom.variables}
        distinct = sum(widths[variable] for variable in variables if variable in visible)
        return _power(min(instances, distinct)) * (_SPIN + 4 if len(derived) > 1 else 1)


def _power(logarithm: float) -> float:
    return exp(min(max(logarithm, 0), 600))
