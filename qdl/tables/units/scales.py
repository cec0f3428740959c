"""How many decimal places each term needs, so that clingo can compute in whole numbers.

A sum or a comparison needs as many as its finest operand, and a product as many as its factors
together. A coarser operand is multiplied where it stands, which leaves its own column as it is.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from qdl.errors import LimitError, SourceError, plural
from qdl.syntax.decimals import MOST_PLACES, unscaled
from qdl.syntax.terms import INT32
from qdl.tables.units.columns import Column, FactColumn, Origin, RuleConstant
from qdl.tables.units.graph import Edit, Graph, Node

_Cause = tuple[Column, int]


class Scales:
    """Sets `places` on the nodes of a graph, or refuses the rule at which no scale will do."""

    def __init__(self, graph: Graph, columns: Sequence[Column]) -> None:
        self.graph, self.columns = graph, columns
        self.causes: dict[Node, _Cause] = {}
        """For each scaled node, a decimal that made it so."""
        for column in columns:
            self._enter(column)
        if self.causes:
            self._spread()
        for site, node, reason in graph.whole:
            if node.places:
                message = f"this can be a decimal, because of {self._blame(node)}, but {reason}"
                raise SourceError(message, site.position)

    def _enter(self, column: Column) -> None:
        if isinstance(column, FactColumn) and column.block.table and not column.changed:
            return  # as read, a table holds no decimals
        places = [len(v) - v.find(".") - 1 if isinstance(v, str) else 0 for v in column.values]
        for index in column.texts:
            places[index] = 0
        if (most := max(places)) > column.node.places:
            column.node.places, self.causes[column.node] = most, (column, places.index(most))
        if most > MOST_PLACES:
            index = places.index(most)
            raise LimitError(
                f"{column.describe(index)} has {most} decimal places, but the 32-bit integers of "
                f"clingo's grounder hold {MOST_PLACES} at most{self._user(column)}; "
                f"{_advice(column, 'round it')}",
                column.position(index),
            )

    def _spread(self) -> None:
        graph = self.graph
        for entries in graph.tuples.values():
            for (_, one), (_, other) in pairwise(entries):
                graph.tie(one, other)
        if None in graph.costs:
            graph.ties += pairwise(graph.costs.values())
        named = [*graph.compound, *(column.node for column in self.columns if column.texts)]
        is_named = graph.spread(dict.fromkeys(named, frozenset([True])))
        entered = {node: (node.places, cause) for node, cause in self.causes.items()}
        try:
            self._raise(is_named, convert_tests=False)
        except LimitError:
            # A product may only be looked up in the column that it came from.
            for node in graph.nodes:
                node.places = entered[node][0] if node in entered else 0
            self.causes = {node: cause for node, (_, cause) in entered.items()}
            self._raise(is_named, convert_tests=True)

    def _raise(self, is_named: Mapping[Node, object], convert_tests: bool) -> None:
        """With `convert_tests`, a number that is looked up in a column leaves its scale alone."""
        graph, raises = self.graph, defaultdict(list)
        for one, other in graph.ties:
            raises[one].append(other)
            raises[other].append(one)
        for _, node, into, factor, is_test in graph.placements:
            if convert_tests and is_test and not is_named[node]:
                continue
            raises[node].append(into)
            if factor is False or (factor is None and is_named[node]):
                raises[into].append(node)
        products = defaultdict(list)
        for product in graph.products:
            for node, _ in product[2]:
                products[node].append(product)
        pending = list(self.causes)
        while pending:
            node = pending.pop()
            needs = [(other, node.places) for other in raises[node]]
            for site, other, factors in products[node]:
                needs.append((other, sum(factor.places * power for factor, power in factors)))
                if needs[-1][1] > MOST_PLACES:
                    raise LimitError(
                        f"this product needs more than the {MOST_PLACES} decimal places that fit "
                        f"clingo's 32-bit integers, because of {self._blame(node)}; "
                        f"{_advice(self.causes[node][0], 'round its factors')}, and do not feed "
                        "it back into one of them: where it is only matched with one, bind two "
                        "variables and compare them, as in new(A,P), old(B,Q), P = Q",
                        site.position,
                    )
            for other, places in needs:
                if places > other.places:
                    other.places, self.causes[other] = places, self.causes[node]
                    pending.append(other)

    def _blame(self, node: Node) -> str:
        column, index = self.causes[node]
        return f"{column.describe(index)} ({column.position(index)})"

    def _user(self, column: Column) -> str:
        uses = (use for use in self.graph.uses if use.node.domain is column.node.domain)
        return next((f", and the rule at {use.site.position} needs it" for use in uses), "")

    def factors(self) -> Iterator[Edit]:
        """What brings each term to the scale of its place."""
        written = {node for _, node in self.graph.literals}
        for site, node, into, *_ in self.graph.placements:
            unit = 10 ** abs(into.places - node.places)
            if into.places > node.places and node not in written:
                yield Edit(site, "((", f")*{unit})")
            elif into.places < node.places:
                # A value that the coarser column cannot hold becomes one that it does not.
                inexact = f"((|($)\\{unit}|+{unit - 1})/{unit})"
                yield Edit(site, "((", f")/{unit}*(1-{inexact})-{INT32[-1]}*{inexact})")
        for site, node, operator in self.graph.counts:
            # Division truncates, which is wrong only below zero, where no count lies.
            if (unit := 10**node.places) > 1 and operator in (">=", "<"):
                yield Edit(site, "(((", f")+{unit - 1})/{unit})")
            elif unit > 1:
                yield Edit(site, "(((", f")+{unit})/{unit}-1)")

    def scale_columns(self) -> None:
        """Turn every number into a whole one."""
        homes = {node: into for _, node, into, *_ in self.graph.placements}
        targets = [homes[c.node] if isinstance(c, RuleConstant) else c.node for c in self.columns]
        work = [
            (column, target, *self._scaled(column, target))
            for column, target in zip(self.columns, targets, strict=True)
            if target.places or column.changed
        ]
        for column, _, indices, numbers in work:
            column.respell(indices, numbers)

    def _scaled(self, column: Column, target: Node) -> tuple[Sequence[int], list[int]]:
        texts, places = set(column.texts), target.places
        everything = range(len(column.values))
        indices = [index for index in everything if index not in texts] if texts else everything
        values = list(map(column.values.__getitem__, indices)) if texts else column.values
        # Within 32 bits, the error of a float is far below the half that rounding removes.
        numbers = np.rint(_as_floats(values) * 10.0**places)
        if len(wide := np.flatnonzero(np.abs(numbers + 0.5) > -INT32[0])):
            index, most = indices[wide[0]], unscaled(INT32[-1], places)
            why = (
                f" with the {plural(places, 'decimal place')} that {self._blame(target)} calls for"
                if places
                else ""
            )
            advice = "use a larger unit"
            if places:
                room = max(0, int(np.log10(INT32[-1] / np.abs(numbers).max())) + places - 1)
                advice = f"{_advice(self.causes[target][0], 'round', min(room, 2))}, or {advice}"
            raise LimitError(
                f"{column.describe(index)} does not fit the 32-bit integers of clingo's grounder, "
                f"which end at {most}{why}{self._user(column)}; "
                f"{advice}",
                column.position(index),
            )
        return indices, numbers.astype(np.int64).tolist()


def _advice(column: Column, verb: str, places: int = 2) -> str:
    return f"{verb} with --round {places}" if column.origin is Origin.TABLE else verb


def _as_floats(numbers: Sequence[int | str]) -> NDArray[np.float64]:
    try:
        floats = np.fromiter(map(float, numbers), float, len(numbers))
    except OverflowError:  # which text does not raise
        floats = np.fromiter(map(float, map(str, numbers)), float, len(numbers))
    return floats.clip(-(2.0**62), 2.0**62)
