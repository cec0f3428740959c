"""From a program to a compiled model."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Unpack

from qdl.choices import EARLIER_NAMES, ENCODINGS, PENALTIES
from qdl.encode.horn import HornModel
from qdl.encode.model import Model
from qdl.errors import QdlError, listening, require_choice
from qdl.ground.atoms import AtomTable
from qdl.ground.binarize import binarize
from qdl.ground.grounder import ground, ground_typed
from qdl.ground.horn import HornProgram
from qdl.ground.join_order import binarize_compact
from qdl.limits import DEFAULT_LIMITS, Limits
from qdl.loading import Facts, Reading, ReadingOptions, Sources, load
from qdl.syntax.program import AspProgram, Program


def compile(
    source: Sources,
    facts: Facts | None = None,
    encoding: str = "auto",
    *,
    constants: Mapping[str, int | str] | None = None,
    limits: Limits = DEFAULT_LIMITS,
    without: str | Iterable[str] = (),
    penalties: str = "proved",
    progress: Callable[[str], None] | None = None,
    **reading: Unpack[ReadingOptions],
) -> Model:
    """Compile a program to an Ising model whose ground states decode to its answer.

    `source` is text, a `Path`, or a list of them. `facts` takes paths, or a mapping from a
    predicate to its rows. `constants` overrides `#const`. The keywords `header`, `columns`,
    `matrix`, `file_encoding`, `decimal_mark` and `date_order` say how to read the tables.
    `without` names the rewrites and gadgets to leave out, or says `all`. `penalties` is `proved`
    or `tuned`, and tuning calls `progress` now and then with a line of text.
    """
    with listening() as remarks:
        program = load(source, facts, constants, reading=Reading(**reading))
        model = compile_program(
            program, encoding, limits, without, penalties=penalties, progress=progress
        )
    vars(model)["warnings"] = tuple(remarks)  # a model is frozen
    return model


def compile_program(
    program: Program | AspProgram,
    encoding: str = "auto",
    limits: Limits = DEFAULT_LIMITS,
    without: str | Iterable[str] = (),
    *,
    record: bool = False,
    penalties: str = "proved",
    progress: Callable[[str], None] | None = None,
) -> Model:
    """Compile a program that is already loaded. `record` says that its proof will be wanted."""
    require_choice("encoding", encoding, ENCODINGS)
    require_choice("penalties", penalties, PENALTIES)
    without = _optional_steps(without)
    if isinstance(program, AspProgram):
        if encoding not in ("auto", "completion"):
            raise QdlError(
                f"the {encoding} encoding takes positive Datalog alone, and this program goes "
                "beyond it; use --encoding completion",
                program.beyond_datalog,
            )
        from qdl.encode.completion import ChoiceModel
        from qdl.ground.asp import ground_asp

        model = ChoiceModel(ground_asp(program, limits), without, record=record)
        if not record:
            _ = model.constraints  # presolve now, so that it counts for no search's time
        if penalties == "proved":
            return model
        from qdl.encode.tuning.model import TunedModel
        from qdl.encode.tuning.search import tune

        if not model.energy.exact:
            _ = model.ising  # refuses at once, and points at the cause
        return TunedModel(model, tune(model, progress))
    if penalties == "tuned":
        raise QdlError(
            "tuned penalties are for programs with choices, and this one is positive Datalog, "
            "whose weights are already the least that keep its answer; leave --penalties out"
        )
    if encoding == "reference":
        return HornModel.build(encoding, program, ground(binarize(program), limits))
    if encoding == "completion":
        from qdl.encode.completion import encode_completion

        return encode_completion(_ground_compact(program, limits))
    return HornModel.build("compact", program, _ground_compact(program, limits))


def _optional_steps(without: str | Iterable[str]) -> tuple[str, ...]:
    """The names, checked and sorted. One text may list several, with commas."""
    texts = [without] if isinstance(without, str) else without
    given = (name.strip() for text in texts for name in text.split(","))
    names = sorted({EARLIER_NAMES.get(name, name) for name in given})
    if names:
        from qdl.encode.completion.releases import OPTIONAL

        for name in names:
            require_choice("rewrite", name, ("all", *OPTIONAL))
    return tuple(names)


def _ground_compact(program: Program, limits: Limits) -> HornProgram:
    facts = AtomTable.facts_of(program)
    return ground_typed(binarize_compact(program, facts), facts, limits)
