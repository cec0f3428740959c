"""`qdl solve`."""

from __future__ import annotations

import argparse
from dataclasses import asdict
from typing import TYPE_CHECKING

from qdl.choices import SAMPLERS, STRATEGIES
from qdl.cli import devices, options, output, printing, together

if TYPE_CHECKING:
    from qdl.encode.model import Model
    from qdl.formats.delivery import Delivery
    from qdl.solve.result import Result

HELP = "compile a program, sample it, and print the checked answer"
EXAMPLE = "qdl solve examples/reach.dl --facts examples/edge.csv --seed 1"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_program(parser)
    output.add_output(parser)
    parser.add_argument("--sampler", choices=SAMPLERS, default="sa", help="default: sa")
    parser.add_argument(
        "--strategy",
        choices=STRATEGIES,
        default="adaptive",
        help="spend the reads in rounds (the default), or all at once",
    )
    options.add_budget(parser)
    options.add_seed(parser)
    options.add_time_limit(parser, "the exact solver, and for embedding")
    parser.add_argument(
        "--max-spins",
        type=options.count,
        metavar="N",
        help="cut the model into pieces of at most N spins, each with the whole budget",
    )
    options.add_workers(parser)
    devices.add_device(parser)


def run(args: argparse.Namespace) -> int:
    from qdl.pipeline import compile_program
    from qdl.solve.api import solve
    from qdl.solve.result import Interrupted

    if args.separate:
        return together.solve_separate(args)
    model = options.stored_model(args)
    if model is None:
        program = options.load_program(args)
        delivery = output.plan(args, program)
        model = compile_program(program, args.encoding, options.limits(args))
    else:
        delivery = output.plan(args, model)
    if not args.json:
        printing.note(printing.describe_model(model))
    try:
        with printing.progress_line() as progress:
            result = solve(
                model,
                args.sampler,
                args.strategy,
                args.reads,
                args.sweeps,
                args.seed,
                **devices.device_arguments(args),
                time_limit=args.time_limit,
                max_spins=args.max_spins,
                jobs=args.jobs,
                scheduler=args.scheduler,
                progress=progress,
            )
    except Interrupted as interruption:
        _report(args, delivery, model, interruption.result)
        raise
    _report(args, delivery, model, result)
    if result.status == "unknown":
        printing.note(f"Try {_advice(args, model)}.")
    return printing.EXIT_CODES[result.status]


def _report(args: argparse.Namespace, delivery: Delivery, model: Model, result: Result) -> None:
    fields = (
        printing.sampling_fields(result)
        | {"pieces": result.pieces, "depth": result.depth}
        | {"rounds": [asdict(entry) for entry in result.rounds]}
        | devices.device_fields(result.device)
        | printing.model_fields(model)
    )
    result = output.emit(args, delivery, result, fields)
    if not args.json or result.answer is None:
        if result.device:
            printing.note(devices.describe_device(result.device))
        split = [f"{result.pieces:,} pieces, depth {result.depth:,}"] if result.pieces > 1 else []
        printing.note(printing.describe_sampling(result, *split))


def _advice(args: argparse.Namespace, model: Model) -> str:
    if args.topology or args.embedding or args.sampler == "qpu":
        ideas = ["--encoding completion"] if model.encoding != "completion" else []
        ideas += ["--strategy adaptive"] if args.strategy == "single" else []
        ideas += ["less --noise"] if args.noise else []
        return ", ".join([*ideas, "more --reads", "or another --chain-strength"])
    if args.sampler == "exact":
        return f"a --time-limit above {args.time_limit:g} s, which ran out, or --sampler sa"
    ideas = ["--encoding compact"] if model.encoding == "reference" else []
    ideas += ["--strategy adaptive"] if args.strategy == "single" else []
    return ", ".join([*ideas, "more --reads or --sweeps", "or --sampler exact"])
