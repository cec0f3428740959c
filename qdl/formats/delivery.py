"""Where each relation of an answer goes: to a file, to a table or a size, or into the listing."""

from __future__ import annotations

import os
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path, PureWindowsPath

from qdl.errors import QdlError, warn
from qdl.files import blaming, require_writable, write_folder
from qdl.formats.costs import cost_rows
from qdl.ground.asp.costs import RuleCost
from qdl.ground.program import Answer
from qdl.syntax.program import AspProgram, Output, Program
from qdl.syntax.terms import Predicate
from qdl.tables.read.cells import Spelling
from qdl.tables.read.workbook import COSTS_TITLE
from qdl.tables.write import delimited, workbook

STANDARD_OUTPUT = Path("-")
_OTHER_TABLES = (".xls", ".xlsm", ".ods")


@dataclass(frozen=True)
class Receipt:
    answer: Answer
    """Without the relations of which only the size is wanted."""
    text: str
    """What is left for standard output."""
    sizes: dict[str, int]
    files: Collection[Path] = ()
    sheets: Collection[str] = ()


@dataclass(frozen=True)
class Delivery:
    """Checks the files' names when it is made, so that no answer is computed in vain."""

    program: Program | AspProgram | None
    """`None` for a stored model that does not hold its program."""
    folder: Path | None
    relations: Collection[Predicate] = ()
    """Those that such a model may show."""

    def __post_init__(self) -> None:
        if self._folder is None:
            return
        if workbook.is_workbook(self._folder):
            require_writable(self._folder, make_folders=True)
            workbook.sheet_titles(self._shown())
        elif self._folder.is_file() or self._folder.suffix.lower() in _OTHER_TABLES:
            kinds = "a folder, or a workbook whose name ends in .xlsx"
            raise QdlError(f"{self._folder} is a file, but --output takes {kinds}")
        elif self._outputs:
            self._souffle_paths(self._folder)
        elif not self._shown():  # the answer alone will tell the files' names
            require_writable(self._folder / "any.csv", make_folders=True)
        else:
            for name in delimited.csv_names(self._shown()).values():
                _place(self._folder, name)

    @property
    def _folder(self) -> Path | None:
        return None if self.folder == STANDARD_OUTPUT else self.folder

    @cached_property
    def directives(self) -> tuple[Output, ...]:
        """How a program in Soufflé's dialect fills a folder, even if it has no `.output`."""
        outputs = self.program.outputs if self.program else None
        if outputs == ():
            return tuple(Output(p, f"{p.name}.csv") for p in sorted(self._shown()))
        return outputs or ()

    @property
    def _outputs(self) -> tuple[Output, ...]:
        is_directed = self._folder is not None or (self.program and self.program.outputs)
        return self.directives if is_directed else ()

    def deliver(self, answer: Answer, costs: Sequence[RuleCost] = ()) -> Receipt:
        """Write the files, if a folder was given. A workbook also gets a sheet of the costs."""
        to_workbook = self._folder is not None and workbook.is_workbook(self._folder)
        if self._outputs and not to_workbook:
            return self._as_directed(answer)
        if self._folder is None:
            return Receipt(answer, _listing(answer), {})
        rows = delimited.rows_of(answer)
        names = delimited.csv_names({*rows, *self._shown()})
        contents: dict[Path, str | bytes]
        if to_workbook:
            tables = {p: rows.get(p, []) for p in names}
            with blaming(self._folder):
                contents = {
                    self._folder: workbook.to_xlsx(tables, cost_rows(costs) if costs else ())
                }
        else:
            spelling = Spelling({value for part in rows.values() for row in part for value in row})
            contents = {
                _place(self._folder, name): delimited.to_csv(p, rows.get(p, []), spelling)
                for p, name in names.items()
            }
        write_folder(contents, self._folder.parent if to_workbook else self._folder)
        terms = (
            () if rows.keys() <= names.keys() else [a for a in answer if a.predicate not in names]
        )
        sheets = [*names.values(), *[COSTS_TITLE] * bool(costs)] if to_workbook else []
        if terms:
            warn(f"shown terms such as {terms[0]} are not atoms, and so are in no file")
        return Receipt(answer, _listing(tuple(terms)), {}, contents, sheets)

    def _as_directed(self, answer: Answer) -> Receipt:
        rows = delimited.rows_of(answer)
        text, contents = "", {}
        if self._folder is not None:
            for path, output in self._souffle_paths(self._folder).items():
                contents[path] = delimited.to_souffle(output, rows.get(output.predicate, []))
            write_folder(contents, self._folder)
        elif self.folder is None:
            listed = {output.predicate for output in self._outputs if output.file is not None}
            text = _listing(tuple(atom for atom in answer if atom.predicate in listed))
        for output in self._outputs:
            if output.file is not None and self.folder == STANDARD_OUTPUT:
                output = replace(output, file=None, header=True)
            if output.file is None:
                text += delimited.to_souffle(output, rows.get(output.predicate, []))
        counted = [output.predicate for output in self._outputs if output.size_only]
        sizes = {predicate.name: len(rows.get(predicate, [])) for predicate in counted}
        if counted and (shown := {out.predicate for out in self._outputs if not out.size_only}):
            answer = tuple(atom for atom in answer if atom.predicate in shown)
        return Receipt(answer, text, sizes, contents)

    def _souffle_paths(self, folder: Path) -> dict[Path, Output]:
        paths: dict[Path, Output] = {}
        for output in self._outputs:
            if output.file is None:
                continue
            try:
                path = _place(folder, output.file)
            except QdlError as error:
                raise QdlError(error.message, output.position) from None
            if paths.setdefault(path, output) is not output:
                message = f"{output.file} is also written by the .output at {paths[path].position}"
                raise QdlError(message, output.position)
        return paths

    def _shown(self) -> Collection[Predicate]:
        """The relations that get a file even if they are empty, so that no stale one is left."""
        program = self.program
        if isinstance(program, Program):
            return [p for p in program.predicates | (program.shown or set()) if program.shows(p)]
        if program is None:
            return self.relations
        from qdl.ground.asp.grounding import shown_predicates

        names = program.translation.names if program.translation else {}
        shown = shown_predicates(program.sources)
        return [Predicate(names.get(name, name), arity) for name, arity in shown]


def save_answer(answer: Answer | None, path: str | os.PathLike[str]) -> None:
    """Write an answer as `--output` does: to a folder of CSV files, or to an `.xlsx` workbook."""
    if not isinstance(answer, tuple | list):
        raise QdlError(f"expected a result's answer, but found {type(answer).__name__}")
    Delivery(None, Path(path)).deliver(answer)


def _place(folder: Path, name: str) -> Path:
    """Where a file goes: inside the folder, whatever its name."""
    windows = PureWindowsPath(name)  # whose separators and anchors include those of POSIX
    path = folder / name
    if not windows.parts or windows.anchor or ".." in windows.parts:
        raise QdlError(f"the file name {name!r} leads outside the output folder")
    if not Path(os.path.realpath(path)).is_relative_to(os.path.realpath(folder)):
        raise QdlError(f"{path} is a link that leads outside the output folder")
    require_writable(path, make_folders=True)
    return path


def _listing(answer: Answer) -> str:
    """One fact a line, so that the answer is a program."""
    return "".join(f"{atom}.\n" for atom in answer)
