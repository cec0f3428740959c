"""Placements without chains: the identity, and two subgraph searches."""

from __future__ import annotations

import random
import re
import time
from collections.abc import Callable, Iterable, Iterator
from functools import reduce
from itertools import chain
from operator import or_
from typing import TYPE_CHECKING

import numpy as np

from qdl.arrays import Ints
from qdl.encode.model import Model
from qdl.hardware.chips import Chip, graph_of
from qdl.hardware.embedding import Chains, degrees_of
from qdl.hardware.lattices import Lattice

if TYPE_CHECKING:
    import networkx as nx

SubgraphSearch = Callable[["nx.Graph", Chip, Ints, int, float], Chains | None]

_RESTARTS = 12
_SOLVER_SPINS = 100  # below this, minorminer is done before the Glasgow solver has started
_SOLVER_QUBITS = 10_000  # it holds dense matrices


def by_identity(model: Model, source: nx.Graph, chip: Chip, free: Ints) -> Chains | None:
    """Put `reach(7)` on qubit 7, of this chip or of a smaller lattice that lies within it."""
    pairs = np.array(source.edges, np.int64).reshape(-1, 2)
    available, graph = set(free.tolist()), chip.graph
    for numbers in _numberings(model) if len(pairs) else ():
        maps: Iterable[Callable[[int], int]] = [int]
        lattice = chip.lattice
        if lattice and (own := Lattice.holding(lattice.family, numbers[pairs], numbers)):
            maps = chain([int], lattice.copies_of(own))
        couplers = numbers[pairs].tolist()
        for qubit in maps:
            working = (qubit(number) in available for number in numbers.tolist())
            if all(working) and all(graph.has_edge(qubit(p), qubit(q)) for p, q in couplers):
                return {spin: (qubit(number),) for spin, number in enumerate(numbers.tolist())}
    return None


def _numberings(model: Model) -> list[Ints]:
    """The columns of the atoms' arguments that give each spin a number of its own."""
    if model.stats.ancillas:
        return []
    labels = map(model.label, range(model.ising.size))
    rows = (re.findall(r"(?<=[(,])[0-9]{1,9}(?=[,)])", label) for label in labels)
    columns = (np.array(column, np.int64) for column in zip(*rows, strict=False))
    return [column for column in columns if len(np.unique(column)) == len(column)]


def by_descent(
    source: nx.Graph, chip: Chip, free: Ints, seed: int, deadline: float
) -> Chains | None:
    """A subgraph search of a bounded number of steps, one connected component after another."""
    from networkx import connected_components

    # From one corner outwards, so that what is left of the chip stays in one piece.
    free = free[np.argsort(chip.positions_of(free).sum(axis=1), kind="stable")]
    couplers = chip.couplers_among(free)
    if not _degrees_fit(source, couplers):
        return None
    board = _Board(free, couplers, random.Random(seed), deadline)
    components = sorted(map(sorted, connected_components(source)), key=len, reverse=True)
    if all(board.place({spin: list(source[spin]) for spin in spins}) for spins in components):
        return {spin: (int(free[site]),) for spin, site in board.sites.items()}
    return None


def by_solver(
    source: nx.Graph, chip: Chip, free: Ints, seed: int, deadline: float
) -> Chains | None:
    """The Glasgow subgraph solver, for a few seconds."""
    seconds = int(min(1 + len(source) / 150, (deadline - time.time()) / 3))
    if seconds < 1 or len(source) < _SOLVER_SPINS or len(free) > _SOLVER_QUBITS:
        return None
    if not _degrees_fit(source, couplers := chip.couplers_among(free)):
        return None
    from minorminer.subgraph import find_subgraph

    # Supplemental graphs cost seconds on a whole chip. The first option acts only with the second.
    lean = {"no_supplementals": True, "n_exact_path_graphs": 0}
    target = graph_of(free.tolist(), couplers.tolist())
    found = find_subgraph(source, target, timeout=seconds, seed=seed, as_embedding=True, **lean)
    return dict(found) or None


def _degrees_fit(source: nx.Graph, couplers: Ints) -> bool:
    wanted = np.sort(degrees_of(source))[::-1]
    offered = np.sort(np.unique(couplers, return_counts=True)[1])[::-1]
    return len(wanted) <= len(offered) and bool((wanted <= offered[: len(wanted)]).all())


class _Board:
    """The free qubits as sites 0, 1, ..., and sets of sites as the bits of an integer."""

    def __init__(self, qubits: Ints, couplers: Ints, rng: random.Random, deadline: float) -> None:
        site = {qubit: number for number, qubit in enumerate(qubits.tolist())}
        self.around = [0] * len(qubits)
        for p, q in couplers.tolist():
            self.around[site[p]] |= 1 << site[q]
            self.around[site[q]] |= 1 << site[p]
        self.free = (1 << len(qubits)) - 1
        self.sites: dict[int, int] = {}
        self.rng, self.deadline = rng, deadline

    def place(self, neighbours: dict[int, list[int]]) -> bool:
        """Place one connected component for good: packed tightly if it can be, or else loosely."""
        return any(
            self._descend(neighbours, tight=attempt < 2, together=attempt % 2 == 1)
            for attempt in range(_RESTARTS)
        )

    def _descend(self, neighbours: dict[int, list[int]], tight: bool, together: bool) -> bool:
        """Backtrack for a bounded number of steps, always at the spin with the fewest sites.

        A long cycle closes only if its open ends have stayed `together`.
        """
        sites: dict[int, int] = {}
        free = self.free
        # The frontier gives each unplaced spin the sites next to all of its placed neighbours.
        frontier = {max(neighbours, key=lambda spin: len(neighbours[spin])): free}
        trail: list[tuple[int, Iterator[int], dict[int, int], int]] = []
        for _ in range(3 * len(neighbours) + 300):
            if time.time() > self.deadline:
                break
            spin = min(frontier, key=lambda other: (frontier[other] & free).bit_count())
            waiting = sum(other not in sites for other in neighbours[spin])
            others = (frontier[other] for other in frontier if other != spin)
            near = reduce(or_, others, 0) & free if together else 0
            options = self._options(frontier[spin] & free, free, waiting, tight, near)
            trail.append((spin, options, frontier, free))
            while trail and (site := next(trail[-1][1], -1)) < 0:
                sites.pop(trail.pop()[0], None)
            if not trail:
                break
            spin, _, frontier, free = trail[-1]
            sites[spin], free, frontier = site, free & ~(1 << site), dict(frontier)
            del frontier[spin]
            for other in neighbours[spin]:
                if other not in sites:
                    frontier[other] = frontier.get(other, -1) & self.around[site]
            if not frontier:
                self.sites |= sites
                self.free = free
                return True
        return False

    def _options(
        self, domain: int, free: int, waiting: int, tight: bool, near: int
    ) -> Iterator[int]:
        """The sites with room for `waiting` neighbours: nearest the corner, or roomiest, first.

        Those next to the sites `near` come before all others.
        """

        def room(site: int) -> int:
            return (self.around[site] & free).bit_count()

        roomy = (site for site in _members(domain) if room(site) >= waiting)
        ordered = roomy if tight else sorted(roomy, key=lambda it: 3 * self.rng.random() - room(it))
        return iter(sorted(ordered, key=lambda it: not self.around[it] & near) if near else ordered)


def _members(sites: int) -> Iterator[int]:
    while sites:
        lowest = sites & -sites
        yield lowest.bit_length() - 1
        sites ^= lowest
