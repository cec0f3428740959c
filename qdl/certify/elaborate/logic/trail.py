"""Propagation, and the proof that a conflict yields."""

from __future__ import annotations

import time
from collections import defaultdict
from collections.abc import Iterable, Iterator
from heapq import heappop, heappush

from qdl.certify.elaborate.logic.facts import Fact, Lemma
from qdl.certify.elaborate.logic.forms import Form
from qdl.executors.clock import Clock, Stopped
from qdl.model.literals import TRUE

_REACH = 3
_FEW = 16
_HANDFUL = 6


class Stuck(Exception):
    """No proof was found within the effort allowed."""


class Index:
    """The facts that each literal occurs in, with its weight there; and the effort that is left."""

    def __init__(self, clock: Clock, effort: int = 0) -> None:
        self.facts: defaultdict[int, dict[Fact, int]] = defaultdict(dict)
        self.clock, self.effort = clock, effort

    def attach(self, fact: Fact) -> None:
        for literal, weight in fact.terms.items():
            self.facts[literal][fact] = weight

    def detach(self, fact: Fact) -> None:
        for literal in fact.terms:
            del self.facts[literal][fact]

    def hold(self, facts: Iterable[Fact]) -> list[Fact]:
        """Attach these facts for the time of one proof. Returns those that were not here."""
        new = []
        for fact in facts:
            if fact.terms and fact not in self.facts[next(iter(fact.terms))]:
                self.attach(fact)
                new.append(fact)
        return new

    def beside(self, literals: Iterable[int]) -> list[Fact]:
        """The facts that those of these literals set off which set off few."""
        occurrences = (self.facts[literal ^ 1] for literal in literals)
        return [fact for own in occurrences if len(own) <= _FEW for fact in own]

    def around(self, literals: Iterable[int]) -> Index:
        """The nearest facts that these literals set off, through short facts and rare literals."""
        near, facts, frontier = Index(self.clock), dict[Fact, None](), dict.fromkeys(literals)
        for _ in range(_REACH):
            found = [fact for fact in self.beside(frontier) if fact not in facts]
            facts |= dict.fromkeys(found)
            frontier = {x: None for fact in found if len(fact.terms) <= _FEW for x in fact.terms}
        for fact in facts:
            near.attach(fact)
        return near

    def spend(self, effort: int) -> None:
        self.effort -= effort
        if self.effort < 0:
            raise Stuck
        self.check_clock()

    def check_clock(self) -> None:
        if time.time() > self.clock.deadline:
            raise Stopped


class Trail:
    """The literals that are true so far. After a conflict it is only good for explaining that."""

    __slots__ = "assumed", "deferred", "done", "index", "literals", "places", "reasons", "rooms"

    def __init__(self, index: Index) -> None:
        self.index = index
        self.literals: list[int] = []
        self.places: dict[int, int] = {}
        self.reasons: list[tuple[Fact, int] | None] = []
        """The fact that forced each literal, and how long the trail was then."""
        self.rooms: dict[Fact, int] = {}
        """For each fact that lost a literal, in that order: what to lose before a new look."""
        self.done = 0
        self.deferred: set[int] = set()
        """False literals that many facts hold. Those facts wait, and the fewest come first."""
        self.assumed = TRUE
        """The literal that was assumed last."""

    def branch(self) -> Trail:
        self.index.spend(10 + (len(self.literals) + len(self.rooms)) // 8)
        other = Trail(self.index)
        other.literals, other.places = self.literals.copy(), self.places.copy()
        other.reasons, other.rooms, other.done = self.reasons.copy(), self.rooms.copy(), self.done
        return other

    def is_open(self, literal: int) -> bool:
        return literal not in self.places and literal ^ 1 not in self.places

    def assume(self, literal: int) -> Fact | None:
        """The fact that cannot hold once the literal is true, if propagation finds one."""
        self.assumed, self.places[literal] = literal, len(self.literals)
        self.literals.append(literal)
        self.reasons.append(None)
        return self._propagate()

    def push(self, fact: Fact) -> Fact | None:
        return self._propagate() if self._holds(fact) else fact

    def push_all(self, facts: Iterable[Fact]) -> Fact | None:
        return next(filter(None, map(self.push, facts)), None)

    def _propagate(self) -> Fact | None:
        literals, rooms, index, deferred = self.literals, self.rooms, self.index, self.deferred
        queue: list[tuple[int, int]] = []
        while self.done < len(literals) or queue:
            if self.done < len(literals):
                losers = index.facts[lost := literals[self.done] ^ 1]
                self.done += 1
                if len(losers) > _HANDFUL:
                    deferred.add(lost)
                    heappush(queue, (len(losers), lost))
                    continue
            else:
                losers = index.facts[lost := heappop(queue)[1]]
                deferred.remove(lost)
            index.effort -= len(losers)
            for fact, weight in losers.items():
                rooms[fact] = room = rooms.get(fact, fact.room) - weight
                if room < 0 and not self._holds(fact):
                    return fact
        return None

    def _holds(self, fact: Fact) -> bool:
        """Whether the fact still can. The literals that it needs join the trail."""
        places, slack, waiting, heaviest = self.places, fact.slack, 0, 0
        for literal, weight in fact.terms.items():
            if (place := places.get(literal ^ 1)) is not None:
                slack -= weight
                if place >= self.done or literal in self.deferred:
                    waiting += weight
            elif weight > heaviest and literal not in places:
                heaviest = weight
        if slack < 0:
            return False
        if heaviest > slack:
            reason, heaviest = (fact, len(places)), 0
            for literal, weight in fact.terms.items():
                if literal not in places and literal ^ 1 not in places:
                    if weight > slack:
                        places[literal] = len(places)
                        self.literals.append(literal)
                        self.reasons.append(reason)
                    elif weight > heaviest:
                        heaviest = weight
        self.rooms[fact] = slack - heaviest + waiting
        return True

    def rest(self, fact: Fact) -> tuple[dict[int, int], int]:
        """The open terms of a fact, and its slack."""
        places, slack, terms = self.places, fact.slack, {}
        self.index.effort -= len(fact.terms)
        for literal, weight in fact.terms.items():
            if literal ^ 1 in places:
                slack -= weight
            elif literal not in places:
                terms[literal] = weight
        return terms, slack

    def undecided(self) -> Iterator[dict[int, int]]:
        """The open terms of the facts that lost a literal and may yet fail, the earliest first."""
        for fact in self.rooms:
            terms, slack = self.rest(fact)
            if sum(terms.values()) > slack:
                yield terms

    def explain(self, conflict: Fact, assumed: int = 0) -> tuple[list[Fact], set[int]]:
        """The steps to a conflict from the first `assumed` literals, and those that they use."""
        places, steps, used = self.places, {}, set()
        lightest: dict[int, int] = {}
        pending = [(conflict, len(places), 0)]
        while pending:
            fact, before, forced = pending.pop()
            steps[before] = fact
            terms = fact.terms.items()
            lost = [(place, w) for x, w in terms if (place := places.get(x ^ 1, before)) < before]
            lost.sort()
            slack = fact.slack - forced
            for place, weight in lost:
                if slack < 0:
                    break
                slack -= weight
                literal, reason = self.literals[place], self.reasons[place]
                if place < assumed or reason is None:
                    used.add(literal)
                elif (own := reason[0].terms[literal]) < lightest.get(reason[1], own + 1):
                    lightest[reason[1]] = own
                    pending.append((*reason, own))
        return [steps[place] for place in sorted(steps)], used

    def learn(self, conflict: Fact, assumed: int) -> Lemma:
        """The clause that those of the first `assumed` literals that caused a conflict break."""
        steps, used = self.explain(conflict, assumed)
        return Lemma(Form({literal ^ 1: 1 for literal in used}, 1), steps)
