"""What the ground programs of Datalog and of ASP offer: a checker, and answers as atoms."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain, repeat

from qdl.arrays import Bools
from qdl.errors import Position
from qdl.ground.origins import Culprit
from qdl.syntax.decimals import Number, as_number, unscaled
from qdl.syntax.terms import GroundAtom, Predicate

Answer = tuple[GroundAtom, ...]


@dataclass(frozen=True)
class Verdict:
    """The checker's word on one set of atoms. It accepts or rejects, and never repairs."""

    accepted: bool
    cost: tuple[int, ...] = ()
    """The objective's value, highest priority first."""
    reason: str = ""
    """For a rejection: the rule that is violated, or the atoms that are unfounded."""


@dataclass(frozen=True, eq=False)
class Derivation:
    """Why an atom holds. An atom that is needed twice shares one node."""

    atom: str
    reason: str
    """`fact`, `chosen`, or the rule that derives the atom."""
    position: Position | None = None
    premises: list[Derivation] = field(default_factory=list, repr=False)


class GroundProgram(ABC):
    """A variable-free program over the atoms `0..atom_count-1`; `str` prints its rules."""

    @property
    @abstractmethod
    def atom_count(self) -> int: ...

    @property
    @abstractmethod
    def rule_count(self) -> int: ...

    @property
    @abstractmethod
    def settled_count(self) -> int:
        """How many true atoms are not left to the sampler."""

    @property
    def has_objective(self) -> bool:
        return False

    @property
    def cost_decimals(self) -> tuple[int, ...]:
        """For each level of the cost, by how many decimal places it is scaled; or empty."""
        return ()

    def user_cost(self, cost: Iterable[int]) -> list[Number]:
        """A cost or a bound, as `check` counts it, in the units of the user's own weights."""
        levels = zip(cost, chain(self.cost_decimals, repeat(0)), strict=False)
        return [as_number(unscaled(int(units), places)) for units, places in levels]

    def maximised_values(self, cost: Sequence[int]) -> list[Number | None]:
        """For each level of a cost, the value under its `#maximize`, if that is all it has.

        Empty for a program without a `#maximize`.
        """
        return []

    @property
    def refuted(self) -> bool:
        """Whether grounding alone showed that there is no answer."""
        return False

    @property
    def shown_predicates(self) -> Collection[Predicate]:
        """Those of which an answer may list an atom."""
        return ()

    def shortlist(self, candidates: Bools) -> Iterable[int]:
        """The rows of a (candidates, atoms) array that the checker could accept."""
        return range(len(candidates))

    def violations(self, true: Bools) -> int:
        """How many rules an assignment violates, for the log of a round."""
        return int(not self.check(true).accepted)

    def distance(self, true: Bools) -> int:
        """How far an assignment is from an answer, to tell which miss is the nearest."""
        return self.violations(true)

    def broken_rules(self, true: Bools, seconds: float) -> list[Culprit]:
        """The written rules that an assignment violates. Finding their places may take a while."""
        return []

    @abstractmethod
    def spell(self, atom: int) -> str:
        """The text of one atom."""

    def label(self, atom: int) -> str:
        """An atom for a person to read. An auxiliary one is shown as what it stands for."""
        return self.spell(atom)

    @abstractmethod
    def check(self, true: Bools) -> Verdict:
        """Accept exactly the answers of this program, in time linear in its size."""

    @abstractmethod
    def answer(self, true: Bools) -> Answer:
        """The shown atoms of an assignment, settled ones included, sorted."""
