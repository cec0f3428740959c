"""`qdl explain`."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from qdl.cli import options, printing

if TYPE_CHECKING:
    from qdl.ground.program import Derivation

HELP = "print the derivation of one atom"
EXAMPLE = "qdl explain examples/reach.dl --facts examples/edge.csv --atom 'reach(a,d)'"

_DEEPEST_INDENT = 40


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_program(parser)
    parser.add_argument("--atom", required=True, help="the atom, without variables")
    options.add_time_limit(parser, "evaluating Datalog, or clingo's solver")


def run(args: argparse.Namespace) -> int:
    from qdl.search.classical.evaluate import explain_program

    program = options.load_program(args)
    root = explain_program(program, args.atom, options.limits(args), args.time_limit)
    if args.json:
        steps = [_step(node) for node, _, first in _walk(root) if first]
        printing.print_json({"atom": root.atom, "derivation": steps})
        return 0
    for node, depth, first in _walk(root):
        indent = "  " * depth if depth <= _DEEPEST_INDENT else f"{depth:>{2 * _DEEPEST_INDENT}}: "
        place = f"  ({node.position.file}:{node.position.line})" if node.position else ""
        reason = f"{node.reason}{place}" if first or not node.premises else "as above"
        print(f"{indent}{node.atom}  % {reason}")
    return 0


def _walk(root: Derivation) -> Iterator[tuple[Derivation, int, bool]]:
    """Each node in reading order, with its depth; its premises follow only its first visit."""
    seen, agenda = set(), [(root, 0)]
    while agenda:
        node, depth = agenda.pop()
        yield node, depth, node not in seen
        if node not in seen:
            seen.add(node)
            agenda += [(premise, depth + 1) for premise in reversed(node.premises)]


def _step(node: Derivation) -> dict[str, Any]:
    return {
        "atom": node.atom,
        "reason": node.reason,
        "position": str(node.position) if node.position else None,
        "premises": [premise.atom for premise in node.premises],
    }
