"""Families of programs by size: the paper's five, and random ones."""

from __future__ import annotations

import random
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from qdl.errors import QdlError, did_you_mean

_BASE = "reach(X,Y) :- edge(X,Y).\n"
_LINEAR = _BASE + "reach(X,Z) :- edge(X,Y), reach(Y,Z).\n"
_NONLINEAR = _BASE + "reach(X,Z) :- reach(X,Y), reach(Y,Z).\n"
_REACH = """\
reach(X) :- source(X).
reach(Y) :- reach(X), edge(X,Y).
reach(X) :- reach(Y), edge(X,Y).
"""
_SAME_GENERATION = """\
same(X,Y) :- parent(X,P), parent(Y,P).
same(X,Y) :- parent(X,P), same(P,Q), parent(Y,Q).
"""
_ANDERSEN = """\
points(Y,X) :- address(Y,X).
points(Y,X) :- assign(Y,Z), points(Z,X).
points(Y,W) :- load(Y,X), points(X,Z), points(Z,W).
points(Z,W) :- store(Y,X), points(Y,Z), points(X,W).
"""


@dataclass(frozen=True)
class _Shape:
    size: int
    rng: random.Random
    copies: int
    edges: int | None


def _facts(name: str, pairs: Iterable[tuple[int, int]]) -> str:
    return "".join(f"{name}({first},{second}).\n" for first, second in pairs)


def _path(shape: _Shape) -> str:
    return _facts("edge", ((node, node + 1) for node in range(shape.size - 1)))


def _cycle(shape: _Shape) -> str:
    return _facts("edge", ((node, (node + 1) % shape.size) for node in range(shape.size)))


def _chain(shape: _Shape) -> str:
    return "".join(f"p{i}(X) :- p{i - 1}(X).\n" for i in range(1, shape.size)) + "p0(c).\n"


def _zephyr(shape: _Shape) -> str:
    from dwave.graphs import zephyr_graph

    graph = zephyr_graph(shape.size)
    starts = (copy * len(graph) for copy in range(shape.copies))
    edges = ((start + u, start + v) for start in starts for u, v in graph.edges)
    return "source(0).\n" + _facts("edge", edges)


def _pairs(shape: _Shape, count: int, *, acyclic: bool = False) -> list[tuple[int, int]]:
    """Distinct random pairs of distinct nodes."""
    count = min(count, shape.size * (shape.size - 1) // (2 if acyclic else 1))
    pairs: set[tuple[int, int]] = set()
    while len(pairs) < count:
        u, v = shape.rng.sample(range(shape.size), 2)
        pairs.add((min(u, v), max(u, v)) if acyclic else (u, v))
    return sorted(pairs)


def _digraph(shape: _Shape, density: float, *, acyclic: bool = False) -> str:
    count = round(density * shape.size) if shape.edges is None else shape.edges
    return _facts("edge", _pairs(shape, count, acyclic=acyclic))


def _tree(shape: _Shape) -> str:
    return _facts("parent", ((node, shape.rng.randrange(node)) for node in range(1, shape.size)))


def _statements(shape: _Shape) -> str:
    shares = {"address": 2, "assign": 2, "load": 4, "store": 4}
    return "".join(_facts(kind, _pairs(shape, shape.size // part)) for kind, part in shares.items())


FAMILIES: dict[str, Callable[[_Shape], str]] = {
    "tc_path": lambda shape: _LINEAR + _path(shape),
    "tc_cycle": lambda shape: _LINEAR + _cycle(shape),
    "nonlinear_tc_path": lambda shape: _NONLINEAR + _path(shape),
    "linear_chain": _chain,
    "reach": lambda shape: _REACH + _zephyr(shape),
    "tc_random": lambda shape: _LINEAR + _digraph(shape, 3 / 2),
    "tc_dag": lambda shape: _LINEAR + _digraph(shape, 2, acyclic=True),
    "nonlinear_tc_random": lambda shape: _NONLINEAR + _digraph(shape, 8 / 7),
    "same_generation": lambda shape: _SAME_GENERATION + _tree(shape),
    "andersen": lambda shape: _ANDERSEN + _statements(shape),
}


def generate(
    family: str, size: int, *, seed: int = 0, copies: int = 1, edges: int | None = None
) -> str:
    """The text of one program.

    For `reach`, `size` is that of a Zephyr graph, of which there are `copies` with one source.
    `seed` draws the random families, and `edges` sets the number of edges of their graphs.
    """
    if family not in FAMILIES:
        hint = did_you_mean(family, FAMILIES) or f"; the families are {', '.join(FAMILIES)}"
        raise QdlError(f"there is no family {family}{hint}")
    if min(size, copies) < 1:
        raise QdlError("a family's size and its number of copies are at least 1")
    return FAMILIES[family](_Shape(size, random.Random(seed), copies, edges))


def disguise(text: str, seed: int) -> str:
    """A generated program with its numbers permuted and its lines shuffled.

    Spins follow the order of the constants, and so does an annealer's sweep. Without this, a path
    would be swept from one end to the other, which flatters the sampler.
    """
    rng = random.Random(seed)
    numbers = sorted(set(re.findall(r"\d+", text)))
    renamed = dict(zip(numbers, rng.sample(numbers, len(numbers)), strict=True))
    lines = re.sub(r"\d+", lambda number: renamed[number[0]], text).splitlines(keepends=True)
    return "".join(rng.sample(lines, len(lines)))
