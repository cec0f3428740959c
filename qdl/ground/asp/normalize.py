"""From aspif to rules with one head: disjunctions shifted, externals and assumptions spelt out."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from qdl.arrays import Bools, Ints, distinct_indices, offsets, ranges, row_keys
from qdl.errors import LimitError, QdlError
from qdl.ground.asp.aspif import Aspif
from qdl.ground.asp.cycles import positive_components
from qdl.ground.asp.externals import open_externals
from qdl.ground.asp.program import StableProgram
from qdl.ground.asp.rules import CONSTRAINT, Bodies, Rules
from qdl.limits import Limits


class HeadCycle(QdlError):
    """Two atoms in the head of one disjunction support each other, so it cannot be shifted."""

    def __init__(self, line: int, atoms: list[str], cycle: list[str]) -> None:
        super().__init__("a disjunction is not head-cycle-free")
        self.line = line
        self.atoms = atoms
        """The names of the two atoms, where they have any."""
        self.cycle = cycle
        """The names of some atoms on their cycle."""


def normalize(aspif: Aspif, limits: Limits) -> StableProgram:
    """The program with the same stable models, over atoms numbered from 0 without gaps."""
    aspif, settled = _drop_idle_facts(aspif)
    aspif, size = _renumber(aspif)
    owners = np.repeat(np.arange(len(aspif.choice)), aspif.head_sizes)
    disjunctive = ((aspif.head_sizes > 1) & ~aspif.choice)[owners]
    constraints = np.flatnonzero((aspif.head_sizes == 0) & ~aspif.choice)
    heads = np.concatenate([aspif.heads[~disjunctive], np.full(len(constraints), CONSTRAINT)])
    rule_bodies = np.concatenate([owners[~disjunctive], constraints])
    order = np.argsort(rule_bodies, kind="stable")
    rules = Rules(heads[order], rule_bodies[order], aspif.choice[rule_bodies[order]])
    program = StableProgram(size, rules, aspif.bodies, aspif.objective, aspif.outputs, settled)
    if disjunctive.any():
        pairs = np.column_stack([owners[disjunctive], aspif.heads[disjunctive]])
        pairs = pairs[distinct_indices(pairs)]
        _require_head_cycle_free(program, aspif, owners, pairs)
        program = _shift(program, pairs[:, 0], pairs[:, 1], limits)
    return _drop_idle_bodies(_assume(_open_externals(program, aspif), aspif.assumptions))


def _mentions(aspif: Aspif) -> list[Ints]:
    """The atoms in every column but the heads."""
    conditions = aspif.outputs.conditions
    assumed = np.abs(aspif.assumptions)
    return [aspif.bodies.atoms, aspif.objective.atoms, conditions.atoms, aspif.externals, assumed]


def _relabel(aspif: Aspif, label: Callable[[Ints], Ints], *, assumed_from: int) -> Aspif:
    conditions = aspif.outputs.conditions
    conditions = replace(conditions, atoms=label(conditions.atoms))
    assumed = label(np.abs(aspif.assumptions)) + assumed_from
    return replace(
        aspif,
        heads=label(aspif.heads),
        bodies=replace(aspif.bodies, atoms=label(aspif.bodies.atoms)),
        objective=replace(aspif.objective, atoms=label(aspif.objective.atoms)),
        outputs=replace(aspif.outputs, conditions=conditions),
        externals=label(aspif.externals),
        assumptions=np.sign(aspif.assumptions) * assumed,
    )


def _largest_atom(aspif: Aspif) -> int:
    return max(int(column.max(initial=0)) for column in [aspif.heads, *_mentions(aspif)])


def _drop_idle_facts(aspif: Aspif) -> tuple[Aspif, int]:
    """Count the facts, and drop those that nothing else mentions, which is nearly all."""
    columns = [aspif.heads, *_mentions(aspif)]
    if _largest_atom(aspif) > 4 * sum(map(len, columns)):  # too sparse to index by
        atoms = np.unique(np.concatenate(columns))
        aspif = _relabel(aspif, lambda column: np.searchsorted(atoms, column) + 1, assumed_from=0)
    is_fact = (aspif.head_sizes == 1) & ~aspif.choice & (aspif.bodies.bounds == 0)
    if not is_fact.any():
        return aspif, 0
    heads_fact = np.repeat(is_fact, aspif.head_sizes)
    needed, settled = np.zeros((2, _largest_atom(aspif) + 1), bool)
    for column in aspif.heads[~heads_fact], *_mentions(aspif):
        needed[column] = True
    settled[aspif.heads[heads_fact]] = True
    kept = ~is_fact
    kept[is_fact] = needed[aspif.heads[heads_fact]]
    bodies = aspif.bodies  # those of facts are empty, so the literals stay as they are
    return replace(
        aspif,
        head_sizes=aspif.head_sizes[kept],
        heads=aspif.heads[needed[aspif.heads]],
        choice=aspif.choice[kept],
        bodies=replace(bodies, starts=offsets(bodies.sizes[kept]), bounds=bodies.bounds[kept]),
        rule_lines=aspif.rule_lines[kept],
    ), int(settled.sum())


def _renumber(aspif: Aspif) -> tuple[Aspif, int]:
    """Number the atoms from 0. Assumptions, being signed, still count from 1."""
    used = np.zeros(_largest_atom(aspif) + 1, bool)
    for column in aspif.heads, *_mentions(aspif):
        used[column] = True
    numbers = np.cumsum(used) - 1
    return _relabel(aspif, numbers.__getitem__, assumed_from=1), int(used.sum())


def with_rules(program: StableProgram, heads: Ints, bodies: Bodies, choice: Bools) -> StableProgram:
    """Add rules that each have a body of their own."""
    if not len(heads):
        return program
    old = program.rules
    rules = Rules(
        np.concatenate([old.heads, heads]),
        np.concatenate([old.bodies, len(program.bodies) + np.arange(len(heads))]),
        np.concatenate([old.choice, choice]),
    )
    return replace(program, rules=rules, bodies=program.bodies + bodies)


def _require_head_cycle_free(
    program: StableProgram, aspif: Aspif, owners: Ints, pairs: Ints
) -> None:
    """`pairs` has a row (rule, atom) for each atom in the head of a disjunction."""
    components = positive_components(program.size, aspif.heads, owners, aspif.bodies)
    pairs = pairs[components[pairs[:, 1]] >= 0]
    keys = row_keys(np.column_stack([pairs[:, 0], components[pairs[:, 1]]]))
    order = np.argsort(keys, kind="stable")
    if len(clashes := np.flatnonzero(np.diff(keys[order]) == 0)):
        (rule, first), (_, second) = pairs[order[clashes[0] : clashes[0] + 2]].tolist()
        cycle = np.flatnonzero((components == components[first]) & program.named)[:100].tolist()
        atoms = [program.spell(atom) for atom in (first, second) if program.named[atom]]
        raise HeadCycle(int(aspif.rule_lines[rule]), atoms, list(map(program.spell, cycle)))


def _shift(program: StableProgram, owners: Ints, heads: Ints, limits: Limits) -> StableProgram:
    """`a; b :- body.` becomes `a :- body, not b.` and `b :- body, not a.` Owners are sorted."""
    rules, firsts, widths = np.unique(owners, return_index=True, return_counts=True)
    # A sum cannot take further conjuncts, so a new atom stands for it.
    sums = ~program.bodies.conjunctive[rules]
    stand_ins = program.size + np.arange(sums.sum())
    never = np.zeros(len(stand_ins), bool)
    table = program.bodies + Bodies.conjunctions(np.ones_like(stand_ins), stand_ins, never)
    conjunctions = rules.copy()
    conjunctions[sums] = len(program.bodies) + np.arange(len(stand_ins))
    program = with_rules(program, stand_ins, program.bodies.take(rules[sums]), never)

    literals = int((widths * (widths - 1 + table.sizes[conjunctions])).sum())
    if literals > 10 * limits.max_ground_rules:
        raise LimitError(
            f"shifting the disjunctions takes {literals:,} literals, over ten times the limit of "
            f"{limits.max_ground_rules:,} rules (--max-ground-rules); use a choice rule instead"
        )
    own = table.take(np.repeat(conjunctions, widths))
    firsts, widths = np.repeat(firsts, widths), np.repeat(widths, widths)
    siblings = ranges(firsts, widths)
    rivals = heads[siblings[siblings != np.repeat(np.arange(len(heads)), widths)]]
    sizes = own.sizes + widths - 1
    atoms, negated = np.empty(literals, np.int64), np.ones(literals, bool)
    starts = offsets(sizes)[:-1]
    atoms[ranges(starts, own.sizes)], negated[ranges(starts, own.sizes)] = own.atoms, own.negated
    atoms[ranges(starts + own.sizes, widths - 1)] = rivals
    shifted = Bodies.conjunctions(sizes, atoms, negated)
    program = with_rules(program, heads, shifted, np.zeros(len(heads), bool))
    return replace(program, size=program.size + len(stand_ins))


def _open_externals(program: StableProgram, aspif: Aspif) -> StableProgram:
    if not len(aspif.externals):
        return program
    atoms, free = open_externals(aspif)
    nothing = np.zeros(0, np.int64)
    return with_rules(program, atoms, Bodies.conjunctions(0 * atoms, nothing, nothing > 0), free)


def _assume(program: StableProgram, literals: Ints) -> StableProgram:
    denials = Bodies.conjunctions(np.ones_like(literals), np.abs(literals) - 1, literals > 0)
    heads = np.full(len(literals), CONSTRAINT)
    return with_rules(program, heads, denials, np.zeros(len(literals), bool))


def _drop_idle_bodies(program: StableProgram) -> StableProgram:
    used = np.zeros(len(program.bodies), bool)
    used[program.rules.bodies] = True
    if used.all():
        return program
    rules = replace(program.rules, bodies=(np.cumsum(used) - 1)[program.rules.bodies])
    return replace(program, rules=rules, bodies=program.bodies.take(np.flatnonzero(used)))
