"""The witness of a program with choices: what the compiled checker reads, as Lean terms."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from qdl.arrays import Floats, Ints
from qdl.certify.hidden import AnswerClaim
from qdl.encode.completion import CompletionModel
from qdl.encode.tuning.model import TunedModel
from qdl.errors import QdlError
from qdl.formats.witness.check import ALL_CHECKS
from qdl.formats.witness.spelling import TIMES, comment, list_definition, listed
from qdl.formats.witness.text import opening
from qdl.ground.asp import StableProgram
from qdl.ground.asp.rules import CONSTRAINT, Bodies
from qdl.model.literals import is_negative, literal_of, node_of

LIBRARY = "QDL.Choices.Witness"
"""The module that a witness imports."""


def to_lean(
    ground: StableProgram,
    model: CompletionModel | None,
    hints: list[int],
    answers: Sequence[AnswerClaim],
) -> str:
    sections = list(_program(ground))
    statements, verdicts, proofs = [], [], []
    if model is not None:
        sections += _model(model)
        sections.append("/-! ## Hints, which the theorem does not mention -/")
        sections += list_definition("hints", "Nat", map(str, hints), packed=True)
    if isinstance(model, TunedModel):
        sections += list_definition("tuning", "Nat", map(str, tuning_hints(model)), packed=True)
        claimed, whole = ("Sound", "false") if model.tuning.narrows else ("Faithful", "true")
        statements.append(f"{claimed} program model")
        verdicts.append(
            f"tunedVerdict program model (.ofNumbers hints) (.ofNumbers tuning) {whole}"
        )
        proofs.append(f"{claimed.lower()}_of_verdict")
    elif model is not None:
        statements.append("Certified program model")
        verdicts.append("verdict program model (.ofNumbers hints)")
        proofs.append("certified_of_verdict")
    if answers:
        sections += _answers(ground, answers)
    for at, claim in enumerate(answers):
        arguments = f"program outputs answer{at} {listed(claim.cost)}"
        statements.append(f"IsAnswer {arguments}")
        verdicts.append(f"answerVerdict {arguments} order{at}")
        proofs.append("isAnswer_of_verdict")

    accepted = " ∧\n    ".join(f"({verdict}).Accepts" for verdict in verdicts)
    statement, proof = " ∧\n    ".join(statements), proofs.pop()
    for earlier in reversed(proofs):
        proof = f"And.imp {earlier} ({proof})"
    about = (
        "`QDL/Spec/Choices/` defines its terms. `program` is what clingo's grounder made of the "
        "source.\nA literal is an atom's number, and whether it is negated."
    )
    sections += [
        "/-! ## The theorem -/",
        f"theorem {ALL_CHECKS} : {accepted} := by decide +kernel",
        f"theorem certified : {statement} :=\n  {proof} {ALL_CHECKS}",
        "#print axioms certified",
    ]
    return "\n\n".join([opening(LIBRARY, statement, about, "QDL QDL.Choices"), *sections]) + "\n"


def tuning_hints(model: TunedModel) -> list[int]:
    """What `Tuning.ofNumbers` parses."""
    from qdl.certify.elaborate.logic.writing import signed

    tuning, numbers = model.tuning, [model.tuning.scale]
    for column in model.proved.energy.scales, tuning.multipliers:
        numbers += [len(column), *(signed(int(number)) for number in column)]
    cuts = np.column_stack([tuning.below, tuning.above])
    return [*numbers, len(cuts), *cuts.ravel().tolist()]


def _literals(literals: Ints) -> list[str]:
    pairs = zip(node_of(literals).tolist(), is_negative(literals).tolist(), strict=True)
    return [f"⟨{node}, {str(negative).lower()}⟩" for node, negative in pairs]


def _runs(starts: Ints, *columns: Iterable[object]) -> list[str]:
    """Lists of pairs, from two columns."""
    pairs = [f"({first}, {second})" for first, second in zip(*columns, strict=True)]
    return [listed(pairs[start:stop]) for start, stop in pairwise(starts.tolist())]


def _bodies(starts: Ints, literals: Ints, weights: Ints, bounds: Ints) -> list[str]:
    terms = _runs(starts, weights.tolist(), _literals(literals))
    return [f"⟨{it}, {max(bound, 0)}⟩" for it, bound in zip(terms, bounds.tolist(), strict=True)]


def _rule_bodies(bodies: Bodies) -> list[str]:
    return _bodies(
        bodies.starts, literal_of(bodies.atoms, bodies.negated), bodies.weights, bodies.bounds
    )


def _program(ground: StableProgram) -> Iterator[str]:
    yield "/-! ## The ground program -/"
    if len(named := np.flatnonzero(ground.named).tolist()):
        yield "\n".join(comment(f"atom {atom} is {ground.spell(atom)}") for atom in named)
    rules, bodies, objective = ground.rules, _rule_bodies(ground.bodies), ground.objective

    def rule(head: int, choice: bool, body: int) -> str:
        kind = ".constraint" if head == CONSTRAINT else f".{'choice' if choice else 'atom'} {head}"
        return f"⟨{kind}, {bodies[body]}⟩"

    columns = rules.heads.tolist(), rules.choice.tolist(), rules.bodies.tolist()
    yield from list_definition("rules", "Choices.Rule", map(rule, *columns))
    levels = range(len(objective.priorities))
    for level in levels:
        at = objective.levels == level
        literals = _literals(literal_of(objective.atoms[at], objective.negated[at]))
        terms = map("({}, {})".format, objective.weights[at].tolist(), literals)
        yield from list_definition(f"level{level}", f"(Int {TIMES} Literal)", terms, packed=True)
    costs = listed(f"level{level}" for level in levels)
    yield f"noncomputable def program : Choices.Program := ⟨{ground.size}, rules, {costs}⟩"


def _quadrupled(values: Floats) -> list[int]:
    if (4 * values % 1).any():
        raise QdlError("cannot certify coefficients that are not multiples of 1/4")
    return [int(4 * value) for value in values.tolist()]


def _model(model: CompletionModel) -> Iterator[str]:
    ising, energy, decoding, gates = model.ising, model.energy, model.decoding, model.decoding.gates
    yield "/-! ## The model, with every coefficient times four -/"
    fields = map(str, enumerate(_quadrupled(ising.fields)))
    yield from list_definition("fields", f"(Nat {TIMES} Int)", fields, packed=True)
    columns = ising.lower.tolist(), ising.upper.tolist(), _quadrupled(ising.couplings)
    couplings = map(str, sorted(zip(*columns, strict=True)))
    yield from list_definition(
        "couplings", f"(Nat {TIMES} Nat {TIMES} Int)", couplings, packed=True
    )
    bodies = _bodies(gates.starts, gates.literals, gates.weights, gates.bounds)
    yield from list_definition("gates", "Body", bodies)
    yield from list_definition("atoms", "Literal", _literals(decoding.atoms), packed=True)
    forms = _runs(energy.starts, energy.coefficients.tolist(), energy.spins.tolist())
    rows = (
        f"⟨{forms[row]}, {energy.constants[row]}, {str(energy.square[row]).lower()}, "
        f"{int(energy.weights[row])}⟩"
        for row in np.flatnonzero(energy.hard).tolist()
    )
    yield from list_definition("rows", "Row", rows)
    yield (
        "noncomputable def model : Choices.Model where\n"
        "  ising := ⟨fields, couplings⟩\n"
        f"  offset := {_quadrupled(np.array([ising.offset]))[0]}\n"
        f"  decoding := ⟨{decoding.spins}, gates, atoms⟩\n"
        "  rows := rows\n"
        f"  scales := {listed(map(int, energy.scales))}"
    )


def _answers(ground: StableProgram, answers: Sequence[AnswerClaim]) -> Iterator[str]:
    yield "/-! ## What can be shown, and the answers. The orders are hints -/"
    texts = ground.outputs.texts.take(np.flatnonzero(ground.outputs.shown))
    number = {text: at for at, text in enumerate(dict.fromkeys(texts))}
    outputs = (
        f"{comment(text)}\n  ({number[text]}, {body})"
        for text, body in zip(texts, _rule_bodies(ground.shown), strict=True)
    )
    yield from list_definition("outputs", f"(Nat {TIMES} Body)", outputs)
    for at, claim in enumerate(answers):
        shown = (str(number[text]) for text in claim.answer)
        yield from list_definition(f"answer{at}", "Nat", shown, packed=True)
        yield from list_definition(f"order{at}", "Nat", map(str, claim.order), packed=True)
