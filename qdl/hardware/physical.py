"""The physical model: a logical one laid on chains of qubits, and reads taken back from them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from qdl.arrays import Bools, Floats, Ints, Spins, ranges, run_starts
from qdl.encode.ising import Ising
from qdl.hardware.chips import Chip
from qdl.hardware.embedding import Chains

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# The factors of a link's strength; see `_link_strengths`.
_MARGIN, _TORQUE, _FLOOR = 1.25, 2**0.5, 0.5


@dataclass(frozen=True, eq=False)
class Physical:
    """An Ising model within a chip's ranges. Its spin `i` is the qubit `qubits[i]`."""

    ising: Ising
    qubits: Ints
    lengths: Ints
    """The qubits come chain by chain, in the order of the logical spins."""
    scale: float
    """What the logical coefficients were multiplied by."""

    def resolve(self, reads: Spins) -> tuple[Spins, Bools]:
        """Each chain's majority, and whether it broke. A tie goes to the chain's first qubit."""
        starts = np.cumsum(self.lengths) - self.lengths
        votes = np.add.reduceat(reads, starts, axis=1, dtype=np.int64)
        return np.sign(2 * votes + reads[:, starts]).astype(np.int8), np.abs(votes) < self.lengths


@dataclass(frozen=True, eq=False)
class Wiring:
    """An embedding as arrays. A site is a place in `qubits`; each chain is held as a tree."""

    chip: Chip
    qubits: Ints
    """Chain after chain, each from its root."""
    lengths: Ints
    parents: Ints
    """For each site, the next one towards its chain's root; a root has itself."""
    branches: csr_array
    """Row `i` marks site `i` and all that hang from it."""
    pairs: Ints
    """Sorted keys, `upper * spins + lower`, of the spins whose chains touch."""
    contacts: Ints
    """For each pair, the two sites of one coupler between its chains."""

    @classmethod
    def of(cls, chip: Chip, chains: Chains) -> Wiring:
        from networkx import bfs_edges
        from scipy.sparse import csr_array

        site: dict[int, int] = {}
        ancestors: list[list[int]] = []  # each site, then those on its way to the root
        for spin in range(len(chains)):
            root, *others = chains[spin]
            site[root] = len(site)
            ancestors.append([site[root]])
            inside = chip.graph.subgraph(chains[spin])
            for parent, child in bfs_edges(inside, root, sort_neighbors=sorted) if others else ():
                site[child] = len(site)
                ancestors.append([site[child], *ancestors[site[parent]]])
        qubits = np.array(list(site), np.int64)
        lengths = np.array([len(chains[spin]) for spin in range(len(chains))], np.int64)
        parents = np.array([line[:2][-1] for line in ancestors], np.int64)
        above = np.array([other for line in ancestors for other in line], np.int64)
        below = np.repeat(np.arange(len(site)), list(map(len, ancestors)))
        branches = csr_array((np.ones(len(above)), (above, below)), shape=(len(site),) * 2)

        order = np.argsort(qubits)
        contacts = np.sort(order[np.searchsorted(qubits[order], chip.couplers_among(qubits))])
        lower, upper = np.repeat(np.arange(len(chains)), lengths)[contacts].T
        pairs, first = np.unique(upper * len(chains) + lower, return_index=True)
        return cls(chip, qubits, lengths, parents, branches, pairs, contacts[first])

    def lay(self, ising: Ising, labels: Ints, chain_strength: float = 1.0) -> Physical:
        """Lay a model on the chains of the spins `labels`. The other chains stay unused."""
        count = len(self.qubits)
        first, second = labels[ising.lower], labels[ising.upper]
        keys = np.maximum(first, second) * len(self.lengths) + np.minimum(first, second)
        if not np.isin(keys, self.pairs).all():
            raise AssertionError("a round couples spins that the model's coupled_pairs leaves out")
        contacts = self.contacts[np.searchsorted(self.pairs, keys)]
        lengths = self.lengths[labels]
        roots = np.repeat((np.cumsum(self.lengths) - self.lengths)[labels], lengths)
        sites = ranges(roots[run_starts(roots)], lengths)

        def on_sites(values: Floats) -> Floats:
            return np.bincount(contacts.ravel(), np.repeat(values, 2), count).astype(np.float64)

        def sides(values: Floats) -> tuple[Floats, Floats]:
            """The sums below and above each site's link to its parent."""
            below = self.branches @ values
            return below[sites], np.maximum(below[roots] - below[sites], 0)

        # A field is shared out as the couplers are, so that it meets them where they pull.
        load = on_sites(np.abs(ising.couplings))
        below, above = sides(load)
        whole = below + above
        shares = np.divide(load[sites], whole, out=np.repeat(1 / lengths, lengths), where=whole > 0)
        field = np.repeat(ising.fields, lengths)
        strengths = _link_strengths(field, (below, above), sides(on_sites(ising.couplings**2)))

        links = np.flatnonzero(sites != roots)
        place = np.zeros(count, np.int64)
        place[sites] = np.arange(len(sites))
        ends = np.concatenate([place[contacts], np.c_[place[self.parents[sites[links]]], links]])
        couplings = np.concatenate([ising.couplings, -chain_strength * strengths[links]])
        laid = Ising(field * shares, ends.min(axis=1), ends.max(axis=1), couplings)
        scale = self.chip.ranges.scale(laid, np.arange(len(couplings)) >= len(ising.couplings))
        scaled = replace(laid, fields=scale * laid.fields, couplings=scale * laid.couplings)
        return Physical(scaled, self.qubits[sites], lengths, scale)


def _link_strengths(
    field: Floats, loads: tuple[Floats, Floats], squares: tuple[Floats, Floats]
) -> Floats:
    """How hard each link of a chain holds, from the couplers on its two sides.

    Past the summed pull on the lighter side, no ground state breaks a link. That much crowds all
    else out of the device's range on a hub, where random pulls add up to their root sum of
    squares alone. A link with nothing on one side still has to beat the noise.
    """
    enough = _MARGIN * np.minimum(*loads)
    likely = _TORQUE * np.sqrt(np.minimum(*squares))
    whole = loads[0] + loads[1]
    typical = np.divide(squares[0] + squares[1], whole, out=np.abs(field), where=whole > 0)
    typical[typical == 0] = typical.max(initial=0) or 1  # a spin that feels nothing in this round
    return np.maximum(np.minimum(enough, likely), _FLOOR * typical)


def side_by_side(models: list[Ising]) -> Ising:
    """Independent models as one, with their spins end to end."""
    starts = np.cumsum([0, *(model.size for model in models)])
    shifted = list(zip(models, starts, strict=False))
    return Ising(
        np.concatenate([model.fields for model in models]),
        np.concatenate([model.lower + start for model, start in shifted]),
        np.concatenate([model.upper + start for model, start in shifted]),
        np.concatenate([model.couplings for model in models]),
    )
