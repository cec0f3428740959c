"""What is known so far, with equal literals merged, and the way to prove more from it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

from qdl.certify.elaborate.logic.cancel import cancel
from qdl.certify.elaborate.logic.facts import Denial, Fact, Gap, Lemma, Parts, Refutation, Sum
from qdl.certify.elaborate.logic.forms import Form, any_of, at_least, gate_bit
from qdl.certify.elaborate.logic.search import refute, rule_out
from qdl.certify.elaborate.logic.trail import Index, Stuck, Trail
from qdl.executors.clock import Clock
from qdl.model.literals import FALSE, TRUE

EFFORT = 20_000_000
"""How many terms one proof may look at, which takes some seconds."""

_Key = frozenset[tuple[int, int]]


@dataclass(eq=False)
class Reasons:
    """What a proof starts from, besides the denial of its goal and the known facts."""

    sums: dict[int, list[tuple[int, Fact | None]]] = field(default_factory=dict)
    """By turn, multiples of facts to add to the denial. `None` is the denial once more."""
    cited: list[Fact] = field(default_factory=list)
    cases: Sequence[int] = ()
    local: bool = False
    """Whether to search among these facts and those around the goal first.

    That pays where many gates share a sum, and every literal of it would wake them all.
    """

    @classmethod
    def sum(cls, parts: Parts) -> Reasons:
        return cls({0: list(parts)} if parts else {})

    def add(self, turn: int, times: int, fact: Fact | None) -> None:
        self.sums.setdefault(turn, []).append((times, fact))


_NO_REASONS = Reasons()


class Prover:
    def __init__(self, clock: Clock) -> None:
        self.gates: list[tuple[Form, Fact, Fact]] = []
        """Each gate's form, and the facts by which it holds and fails."""
        self.culprit = ""
        """The rewrite or gadget to blame if a proof is not found."""
        self._effort, self._tentative = EFFORT, False
        self._index = Index(clock)
        self._known: dict[_Key, Fact] = {}
        self._named: dict[tuple[_Key, int], int] = {}
        self._moved: dict[int, tuple[int, Fact]] = {}
        """For a merged literal: the one that replaces it, and the fact that it implies that."""
        self._absurdity: Fact | None = None
        self._true, _, always = self.fresh_gate(Form({}, 0))
        self.add(always)

    @property
    def absurd(self) -> bool:
        """Whether the facts contradict each other, so that anything follows."""
        return self._absurdity is not None

    # Literals

    def find(self, literal: int) -> int:
        while literal in self._moved:
            literal = self._moved[literal][0]
        return literal

    def solid(self, literal: int) -> int:
        """A literal that Lean can name, which a constant is not."""
        return literal if literal > FALSE else self._true ^ literal

    def reduced(self, form: Form) -> Form:
        if self._moved.keys().isdisjoint(form.terms):
            return form
        return at_least([(self.find(x), w) for x, w in form.terms.items()], form.bound)

    def fresh_gate(self, form: Form) -> tuple[int, Fact, Fact]:
        """A new bit for a form, and its two facts, which no search sees unless they are added."""
        literal = gate_bit(len(self.gates))
        holds, fails = Fact(form.given(literal)), Fact(form.negated().given(literal ^ 1))
        self.gates.append((form, holds, fails))
        return literal, holds, fails

    def gate(self, form: Form) -> int:
        """A literal that is true exactly when the form holds."""
        form = self.reduced(form).simplest()
        if not 0 < form.bound <= sum(form.terms.values()):
            return TRUE if form.bound <= 0 else FALSE
        if len(form.terms) == 1:
            return next(iter(form.terms))
        for sign, side in enumerate((form, form.negated())):
            if (literal := self._named.get((_key(side), side.bound))) is not None:
                return self.find(literal ^ sign)
        literal, holds, fails = self.fresh_gate(form)
        self._named[_key(form), form.bound] = literal
        self.add(holds, fails)
        return self.find(literal)

    def name(self, literal: int, form: Form) -> None:
        """Note that the known facts make a literal the gate of a form."""
        form = self.reduced(form).simplest()
        self._named[_key(form), form.bound] = literal

    # Facts

    def add(self, *facts: Fact) -> None:
        """Make facts known. A literal that one forces becomes a constant everywhere."""
        pending = list(reversed(facts))
        while pending and not self._absurdity:
            stale: dict[Fact, None] = {}
            while pending:
                self._insert(pending.pop(), stale)
            pending = self._retract(stale)

    def _insert(self, fact: Fact, stale: dict[Fact, None]) -> None:
        if (form := self.reduced(fact)).bound <= 0:
            return
        if form is not fact:
            fact = Lemma(form, self._from(Denial(form.negated()), fact))
        if fact.slack < 0:
            self._absurdity = fact
            return
        key = _key(fact)
        if key in self._known:
            if self._known[key].bound >= fact.bound:
                return
            self._index.detach(self._known[key])
        self._known[key] = fact
        self._index.attach(fact)
        if fact.room < 0:
            for literal, weight in fact.terms.items():
                if weight > fact.slack:
                    unit = fact if fact.terms == {literal: 1} else Lemma(any_of(literal), [fact])
                    self._move(literal, TRUE, Lemma(Form({literal ^ 1: 1}, 0), ()), unit, stale)

    def _move(self, old: int, new: int, forth: Fact, back: Fact, stale: dict[Fact, None]) -> None:
        self._moved[old], self._moved[old ^ 1] = (new, forth), (new ^ 1, back)
        for literal in old, old ^ 1:
            stale.update(dict.fromkeys(self._index.facts[literal]))

    def _retract(self, stale: Iterable[Fact]) -> list[Fact]:
        retracted = [fact for fact in stale if self._known.get(_key(fact)) is fact]
        for fact in retracted:
            del self._known[_key(fact)]
            self._index.detach(fact)
        return retracted[::-1]

    def merge(self, pairs: Sequence[tuple[int, int]]) -> None:
        """Prove the literals of each pair equal, and replace the first by the second."""
        proved = [
            (one, other, self.prove(any_of(one ^ 1, other)), self.prove(any_of(one, other ^ 1)))
            for one, other in pairs
        ]
        stale: dict[Fact, None] = {}
        for one, other, forth, back in proved:
            old, new = self.find(one), self.find(other)
            if min(old, new) > FALSE and old >> 1 != new >> 1 and not self._absurdity:
                sides = (any_of(old ^ 1, new), forth), (any_of(old, new ^ 1), back)
                forth, back = (Lemma(x, self._from(Denial(x.negated()), y)) for x, y in sides)
                self._move(old, new, forth, back, stale)
        self.add(*self._retract(stale))

    def _from(self, denial: Fact, fact: Fact) -> Refutation:
        """The proof of a goal that a fact implies once merged literals are replaced in both."""
        parts = [(1, denial), (1, fact)]
        return [_Spelled(parts + self._replacements(denial) + self._replacements(fact))]

    def _replacements(self, form: Form) -> list[tuple[int, Fact]]:
        parts = []
        for literal, weight in form.terms.items():
            while literal in self._moved:
                literal, implication = self._moved[literal]
                parts.append((weight, implication))
        return parts

    # Proofs

    def known(self, goal: Form) -> Fact | None:
        """A fact that needs no proof, and is the goal or stronger but for merged literals."""
        return self._at_hand(self.reduced(goal))

    def _at_hand(self, goal: Form) -> Fact | None:
        if goal.bound <= 0:
            return Lemma(goal, ())
        known = self._known.get(_key(goal))
        return known if known and known.bound >= goal.bound else None

    def prove(
        self,
        goal: Form,
        reasons: Reasons = _NO_REASONS,
        *,
        blame: str | None = None,
        keep: bool = True,
    ) -> Fact:
        """Such a fact in any case: it is a `Gap` if no proof is found."""
        if known := self._at_hand(goal := self.reduced(goal)):
            return known
        self._index.check_clock()
        try:
            lemma = Lemma(goal, self._refutation(Denial(goal.negated()), reasons))
        except Stuck:
            if self._tentative:
                raise
            # The certificate is probably lost, so the next search gives up sooner.
            lemma = Gap(goal, self.culprit if blame is None else blame)
            self._effort //= 4
        if keep:
            self.add(lemma)
        return lemma

    def define(self, literal: int, form: Form) -> None:
        """Prove that a literal is the gate of a form."""
        literal, form = self.find(literal), self.reduced(form)
        self.prove(form.given(literal))
        self.prove(form.negated().given(literal ^ 1))
        self.name(literal, form)

    def proof(self, goal: Form, reasons: Reasons = _NO_REASONS) -> Refutation:
        """The proof of a goal of Lean's, in which no literal is merged."""
        if goal.bound <= 0:
            return ()
        fact = self.prove(goal, reasons, keep=False)
        if fact.terms == goal.terms and goal.bound == 1:
            return [fact]
        return self._from(Denial(goal.negated()), fact)

    @contextmanager
    def tentatively(self, effort: int) -> Iterator[None]:
        """Within this, a goal that takes more effort raises `Stuck`, and leaves no gap."""
        before = self._effort
        self._effort, self._tentative = min(effort, before), True
        try:
            yield
        finally:
            self._effort, self._tentative = before, False

    def _plain(self, fact: Fact) -> Fact:
        form = self.reduced(fact)
        return fact if form is fact else Sum([(1, fact), *self._replacements(fact)], form)

    def _sums(self, reasons: Reasons, denial: Fact | None) -> list[Fact]:
        """The sums of the reasons, in turn, with this fact as the denial or with none."""
        sums = []
        for _, parts in sorted(reasons.sums.items()):
            facts = [(k, known) for k, fact in [(1, None), *parts] if (known := fact or denial)]
            sums.append(self._plain(Sum(facts)))
        return sums

    def _refutation(self, denial: Fact, reasons: Reasons) -> Refutation:
        """From the reasons alone if they suffice, and otherwise by a search."""
        if self._absurdity:
            return [self._absurdity]
        if not denial.terms:  # no literal leads anywhere, so look for two bounds that cross
            for fact in self._known.values():
                if opposite := self._at_hand(fact.negated()):
                    return [_Spelled([(1, fact), (1, opposite)])]
        cited, sums = [self._plain(fact) for fact in reasons.cited], self._sums(reasons, denial)
        if sums and sums[0].slack < 0:
            return sums[:1]
        if sums and (opposite := self._at_hand(sums[0].negated())):
            return [_Spelled([(1, sums[0]), (1, opposite)])]
        if sums or cited:
            trail = Trail(Index(self._index.clock))
            conflict = trail.push_all([denial, *cited, *sums, *cited, denial])
            if conflict := conflict or trail.push_all([*self._index.beside(denial.terms), denial]):
                return trail.explain(conflict)[0]
        if reasons.local:
            near = self._index.around(denial.terms)
            near.effort = self._effort // 20
            with suppress(Stuck):
                return self._search(near, denial, reasons, cited, sums)
        self._index.effort = self._effort
        return self._search(self._index, denial, reasons, cited, sums)

    def _search(
        self, index: Index, denial: Fact, reasons: Reasons, cited: list[Fact], sums: list[Fact]
    ) -> Refutation:
        # Each case becomes a lemma, which cannot cite the denial. It need not, if that only fixes
        # literals, and otherwise a new bit stands for it.
        fixing = denial.slack < min(denial.terms.values(), default=0)
        facts = [*self._sums(reasons, None), *cited] if fixing else [*sums, denial, *cited]
        trail, held = Trail(index), index.hold(facts)
        try:
            if conflict := trail.push_all([denial, *facts] if fixing else facts):
                return trail.explain(conflict)[0]
            cases = [literal for x in reasons.cases if (literal := self.find(x)) > FALSE]
            if conflict := cancel(trail, widely=not cases):
                return trail.explain(conflict)[0]
            if fixing:
                return trail.explain(rule_out(trail, cases) or refute(trail))[0]
            while held:
                index.detach(held.pop())
            denied, holds, fails = self.fresh_gate(denial)
            trail, held = (
                Trail(index),
                index.hold(facts := [*self._sums(reasons, holds), holds, *cited]),
            )
            conflict = trail.assume(denied) or trail.push_all(facts)
            conflict = conflict or rule_out(trail, cases) or refute(trail)
            return [trail.learn(conflict, 1), _Spelled([(1, denial), (1, fails)])]
        finally:
            for fact in held:
                index.detach(fact)


class _Spelled(Sum):
    """A sum that ends a proof, so that nothing here needs its terms."""

    __slots__ = ()

    def __init__(self, parts: Parts) -> None:
        self.parts = parts


def _key(form: Form) -> _Key:
    return frozenset(form.terms.items())
