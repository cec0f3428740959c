"""What each atom needs: a free spin, ranks, a minimality field, an exact spin, or nothing."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import breadth_first_order, connected_components

from qdl.arrays import Bools, Ints
from qdl.ground.asp import StableProgram
from qdl.ground.asp.rules import CONSTRAINT
from qdl.ground.components import dependency_graph

LOCAL = 3
"""An atom may go without a spin if it is this few rules from the spins, or from the outputs."""


@dataclass(frozen=True, eq=False)
class Roles:
    """One entry for each atom. An atom with no role is computed from its bodies."""

    chosen: Bools
    """In the head of a choice rule."""
    components: Ints
    """The positive cycle that it lies on, as a label; -1 for none."""
    ranked: Bools
    """On a positive cycle where truth can help, so that self-support must be ruled out."""
    relaxed: Bools
    """Its truth can only hurt: its rules imply it, and a small field keeps it false otherwise."""
    exact: Bools
    """Equivalent to its bodies, and too far from other spins to be computed from them."""


def assign_roles(program: StableProgram) -> Roles:
    rules, size = program.rules, program.size
    chosen = np.zeros(size, bool)
    chosen[rules.heads[rules.choice]] = True

    # One edge from each head to each literal of its bodies.
    headed = np.flatnonzero(rules.heads != CONSTRAINT)
    bodies = program.bodies.take(rules.bodies[headed])
    heads = np.repeat(rules.heads[headed], bodies.sizes)
    atoms, negated = bodies.atoms, bodies.negated

    components = program.components
    recursive = components >= 0
    # A choice cuts a cycle through negation already; the atoms of the others are guessed too.
    uncut = ~chosen[heads]
    tangled = np.zeros(size, bool)
    if negated[uncut].any():
        loops = cycles(size, heads[uncut], atoms[uncut])
        closing = uncut & negated & (loops[heads] >= 0) & (loops[heads] == loops[atoms])
        tangled = np.isin(loops, loops[heads[closing]])

    defined = ~(chosen | recursive | tangled)
    distant = _distant(defined, heads, atoms)
    charged = len(program.objective.atoms) > 0
    if not (recursive.any() or (charged and distant.any())):
        return Roles(chosen, components, recursive, recursive, (distant | tangled) & ~chosen)

    optional = np.repeat(rules.choice[headed], bodies.sizes)
    edges = 2 * heads, 2 * atoms + negated
    helps, hurts = _polarities(program, edges, optional, chosen | tangled, recursive)
    ranked, relaxed = recursive & helps, recursive & ~helps
    if charged or relaxed.any():
        # Weights grow with the program in any case, so the cheaper implications do no harm.
        alias = np.bincount(heads, minlength=size) == 1
        relaxed |= distant & hurts & ~helps & ~alias
    exact = (distant | tangled) & ~(chosen | ranked | relaxed)
    return Roles(chosen, components, ranked, relaxed, exact)


def cycles(size: int, sources: Ints, targets: Ints) -> Ints:
    """A label for each node's strong component, or -1 if the node is on no cycle."""
    if len(sources) == 0:
        return np.full(size, -1, np.int64)
    _, labels = connected_components(dependency_graph(size, sources, targets), connection="strong")
    cyclic = np.bincount(labels) > 1
    cyclic[labels[sources[sources == targets]]] = True
    return np.where(cyclic[labels], labels, -1).astype(np.int64)


def _distant(defined: Bools, heads: Ints, atoms: Ints) -> Bools:
    """The defined atoms with a chain of `LOCAL` others below them, and another above."""
    among = defined[heads] & defined[atoms]
    heads, atoms = heads[among], atoms[among]
    distant = defined.copy()
    for near, far in (atoms, heads), (heads, atoms):
        reached = defined
        for _ in range(LOCAL):
            further = np.zeros_like(defined)
            further[far[reached[near]]] = True
            reached = further
        distant &= reached
    return distant


def _polarities(
    program: StableProgram,
    edges: tuple[Ints, Ints],
    optional: Bools,
    guessed: Bools,
    recursive: Bools,
) -> tuple[Bools, Bools]:
    """The atoms whose truth can help, and those whose truth can hurt.

    A literal is wanted if a constraint or the objective prefers it, or if it favours a wanted one.
    The body of a choice rule only ever permits its head, so its failure favours nothing.
    """
    rules, objective = program.rules, program.objective
    forbidden = program.bodies.take(rules.bodies[rules.heads == CONSTRAINT])
    wanted = np.zeros((program.size, 2), bool)
    wanted[guessed] = True
    wanted[recursive, 1] = True
    wanted[forbidden.atoms, 1 - forbidden.negated] = True
    wanted[objective.atoms, (objective.negated != (objective.weights > 0)).astype(int)] = True

    heads, literals = edges
    root, seeds = 2 * program.size, np.flatnonzero(wanted)
    sources = np.concatenate([heads, heads[~optional] ^ 1, np.full(len(seeds), root)])
    targets = np.concatenate([literals, literals[~optional] ^ 1, seeds])
    graph = dependency_graph(root + 1, sources, targets)
    wanted.ravel()[breadth_first_order(graph, root, return_predecessors=False)[1:]] = True
    return wanted[:, 0], wanted[:, 1]
