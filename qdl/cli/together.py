"""`qdl solve --separate`."""

from __future__ import annotations

import argparse

from qdl.cli import devices, printing
from qdl.errors import QdlError

_WORST_FIRST = ("unknown", "unsatisfiable", "verified")


def solve_separate(args: argparse.Namespace) -> int:
    from dataclasses import asdict

    from qdl.solve.together import solve_together

    if args.output or args.max_spins:
        raise QdlError("--separate takes neither --output nor --max-spins")
    names, models = zip(*devices.load_programs(args), strict=True)
    budget = ("sampler", "strategy", "reads", "sweeps", "seed", "time_limit", "jobs", "scheduler")
    arguments = {name: getattr(args, name) for name in budget} | devices.device_arguments(args)
    with printing.progress_line() as progress:
        results = solve_together(models, **arguments, progress=progress)
    status = min((result.status for result in results), key=_WORST_FIRST.index)
    entries = []
    for name, model, result in zip(names, models, results, strict=True):
        entries.append(
            {"name": name}
            | printing.answer_fields(result)
            | printing.sampling_fields(result)
            | {"rounds": [asdict(entry) for entry in result.rounds]}
            | devices.device_fields(result.device)
            | printing.model_fields(model)
        )
        if not args.json:
            print(f"% {name if name.isprintable() else ascii(name)}", flush=True)
            print("".join(f"{atom}.\n" for atom in result.answer or ()), end="", flush=True)
            if result.device:
                printing.note(devices.describe_device(result.device))
            printing.note(printing.describe_sampling(result))
    if args.json:
        printing.print_json({"status": status, "programs": entries})
    return printing.EXIT_CODES[status]
