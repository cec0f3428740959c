"""The files that users hand to samplers, read back and matched with a compiled model."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import dimod
import numpy as np

from qdl.certify.certificate import Rejection
from qdl.choices import ENCODINGS
from qdl.encode.ising import Ising
from qdl.encode.model import Model
from qdl.errors import QdlError, SourceError, plural
from qdl.formats import ir
from qdl.formats.document import Node
from qdl.formats.ising_files import read_bqm
from qdl.ground.atoms import AtomTable
from qdl.ground.horn import HornProgram
from qdl.syntax.source import Source, read_source


class Export(ABC):
    encoding: str | None = None
    """The encoding, if the file names it."""

    @abstractmethod
    def match(self, model: Model, others: Iterator[Model]) -> Model:
        """The model that this file holds, of the program of `model`; or else a `Rejection`."""


def read_export(path: Path) -> Export:
    """The format is told by the content, since `--format` puts any of them under any name."""
    with suppress(OSError), path.open("rb") as file:
        if re.match(rb"(\xef\xbb\xbf)?\s*\{", file.read(64)):
            return _Stored(read_source(path))
    return _Coefficients(str(path), *read_bqm(path))


@dataclass
class _Coefficients(Export):
    file: str
    bqm: dimod.BinaryQuadraticModel
    names: dict[int, str]
    """What the file's comments call its variables."""

    def match(self, model: Model, others: Iterator[Model]) -> Model:
        rejections = []
        with suppress(QdlError):  # another encoding may be past a limit
            for candidate in chain([model], others if model.size != len(self.bqm) else ()):
                try:
                    self.require_same(candidate)
                    return candidate
                except Rejection as rejection:
                    rejections.append((candidate.size != len(self.bqm), rejection))
        raise min(rejections, key=lambda entry: entry[0])[1]

    def require_same(self, model: Model) -> None:
        labels = self._labels(model)
        # The model is converted, which is exact, and the file is not, which might round.
        wanted = model.ising.to_bqm().change_vartype(self.bqm.vartype, inplace=True)
        found, expected = _terms(self.bqm, labels), _terms(wanted, list(range(model.size)))
        couplers = Ising.from_terms(
            found.fields,
            np.concatenate([found.lower, expected.lower]),
            np.concatenate([found.upper, expected.upper]),
            np.concatenate([found.couplings, -expected.couplings]),
        )
        if len(couplers.couplings):
            i, j = int(couplers.lower[0]), int(couplers.upper[0])
            what = f"the coupling of {labels[i]} and {labels[j]}"
            values = self.bqm.get_quadratic(labels[i], labels[j], 0), wanted.get_quadratic(i, j, 0)
        elif len(wrong := np.flatnonzero(found.fields != expected.fields)):
            what = f"the linear term of {labels[wrong[0]]}"
            values = found.fields[wrong[0]], expected.fields[wrong[0]]
        elif found.offset != expected.offset:
            what, values = "the offset", (found.offset, expected.offset)
        else:
            return
        given, right = (repr(float(value)).removesuffix(".0") for value in values)
        raise Rejection("coefficients", f"in {self.file}, {what} is {given}, not {right}")

    def _labels(self, model: Model) -> list[int] | list[str]:
        """The file's variable for each spin."""
        if len(self.bqm) != model.size:
            raise Rejection(
                "coefficients",
                f"{self.file} has {plural(len(self.bqm), 'variable')}, and this program's model "
                f"has {model.size:,}; give certify the program, facts and flags that compile had",
            )
        labels: list[int] | list[str] = list(range(model.size))
        if foreign := set(self.bqm.variables) - set(labels):
            label = min(foreign, key=str)
            raise Rejection("labels", f"{self.file} has a variable {label}, and the model has none")
        return labels


def _terms(bqm: dimod.BinaryQuadraticModel, labels: list[int] | list[str]) -> Ising:
    linear, (first, second, quadratic), offset = bqm.to_numpy_vectors(labels)
    ends = first.astype(np.int64), second.astype(np.int64)
    return Ising(linear.astype(np.float64), *ends, quadratic.astype(np.float64), float(offset))


class _Stored(Export):
    def __init__(self, source: Source) -> None:
        self.source, document = source, Node.parse(source)
        document.require_format(ir.FORMAT, ir.VERSION, "a model that qdl compile stored")
        self.encoding = document["encoding"].text()
        document["encoding"].require(self.encoding in ENCODINGS, f"{self.encoding!r} is unknown")

    def match(self, model: Model, others: Iterator[Model]) -> Model:
        try:
            stored = ir.loads(self.source)
        except SourceError as error:
            check = "coefficients" if error.message.startswith("ising") else "integrity"
            raise Rejection(check, f"in {self.source.name}, {error.message}") from None
        if _program(stored) != _program(model):
            raise Rejection("program", f"{self.source.name} is the model of another program")
        return stored


def _program(model: Model) -> object:
    """What a certificate of this model is about."""
    if not isinstance(ground := model.ground, HornProgram):
        return str(ground)
    program = getattr(model, "program", ground.program)
    return set(map(str, program.rules)), set(AtomTable.facts_of(program)), program.shown
