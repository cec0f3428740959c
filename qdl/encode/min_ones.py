"""Stage 3: a ground program as a Min-Ones SAT instance."""

from __future__ import annotations

from dataclasses import dataclass

from qdl.ground.atoms import AtomTable
from qdl.ground.clauses import Clauses
from qdl.ground.horn import HornProgram


@dataclass(frozen=True, eq=False)
class MinOnes:
    """Satisfy the clauses `head or not left or not right` with the fewest true atoms."""

    atoms: AtomTable
    clauses: Clauses

    def literals(self) -> list[list[int]]:
        """The clauses as DIMACS numbers them: atom `i` is `i + 1`, and its negation `-i - 1`."""
        columns = (-self.clauses.left - 1, -self.clauses.right - 1, self.clauses.head + 1)
        rows = zip(*(column.tolist() for column in columns), strict=True)
        return [[literal for literal in row if literal] for row in rows]

    def __str__(self) -> str:
        names = ["", *map(str, self.atoms)]
        return "".join(
            " | ".join(f"~{names[-literal]}" if literal < 0 else names[literal] for literal in row)
            + "\n"
            for row in self.literals()
        )


def clauses(program: HornProgram) -> MinOnes:
    """Read each rule `h <- b1, b2` as the clause `~b1 | ~b2 | h`; the columns stay as they are."""
    return MinOnes(program.atoms, program.clauses)
