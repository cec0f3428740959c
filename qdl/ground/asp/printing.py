"""Ground rules as text: exactly, for clingo to read, or briefly and in the user's terms."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property, partial

import numpy as np

from qdl.arrays import Ints
from qdl.ground.asp.outputs import read_atom
from qdl.ground.asp.parts import ProgramParts
from qdl.ground.asp.rules import CONSTRAINT, Bodies
from qdl.syntax.decimals import unscaled

_BRIEF_LITERALS = 8
_BRIEF_DEPTH = 3
_BRIEF_RULES = 3


class Printer:
    """Spells the parts of one program."""

    def __init__(self, program: ProgramParts) -> None:
        self.program = program

    def lines(self) -> Iterator[str]:
        """A program with the same answers and costs."""
        program, outputs = self.program, self.program.outputs
        spell = [program.spell(atom) for atom in range(program.size)].__getitem__
        conditions = outputs.conditions
        facts = outputs.atomic & (conditions.sizes == 0)
        yield from (f"{fact}." for fact in outputs.texts.take(np.flatnonzero(facts)))
        for rule in range(len(program.rules)):
            body = _body(program.bodies, program.rules.bodies[rule], spell)
            yield self._rule(rule, body, spell)
        yield from self._objective(spell)

        is_atom = facts.copy()
        is_atom[outputs.names(program.size)[program.named]] = True
        if outputs.shown.all() and is_atom.all() and program.named.all():
            return
        shown = map(read_atom, outputs.texts.take(np.flatnonzero(outputs.shown & is_atom)))
        predicates = sorted({atom.predicate for atom in shown})
        yield from [f"#show {predicate}." for predicate in predicates] or ["#show."]
        for output in np.flatnonzero(outputs.shown & ~is_atom).tolist():
            yield f"#show {outputs.texts[output]} : {_body(conditions, output, spell) or '#true'}."

    def _objective(self, spell: Callable[[int], str]) -> Iterator[str]:
        objective = self.program.objective
        priorities = objective.priorities[objective.levels]
        places = dict(zip(objective.priorities.tolist(), objective.decimals, strict=False))
        columns = objective.atoms, objective.negated, objective.weights, priorities
        for term, row in enumerate(zip(*(column.tolist() for column in columns), strict=True)):
            atom, negated, weight, priority = row
            weight = unscaled(weight, places.get(priority, 0))
            yield f":~ {'not ' * negated}{spell(atom)}. [{weight}@{priority},{term}]"
        for priority in np.setdiff1d(objective.priorities, priorities).tolist():
            yield f":~ #true. [0@{priority}]"

    def _rule(self, rule: int, body: str, spell: Callable[[int], str]) -> str:
        rules = self.program.rules
        if rules.heads[rule] == CONSTRAINT:
            return f":- {body or '#true'}."
        head = spell(int(rules.heads[rule]))
        head = f"{{{head}}}" if rules.choice[rule] else head
        return f"{head} :- {body}." if body else f"{head}."

    def brief_rule(self, rule: int) -> str:
        """One rule, cut short, with auxiliary atoms replaced by what they stand for."""
        return self._rule(rule, self._brief_body(rule, _BRIEF_DEPTH), self.brief_atom)

    def brief_atom(self, atom: int, depth: int = _BRIEF_DEPTH) -> str:
        program = self.program
        if program.named[atom]:
            return program.spell(atom)
        rules = self._rules_of(atom).tolist()
        if program.rules.choice[rules].any():
            return "(an unnamed choice)"
        if depth == 0:
            return "(...)"
        bodies = [self._brief_body(rule, depth - 1) or "#true" for rule in rules[:_BRIEF_RULES]]
        text = " | ".join(bodies + ["..."] * (len(rules) > _BRIEF_RULES)) or "#false"
        sizes = program.bodies.sizes[program.rules.bodies[rules]]
        conjunctive = program.bodies.conjunctive[program.rules.bodies[rules]]
        return f"({text})" if len(rules) > 1 or (conjunctive & (sizes > 1)).any() else text

    def _brief_body(self, rule: int, depth: int) -> str:
        body = self.program.rules.bodies[rule]
        spell, places = partial(self.brief_atom, depth=depth), self.program.sum_decimals
        return _body(self.program.bodies, body, spell, _BRIEF_LITERALS, places)

    @cached_property
    def _auxiliary_rules(self) -> tuple[Ints, Ints]:
        """The rules with an auxiliary head, sorted by it, and those heads."""
        heads = self.program.rules.heads
        rules = np.flatnonzero(np.append(~self.program.named, False)[heads])
        rules = rules[np.argsort(heads[rules], kind="stable")]
        return rules, heads[rules]

    def _rules_of(self, auxiliary: int) -> Ints:
        rules, heads = self._auxiliary_rules
        start, end = np.searchsorted(heads, [auxiliary, auxiliary + 1])
        return rules[start:end]


def _body(
    bodies: Bodies,
    body: int,
    spell: Callable[[int], str],
    most: int | None = None,
    places: int | None = 0,
) -> str:
    start, end = bodies.starts[body : body + 2].tolist()
    span = slice(start, end if most is None else min(end, start + most))
    signed = zip(bodies.atoms[span].tolist(), bodies.negated[span].tolist(), strict=True)
    literals = ["not " * negated + spell(atom) for atom, negated in signed]
    more = ["..."] * (span.stop < end)
    if bodies.conjunctive[body]:
        return ", ".join(literals + more)
    weights = bodies.weights[span].tolist()
    if (bodies.weights[start:end] == 1).all() and len(set(literals)) == len(literals):
        return f"{bodies.bounds[body]} {{{'; '.join(literals + more)}}}"
    if places is None:
        return f"#sum {{{'; '.join(literals + more)}}} reaches its bound"
    terms = [
        f"{unscaled(weight, places)}: {literal}" if most else f"{weight},{term}: {literal}"
        for term, (weight, literal) in enumerate(zip(weights, literals, strict=True))
    ]
    return f"{unscaled(int(bodies.bounds[body]), places)} #sum {{{'; '.join(terms + more)}}}"
