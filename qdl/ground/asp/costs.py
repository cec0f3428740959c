"""An answer's cost, split among the written rules that charge it."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from qdl.arrays import Bools, Ints
from qdl.errors import QdlError
from qdl.ground.asp.program import StableProgram
from qdl.ground.asp.tracing import Tracer, as_written
from qdl.ground.gringo.charging import DEAREST, charge_atoms, telling_variables
from qdl.ground.gringo.objective import OBJECTIVE, charges, is_objective
from qdl.ground.origins import UNKNOWN, SourceRule
from qdl.ground.program import GroundProgram
from qdl.isolation import isolated
from qdl.syntax.asp.dependencies import names_in
from qdl.syntax.asp.outline import CONSTANT, Statement
from qdl.syntax.decimals import Number, as_number, unscaled

_LARGE = 30_000  # facts and paid tuples, above which variables' values are not worth a grounding


@dataclass(frozen=True)
class RuleCost:
    """What one written rule charges at one priority, in the user's units."""

    rule: SourceRule | None
    """`None` where the rules are not known, as in aspif."""
    priority: int
    cost: Number
    count: int
    """Its tuples that the answer pays for."""
    dearest: tuple[tuple[str, Number], ...]
    """The few of them with the largest weights, of either sign: each in words, and its weight."""


_Part = tuple[SourceRule | None, int, int, int, list[tuple[str, int]]]
"""A `RuleCost` in the grounder's units."""


def cost_by_rule(ground: GroundProgram, true: Bools) -> list[RuleCost]:
    """Highest priority first, then in the order of the text. The parts add up to the cost.

    A tuple that several rules give counts once, for the first of them whose body holds.
    """
    if not (isinstance(ground, StableProgram) and ground.has_objective):
        return []
    objective, parts = ground.objective, None
    priorities = objective.priorities.tolist()
    if isinstance(tracer := ground.tracer, Tracer):
        statements = [statement for statement in tracer.statements if is_objective(statement)]
        if len(statements) == 1 and ground.settled + len(_paid(ground, true)) > _LARGE:
            sources = np.zeros(len(objective.atoms), np.int64)
            parts = list(_from_entries(ground, true, sources, [as_written(statements[0])]))
        else:
            with suppress(QdlError):  # a limit
                parts = list(_from_text(tracer, statements, true))
    totals = tuple(sum(part[2] for part in parts or () if part[1] == at) for at in priorities)
    if parts is None or totals != objective.cost(true):
        parts = list(
            _from_entries(ground, true, _entry_sources(ground, true), ground.origins.sources)
        )
    places = dict(zip(priorities, objective.decimals, strict=False))

    def in_units(priority: int, weight: int) -> Number:
        return as_number(unscaled(weight, places.get(priority, 0)))

    return [
        RuleCost(rule, at, in_units(at, cost), count, tuple((n, in_units(at, w)) for n, w in top))
        for rule, at, cost, count, top in sorted(parts, key=lambda part: -part[1])
    ]


def _from_text(tracer: Tracer, statements: Sequence[Statement], true: Bools) -> Iterator[_Part]:
    listed = [list(charges(statement)) for statement in statements]
    elements = [(number, charge) for number, own in enumerate(listed) for charge in own]
    places = [place for own in listed for place in range(len(own))]
    outputs = tracer.outputs
    names = names_in(" ".join(statement.mask for statement in statements))
    holding = np.flatnonzero(outputs.atomic & outputs.conditions.hold(true))
    atoms = [it for it in outputs.texts.take(holding) if it.partition("(")[0].lstrip("-") in names]
    constants = {s.text: name[1] for s in tracer.statements if (name := CONSTANT.match(s.mask))}
    literal = set()
    if constants:
        mentions = re.compile(rf"[(,-](?:{'|'.join(constants.values())})[,)]")
        literal = set(filter(mentions.search, atoms))
    text = "\n".join([*constants, *(f"{atom}." for atom in atoms if atom not in literal)])

    def in_words(element: int, values: list[str]) -> str:
        number, charge = elements[element]
        source, start = statements[number].outline.source, statements[number].start
        pairs = zip(telling_variables(charge), values, strict=True)
        return ", ".join(
            f"{name} = {source.value(start, f'{name}@{places[element]}', value)}"
            for name, value in pairs
        )

    for paid in sorted(isolated(tracer.limits, charge_atoms, elements, text, sorted(literal))):
        dearest = [(in_words(element, values), weight) for weight, element, values in paid.dearest]
        yield as_written(statements[paid.statement]), paid.priority, paid.cost, paid.tuples, dearest


def _paid(ground: StableProgram, true: Bools) -> Ints:
    objective = ground.objective
    return np.flatnonzero((true[objective.atoms] != objective.negated) & (objective.weights != 0))


def _from_entries(
    ground: StableProgram, true: Bools, sources: Ints, rules: Sequence[SourceRule]
) -> Iterator[_Part]:
    """Entry `e` of the objective is from `rules[sources[e]]`. An instance is named by its atom."""
    objective, paid = ground.objective, _paid(ground, true)
    paid = paid[np.argsort(-np.abs(objective.weights[paid]), kind="stable")]
    keys = zip(sources[paid].tolist(), objective.levels[paid].tolist(), strict=True)
    groups: dict[tuple[int, int], list[int]] = defaultdict(list)
    for entry, key in zip(paid.tolist(), keys, strict=True):
        groups[key].append(entry)

    def in_words(entry: int) -> str:
        return "not " * bool(objective.negated[entry]) + ground.label(int(objective.atoms[entry]))

    for (source, level), entries in sorted(groups.items()):
        weights = objective.weights[entries].tolist()
        dearest = list(zip(map(in_words, entries[:DEAREST]), weights, strict=False))
        rule = None if source == UNKNOWN else rules[source]
        yield rule, int(objective.priorities[level]), sum(weights), len(entries), dearest


def _entry_sources(ground: StableProgram, true: Bools) -> Ints:
    """A tuple that several rules give has an auxiliary atom, with a ground rule from each."""
    objective, origins, rules = ground.objective, ground.origins, ground.rules
    charging = np.array([*(it.text.startswith(OBJECTIVE) for it in origins.sources), False])
    firing = np.flatnonzero(ground.bodies.hold(true)[rules.bodies] & charging[origins.rules])
    firsts = np.full(ground.size + 1, len(origins.sources))
    np.minimum.at(firsts, rules.heads[firing], origins.rules[firing])
    alone = np.bincount(objective.atoms, minlength=ground.size)[objective.atoms] == 1
    known = alone & ~objective.negated & (firsts[objective.atoms] < len(origins.sources))
    return np.where(known, firsts[objective.atoms], origins.costs)
