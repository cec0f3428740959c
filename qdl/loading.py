"""From program text and facts to the `Program` or `AspProgram` that a route takes."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from qdl.errors import Position, SourceError, warn
from qdl.syntax.datalog import NotDatalog, parse_datalog
from qdl.syntax.program import AspProgram, Program
from qdl.syntax.safety import warn_undefined
from qdl.syntax.souffle.parser import is_souffle
from qdl.syntax.souffle.translate import load_souffle
from qdl.syntax.source import Source, read_source, text_source
from qdl.tables.read.files import SUFFIXES, Facts
from qdl.tables.read.options import EVERY, Reading, ReadingOptions, setting_for
from qdl.tables.souffle import read_inputs
from qdl.tables.units.datalog import type_datalog

__all__ = ["Facts", "Reading", "ReadingOptions", "Sources", "load"]

Sources = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]


def load(
    source: Sources,
    facts: Facts | None = None,
    constants: Mapping[str, int | str] | None = None,
    *,
    reading: Reading | None = None,
    sizes: bool = False,
    header: bool | None = None,
) -> Program | AspProgram:
    """Read a program with its facts, and choose its route.

    `source` is text, a path, or a list of paths. `header` is short for a `reading` that says
    no more. With `sizes`, the relations that a `.printsize` counts are shown too.
    """
    try:
        return _load(source, facts, constants, reading or Reading(header=header), sizes)
    except SourceError as error:
        file = error.position.file if error.position else ""
        if file.lower().endswith(SUFFIXES) and Path(file) in _paths(source):
            message = f"{error.message}; if it is a table, pass it as --facts {file}"
            raise SourceError(message, error.position) from None
        raise


def _load(
    source: Sources,
    facts: Facts | None,
    constants: Mapping[str, int | str] | None,
    reading: Reading,
    sizes: bool,
) -> Program | AspProgram:
    sources = _read_sources(source, setting_for(EVERY, reading.file_encoding))
    if facts is None and not isinstance(source, str):
        _report_empty(sources)
    values = {name: str(value) for name, value in (constants or {}).items()}
    if any(map(is_souffle, sources)):
        if values:
            raise SourceError("a Soufflé program has no constants for --const to set")
        return load_souffle(sources, partial(read_inputs, facts, reading), sizes)
    try:
        program = parse_datalog(sources, values)
    except NotDatalog as refusal:
        return _load_asp(sources, facts, values, reading, refusal)
    program = type_datalog(program, sources, facts, reading)
    warn_undefined(program, frozenset(relation.predicate for relation in program.facts))
    return program


def _read_sources(source: Sources, encoding: str | None) -> tuple[Source, ...]:
    if isinstance(source, str):
        return (text_source("<program>", source),)
    return tuple(read_source(path, encoding) for path in _paths(source))


def _paths(source: Sources) -> list[Path]:
    if isinstance(source, str):
        return []
    return [Path(source)] if isinstance(source, os.PathLike) else list(map(Path, source))


def _report_empty(sources: Sequence[Source]) -> None:
    """A failed command leaves an empty pipe or file, which would pass for the empty program."""
    for place in (Position(source.name) for source in sources if not source.text):
        if place.file == "<stdin>":
            raise SourceError("the input is empty; did the command before the pipe fail?", place)
        warn("the file is empty", place)


def _load_asp(
    sources: tuple[Source, ...],
    facts: Facts | None,
    constants: Mapping[str, str],
    reading: Reading,
    refusal: SourceError,
) -> AspProgram:
    from qdl.syntax import asp
    from qdl.tables.units.asp import clingo_syntax, type_asp

    program = AspProgram(sources, (), constants, refusal.position)
    if any(map(asp.is_aspif, sources)):
        if facts:
            raise SourceError(
                "aspif is already ground, so it takes no facts; give them to the grounder"
            )
        return program
    program = replace(program, sources=clingo_syntax(sources))
    if error := asp.syntax_error(program.sources):
        raise max(refusal, error, key=lambda error: _progress(error, sources)) from None
    return type_asp(program, facts, reading)


def _progress(error: SourceError, sources: Sequence[Source]) -> tuple[int, int, int]:
    """How far into the sources a parser came."""
    names = [source.name for source in sources]
    place = error.position
    if place is None or place.file not in names:
        return len(names), 0, 0
    return names.index(place.file), place.line, place.column
