"""What settings of the choices amount to: nodes, violations, costs and atoms."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from qdl.arrays import Bools, Ints, among, find, groups
from qdl.model.constraints import ConstraintModel
from qdl.model.graphs import depths
from qdl.model.literals import FALSE, is_negative, node_of, sign_of, truth


class Evaluator:
    """Evaluates many reads at once. Every argument and result has one row for each read."""

    def __init__(self, model: ConstraintModel) -> None:
        self.model = model

    def nodes(self, choices: Bools) -> Bools:
        """The value of every node, from those of the choices."""
        values = np.zeros((self.model.size, len(choices)), bool)
        values[0], values[1 : 1 + self.model.choices] = True, choices.T
        self._settle(values)
        return values.T

    def rounds(self, values: Bools) -> Ints:
        """The round in which its loop derives each node, of shape (nodes, reads).

        A false node has a later round than any true one of its loop.
        """
        rounds = np.zeros((self.model.size, len(values)), np.int64)
        self._settle(values.T & (self.model.loops < 0)[:, np.newaxis], rounds)
        return rounds

    def _settle(self, values: Bools, rounds: Ints | None = None) -> None:
        """Evaluate the gates in place, with each loop starting from false: (nodes, reads)."""
        for outputs, inputs, matrix, needed, recursive in self._layers:
            while True:
                if recursive and rounds is not None:
                    rounds[outputs] += ~values[outputs]
                reached = matrix @ values[inputs] >= needed
                settled = not recursive or np.array_equal(reached, values[outputs])
                values[outputs] = reached
                if settled:
                    break

    def choices(self, atoms: Bools) -> Bools:
        """The choices that spell these stable models."""
        literals = self.model.atoms
        chosen = np.flatnonzero((literals > FALSE) & (node_of(literals) <= self.model.choices))
        choices = np.zeros((len(atoms), self.model.choices), bool)
        choices[:, node_of(literals[chosen]) - 1] = atoms[:, chosen] != is_negative(
            literals[chosen]
        )
        return choices

    def row_sums(self, values: Bools) -> Ints:
        return np.asarray(self._rows @ values.T).T

    def row_violations(self, values: Bools) -> Ints:
        """How far each row's sum lies outside its bounds."""
        sums, rows = self.row_sums(values), self.model.rows
        return np.asarray(np.maximum(np.maximum(rows.low - sums, sums - rows.high), 0))

    def group_violations(self, values: Bools) -> Ints:
        """How many true literals each group has too many, or too few."""
        matrix, constants = self._groups
        counts = (matrix @ values.T).T + constants
        return np.where(counts == 0, self.model.groups.exact, counts - 1)

    def feasible(self, values: Bools) -> Bools:
        broken = self.row_violations(values).any(axis=1) | self.group_violations(values).any(axis=1)
        return np.asarray(~broken)

    def costs(self, values: Bools) -> Ints:
        """The cost at each level."""
        costs = self.model.costs
        paid = truth(values, costs.first) & truth(values, costs.second)
        return np.asarray((self._prices @ paid.T).T + costs.constants)

    def atoms(self, values: Bools) -> Bools:
        """The truth of each atom of the ground program."""
        return truth(values, self.model.atoms)

    @cached_property
    def _rows(self) -> csr_array:
        rows = self.model.rows
        return csr_array((rows.coefficients, rows.nodes, rows.starts), (len(rows), self.model.size))

    @cached_property
    def _groups(self) -> tuple[csr_array, Ints]:
        return self.model.groups.members.linear(self.model.size)

    @cached_property
    def _prices(self) -> csr_array:
        costs = self.model.costs
        places = costs.levels, np.arange(len(costs))
        return csr_array((costs.weights, places), (len(costs.constants), len(costs)))

    @cached_property
    def _layers(self) -> list[tuple[Ints, Ints, csr_array, Ints, bool]]:
        """Gates that read earlier layers and their own loops, as `matrix @ inputs >= needed`."""
        model, definitions = self.model, self.model.definitions
        first, looping, stages = (
            1 + model.choices,
            definitions.loops >= 0,
            layers_of(model)[1 + model.choices :],
        )
        layers = []
        for layer in groups(stages, int(stages.max(initial=-1)) + 1):
            if len(layer):
                gates = definitions.gates.take(layer)
                inputs, columns = np.unique(node_of(gates.literals), return_inverse=True)
                negative = is_negative(gates.literals)
                entries = gates.weights * sign_of(gates.literals), columns, gates.starts
                matrix = csr_array(entries, (len(layer), len(inputs)))
                needed = gates.bounds.copy()
                np.subtract.at(needed, gates.owners, gates.weights * negative)
                recursive = bool(looping[layer[0]])
                layers.append((first + layer, inputs, matrix, needed[:, None], recursive))
        return layers


def layers_of(model: ConstraintModel) -> Ints:
    """A layer for each node, above those that it reads outside its loop. A loop's is odd."""
    return np.append(np.full(1 + model.choices, -2), 2 * gate_depths(model)) + (model.loops >= 0)


def by_layer(layers: Ints, wanted: Ints) -> list[Ints]:
    """For each of some ascending layers, where it occurs."""
    places = np.flatnonzero(among(wanted, layers))
    return [places[own] for own in groups(find(wanted, layers[places]), len(wanted))]


def gate_depths(model: ConstraintModel) -> Ints:
    """How many gates lie beneath each gate, on the longest path. A loop counts as one."""
    gates, loops = model.definitions.gates, model.definitions.loops
    leader = np.arange(len(gates))
    _, firsts, loop = np.unique(loops, return_index=True, return_inverse=True)
    leader[loops >= 0] = firsts[loop][loops >= 0]
    inputs = (node_of(gates.literals)) - 1 - model.choices
    sources, targets = leader[inputs[inputs >= 0]], leader[gates.owners[inputs >= 0]]
    between = sources != targets
    return depths(len(gates), sources[between], targets[between])[leader]
