"""The log in which completion, presolve and the encoder record their claims and premises."""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np

from qdl.arrays import NONE, Ints
from qdl.model.literals import TRUE, literal_of
from qdl.model.proof.steps import (
    NO_PREMISES,
    NO_ROWS,
    Accounts,
    Blame,
    Claims,
    Define,
    Learn,
    Premises,
    Step,
    claimed,
)
from qdl.model.sums import Sums


class _Steps(list[Step]):
    by: str | None = None
    """What its latest `Blame` names."""


class Log:
    """Each change of the model is a stage, with steps for both directions.

    `backward` derives what a stage adds from what it had, and `forward` the reverse. So the forward
    proof takes the stages last to first. The steps on costs come at the end of both.
    """

    def __init__(self) -> None:
        self.by = ""
        """The rewrite or gadget that is at work."""
        self.claims: list[Claims] = []
        self.derived = NONE
        """For each atom of the program, the node of the completion that says that it is derived."""
        self.recursive = NONE
        """The atoms that lie on a positive loop."""
        self.components = NONE
        """The strong component of each node of the completion, if any atom is recursive."""
        self.nodes = 0
        """How many nodes the last circuit has."""
        self.model = NONE
        """The literal of each node of the constraint model."""
        self.derivations = NONE
        """For each atom, the node of the constraint model that says that it is derived, or 0."""
        self.extra = self._claimed = 0
        self._backward, self._stages, self._closing = _Steps(), [_Steps()], _Steps()
        self._accounts: dict[str, list[Premises]] = {part.name: [] for part in fields(Accounts)}

    @property
    def backward(self) -> Script:
        return Script(self, [self._backward])

    @property
    def forward(self) -> Script:
        return Script(self, [self._stages[-1]])

    @property
    def both(self) -> Script:
        """For lemmas that hold before the stage and after it."""
        return Script(self, [self._backward, self._stages[-1]])

    @property
    def closing(self) -> Script:
        """For lemmas on costs, which may rest on what any stage knew."""
        return Script(self, [self._closing])

    def end_stage(self) -> None:
        self._stages.append(_Steps())

    def fresh(self, count: int) -> Ints:
        """The literals of new nodes, which no model has."""
        self.extra += count
        return literal_of(np.arange(count) - self.extra)

    def claim(
        self,
        rows: Sums,
        premises: Premises = NO_PREMISES,
        cases: Sums = NO_ROWS,
        *,
        local: bool = False,
    ) -> Ints:
        """The facts that state these rows. They are only proved if they are learnt or cited."""
        facts = self.upcoming(len(rows))
        if len(rows):
            self.claims.append(Claims(self.by, rows, premises, cases, local))
            self._claimed += len(rows)
        return facts

    def upcoming(self, count: int) -> Ints:
        """The facts of the next claims, for a batch in which one cites another."""
        return claimed(self._claimed + np.arange(count))

    def enter(self, account: str, entries: Premises) -> None:
        """Add to one of the `Accounts`."""
        self._accounts[account].append(entries)

    def finished(self) -> tuple[list[Step], list[Step], Accounts]:
        """The steps backward and forward, and the accounts."""
        forward = [step for stage in reversed(self._stages) for step in stage]
        accounts = {name: Premises.join(parts) for name, parts in self._accounts.items()}
        return self._backward + self._closing, forward + self._closing, Accounts(**accounts)


@dataclass(frozen=True, eq=False)
class Script:
    """Adds steps to one direction of a log, or to both."""

    log: Log
    lists: list[_Steps]

    def add(self, step: Step) -> None:
        for steps in self.lists:
            steps += [step] if steps.by == self.log.by else [Blame(self.log.by), step]
            steps.by = self.log.by

    def learn(self, facts: Ints) -> Ints:
        if len(facts):
            self.add(Learn(facts))
        return facts

    def prove(
        self,
        rows: Sums,
        premises: Premises = NO_PREMISES,
        cases: Sums = NO_ROWS,
        *,
        local: bool = False,
    ) -> Ints:
        """Claim these rows, and learn them in turn."""
        return self.learn(self.log.claim(rows, premises, cases, local=local))

    def define(self, literals: Ints, rows: Sums) -> Ints:
        if len(literals):
            self.add(Define(literals, rows))
        return literals

    def gates(self, rows: Sums) -> Ints:
        """A new literal for each row."""
        return self.define(self.log.fresh(len(rows)), rows)

    def products(self, first: Ints, second: Ints) -> Ints:
        """A literal for the conjunction of each pair."""
        products, both = np.where(first == TRUE, second, first), (first != TRUE) & (second != TRUE)
        products[both] = self.gates(Sums.conjunctions(first[both], second[both]))
        return products
