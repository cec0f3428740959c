"""The atoms that a `Control` has grounded so far, as tables that a body atom can be matched in."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice

from clingo import Control, Symbol, SymbolType

from qdl.syntax.asp.trees import Term

MOST_ROWS = 30_000
"""Reading atoms from clingo is slow, so a larger table is cut short."""

Value = int | str
Row = tuple[Value, ...]


class Uncertain(Exception):
    """An estimate has met something that it cannot evaluate."""


@dataclass
class _Table:
    name: str
    facts: dict[Row, bool]
    """Each row, and whether it is a fact."""
    whole: bool
    indexes: dict[tuple[int, ...], dict[Row, list[Row]]] = field(default_factory=dict)


class Tables:
    """An atom's table has a column for each leaf of its terms but `_`, which is projected away."""

    def __init__(self, control: Control) -> None:
        self._control = control
        self._tables: dict[str, _Table] = {}
        self._layouts: dict[Term, tuple[str, list[Term]]] = {}

    def forget(self, names: Collection[str]) -> None:
        """These predicates have gained atoms."""
        self._tables = {shape: t for shape, t in self._tables.items() if t.name not in names}

    def columns(self, atom: Term) -> list[Term]:
        return self._layout(atom)[1]

    def select(self, atom: Term, key: Mapping[int, Value]) -> list[Row]:
        """The rows with the given values in the given columns."""
        table, columns = self._table(atom), tuple(key)
        if columns not in table.indexes:
            index = table.indexes[columns] = {}
            for row in table.facts:
                index.setdefault(tuple([row[column] for column in columns]), []).append(row)
        return table.indexes[columns].get(tuple(key.values()), [])

    def is_fact(self, atom: Term, row: Row) -> bool:
        if not (table := self._table(atom)).whole:
            raise Uncertain
        return table.facts.get(row, False)

    def has_facts(self, atom: Term) -> bool:
        return any(self._table(atom).facts.values())

    def _layout(self, atom: Term) -> tuple[str, list[Term]]:
        if atom not in self._layouts:
            columns = [t for t in leaves(_positive(atom).arguments) if not t.is_anonymous]
            self._layouts[atom] = "-" * (atom.kind == "neg") + _shape(_positive(atom)), columns
        return self._layouts[atom]

    def _table(self, atom: Term) -> _Table:
        if (shape := self._layout(atom)[0]) not in self._tables:
            name, patterns = _positive(atom).name, _positive(atom).arguments
            atoms = self._control.symbolic_atoms
            found = atoms.by_signature(name, len(patterns), atom.kind != "neg")
            facts: dict[Row, bool] = {}
            for entry in islice(found, MOST_ROWS):
                values: list[Value] = []
                if _match(patterns, entry.symbol.arguments, values):
                    facts[tuple(values)] = facts.get(tuple(values)) or entry.is_fact
            self._tables[shape] = _Table(name, facts, next(found, None) is None)
        return self._tables[shape]


def plain(symbol: Symbol) -> Value:
    """Numbers become integers, and all else its text, which is quicker to hash than a symbol."""
    return symbol.number if symbol.type == SymbolType.Number else str(symbol)


def leaves(terms: Iterable[Term]) -> Iterator[Term]:
    """The terms with their functions taken apart."""
    for term in terms:
        if _is_compound(term):
            yield from leaves(term.arguments)
        else:
            yield term


def _is_compound(term: Term) -> bool:
    return term.kind == "function" and bool(term.arguments)


def _positive(atom: Term) -> Term:
    return atom.arguments[0] if atom.kind == "neg" else atom


def _shape(term: Term) -> str:
    parts = (
        _shape(t) if _is_compound(t) else "_" if t.is_anonymous else "?" for t in term.arguments
    )
    return f"{term.name}({','.join(parts)})"


def _match(patterns: Iterable[Term], symbols: Iterable[Symbol], values: list[Value]) -> bool:
    """Append the values of the columns, if the symbols have the patterns' shape."""
    for pattern, symbol in zip(patterns, symbols, strict=True):
        if _is_compound(pattern):
            fits = symbol.match(pattern.name, len(pattern.arguments))
            if not (fits and _match(pattern.arguments, symbol.arguments, values)):
                return False
        elif not pattern.is_anonymous:
            values.append(plain(symbol))
    return True
