"""The constraint model as text, for `--show constraints`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from qdl.arrays import Ints, Ragged
from qdl.errors import plural
from qdl.formats.names import rule_name
from qdl.ground.asp import StableProgram
from qdl.ground.origins import UNKNOWN
from qdl.model.constraints import ConstraintModel
from qdl.model.gates import Gates
from qdl.model.literals import TRUE, is_negative, literal_of, negate, node_of
from qdl.syntax.decimals import unscaled

_CHOICES_A_LINE = 8


def show_constraints(ground: StableProgram, model: ConstraintModel) -> str:
    """Each part that is not empty, with its lines under the source rule that they came from."""
    names, origins = _literal_names(ground, model), ground.origins
    rules, costs = np.append(origins.rules, UNKNOWN), np.append(origins.costs, UNKNOWN)
    listed = _in_use(ground, model)
    chosen = [names[literal_of(node)] for node in range(1, 1 + model.choices)]
    lines = [plural(model.choices, "choice")]
    for start in range(0, len(chosen), _CHOICES_A_LINE):
        lines.append("  " + "; ".join(chosen[start : start + _CHOICES_A_LINE]))
    parts = [
        ("group", _groups(model, names), rules[model.groups.origins]),
        (
            "definition",
            _definitions(model, names, listed),
            rules[model.definitions.origins[listed]],
        ),
        ("row", _rows(model, names), rules[model.rows.origins]),
        ("cost term", _costs(ground, model, names), costs[model.costs.origins]),
    ]
    for noun, spelt, sources in parts:
        texts, previous = list(spelt), None
        lines += [plural(len(texts), noun)] * bool(texts)
        for index in np.argsort(sources, kind="stable").tolist():
            if (source := int(sources[index])) != previous and source != UNKNOWN:
                rule = origins.sources[source]
                lines.append(f"  % {rule_name(rule.position, rule.text)}")
            lines.append(f"  {texts[index]}")
            previous = source
    for level in np.flatnonzero(model.costs.constants).tolist():
        lines.append(f"always paid: {_price(ground, int(model.costs.constants[level]), level)}")
    return "".join(f"{line}\n" for line in lines)


def _literal_names(ground: StableProgram, model: ConstraintModel) -> list[str]:
    """An atom that the literal is, a chosen one if possible; or `not` one; or `$` and a number."""
    derived = np.ones(ground.size, bool)
    derived[ground.rules.heads[ground.rules.choice]] = False
    atoms = np.flatnonzero(ground.named)
    atoms = atoms[np.lexsort((is_negative(model.atoms[atoms]), derived[atoms]))]
    atoms = atoms[np.unique(node_of(model.atoms[atoms]), return_index=True)[1]]
    names = [f"{sign}${node}" for node in range(model.size) for sign in ("", "not ")]
    for atom, literal in zip(atoms.tolist(), model.atoms[atoms].tolist(), strict=True):
        names[literal], names[negate(literal)] = ground.spell(atom), f"not {ground.spell(atom)}"
    names[:2] = "true", "false"
    return names


def _in_use(ground: StableProgram, model: ConstraintModel) -> Ints:
    """The definitions that a row, a cost or a named atom depends on. Others are the grounder's."""
    definitions, costs = model.definitions, model.costs
    read = node_of(np.concatenate([model.atoms[ground.named], costs.first, costs.second]))
    outputs = np.arange(1 + model.choices, model.size)
    gates = Gates(definitions.gates, outputs, definitions.origins)
    return np.flatnonzero(gates.beneath(np.append(read, model.rows.nodes), model.size))


def _split(rows: Ragged, column: Ints) -> Iterator[list[int]]:
    values, starts = column.tolist(), rows.starts.tolist()
    return (values[starts[row] : starts[row + 1]] for row in range(len(rows)))


def _sum(weights: Iterable[int], names: Iterable[str]) -> str:
    terms = []
    for weight, name in zip(weights, names, strict=True):
        name = f"({name})" if name.startswith("not ") else name
        terms += ["-" if weight < 0 else "+", name if abs(weight) == 1 else f"{abs(weight)} {name}"]
    return " ".join(terms).removeprefix("+ ") or "0"


def _groups(model: ConstraintModel, names: Sequence[str]) -> Iterator[str]:
    groups = model.groups
    for exact, literals in zip(groups.exact, _split(groups, groups.literals), strict=True):
        listed = "; ".join(names[literal] for literal in literals)
        yield f"{'exactly' if exact else 'at most'} one of {listed}"


def _definitions(model: ConstraintModel, names: Sequence[str], listed: Ints) -> Iterator[str]:
    gates, loops = model.definitions.gates.take(listed), model.definitions.loops[listed]
    columns = _split(gates, gates.literals), _split(gates, gates.weights)
    for gate, (literals, weights) in enumerate(zip(*columns, strict=True)):
        inputs = [names[literal] for literal in literals]
        if inputs and (gates.is_clause[gate] or gates.is_conjunction[gate]):
            body = (" or " if gates.is_clause[gate] else " and ").join(inputs)
        else:
            body = f"{_sum(weights, inputs)} >= {gates.bounds[gate]}"
        loop = f"  (in loop {loops[gate] + 1})" if loops[gate] >= 0 else ""
        yield f"{names[literal_of(1 + model.choices + listed[gate])]} := {body}{loop}"


def _rows(model: ConstraintModel, names: Sequence[str]) -> Iterator[str]:
    rows = model.rows
    columns = _split(rows, rows.nodes), _split(rows, rows.coefficients), rows.low, rows.high
    for nodes, weights, low, high in zip(*columns, strict=True):
        total = _sum(weights, (names[literal_of(node)] for node in nodes))
        if low == high:
            yield f"{total} = {low}"
        elif high == sum(weight for weight in weights if weight > 0):
            yield f"{total} >= {low}"
        elif low == sum(weight for weight in weights if weight < 0):
            yield f"{total} <= {high}"
        else:
            yield f"{low} <= {total} <= {high}"


def _costs(ground: StableProgram, model: ConstraintModel, names: Sequence[str]) -> Iterator[str]:
    costs = model.costs
    columns = costs.first, costs.second, costs.weights, costs.levels
    for first, second, weight, level in zip(*(column.tolist() for column in columns), strict=True):
        condition = names[first] if second == TRUE else f"{names[second]} and {names[first]}"
        yield f"{_price(ground, weight, level)} if {condition}"


def _price(ground: StableProgram, weight: int, level: int) -> str:
    priorities, decimals = ground.objective.priorities, ground.cost_decimals
    price = unscaled(weight, decimals[level] if decimals else 0)
    return f"{price}@{priorities[level]}" if len(priorities) > 1 else str(price)
