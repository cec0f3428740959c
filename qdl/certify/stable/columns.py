"""From rows over nodes to forms over the bits of a proof."""

from __future__ import annotations

from collections.abc import Iterator

from qdl.arrays import Ints
from qdl.certify.stable.logic.forms import Form, at_least
from qdl.model.literals import mapped
from qdl.model.sums import Sums

Row = tuple[list[tuple[int, int]], int]
"""Literals of nodes or atoms with their weights, and the bound that they must reach."""


def rows_of(sums: Sums) -> list[Row]:
    terms = list(zip(sums.literals.tolist(), sums.weights.tolist(), strict=True))
    starts = sums.starts.tolist()
    return [(terms[starts[i] : starts[i + 1]], b) for i, b in enumerate(sums.bounds.tolist())]


def forms_of(sums: Sums, meaning: Ints) -> Iterator[Form]:
    """Each row, with the literal `meaning[n]` for the node `n`."""
    meant = Sums(sums.starts, mapped(meaning, sums.literals), sums.weights, sums.bounds)
    return (at_least(*row) for row in rows_of(meant))


def form_of(row: Row, meaning: Ints | list[int]) -> Form:
    return at_least([(int(meaning[x >> 1]) ^ (x & 1), w) for x, w in row[0]], row[1])
