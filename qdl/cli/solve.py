"""`qdl solve`."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from qdl.choices import READS, SEARCHES, STRATEGIES, TIME_LIMIT
from qdl.cli import devices, options, output, printing, tables, together
from qdl.cli.advice import advise, advise_on_answer
from qdl.errors import QdlError

if TYPE_CHECKING:
    from qdl.encode.model import Model
    from qdl.formats.delivery import Delivery
    from qdl.search.result import Result

HELP = "compile a program, sample it, and print the checked answer"
EXAMPLE = "qdl solve examples/reach.dl --facts examples/edge.csv --seed 1"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_program(parser)
    output.add_output(parser)
    text = "auto, the default, is native for a program with choices, and sa where spins are needed"
    parser.add_argument("--sampler", choices=SEARCHES, default="auto", help=text)
    parser.add_argument(
        "--strategy",
        choices=STRATEGIES,
        default="adaptive",
        help="spend the reads in rounds (the default), or all at once",
    )
    text = f"reads in all rounds together (default {READS}, or as many as --time-limit allows)"
    parser.add_argument("--reads", type=options.count, metavar="N", help=text)
    options.add_sweeps(parser)
    options.add_seed(parser)
    text = (
        "end the search after this long; without --reads, an optimisation uses all of it "
        f"(default: {TIME_LIMIT:.0f} for exact and for embedding, and else none)"
    )
    parser.add_argument("--time-limit", type=options.seconds, metavar="SECONDS", help=text)
    text = "also compute a bound on the optimal cost; an answer that meets it ends the search"
    parser.add_argument("--bound", action="store_true", help=text)
    text = "print up to N different answers, best first"
    parser.add_argument("--answers", type=options.count, metavar="N", help=text)
    parser.add_argument("--plot", type=Path, metavar="PNG", help="draw the cost against time")
    parser.add_argument(
        "--max-spins",
        type=options.count,
        metavar="N",
        help="give the sampler at most N spins at a time: independent pieces, or else windows",
    )
    text = "set out from this plan: what --output wrote, or a report of --json"
    parser.add_argument("--start", type=Path, metavar="PLAN", help=text)
    options.add_stats(parser)
    options.add_workers(parser)
    devices.add_device(parser)


def run(args: argparse.Namespace) -> int:
    from qdl.search.api import solve
    from qdl.search.result import Interrupted

    if args.separate:
        return together.solve_separate(args)
    model, delivery = output.load_for_delivery(args)
    start = args.start and tables.plan_file(args, args.start, delivery)
    if args.plot:
        _require_plot(args, model)
    if not args.json:
        printing.note(printing.describe_model(model, spins=_uses_spins(args, model)))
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
                start=start,
                time_limit=args.time_limit,
                bound=args.bound,
                answers=args.answers,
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
        printing.note(advise(args, model, result))
    elif not args.json and (advice := advise_on_answer(args, model, result)):
        printing.note(advice)
    return printing.EXIT_CODES[result.status]


def _uses_spins(args: argparse.Namespace, model: Model) -> bool:
    from qdl.search.auto import uses_spins
    from qdl.search.settings import Settings

    names = "sampler", "strategy", "max_spins", "max_calls"
    settings = Settings(**{name: getattr(args, name) for name in names})
    return uses_spins(settings, model, on_device=bool(args.topology or args.embedding))


def _report(args: argparse.Namespace, delivery: Delivery, model: Model, result: Result) -> None:
    stats = args.json and args.stats
    if not (stats or _uses_spins(args, model)):
        result = result.updated(energy=None)
    result = output.emit(args, delivery, result, output.search_report(model, result, stats=stats))
    if not args.json or result.answer is None:
        if result.edits:
            printing.note(printing.describe_edits(result.edits))
        if result.device:
            printing.note(devices.describe_device(result.device))
        split = [f"{result.pieces:,} pieces, depth {result.depth:,}"] if result.pieces > 1 else []
        printing.note(printing.describe_sampling(result, *split))
    if args.plot and result.trace:
        from qdl.study.trace_plot import plot_trace

        plot_trace(args.plot, result, ", ".join(path.name for path in args.files))
    elif args.plot:
        printing.note(f"There is no cost to plot, so {args.plot} was not written.")


def _require_plot(args: argparse.Namespace, model: Model) -> None:
    from qdl.study.plotting import require_plot

    require_plot(args.plot)
    if not model.ground.has_objective:
        raise QdlError("--plot draws the cost against time, and this program has no objective")
