"""`qdl precision`."""

from __future__ import annotations

import argparse
import time
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from qdl.cli import devices, options, printing
from qdl.errors import LimitError, QdlError, plural

if TYPE_CHECKING:
    from qdl.encode.model import Model

HELP = "report the precision that each encoding of a program needs"
EXAMPLE = "qdl precision examples/reach.dl --facts examples/edge.csv --bits 4 --noise 0.01"

_BITS, _NOISE, _TRIALS = (4, 5), (0.01,), 20
_MOST_BITS = 24


def _bits(text: str) -> list[int]:
    bits = [options.count(part.strip()) for part in text.split(",")]
    if max(bits) > _MOST_BITS:
        raise argparse.ArgumentTypeError(f"expected at most {_MOST_BITS} bits, not {max(bits)}")
    return bits


def sigmas(text: str) -> list[float]:
    return [devices.sigma(part) for part in text.split(",")]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_program(parser)
    add = parser.add_argument
    text = "round to this many bits beside the sign (default 4,5)"
    add("--bits", type=_bits, action="extend", metavar="B[,B...]", help=text)
    text = "Gaussian errors, as a share of the largest coefficient (default 0.01)"
    add("--noise", type=sigmas, action="extend", metavar="SIGMA[,SIGMA...]", help=text)
    text = f"draws of each noise (default {_TRIALS})"
    add("--trials", type=options.count, default=_TRIALS, metavar="N", help=text)
    options.add_seed(parser)
    options.add_time_limit(parser, "the exact solver, over all encodings")


def run(args: argparse.Namespace) -> int:
    models = _models(args)
    deadline = time.monotonic() + args.time_limit
    reports = {}
    with printing.progress_line() as progress:
        # The small models go first, and leave their share of the time to the large ones.
        for done, model in enumerate(sorted(models, key=lambda model: model.ising.size)):
            if progress:
                progress(f"solving the {model.encoding} encoding exactly")
            seconds = (deadline - time.monotonic()) / (len(models) - done)
            reports[model.encoding] = _report(args, model, time.monotonic() + seconds)
    columns = [reports[model.encoding] for model in models]
    if args.json:
        usual = reports.get("compact", columns[-1])
        printing.print_json(
            usual | {"encodings": {m.encoding: reports[m.encoding] for m in models}}
        )
    else:
        print(_table(columns))
    if any(column["has_answer"] is False for column in columns):
        printing.note("The program has no answer, so there is none to survive.")
    elif any(map(_is_undecided, columns)):
        printing.note(
            f"The exact solver ran out of time; try a --time-limit above {args.time_limit:g}."
        )
    return 0


def _models(args: argparse.Namespace) -> list[Model]:
    """The encoding that was asked for, or else all that take the program."""
    from qdl.pipeline import compile_program
    from qdl.syntax.program import AspProgram

    if stored := options.stored_model(args):
        return [stored]
    program, limits = options.load_program(args), options.limits(args)
    if args.encoding != "auto" or args.penalties == "tuned" or isinstance(program, AspProgram):
        return [options.compile_loaded(args, program)]
    models: list[Model] = []
    refusals: dict[str, QdlError] = {}
    for encoding in ("reference", "compact", "completion"):
        try:
            models.append(compile_program(program, encoding, limits))
        except LimitError as error:
            refusals[encoding] = error
    if not models:
        raise refusals["compact"]
    for encoding, refusal in refusals.items():
        printing.note(f"The {encoding} encoding is left out: {refusal.message}")
    return models


def _report(args: argparse.Namespace, model: Model, deadline: float) -> dict[str, Any]:
    from qdl.hardware.precision import resolution
    from qdl.study.survival import Survival

    needed, survival = resolution(model), Survival(model, deadline)
    tested = survival.has_answer is not False
    rounding = [
        {
            "bits": bits,
            "resolves_gap": bits >= needed.bits_needed,
            "survives": survival.rounding(bits) if tested else None,
        }
        for bits in dict.fromkeys(args.bits or _BITS)
    ]
    noise = [
        {"sigma": sigma} | asdict(survival.noise(sigma, args.trials, args.seed))
        for sigma in dict.fromkeys(args.noise or _NOISE)
        if tested
    ]
    trials = {"has_answer": survival.has_answer, "rounding": rounding, "noise": noise}
    return asdict(needed) | trials | printing.model_fields(model)


def _is_undecided(column: dict[str, Any]) -> bool:
    unrounded = any(entry["survives"] is None for entry in column["rounding"])
    return unrounded or any(entry["undecided"] for entry in column["noise"])


def _table(columns: list[dict[str, Any]]) -> str:
    cells = [_cells(column) for column in columns]
    labels = dict.fromkeys(label for column in cells for label in column)
    rows = [[label, *(column.get(label, "-") for column in cells)] for label in labels]
    return printing.table(rows, "<" + ">" * len(columns))


def _cells(column: dict[str, Any]) -> dict[str, str]:
    words = {True: "yes", False: "no", None: "undecided"}
    cells = {
        "": column["stats"]["encoding"],
        "atom spins": f"{column['stats']['atoms']:,}",
        "largest coefficient": f"{column['largest_coefficient']:,.15g}",
        "gap": f"{column['gap']:,.15g}",
        "bits needed": str(column["bits_needed"]),
    }
    for entry in column["rounding"]:
        bits = plural(entry["bits"], "bit")
        cells[f"{bits}: resolves the gap"] = words[entry["resolves_gap"]]
        if column["has_answer"] is not False:
            cells[f"{bits}: survives rounding"] = words[entry["survives"]]
    for entry in column["noise"]:
        decided = entry["survived"] + entry["failed"]
        text = f"{entry['survived']} of {decided}" if decided else words[None]
        cells[f"noise {entry['sigma']:g}: survives"] = text
    return cells
