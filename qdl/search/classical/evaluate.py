"""The classical answer, to compare with, and derivations. No sampler is involved."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Unpack

from qdl.choices import TIME_LIMIT
from qdl.errors import LimitError, QdlError, listening
from qdl.executors.clock import Clock, Stopped
from qdl.ground import evaluate as datalog
from qdl.ground.asp import ground_asp
from qdl.ground.program import Derivation
from qdl.limits import DEFAULT_LIMITS, Limits
from qdl.loading import Facts, Reading, ReadingOptions, Sources, load
from qdl.search.classical.clasp import evaluate_stable, explain_stable
from qdl.search.result import Result
from qdl.syntax.datalog import parse_atom
from qdl.syntax.program import AspProgram, Program
from qdl.syntax.terms import GroundAtom, Variable, quote, unquote


def evaluate(
    source: Sources,
    facts: Facts | None = None,
    *,
    constants: Mapping[str, int | str] | None = None,
    limits: Limits = DEFAULT_LIMITS,
    time_limit: float = TIME_LIMIT,
    **reading: Unpack[ReadingOptions],
) -> Result:
    """A program's answer by a classical engine; the arguments are those of `qdl.compile`."""
    with listening() as remarks:
        program = load(source, facts, constants, reading=Reading(**reading))
        return evaluate_program(program, limits, time_limit).updated(warnings=remarks)


def evaluate_program(
    program: Program | AspProgram, limits: Limits = DEFAULT_LIMITS, time_limit: float = TIME_LIMIT
) -> Result:
    if isinstance(program, AspProgram):
        return evaluate_stable(ground_asp(program, limits), time_limit)
    try:
        answer = datalog.evaluate(program, limits, Clock.of(time_limit)).answer()
    except Stopped:
        return Result(status="unknown", reason=_unfinished(time_limit))
    return Result(status="verified", answer=answer, found_by="presolve")  # it has no choices


def explain_program(
    program: Program | AspProgram,
    atom: str,
    limits: Limits = DEFAULT_LIMITS,
    time_limit: float = TIME_LIMIT,
) -> Derivation:
    if isinstance(program, AspProgram):
        return explain_stable(ground_asp(program, limits, keep_facts=True), atom, time_limit)
    goal = _goal(atom, program)
    try:
        return datalog.evaluate(program, limits, Clock.of(time_limit)).explain(goal)
    except Stopped:
        raise LimitError(_unfinished(time_limit)) from None


def _unfinished(time_limit: float) -> str:
    return f"the rules still derived new atoms after {time_limit:g} s; raise --time-limit"


def _goal(text: str, program: Program) -> GroundAtom:
    """The atom that the user typed. Shells eat quotes, so `ann` also finds `"ann"`."""
    atom = parse_atom(text)
    terms = []
    for term in atom.terms:
        plain = str(term) if isinstance(term, Variable) else unquote(term)
        known = (t for t in (term, quote(str(plain)), plain) if t in program.constants)
        if isinstance(constant := next(known, term), Variable):
            raise QdlError(f"{constant} is a variable; explain takes an atom without variables")
        terms.append(constant)
    return GroundAtom(atom.name, tuple(terms))
