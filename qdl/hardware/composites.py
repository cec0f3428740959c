"""Seeing through a stack of Ocean's composites: which graph it takes, and within which ranges."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from qdl.hardware.ranges import Range, Ranges

_EMBEDDERS = ("EmbeddingComposite", "ParallelEmbeddingComposite")
"""They take logical models, though one with fixed chains has a graph too. Subclasses count."""


def layers(sampler: Any) -> Iterator[Any]:
    """A sampler, its child, and so on down to the one that samples."""
    while sampler is not None:
        yield sampler
        sampler = next(iter(getattr(sampler, "children", None) or ()), None)


def structured_layer(sampler: object) -> Any:
    """The layer whose graph a model has to lie on, or `None` if the stack takes logical models."""
    for layer in layers(sampler):
        if _is(layer, *_EMBEDDERS):
            return None
        if getattr(layer, "nodelist", None) is not None and hasattr(layer, "edgelist"):
            return layer
    return None


def is_structured(sampler: object) -> bool:
    """Whether a sampler takes models on its own graph alone."""
    return structured_layer(sampler) is not None


def embeds(sampler: object) -> bool:
    """Whether the stack lays a logical model on a chip by itself."""
    return any(_is(layer, *_EMBEDDERS, "DWaveCliqueSampler") for layer in layers(sampler))


def keeps_its_chains(sampler: object) -> bool:
    """Whether the stack embeds once, so that it only ever takes one graph of spins."""
    fixed = "LazyFixedEmbeddingComposite", "ParallelEmbeddingComposite"
    return any(_is(layer, *fixed) for layer in layers(sampler))


def device_properties(sampler: object) -> dict[str, Any]:
    """What the layers state, the outer ones last. Most composites hide their child's properties."""
    stated: dict[str, Any] = {}
    for layer in reversed(list(layers(sampler))):
        if _is(layer, "TilingComposite"):  # it numbers a small chip of its own
            stated.pop("topology", None)
        stated |= getattr(layer, "properties", None) or {}
    return stated


def usable_ranges(sampler: object, ranges: Ranges) -> Ranges:
    """The ranges within which a model is still within the chip's when it gets there."""
    for layer in layers(sampler):
        if _is(layer, "SpinReversalTransformComposite"):
            # Any sign may be reversed, so a qubit's couplers may come to add up without cancelling.
            sums = (ranges.per_qubit_coupling_range, ranges.per_group_coupling_range)
            halves = [_symmetric(bounds)[1] / 2 for bounds in sums if bounds]
            ranges = Ranges(
                _symmetric(ranges.h_range),
                _symmetric(ranges.j_range),
                _symmetric(ranges.extended_j_range),
                None,
                (-min(halves), min(halves)) if halves else None,
            )
        if _is(layer, "LinearAncillaComposite"):  # a field becomes a coupler
            ranges = replace(ranges, h_range=_symmetric(ranges.j_range))
    return ranges


def _symmetric(bounds: Range) -> Range:
    reach = min(-bounds[0], bounds[1])
    return -reach, reach


def _is(layer: object, *names: str) -> bool:
    """By name, since dwave-system is optional and slow to import."""
    return any(kind.__name__ in names for kind in type(layer).__mro__)
