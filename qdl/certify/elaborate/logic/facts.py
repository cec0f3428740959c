"""Forms that are known to hold, each with its reason."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import count

from qdl.certify.elaborate.logic.forms import Form, at_least

_serials = count()


class Fact(Form):
    """A premise, or one side of a gate. Lean knows it by its number."""

    __slots__ = "room", "slack"

    def __init__(self, form: Form) -> None:
        self.terms, self.bound = form.terms, form.bound
        weights = form.terms.values()
        self.slack = sum(weights) - form.bound
        """The weight that may be false."""
        self.room = self.slack - max(weights) if weights else self.slack
        """The weight that may be false before a literal is forced."""


class Denial(Fact):
    """The negation of the goal of the proof that cites it."""

    __slots__ = ()


Parts = Sequence[tuple[int, Fact]]
"""Facts with their multipliers."""


class Sum(Fact):
    """A sum of multiples of facts, which a proof spells out where it cites it."""

    __slots__ = ("parts",)

    def __init__(self, parts: Parts, form: Form | None = None) -> None:
        if form is None:
            terms = [(x, k * w) for k, fact in parts for x, w in fact.terms.items()]
            form = at_least(terms, sum(k * fact.bound for k, fact in parts))
        super().__init__(form)
        self.parts = parts


Refutation = Sequence[Fact]
"""With the goal denied, these propagate in turn until one cannot hold."""


class Lemma(Fact):
    """A form with its proof."""

    __slots__ = "proof", "serial"

    def __init__(self, form: Form, proof: Refutation) -> None:
        super().__init__(form)
        self.proof, self.serial = proof, next(_serials)


class Gap(Lemma):
    """A form for which no proof was found. Lean will not believe what rests on it."""

    __slots__ = ("culprit",)

    def __init__(self, form: Form, culprit: str) -> None:
        super().__init__(form, ())
        self.culprit = culprit


@dataclass(eq=False)
class Claim:
    """A step by support, induction or descent, as in `Steps.lean`."""

    numbers: list[int]
    """The claim as Lean parses it."""
    proofs: list[Refutation]
    facts: list[Fact] = field(default_factory=list)
    serial: int = field(default_factory=lambda: next(_serials))


class Consequence(Fact):
    """One of the facts of a claim."""

    __slots__ = ("claim",)

    def __init__(self, form: Form, claim: Claim) -> None:
        super().__init__(form)
        self.claim = claim
        claim.facts.append(self)
