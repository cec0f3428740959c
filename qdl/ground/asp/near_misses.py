"""A near miss as its author would see it, so that the right rule gets the blame.

Presolve gives an atom the value that a constraint demands of it, and a spin may contradict its
definition. Either way the defining rule seems to fail, when it is a constraint that cannot be met.
"""

from __future__ import annotations

import time

import numpy as np

from qdl.arrays import Bools, Ints
from qdl.ground.asp.fingerprints import DEEPEST_AUXILIARY
from qdl.ground.asp.parts import ProgramParts
from qdl.ground.asp.support import founding_rules


def from_choices(program: ProgramParts, miss: Bools, components: Ints, seconds: float) -> Bools:
    """What the rules derive from the choices of `miss`; `miss` itself if that does not settle."""
    deadline, seen, true = time.monotonic() + seconds, set[bytes](), miss
    allowed = ~program.rules.choice | np.append(miss, False)[program.rules.heads]
    while (key := np.packbits(true).tobytes()) not in seen and time.monotonic() < deadline:
        seen.add(key)
        founded = true & (founding_rules(program, true, components)[0] >= 0)
        derived = _derived(program, founded, allowed)
        if np.array_equal(derived, true) and np.array_equal(founded, true):
            return true
        true = derived
    return miss


def from_named(program: ProgramParts, true: Bools) -> Bools:
    """The named atoms as they are, and the auxiliary ones as their rules then make them."""
    rules, computed = program.rules, np.append(~program.named, False)
    computed[rules.heads[rules.choice]] = False
    for _ in range(DEEPEST_AUXILIARY):
        true, before = np.where(computed[:-1], _derived(program, true, ~rules.choice), true), true
        if np.array_equal(true, before):
            break
    return true


def _derived(program: ProgramParts, true: Bools, allowed: Bools) -> Bools:
    """The heads of the allowed rules whose bodies hold."""
    rules, derived = program.rules, np.zeros(program.size + 1, bool)
    derived[rules.heads[allowed & program.bodies.hold(true)[rules.bodies]]] = True
    return derived[:-1]
