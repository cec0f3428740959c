"""From the arguments that name a device to the settings that run on it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from qdl.encode.model import Model
from qdl.errors import QdlError
from qdl.hardware.composites import embeds, is_structured, keeps_its_chains
from qdl.hardware.reuse import Saved, reuse
from qdl.hardware.topology import Topology, load_chip
from qdl.search.settings import Settings

if TYPE_CHECKING:
    import dimod


@contextmanager
def on_target(
    settings: Settings, models: Sequence[Model], topology: Topology | None, saved: Saved | None
) -> Iterator[tuple[Settings, Sequence[Model]]]:
    """The settings with their chip and their embedding, if any, and the models that this is for.

    A QPU stays open meanwhile.
    """
    sampler = settings.sampler
    real = sampler == "qpu" or is_structured(sampler)
    if embeds(sampler) and not real:
        if topology is not None or saved is not None:
            name = type(sampler).__name__
            raise QdlError(f"{name} embeds by itself; leave out the topology and the embedding")
        sampler = _embedder(sampler, models[0], whole=settings.max_spins is None)
    if real and topology is not None:
        raise QdlError("a QPU has its own working graph; leave out --topology")
    if real and settings.noise:
        raise QdlError("--noise is for a simulated device, and a QPU brings its own; leave it out")
    if saved is not None and settings.max_spins is not None:
        raise QdlError("an embedding is that of the whole model; leave out --max-spins")
    with ExitStack() as stack:
        if sampler == "qpu":
            from qdl.hardware.qpu import open_qpu

            sampler = stack.enter_context(open_qpu())
        graph = sampler if real else topology
        chip = None if graph is None else load_chip(graph)
        embedding = None
        if saved is not None:
            chip, embedding, models = reuse(saved, models, chip)
        if chip is None and (settings.noise or settings.chain_strength != 1):
            flag = "--noise" if settings.noise else "--chain-strength"
            raise QdlError(f"{flag} acts on a device; add --topology, as in --topology zephyr:12")
        metered = real or embeds(sampler)
        yield (
            replace(settings, sampler=sampler, chip=chip, embedding=embedding, metered=metered),
            models,
        )


def _embedder(sampler: dimod.Sampler, model: Model, whole: bool) -> dimod.Sampler:
    from qdl.hardware.qpu import Embedder

    if whole and keeps_its_chains(sampler):
        return Embedder(sampler, model.size, np.column_stack(model.coupled_pairs()))
    return Embedder(sampler)
