"""Types the facts of an ASP program, and rewrites it so that clingo meets only whole numbers."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from qdl.errors import SourceError
from qdl.syntax.asp.names import read_vocabulary
from qdl.syntax.asp.outline import Outline
from qdl.syntax.asp.screen import screen
from qdl.syntax.program import AspProgram
from qdl.syntax.scaling import edited
from qdl.syntax.source import Source
from qdl.tables.read.cells import Spelling
from qdl.tables.read.files import Facts
from qdl.tables.read.options import Reading
from qdl.tables.units.asp_text import AspText, Edits, decimals_in, without_decimals
from qdl.tables.units.columns import Column, RuleConstant
from qdl.tables.units.dataflow import trace_values
from qdl.tables.units.graph import Edit
from qdl.tables.units.inference import read_blocks, type_columns
from qdl.tables.units.scales import Scales
from qdl.tables.units.scaling import ScalingBuilder

_NEEDS_NUMBERS = re.compile(r'[<>+*/\\{|]|:~|\.\.|[\w)"]\s*-')
_MANY_RULES = 2000


def clingo_syntax(sources: Sequence[Source]) -> tuple[Source, ...]:
    """The sources without their decimals; and so too the included files, if any holds one."""
    plain = tuple(map(without_decimals, sources))
    if not any("#include" in source.text for source in plain):
        return plain
    included = [outline.source for outline in screen(plain)[len(plain) :]]
    return (*plain, *map(without_decimals, included)) if any(map(decimals_in, included)) else plain


def type_asp(
    program: AspProgram, facts: Facts | None, reading: Reading, thorough: bool = False
) -> AspProgram:
    """`program.sources` are as `clingo_syntax` gives them. `thorough` reads every statement."""
    outlines = screen(program.sources)
    settings = {name: _setting(name, value) for name, value in program.constants.items()}
    texts = [*map(AspText, outlines), *settings.values()]
    thorough |= facts is not None or any(text.has_decimals for text in texts)
    if not thorough and not any(_NEEDS_NUMBERS.search(outline.mask) for outline in outlines):
        reading.require_known(())
        return program
    for text in texts:
        # Ground rules come by the million from generators, and have no columns to get wrong.
        text.read_rules(ground_too=thorough or len(text.outline.statements) < _MANY_RULES)
    defined = {c.terms[0].value for text in texts for c in text.clauses if c.kind == "#const"}
    for text in texts:
        text.read_facts(defined, every=thorough)
    clauses = [clause for text in texts for clause in text.clauses]
    graph = trace_values(sorted(clauses, key=lambda clause: clause.overrides))
    predicates, constants = read_vocabulary(outlines if facts is not None else ())
    spelling = Spelling(constants, for_clingo=True)
    tables = read_blocks(facts, predicates, spelling, reading, graph)
    columns = type_columns(
        graph, [*tables, *(b for t in texts for b in t.blocks)], spelling, reading
    )
    if not thorough and not any(column.changed for column in columns):
        return program
    if not thorough and graph.times:
        return type_asp(program, facts, reading, thorough=True)
    scales = Scales(graph, columns)
    is_scaled = bool(scales.causes or graph.times)
    if is_scaled and (unread := next((p for text in texts for p in text.unread), None)):
        message = f"cannot scale the {'decimals' if scales.causes else 'dates'} of a program with"
        reason = "it has a syntax error, or is nested too deeply"
        raise SourceError(f"{message} this statement: {reason}", unread)
    scales.scale_columns()
    shapes = ScalingBuilder(graph) if is_scaled else None
    edits = _edits(texts, columns, scales)
    program = replace(program, facts=tuple(table.settled() for table in tables))
    if shapes is None and not any(edits.values()):
        return program
    sources = {text: _rewritten(text, edits[text], shapes) for text in texts}
    values = {
        name: sources.pop(text).text.partition("=")[2].rpartition(" .")[0]
        for name, text in settings.items()
    }
    scaling = shapes.scaling if shapes else None
    return replace(program, sources=tuple(sources.values()), constants=values, scaling=scaling)


def _setting(name: str, value: str) -> AspText:
    source = Source(f"--const {name}", f"#const {name}={value} . [override]")
    return AspText(Outline(without_decimals(source)))


def _edits(
    texts: Sequence[AspText], columns: Sequence[Column], scales: Scales
) -> dict[AspText, Edits]:
    homes = {clause: text for text in texts for clause in text.clauses}
    edits = {text: list(text.fact_edits()) for text in texts}
    for column in columns:
        if isinstance(column, RuleConstant):
            clause, term = column.site
            # 2.0 has the value 2 from the start, but clingo cannot read it.
            if column.changed or "." in homes[clause].code[term.start : term.end].partition('"')[0]:
                edits[homes[clause]].append((term.start, term.end, str(column.values[0])))
    wraps = [*scales.graph.edits, *scales.factors()]
    openings: dict[AspText, Edits] = {text: [] for text in texts}
    for (clause, term), before, after in sorted(wraps, key=_nesting):
        text, start, end = homes[clause], term.start, term.end
        if "$" in after:
            inner = [*reversed(openings[text]), *edits[text]]
            inner = [(a - start, b - start, new) for a, b, new in inner if start <= a <= b <= end]
            after = after.replace("$", edited(Source("", text.code[start:end]), inner).text)
        openings[text].append((start, start, before))
        edits[text].append((end, end, after))
    return {text: [*reversed(openings[text]), *edits[text]] for text in texts}


def _nesting(edit: Edit) -> tuple[int, bool]:
    """Inner terms come first, and a term's arithmetic before a function around it."""
    return edit.site.term.end - edit.site.term.start, edit.before[0] != "("


def _rewritten(text: AspText, edits: Edits, shapes: ScalingBuilder | None) -> Source:
    source = edited(text.source, edits)
    if left := decimals_in(source):  # in statements that have no effect
        message = "a decimal cannot stand here; write a whole number"
        raise SourceError(message, source.position(left[0][0]))
    if shapes is None:
        return source
    return replace(source, scaling=shapes.scaling, variables=shapes.variables(text.clauses))
