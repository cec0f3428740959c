"""The written rules that ground rules and costs came from."""

from __future__ import annotations

from dataclasses import dataclass

from qdl.arrays import Ints
from qdl.errors import Position

UNKNOWN = -1


@dataclass(frozen=True)
class SourceRule:
    """A rule as its author wrote it, on one line and without comments."""

    position: Position
    text: str


@dataclass(frozen=True)
class Culprit:
    """A written rule that is to blame for something, in `count` of its instances."""

    position: Position | None
    text: str
    count: int
    values: tuple[dict[str, str], ...] = ()
    """Those of its variables, in the first few of these instances."""

    def instances(self) -> str:
        """As in `N = ann; N = bob; and 3 more`. Empty if no values are known."""
        listed = [", ".join(map(" = ".join, values.items())) for values in self.values]
        if listed and self.count > len(listed):
            listed.append(f"and {self.count - len(listed):,} more")
        return "; ".join(listed)


@dataclass(frozen=True, eq=False)
class Origins:
    """Ground rule `r` came from `sources[rules[r]]`, and objective entry `e` from
    `sources[costs[e]]`. `UNKNOWN` stands where no written rule is to blame.
    """

    sources: tuple[SourceRule, ...]
    rules: Ints
    costs: Ints

    def of_rule(self, rule: int) -> SourceRule | None:
        return self._source(self.rules, rule)

    def of_cost(self, entry: int) -> SourceRule | None:
        return self._source(self.costs, entry)

    def _source(self, column: Ints, index: int) -> SourceRule | None:
        if index == UNKNOWN or column[index] == UNKNOWN:
            return None
        return self.sources[int(column[index])]
