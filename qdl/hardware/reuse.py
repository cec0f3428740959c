"""An embedding that was found earlier: read, matched to the models, and validated again."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from operator import index
from pathlib import Path
from typing import NamedTuple

from qdl.encode.completion.releases import RELEASES, as_released
from qdl.encode.model import Model
from qdl.errors import Position, QdlError, SourceError, warn
from qdl.formats.document import Node
from qdl.hardware.chips import Chip, graph_of
from qdl.hardware.embedding import (
    FORMAT,
    VERSION,
    Embedding,
    Placement,
    Purpose,
    coupling_graph,
    fault,
    qubits_of,
)
from qdl.hardware.topology import QUBIT_NUMBERS, load_chip, named_lattice
from qdl.syntax.source import read_source

Saved = Embedding | str | os.PathLike[str] | Mapping[int, Iterable[int]]
"""What `qdl.embed` returned, the file that it was saved to, or chains as Ocean gives them."""


class Reused(NamedTuple):
    chip: Chip
    embedding: Embedding | None
    """`None` if it must be made again."""
    models: Sequence[Model]
    """Those that it fits: the given ones, or what an earlier release compiled their programs to."""


class _Misfit(QdlError):
    """Chains are not those of a model."""


def reuse(saved: Saved, models: Sequence[Model], chip: Chip | None = None) -> Reused:
    """The part of `saved` that embeds these models, on `chip` or else on the chip that it names."""
    if not isinstance(saved, str | os.PathLike):
        embedding = _match(_given(saved, chip), models)
        return Reused(embedding.chip, embedding, models)
    try:
        return _stored(_read(Path(saved), chip), models, Position(str(saved)))
    except QdlError as error:
        raise SourceError(error.message, error.position or Position(str(saved))) from None


def _stored(saved: Embedding, models: Sequence[Model], file: Position) -> Reused:
    try:
        return Reused(saved.chip, _match(saved, models), models)
    except _Misfit as error:
        misfit = error
    purposes = [program.purpose for program in saved.programs if program.purpose]
    for steps in dict.fromkeys(purpose.steps for purpose in purposes) or RELEASES:
        earlier = [next(as_released(model, [steps]), model) for model in models]
        if earlier != list(models):
            with suppress(_Misfit):
                return Reused(saved.chip, _match(saved, earlier), earlier)
    if purposes:
        raise misfit
    for program in saved.programs:  # chains that could serve no model are damaged, and not old
        if why := fault(graph_of(program.chains, ()), program.chains, saved.chip):
            raise QdlError(f"the embedding does not fit on {saved.chip.name}: {why}")
    warn(
        "these chains are for another model, perhaps one of an earlier release; this one is "
        f"embedded again on {saved.chip.name}. Run qdl embed to store new chains",
        file,
    )
    return Reused(saved.chip, None, models)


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
        purpose = _read_purpose(program["model"]) if document["version"].value > 1 else None
        programs.append(Placement(dict(enumerate(chains)), program["method"].text(), purpose))
    if chip is None:
        topology = document["topology"]
        document.require(topology.value, "was made for a working graph; give it with --topology")
        topology.require(named_lattice(topology.text()), "must name a lattice, as zephyr:12 does")
        chip = load_chip(topology.text())
    return Embedding(chip, tuple(programs))


def _read_purpose(node: Node) -> Purpose:
    without, steps = (tuple(name.text() for name in node[key]) for key in ("without", "steps"))
    penalties = node["penalties"].text() if "penalties" in node else "proved"
    return Purpose(node["sha256"].text(), node["encoding"].text(), without, steps, penalties)


def _remedy(made_for: Purpose | None, model: Model) -> str:
    """What to do about chains that do not fit, by what they say that they are for."""
    own = Purpose.of(model)
    if made_for is None:
        return "run qdl embed again with the same program, facts and --encoding"
    if made_for.sha256 == own.sha256:
        return "it was made for this model, so the chip differs; run qdl embed again for this one"
    if made_for.penalties != own.penalties:
        return f"it was made with --penalties {made_for.penalties}; give that, or embed again"
    if (made_for.encoding, made_for.without) == (own.encoding, own.without):
        return "it was made for another program or other facts; run qdl embed again"
    flags = "".join(f" --without {name}" for name in made_for.without)
    return f"it was made with --encoding {made_for.encoding}{flags}; give that, or embed again"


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
                raise _Misfit(
                    f"the embedding does not fit this {model.encoding} model on {chip.name}: "
                    f"{row[place]}; {_remedy(programs[place].purpose, model)}"
                )
        chosen = tuple(programs[place] for place in places)
    used = qubits_of(program.chains for program in chosen)
    if len(set(used)) < len(used):
        raise QdlError("two programs of the embedding share a qubit")
    return Embedding(chip, chosen)
