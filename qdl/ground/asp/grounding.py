"""From an `AspProgram` to its `StableProgram`, by way of clingo's grounder and aspif."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from qdl.errors import LimitError, Position, QdlError, QdlWarning, SourceError, warn
from qdl.ground.asp.aspif import Aspif, no_effect, read_aspif
from qdl.ground.asp.blame import blame_growth, blame_head_cycle
from qdl.ground.asp.decimals import explain_overflow, in_users_units
from qdl.ground.asp.facts import spell_facts
from qdl.ground.asp.normalize import HeadCycle, normalize
from qdl.ground.asp.program import StableProgram
from qdl.ground.asp.tracing import Tracer
from qdl.ground.asp.translated import relocate, restore
from qdl.ground.gringo.job import Job, Signature, run, too_many_rules
from qdl.ground.gringo.marks import Marks
from qdl.ground.gringo.objective import charges, is_objective, maximises
from qdl.isolation import Exhausted, isolated
from qdl.limits import DEFAULT_LIMITS, Limits
from qdl.syntax.asp import is_aspif, vocabulary
from qdl.syntax.asp.listing import Listing
from qdl.syntax.asp.outline import CONSTANT, NAME, Outline, Statement, statements_of
from qdl.syntax.asp.screen import INCLUDE, screen
from qdl.syntax.asp.spelling import mixed_spelling
from qdl.syntax.program import AspProgram
from qdl.syntax.source import Source
from qdl.syntax.terms import Predicate

_SHOW_PREDICATE = re.compile(rf"#show\s*(?:(-?)\s*({NAME})\s*/\s*(\d{{1,9}})\s*)?\.")
_MEMORY_PER_BYTE = 4  # of aspif, once it is in columns
_MARKED_GROWTH = 4  # the program, its copy, the marks, and the tuples of the objective


def ground_asp(
    program: AspProgram, limits: Limits = DEFAULT_LIMITS, *, keep_facts: bool = False
) -> StableProgram:
    """Ground text with clingo, or read aspif. Nothing is solved, and no script is run.

    With `keep_facts`, the atoms that grounding settles keep the rules that derived them.
    """
    if any(map(is_aspif, program.sources)):
        return _read_ground_source(program, limits)
    if program.translation is None:
        return _ground_text(program, limits, keep_facts)
    try:
        ground = _ground_text(program, limits, keep_facts)
    except QdlError as error:
        raise relocate(error, program.translation) from None
    return restore(replace(ground, statements=(), tracer=None), program.translation)


def _ground_text(program: AspProgram, limits: Limits, keep_facts: bool) -> StableProgram:
    outlines = screen(program.sources)
    if misspelt := mixed_spelling(outlines):
        raise misspelt
    outlines += _definitions(program.constants, outlines)
    statements = tuple(statements_of(outlines))
    try:
        ground = _within(limits, _run_grounder(program, outlines, limits, keep_facts))
    except Exhausted as error:
        raise blame_growth(error, statements) from None
    except HeadCycle as cycle:
        raise blame_head_cycle(cycle, statements) from None
    except QdlError as error:
        raise explain_overflow(error, program.scaling) from None
    marked = partial(_ground_marked, program, outlines, limits)
    tracer = Tracer(statements, marked, ground.outputs, limits)
    ground = in_users_units(ground, program.scaling)
    for directive in "#heuristic", "#project":
        if found := next((s for s in statements if s.mask.startswith(directive)), None):
            warn(no_effect(directive), found.position())
    empty = tuple(dict.fromkeys(r.file for r in program.facts if r.file and not len(r.rows)))
    ground = replace(ground, statements=statements, tracer=tracer, empty_files=empty)
    return replace(ground, maximised=_maximised(ground))


def _ground_marked(
    program: AspProgram, outlines: Sequence[Outline], limits: Limits, marks: Marks, seconds: float
) -> StableProgram:
    roomier = replace(
        limits,
        max_ground_rules=_MARKED_GROWTH * limits.max_ground_rules,
        max_ground_seconds=min(seconds, _MARKED_GROWTH * limits.max_ground_seconds),
    )
    marked = normalize(_run_grounder(program, outlines, roomier, False, marks), roomier)
    return in_users_units(marked, program.scaling)


def _maximised(ground: StableProgram) -> tuple[int, ...]:
    """The priorities at which every cost comes from a `#maximize`."""
    if not any(map(maximises, ground.statements)):
        return ()
    objective = ground.objective
    minimising = (s for s in ground.statements if is_objective(s) and not maximises(s))
    written = {charge.priority for statement in minimising for charge in charges(statement)}
    if all(map(str.isdecimal, written)):
        minimised = set(map(int, written))
    else:
        origins = ground.origins
        negated = np.array([*(s.text.startswith("#maximi") for s in origins.sources), False])
        minimised = set(objective.priorities[objective.levels[~negated[origins.costs]]].tolist())
    return tuple(p for p in objective.priorities.tolist() if p not in minimised)


def _read_ground_source(program: AspProgram, limits: Limits) -> StableProgram:
    source = next(filter(is_aspif, program.sources))
    if len(program.sources) > 1 or program.facts or program.constants:
        raise SourceError(
            "aspif is already ground, so it takes no other files, facts or constants; "
            "give those to the grounder that wrote it",
            Position(source.name),
        )
    try:
        return _within(limits, read_aspif(source.text.encode(errors="replace"), source.name))
    except HeadCycle as cycle:
        raise blame_head_cycle(cycle, (), Position(source.name, cycle.line)) from None


def _within(limits: Limits, aspif: Aspif) -> StableProgram:
    if len(aspif.choice) > limits.max_ground_rules:
        raise too_many_rules(limits.max_ground_rules)
    ground = normalize(aspif, limits)
    if ground.size + ground.settled > limits.max_atoms:
        raise LimitError(f"grounding exceeds the limit of {limits.max_atoms:,} atoms (--max-atoms)")
    return ground


def _run_grounder(
    program: AspProgram,
    outlines: Sequence[Outline],
    limits: Limits,
    keep_facts: bool,
    marks: Marks | None = None,
) -> Aspif:
    directives = [s for s in statements_of(outlines) if s.mask[0] == "#"]
    defined = {name[1] for s in directives if (name := CONSTANT.match(s.mask))}
    facts, literal_facts = spell_facts(program.facts, defined)
    codes = [outline.without(filter(_is_ours, outline.statements)) for outline in outlines]
    listing = Listing([outline.source for outline in outlines], codes)
    try:
        with TemporaryDirectory(prefix="qdl-", ignore_cleanup_errors=True) as folder:
            job = Job(
                outlines=outlines,
                listing=listing,
                facts=facts,
                literal_facts=literal_facts,
                shown=_shown(directives),
                may_wrap=program.translation is not None,
                keep_facts=keep_facts,
                limits=limits,
                spool=Path(folder, "ground.aspif"),
                marks=marks,
            )
            length, messages = isolated(limits, run, job)
            if length * _MEMORY_PER_BYTE > limits.max_ground_memory * 1e6:
                excess = f"{limits.max_ground_memory:,} MB (--max-ground-memory)"
                raise Exhausted(f"the ground program exceeds the limit of {excess}")
            with job.spool.open("rb") as file:
                data = file.read(length)
    except OSError as error:
        raise QdlError(f"cannot keep the ground program in a temporary file: {error}") from None
    if not data.endswith((b"\n0\n", b"\n0\r\n")):
        raise QdlError(
            f"cannot write the ground program to {Path(folder).parent}; is the disk full?"
        )
    for message in messages if program.translation is None and not marks else ():
        _pass_on(message)
    if data.endswith(b"\r\n"):  # as on Windows
        data = data.replace(b"\r\n", b"\n")
    return read_aspif(data, "<ground program>", sections=True)


def _pass_on(note: QdlWarning) -> None:
    """clingo drops a weight that is no number, and would call the cheaper answer optimal."""
    dropped = note.message.removeprefix("tuple ignored: ")
    if dropped.startswith("#inf"):  # the `#max` of nothing, which weighs nothing
        return
    is_meant = re.fullmatch(r"-\d+(?:,.*)?|#sup.*", dropped)  # in a #sum+; the `#min` of nothing
    if dropped and dropped != note.message and not is_meant:
        message = f"the weight or the priority in the tuple {dropped} is not a number"
        raise SourceError(f"{message}; correct it, or keep it out by a condition", note.position)
    warn(note.message, note.position)


def _is_ours(statement: Statement) -> bool:
    """Whether we carry out this statement in clingo's stead."""
    return statement.mask[0] == "#" and bool(
        _SHOW_PREDICATE.fullmatch(statement.mask) or INCLUDE.fullmatch(statement.text)
    )


def _shown(statements: Sequence[Statement]) -> dict[Signature, Position] | None:
    shows = [(show, s) for s in statements if (show := _SHOW_PREDICATE.fullmatch(s.mask))]
    if not shows:
        return None
    return {(show[2], int(show[3]), not show[1]): s.position() for show, s in shows if show[2]}


def _definitions(constants: Mapping[str, str], program: Sequence[Outline]) -> list[Outline]:
    """The given constants as `#const` statements, screened like any other text."""
    definitions = []
    for name, value in constants.items():
        text = f"#const {name}={value} . [override]"
        outline, *_ = screen([Source(f"--const {name}", text)])
        if not re.fullmatch(NAME, name) or [s.text for s in outline.statements] != [text]:
            raise SourceError(
                f"--const {name}={value} needs a name with a small first letter, and one term"
            )
        mention = re.compile(rf"(?<![\w']){name}(?![\w'(])")
        others = (other for key, other in constants.items() if key != name)
        if not any(map(mention.search, [*others, *(part.mask for part in program)])):
            warn(f"--const {name} has no effect: the program has no constant {name}")
        definitions.append(outline)
    return definitions


def shown_predicates(sources: Sequence[Source]) -> frozenset[Predicate]:
    """The predicates that an answer lists, as far as the text tells."""
    if any(map(is_aspif, sources)):
        return frozenset()
    shown = _shown(list(statements_of(screen(sources))))
    if shown is None:
        return vocabulary(sources)[0]
    return frozenset(Predicate(n if positive else f"-{n}", arity) for n, arity, positive in shown)
