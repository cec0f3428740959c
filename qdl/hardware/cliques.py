"""Small cliques side by side on a chip. Any model of their size lies on each, with short chains."""

from __future__ import annotations

from itertools import count

from qdl.hardware.chips import Chip, graph_of
from qdl.hardware.embedding import DoesNotEmbed
from qdl.hardware.lattices import Lattice

Clique = list[tuple[int, ...]]

_LEAST = 3
_REGION = 300
"""How many qubits of a chip that is no lattice are searched for one clique."""


def pack_cliques(chip: Chip, size: int, spins: int, seed: int = 0) -> list[Clique]:
    """Disjoint cliques of up to `size` chains, with up to `spins` chains in all."""
    size = min(size, spins)
    cliques = _copies(chip, size, spins) or _searched(chip, size, spins, seed)
    if not cliques:
        raise DoesNotEmbed(f"{chip.name} has no room for a window; try a larger topology")
    return cliques


def _copies(chip: Chip, size: int, spins: int) -> list[Clique]:
    """The clique of the smallest lattice that holds it, wherever that lies in the chip."""
    from minorminer.busclique import find_clique_embedding

    whole = chip.lattice
    if whole is None or (whole.family != "pegasus" and whole.shape[-1] != 4):
        return []
    for side in count(2 if whole.family == "pegasus" else 1):
        small = Lattice.of(whole.family, side)
        last = side >= min(whole.shape[: 2 if whole.family == "chimera" else 1])
        for chains in range(size, 0 if last else size - 1, -1):
            if found := find_clique_embedding(chains, small.graph, use_cache=False, seed=0):
                break
        if found or last:
            break
    cliques: list[Clique] = []
    taken: set[int] = set()
    # Whole copies come first, and then those that have lost a few chains to flaws or neighbours.
    for least in len(found), max(3 * len(found) // 4, 1), max(len(found) // 2, 1):
        for qubit in whole.copies_of(small):
            copy = [tuple(map(qubit, chain)) for chain in found.values()]
            free = [chain for chain in copy if taken.isdisjoint(chain)]
            if min(len(free), spins) >= least and len(clique := _working(chip, free)) >= least:
                cliques.append(clique[:spins])
                taken.update(*cliques[-1])
                spins -= len(cliques[-1])
    return cliques


def _working(chip: Chip, chains: Clique) -> Clique:
    """Those of the chains that are whole, and that touch all the earlier ones."""
    from networkx import is_connected

    graph = chip.graph
    kept: Clique = []
    for chain in chains:
        if all(qubit in graph for qubit in chain) and is_connected(graph.subgraph(chain)):
            around = set().union(*(graph[qubit] for qubit in chain))
            if not any(around.isdisjoint(other) for other in kept):
                kept.append(chain)
    return kept


def _searched(chip: Chip, size: int, spins: int, seed: int) -> list[Clique]:
    """By minorminer, each around the best connected qubit that is left."""
    from itertools import islice

    from minorminer import find_embedding
    from networkx import bfs_edges, complete_graph

    graph = graph_of(chip.graph, chip.graph.edges)
    cliques: list[Clique] = []
    while len(graph) and min(_LEAST, spins + len(cliques)) <= size <= spins:
        centre = max(graph, key=graph.degree)
        region = [centre, *(qubit for _, qubit in islice(bfs_edges(graph, centre), _REGION))]
        target = graph_of(region, graph.subgraph(region).edges)
        found = {0: [centre]} if size == 1 else {}
        if 1 < size <= len(region):
            found = find_embedding(complete_graph(size), target, random_seed=seed, tries=2)
        if found:
            cliques.append([tuple(sorted(chain)) for chain in found.values()])
            graph.remove_nodes_from(qubit for chain in found.values() for qubit in chain)
            spins -= size
        elif cliques:
            break
        else:
            size = 3 * size // 4
    return cliques
