"""What the hardware tests share: programs, and a check of embeddings by NetworkX alone."""

import networkx as nx
from dwave import graphs

import qdl
from qdl.study.families import generate


def family(name, size, encoding="compact", **shape):
    return qdl.compile(generate(name, size, **shape), encoding=encoding)


def lattice(name):
    kind, size = name.split(":")
    return getattr(graphs, f"{kind}_graph")(int(size))


def cut_of(graph):
    """A program whose coupling graph is `graph`, with names that are no qubit numbers."""
    facts = "".join(f"edge(n{u},n{v}). " for u, v in graph.edges)
    return qdl.compile(f"""{facts} node(U;V) :- edge(U,V). {{ left(V) }} :- node(V).
        :~ edge(U,V), left(U), left(V). [1,U,V]
        :~ edge(U,V), not left(U), not left(V). [1,U,V]""")


def assert_embeds(models, embedding, graph):
    """Each spin has a connected chain of its own, and the chains of coupled spins touch."""
    used = []
    for model, program in zip(models, embedding.programs, strict=True):
        chains = program.chains
        assert set(chains) == set(model.bqm.variables)
        for chain in chains.values():
            assert all(qubit in graph for qubit in chain)
            assert len(chain) == 1 or nx.is_connected(graph.subgraph(chain))
            used += chain
        for u, v in model.bqm.quadratic:
            assert any(graph.has_edge(p, q) for p in chains[u] for q in chains[v])
    assert len(used) == len(set(used)) == embedding.qubits
