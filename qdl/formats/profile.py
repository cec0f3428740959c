"""What each source rule takes in spins, couplers and range, for `--show profile`."""

from __future__ import annotations

import numpy as np

from qdl.arrays import Ints, find
from qdl.encode.ising import Ising
from qdl.encode.model import Model
from qdl.encode.shares import shares_of
from qdl.formats.names import rule_name
from qdl.ground.origins import UNKNOWN

_HEADINGS = "spins", "ancillas", "couplers", "smallest", "largest"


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
        lines.append((counts, _range(own), name))
    lines.sort(key=lambda line: (-line[0][0], -line[0][2]))
    lines.append(((model.size, model.size - atoms, len(whole.couplings)), _range(whole), "in all"))

    cells = [[*(f"{count:,}" for count in counts), *sizes] for counts, sizes, _ in lines]
    widths = [max(map(len, column)) for column in zip(_HEADINGS, *cells, strict=True)]
    rows = zip([_HEADINGS, *cells], ["rule", *(name for *_, name in lines)], strict=True)
    return "".join("  ".join([*map(str.rjust, row, widths), name]) + "\n" for row, name in rows)


def _pairs(ising: Ising) -> Ints:
    return np.asarray((ising.upper * ising.size + ising.lower)[ising.couplings != 0])


def _range(ising: Ising) -> list[str]:
    """The sizes of the smallest and the largest coefficient."""
    sizes = np.abs(np.concatenate([ising.fields, ising.couplings]))
    sizes = sizes[sizes > 0]
    return [f"{size:.6g}" for size in (sizes.min(), sizes.max())] if len(sizes) else ["-", "-"]
