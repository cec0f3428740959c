"""The early refusal of a rule with too many instances, while a long grounding is under way.

A second grounder takes the small rules in dependency order. Before each, random walks through its
body estimate its instances. Whatever is uncertain counts as nothing, so the
estimate errs on the low side, and a rule is refused only far above the limit.
"""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from graphlib import CycleError, TopologicalSorter

from clingo import Control

from qdl.errors import LimitError
from qdl.ground.gringo.clauses import read_clauses
from qdl.ground.gringo.walks import Uncertain, Walker
from qdl.syntax.asp.outline import Statement, defined_by, predicates_in

_MARGIN = 2
_SMALL = 100_000
_CPU_SECONDS = 2.0
_LONGEST_RULE = 2_000


def forecast(control: Control, statements: Sequence[Statement], limit: int) -> LimitError | None:
    """The refusal of the first rule that is sure to exceed the limit. `control` holds the facts."""
    deadline = time.thread_time() + _CPU_SECONDS
    rules = [s for s in statements if not s.mask.startswith(("#const", "#defined", "#program"))]
    needed = set[str]().union(*(predicates_in(s.mask) - defined_by(s) for s in rules))
    incomplete: set[str] = set()
    walker = Walker(control)
    for number, statement in enumerate(_in_dependency_order(rules)):
        defined, mask = defined_by(statement), statement.mask
        monotone = "not" not in mask and "{" not in statement.body and ":" not in statement.body[2:]
        try:
            if time.thread_time() > deadline:
                return None
            if len(mask) > _LONGEST_RULE or (not monotone and incomplete & predicates_in(mask)):
                raise Uncertain
            clauses = read_clauses(statement)
            counts = list(map(walker.count, clauses))
        except Uncertain:
            incomplete |= defined
            continue
        if (least := sum(least for least, _ in counts)) > _MARGIN * limit:
            return LimitError(
                f"this rule has about {least:.2g} ground instances, beyond the limit of {limit:,} "
                "(--max-ground-rules); use fewer variables or smaller domains, or raise the limit",
                statement.position(),
            )
        recursive = defined & predicates_in(statement.body)
        if recursive or sum(steps for _, steps in counts) > _SMALL or not defined & needed:
            if not recursive:
                walker.remember(clauses)
            incomplete |= defined
            continue
        if incomplete & predicates_in(mask):
            incomplete |= defined
        control.add(f"rule{number}", [], statement.text)
        control.ground([(f"rule{number}", [])])
        walker.forget(defined)
    return None


def _in_dependency_order(statements: Sequence[Statement]) -> Iterator[Statement]:
    """Rules after those that define their predicates; on or after a cycle, as written."""
    graph = TopologicalSorter[int | str]()
    for number, statement in enumerate(statements):
        defined = defined_by(statement)
        graph.add(number, *sorted(predicates_in(statement.mask) - defined))
        for name in sorted(defined):
            graph.add(name, number)
    try:
        graph.prepare()
    except CycleError:
        graph.is_active()  # what precedes the cycle can still be taken
    left = dict(enumerate(statements))
    while ready := graph.get_ready():
        yield from (left.pop(node) for node in ready if isinstance(node, int))
        graph.done(*ready)
    # A negation in a cycle would be judged before its predicate is complete.
    yield from (statement for statement in left.values() if "not" not in statement.mask)
