"""The classical answer, by semi-naive evaluation. Compiling and solving never use it."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from functools import partial

import numpy as np

from qdl.arrays import Ints
from qdl.errors import LimitError, QdlError, did_you_mean
from qdl.executors.clock import Clock, Stopped
from qdl.ground.atoms import AtomTable, Universe
from qdl.ground.instances import find_instance
from qdl.ground.join import Bindings, join_body, without_equalities
from qdl.ground.join_order import shorten
from qdl.ground.program import Answer, Derivation
from qdl.limits import DEFAULT_LIMITS, Limits
from qdl.syntax.program import Program
from qdl.syntax.terms import GroundAtom, Predicate, Rule


class _Growing:
    """The atoms of one predicate, in the order in which they were found."""

    def __init__(self, arity: int) -> None:
        self._buffer = np.zeros((0, arity + 1), np.int64)  # the arguments, then the stage
        self._size = 0
        self._stage_of: dict[bytes, int] = {}

    def _keys(self, rows: Ints) -> list[bytes]:
        if not rows.shape[1]:
            return [b""] * len(rows)
        keys: list[bytes] = np.ascontiguousarray(rows).view(f"V{8 * rows.shape[1]}")[:, 0].tolist()
        return keys

    def add(self, rows: Ints, stage: int) -> Ints:
        """Add distinct rows, and return those that are new."""
        keys = self._keys(rows)
        new: Ints = rows[~np.fromiter(map(self._stage_of.__contains__, keys), bool, len(keys))]
        self._stage_of.update(dict.fromkeys(self._keys(new), stage))
        start, self._size = self._size, self._size + len(new)
        if self._size > len(self._buffer):
            self._buffer = np.pad(self._buffer, ((0, self._size), (0, 0)))
        self._buffer[start : self._size] = np.column_stack([new, np.full(len(new), stage)])
        return new

    @property
    def rows(self) -> Ints:
        return self._buffer[: self._size, :-1]

    @property
    def stages(self) -> Ints:
        return self._buffer[: self._size, -1]

    def stage(self, row: list[int]) -> int | None:
        return self._stage_of.get(np.array(row, np.int64).tobytes())


@dataclass(frozen=True, eq=False)
class LeastModel:
    """A least model that remembers the stage at which each atom appeared; facts have stage 0."""

    program: Program
    universe: Universe
    _relations: dict[Predicate, _Growing]

    def answer(self) -> Answer:
        shown = [(p, found.rows) for p, found in self._relations.items() if self.program.shows(p)]
        return tuple(AtomTable.gather(self.universe, shown))

    def stage(self, atom: GroundAtom) -> int | None:
        """When the atom appeared, or `None` if it is false. Premises come at earlier stages."""
        if atom.predicate not in self.program.predicates:
            return None
        row = [self.universe.codes.get(term, -1) for term in atom.terms]
        return self._relations[atom.predicate].stage(row)

    def explain(self, goal: GroundAtom) -> Derivation:
        """A derivation of least depth, in the rules as they were written."""
        if self.stage(goal) is None:
            near = ""
            if goal.predicate not in self.program.predicates:
                near = did_you_mean(str(goal.predicate), map(str, self.program.predicates))
            raise QdlError(f"{goal} is not in the least model, so it has no derivation{near}")
        rules = defaultdict(list)
        for rule in self.program.rules:
            rules[rule.head.predicate].append(rule)
        nodes: dict[GroundAtom, Derivation] = {}
        bodies: dict[GroundAtom, list[GroundAtom]] = {}
        agenda = [goal]
        while agenda:
            if (atom := agenda.pop()) in nodes:
                continue
            earlier = partial(self._before, self.stage(atom) or 0)
            found = self.stage(atom) and find_instance(
                rules[atom.predicate], atom, earlier, self.universe
            )
            if found:
                rule, bodies[atom] = found
                nodes[atom] = Derivation(str(atom), str(rule), rule.position)
                agenda += bodies[atom]
            else:
                nodes[atom] = Derivation(str(atom), "fact")
        for atom, body in bodies.items():
            nodes[atom].premises.extend(nodes[premise] for premise in dict.fromkeys(body))
        return nodes[goal]

    def _before(self, stage: int, predicate: Predicate) -> Ints:
        found = self._relations[predicate]
        return found.rows[: np.searchsorted(found.stages, stage)]


def evaluate(
    program: Program, limits: Limits = DEFAULT_LIMITS, clock: Clock | None = None
) -> LeastModel:
    """Apply the rules to the facts until nothing new follows, or raise `Stopped` with the clock."""
    facts = AtomTable.facts_of(program)
    short = shorten(program)
    rules = [without_equalities(rule) for rule in short.rules]
    relations = {predicate: _Growing(predicate.arity) for predicate in short.predicates}
    for predicate, rows in facts.tables.items():
        relations[predicate].add(rows, 0)
    readers = defaultdict(list)
    for rule in rules:
        for place, atom in enumerate(rule.body):
            readers[atom.predicate].append((rule, place))

    def consequences(rule: Rule, place: int = -1, news: Ints | None = None) -> Ints:
        """The heads that follow when the body atom at `place` is one of `news`."""
        if clock and clock.stopped:
            raise Stopped
        tables = [relations[atom.predicate].rows for atom in rule.body]
        if news is not None:
            tables[place] = news
        if not all(map(len, tables)):
            return np.zeros((0, len(rule.head.terms)), np.int64)
        pairs = zip(rule.body, tables, strict=True)
        matches = [(atom, Bindings.matching(facts.universe, atom, rows)) for atom, rows in pairs]
        limit = limits.max_ground_rules
        bindings, _ = join_body(rule, matches, rule.head.variables, facts.universe, limit)
        return bindings.rows(rule.head.terms)

    derived = [(rule.head.predicate, consequences(rule)) for rule in rules]
    stage, total = 0, len(facts)
    while derived:
        stage += 1
        heads = AtomTable.gather(facts.universe, derived).tables
        added = [(p, relations[p].add(rows, stage)) for p, rows in heads.items()]
        if (total := total + sum(len(rows) for _, rows in added)) > limits.max_atoms:
            raise LimitError(
                f"the least model has more than {limits.max_atoms:,} atoms; "
                "try fewer facts or a higher --max-atoms"
            )
        derived = [
            (rule.head.predicate, consequences(rule, place, news))
            for predicate, news in added
            if len(news)
            for rule, place in readers[predicate]
        ]
    own = {predicate: relations[predicate] for predicate in program.predicates}
    return LeastModel(program, facts.universe, own)
