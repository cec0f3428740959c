"""What is known so far, with equal literals merged, and the way to prove more from it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress

from qdl.certify.stable.logic.cancel import cancel
from qdl.certify.stable.logic.facts import Denial, Fact, Gap, Lemma, Parts, Proof, Sum
from qdl.certify.stable.logic.forms import Form, any_of, at_least, gate_bit
from qdl.certify.stable.logic.search import refute, rule_out
from qdl.certify.stable.logic.trail import Index, Stuck, Trail
from qdl.model.literals import FALSE, TRUE

EFFORT = 20_000_000
"""How many terms one proof may look at, which takes some seconds."""

Bounds = Mapping[int, Fact]
"""For some literals, a fact that bounds each from above: it has the negation, with weight 1."""

_Key = frozenset[tuple[int, int]]


class Prover:
    def __init__(self) -> None:
        self.gates: list[tuple[Form, Fact, Fact]] = []
        """Each gate's form, and the facts by which it holds and fails."""
        self.culprit = ""
        """The rewrite or gadget to blame if a proof is not found."""
        self._effort, self._tentative = EFFORT, False
        self._index = Index()
        self._local: Sequence[Fact] | None = None
        self._known: dict[_Key, Fact] = {}
        self._named: dict[tuple[_Key, int], int] = {}
        self._moved: dict[int, tuple[int, Fact]] = {}
        """For a merged literal: the one that replaces it, and the fact that it implies that."""
        self._absurdity: Fact | None = None
        self._true, _, always = self.fresh_gate(Form({}, 0))
        self.add(always)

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

    def _from(self, denial: Fact, fact: Fact) -> Proof:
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

    def prove(
        self,
        goal: Form,
        *,
        using: Parts = (),
        through: Bounds | None = None,
        cases: Iterable[int] = (),
        keep: bool = True,
    ) -> Fact:
        """A fact that is the goal or stronger, but for merged literals.

        The search starts from the goal's denial plus `using`, with literals replaced by their
        bounds in `through`. It tries the `cases` before any others.
        """
        goal = self.reduced(goal)
        if goal.bound <= 0:
            return Lemma(goal, ())
        if (known := self._known.get(_key(goal))) and known.bound >= goal.bound:
            return known
        try:
            lemma = Lemma(goal, self._refutation(self._start(goal, using, through), cases))
        except Stuck:
            if self._tentative:
                raise
            # The certificate is probably lost, so the next search gives up sooner.
            lemma, self._effort = Gap(goal, self.culprit), self._effort // 4
        if keep:
            self.add(lemma)
        return lemma

    def knows(self, form: Form) -> bool:
        form = self.reduced(form)
        known = self._known.get(_key(form))
        return form.bound <= 0 or (known is not None and known.bound >= form.bound)

    def define(self, literal: int, form: Form, through: Bounds | None = None) -> None:
        """Prove that a literal is the gate of a form."""
        literal, form = self.find(literal), self.reduced(form)
        self.prove(form.given(literal), through=through)
        self.prove(form.negated().given(literal ^ 1), through=through)
        self.name(literal, form)

    def proof(
        self,
        goal: Form,
        *,
        using: Parts = (),
        through: Bounds | None = None,
        cases: Iterable[int] = (),
    ) -> Proof:
        """The proof of a goal of Lean's, in which no literal is merged."""
        if goal.bound <= 0:
            return ()
        fact = self.prove(goal, using=using, through=through, cases=cases, keep=False)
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

    @contextmanager
    def locally(self, facts: Sequence[Fact] = ()) -> Iterator[None]:
        """Within this, a search first keeps to these facts and to those around its goal.

        That pays where many thresholds share a sum, and every literal of it would wake them all.
        """
        self._local = facts
        try:
            yield
        finally:
            self._local = None

    def lifted(self, fact: Fact, bounds: Bounds) -> Fact:
        """The fact with literals replaced by their bounds, and those in turn by theirs."""
        replaced: set[int] = set()
        while True:
            fact = self._plain(fact)
            if not (literals := (bounds.keys() & fact.terms) - replaced):
                return fact
            replaced |= literals
            fact = Sum([(1, fact), *((fact.terms[x], bounds[x]) for x in sorted(literals))])

    def lift(self, form: Form, bounds: Bounds) -> None:
        """Prove a form, and make it known with literals replaced by their bounds."""
        self.derive([(1, self.lifted(self.prove(form), bounds))])

    def derive(self, parts: Parts) -> None:
        """Make a sum of facts known."""
        total = Sum(parts)
        self.add(Lemma(total, [_Spelled([(1, Denial(total.negated())), (1, total)])]))

    def replay(
        self, goal: Form, steps: Callable[[Fact], Iterable[Fact]], *, keep: bool = True
    ) -> Fact:
        """Prove a goal without a search, if the `steps` for its denial propagate to a conflict."""
        goal, trail = self.reduced(goal), Trail(Index())
        for step in steps(Denial(goal.negated())):
            if conflict := trail.push(self._plain(step)):
                lemma = Lemma(goal, trail.explain(conflict)[0])
                if keep:
                    self.add(lemma)
                return lemma
        return self.prove(goal, keep=keep)

    def _plain(self, fact: Fact) -> Fact:
        form = self.reduced(fact)
        return fact if form is fact else Sum([(1, fact), *self._replacements(fact)], form)

    def _start(self, goal: Form, using: Parts, through: Bounds | None) -> Fact:
        start: Fact = Denial(goal.negated())
        if using:
            start = self._plain(Sum([(1, start), *using]))
        return self.lifted(start, through) if through else start

    def _refutation(self, start: Fact, cases: Iterable[int]) -> Proof:
        if self._absurdity:
            return [self._absurdity]
        if start.slack < 0:
            return [start]
        if isinstance(start, Sum) and self.knows(goal := start.negated()):
            return [_Spelled([(1, start), (1, self.prove(goal))])]
        if self._local is not None:
            cases = list(cases)
            near = self._index.around(start.terms)
            near.effort = self._effort // 20
            for fact in self._local:
                near.attach(self._plain(fact))
            with suppress(Stuck):
                return self._search(near, start, cases)
        self._index.effort = self._effort
        return self._search(self._index, start, cases)

    def _search(self, index: Index, start: Fact, cases: Iterable[int]) -> Proof:
        trail = Trail(index)
        with index.holding(start):
            if conflict := trail.push(start):
                return trail.explain(conflict)[0]
            listed = [literal for x in cases if (literal := self.find(x)) > FALSE]
            if conflict := cancel(trail, widely=not listed):
                return trail.explain(conflict)[0]
        if start.slack < min(start.terms.values(), default=0):
            return trail.explain(rule_out(trail, listed) or refute(trail))[0]

        # A lemma cannot cite the denial, so a new bit stands for it.
        denied, holds, fails = self.fresh_gate(start)
        trail = Trail(index)
        with index.holding(holds):
            conflict = trail.assume(denied) or rule_out(trail, listed) or refute(trail)
        return [trail.learn(conflict, 1), _Spelled([(1, start), (1, fails)])]


class _Spelled(Sum):
    """A sum that ends a proof, so that nothing here needs its terms."""

    __slots__ = ()

    def __init__(self, parts: Parts) -> None:
        self.parts = parts


def _key(form: Form) -> _Key:
    return frozenset(form.terms.items())
