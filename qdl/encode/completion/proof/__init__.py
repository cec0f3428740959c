"""The encoder's part of a model's proof, recorded from what its gadgets left behind.

Forward, the rows on spins give the rows of the constraint model. Backward, a solution of that model
gives every spin a value that keeps the rows. In both, the charges are compared with the costs.
"""

from __future__ import annotations

import numpy as np

from qdl.encode.completion.encoder import Encoding
from qdl.encode.completion.proof.backward import prove_state
from qdl.encode.completion.proof.copies import Copies
from qdl.encode.completion.proof.costs import prove_costs
from qdl.encode.completion.proof.forward import prove_model
from qdl.model.literals import FALSE, TRUE, literal_of, node_of
from qdl.model.proof.log import Log
from qdl.model.proof.steps import Atoms, Proof


def record(log: Log, encoding: Encoding) -> Proof:
    """Finish the proof that completion and presolve have logged for the encoding's model."""
    model, nodes = encoding.meanings.constraints, encoding.meanings.spins
    spins = np.full(encoding.meanings.size, FALSE)
    spins[0], spins[nodes] = TRUE, log.fresh(len(nodes))
    log.forward.add(Atoms(log.model[1:], encoding.node_literals[1:]))
    log.forward.add(Atoms(spins[nodes], literal_of(np.arange(len(nodes)) + 1)))
    prove_model(log, encoding, spins)

    copies = Copies(log, encoding)
    values = prove_state(log, encoding, copies)
    exact = len(encoding.soft.literals) > 0  # a choice without a spin must be charged exactly
    prove_costs(log, encoding, spins, values, exact=exact)

    backward, forward, accounts = log.finished()
    defined = log.derivations > model.choices
    return Proof(
        nodes=log.nodes,
        extra=log.extra,
        claims=log.claims,
        backward=backward,
        forward=forward,
        accounts=accounts,
        exact=exact,
        state=values[nodes],
        copies=copies.bodies,
        copy_loops=model.loops[copies.nodes],
        derivations=node_of(encoding.node_literals[log.derivations]) * defined,
    )
