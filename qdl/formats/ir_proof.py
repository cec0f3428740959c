"""A model's proof in the JSON intermediate format.

Loading checks its shape, so that the elaborator can run it. Whether it proves anything is for Lean.
"""

from __future__ import annotations

from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from qdl.arrays import Ints, offsets, ones
from qdl.encode.completion.decoding import Decoding
from qdl.formats.document import Node, lists
from qdl.ground.asp.program import StableProgram
from qdl.model.proof.steps import (
    NO_PREMISES,
    NO_ROWS,
    Accounts,
    Atoms,
    Blame,
    Claims,
    Compare,
    Define,
    Descent,
    Induction,
    Learn,
    Merge,
    Places,
    Premises,
    Proof,
    Step,
    Support,
)
from qdl.model.proof.weights import NO_ASSIGNMENTS, NO_GAP, Assignments, Gap
from qdl.model.sums import Sums

_WIDE = 2**63
_NARROW = 2**31


def dump_proof(proof: Proof) -> dict[str, Any]:
    parts = ((field, getattr(proof, field.name)) for field in fields(proof))
    return {field.name: _dump(part) for field, part in parts if part is not field.default}


def _dump(value: Any) -> Any:
    """Each field under its own name, and a step's kind under `step`. Defaults are left out."""
    if isinstance(value, Sums):
        weights = {} if value.unweighted else lists(weights=value.weights)
        return lists(sizes=value.sizes, literals=value.literals, bounds=value.bounds) | weights
    if isinstance(value, np.ndarray):
        return value.tolist()
    if isinstance(value, list):
        return [_dump(item) for item in value]
    if not is_dataclass(value):
        return value
    parts = {field.name: getattr(value, field.name) for field in fields(value)}
    if isinstance(value, Claims):
        parts = {key: part for key, part in parts.items() if part or key == "by"}
    kind = {"step": type(value).__name__.lower()} if isinstance(value, Step) else {}
    return kind | {key: _dump(part) for key, part in parts.items()}


def load_proof(node: Node, ground: StableProgram, decoding: Decoding, constraints: int) -> Proof:
    """The inverse of `dump_proof`."""
    decoded = 1 + decoding.spins + len(decoding.gates)
    copies = len(node["copy_loops"].of(list))
    reader = _Reader(node, atoms=max(ground.size + copies, decoded))
    claims = [reader.claims(part) for part in node["claims"]]
    levels, accounts = len(ground.objective.priorities), node["accounts"]
    proof = Proof(
        nodes=reader.nodes,
        extra=reader.extra,
        claims=claims,
        backward=[reader.step(step) for step in node["backward"]],
        forward=[reader.step(step) for step in node["forward"]],
        accounts=Accounts(*(reader.premises(accounts[it.name], levels) for it in fields(Accounts))),
        exact=node["exact"].of(bool),
        state=reader.literals(node["state"], decoding.spins),
        copies=reader.rows(node["copies"], copies, (0, 2 * (ground.size + copies))),
        copy_loops=node["copy_loops"].ints(-1, _NARROW),
        derivations=node["derivations"].ints(0, decoded, ground.size),
        assignments=_load_assignments(node, decoding.spins, constraints),
        gap=_load_gap(node, decoding.spins),
    )
    # The elaborator sets memory aside for every node, so their number must be plausible.
    node["nodes"].require(proof.nodes + proof.extra <= reader.read + decoded, "are too many")
    return proof


def _load_assignments(proof: Node, spins: int, constraints: int) -> Assignments:
    if "assignments" not in proof:
        return NO_ASSIGNMENTS
    node = proof["assignments"]
    rows, columns = (node[key].ints(0, constraints) for key in ("rows", "columns"))
    weights = node["weights"].ints(0, _WIDE, len(rows) + len(columns))
    return Assignments(rows, columns, weights, node["fillers"].ints(0, spins))


def _load_gap(proof: Node, spins: int) -> Gap:
    if "gap" not in proof:
        return NO_GAP
    node = proof["gap"]
    scale, multipliers = node["scale"].integer(0, _WIDE), node["multipliers"].ints(-_WIDE, _WIDE)
    return Gap(node["known"].ints(0, spins), scale, multipliers)


class _Reader:
    def __init__(self, proof: Node, atoms: int) -> None:
        self.nodes, self.extra = (
            proof["nodes"].integer(1, _NARROW),
            proof["extra"].integer(0, _NARROW),
        )
        self._atoms, self._claimed = atoms, 0
        self._span = -2 * self.extra, 2 * self.nodes
        self.read = 0
        """How many literals it has read."""

    def literals(self, node: Node, length: int | None = None) -> Ints:
        self.read += len(node.of(list))
        return node.ints(*self._span, length)

    def rows(
        self, node: Node, count: int | None = None, span: tuple[int, int] | None = None
    ) -> Sums:
        starts = offsets(node["sizes"].ints(0, _NARROW, count))
        entries = int(starts[-1])
        literals = (
            node["literals"].ints(*span, entries)
            if span
            else self.literals(node["literals"], entries)
        )
        weights = node["weights"].ints(1, _WIDE, entries) if "weights" in node else ones(entries)
        return Sums(starts, literals, weights, node["bounds"].ints(-_WIDE, _WIDE, len(starts) - 1))

    def facts(self, node: Node, length: int | None = None, claims: Ints | None = None) -> Ints:
        """Definitions, and claims that are already read or else lie below the given ones."""
        facts = node.ints(-_WIDE, _WIDE, length)
        numbers, is_definition = np.divmod(facts, 2)
        claim = (numbers >= 0) & (numbers < (self._claimed if claims is None else claims))
        defined = (numbers >= self._span[0]) & (numbers < self._span[1])
        node.require(
            np.where(is_definition, defined, claim).all(), "must cite earlier claims, or literals"
        )
        return facts

    def premises(self, node: Node, count: int, first: int | None = None) -> Premises:
        owners = node["owners"].ints(0, count)
        facts = self.facts(node["facts"], len(owners), None if first is None else first + owners)
        times, turns = (node[key].ints(0, _WIDE, len(owners)) for key in ("times", "turns"))
        return Premises(owners, facts, times, turns)

    def claims(self, node: Node) -> Claims:
        rows, first = self.rows(node["rows"]), self._claimed
        premises = (
            self.premises(node["premises"], len(rows), first) if "premises" in node else NO_PREMISES
        )
        cases = self.rows(node["cases"], len(rows)) if "cases" in node else NO_ROWS
        self._claimed += len(rows)
        return Claims(
            node["by"].text(), rows, premises, cases, "local" in node and node["local"].of(bool)
        )

    def step(self, node: Node) -> Step:
        kind = node["step"].text()
        if kind == "blame":
            return Blame(node["by"].text())
        if kind == "learn":
            return Learn(self.facts(node["facts"]))
        count = len(literals := self.literals(node["literals"]))

        def atoms(key: str, length: int | None = count) -> Ints:
            return node[key].ints(0, self._atoms, length)

        match kind:
            case "atoms":
                return Atoms(literals, node["atoms"].ints(0, 2 * self._atoms, count))
            case "define":
                return Define(literals, self.rows(node["rows"], count))
            case "merge":
                return Merge(literals, self.literals(node["replacements"], count))
            case "induction":
                return Induction(atoms("atoms"), literals)
            case "compare":
                return Compare(literals, atoms("earlier"), atoms("later"))
            case "support":
                owners = node["owners"].ints(0, count)
                stand_ins = self.literals(node["stand_ins"], len(owners))
                return Support(
                    atoms("atoms"), literals, owners, atoms("inner", len(owners)), stand_ins
                )
            case "places":
                members, digits = atoms("members", None), self.literals(node["digits"])
                even = len(members) and len(digits) % len(members) == 0
                node["digits"].require(
                    even and len(digits) < 32 * len(members), "must be a few for each member"
                )
                return Places(members, digits, literals, atoms("earlier"), atoms("later"))
            case "descent":
                values, causes = self.rows(node["values"], count), self.rows(node["causes"], count)
                return Descent(
                    literals, values, causes, node["sources"].ints(0, count, len(causes.literals))
                )
        raise node["step"].error(f"{kind!r} is unknown")
