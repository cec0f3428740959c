"""`qdl generate`."""

from __future__ import annotations

import argparse
import sys

from qdl.cli import options
from qdl.study.families import FAMILIES, generate

HELP = "print a program from one of the benchmark families"
EXAMPLE = "qdl generate tc_path 20 | qdl solve -"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("family", metavar="FAMILY", help=", ".join(FAMILIES))
    add("size", type=options.count, metavar="N", help="the size; for reach, Zephyr's")
    options.add_shape(parser)
    options.add_seed(parser)


def run(args: argparse.Namespace) -> int:
    seed = args.seed or 0
    text = generate(args.family, args.size, seed=seed, copies=args.copies, edges=args.edges)
    sys.stdout.write(text)
    return 0
