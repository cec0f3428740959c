"""Reading the exports `bqm`, `qubo` and `wcnf` back."""

from __future__ import annotations

import io
import re
from pathlib import Path
from typing import NamedTuple

import dimod

from qdl.errors import Position, SourceError, plural
from qdl.files import read_input
from qdl.syntax.source import Source, read_source

_NUMBER = r"[+-]?(?:[0-9]*\.)?[0-9]+"  # dimod's reader skips a line with any other spelling
_TERM = re.compile(rf"\s*([0-9]{{1,9}})\s+([0-9]{{1,9}})\s+({_NUMBER})\s*")
_VARTYPE = re.compile(r"[ \t\f]*#.*?(vartype)[:=][ \t]*([-_.a-zA-Z0-9]+)")  # as dimod finds it
_OFFSET = re.compile(r"\s*#\s*(offset)[:=]\s*(\S+)\s*$")
_NAME = re.compile(r"^[#c] ([0-9]{1,9}) (.+?)[ \t\r]*$", re.MULTILINE)
_LINEAR = re.compile(r"\s*(\\|\* |NAME\b|(?i:m(in|ax)(imize)?)\s)")
_ENERGY = re.compile(rf"^c .*energy = cost / 4 \+ ({_NUMBER})\s*$", re.MULTILINE)
_PROBLEM = re.compile(r"^p wcnf ([0-9]{1,9}) ([0-9]+) ([0-9]{1,18})\s*$", re.MULTILINE)
_CLAUSE = re.compile(r"\s*([0-9]{1,18})((?:\s+-?[1-9][0-9]{0,8})*)\s+0\s*")
_CONSTRAINT_MODEL = "this is a constraint model, and no Ising model: export ir, bqm, qubo or wcnf"


class IsingFile(NamedTuple):
    bqm: dimod.BinaryQuadraticModel
    names: dict[int, str]
    """What the file's comments call its variables."""


class ClauseFile(NamedTuple):
    """The `wcnf` of positive Datalog, which holds its clauses and no energy."""

    variables: int
    hard: set[frozenset[int]]
    soft: list[tuple[int, list[int]]]
    names: dict[int, str]


def read_ising_file(path: Path) -> IsingFile | ClauseFile:
    """A file of any of the three formats, which is told by its content."""
    magic = b""
    try:
        with io.BytesIO(read_input(path)) as file:
            if (magic := file.read(8)) == b"DIMODBQM":
                file.seek(0)
                return IsingFile(dimod.BinaryQuadraticModel.from_file(file), {})
    except OSError:
        pass  # `read_source` has the words for it
    except Exception as error:  # dimod has no error of its own
        raise SourceError(f"the BQM is damaged: {error}", Position(str(path))) from None
    if magic == b"DIMODCQM" or _LINEAR.match((source := read_source(path)).text):
        raise SourceError(_CONSTRAINT_MODEL, Position(str(path)))
    return _read_wcnf(source) if re.search(r"^p wcnf", source.text, re.M) else _read_qubo(source)


def _read_qubo(source: Source) -> IsingFile:
    settings, terms = {"offset": "0"}, []
    for number, line in enumerate(source.text.split("\n"), 1):
        if term := _TERM.fullmatch(line):
            terms.append((int(term[1]), int(term[2]), float(term[3])))
        elif setting := _VARTYPE.match(line) or _OFFSET.match(line):
            settings[setting[1]] = setting[2]
        elif line.strip() and not line.lstrip().startswith("#"):
            message = "expected a term such as `0 1 -2.5`; this is no export of qdl compile"
            raise SourceError(message, Position(source.name, number))
    if settings.get("vartype") not in ("BINARY", "SPIN"):
        raise SourceError("the line `# vartype=BINARY` is missing", Position(source.name))
    if not re.fullmatch(_NUMBER, settings["offset"]):
        raise SourceError("the offset is not a plain number", Position(source.name))
    bqm = dimod.BinaryQuadraticModel(settings["vartype"])
    bqm.add_linear_from((i, bias) for i, j, bias in terms if i == j)
    bqm.add_quadratic_from(term for term in terms if term[0] != term[1])
    bqm.offset = float(settings["offset"])
    return IsingFile(bqm, _names(source, first=0))


def _names(source: Source, first: int) -> dict[int, str]:
    return {int(number) - first: name for number, name in _NAME.findall(source.text)}


def _read_wcnf(source: Source) -> IsingFile | ClauseFile:
    if not (problem := _PROBLEM.search(source.text)):
        raise SourceError("expected `p wcnf VARIABLES CLAUSES TOP`", Position(source.name))
    variables, _, top = map(int, problem.groups())
    energy, rows = _ENERGY.search(source.text), []
    for number, line in enumerate(source.text.split("\n"), 1):
        if not line.strip() or line[0] in "cp":
            continue
        position = Position(source.name, number)
        if not (clause := _CLAUSE.fullmatch(line)):
            raise SourceError("expected a weight, some literals and 0", position)
        weight, literals = int(clause[1]), list(map(int, clause[2].split()))
        used = set(map(abs, literals))
        if max(used, default=0) > variables:
            raise SourceError(f"the file declares {plural(variables, 'variable')}", position)
        if energy and (weight >= top or not 1 <= len(literals) == len(used) <= 2):
            raise SourceError("expected a soft clause on one variable or two", position)
        rows.append((weight, literals))
    names = _names(source, first=1)
    if energy:
        return IsingFile(_energy_of(variables, rows, float(energy[1])), names)
    hard = {frozenset(literals) for weight, literals in rows if weight >= top}
    if not hard and "cost = true atoms" not in source.text:
        message = "the comment `c ... energy = cost / 4 + OFFSET` is missing"
        raise SourceError(message, Position(source.name))
    return ClauseFile(variables, hard, [row for row in rows if row[0] < top], names)


def _energy_of(
    variables: int, soft: list[tuple[int, list[int]]], offset: float
) -> dimod.BinaryQuadraticModel:
    """A soft clause costs a quarter of its weight where each of its literals is false."""
    bqm = dimod.BinaryQuadraticModel(variables, "BINARY")
    bqm.offset = offset
    for weight, literals in soft:
        # The product of `constant + slope * bit` over the literals; a lone one is paired with 1.
        factors = [(abs(x) - 1, int(x > 0), -1 if x > 0 else 1) for x in literals]
        (i, a, b), (j, c, d) = (*factors, (factors[0][0], 1, 0))[:2]
        bqm.offset += weight / 4 * a * c
        bqm.add_linear_from([(i, weight / 4 * b * c), (j, weight / 4 * a * d)])
        if d:
            bqm.add_quadratic(i, j, weight / 4 * b * d)
    return bqm
