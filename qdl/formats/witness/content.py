"""What a witness holds: a compiled model, its answer, and hints that Lean does not trust."""

from __future__ import annotations

from collections import defaultdict, deque
from dataclasses import dataclass

import numpy as np

from qdl.arrays import Ints
from qdl.encode.horn import HornModel
from qdl.encode.weights import reach_bounds
from qdl.errors import LimitError
from qdl.formats.witness.plans import Plan, count_matches, plan_join
from qdl.ground.clauses import NONE, Clauses
from qdl.ground.components import dependency_graph, strong_components, weak_components
from qdl.syntax.terms import GroundAtom, Predicate

TOO_LARGE = "raise --max-witness-size, or use --checker compiled without -o"


@dataclass(frozen=True, eq=False)
class Witness:
    """The claim that `answer` is the least model of `model.program`, and the ground state."""

    model: HornModel
    answer: Ints
    """The whole least model in derivation order, as places among the atoms and then the facts."""
    plans: tuple[Plan, ...]
    """The binarized program."""
    rank: Ints
    """Each atom's place in the derivation, from 1; 0 if it is false."""

    def answer_atoms(self) -> list[GroundAtom]:
        atoms = [*self.model.ground.atoms, *self.model.ground.facts]
        return [atoms[place] for place in self.answer.tolist()]


def witness_of(model: HornModel) -> Witness:
    """Gather a witness. Nothing is checked here: a wrong model gives one that Lean rejects."""
    ground = model.ground
    base = ground.atoms | ground.facts
    plans = tuple(plan_join(rule, base) for rule in ground.program.rules)
    order = np.array(_derivation_order(ground.clauses), np.int64)
    rank = np.zeros(ground.atom_count, np.int64)
    rank[order] = np.arange(1, len(order) + 1)
    plain = np.ones(ground.atom_count, bool)
    for predicate in auxiliaries(model).keys() & ground.atoms.spans.keys():
        plain[ground.atoms.spans[predicate]] = False
    facts = ground.atom_count + np.arange(len(ground.facts))
    return Witness(model, np.concatenate([facts, order[plain[order]]]), plans, rank)


def auxiliaries(model: HornModel) -> dict[Predicate, int]:
    """The predicates that binarization made up, numbered from 1 in the order of their rules."""
    binarized = model.ground.program
    made_up = binarized.auxiliary - model.program.auxiliary
    heads = (rule.head.predicate for rule in binarized.rules if rule.head.predicate in made_up)
    return {predicate: number for number, predicate in enumerate(dict.fromkeys(heads), 1)}


def size_of(witness: Witness, limit: int) -> int:
    """The measure that the kernel's time and memory follow. Past `limit`, a `LimitError`."""
    model, plans = witness.model, witness.plans
    base = model.ground.atoms | model.ground.facts
    # Each unit costs Lean about the same: an atom's pair of arguments, or four characters of text.
    size = len(plans) + model.ground.rule_count + len(model.ising.couplings)
    size += sum(len(rows) * max(1, (p.arity + 1) // 2) for p, rows in base.tables.items())
    texts = (*base.universe.constants, *(p.name for p in model.program.predicates))
    size += sum(len(text) for text in texts if isinstance(text, str)) // 4
    if size > limit:
        raise LimitError(
            f"the atoms, clauses, couplers and text of this model give its witness a size of "
            f"{size:,}, and the limit is {limit:,}; {TOO_LARGE}"
        )
    for plan in plans:
        size += count_matches(plan, base, limit - size)
        if size > limit:
            raise LimitError(
                f"the matches of this rule's body take the witness past the size limit of "
                f"{limit:,}; {TOO_LARGE}",
                plan.rule.position,
            )
    return size


def _derivation_order(clauses: Clauses) -> list[int]:
    """The least model's atoms, each after the body of a clause that derives it."""
    heads = clauses.head.tolist()
    pairs = zip(clauses.left.tolist(), clauses.right.tolist(), strict=True)
    bodies = [tuple(atom for atom in pair if atom != NONE) for pair in pairs]
    readers = defaultdict(list)
    for clause, body in enumerate(bodies):
        for atom in body:
            readers[atom].append(clause)
    derived: dict[int, None] = {}
    queue = deque(clause for clause, body in enumerate(bodies) if not body)
    while queue:
        clause = queue.popleft()
        if heads[clause] not in derived and all(atom in derived for atom in bodies[clause]):
            derived[heads[clause]] = None
            queue += readers[heads[clause]]
    return list(derived)


def reach_tables(clauses: Clauses) -> dict[str, Ints]:
    """The tables of Lean's `Witness.Reach`, from which it confirms `reach_bounds`."""
    graph = dependency_graph(clauses.atom_count, *clauses.dependencies())
    component, feeds = strong_components(graph)
    island = weak_components(graph)
    # Islands and components must each be one span of positions. Numbering the components island
    # by island keeps their edges leading upwards, since no edge leaves an island.
    _, member = np.unique(component, return_index=True)
    order = np.argsort(island[member], kind="stable")
    component, member = np.argsort(order)[component], member[order]
    feeds = feeds[order][:, order].sorted_indices()
    atom_at = np.argsort(component, kind="stable")
    return {
        "component": component,
        "position": np.argsort(atom_at),
        "atomAt": atom_at,
        "componentStart": np.append(0, np.cumsum(np.bincount(component))),
        "island": island[member],
        "islandStart": np.append(0, np.cumsum(np.bincount(island))),
        "bound": reach_bounds(clauses)[member],
        "feedsStart": feeds.indptr,
        "feeds": feeds.indices,
    }
