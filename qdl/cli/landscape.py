"""`qdl landscape`."""

from __future__ import annotations

import argparse
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

from qdl.choices import MAX_ENUMERATED, MINIMA
from qdl.cli import options, printing
from qdl.errors import plural

if TYPE_CHECKING:
    from qdl.study.landscape.survey import Landscape, Minimum

HELP = "enumerate a small model's energies, and list its local minima and their barriers"
EXAMPLE = "qdl generate nonlinear_tc_path 4 | qdl landscape - --encoding reference --plot walk.png"

_ATOMS_LISTED = 8
_MOST_SPINS = 28  # about 6 GB


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_program(parser)
    add = parser.add_argument
    text = f"how many of the lowest local minima to list (default {MINIMA})"
    add("--minima", type=options.count, default=MINIMA, metavar="N", help=text)
    text = f"the most spins to enumerate together (default {MAX_ENUMERATED})"
    add("--max-enumerated", type=_spins, default=MAX_ENUMERATED, metavar="N", help=text)
    text = "draw the walk from the facts to a trap, as .png, .svg or .pdf"
    add("--plot", type=Path, metavar="PNG", help=text)


def _spins(text: str) -> int:
    if options.count(text) > _MOST_SPINS:
        raise argparse.ArgumentTypeError(f"expected at most {_MOST_SPINS} spins, not {text}")
    return int(text)


def run(args: argparse.Namespace) -> int:
    from qdl.study.landscape.plot import plot_landscape
    from qdl.study.landscape.survey import survey
    from qdl.study.plotting import require_plot

    if args.plot:
        require_plot(args.plot)
    model = options.load_model(args)
    landscape = survey(model, args.minima, args.max_enumerated)
    if args.plot:
        names = ("the program" if str(path) == "-" else path.name for path in args.files)
        plot_landscape(model, landscape, args.plot, ", ".join(names))
    if args.json:
        printing.print_json(asdict(landscape) | printing.model_fields(model))
    else:
        printing.note(printing.describe_model(model))
        _print(landscape)
    return 0


def _print(landscape: Landscape) -> None:
    count, unlisted = landscape.local_minima, landscape.local_minima - len(landscape.minima)
    print(
        f"{plural(landscape.assignments, 'assignment')}, "
        f"{count:,} local {'minimum' if count == 1 else 'minima'}, "
        f"{plural(landscape.ground_states, 'ground state')} "
        f"at energy {landscape.ground_energy:.15g}"
    )
    rows = [["above", "exit", "barrier", "local minimum"]]
    for minimum in landscape.minima:
        numbers = (minimum.above, minimum.exit, minimum.barrier)
        rows.append([*("-" if n is None else f"{n:.15g}" for n in numbers), _describe(minimum)])
    print(printing.table(rows, ">>><"))
    if unlisted:
        print(f"and {unlisted:,} more; --minima {count} lists all")


def _describe(minimum: Minimum) -> str:
    if minimum.accepted:
        cost = f" at cost {' '.join(map(str, minimum.cost))}" if minimum.cost else ""
        return f"answer{cost}: {_listed(minimum.atoms) or 'no spin is true'}"
    if not minimum.unfounded:
        return minimum.reason
    violated = f"{plural(minimum.violations, 'rule')} violated; "
    return f"{violated if minimum.violations else ''}unfounded: {_listed(minimum.unfounded)}"


def _listed(atoms: list[str]) -> str:
    if len(atoms) <= _ATOMS_LISTED + 1:
        return " ".join(atoms)
    return f"{' '.join(atoms[:_ATOMS_LISTED])} and {len(atoms) - _ATOMS_LISTED:,} more"
