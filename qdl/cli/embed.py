"""`qdl embed`."""

from __future__ import annotations

import argparse
from collections import Counter
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qdl.choices import EMBED_TIME_LIMIT
from qdl.cli import devices, options, paths, printing
from qdl.errors import QdlError, plural
from qdl.files import is_standard_output

if TYPE_CHECKING:
    from qdl.encode.model import Model
    from qdl.hardware.embedding import Embedding, Placement

HELP = "place a compiled program on a chip's qubits"
EXAMPLE = "qdl embed examples/reach.dl --facts examples/edge.csv --topology zephyr:12 --seed 1"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_program(parser)
    add = parser.add_argument
    add("--topology", required=True, metavar="T", help=devices.TOPOLOGIES)
    text = "each FILE is a program of its own, and all share the chip"
    add("--separate", action="store_true", help=text)
    add("-o", "--out", type=Path, metavar="OUT", help="store it, for qdl solve --embedding")
    add("--plot", type=Path, metavar="PNG", help="draw the chip; also as .svg or .pdf")
    text = "seeds of minorminer (default: 1 to 8, more for smaller models)"
    add("--tries", type=options.count, metavar="N", help=text)
    options.add_seed(parser)
    options.add_time_limit(parser, "the search", EMBED_TIME_LIMIT)
    options.add_workers(parser)


def run(args: argparse.Namespace) -> int:
    from qdl.hardware.search import embed
    from qdl.hardware.topology import load_chip
    from qdl.study.chip_plot import plot_embedding

    _require_outputs(args)
    chip = load_chip(args.topology)
    names, models = zip(*devices.load_programs(args), strict=True)
    with printing.progress_line() as progress:
        if progress:
            progress(f"embedding on {chip.name}, for at most {args.time_limit:g} s")
        embedding = embed(
            models,
            chip,
            args.seed,
            tries=args.tries,
            time_limit=args.time_limit,
            jobs=args.jobs,
            scheduler=args.scheduler,
        )
    if args.out:
        embedding.save(args.out)
    if args.plot:
        plot_embedding(embedding, args.plot, names)
    programs = list(zip(names, models, embedding.programs, strict=True))
    if args.json:
        printing.print_json(_fields(embedding, programs))
    else:
        print(_describe(embedding, programs))
    return 0


def _require_outputs(args: argparse.Namespace) -> None:
    """Refuse a bad output before the search, which may be long."""
    from qdl.study.plotting import require_plot

    if args.plot:
        require_plot(args.plot)
    if is_standard_output(args.out):
        raise QdlError("the report goes to standard output, so -o needs a file")
    paths.require_out(args)
    if args.out and args.plot and args.out.resolve() == args.plot.resolve():
        raise QdlError(f"{args.out} cannot hold both the embedding and the plot")


def _chain_lengths(*placements: Placement) -> dict[int, int]:
    lengths = Counter(len(chain) for placed in placements for chain in placed.chains.values())
    return dict(sorted(lengths.items()))


def _histogram(lengths: dict[int, int]) -> str:
    """Counts for the lengths 1, 2, 3-4, 5-8 and so on."""
    bins = []
    for _, group in groupby(lengths, key=lambda length: (length - 1).bit_length()):
        sizes = list(group)
        span = "-".join(map(str, dict.fromkeys((sizes[0], sizes[-1]))))
        bins.append(f"{sum(lengths[size] for size in sizes):,} of {span}")
    return ", ".join(bins)


def _size_fields(placed: Embedding | Placement) -> dict[str, Any]:
    return {key: getattr(placed, key) for key in ("qubits", "overhead", "longest_chain")}


def _fields(embedding: Embedding, programs: list[tuple[str, Model, Placement]]) -> dict[str, Any]:
    from dataclasses import asdict

    entries = [
        {"name": name, "method": placed.method}
        | _size_fields(placed)
        | printing.model_fields(model)
        for name, model, placed in programs
    ]
    stats = [asdict(model.stats) for _, model, _ in programs]
    texts = "encoding", "penalties"
    joint = {key: sum(it[key] for it in stats) for key in stats[0] if key not in texts}
    joint |= {key: max(it[key] for it in stats) for key in ("max_degree", "weight", "range_bits")}
    named = {key: "+".join(dict.fromkeys(it[key] for it in stats)) for key in texts}
    return (
        {"topology": embedding.chip.name, "chip_qubits": len(embedding.chip.qubits)}
        | _size_fields(embedding)
        | {"chain_lengths": _chain_lengths(*embedding.programs), "programs": entries}
        | {"stats": named | joint}
    )


def _describe(embedding: Embedding, programs: list[tuple[str, Model, Placement]]) -> str:
    def size(placed: Embedding | Placement) -> str:
        return devices.describe_qubits(placed.qubits, placed.overhead, placed.longest_chain)

    chip = embedding.chip
    total = f"{chip.name} ({len(chip.qubits):,} qubits): {size(embedding)}"
    if len(programs) == 1:
        _, model, placed = programs[0]
        lines = [printing.describe_model(model), f"{total}, by {placed.method}"]
    else:
        lines = [
            f"{name}: {model.encoding}, {plural(model.stats.spins, 'spin')} at weight "
            f"{model.stats.weight:,}; {size(placed)}, by {placed.method}"
            for name, model, placed in programs
        ] + [total]
    if embedding.longest_chain > 1:
        lines.append(f"chain lengths: {_histogram(_chain_lengths(*embedding.programs))}")
    return "\n".join(lines)
