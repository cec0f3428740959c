"""Finds the written rule behind each ground rule, in a second grounding that has marks."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from qdl.arrays import Bools, Ints
from qdl.errors import QdlError
from qdl.ground.asp.fingerprints import ALWAYS, Fingerprints, Prints, mix
from qdl.ground.asp.outputs import Outputs, read_atom
from qdl.ground.asp.parts import ProgramParts
from qdl.ground.asp.rules import CONSTRAINT
from qdl.ground.gringo.marks import CHARGE, MARK, Marks
from qdl.ground.origins import UNKNOWN, Culprit, Origins, SourceRule
from qdl.limits import Limits
from qdl.syntax.asp.outline import STRING, Statement

_EXAMPLES = 3
_BLANKS = re.compile(rf"({STRING})|\s+")
_STATEMENT = re.compile(rf"{MARK}\((\d+)")
_CHARGED = re.compile(rf"{CHARGE}\((-?\d+),(-?\d+)[,)]")


@dataclass(frozen=True, eq=False)
class Trace:
    origins: Origins
    marks: Sequence[str] = ()
    """The text of each mark."""
    instances: Ints | None = None
    """The mark of each ground rule, or `UNKNOWN`."""
    statements: Sequence[Statement] = ()

    def bindings(self, rule: int) -> dict[str, str]:
        if self.instances is None or UNKNOWN in (rule, self.instances[rule]):
            return {}
        number, names, *values = *read_atom(self.marks[self.instances[rule]]).terms, ""
        statement = self.statements[int(number)]
        pairs = zip(str(names).strip('"').split(), map(str, values), strict=False)
        return {pair[0]: statement.outline.source.value(statement.start, *pair) for pair in pairs}

    def culprits(self, rules: Ints) -> list[Culprit]:
        """The sources of some ground rules, in the order of the text. Unknown ones are left out."""
        if self.instances is not None:  # one instance may ground to several rules
            rules = rules[np.sort(np.unique(self.instances[rules], return_index=True)[1])]
        found = []
        for number in np.setdiff1d(self.origins.rules[rules], [UNKNOWN]).tolist():
            own, source = rules[self.origins.rules[rules] == number], self.origins.sources[number]
            values = tuple(filter(None, map(self.bindings, own[:_EXAMPLES].tolist())))
            found.append(Culprit(source.position, source.text, len(own), values))
        return found


@dataclass(frozen=True, eq=False)
class Tracer:
    """What it takes to trace a program, should anyone ask."""

    statements: Sequence[Statement]
    ground_marked: Callable[[Marks, float], ProgramParts]
    """Takes what the marks hold, and the seconds that grounding may last."""
    outputs: Outputs
    """In the grounder's own units, as the statements are."""
    limits: Limits

    def trace(self, program: ProgramParts, marks: Marks, seconds: float) -> Trace | None:
        """`None` if the second grounding, which is larger, runs into a limit."""
        with suppress(QdlError):
            return self._match(program, self.ground_marked(marks, seconds))
        return None

    def _match(self, program: ProgramParts, copy: ProgramParts) -> Trace:
        is_mark, is_charge = copy.starting(f"{MARK}("), copy.starting(f"{CHARGE}(")
        ours = Fingerprints.of(program, program.named, np.zeros(program.size, bool))
        theirs = Fingerprints.of(copy, copy.named & ~is_mark & ~is_charge, is_mark)
        marked = _marks_of_rules(copy, is_mark)
        rules = _look_up(_rule_prints(program, ours), _rule_prints(copy, theirs), marked)
        rules[np.append(~program.named, False)[program.rules.heads]] = UNKNOWN
        entries, tuples = _entry_prints(program, ours), _tuple_prints(copy, theirs, is_charge)
        giving = np.flatnonzero(tuples[copy.rules.heads])
        tuples, bodies = tuples[copy.rules.heads[giving]], theirs.bodies(copy.bodies)
        bodies = bodies[copy.rules.bodies[giving]]
        # A tuple goes to a statement that always gives it, or else to the first that may.
        order = np.lexsort((giving, bodies != ALWAYS))
        firsts = order[np.unique(copy.rules.heads[giving[order]], return_index=True)[1]]
        costs = _look_up(entries, tuples[firsts], marked[giving[firsts]])
        _mark_conditions(program, ours, entries, rules, mix(tuples, bodies), marked[giving])
        _hand_down(program, rules, costs)

        marks = copy.spell_all(is_mark)
        numbers = [int(found[1]) for mark in marks if (found := _STATEMENT.match(mark))]
        used, places = np.unique(np.array(numbers, np.int64), return_inverse=True)
        sources = tuple(as_written(self.statements[number]) for number in used.tolist())
        of_mark = np.append(places, UNKNOWN)
        return Trace(
            Origins(sources, of_mark[rules], of_mark[costs]), marks, rules, self.statements
        )


def as_written(statement: Statement) -> SourceRule:
    text = _BLANKS.sub(lambda part: part[1] or " ", statement.written)
    return SourceRule(statement.position(), text)


def _marks_of_rules(copy: ProgramParts, is_mark: Bools) -> Ints:
    """A bounded choice has its mark on an auxiliary atom, which stands for its body."""
    bodies, heads = copy.bodies, copy.rules.heads
    of_atom = np.where(is_mark, np.cumsum(is_mark) - 1, UNKNOWN)
    auxiliary = np.append(~copy.named, False)[heads]
    while True:
        of_body = np.full(len(bodies), UNKNOWN)
        np.maximum.at(of_body, bodies.owners, of_atom[bodies.atoms])
        of_rule = of_body[copy.rules.bodies]
        passing = np.flatnonzero(auxiliary & (of_rule != UNKNOWN))
        passing = passing[of_atom[heads[passing]] == UNKNOWN]
        if not len(passing):
            return np.where(auxiliary, UNKNOWN, of_rule)
        of_atom[heads[passing]] = of_rule[passing]


def _rule_prints(program: ProgramParts, prints: Fingerprints) -> Prints:
    rules = program.rules
    heads = np.append(prints.atoms, np.uint64(0))[rules.heads]
    bodies = prints.bodies(program.bodies)[rules.bodies]
    return mix(rules.heads == CONSTRAINT, heads, rules.choice, bodies)


def _entry_prints(program: ProgramParts, prints: Fingerprints) -> Prints:
    entries = program.objective
    literals = prints.literals(entries.atoms, entries.negated)
    return mix(entries.weights, entries.priorities[entries.levels], literals)


def _tuple_prints(copy: ProgramParts, prints: Fingerprints, is_charge: Bools) -> Prints:
    """For each atom that is a tuple of the objective, the fingerprint of its entry; else 0.

    A last place stands for the head of a constraint.
    """
    parsed = list(map(_CHARGED.match, copy.spell_all(is_charge)))
    atoms = np.flatnonzero(is_charge)[np.array(list(map(bool, parsed)), bool)]
    numbers = np.array([found.groups() for found in parsed if found], np.int64).reshape(-1, 2)
    tuples = np.zeros(copy.size + 1, np.uint64)
    tuples[atoms] = mix(numbers[:, 0], numbers[:, 1], prints.atoms[atoms])
    return tuples


def _mark_conditions(
    program: ProgramParts,
    prints: Fingerprints,
    entries: Prints,
    rules: Ints,
    keys: Prints,
    marks: Ints,
) -> None:
    """A tuple with several conditions is an auxiliary atom, whose rules may differ in source."""
    objective, heads = program.objective, program.rules.heads
    of_atom = np.zeros(program.size + 1, np.uint64)
    of_atom[objective.atoms] = np.where(program.named[objective.atoms], 0, entries)
    several = np.bincount(heads + 1, minlength=program.size + 1)[heads + 1] > 1
    own = np.flatnonzero(several & (of_atom[heads] != 0))
    bodies = prints.bodies(program.bodies.take(program.rules.bodies[own]))
    rules[own] = _look_up(mix(of_atom[heads[own]], bodies), keys, marks)


def _look_up(wanted: Prints, keys: Prints, marks: Ints) -> Ints:
    """The mark under each wanted key. Equal keys take turns, so each source keeps its share."""
    keys, marks = keys[marks != UNKNOWN], marks[marks != UNKNOWN]
    order, asked = np.argsort(keys, kind="stable"), np.argsort(wanted, kind="stable")
    keys, marks, wanted = keys[order], np.append(marks[order], UNKNOWN), wanted[asked]
    first, end = np.searchsorted(keys, wanted), np.searchsorted(keys, wanted, side="right")
    turn = np.arange(len(wanted)) - np.searchsorted(wanted, wanted)
    found = np.empty(len(wanted), np.int64)
    found[asked] = marks[np.where(first < end, np.minimum(first + turn, end - 1), len(keys))]
    return found


def _hand_down(program: ProgramParts, rules: Ints, costs: Ints) -> None:
    """Give the rules of each auxiliary atom the mark of a rule or a cost that uses the atom."""
    bodies, heads = program.bodies, program.rules.heads
    auxiliary = np.append(~program.named, False)[heads]
    of_atom = np.full(program.size + 1, UNKNOWN)
    np.maximum.at(of_atom, program.objective.atoms, costs)
    while True:
        of_body = np.full(len(bodies), UNKNOWN)
        np.maximum.at(of_body, program.rules.bodies, rules)
        np.maximum.at(of_atom, bodies.atoms, of_body[bodies.owners])
        reached = auxiliary & (rules == UNKNOWN) & (of_atom[heads] != UNKNOWN)
        if not reached.any():
            return
        rules[reached] = of_atom[heads[reached]]
