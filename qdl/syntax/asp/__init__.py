"""What must be known of ASP text before it is grounded. clingo's parser judges its syntax."""

from __future__ import annotations

import re
from collections.abc import Sequence

from qdl.errors import SourceError
from qdl.isolation import isolated
from qdl.limits import DEFAULT_LIMITS
from qdl.syntax.asp.listing import Listing, parse
from qdl.syntax.asp.names import read_vocabulary
from qdl.syntax.asp.outline import Outline
from qdl.syntax.asp.screen import INCLUDE, Unsupported, screen
from qdl.syntax.asp.spelling import is_surely_asp, mixed_spelling
from qdl.syntax.source import Source
from qdl.syntax.terms import Constant, Predicate

__all__ = ["is_aspif", "syntax_error", "vocabulary"]

_ASPIF = re.compile(r"asp \d")
_LONG_TEXT = 100_000


def is_aspif(source: Source) -> bool:
    """Whether this is a ground program, as gringo writes it."""
    return _ASPIF.match(source.text) is not None


def syntax_error(sources: Sequence[Source]) -> SourceError | None:
    """The first complaint of clingo's parser. Nothing is grounded or run.

    What is certain to be the user's problem, whichever parser came further, is raised: a refused
    construct, or Datalog's spelling in a program that needs clingo.
    """
    written = list(map(Outline, sources))
    if sum(len(source.text) for source in sources) > _LONG_TEXT and any(
        map(is_surely_asp, written)
    ):
        return None  # not worth a second parse: grounding reports the same error
    if error := mixed_spelling(written):
        raise error
    try:
        outlines = screen(sources)
        codes = [
            outline.without(s for s in outline.statements if INCLUDE.fullmatch(s.text))
            for outline in outlines
        ]
        isolated(DEFAULT_LIMITS, parse, Listing([outline.source for outline in outlines], codes))
    except Unsupported:
        raise
    except SourceError as error:
        if error.message.startswith(("cyclic constant", "redefinition of constant")):
            raise
        return error
    return None


def vocabulary(sources: Sequence[Source]) -> tuple[frozenset[Predicate], frozenset[Constant]]:
    """The predicates and the constants of the sources, and of the files that they include."""
    return read_vocabulary(screen(sources))
