"""ASP text with decimals: what clingo's parser is shown of it, and its rules and facts for us."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import lru_cache, partial

from qdl.errors import Position
from qdl.syntax.asp.outline import NAME, STRING, Outline
from qdl.syntax.asp.parser import Unreadable, parse_statement, read_constant
from qdl.syntax.asp.trees import Clause
from qdl.syntax.program import Relation
from qdl.syntax.scaling import Rewritten, edited
from qdl.syntax.source import Source
from qdl.syntax.terms import Predicate
from qdl.tables.read.grid import intern
from qdl.tables.units.columns import FactBlock

_DECIMAL = re.compile(r"(?<![\w'])[0-9]{1,100}\.[0-9]{1,100}(?![\w'])")
_BOUND = re.compile(r"\s*(?:[<>=!]=?\s*)?(?:\{|#(?:count|sum|min|max)\b)")
_ENDS_A_TERM = re.compile(r"[}=<>/]\s*\Z")
_FLAT = rf"(?:-?[0-9]+(?:\.[0-9]+)?|{NAME}|{STRING})"
_ARGUMENT = re.compile(_FLAT)
_FACT = re.compile(
    rf"""\s*+(?: (?P<name>{NAME}) \(\s*+ (?P<arguments>{_FLAT}(?:\s*+,\s*+{_FLAT})*+) \s*+\)\.
               | (?P<other>(?:{STRING}|[0-9]\.[0-9]|[^."])++\.) )""",
    re.VERBOSE,
)
_INTEGERS = re.compile(r"[-0-9,\s]+")
_VARIABLE = re.compile(r"(?<![\w'])[_']*[A-Z]")

Edits = list[tuple[int, int, str]]


def decimals_in(source: Source) -> Edits:
    """The edits that put an integer of the same length in the place of each decimal."""
    if not re.search(r"\.[0-9](?<=[0-9]..)", source.text):
        return []
    mask = Outline(source).mask

    def is_two_rules(found: re.Match[str]) -> bool:  # 1{a}1.1{b}1.
        before = _ENDS_A_TERM.search(mask, max(0, found.start() - 20), found.start())
        return bool(before and _BOUND.match(mask, found.end()))

    decimals = (found for found in _DECIMAL.finditer(mask) if not is_two_rules(found))
    return [(*found.span(), "1".ljust(len(found[0]))) for found in decimals]


def without_decimals(source: Source) -> Source:
    """Text whose syntax clingo can judge, at the same offsets."""
    edits = [] if isinstance(source, Rewritten) else decimals_in(source)
    return edited(source, edits) if edits else source


@lru_cache
def _integer_run(name: str, commas: int) -> re.Pattern[str]:
    return re.compile(rf"(?:\s*+{name}\(-?[0-9]++(?:, ?-?[0-9]++){{{commas}}}\)\.)++")


@dataclass(eq=False)
class AspText:
    """One file of a program."""

    outline: Outline
    """Of the text `without_decimals`."""
    clauses: list[Clause] = field(default_factory=list)
    blocks: dict[FactBlock, list[tuple[int, int]]] = field(default_factory=dict)
    """The facts whose arguments are all constants, with where those stand for each row."""
    unread: list[Position] = field(default_factory=list)

    def __post_init__(self) -> None:
        source = self.outline.source
        self.has_decimals = isinstance(source, Rewritten)
        self.source = source.original if isinstance(source, Rewritten) else source
        self.code = Outline(self.source).code if self.has_decimals else self.outline.code

    def read_rules(self, ground_too: bool) -> None:
        for statement in self.outline.statements:
            if ground_too or statement.mask[0] == "#" or _VARIABLE.search(statement.mask):
                self._parse(statement.start, statement.end)

    def _parse(self, start: int, end: int) -> None:
        try:
            self.clauses += parse_statement(self.source, self.code, start, end)
        except (Unreadable, RecursionError):
            self.unread.append(self.source.position(start))

    def read_facts(self, defined: Collection[object], every: bool) -> None:
        """Facts that hold a name which `#const` defines are read as rules.

        Unless `every` is needed for scaling, the first of a run of integer facts stands for all.
        """
        cells: dict[tuple[str, int], list[str]] = defaultdict(list)
        spans = defaultdict(list)
        for found in self._facts(every):
            row = _ARGUMENT.findall(found["arguments"]) if found["name"] else []
            if row and not (defined and any(cell in defined for cell in row)):
                cells[key := (found["name"], len(row))] += row
                spans[key].append(found.span("arguments"))
            else:
                self._parse(found.start("name" if row else "other"), found.end())
        for (name, arity), tokens in cells.items():
            distinct, codes = intern(tokens)
            places = spans[name, arity]
            try:
                values = list(map(read_constant, distinct))
            except Unreadable:
                self.unread.append(self._place(places, 0))
                continue
            relation = Relation(Predicate(name, arity), values, codes.reshape(-1, arity))
            self.blocks[FactBlock(relation, partial(self._place, places))] = places

    def _place(self, spans: list[tuple[int, int]], row: int) -> Position:
        return self.source.position(spans[row][0])

    def _facts(self, every: bool) -> Iterator[re.Match[str]]:
        start = 0
        for end, after in *((s.start, s.end) for s in self.outline.statements), (len(self.code), 0):
            while found := _FACT.match(self.code, start, end):
                yield found
                start = found.end()
                if not every and found["name"] and _INTEGERS.fullmatch(found["arguments"]):
                    run = _integer_run(found["name"], found["arguments"].count(","))
                    start = more.end() if (more := run.match(self.code, start, end)) else start
            start = after

    def fact_edits(self) -> Iterator[tuple[int, int, str]]:
        for block, spans in self.blocks.items():
            if (relation := block.settled()) is not block.relation or self.has_decimals:
                for span, atom in zip(spans, relation, strict=True):
                    yield *span, ",".join(map(str, atom.terms))
