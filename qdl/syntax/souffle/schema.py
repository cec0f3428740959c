"""What a Soufflé program declares: types, relations, and where they are read and written."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from graphlib import CycleError, TopologicalSorter

from lark import Token, Tree

from qdl.errors import Position, SourceError, did_you_mean, warn
from qdl.syntax.program import Output
from qdl.syntax.souffle.parser import Node, Statement, unsupported
from qdl.syntax.terms import Predicate

_PARAMETERS = ("IO", "filename", "delimiter", "headers", "rfc4180")
_REFUSED_PARAMETERS = ("compress", "dbname", "format", "name")
_PRAGMAS_THAT_MOVE_FILES = ("fact-dir", "output-dir")


class Kind(StrEnum):
    """The primitive type that a declared type comes down to."""

    SYMBOL = "symbol"
    NUMBER = "number"
    UNSIGNED = "unsigned"
    FLOAT = "float"


@dataclass(frozen=True)
class Declaration:
    name: str
    attributes: tuple[str, ...]
    kinds: tuple[Kind, ...]
    qualifiers: frozenset[str]
    position: Position

    @property
    def predicate(self) -> Predicate:
        return Predicate(self.name, len(self.kinds))


@dataclass(frozen=True)
class Input:
    """An `.input` directive."""

    relation: Declaration
    position: Position = field(compare=False)
    file: str | None = None
    delimiter: str = "\t"
    header: bool | None = None
    quoted: bool = False
    columns: tuple[int, ...] | None = None


class Schema:
    """The declarations of all files, which may come in any order."""

    def __init__(self, statements: Sequence[Statement]) -> None:
        self._kinds = _resolve_types(_trees(statements, "type"))
        self.relations: dict[str, Declaration] = {}
        self.inputs: list[Input] = []
        self.outputs: list[Output] = []
        for statement, tree in _trees(statements, "decl"):
            self._declare(statement, tree)
        for statement, tree in _trees(statements, "directive"):
            self._direct(statement, tree)
        for statement, tree in _trees(statements, "pragma"):
            if (option := statement.text(tree.children[0])) in _PRAGMAS_THAT_MOVE_FILES:
                message = f"the pragma {option} is not supported; pass -F or -D instead"
                raise statement.error(message, tree)

    def relation(self, name: str, position: Position | None) -> Declaration:
        if name not in self.relations:
            hint = did_you_mean(name, self.relations)
            raise SourceError(f"the relation {name} has no .decl{hint}", position)
        return self.relations[name]

    def kind(self, statement: Statement, name: Token) -> Kind:
        if name not in self._kinds:
            raise _unknown_type(statement, name, self._kinds)
        if self._kinds[name] is Kind.FLOAT:
            raise unsupported("floats", name, statement.position(name))
        return self._kinds[name]

    def _declare(self, statement: Statement, tree: Node) -> None:
        names, *attributes, qualifiers = tree.children
        for name in names.children:
            if name in self.relations:
                first = self.relations[name].position
                raise statement.error(f"{name} is declared twice, first at {first}", name)
            relation = self.relations[name.value] = Declaration(
                name.value,
                tuple(attribute.children[0].value for attribute in attributes),
                tuple(self.kind(statement, attribute.children[1]) for attribute in attributes),
                frozenset(map(str, qualifiers.children)),
                statement.position(name),
            )
            if "eqrel" in relation.qualifiers and relation.kinds != relation.kinds[:1] * 2:
                raise statement.error("an eqrel needs two attributes of one type", name)
            for directive in sorted(relation.qualifiers & {"input", "output", "printsize"}):
                self._add(directive, relation, {}, relation.position)

    def _direct(self, statement: Statement, tree: Node) -> None:
        directive, names, *parameters = tree.children
        known = (*_PARAMETERS, "columns") if directive == ".input" else _PARAMETERS
        options = {}
        for key, value in (parameter.children for parameter in parameters):
            if key in _REFUSED_PARAMETERS and statement.text(value) != "false":
                raise unsupported("other input and output parameters", key, statement.position(key))
            if key not in known:
                message = f"the parameter {key} has no effect{did_you_mean(key, known)}"
                warn(message, statement.position(key))
            options[key.value] = statement.text(value)
            streams = ("file",) if directive == ".input" else ("file", "stdout", "stdoutprintsize")
            if key == "IO" and options["IO"] not in streams:
                raise unsupported("other kinds of IO", options["IO"], statement.position(value))
            if key in ("headers", "rfc4180") and options[key] not in ("true", "false"):
                raise statement.error(f"{key} must be true or false", value)
        for name in names.children:
            position = statement.position(name)
            self._add(directive[1:], self.relation(name.value, position), options, position)

    def _add(
        self, directive: str, relation: Declaration, options: dict[str, str], position: Position
    ) -> None:
        quoted = options.get("rfc4180") == "true"
        delimiter = options.get("delimiter", "," if quoted else "\t").replace("\\t", "\t")
        if not delimiter or set(delimiter) & set('\n\r"' if quoted else "\n\r"):
            raise SourceError(f"{delimiter!r} cannot be a delimiter", position)
        header = options["headers"] == "true" if "headers" in options else None
        file = options.get("filename")
        if directive == "input":
            columns = _columns(options.get("columns"), relation, position)
            self.inputs.append(Input(relation, position, file, delimiter, header, quoted, columns))
            return
        size_only = directive == "printsize" or options.get("IO") == "stdoutprintsize"
        if size_only or options.get("IO") == "stdout":
            file = None
        elif file is None:
            file = f"{relation.name}.csv"
        layout = delimiter, relation.attributes, bool(header), quoted
        output = Output(relation.predicate, file, *layout, size_only, position)
        if output not in self.outputs:
            self.outputs.append(output)


def _trees(statements: Iterable[Statement], kind: str) -> list[tuple[Statement, Node]]:
    return [(s, s.node) for s in statements if isinstance(s.node, Tree) and s.node.data == kind]


def _columns(text: str | None, relation: Declaration, position: Position) -> tuple[int, ...] | None:
    if text is None:
        return None
    parts = text.split(":")
    if len(parts) != len(relation.kinds) or not all(p.isdecimal() and len(p) < 6 for p in parts):
        message = f'columns must give one number for each attribute of {relation.name}, as in "0:2"'
        raise SourceError(message, position)
    return tuple(map(int, parts))


def _unknown_type(statement: Statement, name: Token, known: Iterable[str]) -> SourceError:
    return statement.error(f"the type {name} is not declared{did_you_mean(name, known)}", name)


def _resolve_types(definitions: Sequence[tuple[Statement, Node]]) -> dict[str, Kind]:
    """The kind of each type. Aliases, subtypes and unions all take that of their members."""
    kinds = {kind.value: kind for kind in Kind}
    members: dict[str, list[Token]] = {}
    places: dict[str, tuple[Statement, Token]] = {}
    for statement, tree in definitions:
        old_style = tree.children[0].type == "OLD_TYPE"
        name, *bases = tree.children[old_style:]
        if name in kinds or name in members:
            raise statement.error(f"the type {name} is declared twice", name)
        if bases:
            members[name.value], places[name.value] = bases, (statement, name)
        else:
            kinds[name.value] = Kind.NUMBER if tree.children[0] == ".number_type" else Kind.SYMBOL
    try:
        order = list(TopologicalSorter(members).static_order())
    except CycleError as cycle:
        statement, name = places[cycle.args[1][0]]
        raise statement.error(f"the type {name} is defined by itself", name) from None
    for statement, name in (places[name] for name in order if name in members):
        for base in members[name]:
            if base not in kinds:
                raise _unknown_type(statement, base, [*kinds, *members])
        found = sorted({kinds[base] for base in members[name]})
        if len(found) > 1:
            raise statement.error(f"the union {name} mixes {' and '.join(found)}", name)
        kinds[name.value] = found[0]
    return kinds
