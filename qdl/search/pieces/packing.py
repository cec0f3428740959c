"""Packing dependency components into few pieces of bounded size, none waiting on a later one."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qdl.arrays import Ints, groups
from qdl.ground.components import dependency_graph, strong_components, weak_components


@dataclass(frozen=True, eq=False)
class Components:
    """What cannot be cut, numbered so that every dependency leads to a higher number."""

    sizes: Ints
    """The spins that each component needs in any piece."""
    sources: Ints
    targets: Ints
    """Component `targets[k]` depends on `sources[k]`."""
    joins: Ints
    """Rows `(head, left, right)`: one more spin, if these three components share a piece."""

    @cached_property
    def islands(self) -> list[Ints]:
        """The sets of components that depend on no other set, each in order; largest first."""
        label = weak_components(dependency_graph(len(self.sizes), self.sources, self.targets))
        members = groups(label, int(label.max(initial=-1)) + 1)
        return [members[i] for i in np.argsort(-np.bincount(label, self.most), kind="stable")]

    @cached_property
    def most(self) -> Ints:
        """The spins that each component needs beside all that it depends on."""
        return self.sizes + np.bincount(self.joins[:, 0], minlength=len(self.sizes))


@dataclass(frozen=True, eq=False)
class Packing:
    """The piece of each component, and the wave of each piece: it waits for earlier waves alone."""

    piece: Ints
    wave: Ints

    @classmethod
    def of(cls, components: Components, bins: Ints) -> Packing:
        used, piece = np.unique(bins, return_inverse=True)
        graph = dependency_graph(len(used), piece[components.sources], piece[components.targets])
        rank, feeds = strong_components(graph)
        wave = np.zeros(len(used), np.int64)
        for source, target in zip(*feeds.nonzero(), strict=True):  # in topological order
            wave[target] = max(wave[target], wave[source] + 1)
        return cls(piece, wave[rank])

    @property
    def depth(self) -> int:
        return int(self.wave.max(initial=0)) + 1


def pack(components: Components, limit: int) -> Packing:
    """The better of two packings: the fewest pieces, and then the fewest waves."""
    packings = [_first_fit(components, limit)]
    if components.most.max(initial=0) <= limit:
        packings.append(_zigzag(components, limit))
    options = (Packing.of(components, bins) for bins in packings)
    return min(options, key=lambda packing: (len(packing.wave), packing.depth))


def _first_fit(components: Components, limit: int) -> Ints:
    """Keep each island whole if it can be, and cut the others along their dependencies."""
    count = len(components.sizes)
    bins = np.full(count, -1)
    room = np.full(count, limit)
    opened = 0
    needs = joins = None

    def place(members: Ints | int, chosen: int, size: int) -> None:
        nonlocal opened
        bins[members], opened = chosen, max(opened, chosen + 1)
        room[chosen] -= size

    for island in components.islands:
        if (size := int(components.most[island].sum())) <= limit:
            place(island, int(np.argmax(room[: opened + 1] >= size)), size)
            continue
        needs = needs or groups(components.targets, count)
        joins = joins or groups(components.joins[:, 0], count)
        for component in island.tolist():
            chosen = int(bins[components.sources[needs[component]]].max(initial=0))
            size = int(components.sizes[component])
            bins[component] = chosen
            shared = int((bins[components.joins[joins[component]]] == chosen).all(axis=1).sum())
            if size + shared <= room[chosen]:
                place(component, chosen, size + shared)
            else:  # no later bin holds what it depends on, so there it shares no join
                later = room[chosen + 1 : opened + 1] >= size
                place(component, chosen + 1 + int(np.argmax(later)), size)
    return bins


def _zigzag(components: Components, limit: int) -> Ints:
    """Fill each piece to the brim, cutting whichever island reaches over its edge.

    An island that is cut in two starts in the even piece and ends in the odd one, so that a row
    of such cuts takes two waves and not one for each.
    """
    bins = np.zeros(len(components.sizes), np.int64)
    current, room = 0, limit
    for island in components.islands:
        backwards = np.cumsum(components.most[island[::-1]])
        left_over = backwards[backwards > room]
        if current % 2 and len(left_over):
            fitting = backwards[: -len(left_over)].max(initial=0)
            island = island[::-1] if backwards[-1] - fitting <= limit else island
        while len(island):
            filled = np.cumsum(components.most[island[:room]])
            taken = int(np.searchsorted(filled, room, "right"))
            bins[island[:taken]], island = current, island[taken:]
            room -= int(filled[:taken].max(initial=0))
            if len(island):
                current, room = current + 1, limit
    return bins
