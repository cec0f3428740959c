"""The JSON intermediate format, which `model.schema.json` describes: a model, stored whole."""

from __future__ import annotations

import hashlib
import json
import os
from pathlib import Path
from typing import Any

import numpy as np

from qdl.encode.completion.model import CompletionModel
from qdl.encode.gates import GATES, ancillas, body_sizes
from qdl.encode.horn import HornModel
from qdl.encode.ising import Ising
from qdl.encode.model import Model
from qdl.encode.weights import least_weights
from qdl.errors import QdlError
from qdl.files import write_file
from qdl.formats.document import Node, numbers, to_text
from qdl.formats.ir_completion import (
    dump_completion,
    load_completion,
    recompiled,
    version_of,
)
from qdl.formats.ir_program import dump_horn, load_horn
from qdl.syntax.source import Source, read_source

FORMAT = "qdl-model"
VERSION = 3
"""The newest version. A model is written in the earliest one that holds it whole."""


def save(model: Model, path: str | os.PathLike[str]) -> None:
    """Store a compiled model as JSON."""
    model.warn_if_edited()
    write_file(path, dumps(model))


def load(path: str | os.PathLike[str]) -> Model:
    """Read a stored model, and check that its coefficients are those of its clauses."""
    return loads(read_source(Path(path)))


def dumps(model: Model, *, proof: bool = True) -> str:
    document: dict[str, Any] = {"format": FORMAT, "version": 1, "encoding": model.encoding}
    ising = model.ising  # first, since it may be refused
    if isinstance(model, HornModel):
        document |= dump_horn(model.program, model.ground) | {"gates": _dump_gates(model)}
    elif isinstance(model, CompletionModel):
        version = version_of(model, proof=proof)
        document |= {"version": version} | dump_completion(model, version)
    else:
        raise QdlError(f"a {model.encoding} model cannot be stored")
    document["ising"] = _dump_ising(ising)
    return to_text(document | {"sha256": _digest(document)})


def loads(source: Source, *, searchable: bool = True) -> Model:
    """Only a model that is `searchable` may be compiled again, to learn what its ancillas mean."""
    document = Node.parse(source)
    document.require_format(FORMAT, VERSION, "a model that qdl compile stored")
    encoding = document["encoding"].text()
    document["encoding"].require(encoding in (*GATES, "completion"), f"{encoding!r} is unknown")
    model: Model
    if encoding in GATES:
        model = _load_horn_model(document, encoding)
    else:
        model = load_completion(document, document["version"].of(int))
    basis = "clauses" if encoding in GATES else "penalties"

    stored = document["ising"]
    for key, expected in _dump_ising(model.ising).items():
        stored[key].require(stored[key].value == expected, f"is not what the stored {basis} give")
    content = {key: value for key, value in document.value.items() if key != "sha256"}
    intact = document["sha256"].value == _digest(content)
    document.require(intact, "does not match its sha256: it was changed after it was stored")
    return recompiled(model) if searchable and isinstance(model, CompletionModel) else model


def _digest(content: dict[str, Any]) -> str:
    """A checksum of the content, whatever its layout."""
    canonical = json.dumps(content, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(canonical.encode()).hexdigest()


def _dump_ising(ising: Ising) -> dict[str, Any]:
    order = np.lexsort((ising.upper, ising.lower))
    return {
        "offset": numbers(np.array([ising.offset], np.float64))[0],
        "fields": numbers(ising.fields),
        "lower": ising.lower[order].tolist(),
        "upper": ising.upper[order].tolist(),
        "couplings": numbers(ising.couplings[order]),
    }


def _dump_gates(model: HornModel) -> dict[str, Any]:
    clauses = model.ground.clauses
    return {
        "kinds": [{"name": g.name, "floor": g.floor, "gap": g.gap} for g in model.gates],
        "kind": body_sizes(clauses).tolist(),
        "ancilla": ancillas(clauses).tolist(),
        "weight": numbers(model.weights),
    }


def _load_horn_model(document: Node, encoding: str) -> HornModel:
    program, ground = load_horn(document, folded=encoding == "compact")
    gates = document["gates"]
    weights = gates["weight"].ints(1, 2**32, ground.rule_count).astype(np.float64)
    enough = (weights >= least_weights(ground.clauses)).all()
    gates["weight"].require(enough, "is too small to make the least model the ground state")
    model = HornModel.build(encoding, program, ground, weights)
    for key, expected in _dump_gates(model).items():
        gates[key].require(gates[key].value == expected, "is not what the stored clauses give")
    return model
