"""A D-Wave QPU: reaching it through dwave-system, and keeping to its limits."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import dimod

from qdl.arrays import Ints
from qdl.errors import QdlError, missing_extra
from qdl.hardware.composites import device_properties, layers


@contextmanager
def open_qpu() -> Iterator[dimod.Sampler]:
    """The QPU that the user's Ocean configuration selects."""
    try:
        from dwave.cloud.config import load_config
        from dwave.system import DWaveSampler
    except ImportError:
        raise missing_extra("qpu", "--sampler qpu") from None

    # Ocean's client may go online to look up a region before it misses the token.
    with _failing("cannot read Ocean's configuration"):
        token = load_config().get("token")
    if not token:
        raise QdlError(
            "--sampler qpu needs a Leap API token: set DWAVE_API_TOKEN, or run dwave config "
            "create; --topology zephyr:12 --noise 0.01 simulates a device without one"
        )
    with _failing("cannot reach a QPU"):
        sampler = DWaveSampler()
    try:
        yield sampler
    finally:
        sampler.close()


@contextmanager
def _failing(what: str) -> Iterator[None]:
    """Ocean's client raises errors of its own, of requests and of Python, with no common base."""
    try:
        yield
    except (QdlError, MemoryError):
        raise
    except Exception as error:
        raise QdlError(f"{what}: {str(error) or type(error).__name__}") from error


class Qpu(dimod.Sampler):  # type: ignore[misc]
    """A structured sampler, given values as they are, in calls within its limits on reads."""

    def __init__(self, child: dimod.Sampler, *, split: bool = True) -> None:
        """Without `split`, the reads that one call cannot hold are left out."""
        self.child, self.split = child, split
        self.calls = 0
        self.seconds: float | None = None
        """The access time that the device has reported."""

    @property
    def parameters(self) -> dict[str, Any]:
        return dict(self.child.parameters)

    @property
    def properties(self) -> dict[str, Any]:
        return device_properties(self.child)

    def sample(self, bqm: dimod.BinaryQuadraticModel, **options: Any) -> dimod.SampleSet:
        if "auto_scale" in self.parameters:
            options["auto_scale"] = False
        if "scalar" in self.parameters:  # a ScaleComposite would undo the scaling to the ranges
            options["scalar"] = 1
        calls = [options]
        if reads := options.get("num_reads"):
            least, most = self._read_limits(len(bqm), reads)
            batches = (max(least, min(most, reads - done)) for done in range(0, reads, most))
            calls = [options | {"num_reads": batch} for batch in batches]
        calls = calls if self.split else calls[:1]
        self.calls += len(calls)
        with _failing("the device failed"):
            pending = [self.child.sample(bqm, **call) for call in calls]
            times = [part.info.get("timing", {}).get("qpu_access_time") for part in pending]
            samples = dimod.concatenate(pending)
        if None not in times:
            self.seconds = (self.seconds or 0) + sum(times) * 1e-6
        return samples

    def _read_limits(self, qubits: int, reads: int) -> tuple[int, int]:
        """The fewest and the most reads of one call. Its duration is limited as well."""
        least, most = self.properties.get("num_reads_range", (1, reads))
        # A solver that publishes no timing model is left to its stated range.
        with suppress(AttributeError, KeyError, TypeError, ValueError):
            allowed = self.properties["problem_run_duration_range"][1]
            *_, device = layers(self.child)
            estimate = device.solver.estimate_qpu_access_time
            while most > least and estimate(qubits, num_reads=most) > allowed:
                most = max(least, most * 3 // 4)
        return int(least), int(most)


class Embedder(dimod.ComposedSampler):  # type: ignore[misc]
    """A stack that embeds logical models by itself.

    One that keeps the chains of its first call is always given all the `pairs` that any round
    may couple, and all `spins`.
    """

    def __init__(self, child: dimod.Sampler, spins: int = 0, pairs: Ints | None = None) -> None:
        self._child, self._spins = child, spins
        self._pairs = [] if pairs is None else pairs.tolist()

    @property
    def children(self) -> list[dimod.Sampler]:
        return [self._child]

    @property
    def parameters(self) -> dict[str, Any]:
        return dict(self.child.parameters)

    @property
    def properties(self) -> dict[str, Any]:
        return dict(self.child.properties)

    def sample(self, bqm: dimod.BinaryQuadraticModel, **options: Any) -> dimod.SampleSet:
        bqm = bqm.copy()
        bqm.add_linear_from((spin, 0) for spin in range(self._spins))
        bqm.add_quadratic_from((first, second, 0) for first, second in self._pairs)
        with _failing(f"{type(self.child).__name__} failed on {len(bqm):,} spins"):
            samples = self.child.sample(bqm, **options)
            samples.resolve()
        return samples
