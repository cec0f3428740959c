"""What a chip implies for splitting: a model goes on it whole, or in pieces that are likely to."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from qdl.arrays import Ints
from qdl.encode.model import Model
from qdl.executors import Executor
from qdl.hardware.chips import Chip
from qdl.hardware.embedding import DoesNotEmbed, Embedding, least_qubits, spin_degrees
from qdl.hardware.search import search
from qdl.search.pieces.cut import Pieces

# The share of a chip that the searches fill: with bare paths and rings, and with chains.
_PATH_FILL, _FILL = 0.95, 0.7
_CYCLE_COUPLERS = 12  # closing a cycle takes about this many couplers' worth of further qubits
_AFTER_FAILURE = 0.6  # a little over half, so that uneven components still make two pieces
_SMALL = 32  # a component of so few spins has short chains, however dense it is
_SHORT_CHAINS = 4  # qubits for each spin, as estimated, up to which a model goes on whole
_BEFORE_WINDOWS = 0.25  # the share of its time that a search gets when it may fail


def embed_or_cut(
    model: Model,
    chip: Chip,
    cut: Callable[[Model, int], Pieces],
    seed: np.random.SeedSequence,
    time_limit: float,
    executor: Executor,
    *,
    windows: bool = False,
) -> Embedding | Pieces:
    """An embedding of the whole model, or else smaller models to try in the same way.

    A search with chains is slow to fail, so a crowded model gets one only if it cannot be cut.
    Where `windows` could take over, it does not get one at all, and nor does a dense model.
    """
    spins = model.ising.size
    largest = cut(model, min(spins, len(chip.qubits))).largest
    degrees = spin_degrees(model)
    if windows and largest > _SMALL:
        likely = _likely_qubits(degrees, chip)
        chains = likely > _SHORT_CHAINS * spins
        if chains or 2 * largest > min(spins, _FILL * len(chip.qubits) * spins / likely):
            time_limit *= _BEFORE_WINDOWS
            quick = chains or likely > _FILL * len(chip.qubits)
            found = search([model], chip, seed, time_limit, executor, quick=quick)
            if quick and found.longest_chain > 1:
                raise DoesNotEmbed("its chains would be longer than those of a window")
            return found
    if largest == spins:
        return search([model], chip, seed, time_limit, executor)
    limit = int(spins * _FILL * len(chip.qubits) / _likely_qubits(degrees, chip))
    with suppress(DoesNotEmbed):
        return search([model], chip, seed, time_limit, executor, quick=spins > limit)
    if spins <= limit:
        limit = int(_AFTER_FAILURE * spins)
    elif degrees.max() <= 2 and spins > _PATH_FILL * len(chip.qubits):
        limit = int(_PATH_FILL * len(chip.qubits))
    return cut(model, max(largest, limit))


def _likely_qubits(degrees: Ints, chip: Chip) -> float:
    cycles = max(int(degrees.sum()) // 2 - len(degrees), 0)
    return least_qubits(degrees, chip) + _CYCLE_COUPLERS * cycles / max(chip.max_degree, 1)
