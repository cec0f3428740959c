"""Which groups become variables, so that no move breaks them, and how nodes are renumbered."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from qdl.arrays import Bools, Ints, Ragged, offsets, ranges, segment_sums
from qdl.model.constraints import ConstraintModel
from qdl.model.literals import is_negative, literal_of, mapped, node_of, sign_of, truth


@dataclass(frozen=True, eq=False)
class Variables(Ragged):
    """Variable `v` has the nodes `starts[v]:starts[v + 1]`. The nodes of gates follow them all."""

    starts: Ints
    image: Ints
    """The literal here of each node of the model; -2 is true and -1 false. Idle gates are true."""
    groups: Bools
    """The model's groups that are variables. The others must be kept as rows."""
    node_count: int

    @cached_property
    def of_node(self) -> Ints:
        """The variable of each node, or -1."""
        return np.concatenate([self.owners, np.full(self.node_count - len(self.owners), -1)])

    @cached_property
    def blank(self) -> Bools:
        """The nodes that stand for none of their variable's choices."""
        blank = np.ones(self.node_count, bool)
        blank[node_of(self.image[self.image >= 0])] = False
        return blank

    def choices(self, state: Ints, count: int) -> Bools:
        """From the true node of each variable to the model's `count` choices."""
        true = np.zeros(self.node_count + 1, bool)
        true[state] = true[-1] = True
        return truth(true, self.image[1 : 1 + count])

    def affine(self, literals: Ints) -> tuple[Ints, Ints, Ints]:
        """Literals of the model as `constant + sign * node`. A constant has the sign 0."""
        image = mapped(self.image, literals)
        fixed, negated = image < 0, is_negative(image)
        constants = (negated ^ fixed).astype(np.int64)
        return constants, np.where(fixed, 0, sign_of(image)), np.maximum(node_of(image), 0)

    def forms(self, starts: Ints, literals: Ints, weights: Ints) -> tuple[csr_array, Ints]:
        """Weighted sums of the model's literals, as `matrix @ nodes + constants`."""
        constants, signs, nodes = self.affine(literals)
        shape = len(starts) - 1, self.node_count
        matrix = csr_array((weights * signs, nodes, starts.copy()), shape=shape)
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        return matrix, np.diff(offsets(weights * constants)[starts])


def choose_variables(model: ConstraintModel, live: Bools, seen: Bools | None = None) -> Variables:
    """Disjoint groups, and a variable for each choice that is left. `live` marks gates to keep.

    `seen` marks nodes of the variables that come without it. Only those are kept.
    """
    groups = model.groups
    chosen = _disjoint(model)
    members = chosen[groups.owners]
    literals = literal_of(np.arange(1, model.choices + 1))
    literals[node_of(groups.literals[members]) - 1] = groups.literals[members]
    # Variables and their nodes keep the order of grounding, which is often that of time.
    least = np.full(len(groups), model.choices)
    np.minimum.at(least, groups.owners, node_of(groups.literals) - 1)
    leader, exact = np.arange(model.choices), np.zeros(model.choices, bool)
    leader[node_of(groups.literals[members]) - 1] = least[groups.owners[members]]
    exact[least[chosen]] = (groups.exact & (groups.sizes > 1))[chosen]
    leaders, counts = np.unique(leader, return_counts=True)
    blanks = ~exact[leaders]
    starts = offsets(counts + blanks)
    order = np.argsort(leader, kind="stable")
    image = np.full(model.size, -2)
    image[1 + order] = literal_of(
        ranges(starts[:-1] + blanks, counts), is_negative(literals[order])
    )
    image[1 + model.choices + np.flatnonzero(live)] = literal_of(starts[-1] + np.arange(live.sum()))
    variables = Variables(starts, image, chosen, int(starts[-1] + live.sum()))
    return variables if seen is None else _narrowed(variables, seen)


def _narrowed(variables: Variables, seen: Bools) -> Variables:
    counts = segment_sums(seen, variables.starts)
    kept = np.ones(variables.node_count, bool)
    kept[: len(seen)] = seen & (counts > 1)[variables.owners]
    literals = literal_of(np.cumsum(kept) - 1)
    literals[~kept] = np.where(seen, -2, -1)[~kept[: len(seen)]]
    image = variables.image.copy()
    image[image >= 0] = mapped(literals, image[image >= 0])
    return Variables(offsets(counts[counts > 1]), image, variables.groups, int(kept.sum()))


def _disjoint(model: ConstraintModel) -> Bools:
    """Exact groups first. Among those, the ones whose costs have the fewest other choices as
    partners, such as the steps of a tour, and then those of the source rule that came first.
    """
    groups = model.groups
    taken = bytearray(model.size)
    chosen = np.zeros(len(groups), bool)
    starts, nodes = groups.starts.tolist(), node_of(groups.literals).tolist()
    size = np.where(groups.exact, 0, -groups.sizes)
    span = np.zeros(len(groups), np.int64)
    if len(nodes):
        # A choice rule numbers its atoms one after another, so its group has no gaps.
        span = np.maximum.reduceat(nodes, starts[:-1]) - np.minimum.reduceat(nodes, starts[:-1])
    for group in np.lexsort((size, span >= groups.sizes, ~_local(model), ~groups.exact)).tolist():
        mine = nodes[starts[group] : starts[group + 1]]
        if len(mine) > 1 and not any(taken[node] for node in mine):
            chosen[group] = True
            for node in mine:
                taken[node] = 1
    return chosen


def _local(model: ConstraintModel) -> Bools:
    """The exact groups whose members share their partners in costs, if some others do not."""
    groups, costs = model.groups, model.costs
    paired, exact = costs.second > 0, groups.exact[groups.owners]
    ends = node_of(np.stack([costs.first[paired], costs.second[paired]]))
    pairs = csr_array((np.ones(ends.size), (ends.ravel(), ends[::-1].ravel())), (model.size,) * 2)
    places = groups.owners[exact], node_of(groups.literals[exact])
    members = csr_array((np.ones(exact.sum()), places), (len(groups), model.size))
    partners = np.diff(csr_array(members @ pairs).indptr)
    return np.asarray(4 * partners < partners.max(initial=0))
