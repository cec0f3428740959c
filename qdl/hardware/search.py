"""`qdl.embed`: the order in which placements are tried."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate
from typing import TYPE_CHECKING

import numpy as np

from qdl.arrays import Ints
from qdl.choices import EMBED_TIME_LIMIT
from qdl.encode.model import Model
from qdl.errors import QdlError, require_count, require_time_limit
from qdl.executors import SERIAL, Executor, open_executor
from qdl.hardware.chainless import SubgraphSearch, by_descent, by_identity, by_solver
from qdl.hardware.chips import Chip, graph_of
from qdl.hardware.embedding import (
    Chains,
    DoesNotEmbed,
    Embedding,
    Placement,
    Purpose,
    coupling_graph,
    qubits_of,
    require_room,
    validated,
)
from qdl.hardware.minors import Minors, by_clique
from qdl.hardware.topology import Topology, load_chip

if TYPE_CHECKING:
    import networkx as nx

# With this many spins, and this share of all pairs coupled, a clique's chains beat minorminer's.
_CLIQUE_SPINS, _CLIQUE_DENSITY = 40, 0.5


def embed(
    model: Model | Sequence[Model],
    topology: Topology,
    seed: int | None = None,
    *,
    tries: int | None = None,
    time_limit: float = EMBED_TIME_LIMIT,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Embedding:
    """Give each spin of a model, or of several side by side, a chain of qubits.

    `topology` is a name such as `zephyr:12`, the file of a working graph, a NetworkX graph or a
    structured sampler. `tries` is the number of minorminer's seeds; small models get more.
    """
    models = require_models(model, "embed")
    if seed is not None:
        require_count("the seed", seed, least=0)
    if tries is not None:
        require_count("tries", tries)
    require_time_limit(time_limit)
    chip = load_chip(topology)
    with open_executor(jobs, scheduler) as executor:
        return search(models, chip, np.random.SeedSequence(seed), time_limit, executor, tries)


def require_models(given: Model | Sequence[Model], function: str) -> list[Model]:
    """One model or several, as a list."""
    models = list(given) if isinstance(given, list | tuple) and given else [given]
    for model in models:
        if not isinstance(model, Model):
            kind = type(model).__name__
            raise QdlError(f"{function} takes a model from qdl.compile, not a {kind}")
    return [model for model in models if isinstance(model, Model)]


def search(
    models: Sequence[Model],
    chip: Chip,
    seed: np.random.SeedSequence,
    time_limit: float,
    executor: Executor = SERIAL,
    tries: int | None = None,
    *,
    quick: bool = False,
) -> Embedding:
    """A valid embedding, without chains for each program that allows it.

    A `quick` search stops short of the Glasgow solver and minorminer.
    """
    deadline = time.time() + time_limit
    require_room(models, chip)
    sources = [coupling_graph(model) for model in models]
    plan = _Plan(chip, sources, int(seed.generate_state(1)[0]) // 2, deadline)
    for number, model in enumerate(models):
        plan.keep(number, by_identity(model, sources[number], chip, plan.free), "identity")
    plan.place_subgraphs(by_descent)
    plan.place_cliques(dense_only=True)
    if not quick:
        plan.place_subgraphs(by_solver)
        plan.place_minors(tries, executor)
        plan.place_cliques(dense_only=False)
    if plan.waiting or not plan.place_uncoupled():
        late = time.time() >= deadline
        raise DoesNotEmbed(
            f"found no embedding of {sum(map(len, sources)):,} spins on {chip.name}"
            + (f" in {time_limit:g} s; try a longer --time-limit, " if late else "; try ")
            + ("--encoding compact, " if any(m.encoding == "reference" for m in models) else "")
            + "another --seed or a larger topology"
        )
    placed = [
        replace(plan.placed[at], purpose=Purpose.of(model)) for at, model in enumerate(models)
    ]
    return validated(chip, sources, placed)


def _is_dense(source: nx.Graph) -> bool:
    spins = len(source)
    return spins >= _CLIQUE_SPINS and 2 * source.size() >= _CLIQUE_DENSITY * spins * (spins - 1)


@dataclass(eq=False)
class _Plan:
    """The programs that have their qubits so far. Uncoupled spins wait until the very end."""

    chip: Chip
    sources: Sequence[nx.Graph]
    seed: int
    deadline: float
    placed: dict[int, Placement] = field(default_factory=dict)

    @property
    def free(self) -> Ints:
        return self.chip.without(qubits_of(program.chains for program in self.placed.values()))

    @property
    def waiting(self) -> dict[int, nx.Graph]:
        """The coupled spins of each program that is not yet placed."""
        return {
            number: graph_of((spin for spin in source if source[spin]), source.edges)
            for number, source in enumerate(self.sources)
            if number not in self.placed
        }

    def keep(self, number: int, chains: Chains | None, method: str) -> None:
        if chains is not None:
            self.placed[number] = Placement(chains, method)

    def place_subgraphs(self, find: SubgraphSearch) -> None:
        for number, source in self.waiting.items():
            chains = find(source, self.chip, self.free, self.seed, self.deadline)
            self.keep(number, chains, "subgraph")

    def place_cliques(self, dense_only: bool) -> None:
        for number, source in self.waiting.items():
            if not dense_only or _is_dense(source):
                self.keep(number, by_clique(source, self.chip, self.free, self.seed), "clique")

    def place_minors(self, tries: int | None, executor: Executor) -> None:
        if not (waiting := self.waiting):
            return
        first = [0, *accumulate(map(len, self.sources))]  # each program's spins, numbered apart
        union = graph_of(
            (first[number] + spin for number in waiting for spin in waiting[number]),
            ((first[n] + u, first[n] + v) for n in waiting for u, v in waiting[n].edges),
        )
        minors = Minors(self.chip, self.free, self.seed, self.deadline, tries, executor)
        if (chains := minors.find(union)) is not None:
            for number, source in waiting.items():
                own = {spin: chains[first[number] + spin] for spin in source}
                self.keep(number, own, "minorminer")

    def place_uncoupled(self) -> bool:
        free = self.free
        left = free[np.argsort(-self.chip.positions_of(free).sum(axis=1), kind="stable")].tolist()
        for number, source in enumerate(self.sources):
            program = self.placed[number]
            if len(source) - len(program.chains) > len(left):
                return False
            chains = {spin: program.chains.get(spin) or (left.pop(),) for spin in source}
            self.keep(number, chains, program.method)
        return True
