"""Follows the values of a program through its rules, to see what is compared, added and joined."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto

from qdl.syntax.asp.trees import ORDERINGS, Aggregate, Clause, Literal, Term, terms_of
from qdl.syntax.terms import Constant, Predicate, folded
from qdl.tables.units.binding import Bindings, bind
from qdl.tables.units.graph import Graph, Node, Operation, Placement, Site, Use, find_tags
from qdl.tables.units.symmetry import breaks_symmetry

_ON_WHOLE_NUMBERS = {
    "..": "an interval runs over whole numbers",
    "/": "/ divides whole numbers and drops the remainder; multiply instead, as in X * 0.25, or "
    "multiply the other side of the comparison",
    "**": "** needs whole numbers, unless its exponent is a written one",
}
_BITWISE = "bitwise operators take whole numbers"
_UNBOUND = "clingo solves for a variable in whole numbers only; bind it by a plain atom or by ="


class Role(Enum):
    GIVES = auto()
    """The term's values go to its place, as in a head."""
    TAKES = auto()
    """Its variables are bound there."""
    TESTS = auto()


def trace_values(clauses: Sequence[Clause]) -> Graph:
    """Of several `#const` for one name, the last counts."""
    definitions = {c.terms[0].value: c for c in clauses if c.kind == "#const"}
    graph = Graph(find_tags(clauses, set(definitions)))
    constants = {name: graph.node() for name in definitions}
    for clause in clauses:
        scope = _Scope(graph, clause, constants)
        if clause.kind == "#const":
            counts = definitions[name := clause.terms[0].value] is clause
            scope.place(clause.terms[1], constants[name] if counts else graph.node(), Role.GIVES)
        else:
            scope.rule()
    graph.order_arguments()
    return graph


@dataclass
class _Scope:
    """A clause, or an element of one of its aggregates."""

    graph: Graph
    clause: Clause
    constants: dict[Constant, Node]
    variables: dict[str, Node] = field(default_factory=dict)
    bindings: Bindings = field(default_factory=Bindings)
    unbound: set[str] = field(default_factory=set)
    """Its own variables that no literal has bound yet."""

    def rule(self) -> None:
        clause, graph = self.clause, self.graph
        terms = list(clause.terms)
        for part in (*clause.head, *clause.body):
            terms += part.terms if isinstance(part, Literal) else part.bounds
        self.declare(terms, clause.body)
        graph.variables.append((clause, self.variables))
        for parts, role in (clause.head, Role.GIVES), (clause.body, Role.TAKES):
            for part in parts:
                if isinstance(part, Literal):
                    self.literal(part, role)
                else:
                    self.aggregate(part, role)
        if clause.kind == "#show":
            self.place(clause.terms[0], graph.shown, Role.GIVES)
        elif clause.kind == "cost":
            weight, priority, *rest = clause.terms
            level = priority.value if isinstance(priority.value, int) else None
            charged = self.operand(weight, "weight", graph.costs.setdefault(level, graph.node()))
            self.apply(weight, "cost", None, charged)
            whole = self.require_whole(priority, "a priority is a whole number")
            self.apply(priority, "a priority", None, whole)
            self.tell_apart(None, rest)

    def declare(self, terms: Iterable[Term], body: Sequence[Literal | Aggregate]) -> None:
        names = [name for term in terms for name in term.names() if name not in self.variables]
        self.bindings, self.unbound = bind(set(names), body, self.bindings), set(names)
        self.variables = self.variables | {name: self.graph.node(joins=True) for name in names}

    def literal(self, literal: Literal, role: Role) -> None:
        graph = self.graph
        if literal.is_atom:
            for atom in literal.terms[0].atoms():
                predicate = Predicate(str(atom.value), len(atom.arguments))
                places, _ = graph.tagged.get(predicate, ((), ()))
                tags = tuple(folded(atom.arguments[i].value) for i in places) or None
                for index, term in enumerate(atom.arguments):
                    slot = graph.slot(predicate, tags, index)
                    self.place(term, slot, Role.TESTS if literal.sign else role)
            return
        sides = [graph.node() for _ in literal.terms]
        for index, operator in enumerate(literal.operators):
            left, right = sides[index : index + 2]
            graph.tie(left, right)
            if operator in ORDERINGS:
                self.order(left, right, literal.terms[index], breaks_symmetry(self.clause, literal))
        assigns = any(term in self.bindings.assigned for term in literal.terms)
        for term, side in zip(literal.terms, sides, strict=True):
            if term in self.bindings.assigned:
                side.sources += [other for other in sides if other is not side]
            elif "=" in literal.operators and not assigns:
                self.require_bound(term, side)
            self.place(term, side, Role.TAKES if term in self.bindings.assigned else Role.GIVES)

    def order(self, left: Node, right: Node, term: Term, any_order: bool = False) -> None:
        site = Site(self.clause, term)
        for node, other in (left, right), (right, left):
            self.graph.uses.append(Use("order", node, site, other, any_order))

    def aggregate(self, aggregate: Aggregate, role: Role) -> None:
        graph, function = self.graph, aggregate.function
        values, result = graph.node(), graph.node()
        graph.tie(values, result)
        if extremal := function in ("#min", "#max"):
            result.sources.append(values)
            graph.compound.append(result)
        else:
            graph.computed.append(result)
            graph.sums += [result] * function.startswith("#sum")
            graph.tallies += [(result, self.clause.position)] * (function in ("{", "#count"))
        for element in aggregate.elements:
            inner, own = replace(self), element.literals
            binding = [*element.condition, *own * (role is Role.TAKES and function == "{")]
            literals = [*own, *element.condition]
            inner.declare([*element.terms, *terms_of(literals)], binding)
            for part in literals:
                outcome = role if role is Role.GIVES else Role.TESTS
                inner.literal(part, Role.TAKES if part in binding else outcome)
            first = 0 if function == "#count" else 1
            if first and element.terms and extremal:
                inner.place(element.terms[0], values, Role.GIVES)
                self.order(values, values, element.terms[0])
            elif first and element.terms:
                weight = inner.operand(element.terms[0], "weight", values)
                self.apply(element.terms[0], "#sum", result, weight)
            inner.tell_apart(aggregate, element.terms[first:])
        for operator, term in aggregate.guards:
            bound = graph.node()
            if function not in ("{", "#count"):
                graph.tie(bound, result)
            elif operator in ORDERINGS:
                graph.counts.append((Site(self.clause, term), bound, operator))
            else:
                graph.whole.append((Site(self.clause, term), bound, "a count is a whole number"))
            graph.relate(bound, result)
            if term in self.bindings.assigned:
                bound.sources.append(result)
                self.place(term, bound, Role.TAKES)
                continue
            self.place(term, bound, Role.GIVES)
            if operator == "=":
                self.require_bound(term, bound)
            if operator in ORDERINGS or not extremal:
                self.order(bound, result, term)

    def tell_apart(self, owner: object, terms: Sequence[Term]) -> None:
        for index, term in enumerate(terms):
            self.place(term, node := self.graph.node(), Role.GIVES)
            self.graph.tuples.setdefault((owner, len(terms), index), []).append(
                (Site(self.clause, term), node)
            )

    def place(
        self, term: Term, into: Node, role: Role, use: str = "", factor: bool | None = None
    ) -> None:
        """`use` is what the operands of arithmetic in the term count as."""
        graph, site = self.graph, Site(self.clause, term)
        if term.kind in ("pool", "neg"):
            for argument in term.arguments:
                self.place(argument, into, role, use, factor)
                if term.kind == "neg" and argument.kind != "function":
                    self.apply(term, "neg", None, into)
                if term.kind == "neg" and argument.kind == "variable":
                    graph.uses.append(Use("arithmetic", self.variables[str(argument.value)], site))
            return
        if term.kind in ("function", "extreme"):
            graph.compound += [into] * (role is Role.GIVES)
            parts = graph.arguments(into, Predicate(str(term.value), len(term.arguments)))
            for argument, part in zip(term.arguments, parts, strict=True):
                self.place(argument, part, role)
            return
        if term.kind == "variable":
            node = self.variables[str(term.value)]
            if term.value in self.bindings.loose and not term.is_anonymous:
                graph.whole.append((site, node, _UNBOUND))
                graph.solved.append((site, node))
            if role is Role.TAKES:
                node.sources.append(into)
            if role is Role.TAKES or (role is Role.TESTS and term.value in self.bindings.loose):
                factor = False
        elif term.kind != "constant":
            node, factor = self.compute(term, use or "arithmetic"), True
            if role is Role.TAKES:
                self.require_bound(term, into)
        elif term.value in self.constants:
            node = self.constants[term.value]
        else:
            node, factor = graph.node(), True
            graph.literals.append((site, node))
        if role is Role.GIVES:
            into.sources.append(node)
        graph.relate(node, into)
        is_test = role is not Role.GIVES and not self.binds(term, role)
        graph.placements.append(Placement(site, node, into, factor, is_test))

    def binds(self, term: Term, role: Role) -> bool:
        """Whether a term in a body is the first to give its variable values, or is constant."""
        first = role is Role.TAKES and term.kind == "variable" and term.name in self.unbound
        self.unbound.difference_update([term.name] * first)
        return first or not term.variables or not self.bindings.loose.isdisjoint(term.variables)

    def operand(self, term: Term, use: str, into: Node | None = None) -> Node:
        """Place a term that must be a number. Its domain need not be that of the other operands."""
        self.place(term, node := self.graph.node(), Role.GIVES, use, factor=True)
        self.graph.uses.append(Use(use, node, Site(self.clause, term)))
        self.graph.ties += [(node, into)] if into else []
        return node

    def apply(self, term: Term, operator: str, result: Node | None, *operands: Node) -> None:
        self.graph.operations.append(Operation(Site(self.clause, term), operator, result, operands))

    def compute(self, term: Term, use: str) -> Node:
        graph, arguments = self.graph, term.arguments
        graph.computed.append(node := graph.node())
        if term.kind in ("+", "-", "\\", "abs"):
            operands = [self.operand(argument, use, node) for argument in arguments]
        elif term.kind == "*":
            operands = [self.operand(argument, use) for argument in arguments]
            graph.products.append((Site(self.clause, term), node, [(o, 1) for o in operands]))
        elif term.kind == "**" and isinstance(power := arguments[1].value, int):
            base = self.operand(arguments[0], use)
            operands = [base, self.require_whole(arguments[1], "")]
            graph.products.append((Site(self.clause, term), node, [(base, power)]))
        else:
            reason = _ON_WHOLE_NUMBERS.get(term.kind, _BITWISE)
            operands = [self.require_whole(argument, reason, use) for argument in arguments]
        self.apply(term, term.kind, node, *operands)
        return node

    def require_whole(self, term: Term, reason: str, use: str = "arithmetic") -> Node:
        node = self.operand(term, use)
        self.graph.whole.append((Site(self.clause, term), node, reason))
        return node

    def require_bound(self, term: Term, into: Node) -> None:
        if not self.bindings.loose.isdisjoint(term.names()):
            self.graph.whole.append((Site(self.clause, term), into, _UNBOUND))
