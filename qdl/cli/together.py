"""`qdl solve --separate`."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING

from qdl.cli import devices, printing
from qdl.cli.advice import advise
from qdl.errors import QdlError

if TYPE_CHECKING:
    from qdl.encode.model import Model
    from qdl.search.result import Result

_WORST_FIRST = ("unknown", "unsatisfiable", "verified", "optimal")


def solve_separate(args: argparse.Namespace) -> int:
    from qdl.search.result import Interrupted
    from qdl.search.together import solve_together

    if args.output or args.max_spins:
        raise QdlError("--separate takes neither --output nor --max-spins")
    for flag in ("plot", "bound", "answers", "start"):
        if getattr(args, flag):
            raise QdlError(f"--separate takes no --{flag}")
    names, models = zip(*devices.load_programs(args), strict=True)
    budget = ("sampler", "strategy", "reads", "sweeps", "seed", "time_limit", "jobs", "scheduler")
    arguments = {name: getattr(args, name) for name in budget} | devices.device_arguments(args)
    try:
        with printing.progress_line() as progress:
            results = solve_together(models, **arguments, progress=progress)
    except Interrupted as interruption:
        _report(args, names, models, interruption.results)
        raise
    return _report(args, names, models, results)


def _report(
    args: argparse.Namespace, names: Sequence[str], models: Sequence[Model], results: list[Result]
) -> int:
    status = min((result.status for result in results), key=_WORST_FIRST.index)
    entries = []
    for name, model, result in zip(names, models, results, strict=True):
        entries.append(
            {"name": name}
            | printing.answer_fields(result)
            | printing.sampling_fields(result)
            | printing.search_fields(result)
            | {"rounds": [asdict(entry) for entry in result.rounds]}
            | devices.device_fields(result.device)
            | printing.model_fields(model, stats=args.stats)
        )
        if not args.json:
            print(f"% {name if name.isprintable() else ascii(name)}", flush=True)
            print("".join(f"{atom}.\n" for atom in result.answer or ()), end="", flush=True)
            printing.note_costs(result)
            if result.device:
                printing.note(devices.describe_device(result.device))
            printing.note(printing.describe_sampling(result))
            if result.status == "unknown":
                printing.note(advise(args, model, result))
    if args.json:
        printing.print_json({"status": status, "programs": entries})
    return printing.EXIT_CODES[status]
