"""A witness's hints as JSON, which the compiled checker reads beside the stored model."""

from __future__ import annotations

from typing import Any

from qdl.encode.gates import HEAD
from qdl.formats.document import to_text
from qdl.formats.ir_program import dump_atom, dump_comparison
from qdl.formats.witness.content import Witness, reach_tables
from qdl.formats.witness.plans import Plan, Scan


def dump_hints(witness: Witness) -> str:
    model = witness.model
    reach = reach_tables(model.ground.clauses)
    return to_text(
        {
            "answer": witness.answer.tolist(),
            "plans": list(map(_dump_plan, witness.plans)),
            "pin": -model.gates[0].fields[HEAD],
            "rank": witness.rank.tolist(),
            "reach": {name: values.tolist() for name, values in reach.items()},
        }
    )


def _dump_plan(plan: Plan) -> dict[str, Any]:
    steps = [
        dump_atom(step.atom) | {"skip": step.skip}
        if isinstance(step, Scan)
        else dump_comparison(step)
        for step in plan.steps
    ]
    return {"head": dump_atom(plan.rule.head), "steps": steps}
