"""The cost by rule as a table, for a terminal and for a workbook."""

from __future__ import annotations

from collections.abc import Sequence

from qdl.errors import one_line, plural
from qdl.ground.asp.costs import RuleCost
from qdl.syntax.decimals import Number

_RULES_LISTED = 10
_INSTANCES_LISTED = 3
_WIDTH = 100
_CELL_WIDTH = 1000


def cost_listing(costs: Sequence[RuleCost]) -> str:
    """The dearest rules of the highest priorities, each above its dearest instances."""
    listed = sorted(costs, key=lambda it: (-it.priority, -abs(float(it.cost))))[:_RULES_LISTED]
    at = "@{}" if any(it.priority for it in costs) else ""
    rows = [("cost", "count", "rule")]
    for it in listed:
        rule = f"{it.rule.position}: {it.rule.text}" if it.rule else "the objective"
        rows.append((f"{it.cost}{at.format(it.priority)}", f"{it.count:,}", rule))
        if instances := _instances(it, _INSTANCES_LISTED):
            rows.append(("", "", f"  {'; '.join(instances)}"))
    if rest := len(costs) - len(listed):
        rows.append(("", "", f"and {plural(rest, 'more rule')}, which --json lists"))
    first, second = (max(len(row[column]) for row in rows) for column in (0, 1))
    return "\n".join(
        f"  {cost:>{first}}  {count:>{second}}  {one_line(text, 2 * _WIDTH)}"
        for cost, count, text in rows
    )


def cost_rows(costs: Sequence[RuleCost]) -> list[list[Number | str]]:
    """A heading, and a row for each rule and priority."""
    rows: list[list[Number | str]] = [
        ["Position", "Priority", "Cost", "Count", "Rule", "Dearest instances"]
    ]
    for it in costs:
        position, text = (str(it.rule.position), it.rule.text) if it.rule else ("", "")
        instances = "; ".join(_instances(it, len(it.dearest)))
        words = one_line(text, _CELL_WIDTH), one_line(instances, _CELL_WIDTH)
        rows.append([position, it.priority, it.cost, it.count, *words])
    return rows


def _instances(cost: RuleCost, most: int) -> list[str]:
    named = [(words, weight) for words, weight in cost.dearest if words][:most]
    listed = [f"{weight} for {one_line(words, _WIDTH)}" for words, weight in named]
    if listed and cost.count > len(listed):
        listed.append(f"and {cost.count - len(listed):,} more")
    return listed
