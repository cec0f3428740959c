"""Reading the exports `bqm`, `qubo` and `wcnf` back."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

import dimod

from qdl.errors import Position, SourceError
from qdl.syntax.source import Source, read_source

_NUMBER = r"[+-]?(?:[0-9]*\.)?[0-9]+"  # dimod's reader skips a line with any other spelling
_TERM = re.compile(rf"\s*([0-9]{{1,9}})\s+([0-9]{{1,9}})\s+({_NUMBER})\s*")
_SETTING = re.compile(r"[ \t\f]*#.*?(vartype|offset)[:=][ \t]*(\S+)\s*")
_ENERGY = re.compile(rf"^c .*energy = cost / 4 \+ ({_NUMBER})\s*$", re.MULTILINE)
_PROBLEM = re.compile(r"^p wcnf ([0-9]{1,9}) ([0-9]+) ([0-9]{1,18})\s*$", re.MULTILINE)
_SOFT = re.compile(r"\s*([0-9]{1,18})((?:\s+-?[1-9][0-9]{0,8}){1,2})\s+0\s*")


class IsingFile(NamedTuple):
    bqm: dimod.BinaryQuadraticModel
    names: dict[int, str]
    """What the file's comments call its variables."""


def read_bqm(path: Path) -> IsingFile:
    """The energy in a file of any of the three formats, which is told by its content."""
    try:
        with path.open("rb") as file:
            if file.read(8) == b"DIMODBQM":
                file.seek(0)
                return IsingFile(dimod.BinaryQuadraticModel.from_file(file), {})
    except OSError:
        pass  # `read_source` has the words for it
    except Exception as error:  # dimod has no error of its own
        raise SourceError(f"the BQM is damaged: {error}", Position(str(path))) from None
    source = read_source(path)
    return _read_wcnf(source) if re.search(r"^p wcnf", source.text, re.M) else _read_qubo(source)


def _read_qubo(source: Source) -> IsingFile:
    settings, terms = {"offset": "0"}, []
    for number, line in enumerate(source.text.split("\n"), 1):
        if term := _TERM.fullmatch(line):
            terms.append((int(term[1]), int(term[2]), float(term[3])))
        elif setting := _SETTING.fullmatch(line):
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
    return IsingFile(bqm, {})


def _read_wcnf(source: Source) -> IsingFile:
    """A soft clause costs a quarter of its weight where each of its literals is false."""
    energy, problem = _ENERGY.search(source.text), _PROBLEM.search(source.text)
    if not (energy and problem):
        message = "this wcnf file holds clauses and no energy; certify an ir, bqm or qubo export"
        raise SourceError(message, Position(source.name))
    bqm = dimod.BinaryQuadraticModel(int(problem[1]), "BINARY")
    bqm.offset = float(energy[1])
    for number, line in enumerate(source.text.split("\n"), 1):
        if not line.strip() or line[0] in "cp":
            continue
        clause = _SOFT.fullmatch(line)
        literals = list(map(int, clause[2].split())) if clause else []
        repeats = len(set(map(abs, literals))) < len(literals)
        if not clause or repeats or int(clause[1]) >= int(problem[3]):
            message = "expected a soft clause on one variable or two"
            raise SourceError(message, Position(source.name, number))
        # The product of `constant + slope * bit` over the literals; a lone one is paired with 1.
        factors = [(abs(x) - 1, int(x > 0), -1 if x > 0 else 1) for x in literals]
        (i, a, b), (j, c, d) = (*factors, (factors[0][0], 1, 0))[:2]
        weight = int(clause[1]) / 4
        bqm.offset += weight * a * c
        bqm.add_linear_from([(i, weight * b * c), (j, weight * a * d)])
        if d:
            bqm.add_quadratic(i, j, weight * b * d)
    return IsingFile(bqm, {})
