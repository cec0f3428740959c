"""The early refusal of a rule with too many instances, while a long grounding is under way.

A second grounder takes the small rules in dependency order, and random walks through each body
estimate its instances first. It holds a subset of the real atoms, and whatever is uncertain counts
as nothing, so estimates err on the low side. A rule is refused only far above a limit.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from clingo import Control, Number, Symbol

from qdl.errors import LimitError
from qdl.ground.gringo.atom_tables import MOST_ROWS, Uncertain, leaves
from qdl.ground.gringo.join_sizes import Estimate, JoinEstimator
from qdl.isolation import suspect
from qdl.limits import Limits
from qdl.syntax.asp.dependencies import components, defined_by, used_by
from qdl.syntax.asp.outline import Statement
from qdl.syntax.asp.trees import Clause, Element, Literal, Term, terms_of, variables_of
from qdl.syntax.asp.unpooling import plain_clauses

_MARGIN = 2
_HEAVY = 1e7
_TRIES_A_SECOND = 1e9  # some fifty times clingo's pace, since its join order may beat ours
_LONGEST_RULE = 2_000
_ADVICE = "use fewer variables or smaller domains, or raise the limit"


@dataclass
class _Budget:
    """The context of `@more`, which cuts off a grounding of unknown size."""

    checkpoint: Callable[[], None]
    left: int = MOST_ROWS

    def more(self, *_: Symbol) -> Symbol:
        self.checkpoint()
        self.left -= 1
        return Number(self.left > 0)


class Forecast:
    """`control` holds the facts. `checkpoint` is called often, and raises once time is up."""

    def __init__(self, control: Control, limits: Limits, checkpoint: Callable[[], None]) -> None:
        self._control, self._limits, self._checkpoint = control, limits, checkpoint
        self._estimator = JoinEstimator(control)
        self._incomplete: set[str] = set()
        self._heaviest = _HEAVY

    def run(self, statements: Sequence[Statement]) -> None:
        """Raise the refusal of the first rule that is sure to exceed a limit."""
        needed = set[str]().union(*map(used_by, statements))
        for number, (rules, recursive) in enumerate(components(statements)):
            self._checkpoint()
            defined = set[str]().union(*map(defined_by, rules))
            partial = self._incomplete & set[str]().union(*map(used_by, rules))
            monotone = all(map(_is_monotone, rules))
            if (partial and not monotone) or any(len(s.mask) > _LONGEST_RULE for s in rules):
                self._incomplete |= defined
                continue
            clauses = {statement: plain_clauses(statement) for statement in rules}
            sizes = list(map(self._judge, clauses.values()))
            if any(size is not None and size > MOST_ROWS for size in sizes):
                self._incomplete |= defined
                for clause in () if recursive else clauses[rules[0]]:
                    with suppress(Uncertain):
                        self._estimator.remember(clause)
            elif defined & needed:
                guarded = recursive or None in sizes
                texts = [_guard(s, clauses[s]) if guarded else s.text for s in rules]
                whole = self._ground(f"step{number}", texts, defined)
                if not whole and not monotone:
                    return  # a negation may have been judged on missing atoms
                if partial or not whole:
                    self._incomplete |= defined
                for statement in rules if recursive else ():
                    self._judge(clauses[statement])

    def _ground(self, part: str, texts: Sequence[str], defined: set[str]) -> bool:
        """Whether the rules were grounded to the end."""
        budget = _Budget(self._checkpoint)
        self._control.add(part, [], "\n".join(texts))
        self._control.ground([(part, [])], budget)
        self._estimator.tables.forget(defined)
        return budget.left > 0

    def _judge(self, clauses: Sequence[Clause]) -> float | None:
        """The steps that grounding one statement takes, if they can be told and are in bounds."""
        rules = tries = most = 0.0
        certain = True
        for clause in clauses:
            for body, element, is_head in _joins(clause):
                self._checkpoint()
                try:
                    estimate = self._estimate(body, element, is_head and not clause.aggregates)
                except Uncertain:
                    certain = False
                    continue
                rules += estimate.matches
                tries, most = max(tries, estimate.tries), max(most, estimate.most_tries)
        limits = self._limits
        if rules > _MARGIN * limits.max_ground_rules:
            excess = f"beyond the limit of {limits.max_ground_rules:,} (--max-ground-rules)"
            message = f"this rule has {_about(rules)} ground instances, {excess}"
            raise LimitError(f"{message}; {_ADVICE}", clauses[0].position)
        work = "this rule has {} instances to try"
        if tries > _TRIES_A_SECOND * limits.max_ground_seconds:
            excess = f"the limit of {limits.max_ground_seconds:g} seconds (--max-ground-seconds)"
            message = f"{work.format(_about(tries))}, too many for {excess}"
            raise LimitError(f"{message}; {_ADVICE}", clauses[0].position)
        if most > self._heaviest:
            self._heaviest = most
            suspect(f"{work.format(_about(most))}; {_ADVICE}", clauses[0].position)
        return most if certain or most > MOST_ROWS else None

    def _estimate(self, body: Sequence[Literal], element: Element, written: bool) -> Estimate:
        """A join's size, with only those matches that are each sure to become a ground rule."""
        head = [*element.terms, *terms_of(element.literals)]
        atoms = (literal.terms[0] for literal in body if literal.binds)
        undecided = [atom for atom in atoms if not self._estimator.is_settled(atom)]
        estimate = self._estimator.estimate(body, head, variables_of([*head, *undecided]))
        if undecided:  # a rule for a known fact is dropped
            derived = (literal.terms[0] for literal in element.literals if literal.binds)
            written = written and not any(map(self._estimator.tables.has_facts, derived))
        else:  # and arithmetic may give many matches one head
            kept = variables_of(term for term in leaves(head) if not term.computes)
            written = written and variables_of(head) <= kept
        return estimate if written else estimate._replace(matches=0)


def _about(count: float) -> str:
    return f"about {count:.1e}".replace("e+0", "e").replace("e+", "e")


def _joins(clause: Clause) -> Iterator[tuple[Sequence[Literal], Element, bool]]:
    """The joins that the grounder makes for a clause, and whether each is for its head."""
    body = clause.conditions
    for element in clause.conclusion.elements or (Element(),):
        yield _within(body, element) if element.condition else body, element, True
    for group in clause.aggregates:
        for element in group.elements:
            yield _within(body, element), element, False


def _within(body: Sequence[Literal], element: Element) -> list[Literal]:
    """An element's condition, after what the body says of the variables that they share."""
    shared, joined = element.variables, []
    for literal in body:
        others = variables_of(literal.terms) - shared
        if literal.binds or not others:
            joined.append(literal.substitute(dict.fromkeys(others, Term("variable", "_"))))
    return [*joined, *element.condition]


def _is_monotone(rule: Statement) -> bool:
    """Whether more atoms in its body can only give it more instances."""
    return "not" not in rule.mask and "{" not in rule.body and ":" not in rule.body[2:]


def _guard(rule: Statement, clauses: Sequence[Clause]) -> str:
    """The rule with a last literal that asks the budget about each instance."""
    if not rule.body or not clauses:
        return rule.text
    bound = (variables_of(terms_of(clause.conditions)) for clause in clauses)
    names = sorted(name for name in frozenset.intersection(*bound) if not name.startswith("__"))
    return f"{rule.text[:-1]}; @more({','.join(names)}) = 1."
