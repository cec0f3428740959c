"""What the commands about hardware share: their options, and several programs at once."""

from __future__ import annotations

import argparse
import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qdl.choices import DEVICE_CALLS
from qdl.cli import options

if TYPE_CHECKING:
    from qdl.encode.model import Model
    from qdl.search.result import DeviceReport

TOPOLOGIES = "chimera:16, pegasus:16, zephyr:12 or another size, or the file of a working graph"


def sigma(text: str) -> float:
    """An argument type: a standard deviation."""
    if not 0 <= float(text) < math.inf:
        raise argparse.ArgumentTypeError(f"expected a number of at least 0, not {text!r}")
    return float(text)


def add_device(parser: argparse.ArgumentParser) -> None:
    """The arguments that put `solve` on a device."""
    add = parser.add_argument_group("device").add_argument
    add("--topology", metavar="T", help=f"simulate a device: {TOPOLOGIES}")
    text = "its Gaussian control error, where a coupler's range is 1 (default 0)"
    add("--noise", type=sigma, default=0.0, metavar="SIGMA", help=text)
    add("--embedding", type=Path, metavar="FILE", help="reuse what qdl embed -o stored")
    text = "multiply the strength that each chain is given (default 1)"
    add("--chain-strength", type=float, default=1.0, metavar="FACTOR", help=text)
    text = f"call the sampler at most N times (default for a device's windows: {DEVICE_CALLS})"
    add("--max-calls", type=options.count, metavar="N", help=text)
    text = "each FILE is a program of its own, and all share the chip and its anneals"
    add("--separate", action="store_true", help=text)


def device_arguments(args: argparse.Namespace) -> dict[str, Any]:
    names = ("topology", "noise", "embedding", "chain_strength", "max_calls")
    return {name: getattr(args, name) for name in names}


def load_programs(args: argparse.Namespace) -> list[tuple[str, Model]]:
    """The command's one program, or with `--separate` one for each file; each with its name."""
    groups = [[path] for path in args.files] if args.separate else [args.files]
    models = {
        files: options.load_model(argparse.Namespace(**vars(args) | {"files": list(files)}))
        for files in dict.fromkeys(map(tuple, groups))
    }
    return [(" ".join(map(str, files)), models[tuple(files)]) for files in groups]


def describe_qubits(qubits: int, overhead: float, longest_chain: int) -> str:
    chains = f"longest chain {longest_chain}" if longest_chain > 1 else "no chain"
    return f"{qubits:,} qubit{'' if qubits == 1 else 's'}, overhead {overhead:.2f}, {chains}"


def describe_device(report: DeviceReport) -> str:
    parts = [describe_qubits(report.qubits, report.overhead, report.longest_chain)]
    if report.chains_read:
        parts.append(f"{report.chain_breaks:.1%} of chains broken")
    if report.qpu_seconds is not None:
        parts.append(f"{1000 * report.qpu_seconds:,.1f} ms of QPU time")
    return f"{report.topology}: {', '.join(parts)}"


def device_fields(report: DeviceReport | None) -> dict[str, Any]:
    """The JSON key `device`, which is null without one."""
    keys = ("topology", "qubits", "overhead", "longest_chain", "chain_breaks", "qpu_seconds")
    return {"device": report and {key: getattr(report, key) for key in keys}}
