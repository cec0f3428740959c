"""The paper's stages, as functions: `encode(clauses(ground(binarize(parse(text)))))`."""

from __future__ import annotations

from qdl.encode.horn import encode
from qdl.encode.ising import Ising
from qdl.encode.min_ones import MinOnes, clauses
from qdl.errors import QdlError
from qdl.ground.binarize import binarize
from qdl.ground.grounder import ground
from qdl.ground.horn import HornProgram
from qdl.loading import Facts, Sources, load
from qdl.syntax.program import Program

__all__ = [
    "HornProgram",
    "Ising",
    "MinOnes",
    "Program",
    "binarize",
    "clauses",
    "encode",
    "ground",
    "parse",
]


def parse(source: Sources, facts: Facts | None = None) -> Program:
    """Read a positive Datalog program; the arguments are those of `qdl.compile`."""
    program = load(source, facts)
    if not isinstance(program, Program):
        raise QdlError("the four stages take positive Datalog alone", program.beyond_datalog)
    return program
