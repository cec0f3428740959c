"""An embedding that was found earlier: read, matched to the models, and validated again."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from operator import index
from pathlib import Path

from qdl.encode.model import Model
from qdl.errors import Position, QdlError, SourceError
from qdl.formats.document import Node
from qdl.hardware.chips import Chip
from qdl.hardware.embedding import (
    FORMAT,
    VERSION,
    Embedding,
    Placement,
    coupling_graph,
    fault,
    qubits_of,
)
from qdl.hardware.topology import QUBIT_NUMBERS, load_chip, named_lattice
from qdl.syntax.source import read_source

Saved = Embedding | str | os.PathLike[str] | Mapping[int, Iterable[int]]
"""What `qdl.embed` returned, the file that it was saved to, or chains as Ocean gives them."""


def reuse(saved: Saved, models: Sequence[Model], chip: Chip | None = None) -> Embedding:
    """The part of `saved` that embeds these models, on `chip` or else on the chip that it names."""
    if not isinstance(saved, str | os.PathLike):
        return _match(_given(saved, chip), models)
    try:
        return _match(_read(Path(saved), chip), models)
    except QdlError as error:
        raise SourceError(error.message, error.position or Position(str(saved))) from None


def _given(saved: Embedding | Mapping[int, Iterable[int]], chip: Chip | None) -> Embedding:
    if isinstance(saved, Embedding):
        return replace(saved, chip=chip or saved.chip)
    try:
        chains = {index(spin): tuple(map(index, chain)) for spin, chain in saved.items()}
    except (AttributeError, TypeError):
        raise QdlError(
            "an embedding is the result of qdl.embed, a file, or a mapping from each spin to its "
            "qubits"
        ) from None
    if chip is None:
        raise QdlError("chains alone do not say which chip they lie on; give the topology too")
    return Embedding(chip, (Placement(chains, "given"),))


def _read(path: Path, chip: Chip | None) -> Embedding:
    document = Node.parse(read_source(path))
    document.require_format(FORMAT, VERSION, "an embedding that qdl embed stored")
    programs = []
    for program in document["programs"]:
        chains = (tuple(chain.ints(0, QUBIT_NUMBERS).tolist()) for chain in program["chains"])
        programs.append(Placement(dict(enumerate(chains)), program["method"].text()))
    if chip is None:
        topology = document["topology"]
        document.require(topology.value, "was made for a working graph; give it with --topology")
        topology.require(named_lattice(topology.text()), "must name a lattice, as zephyr:12 does")
        chip = load_chip(topology.text())
    return Embedding(chip, tuple(programs))


def _match(saved: Embedding, models: Sequence[Model]) -> Embedding:
    """Give each model the first unused placement that is valid for it."""
    left = list(saved.programs)
    if len(left) < len(models):
        raise QdlError(f"the embedding holds {len(left)} of the {len(models)} programs")
    chosen = []
    for model in models:
        source = coupling_graph(model)
        left.sort(key=lambda program: len(program.chains) != len(source))
        valid = (at for at, it in enumerate(left) if not fault(source, it.chains, saved.chip))
        if (found := next(valid, None)) is None:
            raise QdlError(
                f"the embedding does not fit this {model.encoding} model on {saved.chip.name}: "
                f"{fault(source, left[0].chains, saved.chip)}; run qdl embed again with the same "
                "program, facts and --encoding"
            )
        chosen.append(left.pop(found))
    used = qubits_of(program.chains for program in chosen)
    if len(set(used)) < len(used):
        raise QdlError("two programs of the embedding share a qubit")
    return Embedding(saved.chip, tuple(chosen))
