"""Why a plan is no answer: the written rules that it breaks, and its rows that break them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from qdl.arrays import Bools, Ints, offsets
from qdl.errors import one_line
from qdl.ground.asp.printing import Printer
from qdl.ground.asp.rules import CONSTRAINT
from qdl.ground.asp.support import founding_rules
from qdl.ground.origins import UNKNOWN, SourceRule
from qdl.plans.reading import Entry, Plan
from qdl.syntax.terms import Predicate

_DETAILED = 200  # instances of each rule
_MOST_STEPS = 5_000  # atoms visited for each instance
_RULES_LISTED, _INSTANCES_LISTED, _ROWS_LISTED = 10, 5, 20
_WIDTH = 300


@dataclass(frozen=True)
class Instance:
    values: dict[str, str]
    """Those of the rule's variables, if they are known."""
    remark: str
    rows: Sequence[Entry]


@dataclass
class Fault:
    """A rule that is broken in `count` instances, of which the first are given."""

    rule: SourceRule | None
    count: int = 0
    instances: list[Instance] = field(default_factory=list)

    @property
    def rows(self) -> list[Entry]:
        return list(dict.fromkeys(row for instance in self.instances for row in instance.rows))


def find_faults(plan: Plan, true: Bools, seconds: float) -> tuple[list[Fault], list[Predicate]]:
    """In the order of the text; and the derived predicates whose rows do not fit the others.

    `true` agrees with the plan, and gives the other atoms too.
    """
    finder = _Finder(plan, true, seconds)
    finder.note_impossible_rows()
    finder.note_violated_rules()
    finder.note_unfounded_rows()
    faults = [
        finder.faults[source] for source in sorted(finder.faults, key=lambda it: (it < 0, it))
    ]
    known = (it for it in finder.stale if it in plan.shown.relations)
    return faults, sorted(it for it in known if not plan.shown.is_chosen(it))


def fault_listing(faults: Sequence[Fault]) -> Iterator[str]:
    for fault in faults[:_RULES_LISTED]:
        yield (
            f"  {fault.rule.position}: {one_line(fault.rule.text, _WIDTH)}"
            if fault.rule
            else "  the program as a whole:"
        )
        for instance in fault.instances[:_INSTANCES_LISTED]:
            values = ", ".join(map(" = ".join, instance.values.items()))
            words = ": ".join(filter(None, [values and f"with {values}", instance.remark]))
            if words or (instance.rows and fault.count > 1):
                yield f"    {one_line(words, _WIDTH) or 'by these rows'}"
            yield from (
                f"      {one_line(str(row), _WIDTH)}" for row in instance.rows[:_ROWS_LISTED]
            )
            if len(instance.rows) > _ROWS_LISTED:
                yield f"      and {len(instance.rows) - _ROWS_LISTED:,} more"
        if fault.count > _INSTANCES_LISTED:
            yield f"    and {fault.count - _INSTANCES_LISTED:,} more"
    if len(faults) > _RULES_LISTED:
        yield f"  and {len(faults) - _RULES_LISTED:,} more, which --json lists"


class _Finder:
    def __init__(self, plan: Plan, true: Bools, seconds: float) -> None:
        self.plan, self.true, self.program = plan, true, plan.shown.program
        self.trace = plan.shown.stable.trace("values", seconds)
        self.holding = self.program.bodies.hold(true)
        added = len(self.program.rules) - len(self.trace.origins.rules)
        self.sources = np.concatenate([self.trace.origins.rules, np.full(added, UNKNOWN)])
        self.names = {number: atom for atom, number in plan.shown.atoms.items()}
        self.faults: dict[int, Fault] = {}
        self.stale: set[Predicate] = set()
        heads = self.program.rules.heads
        self._by_head = np.argsort(heads, kind="stable")
        self._starts = offsets(np.bincount(heads + 1, minlength=self.program.size + 1))

    def note_impossible_rows(self) -> None:
        """The grounder made no rule for them, so the blame goes to a rule for their like."""
        sources: dict[Predicate, int] = {}
        for atom, entry in self.plan.impossible.items():
            if atom.predicate not in sources:
                like = self.plan.shown.relations.get(atom.predicate, ())
                rules = (r for it in like for r in self._rules_of(self.plan.shown.atoms[it]))
                found = (int(self.sources[rule]) for rule in rules)
                sources[atom.predicate] = next((it for it in found if it != UNKNOWN), UNKNOWN)
                self.stale.add(atom.predicate)
            if fault := self._count(sources[atom.predicate]):
                fault.instances.append(
                    Instance({}, "with these facts, no rule can give this row", [entry])
                )

    def note_violated_rules(self) -> None:
        rules, marks, seen = self.program.rules, self.trace.instances, set()
        for rule in np.flatnonzero(self.program.violated(self.true)).tolist():
            head, source = int(rules.heads[rule]), int(self.sources[rule])
            if head == CONSTRAINT and source != UNKNOWN and marks is not None:
                if marks[rule] in seen:  # one instance may ground to several rules
                    continue
                seen.add(marks[rule])
            remark = ""
            if lacking := self.names.get(head):
                remark = f"the plan lacks {lacking}"
                self.stale.add(lacking.predicate)
            if fault := self._count(source):
                if source == UNKNOWN and not remark:
                    remark = self._printer.brief_rule(rule)
                fault.instances.append(Instance(self._values(rule), remark, self._rows([rule])))

    def note_unfounded_rows(self) -> None:
        founders, _ = founding_rules(self.program, self.true, self.program.components)
        for atom in np.flatnonzero(self.plan.true & (founders < 0)).tolist():
            rules, entry = self._rules_of(atom).tolist(), self.plan.entries[atom]
            self.stale.add(entry.atom.predicate)
            if fault := self._count(int(self.sources[rules[0]]) if rules else UNKNOWN):
                values = self._values(rules[0]) if len(rules) == 1 else {}
                rows = [entry, *(row for row in self._rows(rules) if row != entry)]
                fault.instances.append(Instance(values, f"nothing supports {entry.atom}", rows))

    @cached_property
    def _printer(self) -> Printer:
        return Printer(self.plan.shown.stable)

    def _count(self, source: int) -> Fault | None:
        """Count one more instance. Returns the fault if it has room for the details."""
        rule = None if source == UNKNOWN else self.trace.origins.sources[source]
        fault = self.faults.setdefault(source, Fault(rule))
        fault.count += 1
        return fault if fault.count <= _DETAILED else None

    def _values(self, rule: int) -> dict[str, str]:
        return {} if self.sources[rule] == UNKNOWN else self.trace.bindings(rule)

    def _rules_of(self, atom: int) -> Ints:
        return self._by_head[self._starts[atom + 1] : self._starts[atom + 2]]

    @cached_property
    def _displays(self) -> dict[int, list[int]]:
        """For a hidden atom, the rows that display it, as under `#show on(P) : x(P).`"""
        rules, bodies, found = self.program.rules, self.program.bodies, dict[int, list[int]]()
        for rule in range(len(self.plan.shown.stable.rules), len(rules)):
            body, head = int(rules.bodies[rule]), int(rules.heads[rule])
            if self.holding[body] and head in self.plan.entries:
                for atom in bodies.atoms[bodies.starts[body] : bodies.starts[body + 1]].tolist():
                    found.setdefault(atom, []).append(head)
        return found

    def _rows(self, rules: list[int]) -> list[Entry]:
        """The rows that make these rules' bodies hold, or fail, by way of any hidden atoms."""
        program, true, plan = self.program, self.true, self.plan
        pending, seen, found = list(rules), set[int](), list[int]()
        while pending and len(seen) < _MOST_STEPS:
            for atom in self._deciding(int(program.rules.bodies[pending.pop()])):
                if atom in seen:
                    continue
                seen.add(atom)
                if plan.stated[atom]:
                    found += [atom] * bool(true[atom])
                elif true[atom] and atom in self._displays:
                    found += self._displays[atom]
                else:
                    own = self._rules_of(atom)
                    pending += own[self.holding[program.rules.bodies[own]] == true[atom]].tolist()
        entries = (plan.entries[atom] for atom in set(found))
        return sorted(
            entries, key=lambda it: (it.position.line, len(it.position.file), it.position.file)
        )

    def _deciding(self, body: int) -> list[int]:
        """The atoms to which a body owes its value. Of a sum that falls short, that is all."""
        bodies = self.program.bodies
        span = slice(bodies.starts[body], bodies.starts[body + 1])
        atoms = bodies.atoms[span]
        if not (self.holding[body] or bodies.conjunctive[body]):
            return list(atoms.tolist())
        return list(
            atoms[(self.true[atoms] != bodies.negated[span]) == self.holding[body]].tolist()
        )
