"""The ground program of a text in clingo's language, whose answers are its stable models."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from qdl.arrays import Bools, Ints
from qdl.ground.asp.cycles import positive_components
from qdl.ground.asp.near_misses import from_choices, from_named
from qdl.ground.asp.outputs import read_atom
from qdl.ground.asp.parts import ProgramParts
from qdl.ground.asp.printing import Printer
from qdl.ground.asp.rules import CONSTRAINT, Bodies
from qdl.ground.asp.support import founding_rules
from qdl.ground.asp.tracing import Trace, Tracer
from qdl.ground.gringo.marks import Marks
from qdl.ground.gringo.objective import maximises
from qdl.ground.origins import UNKNOWN, Culprit, Origins
from qdl.ground.program import Answer, GroundProgram, Verdict
from qdl.syntax.asp.outline import Statement
from qdl.syntax.decimals import Number
from qdl.syntax.terms import GroundAtom, Predicate, constant_order

_ATOMS_IN_A_REASON = 5


@dataclass(frozen=True, eq=False)
class StableProgram(ProgramParts, GroundProgram):
    """The parts, with the checker of their stable models."""

    settled: int = 0
    """How many atoms the grounder found to be facts."""
    statements: tuple[Statement, ...] = field(default=(), repr=False)
    """The text that was grounded, if it is at hand, for messages to point into."""
    tracer: Tracer | Origins | None = field(default=None, repr=False)
    """The origins, or the means to work them out."""
    maximised: tuple[int, ...] = ()
    """The priorities whose cost is the negation of a value under `#maximize`."""
    empty_files: tuple[str, ...] = ()
    """The fact files that had no rows."""

    @property
    def atom_count(self) -> int:
        return self.size

    @property
    def rule_count(self) -> int:
        return len(self.rules)

    @property
    def settled_count(self) -> int:
        return self.settled

    @property
    def has_objective(self) -> bool:
        return len(self.objective.priorities) > 0

    @property
    def cost_decimals(self) -> tuple[int, ...]:
        return self.objective.decimals

    def maximised_values(self, cost: Sequence[int]) -> list[Number | None]:
        if not (self.maximised or any(map(maximises, self.statements))):
            return []
        levels = zip(self.objective.priorities.tolist(), self.user_cost(cost), strict=False)
        return [0 - paid if priority in self.maximised else None for priority, paid in levels]

    @property
    def refuted(self) -> bool:
        certain = (self.bodies.bounds == 0)[self.rules.bodies]
        return bool((certain & (self.rules.heads == CONSTRAINT)).any())

    @cached_property
    def shown(self) -> Bodies:
        """The conditions of all that an answer may list."""
        return self.outputs.conditions.take(np.flatnonzero(self.outputs.shown))

    @cached_property
    def shown_predicates(self) -> set[Predicate]:
        texts = self.outputs.texts.take(np.flatnonzero(self.outputs.shown))
        return {read_atom(text).predicate for text in texts}

    @cached_property
    def components(self) -> Ints:
        """Each atom's component in the positive dependency graph, or -1 if it is on no cycle."""
        deriving = self.rules.heads != CONSTRAINT
        heads, owners = self.rules.heads[deriving], self.rules.bodies[deriving]
        return positive_components(self.size, heads, owners, self.bodies)

    @cached_property
    def origins(self) -> Origins:
        """Where the rules and costs came from. The first use grounds the program once more."""
        return self.trace("statements").origins

    def bindings(self, rules: Iterable[int]) -> list[dict[str, str]]:
        """The values of the source rule's variables in each of some ground rules."""
        return list(map(self.trace("values").bindings, rules))

    def trace(self, marks: Marks, seconds: float = math.inf) -> Trace:
        """As much as can be found out in time."""
        if isinstance(self.tracer, Origins):
            return Trace(self.tracer)
        if self.tracer and (trace := self.tracer.trace(self, marks, seconds)):
            return trace
        unknown = np.full(len(self.rules), UNKNOWN), np.full(len(self.objective.atoms), UNKNOWN)
        return Trace(Origins((), *unknown))

    @cached_property
    def _printer(self) -> Printer:
        return Printer(self)

    def label(self, atom: int) -> str:
        return self._printer.brief_atom(atom)

    def violated(self, true: Bools) -> Bools:
        """The rules whose body holds while their head does not."""
        head_holds = np.append(true, False)[self.rules.heads]
        applies = self.bodies.hold(true)[self.rules.bodies]
        return np.asarray(applies & ~head_holds & ~self.rules.choice)

    def violations(self, true: Bools) -> int:
        return int(self.violated(true).sum())

    def distance(self, true: Bools) -> int:
        founders, _ = founding_rules(self, true, self.components)
        return self.violations(true) + int((true & self.named & (founders < 0)).sum())

    def broken_rules(self, true: Bools, seconds: float) -> list[Culprit]:
        chosen = from_choices(self, true, self.components, seconds / 3)
        for state in from_named(self, chosen), from_named(self, true), true:
            if len(rules := np.flatnonzero(self.violated(state))):
                unplaced = Culprit(None, self._printer.brief_rule(int(rules[0])), len(rules))
                return self.trace("values", seconds).culprits(rules) or [unplaced]
        return []

    def check(self, true: Bools) -> Verdict:
        true = np.asarray(true, bool)
        if len(violated := np.flatnonzero(self.violated(true))):
            others = f" (and {len(violated) - 1:,} more)" if len(violated) > 1 else ""
            in_users_terms = np.append(self.named, True)[self.rules.heads[violated]]
            if not in_users_terms.any():
                part = self.label(int(self.rules.heads[violated[0]]))
                return Verdict(False, reason=f"it overlooks that `{part}` holds{others}")
            rule = self._printer.brief_rule(int(violated[in_users_terms.argmax()]))
            return Verdict(False, reason=f"it violates the rule `{rule}`{others}")
        founders, _ = founding_rules(self, true, self.components)
        if (unfounded := true & (founders < 0)).any():
            return Verdict(False, reason=self._describe_unfounded(unfounded))
        return Verdict(True, self.objective.cost(true))

    def _describe_unfounded(self, unfounded: Bools) -> str:
        named = unfounded & self.named
        atoms = np.flatnonzero(named if named.any() else unfounded)
        listed = ", ".join(map(self.label, atoms[:_ATOMS_IN_A_REASON].tolist()))
        if len(atoms) > _ATOMS_IN_A_REASON:
            listed += f" and {len(atoms) - _ATOMS_IN_A_REASON:,} more"
        return f"it holds unfounded atoms: {listed}"

    def answer(self, true: Bools) -> Answer:
        outputs = self.outputs
        listed = np.flatnonzero(outputs.shown & outputs.conditions.hold(np.asarray(true, bool)))
        return tuple(sorted(map(read_atom, set(outputs.texts.take(listed))), key=_atom_order))

    def __str__(self) -> str:
        return "".join(f"{line}\n" for line in Printer(self).lines())


def _atom_order(atom: GroundAtom) -> tuple[object, ...]:
    return atom.name, len(atom.terms), *map(constant_order, atom.terms), str(atom)
