"""A compiled model in the formats of other tools."""

from __future__ import annotations

import numpy as np

from qdl.encode.horn import HornModel
from qdl.encode.ising import Ising
from qdl.encode.min_ones import clauses
from qdl.encode.model import Model
from qdl.formats.ir import dumps
from qdl.formats.linear import writing
from qdl.formats.names import for_comment, spin_names


def export(model: Model, format: str, *, names: bool = False) -> bytes:
    """The model in a format of `qdl compile`. `names` labels its variables by their atoms."""
    if format in ("lp", "mps"):
        return writing.lp_or_mps(model, format, names)
    if format in ("opb", "cqm"):
        return (writing.opb if format == "opb" else writing.cqm)(model, names)
    if format == "ir":
        return dumps(model).encode()
    labels = spin_names(model) if names else []
    if format == "bqm":
        bqm = model.bqm.relabel_variables(dict(enumerate(labels)), inplace=False)
        with bqm.to_file() as file:
            return bytes(file.read())
    if format == "qubo":
        return _with_comments(_qubo(model.ising), 2, "#", labels, 0)
    if isinstance(model, HornModel):
        return _with_comments(_min_ones(model), 1, "c", labels[: model.ground.atom_count], 1)
    return _with_comments(_max_sat(model), 1, "c", labels, 1)


def _with_comments(text: str, after: int, mark: str, labels: list[str], first: int) -> bytes:
    """The text with a line for each variable's name, below its `after` first lines."""
    *heading, rest = text.split("\n", after)
    comments = [f"{mark} {i} {for_comment(label)}" for i, label in enumerate(labels, first)]
    return "\n".join([*heading, *comments, rest]).encode()


def _decimal(value: float) -> str:
    """Every digit and no exponent: dimod's reader skips a line that holds one."""
    return np.format_float_positional(value + 0.0, trim="-")


def _qubo(ising: Ising) -> str:
    """dimod's COO text, over bits, with the offset in a comment."""
    linear, offset = ising.qubo_linear()
    lines = ["# vartype=BINARY", f"# offset={_decimal(offset)}"]
    lines += [f"{i} {i} {_decimal(bias)}" for i, bias in enumerate(linear.tolist())]
    lines += [f"{i} {j} {_decimal(4 * coupling)}" for i, j, coupling in ising.coupler_rows()]
    return "".join(f"{line}\n" for line in lines)


def _min_ones(model: HornModel) -> str:
    """The Horn clauses as hard clauses, and a soft `~atom` for each atom."""
    atoms = model.ground.atom_count
    soft = [(1, [-atom]) for atom in range(1, atoms + 1)]
    return _wcnf(atoms, clauses(model.ground).literals(), soft, "cost = true atoms")


def _max_sat(model: Model) -> str:
    """The energy itself, term by term, in quarters."""
    linear, offset = model.ising.qubo_linear()
    soft = []
    for i, j, coupling in model.ising.coupler_rows():
        # A negative term is shifted to a positive one: -xy = x(1 - y) - x.
        soft.append((int(16 * abs(coupling)), [-i - 1, -j - 1 if coupling > 0 else j + 1]))
        linear[i] += 4 * min(coupling, 0)
    for i, bias in enumerate(linear.tolist()):
        if bias:
            soft.append((int(4 * abs(bias)), [-i - 1 if bias > 0 else i + 1]))
            offset += min(bias, 0)
    return _wcnf(model.ising.size, [], soft, f"energy = cost / 4 + {_decimal(offset)}")


def _wcnf(size: int, hard: list[list[int]], soft: list[tuple[int, list[int]]], cost: str) -> str:
    top = sum(weight for weight, _ in soft) + 1
    rows = [*((top, clause) for clause in hard), *soft]
    lines = [f"c variable i + 1 is spin i; {cost}", f"p wcnf {size} {len(rows)} {top}"]
    lines += [f"{weight} {' '.join(map(str, clause))} 0" for weight, clause in rows]
    return "".join(f"{line}\n" for line in lines)
