"""D-Wave's three lattices: their names, their graphs, and where their qubits lie."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import count
from typing import TYPE_CHECKING

import numpy as np

from qdl.arrays import Floats, Ints
from qdl.errors import LimitError, QdlError
from qdl.hardware.ranges import Ranges

if TYPE_CHECKING:
    import networkx as nx

MAX_QUBITS = 50_000

SHIPPED = {"chimera": 16, "pegasus": 16, "zephyr": 12}
"""Each family, with the size of its largest chip."""

_SHAPES = {"chimera": "ROWS[,COLUMNS[,TILE]]", "pegasus": "SIZE", "zephyr": "SIZE[,TILE]"}


@dataclass(frozen=True)
class Lattice:
    """A flawless chip, numbered as dwave-graphs numbers it."""

    family: str
    shape: tuple[int, ...]

    @classmethod
    def of(cls, family: str, *shape: int) -> Lattice:
        """The lattice of a shape that may leave out its defaults."""
        least = 2 if family == "pegasus" else 1
        if not 0 < len(shape) <= len(_full_shape(family, 1)) or min(shape) < least:
            raise QdlError(f"write {family}:{_SHAPES[family]}, with numbers of at least {least}")
        lattice = cls(family, (*shape, *_full_shape(family, shape[0])[len(shape) :]))
        if lattice.span > MAX_QUBITS or (family != "pegasus" and lattice.shape[-1] > 16):
            raise LimitError(
                f"{lattice} is too large: a chip has at most {MAX_QUBITS:,} qubits, "
                "and a tile of at most 16"
            )
        return lattice

    @classmethod
    def holding(cls, family: str, couplers: Ints, qubits: Ints) -> Lattice | None:
        """The family's smallest lattice with numbers this high, if it has all of these."""
        sizes = (cls(family, _full_shape(family, size)) for size in count(1))
        highest = int(qubits.max(initial=0))
        if highest >= MAX_QUBITS:
            return None
        lattice = next(lattice for lattice in sizes if lattice.span > highest)
        return lattice if lattice.lacks(couplers, qubits) is None else None

    def __str__(self) -> str:
        square = self.shape == _full_shape(self.family, self.shape[0])
        return f"{self.family}:{','.join(map(str, self.shape[:1] if square else self.shape))}"

    @property
    def span(self) -> int:
        """All qubit numbers lie below this."""
        size = self.shape[0]
        if self.family == "chimera":
            return 2 * math.prod(self.shape)
        if self.family == "pegasus":
            return 24 * size * (size - 1)
        return 4 * self.shape[1] * size * (2 * size + 1)

    @property
    def ranges(self) -> Ranges:
        return Ranges(h_range=(-6.0, 6.0)) if self.family == "zephyr" else Ranges()

    @property
    def graph(self) -> nx.Graph:
        """Shared between callers: read it, never change it."""
        return _graph(self)

    def lacks(self, couplers: Ints, qubits: Ints) -> str | None:
        """The first of these that the lattice does not have."""
        graph = self.graph
        for qubit in qubits.tolist():
            if qubit not in graph:
                return f"qubit {qubit}"
        strays = (f"coupler {p}-{q}" for p, q in couplers.tolist() if not graph.has_edge(p, q))
        return next(strays, None)

    def positions(self, qubits: Ints) -> Floats:
        """Where D-Wave draws these qubits: (qubits, 2)."""
        from dwave import graphs

        layout = getattr(graphs, f"{self.family}_layout")(self.graph)
        return np.array([layout[qubit] for qubit in qubits.tolist()])

    def copies_of(self, smaller: Lattice) -> Iterator[Callable[[int], int]]:
        """The ways in which a lattice of this family lies in this one, as maps between qubits."""
        from dwave import graphs

        if self.family == "pegasus" or smaller.shape[-1] == self.shape[-1]:
            yield from getattr(graphs, f"{self.family}_sublattice_mappings")(
                smaller.graph, self.graph
            )


def _full_shape(family: str, size: int) -> tuple[int, ...]:
    return {"chimera": (size, size, 4), "pegasus": (size,), "zephyr": (size, 4)}[family]


@lru_cache(maxsize=8)
def _graph(lattice: Lattice) -> nx.Graph:
    from dwave import graphs

    return getattr(graphs, f"{lattice.family}_graph")(*lattice.shape)
