"""What commands print: results on standard output, all else on standard error."""

from __future__ import annotations

import json
import os
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from qdl.errors import as_unicode, one_line, plural, remarks_so_far

if TYPE_CHECKING:
    from qdl.encode.model import Model
    from qdl.search.result import Edits, Result
    from qdl.syntax.decimals import Number

EXIT_CODES = {"verified": 0, "optimal": 0, "unknown": 1, "rejected": 1, "unsatisfiable": 3}
_EDITS_LISTED = 10


def note(line: str) -> None:
    """A line on standard error. If that is full or gone, the work goes on without it."""
    try:
        print(line, file=sys.stderr, flush=True)
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())


def print_json(value: dict[str, Any]) -> None:
    """A command's report, with the warnings that it has met."""
    report = value | {"warnings": remarks_so_far()}
    print(as_unicode(json.dumps(report, ensure_ascii=False, default=float)))


def table(rows: list[list[str]], alignments: str) -> str:
    """Rows in columns, each aligned by its `<` or `>`."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    specs = [f"{side}{width}" for side, width in zip(alignments, widths, strict=True)]
    return "\n".join("  ".join(map(format, row, specs)).rstrip() for row in rows)


@contextmanager
def progress_line() -> Iterator[Callable[[str], None] | None]:
    """A line that rewrites itself on a terminal and is wiped at the end; elsewhere, `None`."""
    if not sys.stderr.isatty():
        yield None
        return

    def show(text: str) -> None:
        sys.stderr.write(f"\r\x1b[K{text[: shutil.get_terminal_size().columns - 1]}")
        sys.stderr.flush()

    try:
        yield show
    finally:
        show("")


def model_fields(model: Model, *, stats: bool = True) -> dict[str, Any]:
    """The JSON keys of every object about a compiled model."""
    return {"stats": asdict(model.stats) if stats else None, "settled": model.ground.settled_count}


def describe_model(model: Model, *, spins: bool = True) -> str:
    """Without `spins`, none are counted, and so none are built."""
    settled = f"{plural(model.ground.settled_count, 'atom')} settled by grounding"
    if not spins and model.constraints is not None:
        choices = plural(model.constraints.choices, "choice")
        return f"{settled}, {model.ground.atom_count:,} left; presolve leaves {choices} to search"
    stats = model.stats
    return (
        f"{stats.encoding}{', tuned' * model.tuned}: {plural(stats.spins, 'spin')} "
        f"({plural(stats.ancillas, 'ancilla')}), {plural(stats.couplers, 'coupler')}, "
        f"range {stats.range_bits:.1f} bits; {settled}, "
        f"{model.ground.atom_count:,} left to the sampler"
    )


def answer_fields(result: Result) -> dict[str, Any]:
    """The JSON keys that `solve`, `eval` and `decode` share."""
    answer = None if result.answer is None else [str(atom) for atom in result.answer]
    keys = "cost", "costs", "found_by", "maximised", "reason", "violated", "conflict"
    return {"status": result.status, "answer": answer} | {key: getattr(result, key) for key in keys}


def sampling_fields(result: Result) -> dict[str, Any]:
    return {"energy": result.energy, "reads_used": result.reads_used, "p_succ": result.p_succ}


def search_fields(result: Result) -> dict[str, Any]:
    """The JSON keys on how the search went."""
    fields: dict[str, Any] = {
        key: getattr(result, key)
        for key in ("sampler", "trace", "bound", "gap", "calls", "windows")
    }
    if result.answers is not None:
        listed = [{"answer": list(map(str, it.answer)), "cost": it.cost} for it in result.answers]
        fields["answers"] = listed
    return fields


def describe_cost(cost: list[Number], maximised: list[Number | None]) -> str:
    """A cost, and beside it the values of the priorities that `maximised` has one for."""
    text = f"cost {' '.join(map(str, cost))}"
    values = [str(0 - paid) for paid, it in zip(cost, maximised, strict=False) if it is not None]
    if values:
        return f"{text}, maximised value{'s' * (len(values) > 1)} {' '.join(values)}"
    return f"{text}, in which #maximize counts with a minus sign" if maximised else text


def note_costs(result: Result) -> None:
    from qdl.formats.costs import cost_listing

    if result.rule_costs:
        note(cost_listing(result.rule_costs))


def describe_edits(edits: Edits) -> str:
    lines = [
        f"changes from the start: {len(edits.removed):,} removed, {len(edits.added):,} added, "
        f"{edits.kept:,} kept"
    ]
    for sign, atoms in ("-", edits.removed), ("+", edits.added):
        lines += [f"  {sign} {one_line(str(atom), 200)}" for atom in atoms[:_EDITS_LISTED]]
        if len(atoms) > _EDITS_LISTED:
            lines.append(f"  {sign} and {len(atoms) - _EDITS_LISTED:,} more")
    return "\n".join(lines)


def describe_result(result: Result, *details: str, doubt: bool = True) -> str:
    """The status, then what is known of it. `doubt` says so if the cost may not be the least."""
    if result.answer is None:
        return f"{result.status}: {result.reason}"
    parts = [plural(len(result.answer), "atom")]
    if result.cost:
        unproved = " (not proved optimal)" if doubt and result.status == "verified" else ""
        parts.append(f"{describe_cost(result.cost, result.maximised)}{unproved}")
    if result.bound and result.status != "optimal":
        parts += [f"bound {' '.join(map(str, result.bound))}", f"gap {result.gap:.2%}"]
    if result.answers is not None:
        parts.append(plural(len(result.answers), "answer"))
    return f"{result.status}: {', '.join([*parts, *details, f'found by {result.found_by}'])}"


def describe_sampling(result: Result, *details: str) -> str:
    """`describe_result` for an answer that came from reads."""
    from qdl.search.result import NOTHING_TO_CHECK

    reads = plural(result.reads_used, "read")
    if result.status == "unknown" and result.reason != NOTHING_TO_CHECK:
        fault = result.reason.removeprefix("it ")
        return f"unknown: the checker accepted none of {reads}. The nearest {fault}"
    energy = [] if result.energy is None else [f"energy {result.energy or 0:.15g}"]
    sampled = (*energy, reads, f"p_succ {result.p_succ:.2f}")
    if result.windows:
        details += (f"{plural(result.windows, 'window')} in {plural(result.calls, 'call')}",)
    elif result.device and result.device.qpu_seconds is not None:
        details += (plural(result.calls, "call"),)
    return describe_result(result, *sampled, *details)
