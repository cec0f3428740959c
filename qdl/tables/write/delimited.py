"""An answer as one file for each relation, in a form that reads back as the same facts."""

from __future__ import annotations

import re
import warnings
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from itertools import chain

from qdl.errors import SourceError, warn
from qdl.syntax import lexemes
from qdl.syntax.decimals import is_decimal
from qdl.syntax.program import Output
from qdl.syntax.source import text_source
from qdl.syntax.terms import Constant, GroundAtom, Predicate, unquote
from qdl.tables.read.cells import Spelling
from qdl.tables.read.csv_dialects import split_spreadsheet
from qdl.tables.read.delimited import PADDING
from qdl.tables.read.grid import TRUE
from qdl.tables.read.headers import plain_header
from qdl.tables.read.layout import find_table
from qdl.tables.read.marked import GUARDED, escape, has_mark
from qdl.tables.read.sheet import Expectation
from qdl.tables.write.marks import Rows, to_mark

_FILE_NAME = re.compile(rf"-?(?:{lexemes.SYMBOL}|{lexemes.CAPITALISED}|[\w?]*[^\W\d][\w?]*|\?)")
_NEEDS_QUOTES = re.compile(rf'[,;\t"\n\r\ufeff]|\A[{PADDING}]|[{PADDING}]\Z|\A\Z')
_TRIAL_ROWS = 250


def rows_of(answer: Iterable[GroundAtom]) -> dict[Predicate, list[Sequence[Constant]]]:
    groups: dict[tuple[str, int], list[Sequence[Constant]]] = defaultdict(list)
    for atom in answer:
        groups[atom.name, len(atom.terms)].append(atom.terms)
    return {Predicate(*key): rows for key, rows in groups.items()}


def csv_names(predicates: Collection[Predicate]) -> dict[Predicate, str]:
    """`p.csv`, or `p.1.csv` and `p.2.csv`. A shown term that is no atom has no file."""
    uses = Counter(predicate.name for predicate in predicates)
    return {
        Predicate(name, arity): f"{name}.csv" if uses[name] == 1 else f"{name}.{arity}.csv"
        for name, arity in sorted(predicates)
        if _FILE_NAME.fullmatch(name)
    }


def to_csv(predicate: Predicate, rows: Rows, spelling: Spelling) -> str:
    """RFC 4180 with `\\n` line ends, and no header unless the first row could be taken for one."""
    marked = to_mark(rows)
    for value in dict.fromkeys(value for row in rows for value in row if value not in marked):
        text = str(unquote(value))
        if not GUARDED.match(text) and spelling.constant(text) != value:
            warn(
                f"{value} in {predicate} is written as {text!r}, which reads back as another value"
            )
            break
    header = [",".join(plain_header(predicate.arity)) + "\n"] * needs_header(predicate, rows)
    return "".join(header + _lines(rows, marked))


def _lines(rows: Rows, marked: Collection[Constant]) -> list[str]:
    cells = {value: _csv_cell(value, value in marked) for value in set(chain.from_iterable(rows))}
    return [(",".join(map(cells.__getitem__, row)) or TRUE) + "\n" for row in rows]


def _csv_cell(value: Constant, marked: bool) -> str:
    if isinstance(value, int) or is_decimal(value):
        return str(value)
    text = str(unquote(value))
    if marked or GUARDED.match(text) or has_mark(text):
        text = "'" + escape(text, "\r|(?<=\n)\ufeff")
    return _quoted(text) if _NEEDS_QUOTES.search(text) else text


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def needs_header(predicate: Predicate, rows: Rows) -> bool:
    """Whether the reader would take one of the first rows for a title or a header."""
    if not predicate.arity:
        return False
    lines = _lines(rows[:_TRIAL_ROWS], to_mark(rows[:_TRIAL_ROWS]))
    expected = Expectation(predicate.name, [predicate.arity])
    with warnings.catch_warnings(), suppress(SourceError):
        warnings.simplefilter("ignore")
        source = text_source("", "".join(lines))
        sheet = find_table(split_spreadsheet(source, ",", expected.arities), expected)
        kept = sheet.facts()
        return len(kept.rows) != len(lines) or source.text.strip() == TRUE
    return True


def to_souffle(output: Output, rows: Rows) -> str:
    """What Soufflé writes for a directive: a file's text, a framed table, or a size."""
    name, delimiter = output.predicate.name, output.delimiter
    if output.size_only:
        return f"{name}\t{len(rows)}\n"
    cells = {value: str(unquote(value)) for row in rows for value in row}
    for value, text in cells.items():
        if output.quoted and isinstance(value, str):
            cells[value] = _quoted(text)
    if output.file is not None and not output.quoted:
        breaks = (v for v, text in cells.items() if any(c in text for c in (delimiter, "\n", "\r")))
        if broken := next(breaks, None):
            message = f"{broken} holds the delimiter or a line end, so {output.file} will not"
            warn(f"{message} read back; add rfc4180=true", output.position)
    head = delimiter.join(output.attributes) + "\n" if output.header else ""
    lines = (delimiter.join(map(cells.__getitem__, row)) if row else TRUE for row in rows)
    body = "".join(f"{line}\n" for line in lines)
    if output.file is not None:
        return head + body
    return f"{'-' * 15}\n{name}\n{head}{'=' * 15}\n{body}{'=' * 15}\n"
