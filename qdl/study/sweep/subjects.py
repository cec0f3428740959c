"""What a sweep runs: a family or the user's own program, at one size."""

from __future__ import annotations

import hashlib
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from qdl.errors import QdlError
from qdl.loading import Reading, load
from qdl.study.families import FAMILIES, generate
from qdl.syntax.program import AspProgram, Program
from qdl.syntax.source import read_source

PLACEHOLDER = "{size}"
_DECLARES_N = re.compile(r"^[^%\n]*#const\s+n\s*=", re.MULTILINE)


@dataclass(frozen=True, eq=False)
class Subject:
    """A program that a worker can compile with none of the user's files."""

    name: str
    program: str | Program | AspProgram
    """A family's text, or the user's program with its facts."""
    digest: str
    """Tells whether stored results are about this very program."""
    tuned: bool = False

    @property
    def is_family(self) -> bool:
        return isinstance(self.program, str)

    def under_tuning(self) -> Subject:
        """With a name and a digest of its own, so that one table can hold both models."""
        return Subject(f"{self.name} (tuned)", self.program, _digest(f"{self.digest} tuned"), True)

    def loaded(self) -> Program | AspProgram:
        return load(self.program) if isinstance(self.program, str) else self.program

    @property
    def default_encoding(self) -> str:
        return "completion" if isinstance(self.program, AspProgram) else "compact"


@dataclass(frozen=True, kw_only=True)
class Inputs:
    """What shapes a program besides its name, size and seed. Paths and values may hold `{size}`."""

    facts: Sequence[Path | Mapping[str, Path]] = ()
    constants: Mapping[str, str] = field(default_factory=dict)
    reading: Reading | None = None
    copies: int = 1
    edges: int | None = None


def subjects(name: str, size: int | None, seeds: Sequence[int], inputs: Inputs) -> list[Subject]:
    """One for each seed, which draws the instance of a random family."""
    if name not in FAMILIES and (Path(name).is_file() or re.search(r"[./{]|^-$", name)):
        return [_own_program(name, size, inputs)] * len(seeds)
    if size is None:
        generate(name, 1)  # a misspelt name is the better message
        raise QdlError(f"the family {name} needs SIZES, such as 2-8 or 10,20,40")
    if inputs.facts or inputs.constants:
        raise QdlError(f"the family {name} is complete: it takes no --facts or --const")
    shape = [f"copies={inputs.copies}"] if inputs.copies > 1 else []
    shape += [] if inputs.edges is None else [f"edges={inputs.edges}"]
    title = f"{name}[{' '.join(shape)}]" if shape else name
    made: dict[str, Subject] = {}
    texts = (generate(name, size, seed=s, copies=inputs.copies, edges=inputs.edges) for s in seeds)
    return [made.setdefault(text, Subject(title, text, _digest(text))) for text in texts]


def _own_program(name: str, size: int | None, inputs: Inputs) -> Subject:
    def sized(text: object) -> str:
        return str(text).replace(PLACEHOLDER, str(size))

    path = Path(sized(name))
    if path.suffix.lower() == ".json" or name == "-":
        raise QdlError(f"cannot sweep {name}: give a family, or the file of a program")
    constants = {key: sized(value) for key, value in inputs.constants.items()}
    if any(PLACEHOLDER in str(text) for text in (name, *inputs.facts, *inputs.constants.values())):
        if size is None:
            raise QdlError(f"{PLACEHOLDER} needs SIZES, such as 2-8 or 10,20,40")
    elif size is not None:
        if "n" in constants or not _DECLARES_N.search(read_source(path).text):
            raise QdlError(
                f"nothing in {name} depends on the size: leave SIZES out, declare `#const n`, or "
                f"write {PLACEHOLDER} in a path or a value, as in --const k={PLACEHOLDER}"
            )
        constants["n"] = str(size)
    facts = [
        {key: Path(sized(it)) for key, it in fact.items()}
        if isinstance(fact, Mapping)
        else Path(sized(fact))
        for fact in inputs.facts
    ]
    program = load(path, facts or None, constants, reading=inputs.reading)
    title = "".join(char if char.isprintable() else "?" for char in name).strip()
    return Subject(unicodedata.normalize("NFC", title), program, _digest(_content(program)))


def _content(program: Program | AspProgram) -> str:
    if isinstance(program, Program):
        return str(program)
    facts = [str(atom) for relation in program.facts for atom in relation]
    texts = [source.text for source in program.sources]
    return repr((texts, facts, sorted(program.constants.items())))


def _digest(text: str) -> str:
    # The prefix keeps a spreadsheet from reading the digits as a number.
    return f"sha256:{hashlib.sha256(text.encode(errors='backslashreplace')).hexdigest()[:12]}"
