"""What `--topology` may be: a lattice's name, a working graph in a file, or a graph in memory."""

from __future__ import annotations

import os
import re
from dataclasses import replace
from functools import lru_cache
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from qdl.arrays import Ints
from qdl.errors import Position, QdlError, SourceError, did_you_mean
from qdl.formats.document import Node
from qdl.hardware.chips import Chip
from qdl.hardware.composites import (
    device_properties,
    is_structured,
    structured_layer,
    usable_ranges,
)
from qdl.hardware.lattices import SHIPPED, Lattice
from qdl.hardware.ranges import Ranges
from qdl.syntax.source import Source, read_source

if TYPE_CHECKING:
    import dimod
    import networkx as nx

Topology: TypeAlias = "str | os.PathLike[str] | nx.Graph | dimod.Structured | Chip"

QUBIT_NUMBERS = 2**31

_EXAMPLES = ", ".join(f"{family}:{size}" for family, size in SHIPPED.items())
_NO_QUBITS = np.zeros(0, np.int64)


def load_chip(topology: Topology) -> Chip:
    """The chip of a name, a file, a NetworkX graph, or a structured sampler."""
    if isinstance(topology, Chip):
        return topology
    if isinstance(topology, str) and (lattice := named_lattice(topology)):
        return _flawless(lattice)
    if isinstance(topology, str | os.PathLike):
        if not os.path.lexists(topology):
            hint = did_you_mean(str(topology).partition(":")[0], SHIPPED)
            raise QdlError(
                f"the topology {str(topology)!r} is neither a file nor a name such as "
                f"{_EXAMPLES}{hint}"
            )
        return _read_file(Path(topology))
    if is_structured(topology):
        return _from_sampler(topology)
    if hasattr(topology, "edges") and hasattr(topology, "graph"):
        return _from_graph(topology)
    raise QdlError(
        f"a topology is a name such as {_EXAMPLES}, a file, a NetworkX graph or a structured "
        f"sampler, not a {type(topology).__name__}"
    )


def named_lattice(name: str) -> Lattice | None:
    family, colon, shape = name.strip().lower().partition(":")
    if family not in SHIPPED:
        return None
    if not colon:
        return Lattice.of(family, SHIPPED[family])
    readable = re.fullmatch(r"[0-9]{1,9}(,[0-9]{1,9})*", shape)
    return Lattice.of(family, *map(int, shape.split(",") if readable else ()))


@lru_cache(maxsize=4)
def _flawless(lattice: Lattice) -> Chip:
    return Chip.of(str(lattice), np.array(lattice.graph), np.array(lattice.graph.edges), lattice)


def _from_graph(graph: nx.Graph) -> Chip:
    # D-Wave's generators note each qubit's number when they label it by its coordinates.
    number = {node: data.get("linear_index", node) for node, data in graph.nodes(data=True)}
    couplers = _numbers([number[end] for edge in graph.edges() for end in edge])
    qubits, couplers = _numbers(list(number.values())), couplers.reshape(-1, 2)
    lattice = None
    if (family := graph.graph.get("family")) in SHIPPED:
        keys = {"chimera": ("rows", "columns", "tile"), "zephyr": ("rows", "tile")}
        lattice = Lattice.of(family, *(graph.graph[key] for key in keys.get(family, ("rows",))))
        lattice = None if lattice.lacks(couplers, qubits) else lattice
    chip = Chip.of("the given graph", qubits, couplers, lattice)
    return replace(chip, name=str(chip.lattice)) if chip.flawless else chip


def _from_sampler(sampler: dimod.Structured) -> Chip:
    stated, layer = device_properties(sampler), structured_layer(sampler)
    name = str(stated.get("chip_id", type(layer).__name__))
    properties = {
        key: np.asarray(stated[key]).tolist() for key in vars(Ranges()) if stated.get(key)
    }
    if topology := stated.get("topology"):
        properties["topology"] = {"type": topology["type"], "shape": list(topology["shape"])}
    couplers = _numbers([end for edge in layer.edgelist for end in edge]).reshape(-1, 2)
    chip = _described(name, _numbers(list(layer.nodelist)), couplers, Node(properties, name))
    return replace(chip, ranges=usable_ranges(sampler, chip.ranges))


def _numbers(qubits: list[object]) -> Ints:
    for qubit in qubits:
        if not (isinstance(qubit, Integral) and 0 <= int(qubit) < QUBIT_NUMBERS):
            raise QdlError(
                f"qubits are numbered from 0, and {qubit!r} is no such number; "
                "networkx.convert_node_labels_to_integers renumbers a graph"
            )
    return np.array(qubits, np.int64)


def _described(name: str, qubits: Ints, couplers: Ints, properties: Node) -> Chip:
    """A chip with the lattice and the ranges that a solver's properties state."""
    lattice = None
    if "topology" in properties and (family := properties["topology"]["type"].text()) in SHIPPED:
        lattice = Lattice.of(family, *properties["topology"]["shape"].ints(1, 2**20).tolist())
    chip = Chip.of(name, qubits, couplers, lattice)
    return replace(chip, ranges=Ranges.from_properties(properties, chip.ranges))


def _read_file(path: Path) -> Chip:
    try:
        if path.suffix.lower() in (".csv", ".tsv", ".facts", ".xlsx"):
            return Chip.of(str(path), _NO_QUBITS, _read_table(path))
        source = read_source(path)
        if path.suffix.lower() == ".json" or source.text.lstrip().startswith(("{", "[")):
            return _read_json(Node.parse(source))
        return _read_edge_list(source)
    except QdlError as error:
        raise SourceError(error.message, error.position or Position(str(path))) from None


def _read_json(document: Node) -> Chip:
    """A solver's properties, an object with `nodes` and `edges`, or a bare list of couplers."""
    if type(document.value) is list:
        return Chip.of(document.file, _NO_QUBITS, _json_couplers(document))
    if "properties" in document:
        return _read_json(document["properties"])
    for nodes, edges in (("qubits", "couplers"), ("nodes", "edges"), ("nodelist", "edgelist")):
        if edges in document:
            couplers = _json_couplers(document[edges])
            listed = nodes in document
            qubits = document[nodes].ints(0, QUBIT_NUMBERS) if listed else np.unique(couplers)
            if len(strays := np.setdiff1d(couplers, qubits)):
                raise document[edges].error(f"names qubit {strays[0]}, which {nodes} lacks")
            return _described(document.file, qubits, couplers, document)
    raise document.error("is not a working graph: it lacks the key 'couplers'")


def _json_couplers(pairs: Node) -> Ints:
    return np.array([pair.ints(0, QUBIT_NUMBERS, 2) for pair in pairs], np.int64).reshape(-1, 2)


def _read_table(path: Path) -> Ints:
    """Two columns of qubits, read as a fact file is."""
    from qdl.tables.read.files import Dataset, read_dataset
    from qdl.tables.read.sheet import Expectation

    try:
        sheet = read_dataset(Dataset("coupler", path), Expectation("coupler", [2]))
        table = sheet.facts(lambda _: False).compact()
    except SourceError as error:
        # The reader's advice is about a program's facts.
        cause = re.sub(r"(, but [^;]*coupler|;[^;]*--header).*", "", error.message)
        rule = "" if cause == error.message else "; a row holds the two qubits of a coupler"
        raise SourceError(cause + rule, error.position) from None
    qubits = [_qubit(cell) for cell in table.cells]
    if None in qubits:
        raise _no_qubit(table.cells[qubits.index(None)], table.position(qubits.index(None)))
    return np.array(qubits, np.int64)[table.rows].reshape(-1, 2)


def _read_edge_list(source: Source) -> Chip:
    """A coupler or a lone qubit on each line, as NetworkX writes them; `#` starts a comment."""
    qubits, couplers = [], []
    for number, line in enumerate(source.text.split("\n"), 1):
        cells = re.findall(r"[^\s,;]+", re.split(r"[#{]", line)[0])
        ends = [_qubit(cell) for cell in cells]
        if None in ends:
            raise _no_qubit(cells[ends.index(None)], Position(source.name, number))
        if len(ends) > 2:
            message = f"a line holds the two qubits of a coupler, and this one has {len(ends)}"
            raise SourceError(message, Position(source.name, number))
        qubits += ends
        couplers += [ends] if len(ends) == 2 else []
    pairs = np.array(couplers, np.int64).reshape(-1, 2)
    return Chip.of(source.name, np.array(qubits, np.int64), pairs)


def _qubit(cell: str) -> int | None:
    """A whole number, also as a spreadsheet or `numpy.savetxt` spells it."""
    spelled = re.fullmatch(r"[\0'\s]*([0-9]+(?:\.[0-9]+)?(?:[eE]\+?[0-9]+)?)\s*", cell)
    number = float(spelled[1]) if spelled else QUBIT_NUMBERS
    return int(number) if number < QUBIT_NUMBERS and number == int(number) else None


def _no_qubit(cell: str, position: Position) -> SourceError:
    return SourceError(f"expected a qubit's number, but found {cell[:40]!r}", position)
