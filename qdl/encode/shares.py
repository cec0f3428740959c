"""The source rule behind each spin and each penalty of a model."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from qdl.arrays import Bools, Floats, Ints, number_rows
from qdl.encode.completion import ChoiceModel, CompletionModel
from qdl.encode.completion.energy import Energy
from qdl.encode.completion.horn import horn_energy
from qdl.encode.completion.weights.tighten import REASONS
from qdl.encode.gates import FIELD, hamiltonian
from qdl.encode.horn import HornModel
from qdl.encode.ising import Ising
from qdl.encode.model import Model
from qdl.encode.tuning.model import TunedModel
from qdl.errors import Position, QdlError
from qdl.ground.asp.rules import CONSTRAINT
from qdl.ground.clauses import NONE
from qdl.ground.horn import HornProgram
from qdl.ground.origins import UNKNOWN
from qdl.ground.unsplit import Unsplit
from qdl.syntax.terms import Predicate

Rules = Sequence[tuple[Position | None, str]]


@dataclass(frozen=True, eq=False)
class Shares:
    """The rule behind each spin and each penalty, as an index into `rules`, or -1."""

    rules: Rules
    spins: Ints
    penalties: Ints
    ising: Callable[[Bools], Ising]
    """The coefficients of some of the penalties."""
    weights: Floats
    """Of each penalty; 0 for a cost."""
    reasons: Sequence[str]
    """For each penalty, why its weight is safe, or `tuned`."""


def shares_of(model: Model) -> Shares:
    if isinstance(model, ChoiceModel):
        return _choice_shares(model, model.energy, [REASONS[it] for it in model.weight_reasons])
    if isinstance(model, TunedModel) and isinstance(model.proved, ChoiceModel):
        return _choice_shares(model.proved, model.energy, ["tuned"] * len(model.energy))
    if not isinstance(model.ground, HornProgram):
        raise QdlError(
            "this stored model does not say which rule each penalty serves; "
            "ask for the profile of the program itself"
        )
    rules, of_atom, of_clause = _datalog_rules(model.ground)
    if isinstance(model, CompletionModel):
        energy, served = horn_energy(model.ground.clauses)
        return _row_shares(rules, energy, of_atom[served], of_atom, ["proved"] * len(energy))
    assert isinstance(model, HornModel)
    clauses, weights, gates = model.ground.clauses, model.weights, model.gates

    def ising(kept: Bools) -> Ising:
        part = hamiltonian(clauses, weights * kept[: len(clauses)], gates)
        part.fields[: clauses.atom_count] -= FIELD * ~kept[len(clauses) :]
        return part

    spins = np.concatenate([of_atom, of_clause[clauses.right != NONE]])
    penalties, heights = np.append(of_clause, of_atom), np.append(weights, np.zeros(len(of_atom)))
    return Shares(rules, spins, penalties, ising, heights, ["proved"] * len(penalties))


def _row_shares(
    rules: Rules, energy: Energy, of_row: Ints, of_first_spins: Ints, reasons: Sequence[str]
) -> Shares:
    """A spin with no rule of its own counts for that of its first row."""
    spins = np.full(energy.size, UNKNOWN)
    spins[energy.spins[::-1]] = of_row[energy.owners[::-1]]
    known = np.flatnonzero(of_first_spins != UNKNOWN)
    spins[known] = of_first_spins[known]

    def ising(kept: Bools) -> Ising:
        return energy.where(kept).ising(energy.weights[kept])

    return Shares(rules, spins, of_row, ising, energy.weights * energy.hard, reasons)


def _choice_shares(model: ChoiceModel, energy: Energy, reasons: Sequence[str]) -> Shares:
    ground, constraints, meanings = model.ground, model.constraints, model.compiled.meanings
    origins, heads = ground.origins, ground.rules.heads
    rule_of = np.full(ground.atom_count, UNKNOWN)
    for rules in np.flatnonzero(heads != CONSTRAINT), np.flatnonzero(ground.rules.choice):
        rule_of[heads[rules[::-1]]] = rules[::-1]
    of_node = np.full(meanings.size, UNKNOWN)
    of_node[1 + constraints.choices : constraints.size] = constraints.definitions.origins
    of_spin = of_node[meanings.spins]
    of_spin[: len(model.spin_atoms)] = rule_of[model.spin_atoms]
    written = [(source.position, source.text) for source in origins.sources]
    of_spin = np.append(origins.rules, UNKNOWN)[of_spin]
    return _row_shares(written, energy, model.row_sources(), of_spin, reasons)


def _datalog_rules(ground: HornProgram) -> tuple[Rules, Ints, Ints]:
    """The written rules, and the one behind each atom and each clause.

    An atom counts for its predicate's first rule, and a clause for the first rule of its shape.
    """
    program, unsplit = ground.program, Unsplit(ground.program)
    written = [rule for rule in program.rules if rule.head.predicate not in program.auxiliary]
    predicates = list(ground.atoms.tables)
    by_head: dict[Predicate, int] = {}
    by_shape: dict[tuple[Predicate, frozenset[Predicate]], int] = {}
    for number, rule in enumerate(written):
        for piece in unsplit.pieces(rule):
            body = frozenset(atom.predicate for atom in piece.body).intersection(predicates)
            by_head.setdefault(piece.head.predicate, number)
            by_shape.setdefault((piece.head.predicate, body), number)

    kinds = np.full(ground.atom_count + 1, len(predicates))
    for kind, predicate in enumerate(predicates):
        kinds[ground.atoms.spans[predicate]] = kind
    clauses = ground.clauses
    shapes, shape = number_rows(kinds[np.column_stack([clauses.head, clauses.left, clauses.right])])
    of_kind = np.array([by_head.get(predicate, UNKNOWN) for predicate in predicates], np.int64)
    of_shape = of_kind[shapes[:, 0]]
    for index, (head, *kinds_read) in enumerate(shapes.tolist()):
        body = frozenset(predicates[kind] for kind in kinds_read if kind < len(predicates))
        of_shape[index] = by_shape.get((predicates[head], body), of_shape[index])
    rules = [(rule.position, unsplit.text(rule)) for rule in written]
    return rules, of_kind[kinds[:-1]], of_shape[shape]
