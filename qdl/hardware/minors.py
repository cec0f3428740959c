"""Embeddings with chains: minorminer over several seeds, each part in a region of its own."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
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
    qubits_of,
    require_room,
    validated,
)
from qdl.hardware.stoppable import find_embedding_within

if TYPE_CHECKING:
    import networkx as nx

_PART_SPINS = 100  # small components are embedded together, up to about this many spins
_LEAST_REGION = 200
_MOST_TRIES = 8
_SECONDS_FOR_TRIES = 1.5
_SECONDS_A_STEP = 3e-6  # minorminer's time grows as couplers times qubits; this shares out work
_SLOW_SECONDS = 40  # from here on a pass takes seconds, and minorminer reads no clock during one
_LONGEST = 1e6  # seconds; minorminer gives up at once on a timeout that overflows its clock
_POLISHES = 3
_PATIENCE = (10, 30)  # the fewest and the most passes without gain that end a polish


@dataclass(frozen=True)
class _Outcome:
    chains: Chains
    valid: bool = False
    """Until it is, chains overlap."""

    @property
    def longest_chain(self) -> int:
        return max(map(len, self.chains.values()), default=0)

    @property
    def badness(self) -> tuple[bool, int, int]:
        return not self.valid, sum(map(len, self.chains.values())), self.longest_chain


@dataclass(frozen=True, eq=False)
class _Try:
    """One seed of minorminer on one part."""

    source: nx.Graph
    qubits: Ints
    """The part's cell of the chip, from its middle outwards."""
    couplers: Ints
    region: int
    """How many of the qubits to begin with. A tight region is faster, and gives shorter chains."""
    start: _Outcome
    deadline: float
    last_resort: bool
    seed: int
    polish: float = 0
    """The seconds that it may spend on shortening its chains."""

    @property
    def seconds(self) -> float:
        return _SECONDS_A_STEP * len(self.source.edges) * max(self.region, 1)

    def target(self, size: int) -> nx.Graph:
        """The largest connected piece of a region: minorminer can use no other."""
        from networkx import connected_components

        region = self.qubits[:size]
        inside = self.couplers[np.isin(self.couplers, region).all(axis=1)]
        graph = graph_of(region.tolist(), inside.tolist())
        for piece in sorted(connected_components(graph), key=len)[:-1]:
            graph.remove_nodes_from(piece)
        return graph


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
        tasks = self._tasks(_parts(source), {})
        if len(tasks) > 1:
            # Every part is placed before any time goes to shorter chains.
            outcomes = self._run_all(tasks)
            if all(outcome.valid for outcome in outcomes):
                tasks = [replace(task, start=it) for task, it in zip(tasks, outcomes, strict=True)]
            else:
                tasks = self._tasks([source], _joined(outcomes))
        outcomes = self._best(tasks)
        return _joined(outcomes) if all(outcome.valid for outcome in outcomes) else None

    def _tasks(self, parts: Sequence[nx.Graph], start: Chains) -> list[_Try]:
        slack = 1.5 + 20 / max(self.chip.max_degree, 1)
        demands = np.array([slack * least_qubits(degrees_of(part), self.chip) for part in parts])
        cells = _cells(self.chip, self.free, demands)
        return [
            _Try(
                source=part,
                qubits=cell,
                couplers=self.chip.couplers_among(cell),
                region=len(cell) if start else min(len(cell), max(int(demand), _LEAST_REGION)),
                start=_Outcome(start),
                deadline=self.deadline,
                last_resort=len(parts) == 1,
                seed=self.seed,
            )
            for part, cell, demand in zip(parts, cells, demands, strict=True)
        ]

    def _best(self, tasks: Sequence[_Try]) -> list[_Outcome]:
        """The best of several seeds for each part. The first goes on from the part's start."""
        work = sum(task.seconds for task in tasks)
        least = 2 if work < 4 * _SECONDS_FOR_TRIES else 1
        tries = self.tries or int(np.clip(_SECONDS_FOR_TRIES / work, least, _MOST_TRIES))
        rate = (self.deadline - time.time()) / work
        items = [
            replace(
                task,
                seed=self.seed + number * _POLISHES,
                start=_Outcome({}) if number else task.start,
                polish=rate * task.seconds,
            )
            for number in range(tries)
            for task in tasks
        ]
        outcomes = self._run_all(items)
        by_part = (outcomes[number :: len(tasks)] for number in range(len(tasks)))
        return [min(tried, key=lambda outcome: outcome.badness) for tried in by_part]

    def _run_all(self, tasks: Sequence[_Try]) -> list[_Outcome]:
        return self.executor.map(_run, tasks, sum(task.seconds for task in tasks))


def _joined(outcomes: Sequence[_Outcome]) -> Chains:
    return {spin: chain for outcome in outcomes for spin, chain in outcome.chains.items()}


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
    outcome, size = task.start, task.region
    while not outcome.valid:
        if time.time() >= task.deadline:
            return outcome
        widest = size >= len(task.qubits)
        effort = {"chainlength_patience": 0}
        if not (widest and task.last_resort):
            effort |= {"tries": 1, "max_no_improvement": 10 if widest else 5}
        target = task.target(size)
        outcome = _minorminer(task.source, target, outcome, task.seed, task.deadline, **effort)
        if widest and not outcome.valid:
            return outcome
        size *= 3
    return _polish(task, outcome) if task.polish else outcome


def _polish(task: _Try, outcome: _Outcome) -> _Outcome:
    until = min(time.time() + task.polish, task.deadline)
    reach = np.flatnonzero(np.isin(task.qubits, qubits_of([outcome.chains])))[-1] + 1
    target = task.target(max(task.region, int(reach)))
    for seed in range(task.seed, task.seed + _POLISHES):
        # Long chains shrink in rare steps, so minorminer has to wait longer for the next one.
        patience = int(np.clip(outcome.longest_chain, *_PATIENCE))
        effort = {"skip_initialization": True, "chainlength_patience": patience}
        polished = _minorminer(task.source, target, outcome, seed, until, **effort)
        if polished.badness >= outcome.badness:
            break
        outcome = polished
    return outcome


def _minorminer(
    source: nx.Graph, target: nx.Graph, start: _Outcome, seed: int, until: float, **options: int
) -> _Outcome:
    from minorminer import find_embedding

    if (seconds := min(until - time.time(), _LONGEST)) <= 0 or len(source) > len(target):
        return start
    kept = {spin: chain for spin, chain in start.chains.items() if all(q in target for q in chain)}
    call = {"initial_chains": kept, "random_seed": seed, "return_overlap": True} | options
    if _SECONDS_A_STEP * source.size() * len(target) < _SLOW_SECONDS:
        # `interactive` lets Ctrl-C through.
        found, valid = find_embedding(source, target, timeout=seconds, interactive=True, **call)
    else:
        # A polish stops early, since one that is ended from outside loses what it has gained.
        timeout = seconds * (0.7 if start.valid else 1)
        if not (result := find_embedding_within(seconds, source, target, timeout=timeout, **call)):
            return start
        found, valid = result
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
    outcome = _minorminer(source, chip.graph, _Outcome({}), seed, time.time() + time_limit)
    if len(source) and not outcome.valid:
        raise DoesNotEmbed(f"minorminer found no embedding on {chip.name} from the seed {seed}")
    return validated(chip, [source], [Placement(outcome.chains, "minorminer")])
