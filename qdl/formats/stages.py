"""The text of each stage, for `--show`."""

from __future__ import annotations

from qdl.encode.min_ones import clauses
from qdl.encode.model import Model
from qdl.errors import QdlError
from qdl.formats.profile import show_profile
from qdl.ground.horn import HornProgram


def show_stage(model: Model, stage: str) -> str:
    """`binarized`, `ground`, `cnf`, `constraints`, `ising` or `profile`."""
    if stage == "ising":
        return _show_ising(model)
    if stage == "profile":
        return show_profile(model)
    if stage == "ground":
        return str(model.ground)
    if stage == "constraints":
        return _show_constraints(model)
    if not isinstance(model.ground, HornProgram):
        raise QdlError(
            f"only positive Datalog has a {stage} stage; try --show ground, constraints or ising"
        )
    return str(model.ground.program if stage == "binarized" else clauses(model.ground))


def _show_constraints(model: Model) -> str:
    from qdl.formats.constraints import show_constraints
    from qdl.ground.asp import StableProgram

    if model.constraints is None or not isinstance(model.ground, StableProgram):
        raise QdlError("positive Datalog has no choices, and no constraint model; try --show cnf")
    return show_constraints(model.ground, model.constraints)


def _show_ising(model: Model) -> str:
    ising = model.ising
    lines = [f"offset {ising.offset:.17g}"] if ising.offset else []
    lines += [f"h {i} {h:.17g}  % {model.label(i)}" for i, h in enumerate(ising.fields.tolist())]
    lines += [f"J {i} {j} {coupling:.17g}" for i, j, coupling in ising.coupler_rows()]
    return "".join(f"{line}\n" for line in lines)
