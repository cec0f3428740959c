"""From a constraint model to spins."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qdl.arrays import NONE, Bools, Ints, Spins, marks
from qdl.encode.completion.acyclicity import VertexOrder, order_vertices
from qdl.encode.completion.assemble import assemble
from qdl.encode.completion.binary import Split
from qdl.encode.completion.carries import in_columns
from qdl.encode.completion.chunks import shortened
from qdl.encode.completion.decoding import Decoding
from qdl.encode.completion.demands import Demands, requirements
from qdl.encode.completion.dominance import without_dominated
from qdl.encode.completion.energy import Energy
from qdl.encode.completion.epigraphs import encode_orders
from qdl.encode.completion.group_slack import GroupBounds, bound_by_groups
from qdl.encode.completion.guards import guarded
from qdl.encode.completion.intervals import Intervals, to_intervals
from qdl.encode.completion.loops import found
from qdl.encode.completion.lowering import implications, lower
from qdl.encode.completion.meanings import Meanings
from qdl.encode.completion.network import OneWayNetwork
from qdl.encode.completion.objective import Charges, charge
from qdl.encode.completion.order_encoding import OrderEncoding, find_orders
from qdl.encode.completion.products import NO_PRODUCTS, reduce_products
from qdl.encode.completion.selectors import bound_selectors
from qdl.encode.completion.soft_clauses import NO_SOFT_CLAUSES, SoftClauses, soften
from qdl.encode.completion.weights.tighten import ARGUMENTS
from qdl.encode.ising import EXACT_RANGE
from qdl.model.constraints import ConstraintModel
from qdl.model.exclusions import Members
from qdl.model.literals import FALSE, TRUE, identity, is_negative, literal_of, mapped, node_of
from qdl.model.sums import Sums

GADGETS = (
    "guards",
    "order-encoding",
    "epigraphs",
    "products",
    "selectors",
    "dominance",
    "soft-clauses",
    "group-slack",
    "acyclicity",
    "binary-ranks",
    "chunks",
    "carries",
    "low-weights",
    *ARGUMENTS,
)
"""What an encoding can do without."""
_BASES = 2**16, 2**12, 2**9, 2**6, 2**4, 2**2


@dataclass(frozen=True, eq=False)
class Reasons:
    """What the encoder started from, for its proof."""

    network: OneWayNetwork
    """With the ranks of loops in it, and with the fixed gates as constants."""
    fixed: Ints
    """The literals of gates that are required, and so have no spin."""
    required: Demands
    charges: Charges
    demands: Demands
    """What the gadgets made of both, on spins."""
    group_bounds: GroupBounds
    splits: list[Split]
    """How rows were cut into chunks or columns, in turn."""
    orders: list[OrderEncoding]


@dataclass(frozen=True, eq=False)
class Encoding:
    """An energy whose ground states spell the optimal solutions of a constraint model."""

    energy: Energy
    meanings: Meanings
    soft: SoftClauses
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
        return np.concatenate([[0], choosing.atoms, literal_of(np.arange(first, first + gates))])

    @cached_property
    def _choosing(self) -> Decoding:
        """The choices, as the atoms of a decoding."""
        spins, soft = self.meanings.spins, self.soft
        image = np.full(self.meanings.size, FALSE)
        image[0], image[spins] = 0, literal_of(np.arange(1, len(spins) + 1))
        clauses = replace(soft.clauses, literals=mapped(image, soft.clauses.literals))
        gates = replace(soft, clauses=clauses).gates(first=1 + len(spins))
        image[node_of(soft.literals)] = literal_of(
            1 + len(spins) + np.arange(len(clauses), len(gates))
        )
        choices = image[1 : 1 + self.meanings.constraints.choices]
        return Decoding(len(spins), gates, np.full(len(gates), -1), choices, NONE)


def encode_constraints(model: ConstraintModel, without: Collection[str] = ()) -> Encoding:
    """Encode a constraint model, leaving out the `GADGETS` that `without` names, or `all`."""
    use = {name: name not in without and "all" not in without for name in GADGETS}
    network, required = OneWayNetwork.of(model), requirements(model)
    acyclic: list[VertexOrder] = []
    if use["acyclicity"]:
        network, required, acyclic = order_vertices(model, network, required)
    fixed, image = _fixed(network, required)
    charges = charge(model.costs.mapped(image), groups := Members(model.groups.members))

    loops = np.append(model.loops, np.full(network.size - model.size, -1))
    demanded = np.concatenate([required.rows.literals, charges.clauses.rows.literals])
    network, supports = found(network, loops, demanded, binary=use["binary-ranks"])
    image = np.append(image, identity(network.size)[len(image) :])
    network, required = _without_fixed(network, required, fixed, image)
    if use["guards"]:
        required = guarded(network, groups, required)
    demands = Demands.join([required, charges.clauses])
    plain = marks(network.size, np.flatnonzero(loops < 0))
    orders = find_orders(network, demands.rows.literals, plain) if use["order-encoding"] else []
    network, demands, epigraphs = encode_orders(network, demands, orders, binary=use["epigraphs"])
    products = NO_PRODUCTS
    if use["products"]:
        network, demands, products = reduce_products(network, demands, model.choices)
        charges = products.rebated(charges)
    demands, selecting = lower(network, demands)
    demands, selectors = bound_selectors(demands, selecting & use["selectors"])

    choices, atoms = np.zeros((2, network.size), bool)
    choices[1 : 1 + model.choices] = True
    atoms[node_of(model.atoms[~is_negative(model.atoms)])] = True
    atoms[model.size : len(loops)] = True  # an order on vertices may bear the price of its arcs
    demands, dominated = without_dominated(demands, choices & use["dominance"])
    demands, soft = (
        soften(demands, choices, atoms) if use["soft-clauses"] else (demands, NO_SOFT_CLAUSES)
    )
    soft = replace(soft, literals=np.append(soft.literals, dominated.literals))
    grouping = required.rows if use["group-slack"] else Sums.join([])
    demands, bounds = bound_by_groups(demands, grouping)
    ranks = supports.ranking.demands + [it for order in acyclic for it in order.ranking.demands]
    intervals = to_intervals(Demands.join([demands, *ranks]), network.size)
    intervals, splits = shortened(intervals) if use["chunks"] else (intervals, [])

    choices[node_of(soft.literals)] = False
    looped = np.flatnonzero(atoms[: model.size] & (model.loops >= 0))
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
    size, integers = intervals.forms.shape[1], [split.digits for split in splits]
    meanings = Meanings(
        model, acyclic, supports, epigraphs, products, selectors, dominated, integers, size, spins
    )
    reasons = Reasons(network, fixed, required, charges, demands, bounds, splits, orders)
    return Encoding(energy, meanings, soft, charges.scales, len(named), reasons)


def _ever_narrower(intervals: Intervals, energy: Energy) -> Iterator[tuple[Intervals, list[Split]]]:
    """Ways to add the rows that take the most of the exact range in columns, the widest first."""
    heavy = energy.hard & (energy.magnitudes * len(energy) > EXACT_RANGE / 4)
    for base in _BASES if energy.span < EXACT_RANGE else ():
        columns, carries = in_columns(intervals, heavy, base)
        if carries:
            yield columns, carries


def _fixed(network: OneWayNetwork, required: Demands) -> tuple[Ints, Ints]:
    """The literals of gates that a row requires alone, and the image that makes them constants."""
    rows = required.rows
    units = rows.literals[rows.starts[:-1][(rows.sizes == 1) & rows.is_conjunction]]
    units = units[network.gated[units]]
    fixed = units[np.unique(node_of(units), return_index=True)[1]]
    image = identity(network.size)
    image[node_of(fixed)] = np.where(is_negative(fixed), FALSE, TRUE)
    return fixed, image


def _without_fixed(
    network: OneWayNetwork, required: Demands, fixed: Ints, image: Ints
) -> tuple[OneWayNetwork, Demands]:
    """A required gate needs no spin: it is a constant, and its row is required in its place."""
    if not len(fixed):
        return network, required
    if network.gates.touched_by(image)[0].any():
        network = replace(network, gates=network.gates.mapped(image).tidy())
    touched, rows = required.rows.touched_by(image)
    changed = replace(required.where(touched), rows=rows.tidy())
    rows, sources = network.definitions(fixed), network.source_of(fixed)
    whole = rows.is_conjunction
    decided = Demands.hard(rows, sources).where(~whole)
    conjuncts = implications(network, np.full(int(whole.sum()), TRUE), fixed[whole])
    return network, Demands.join([required.where(~touched), changed, decided, conjuncts])
