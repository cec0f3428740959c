"""Literals: node `n` has the literals `2n` and `2n + 1`, its negation. Node 0 is always true."""

from __future__ import annotations

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from qdl.arrays import Bools, Ints

TRUE, FALSE = 0, 1

Some = TypeVar("Some", int, Ints)
"""One literal or node, or a column of them."""
Entry = TypeVar("Entry", bound=np.generic)


def node_of(literals: Some) -> Some:
    return literals >> 1


def literal_of(nodes: Some, negative: Any = False) -> Some:
    """The nodes' positive literals, or the negative ones where marked."""
    literals: Some = 2 * nodes + negative
    return literals


def negate(literals: Some, where: Any = True) -> Some:
    negations: Some = literals ^ where
    return negations


def is_negative(literals: Ints) -> Bools:
    return np.asarray(literals & 1 == 1)


def sign_of(literals: Some) -> Some:
    """1 for a positive literal, and -1 for a negative one."""
    return 1 - 2 * (literals & 1)


def by_literal(by_node: NDArray[Entry]) -> NDArray[Entry]:
    """A column with an entry for each node, as one with an entry for each literal."""
    return np.repeat(by_node, 2)


def identity(nodes: int) -> Ints:
    """The image that replaces no node."""
    return literal_of(np.arange(nodes, dtype=np.int64))


def mapped(image: Ints, literals: Ints) -> Ints:
    """The literals, with each node `n` replaced by the literal `image[n]`."""
    return np.asarray(image[literals >> 1] ^ (literals & 1))


def truth(values: Bools, literals: Ints) -> Bools:
    """From the values of nodes, on the last axis, to those of these literals."""
    return np.asarray(values[..., literals >> 1] ^ is_negative(literals))
