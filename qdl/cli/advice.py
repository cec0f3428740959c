"""What to try next, when a search ends in `unknown` or in a doubtful answer."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from qdl.choices import TIME_LIMIT

if TYPE_CHECKING:
    from qdl.encode.model import Model
    from qdl.search.result import Result

_RARE = 0.1
_PROOF = (
    "A sampler cannot show that there is no answer: "
    "--sampler exact or qdl eval can, and will name the rules that conflict."
)


def advise(args: argparse.Namespace, model: Model, result: Result) -> str:
    on_device = bool(args.topology or args.embedding or args.sampler == "qpu")
    ideas = _for_device(args, model) if on_device else _for_search(args, model, result)
    ideas = ["--penalties tuned"] * _could_tune(args, model) + ideas
    certain = model.constraints is None  # positive Datalog always has an answer
    if certain and not on_device and args.sampler != "exact":
        ideas.append("--sampler exact")
    listed = f"{', '.join(ideas[:-1])}, or {ideas[-1]}" if len(ideas) > 1 else ideas[0]
    if certain or args.sampler == "exact":
        return f"Try {listed}."
    return f"Try {listed}.\n{_PROOF.replace('--sampler exact or ', '') if on_device else _PROOF}"


def advise_on_answer(args: argparse.Namespace, model: Model, result: Result) -> str | None:
    """A best cost that few reads reach is unlikely to be the least."""
    doubtful = result.status == "verified" and result.cost and result.p_succ < _RARE
    if not (doubtful and _could_tune(args, model)):
        return None
    return "Few reads reached this cost, so it may be poor. Try --penalties tuned."


def _could_tune(args: argparse.Namespace, model: Model) -> bool:
    sampled = args.strategy == "single" and args.sampler != "exact"
    return sampled and model.constraints is not None and not model.tuned and model.weight > 0


def _for_device(args: argparse.Namespace, model: Model) -> list[str]:
    ideas = ["--encoding completion"] if model.encoding != "completion" else []
    ideas += ["--strategy adaptive"] if args.strategy == "single" and not model.tuned else []
    ideas += ["a higher --max-calls"] if args.max_calls else []
    ideas += ["a longer --time-limit"] if args.time_limit else []
    ideas += ["less --noise"] if args.noise else []
    return [*ideas, "more --reads", "another --chain-strength"]


def _for_search(args: argparse.Namespace, model: Model, result: Result) -> list[str]:
    if args.sampler == "exact":
        seconds = args.time_limit or TIME_LIMIT
        return [f"a --time-limit above {seconds:g} s, which ran out", "--sampler auto"]
    native = result.sampler == "native"
    ideas = ["--encoding compact"] if model.encoding == "reference" else []
    ideas += ["--strategy adaptive"] if args.strategy == "single" and not model.tuned else []
    if args.time_limit:
        ideas.append("a longer --time-limit")
    elif model.constraints is not None and args.strategy != "single":
        ideas.append("a --time-limit, such as 60")
    if not native:
        stalled = args.time_limit and not result.reads_used
        ideas.append("fewer --sweeps" if stalled else "more --reads or --sweeps")
        needs_spins = model.constraints is None or args.max_spins or args.strategy == "single"
        ideas += [] if needs_spins else ["--sampler native"]
    return ideas
