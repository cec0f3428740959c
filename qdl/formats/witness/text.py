"""A witness as a Lean file: its data, its hints, five checks and one theorem."""

from __future__ import annotations

from collections.abc import Iterator

from qdl.arrays import Floats
from qdl.encode.gates import HEAD
from qdl.errors import QdlError
from qdl.formats.witness.content import Witness, auxiliaries, reach_tables
from qdl.formats.witness.spelling import TIMES, Speller, comment, list_definition, table
from qdl.ground.atoms import AtomTable
from qdl.version import __version__

LIBRARY = "QDL.Witness.Check"
"""The module that a witness imports."""

CHECKS = {
    "binarization": ("program facts", "the binarized program does not arise from the source"),
    "grounding": ("facts model", "the clauses are not exactly the instances of the rules"),
    "derivation": ("facts model answer", "the answer is not the least model of the clauses"),
    "weights": ("model", "a gate's weight is too small"),
    "coefficients": ("model", "the coefficients are not those of the gates"),
}
"""Each check's arguments, and what its failure means."""

_GATES = ("fact", "imply1", "imply2")

_STATEMENT = "Certified program facts model answer"
_ABOUT = """\
It says that `answer` is the least model of `program` over `facts`, and that every ground state of
`model` projects onto it. `QDL/Witness/Statement.lean` defines `Certified` in a few lines."""


def opening(library: str, statement: str, about: str, namespaces: str) -> str:
    """The top of any witness."""
    return f"""\
import {library}

/-! A witness, written by `qdl certify` {__version__}. It ends in the theorem

    certified : {statement}

{about}
To check this file, run `LEAN_PATH=LIBRARY lean FILE`, where `LIBRARY` is the folder that
`qdl certify --check --json` names. -/

open {namespaces}

set_option autoImplicit false
set_option maxRecDepth 1000000
set_option maxHeartbeats 0
set_option Elab.async false"""


def to_lean(witness: Witness) -> str:
    speller = Speller(witness.model.ground.atoms.universe.constants)
    sections = [*_claim(witness, speller), *_hints(witness, speller), *_theorems()]
    names = [
        "/-! ## Names and constants, as Unicode code points -/",
        "\n".join(speller.definitions()),
    ]
    top = opening(LIBRARY, _STATEMENT, _ABOUT, "QDL QDL.Witness")
    return "\n\n".join([top, *names, *sections]) + "\n"


def _doubled(values: Floats) -> list[int]:
    if (2 * values % 1).any():
        raise QdlError("cannot certify coefficients or weights that are not multiples of 1/2")
    return [int(2 * value) for value in values.tolist()]


def _claim(witness: Witness, speller: Speller) -> Iterator[str]:
    model, made_up = witness.model, auxiliaries(witness.model)
    yield "/-! ## The source program -/"
    rules = (f"{comment(str(rule))}\n  {speller.rule(rule)}" for rule in model.program.rules)
    yield from list_definition("program", "Rule", rules)
    facts = (speller.ground(atom, {}) for atom in AtomTable.facts_of(model.program))
    yield from list_definition("facts", "GroundAtom", facts, packed=True)

    yield "/-! ## The answer, in derivation order -/"
    answer = (speller.ground(atom, {}) for atom in witness.answer_atoms())
    yield from list_definition("answer", "GroundAtom", answer, packed=True)

    yield f"/-! ## The {model.encoding} model, with every coefficient doubled -/"
    atoms = (speller.ground(atom, made_up) for atom in model.ground.atoms)
    yield from list_definition("atoms", "GroundAtom", atoms, packed=True)
    ising = model.ising
    fields = (f"({spin}, {field})" for spin, field in enumerate(_doubled(ising.fields)))
    yield from list_definition("fields", f"(Nat {TIMES} Int)", fields, packed=True)
    columns = (ising.lower.tolist(), ising.upper.tolist(), _doubled(ising.couplings))
    couplings = map(str, sorted(zip(*columns, strict=True)))
    yield from list_definition(
        "couplings", f"(Nat {TIMES} Nat {TIMES} Int)", couplings, packed=True
    )
    yield (
        "noncomputable def model : CompiledModel where\n"
        "  ising := ⟨fields, couplings⟩\n"
        "  atoms := atoms\n"
        f"  foldsFacts := {'true' if len(model.ground.facts) else 'false'}"
    )


def _hints(witness: Witness, speller: Speller) -> Iterator[str]:
    model, made_up = witness.model, auxiliaries(witness.model)
    clauses = model.ground.clauses
    yield "/-! ## Hints, which the theorem does not mention and you need not read -/"
    yield from list_definition(
        "plans", "Plan", (speller.plan(plan, made_up) for plan in witness.plans)
    )

    def gate(clause: int, weight: int) -> str:
        body = clauses.body(clause)
        return (
            f"⟨.{_GATES[len(body)]} {' '.join(map(str, (clauses.head[clause], *body)))}, {weight}⟩"
        )

    gates = map(gate, range(len(clauses)), _doubled(model.weights))
    yield from list_definition("gates", "(Gate Nat)", gates, packed=True)
    reach = reach_tables(clauses)
    for name, values in {"rank": witness.rank, **reach}.items():
        yield f"noncomputable def {name}Table : Table :=\n  {table(values.tolist())}"
    yield "\n".join(
        [
            "noncomputable def hints : Hints where",
            "  plans := plans",
            "  gates := gates",
            f"  pin := {-model.gates[0].fields[HEAD]}",
            "  rank := rankTable.get",
            f"  reach.components := {len(reach['bound'])}",
            *(f"  reach.{name} := {name}Table.get" for name in reach),
            "  index := .lazy",
        ]
    )


def _theorems() -> Iterator[str]:
    yield "/-! ## The theorem -/"
    yield "\n".join(
        f"theorem {name} : hints.{name} {arguments} = true := by decide +kernel"
        for name, (arguments, _) in CHECKS.items()
    )
    yield f"theorem certified : {_STATEMENT} :=\n  Hints.certified {' '.join(CHECKS)}"
    yield "#print axioms certified"
