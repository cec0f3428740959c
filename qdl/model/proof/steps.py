"""The language in which a proof is recorded and stored. It names no rewrite and no gadget.

A proof speaks of nodes. Those of presolve's circuits keep their numbers, and those that only the
proof needs count down from -1. Each direction gives the nodes a meaning of its own: `backward`
starts from the atoms of a stable model, and `forward` from a state that breaks no row.

Every step is a batch, and its items take effect in order. Nothing here is trusted: the elaborator
turns the steps into hints, and Lean checks those.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qdl.arrays import NONE, Ints
from qdl.model.literals import TRUE, Some
from qdl.model.proof.weights import NO_ASSIGNMENTS, NO_GAP, Assignments, Gap
from qdl.model.sums import Sums


def claimed(numbers: Some) -> Some:
    """The facts that the claims with these numbers state."""
    return 2 * numbers


def definition(literals: Some) -> Some:
    """The facts by which these literals, which a step has defined, imply their rows."""
    return 2 * literals + 1


DENIAL = definition(TRUE)
"""Among the premises of a claim: the negation of that claim."""


@dataclass(frozen=True, eq=False)
class Premises:
    """Entry `i` adds `times[i]` of `facts[i]` to the sum `turns[i]` of the claim `owners[i]`.

    Each sum starts from the claim's denial. A fact that is added 0 times is merely cited.
    """

    owners: Ints
    facts: Ints
    times: Ints
    turns: Ints

    @classmethod
    def of(
        cls, owners: Ints, facts: Ints | int, times: Ints | int = 1, turns: Ints | int = 0
    ) -> Premises:
        zeros = np.zeros(len(owners), np.int64)
        return cls(owners, zeros + facts, zeros + times, zeros + turns)

    @classmethod
    def each(cls, *columns: Ints, times: Ints | int = 1, turn: int = 0) -> Premises:
        """For each claim, one fact from each of these columns."""
        return cls.join([cls.of(np.arange(len(facts)), facts, times, turn) for facts in columns])

    @classmethod
    def join(cls, parts: Sequence[Premises]) -> Premises:
        columns = zip(
            *((p.owners, p.facts, p.times, p.turns) for p in (NO_PREMISES, *parts)), strict=True
        )
        return cls(*map(np.concatenate, columns))

    def __len__(self) -> int:
        return len(self.owners)

    def __add__(self, other: Premises) -> Premises:
        return Premises.join([self, other])


NO_PREMISES = Premises(NONE, NONE, NONE, NONE)
NO_ROWS = Sums.join([])


@dataclass(frozen=True, eq=False)
class Claims:
    """Rows that follow from what is known, each proved when a step first learns or cites it.

    A proof denies the row, and propagates that and the sums of its premises through the known
    facts. If that meets no conflict, it goes by cases.
    """

    by: str
    """What made these claims, for the message if one has no proof."""
    rows: Sums
    premises: Premises
    cases: Sums
    """For each row, the literals to try first; or no rows at all."""
    local: bool
    """Whether the cases should keep to the premises and to the facts near the row's literals."""


@dataclass(frozen=True, eq=False)
class Blame:
    """Names what made the next steps, for the message if one has no proof."""

    by: str


@dataclass(frozen=True, eq=False)
class Learn:
    """Prove these claims, and make them known."""

    facts: Ints


@dataclass(frozen=True, eq=False)
class Atoms:
    """The literals mean these literals of atoms: the program's, or forward the decoding's nodes."""

    literals: Ints
    atoms: Ints


@dataclass(frozen=True, eq=False)
class Define:
    """Each literal holds just if its row does. That is proved, unless the literal is new."""

    literals: Ints
    rows: Sums


@dataclass(frozen=True, eq=False)
class Merge:
    """Prove each literal equal to its replacement, and use the replacement from now on."""

    literals: Ints
    replacements: Ints


@dataclass(frozen=True, eq=False)
class Induction:
    """Each atom implies its literal, since its bodies do so when their atoms give way to theirs."""

    atoms: Ints
    literals: Ints


@dataclass(frozen=True, eq=False)
class Compare:
    """Each new literal means that the atom `earlier` has a lower rank than the atom `later`."""

    literals: Ints
    earlier: Ints
    later: Ints


@dataclass(frozen=True, eq=False)
class Support:
    """Each atom has one body, and implies its literal, which that body implies in turn.

    In the body of `atoms[owners[i]]`, the atom `inner[i]` gives way to `stand_ins[i]`, which must
    hold if that atom is true and has a lower rank.
    """

    atoms: Ints
    literals: Ints
    owners: Ints
    inner: Ints
    stand_ins: Ints


@dataclass(frozen=True, eq=False)
class Places:
    """New `digits`, as many for each member and lowest first, count the members of lower rank.

    Each new literal is as in `Compare`, except that by definition it implies a lower place.
    """

    members: Ints
    digits: Ints
    literals: Ints
    earlier: Ints
    later: Ints


@dataclass(frozen=True, eq=False)
class Descent:
    """None of the literals is true, since each needs a cause that implies one of a lower value.

    A value is the sum of a row less its bound, and is never negative. `sources` has, for each
    entry of `causes`, the place of the literal that it implies.
    """

    literals: Ints
    values: Sums
    causes: Sums
    sources: Ints


Step = Blame | Learn | Atoms | Define | Merge | Induction | Compare | Support | Places | Descent


@dataclass(frozen=True, eq=False)
class Accounts:
    """Sums of facts that relate the program's cost, the model's costs, and the charges on spins.

    The owner of an entry is a level of the objective, whose scale it is to be multiplied by.
    """

    above: Premises
    """The program's cost is at least the model's."""
    below: Premises
    ceilings: Premises
    """The most that the model's costs can be."""
    overcharged: Premises
    """Forward, the charges are at least the model's costs."""
    undercharged: Premises
    """Backward, they are at most that."""
    exactly: Premises
    """Forward, they are at most that too, if the proof is `exact`."""


@dataclass(frozen=True, eq=False)
class Proof:
    """Both directions of the proof that an Ising model's ground states are optimal answers."""

    nodes: int
    """How many nodes there are from 0 up."""
    extra: int
    """How many there are below 0."""
    claims: Sequence[Claims]
    """Numbered end to end. A claim cites earlier ones only."""
    backward: Sequence[Step]
    forward: Sequence[Step]
    accounts: Accounts
    exact: bool
    """Whether no ancilla can overstate a cost."""
    state: Ints
    """Backward, the literal of each spin but the slack."""
    copies: Sums
    """Backward, the bodies of further atoms, which copy the loops whose ranks the state needs."""
    copy_loops: Ints
    """The label of each copy's loop, or -1."""
    derivations: Ints
    """Forward, the node of the decoding that says that each atom is derived, or 0."""
    assignments: Assignments = NO_ASSIGNMENTS
    gap: Gap = NO_GAP
