"""From a constraint model to spins."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qdl.arrays import NONE, Bools, Ints, Spins, marks
from qdl.encode.completion.assemble import assemble
from qdl.encode.completion.carries import in_columns
from qdl.encode.completion.chunks import shortened
from qdl.encode.completion.circuit import Circuit
from qdl.encode.completion.decoding import Decoding
from qdl.encode.completion.demands import Demands, requirements
from qdl.encode.completion.dominance import without_dominated
from qdl.encode.completion.energy import Energy
from qdl.encode.completion.exclusion import Exclusions
from qdl.encode.completion.integers import Split
from qdl.encode.completion.intervals import Intervals, to_intervals
from qdl.encode.completion.loops import found
from qdl.encode.completion.lowering import implications, lower
from qdl.encode.completion.meanings import Meanings
from qdl.encode.completion.objective import Charges, charge
from qdl.encode.completion.peaks import climb
from qdl.encode.completion.selectors import bound_selectors
from qdl.encode.completion.staircases import Staircase, find_staircases
from qdl.encode.completion.waivers import NO_WAIVERS, Waivers, waive
from qdl.encode.ising import EXACT_RANGE
from qdl.model.constraints import ConstraintModel
from qdl.model.literals import FALSE, TRUE, identity, mapped
from qdl.model.sums import Sums

GADGETS = (
    "guards",
    "staircases",
    "peaks",
    "selectors",
    "dominance",
    "waivers",
    "binary-ranks",
    "chunks",
    "carries",
    "low-weights",
)
"""What an encoding can do without."""
_BASES = 2**16, 2**12, 2**9, 2**6, 2**4, 2**2


@dataclass(frozen=True, eq=False)
class Reasons:
    """What the encoder started from, for a certificate to retrace its steps."""

    circuit: Circuit
    """With the ranks of loops in it, and with the pins as constants."""
    pins: Ints
    """The literals of gates that are required, and so have no spin."""
    required: Demands
    charges: Charges
    splits: list[Split]
    """How rows were cut into chunks or columns, in turn."""
    staircases: list[Staircase]


@dataclass(frozen=True, eq=False)
class Encoding:
    """An energy whose ground states spell the optimal solutions of a constraint model."""

    energy: Energy
    meanings: Meanings
    waivers: Waivers
    scales: tuple[int, ...]
    """What a unit of cost weighs at each level, exactly."""
    named: int
    """How many spins, the first ones, stand for atoms: the choices, then nodes of loops."""
    reasons: Reasons

    def extend(self, choices: Bools) -> Spins:
        """From choices, of shape (reads, choices), to states with all other spins at their best."""
        spins = self.meanings.spins
        states = np.full((len(choices), self.energy.size), -1, np.int8)
        states[:, : len(spins)] = np.where(self.meanings.nodes(choices)[:, spins], 1, -1)
        return self.energy.with_best_slack(states)

    def choices(self, reads: Spins) -> Bools:
        """The choices that each read spells."""
        return self._choosing.truth(reads)

    def decoding(self, spin_atoms: Ints) -> Decoding:
        """The way from spins to atoms: through the choices, and then the definitions."""
        model, choosing = self.meanings.constraints, self._choosing
        image = self.node_literals
        gates = model.definitions.gates
        gates = replace(gates, literals=mapped(image, gates.literals))
        return Decoding(
            spins=choosing.spins,
            gates=Sums.join([choosing.gates, gates]),
            loops=np.concatenate([choosing.loops, model.definitions.loops]),
            atoms=mapped(image, model.atoms),
            spin_atoms=spin_atoms,
        )

    @property
    def node_literals(self) -> Ints:
        """The literal in the decoding of each node of the constraint model."""
        choosing, gates = self._choosing, len(self.meanings.constraints.definitions)
        first = 1 + choosing.spins + len(choosing.gates)
        return np.concatenate([[0], choosing.atoms, 2 * np.arange(first, first + gates)])

    @cached_property
    def _choosing(self) -> Decoding:
        """The choices, as the atoms of a decoding."""
        spins, waivers = self.meanings.spins, self.waivers
        image = np.full(self.meanings.size, FALSE)
        image[0], image[spins] = 0, 2 * np.arange(1, len(spins) + 1)
        clauses = replace(waivers.clauses, literals=mapped(image, waivers.clauses.literals))
        gates = replace(waivers, clauses=clauses).gates(first=1 + len(spins))
        image[waivers.literals >> 1] = 2 * (1 + len(spins) + np.arange(len(clauses), len(gates)))
        choices = image[1 : 1 + self.meanings.constraints.choices]
        return Decoding(len(spins), gates, np.full(len(gates), -1), choices, NONE)


def encode_constraints(model: ConstraintModel, without: Collection[str] = ()) -> Encoding:
    """Encode a constraint model, leaving out the `GADGETS` that `without` names, or `all`."""
    use = {name: name not in without and "all" not in without for name in GADGETS}
    circuit, required = Circuit.of(model), requirements(model)
    pins, image = _pins(circuit, required)
    costs = model.costs
    costs = replace(costs, first=mapped(image, costs.first), second=mapped(image, costs.second))
    charges = charge(costs, Exclusions(model.groups.members, model.size))

    loops = model.loops
    demanded = np.concatenate([required.rows.literals, charges.clauses.rows.literals])
    circuit, supports = found(circuit, loops, demanded, binary=use["binary-ranks"])
    image = np.append(image, identity(circuit.size)[model.size :])
    circuit, required = _pinned(circuit, required, pins, image)
    if use["guards"]:
        required = Exclusions(model.groups.members, circuit.size).guarded(circuit, required)
    demands = Demands.join([required, charges.clauses])
    plain = marks(circuit.size, np.flatnonzero(loops < 0))
    stairs = find_staircases(circuit, demands.rows.literals, plain) if use["staircases"] else []
    circuit, demands, peaks = climb(circuit, demands, stairs, binary=use["peaks"])
    demands, selecting = lower(circuit, demands)
    demands, selectors = bound_selectors(demands, selecting & use["selectors"])

    choices, atoms = np.zeros((2, circuit.size), bool)
    choices[1 : 1 + model.choices] = True
    atoms[model.atoms[model.atoms & 1 == 0] >> 1] = True
    demands, dominated = without_dominated(demands, choices & use["dominance"])
    demands, waivers = waive(demands, choices, atoms) if use["waivers"] else (demands, NO_WAIVERS)
    waivers = replace(waivers, literals=np.append(waivers.literals, dominated.literals))
    intervals = to_intervals(Demands.join([demands, *supports.ranking.demands]), circuit.size)
    intervals, splits = shortened(intervals) if use["chunks"] else (intervals, [])

    choices[waivers.literals >> 1] = False
    looped = np.flatnonzero(atoms[: model.size] & (loops >= 0))
    named = np.concatenate(
        [np.flatnonzero(choices), looped[np.isin(looped, intervals.forms.indices)]]
    )
    energy, spins = assemble(intervals, charges, named, low_weights=use["low-weights"])
    if use["carries"] and not energy.exact:
        for columns, carries in _ever_narrower(intervals, energy):
            narrow, nodes = assemble(columns, charges, named, low_weights=use["low-weights"])
            if narrow.exact:
                intervals, splits, energy, spins = columns, splits + carries, narrow, nodes
                break
    gates = [*supports.ranking.carries, (supports.outputs, supports.gates)]
    size, integers = intervals.forms.shape[1], [split.digits for split in splits]
    meanings = Meanings(
        model, supports.ranking, gates, peaks, selectors, dominated, integers, size, spins
    )
    reasons = Reasons(circuit, pins, required, charges, splits, stairs)
    return Encoding(energy, meanings, waivers, charges.scales, len(named), reasons)


def _ever_narrower(intervals: Intervals, energy: Energy) -> Iterator[tuple[Intervals, list[Split]]]:
    """Ways to add the rows that take the most of the exact range in columns, the widest first."""
    heavy = energy.hard & (energy.magnitudes * len(energy) > EXACT_RANGE / 4)
    for base in _BASES if energy.span < EXACT_RANGE else ():
        columns, carries = in_columns(intervals, heavy, base)
        if carries:
            yield columns, carries


def _pins(circuit: Circuit, required: Demands) -> tuple[Ints, Ints]:
    """The literals of gates that a row requires alone, and the image that makes them constants."""
    rows = required.rows
    units = rows.literals[rows.starts[:-1][(rows.sizes == 1) & rows.is_conjunction]]
    units = units[circuit.gated[units]]
    pins = units[np.unique(units >> 1, return_index=True)[1]]
    image = 2 * np.arange(circuit.size)
    image[pins >> 1] = pins & 1
    return pins, image


def _pinned(
    circuit: Circuit, required: Demands, pins: Ints, image: Ints
) -> tuple[Circuit, Demands]:
    """A required gate needs no spin: it is a constant, and its row is required in its place."""
    if not len(pins):
        return circuit, required
    if circuit.gates.touched_by(image)[0].any():
        circuit = replace(circuit, gates=circuit.gates.mapped(image).tidy())
    touched, rows = required.rows.touched_by(image)
    changed = replace(required.where(touched), rows=rows.tidy())
    rows, sources = circuit.definitions(pins), circuit.source_of(pins)
    whole = rows.is_conjunction
    decided = Demands.hard(rows, sources).where(~whole)
    conjuncts = implications(circuit, np.full(int(whole.sum()), TRUE), pins[whole])
    return circuit, Demands.join([required.where(~touched), changed, decided, conjuncts])
