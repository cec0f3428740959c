"""What clingo itself says of a program, and what our checker says, in one form."""

import warnings
from collections import Counter

import clingo
import numpy as np
from clingo.control import BackendType

from qdl import Limits, QdlWarning
from qdl.ground.asp import ground_asp
from qdl.syntax.program import AspProgram
from qdl.syntax.source import Source


def ground(text, **limits):
    """Ground with clingo, even positive Datalog."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", QdlWarning)
        return ground_asp(AspProgram((Source("test.lp", text),)), Limits(**limits))


def write_aspif(text, path):
    control = clingo.Control(["--warn=none", "--single-shot"])
    control.register_backend(BackendType.Aspif, str(path), replace=True)
    control.add(text)
    control.ground([("base", [])])
    control.solve()
    return path.read_text("utf-8")


def clingo_models(text=None, *, path=None, options=()):
    """How often each pair of an answer and a cost occurs among all stable models."""
    control = clingo.Control(["0", "--opt-mode=enum", *options], logger=lambda code, text: None)
    if path:
        control.load(str(path))
    else:
        control.add(text)
    control.ground([("base", [])])
    with control.solve(yield_=True) as handle:
        return Counter((frozenset(map(str, m.symbols(shown=True))), tuple(m.cost)) for m in handle)


def accepted_models(program):
    """The same for the checker. It sees every supported model, and some other assignments."""
    every = np.arange(2**program.size)[:, None] >> np.arange(program.size) & 1 == 1
    bodies, rules = program.bodies, program.rules
    closed, supported = np.ones(len(every), bool), np.zeros_like(every)
    for head, body, choice in zip(rules.heads, rules.bodies, rules.choice, strict=True):
        span = slice(*bodies.starts[body : body + 2])
        gained = (every[:, bodies.atoms[span]] != bodies.negated[span]) @ bodies.weights[span]
        applies = gained >= bodies.bounds[body]
        if head >= 0:
            supported[:, head] |= applies
        if not choice:
            closed &= ~applies | (every[:, head] if head >= 0 else False)
    tried = closed & (supported | ~every).all(axis=1)
    rng = np.random.default_rng(0)
    for others in np.flatnonzero(closed), np.arange(len(every)):
        tried[rng.permutation(others)[:10]] = True
    verdicts = ((true, program.check(true)) for true in every[tried])
    return Counter(
        (frozenset(map(str, program.answer(true))), verdict.cost)
        for true, verdict in verdicts
        if verdict.accepted
    )
