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
from qdl.encode.completion.releases import as_released
from qdl.encode.horn import HornModel
from qdl.encode.ising import Ising
from qdl.encode.min_ones import clauses
from qdl.encode.model import Model
from qdl.errors import QdlError, SourceError, plural
from qdl.files import read_input
from qdl.formats import ir
from qdl.formats.document import Node
from qdl.formats.ir_stable import dump_stable
from qdl.formats.ising_files import ClauseFile, read_ising_file
from qdl.formats.names import for_comment, spin_names
from qdl.ground.asp import StableProgram
from qdl.ground.atoms import AtomTable
from qdl.ground.horn import HornProgram
from qdl.syntax.source import Source, read_source

_SAME_FLAGS = "give certify the program, facts and flags that compile had"


class Export(ABC):
    encoding: str | None = None
    """The encoding, if the file names it."""

    @abstractmethod
    def match(self, model: Model, others: Iterator[Model]) -> Model:
        """The model that this file holds, of the program of `model`; or else a `Rejection`."""


def read_export(path: Path) -> Export:
    """The format is told by the content, since `--format` puts any of them under any name."""
    with suppress(OSError):
        if re.match(rb"(\xef\xbb\xbf)?\s*\{", read_input(path)):
            return _Stored(read_source(path))
    content = read_ising_file(path)
    if isinstance(content, ClauseFile):
        return _Clauses(str(path), *content)
    return _Coefficients(str(path), *content)


class _Unlabelled(Export):
    """A file that names no encoding, so each is tried."""

    @abstractmethod
    def fits(self, model: Model) -> bool:
        """Whether the model has as many variables as the file."""

    @abstractmethod
    def require_same(self, model: Model) -> None: ...

    def match(self, model: Model, others: Iterator[Model]) -> Model:
        rejections = []
        for candidate in chain([model], as_released(model), _within_limits(others)):
            try:
                self.require_same(candidate)
                return candidate
            except Rejection as rejection:
                rejections.append((not self.fits(candidate), rejection))
        raise min(rejections, key=lambda entry: entry[0])[1]


def _within_limits(models: Iterator[Model]) -> Iterator[Model]:
    with suppress(QdlError):
        yield from models


@dataclass
class _Clauses(_Unlabelled):
    """Horn clauses and a cost for each true atom, whose one optimum is their least model."""

    file: str
    variables: int
    hard: set[frozenset[int]]
    soft: list[tuple[int, list[int]]]
    names: dict[int, str]

    def fits(self, model: Model) -> bool:
        return isinstance(model, HornModel) and model.ground.atom_count == self.variables

    def require_same(self, model: Model) -> None:
        if not (isinstance(model, HornModel) and self.fits(model)):
            reason = f"the variables of {self.file} are not this program's atoms; {_SAME_FLAGS}"
            raise Rejection("grounding", reason)
        _require_names(self.file, self.names, model)
        if odd := self.hard ^ set(map(frozenset, clauses(model.ground).literals())):
            clause = min(odd, key=sorted)
            verb = "adds" if clause in self.hard else "lacks"
            spelt = " ".join(map(str, sorted(clause)))
            raise Rejection("grounding", f"{self.file} {verb} the clause {spelt}")
        if sorted(self.soft) != [(1, [literal]) for literal in range(-self.variables, 0)]:
            raise Rejection("coefficients", f"in {self.file}, not every true atom costs 1")


@dataclass
class _Coefficients(_Unlabelled):
    file: str
    bqm: dimod.BinaryQuadraticModel
    names: dict[int, str]
    """What the file's comments call its variables."""

    def fits(self, model: Model) -> bool:
        return model.size == len(self.bqm)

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
        if not self.fits(model):
            raise Rejection(
                "coefficients",
                f"{self.file} has {plural(len(self.bqm), 'variable')}, and this program's model "
                f"has {model.size:,}; {_SAME_FLAGS}",
            )
        labels: list[int] | list[str] = list(range(model.size))
        if self.names:
            _require_names(self.file, self.names, model)
        elif any(isinstance(label, str) for label in self.bqm.variables):
            named = spin_names(model)
            labels = named if set(named) & set(self.bqm.variables) else labels
        if foreign := set(self.bqm.variables) - set(labels):
            label = min(foreign, key=str)
            raise Rejection("labels", f"{self.file} has a variable {label}, and the model has none")
        return labels


def _require_names(file: str, names: dict[int, str], model: Model) -> None:
    """Users read a sample by these comments, so they must be true."""
    right = dict(enumerate(map(for_comment, spin_names(model))))
    for spin, name in names.items():
        if name != right.get(spin, name):
            raise Rejection("labels", f"{file} calls spin {spin} {name}, and it is {right[spin]}")


def _terms(bqm: dimod.BinaryQuadraticModel, labels: list[int] | list[str]) -> Ising:
    linear, (first, second, quadratic), offset = bqm.to_numpy_vectors(labels)
    ends = first.astype(np.int64), second.astype(np.int64)
    return Ising(linear.astype(np.float64), *ends, quadratic.astype(np.float64), float(offset))


class _Stored(Export):
    def __init__(self, source: Source) -> None:
        self.source, document = source, Node.parse(source)
        document.require_format(ir.FORMAT, ir.VERSION, "a model that qdl compile stored")
        self.encoding, self.version = document["encoding"].text(), document["version"].of(int)
        document["encoding"].require(self.encoding in ENCODINGS, f"{self.encoding!r} is unknown")

    def match(self, model: Model, others: Iterator[Model]) -> Model:
        try:
            stored = ir.loads(self.source, searchable=False)
        except SourceError as error:
            check = "coefficients" if error.message.startswith("ising") else "integrity"
            raise Rejection(check, f"in {self.source.name}, {error.message}") from None
        directions = {getattr(it.ground, "maximised", ()) for it in (stored, model)}
        if _program(stored) != _program(model) or (self.version > 1 and len(directions) > 1):
            raise Rejection("program", f"{self.source.name} is the model of another program")
        return stored


def _program(model: Model) -> object:
    """What a certificate of this model is about."""
    if isinstance(ground := model.ground, StableProgram):
        return dump_stable(ground, 1), ground.cost_decimals
    assert isinstance(ground, HornProgram)
    program = getattr(model, "program", ground.program)
    return set(map(str, program.rules)), set(AtomTable.facts_of(program)), program.shown
