"""What a user would pick instead of QDL: clingo, and CP-SAT on clingo's ground program.

Each gets its seconds once the program is ground, and returns its best cost or None.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import clingo
import networkx as nx

Cost = list[int] | None
Terms = list[tuple[Any, int]]
CORE_GUIDED = "--opt-strategy=usc,oll,7", "--configuration=jumpy"


class _Rules(clingo.Observer):
    def __init__(self) -> None:
        self.rules: list[tuple[bool, list[int], int, Terms]] = []
        self.costs: dict[int, Terms] = defaultdict(list)

    def rule(self, choice: bool, head: Sequence[int], body: Sequence[int]) -> None:
        self.weight_rule(choice, head, len(body), [(literal, 1) for literal in body])

    def weight_rule(
        self, choice: bool, head: Sequence[int], lower_bound: int, body: Sequence[tuple[int, int]]
    ) -> None:
        self.rules.append((choice, list(head), lower_bound, list(body)))

    def minimize(self, priority: int, literals: Sequence[tuple[int, int]]) -> None:
        self.costs[priority] += literals


def _ground(text: str, flags: Sequence[str] = (), rules: _Rules | None = None) -> clingo.Control:
    control = clingo.Control(["--warn=none", *flags])
    if rules:
        control.register_observer(rules)
    control.add("base", [], text)
    control.ground([("base", [])])
    return control


def clasp(text: str, seconds: float, flags: Sequence[str] = ()) -> Cost:
    costs: list[Cost] = [None]
    control = _ground(text, flags)
    with control.solve(on_model=lambda model: costs.append(model.cost), async_=True) as search:
        search.wait(seconds)
        search.cancel()
    return costs[-1]


class _Completion:
    """Clark's completion, with a rank for each atom on a loop."""

    def __init__(self, seen: _Rules, model: Any) -> None:
        self.model = model
        self.atoms: dict[int, Any] = defaultdict(lambda: model.new_bool_var(""))
        arcs = ((b, h) for _, head, _, body in seen.rules for h in head for b, _ in body if b > 0)
        loops = [
            loop for loop in nx.strongly_connected_components(nx.DiGraph(arcs)) if len(loop) > 1
        ]
        self.loop = {atom: place for place, loop in enumerate(loops) for atom in loop}
        self.rank = {atom: model.new_int_var(0, len(loop), "") for loop in loops for atom in loop}
        supports = defaultdict(list)
        for choice, head, bound, body in seen.rules:
            if not head and not choice and bound == sum(weight for _, weight in body):
                model.add_bool_or([~self.literal(literal) for literal, _ in body])
                continue
            holds = self.holds(bound, [(self.literal(literal), weight) for literal, weight in body])
            if not choice:
                model.add_bool_or([~holds, *map(self.literal, head)])
            for atom in head:
                ranked = atom in self.loop and [(self.earlier(b, atom), w) for b, w in body]
                supports[atom].append(self.holds(bound, ranked) if ranked else holds)
        self.levels, self.total = [], 0
        for _, terms in sorted(seen.costs.items(), reverse=True):
            self.levels.append(sum(weight * self.literal(literal) for literal, weight in terms))
            self.total = self.total * (1 + sum(abs(weight) for _, weight in terms))
            self.total += self.levels[-1]
        for atom in {*self.atoms, *supports}:
            model.add_bool_or([~self.atoms[atom], *supports[atom]])

    def literal(self, literal: int) -> Any:
        return self.atoms[literal] if literal > 0 else ~self.atoms[-literal]

    def holds(self, bound: int, terms: Terms) -> Any:
        if len(terms) == 1 and 0 < bound <= terms[0][1]:
            return terms[0][0]
        model, holds = self.model, self.model.new_bool_var("")
        if bound == sum(weight for _, weight in terms):
            model.add_bool_and([term for term, _ in terms]).only_enforce_if(holds)
            model.add_bool_or([holds, *(~term for term, _ in terms)])
        else:
            total = sum(weight * term for term, weight in terms)
            model.add(total >= bound).only_enforce_if(holds)
            model.add(total < bound).only_enforce_if(~holds)
        return holds

    def earlier(self, literal: int, head: int) -> Any:
        if self.loop.get(literal) != self.loop[head]:
            return self.literal(literal)
        earlier = self.model.new_bool_var("")
        self.model.add_implication(earlier, self.literal(literal))
        self.model.add(self.rank[literal] < self.rank[head]).only_enforce_if(earlier)
        return earlier


def cp_sat(text: str, seconds: float) -> Cost:
    """OR-Tools and highspy each bring a HiGHS, so call this in a process of its own."""
    from ortools.sat.python import cp_model

    seen, model, solver = _Rules(), cp_model.CpModel(), cp_model.CpSolver()
    _ground(text, rules=seen)
    completion = _Completion(seen, model)
    if completion.levels:
        model.minimize(completion.total)
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 8
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    return [solver.value(level) for level in completion.levels]
