"""Embeddings with chains: minorminer over several seeds, each part in a region of its own."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from qdl.arrays import Floats, Ints
from qdl.encode.model import Model
from qdl.executors import Executor
from qdl.hardware.chips import Chip, graph_of
from qdl.hardware.embedding import (
    Chains,
    DoesNotEmbed,
    Embedding,
    Placement,
    coupling_graph,
    degrees_of,
    least_qubits,
    require_room,
    validated,
)

if TYPE_CHECKING:
    import networkx as nx

_PART_SPINS = 100  # small components are embedded together, up to about this many spins
_LEAST_REGION = 200
_MOST_TRIES = 8
_SECONDS_FOR_TRIES = 1.5
_SECONDS_A_STEP = 3e-6  # minorminer's time grows as couplers times qubits; this shares out work
_POLISHES = 3


@dataclass(frozen=True, eq=False)
class _Try:
    """One seed of minorminer on one part."""

    source: nx.Graph
    qubits: Ints
    """The part's cell of the chip, from its middle outwards."""
    couplers: Ints
    region: int
    """How many of the qubits to begin with. A tight region is faster, and gives shorter chains."""
    start: Chains
    seed: int
    seconds: float
    """This try's share of the time, after which it stops shortening chains."""
    deadline: float
    last_resort: bool


@dataclass(frozen=True)
class _Outcome:
    chains: Chains
    valid: bool

    @property
    def badness(self) -> tuple[bool, int, int]:
        lengths = list(map(len, self.chains.values()))
        return not self.valid, sum(lengths), max(lengths, default=0)


@dataclass(frozen=True, eq=False)
class Minors:
    """A search on the `free` qubits of a chip."""

    chip: Chip
    free: Ints
    seed: int
    deadline: float
    tries: int | None
    executor: Executor

    def find(self, source: nx.Graph) -> Chains | None:
        """Embed independent parts side by side, or all together if one overflows its cell."""
        parts = _parts(source)
        outcomes = self._best(parts, {})
        chains = {spin: chain for outcome in outcomes for spin, chain in outcome.chains.items()}
        if all(outcome.valid for outcome in outcomes):
            return chains
        if len(parts) > 1 and (whole := self._best([source], chains)[0]).valid:
            return whole.chains
        return None

    def _best(self, parts: Sequence[nx.Graph], start: Chains) -> list[_Outcome]:
        slack = 1.5 + 20 / max(self.chip.max_degree, 1)
        demands = np.array([slack * least_qubits(degrees_of(part), self.chip) for part in parts])
        cells = _cells(self.chip, self.free, demands)
        regions = [
            len(cell) if start else min(len(cell), max(int(demand), _LEAST_REGION))
            for cell, demand in zip(cells, demands, strict=True)
        ]
        work = _SECONDS_A_STEP * np.maximum(regions, 1) * [part.size() for part in parts]
        least = 2 if work.sum() < 20 else 1
        tries = self.tries or int(np.clip(_SECONDS_FOR_TRIES / work.sum(), least, _MOST_TRIES))
        shares = (self.deadline - time.time()) * work / work.sum() / tries
        seeds = np.random.SeedSequence(self.seed).generate_state(tries).tolist()
        alone = len(parts) == 1
        couplers = [self.chip.couplers_among(cell) for cell in cells]
        # Every part has its first try before any has its second.
        items = [
            _Try(part, cell, pairs, region, start, seed, share, self.deadline, alone)
            for seed in seeds
            for part, cell, pairs, region, share in zip(
                parts, cells, couplers, regions, shares, strict=True
            )
        ]
        outcomes = self.executor.map(_run, items, tries * work.sum())
        by_part = (outcomes[number :: len(parts)] for number in range(len(parts)))
        return [min(tried, key=lambda outcome: outcome.badness) for tried in by_part]


def _parts(source: nx.Graph) -> list[nx.Graph]:
    from networkx import connected_components

    groups: list[list[int]] = []
    for component in sorted(map(sorted, connected_components(source)), key=len):
        if not groups or len(groups[-1]) >= _PART_SPINS:
            groups.append([])
        groups[-1] += component
    return [graph_of(spins, source.edges(spins)) for spins in groups]


def _cells(chip: Chip, qubits: Ints, demands: Floats) -> list[Ints]:
    """Cut the qubits into one compact cell for each demand, in proportion."""
    places = chip.positions_of(qubits)
    if len(demands) == 1:
        middle = places.sum(axis=0) / max(len(places), 1)
        return [qubits[np.argsort(((places - middle) ** 2).sum(axis=1).round(9), kind="stable")]]
    # Qubits run along rows and columns, and a diagonal cut leaves the longest runs of both.
    diagonals = (places @ [[1, 1], [1, -1]]).round(9)
    across = diagonals[:, int(len(qubits) and np.ptp(diagonals, axis=0).round(1).argmax())]
    half = len(demands) // 2
    cut = round(len(qubits) * demands[:half].sum() / demands.sum())
    near, far = np.split(qubits[np.argsort(across, kind="stable")], [cut])
    return _cells(chip, near, demands[:half]) + _cells(chip, far, demands[half:])


def _run(task: _Try) -> _Outcome:
    """Widen the region until the chains part, and then shorten them."""
    enough = min(time.time() + task.seconds, task.deadline)
    outcome, size = _Outcome(task.start, valid=False), task.region
    while True:
        region = task.qubits[:size]
        inside = task.couplers[np.isin(task.couplers, region).all(axis=1)]
        target = _largest_piece(graph_of(region.tolist(), inside.tolist()))
        widest = size >= len(task.qubits)
        final = widest and task.last_resort
        effort = {} if final else {"tries": 1, "max_no_improvement": 10 if widest else 5}
        # Short of the last resort, a search leaves time for those that follow it.
        until = task.deadline if final else (time.time() + task.deadline) / 2
        outcome = _minorminer(
            task.source, target, outcome.chains, task.seed, until, chainlength_patience=0, **effort
        )
        if outcome.valid or widest:
            break
        size *= 3
    for seed in range(task.seed, task.seed + _POLISHES if outcome.valid else 0):
        polished = _minorminer(
            task.source, target, outcome.chains, seed, enough, skip_initialization=True
        )
        if polished.badness >= outcome.badness:
            break
        outcome = polished
    return outcome


def _largest_piece(target: nx.Graph) -> nx.Graph:
    """minorminer works within the largest connected piece of its target, and fails on others."""
    from networkx import connected_components

    pieces = sorted(connected_components(target), key=len)
    target.remove_nodes_from(qubit for piece in pieces[:-1] for qubit in piece)
    return target


def _minorminer(
    source: nx.Graph, target: nx.Graph, start: Chains, seed: int, until: float, **options: int
) -> _Outcome:
    from minorminer import find_embedding

    if (seconds := until - time.time()) <= 0 or len(source) > len(target):
        return _Outcome(start, valid=False)
    kept = {spin: chain for spin, chain in start.items() if all(q in target for q in chain)}
    found, valid = find_embedding(
        source,
        target,
        initial_chains=kept,
        random_seed=seed,
        timeout=seconds,
        return_overlap=True,
        interactive=True,  # lets Ctrl-C through
        **options,
    )
    return _Outcome({spin: tuple(sorted(found[spin])) for spin in found}, bool(valid and found))


def by_clique(source: nx.Graph, chip: Chip, free: Ints, seed: int) -> Chains | None:
    """The lattice's own embedding of a complete graph, which suits dense models."""
    from minorminer.busclique import find_clique_embedding

    if chip.lattice is None or len(source) > 2 * np.sqrt(chip.max_degree * len(free)) / 3:
        return None
    target = graph_of(free.tolist(), chip.couplers_among(free).tolist())
    target.graph.update(chip.lattice.graph.graph)
    if target.graph["family"] != "pegasus" and target.graph["tile"] != 4:
        return None
    found = find_clique_embedding(list(source), target, use_cache=False, seed=seed)
    return {spin: tuple(sorted(chain)) for spin, chain in found.items()} or None


def plain_minorminer(model: Model, chip: Chip, seed: int, time_limit: float = 1000) -> Embedding:
    """One run of minorminer on the whole chip, at its defaults: the paper's protocol."""
    require_room([model], chip)
    source = coupling_graph(model)
    outcome = _minorminer(source, chip.graph, {}, seed, time.time() + time_limit)
    if len(source) and not outcome.valid:
        raise DoesNotEmbed(f"minorminer found no embedding on {chip.name} from the seed {seed}")
    return validated(chip, [source], [Placement(outcome.chains, "minorminer")])
