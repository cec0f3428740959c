"""An embedding: a chain of qubits for each spin. What makes one valid, and what cannot fit."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from qdl.arrays import Ints, distinct_rows
from qdl.encode.model import Model
from qdl.errors import LimitError
from qdl.files import write_file
from qdl.formats.document import to_text
from qdl.ground.asp.program import StableProgram
from qdl.hardware.chips import Chip, graph_of

if TYPE_CHECKING:
    import networkx as nx

FORMAT = "qdl-embedding"
VERSION = 2

Chains = dict[int, tuple[int, ...]]


class DoesNotEmbed(LimitError):
    """A model cannot fit on a chip, or no embedding was found in time."""


@dataclass(frozen=True)
class Purpose:
    """The model that an embedding was made for, and the settings that compiled it."""

    sha256: str
    """Of its number of spins and its coupled pairs, which are all that chains depend on."""
    encoding: str
    without: tuple[str, ...]
    steps: tuple[str, ...]
    """All that `without` could name at the time. A later release leaves its other ones out."""
    penalties: str = "proved"

    def to_json(self) -> dict[str, object]:
        """Proved penalties go without saying."""
        return {key: it for key, it in asdict(self).items() if (key, it) != ("penalties", "proved")}

    @classmethod
    def of(cls, model: Model) -> Purpose:
        pairs = distinct_rows(np.column_stack(model.coupled_pairs()).astype(np.int64))
        digest = hashlib.sha256(np.append(model.size, pairs).astype("<i8").tobytes()).hexdigest()
        if not isinstance(model.ground, StableProgram):
            return cls(digest, model.encoding, (), ())
        from qdl.encode.completion.releases import OPTIONAL

        return cls(
            digest,
            model.encoding,
            getattr(model, "without", ()),
            OPTIONAL,
            "tuned" if model.tuned else "proved",
        )


@dataclass(frozen=True)
class Placement:
    """One program's part of an embedding."""

    chains: Chains = field(repr=False)
    """The qubits of each spin, as Ocean's tools take them."""
    method: str
    """What found it: `identity`, `subgraph`, `clique` or `minorminer`."""
    purpose: Purpose | None = field(default=None, repr=False)
    """`None` for chains that were given bare, or in version 1 of the format."""

    @property
    def qubits(self) -> int:
        return sum(map(len, self.chains.values()))

    @property
    def longest_chain(self) -> int:
        return max(map(len, self.chains.values()), default=0)

    @property
    def overhead(self) -> float:
        """Qubits for each spin."""
        return self.qubits / len(self.chains) if self.chains else 1.0


@dataclass(frozen=True, eq=False)
class Embedding:
    """Programs side by side on one chip."""

    chip: Chip
    programs: tuple[Placement, ...]

    @property
    def spins(self) -> int:
        return sum(len(program.chains) for program in self.programs)

    @property
    def qubits(self) -> int:
        return sum(program.qubits for program in self.programs)

    @property
    def longest_chain(self) -> int:
        return max(program.longest_chain for program in self.programs)

    @property
    def overhead(self) -> float:
        """Qubits for each spin."""
        return self.qubits / self.spins if self.spins else 1.0

    def to_text(self) -> str:
        """The stored form. It names the chip only if the name says all there is to it."""
        programs = [
            {"method": program.method, "chains": [*map(program.chains.get, sorted(program.chains))]}
            | ({"model": program.purpose.to_json()} if program.purpose else {})
            for program in self.programs
        ]
        topology = str(self.chip.lattice) if self.chip.flawless else None
        version = VERSION if all(program.purpose for program in self.programs) else 1
        heading = {"format": FORMAT, "version": version, "topology": topology}
        return to_text(heading | {"programs": programs})

    def save(self, path: str | os.PathLike[str]) -> None:
        """Store the embedding as JSON, for `solve` to reuse."""
        write_file(path, self.to_text())


def coupling_graph(model: Model) -> nx.Graph:
    """Every spin, and every pair of spins that some round may couple."""
    lower, upper = model.coupled_pairs()
    return graph_of(range(model.ising.size), zip(lower.tolist(), upper.tolist(), strict=True))


def spin_degrees(model: Model) -> Ints:
    """The degrees of `coupling_graph`, without the cost of building it."""
    return np.bincount(np.ravel(model.coupled_pairs()), minlength=model.ising.size)


def degrees_of(source: nx.Graph) -> Ints:
    return np.array([degree for _, degree in source.degree], np.int64)


def qubits_of(chains: Iterable[Mapping[int, Sequence[int]]]) -> list[int]:
    return [qubit for program in chains for chain in program.values() for qubit in chain]


def fault(source: nx.Graph, chains: Chains, chip: Chip) -> str | None:
    """Why these chains do not embed `source`; `None` if they do."""
    from minorminer.utils import exceptions
    from minorminer.utils.diagnostic import diagnose_embedding

    if chains.keys() != set(source):
        if len(chains) == len(source):
            return f"its chains must be those of the spins 0 to {len(source) - 1}"
        return f"it places {len(chains):,} spins, and the model has {len(source):,}"
    for spin, chain in chains.items():
        if len(set(chain)) < len(chain):
            return f"the chain of spin {spin} names a qubit twice"
    wording = {
        exceptions.MissingChainError: "spin {} has no qubit",
        exceptions.InvalidNodeError: "spin {} lies on qubit {}, which the chip lacks",
        exceptions.DisconnectedChainError: "the chain of spin {} is not connected",
        exceptions.ChainOverlapError: "qubit {} lies in the chains of spins {} and {}",
        exceptions.MissingEdgeError: "no coupler joins the chains of spins {} and {}",
    }
    for kind, *culprits in diagnose_embedding(chains, source, chip.graph):
        return wording[kind].format(*culprits)
    return None


def least_qubits(degrees: Ints, chip: Chip) -> int:
    """No embedding has fewer: a chain of n qubits has at most `n (degree - 2) + 2` couplers out."""
    spare = max(chip.max_degree - 2, 1)
    return int(np.maximum(1, -(-(degrees - 2) // spare)).sum())


def require_room(models: Sequence[Model], chip: Chip) -> None:
    """Refuse what counting shows cannot fit."""
    degrees = np.concatenate([spin_degrees(model) for model in models])
    spins, qubits = len(degrees), least_qubits(degrees, chip)
    couplers = int(degrees.sum()) // 2 + qubits - spins
    for needed, there, what in (
        (qubits, len(chip.qubits), "qubits"),
        (couplers, len(chip.couplers), "couplers"),
    ):
        if needed > there:
            raise DoesNotEmbed(
                f"{spins:,} spins do not fit on {chip.name}: they need at least {needed:,} {what}, "
                f"and it has {there:,}"
            )


def validated(chip: Chip, sources: Sequence[nx.Graph], programs: Sequence[Placement]) -> Embedding:
    """What a search came to, checked by code that the search does not share."""
    used = qubits_of(program.chains for program in programs)
    faults = [fault(source, it.chains, chip) for source, it in zip(sources, programs, strict=True)]
    if any(faults) or len(set(used)) < len(used):
        raise AssertionError(f"the search returned an invalid embedding: {faults}")
    return Embedding(chip, tuple(programs))
