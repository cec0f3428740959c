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
    """Give each model a placement of its own that is valid for it, in order if that will do."""
    programs, chip = saved.programs, saved.chip
    if len(programs) < len(models):
        raise QdlError(f"the embedding holds {len(programs)} of the {len(models)} programs")
    sources = [coupling_graph(model) for model in models]
    chosen = programs[: len(models)]
    if any(fault(source, it.chains, chip) for source, it in zip(sources, chosen, strict=True)):
        from scipy.optimize import linear_sum_assignment

        # One model's chains may happen to suit another, so the first that fit may not be its own.
        faults = [[fault(source, it.chains, chip) for it in programs] for source in sources]
        unfit = [
            [
                (len(it.chains) != len(source)) + bool(why) * len(models)
                for it, why in zip(programs, row, strict=True)
            ]
            for source, row in zip(sources, faults, strict=True)
        ]
        places = linear_sum_assignment(unfit)[1]
        for model, row, place in zip(models, faults, places, strict=True):
            if row[place]:
                raise QdlError(
                    f"the embedding does not fit this {model.encoding} model on {chip.name}: "
                    f"{row[place]}; run qdl embed again with the same program, facts and --encoding"
                )
        chosen = tuple(programs[place] for place in places)
    used = qubits_of(program.chains for program in chosen)
    if len(set(used)) < len(used):
        raise QdlError("two programs of the embedding share a qubit")
    return Embedding(chip, chosen)
