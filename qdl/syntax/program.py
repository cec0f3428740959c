"""Programs as the two grounders take them: rules or ASP text, with facts in columns."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import ClassVar

import numpy as np

from qdl.arrays import Ints
from qdl.errors import Position, SourceError
from qdl.syntax.scaling import Scaling
from qdl.syntax.source import Source
from qdl.syntax.terms import Constant, GroundAtom, Predicate, Rule, Variable


@dataclass(frozen=True, eq=False)
class Relation:
    """Facts of one predicate. Rows and values may repeat, and every value is used by a row."""

    predicate: Predicate
    values: Sequence[Constant]
    rows: Ints
    """Indices into `values`, of shape (facts, arity)."""
    file: str | None = None
    """The fact file that they came from."""

    @classmethod
    def from_tuples(cls, predicate: Predicate, tuples: Sequence[Sequence[Constant]]) -> Relation:
        cells = list(chain.from_iterable(tuples))
        index = {value: number for number, value in enumerate(dict.fromkeys(cells))}
        codes = np.fromiter(map(index.__getitem__, cells), np.int64, len(cells))
        return cls(predicate, list(index), codes.reshape(len(tuples), predicate.arity))

    def __iter__(self) -> Iterator[GroundAtom]:
        value = self.values.__getitem__
        for row in self.rows.tolist():
            yield GroundAtom(self.predicate.name, tuple(map(value, row)))


@dataclass(frozen=True)
class Output:
    """A Soufflé directive that asks for one relation, or for its size."""

    predicate: Predicate
    file: str | None
    """A path inside the output folder; `None` is standard output."""
    delimiter: str = "\t"
    attributes: tuple[str, ...] = ()
    header: bool = False
    quoted: bool = False
    size_only: bool = False
    position: Position | None = field(default=None, compare=False)


@dataclass(frozen=True, eq=False)
class Program:
    """A positive Datalog program with its database, which QDL grounds itself."""

    rules: tuple[Rule, ...] = ()
    facts: tuple[Relation, ...] = ()
    shown: frozenset[Predicate] | None = None
    """The predicates that an answer lists; `None` lists all."""
    auxiliary: frozenset[Predicate] = frozenset()
    """The predicates that the compiler made up, which no answer lists."""
    outputs: tuple[Output, ...] | None = None
    """What a Soufflé program asks to be written; `None` in the other dialects."""

    @cached_property
    def derived(self) -> frozenset[Predicate]:
        """The predicates that head a rule. All others are the input's alone."""
        return frozenset(rule.head.predicate for rule in self.rules)

    @cached_property
    def predicates(self) -> frozenset[Predicate]:
        in_bodies = (atom.predicate for rule in self.rules for atom in rule.body)
        return self.derived.union(in_bodies, (relation.predicate for relation in self.facts))

    @cached_property
    def constants(self) -> frozenset[Constant]:
        """The Herbrand universe."""
        terms = (term for rule in self.rules for term in rule.terms)
        in_rules = frozenset(term for term in terms if not isinstance(term, Variable))
        return in_rules.union(*(relation.values for relation in self.facts))

    def shows(self, predicate: Predicate) -> bool:
        return predicate not in self.auxiliary and (self.shown is None or predicate in self.shown)

    def __str__(self) -> str:
        facts = (f"{atom}." for relation in self.facts for atom in relation)
        shows = [f"#show {predicate}." for predicate in sorted(self.shown or ())]
        if self.shown is not None and not shows:
            shows = ["#show."]
        return "".join(f"{line}\n" for line in chain(facts, map(str, self.rules), shows))


@dataclass(frozen=True)
class Translation:
    """What ties text that we wrote for clingo to the program that the user wrote."""

    TRAP: ClassVar[str] = "_trap"

    names: Mapping[str, str]
    """The user's name for each predicate that clingo needs spelled otherwise."""
    traps: tuple[SourceError, ...]
    """Grounding that derives `_trap(i)` must end in the error `traps[i]`."""
    origins: tuple[Position | None, ...]
    """For each line of the text, the rule that it came from."""


@dataclass(frozen=True, eq=False)
class AspProgram:
    """Text for clingo's grounder, or aspif, with its database."""

    sources: tuple[Source, ...]
    facts: tuple[Relation, ...] = ()
    constants: Mapping[str, str] = field(default_factory=dict)
    """Values that override `#const`, as clingo's `-c` takes them."""
    beyond_datalog: Position | None = None
    """The first place where the text leaves positive Datalog."""
    translation: Translation | None = None
    """Set if the one source is not the user's own text."""
    outputs: tuple[Output, ...] | None = None
    """As in `Program`."""
    scaling: Scaling | None = None
    """Set if the sources, facts and constants hold whole numbers for the user's decimals."""
