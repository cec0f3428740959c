"""All that an answer of a program may list, each as an atom of one ground program."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qdl.arrays import NONE, Bools, marks
from qdl.ground.asp import StableProgram
from qdl.ground.asp.grounding import shown_predicates
from qdl.ground.asp.normalize import with_rules
from qdl.ground.asp.outputs import Outputs, Texts, read_atom
from qdl.ground.asp.rules import Bodies, Objective, Rules
from qdl.ground.horn import HornProgram
from qdl.ground.program import GroundProgram
from qdl.syntax.terms import Constant, GroundAtom, Predicate


@dataclass(frozen=True, eq=False)
class Shown:
    ground: GroundProgram
    stable: StableProgram
    """`ground` itself; or for positive Datalog, a program that only shows its least model."""
    program: StableProgram
    """`stable`, and after its atoms and rules those of the facts and terms that it shows."""
    atoms: dict[GroundAtom, int]
    """The atom of `program` for each thing that an answer may list."""

    @classmethod
    def of(cls, ground: GroundProgram) -> Shown:
        stable = ground if isinstance(ground, StableProgram) else _showing_least_model(ground)
        outputs = stable.outputs
        listed = np.flatnonzero(outputs.shown)
        numbers: dict[str, int] = {}
        texts = np.array(
            [numbers.setdefault(it, len(numbers)) for it in outputs.texts.take(listed)], int
        )
        atom_of_output = np.full(len(outputs.texts) + 1, -1)
        atom_of_output[outputs.names(stable.size)] = np.arange(stable.size)
        atoms = np.full(len(numbers), -1)
        atoms[texts] = atom_of_output[listed]
        unnamed = (atoms < 0) | (np.bincount(texts, minlength=len(numbers)) > 1)
        atoms[unnamed] = stable.size + np.arange(unnamed.sum())
        defining = unnamed[texts]
        heads, conditions = atoms[texts[defining]], outputs.conditions.take(listed[defining])
        program = with_rules(stable, heads, conditions, np.zeros(len(heads), bool))
        program = replace(program, size=stable.size + int(unnamed.sum()), tracer=None)
        return cls(
            ground, stable, program, dict(zip(map(read_atom, numbers), atoms.tolist(), strict=True))
        )

    @cached_property
    def relations(self) -> dict[Predicate, list[GroundAtom]]:
        """The possible atoms of each shown predicate. Some have none."""
        sources = {id(it.outline): it.outline.source for it in self.stable.statements}
        written = shown_predicates(list(sources.values())) if sources else ()
        declared = self.ground.shown_predicates if self.ground is not self.stable else written
        relations: dict[Predicate, list[GroundAtom]] = {it: [] for it in sorted(declared)}
        for atom in self.atoms:
            relations.setdefault(atom.predicate, []).append(atom)
        return relations

    @cached_property
    def chosen(self) -> Bools:
        """Which atoms of `program` head a choice rule."""
        return marks(self.program.size, self.program.rules.heads[self.program.rules.choice])

    def is_chosen(self, predicate: Predicate) -> bool:
        return any(self.chosen[self.atoms[atom]] for atom in self.relations[predicate])

    @cached_property
    def constants(self) -> set[Constant]:
        """The arguments of all the program's atoms, hidden ones and facts included."""
        texts = self.stable.outputs.texts
        found = {
            term for text in texts.take(np.arange(len(texts))) for term in read_atom(text).terms
        }
        return (
            found | self.ground.program.constants if isinstance(self.ground, HornProgram) else found
        )

    def in_ground(self, true: Bools) -> Bools:
        """From the atoms of `program` to those of `ground`."""
        if isinstance(self.ground, HornProgram):
            return _least_model(self.ground)
        return true[: self.stable.size]


def _least_model(ground: HornProgram) -> Bools:
    return ~ground.clauses.unfounded(np.ones(ground.atom_count, bool))


def _showing_least_model(ground: GroundProgram) -> StableProgram:
    assert isinstance(ground, HornProgram)
    texts = Texts.of(map(str, ground.answer(_least_model(ground))))
    every, none = np.ones(len(texts), bool), NONE > 0
    always = Bodies.conjunctions(np.zeros(len(texts), np.int64), NONE, none)
    return StableProgram(
        0,
        Rules(NONE, NONE, none),
        Bodies.conjunctions(NONE, NONE, none),
        Objective(NONE, NONE, NONE, none, NONE),
        Outputs(texts, always, every, every),
    )
