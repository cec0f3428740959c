"""Which arithmetic of a grounded program may have wrapped, and the rules that would tell.

Variables get their values from ground atoms, so the largest integer in any atom bounds them, and
that clears nearly every operation. Each other one gets a probe: a rule that lists its operands
under the literals which are known to be exact before it. The first wrap is therefore always seen.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from qdl.errors import Position
from qdl.syntax.asp.trees import Aggregate, Clause, Element, Literal, Term, terms_of, variables_of

OPERANDS, WEIGHTS = "__qdl_operands", "__qdl_weights"

_WIDE = 2**31
_MOST_TUPLES = 2**27  # no aggregate with more fits in memory
# Tests that cannot wrap themselves, and that all operands with a wide result pass.
_NEAR = {
    "+": "|_A/4| + |_B/4| >= 536870910",
    "-": "|_A/4| + |_B/4| >= 536870910",
    "*": "|_A/2| + 1 >= 536870912 / (|_B/2| + 1)",
    "**": "_A/2 != 0, _B/2 > 0",
    "neg": "_A/2 < -1073741823",
    "abs": "_A/2 < -1073741823",
}
_ZERO, _ONE = Term("constant", 0), Term("constant", 1)


@dataclass(frozen=True)
class Site:
    """An operator, `#sum` or `#sum+`, in a statement."""

    operator: str
    position: Position | None


@dataclass
class _Scope:
    """Literals that are known to be exact, and a bound on each variable that they bind."""

    literals: list[str] = field(default_factory=list)
    bounds: dict[str, int] = field(default_factory=dict)

    def copy(self) -> _Scope:
        return _Scope(self.literals.copy(), self.bounds.copy())

    def knows(self, terms: Iterable[Term]) -> bool:
        return variables_of(terms) <= self.bounds.keys()

    def bind(self, pattern: Term, bound: int) -> None:
        for name in pattern.variables:
            self.bounds[name] = min(bound, _WIDE, self.bounds.get(name, _WIDE))


class Prober:
    """Collects the probes for some clauses."""

    def __init__(self, constants: Mapping[str, Term], largest: int, atoms: int) -> None:
        self.sites: list[Site] = []
        self.rules: list[str] = []
        self._constants, self._largest, self._atoms = constants, largest, atoms
        self._fresh = 0

    def add(self, clause: Clause) -> None:
        self._clause = clause
        scope = _Scope()
        self._globals = clause.globals
        groups = clause.aggregates
        self._schedule(clause.conditions, scope, groups)
        for group in *groups, clause.conclusion:
            self._probe(group.bounds, scope)
            self._group(group, scope)

    def _schedule(
        self, literals: Sequence[Literal], scope: _Scope, groups: list[Aggregate]
    ) -> None:
        """Move the literals into the scope, each after its operands, and the safe ones first."""
        pending = list(literals)
        while pending or any(g.assigned and not scope.knows([g.assigned]) for g in groups):
            waiting = [lit for lit in pending if not self._take(lit, scope, safe_only=True)]
            if len(waiting) < len(pending):
                pending = waiting
            elif taken := next((lit for lit in pending if self._take(lit, scope)), None):
                pending.remove(taken)
            elif not (self._assign(groups, scope, pending) or self._split(pending, scope)):
                self._take_inequalities(pending, scope)
                if not pending:
                    return
                pending = []

    def _take(self, literal: Literal, scope: _Scope, *, safe_only: bool = False) -> bool:
        """Add a literal if it can be evaluated now."""
        pattern, value = self._direction(literal, scope)
        inputs = literal.terms if pattern is None else [*_computed(pattern), *filter(None, [value])]
        if not scope.knows(inputs):
            return False
        if safe_only and any(next(self._risks(term, scope), None) for term in inputs):
            return False
        self._probe(inputs, scope)
        scope.literals.append(str(literal))
        if pattern is not None:
            scope.bind(pattern, self._largest if value is None else self._bound(value, scope))
        return True

    @staticmethod
    def _direction(literal: Literal, scope: _Scope) -> tuple[Term | None, Term | None]:
        """The term that a literal matches, if any, and the value that it is matched against."""
        if literal.binds:
            return literal.terms[0], None
        if literal.is_equation:
            left, right = literal.terms
            if scope.knows([left]) != scope.knows([right]):
                return (right, left) if scope.knows([left]) else (left, right)
        return None, None

    def _split(self, pending: list[Literal], scope: _Scope) -> bool:
        """Unblock a match whose arithmetic has unbound variables, such as `p(X, X*X, Y+1)`."""
        for literal in pending:
            pattern, value = self._direction(literal, scope)
            if pattern is not None and not pattern.computes:
                pending.remove(literal)
                plain = self._name_arithmetic(pattern, pending)
                pending.append(
                    replace(literal, terms=(plain,) if value is None else (plain, value))
                )
                return True
        for literal in pending:
            pattern, value = self._direction(literal, scope)
            if pattern is not None and value is not None and _is_linear(pattern):
                # The grounder solves m*X + n = value for X.
                (name,) = pattern.variables
                offset, step = (pattern.substitute({name: number}) for number in (_ZERO, _ONE))
                difference = Term("-", "", (value, offset))
                self._probe([difference, Term("-", "", (step, offset))], scope)
                scope.literals.append(str(literal))
                scope.bind(pattern, self._bound(difference, scope))
                pending.remove(literal)
                return True
        return False

    def _name_arithmetic(self, term: Term, equations: list[Literal]) -> Term:
        if not term.computes:
            parts = (self._name_arithmetic(part, equations) for part in term.arguments)
            return replace(term, arguments=tuple(parts))
        name = self._variable()
        equations.append(Literal((name, term), ["="]))
        return name

    def _variable(self) -> Term:
        self._fresh += 1
        return Term("variable", f"__Qdl{self._fresh}")

    def _assign(self, groups: list[Aggregate], scope: _Scope, pending: list[Literal]) -> bool:
        """Take an aggregate that gives a variable its value."""
        for group in groups:
            needed = self._globals & frozenset[str]().union(*(e.variables for e in group.elements))
            if group.assigned and not scope.knows([group.assigned]) and needed <= set(scope.bounds):
                bound = self._group(group, scope)
                scope.literals.append(str(group))
                scope.bind(group.assigned, _WIDE if group.assigned.computes else bound)
                groups.remove(group)
                pending += [
                    Literal((bound, bound), ["="]) for bound in group.bounds
                ]  # to be probed
                return True
        return False

    def _take_inequalities(self, pending: Sequence[Literal], scope: _Scope) -> None:
        """What is left binds its variables jointly, as in `1 <= X < Y <= n`."""
        terms = list(terms_of(pending))
        self._probe((part for term in terms for part in _known_parts(term, scope)), scope)
        scope.literals += map(str, pending)
        scope.bounds = dict.fromkeys(variables_of(terms), _WIDE) | scope.bounds
        self._probe(terms, scope)

    def _group(self, group: Aggregate, outer: _Scope) -> int:
        """Probe the elements, and return a bound on the aggregate's value."""
        total, weighed = 0, []
        for element in group.elements:
            scope = outer.copy()
            self._schedule(element.condition, scope, [])
            tallied = scope.copy()
            self._probe(element.terms, scope)
            for literal in element.literals:
                self._schedule([literal], scope.copy(), [])
            weight = self._bound(element.terms[0], scope) if element.terms else 1
            total += (1 if group.function in ("#count", "{") else weight) * self._tuples(
                element, outer
            )
            if element.terms:
                weighed.append((element, tallied))
        if group.function.startswith("#sum") and total >= _WIDE:
            used = frozenset[str]().union(*(element.variables for element in group.elements))
            key = ",".join(["0", *sorted(used & outer.bounds.keys())])
            for element, scope in weighed:
                weight_term, *others = element.terms
                rest = ",".join(["0", *map(str, others)])
                atom = f"{WEIGHTS}({len(self.sites)},{weight_term},({key}),{WEIGHTS},({rest}))"
                self._rule(atom, scope.literals)
            self.sites.append(Site(group.function, self._clause.position))
        return total

    def _tuples(self, element: Element, outer: _Scope) -> int:
        """A bound on the number of an element's instances."""
        atoms = [lit.terms[0] for lit in element.condition if lit.binds]
        by_atoms = element.variables <= variables_of(atoms) | outer.bounds.keys()
        if not by_atoms or any(".." in str(term) for term in element.terms):
            return _MOST_TUPLES
        free = sum(not outer.knows([atom]) for atom in atoms)
        return int(min(_MOST_TUPLES, max(self._atoms, 1) ** min(free, 30)))

    def _probe(self, terms: Iterable[Term], scope: _Scope) -> None:
        for term in terms:
            for risk in self._risks(term, scope):
                left, right = (*risk.arguments, _ZERO)[:2]
                near = _NEAR[risk.kind].replace("_A", "__QdlA").replace("_B", "__QdlB")
                operands = [f"__QdlA = {left}", f"__QdlB = {right}", near]
                atom = f"{OPERANDS}({len(self.sites)},__QdlA,__QdlB)"
                self._rule(atom, [*scope.literals, *operands])
                self.sites.append(Site(risk.kind, self._clause.position))

    def _rule(self, atom: str, body: Sequence[str]) -> None:
        self.rules.append(f"#external {atom} : {'; '.join(body) or '#true'}.")

    def _risks(self, term: Term, scope: _Scope) -> Iterator[Term]:
        """The operations in a term whose result may be wide, innermost first."""
        risks: list[Term] = []
        self._bound(term, scope, risks)
        return iter(risks)

    def _bound(self, term: Term, scope: _Scope, risks: list[Term] | None = None) -> int:
        """A bound on the magnitude of every integer in the term's value."""
        if isinstance(term.value, int):
            return abs(term.value)
        if term.kind == "variable":
            return scope.bounds.get(term.name, self._largest)
        if not term.arguments:
            value = self._constants.get(term.name)
            return 0 if value is None else self._bound(value, scope)
        bounds = [self._bound(part, scope, risks) for part in term.arguments]
        match term.kind:
            case "+" | "-":
                bound = sum(bounds)
            case "*":
                bound = bounds[0] * bounds[1]
            case "**":
                bound = max(bounds[0], 1) ** min(bounds[1], 32)
            case "&" | "?" | "^" | "~":
                bound = 2 * max(bounds) + 1
            case "/" | "\\":
                bound = bounds[0]
            case _:
                bound = max(bounds)
        if bound >= _WIDE and risks is not None and term.computes and term.kind in _NEAR:
            risks.append(term)
        return min(bound, _WIDE)


def _computed(pattern: Term) -> Iterator[Term]:
    """The outermost arithmetic in a term."""
    if pattern.computes:
        yield pattern
    else:
        for part in pattern.arguments:
            yield from _computed(part)


def _known_parts(term: Term, scope: _Scope) -> Iterator[Term]:
    if scope.knows([term]):
        yield term
    else:
        for part in term.arguments:
            yield from _known_parts(part, scope)


def _is_linear(term: Term) -> bool:
    """Whether one variable occurs, once, under nothing but `+`, `-` and `*`."""
    varying = [part for part in term.arguments if part.variables]
    return term.kind == "variable" or (
        term.kind in ("+", "-", "*", "neg") and len(varying) == 1 and _is_linear(varying[0])
    )
