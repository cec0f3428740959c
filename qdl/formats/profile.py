"""What each source rule takes in spins, couplers, range and weight, for `--show profile`."""

from __future__ import annotations

import numpy as np

from qdl.arrays import Bools, Ints, find
from qdl.encode.ising import Ising, extremes
from qdl.encode.model import Model
from qdl.encode.shares import Shares, shares_of
from qdl.formats.names import rule_name
from qdl.ground.origins import UNKNOWN

_HEADINGS = "spins", "ancillas", "couplers", "smallest", "largest", "weight", "why"


def show_profile(model: Model) -> str:
    """A line for each rule, the largest first. A coupler counts for the first rule to need it."""
    shares, atoms = shares_of(model), len(model.spin_atoms)
    whole = shares.ising(np.ones(len(shares.penalties), bool))
    pairs, lines = np.sort(_pairs(whole)), []
    unclaimed = np.append(np.ones(len(pairs), bool), False)
    for rule in np.union1d(shares.spins, shares.penalties).tolist():
        own, spins = shares.ising(shares.penalties == rule), shares.spins == rule
        claimed = find(pairs, _pairs(own))
        counts = int(spins.sum()), int(spins[atoms:].sum()), int(unclaimed[claimed].sum())
        unclaimed[claimed] = False
        name = "(facts, or no one rule)" if rule == UNKNOWN else rule_name(*shares.rules[rule])
        lines.append((counts, _range(own) + _weight(shares, shares.penalties == rule), name))
    lines.sort(key=lambda line: (-line[0][0], -line[0][2]))
    counts = model.size, model.size - atoms, len(whole.couplings)
    lines.append((counts, _range(whole) + _weight(shares, True), "in all"))

    cells = [[*(f"{count:,}" for count in counts), *sizes] for counts, sizes, _ in lines]
    widths = [max(map(len, column)) for column in zip(_HEADINGS, *cells, strict=True)]
    rows = zip([_HEADINGS, *cells], ["rule", *(name for *_, name in lines)], strict=True)
    return "".join("  ".join([*map(str.rjust, row, widths), name]) + "\n" for row, name in rows)


def _pairs(ising: Ising) -> Ints:
    return np.asarray((ising.upper * ising.size + ising.lower)[ising.couplings != 0])


def _range(ising: Ising) -> list[str]:
    """The sizes of the smallest and the largest coefficient."""
    return [f"{size:.6g}" for size in extremes(ising.fields, ising.couplings)] or ["-", "-"]


def _weight(shares: Shares, among: Bools | bool) -> list[str]:
    """The largest weight among some penalties, and its reason."""
    weights = shares.weights * among
    if not weights.any():
        return ["-", "-"]
    return [f"{weights.max():.6g}", shares.reasons[int(weights.argmax())]]
