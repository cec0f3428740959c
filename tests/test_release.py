"""What each release offered still works. Its stored files are opened by the formats' own tests.

A fixture is the output of `python tests/test_release.py` under its release. Never regenerate one.
"""

import argparse
import dataclasses
import inspect
import io
import json
import os
import tempfile
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import pytest

import qdl
import qdl.stages
from qdl.cli.main import build_parser, main

FIXTURES = sorted((Path(__file__).parent / "fixtures").glob("interface-*.json"))
FILES = {
    "p.dl": "e(1,2). e(2,3). r(X,Y) :- e(X,Y). r(X,Z) :- e(X,Y), r(Y,Z).",
    "q.lp": "{ a; b }. :- not a, not b. #minimize { 2 : a; 3 : b }.",
    "s.dl": ".decl n(x: number)\n.printsize n\nn(4). n(5).",
    "samples.csv": "1,0\n",
}
QUICK = "--seed 1 --jobs 1"
COMMANDS = [
    f"solve p.dl {QUICK}",
    f"solve q.lp --reads 8 {QUICK}",
    f"solve q.lp --sampler sa --reads 8 --topology chimera:1 {QUICK}",
    f"solve p.dl q.lp --separate --reads 8 --topology chimera:2 {QUICK}",
    "eval s.dl",
    "eval q.lp",
    "compile q.lp -o q.json",
    "compile p.dl --show ground",
    "decode q.json samples.csv",
    "explain p.dl --atom r(1,3)",
    "certify p.dl -o w.lean",
    f"embed p.dl --topology chimera:2 --tries 1 {QUICK}",
    "precision p.dl --trials 2 --seed 1",
    "landscape p.dl",
    f"sweep tc_path 3 --reads 4 {QUICK}",
]


def flags():
    """Each command's flags, and each flag with each of its choices."""
    commands = next(
        it for it in build_parser()._actions if isinstance(it, argparse._SubParsersAction)
    )
    return {
        name: [
            f"{flag} {choice}".strip()
            for action in parser._actions
            for flag in action.option_strings
            for choice in ["", *(action.choices or ())]
        ]
        for name, parser in commands.choices.items()
    }


def members(value):
    """A function's parameters, with the place of those that need no keyword; or else attributes."""
    if inspect.isfunction(value):
        for place, it in enumerate(inspect.signature(value).parameters.values()):
            if it.kind is it.VAR_KEYWORD:
                yield from (
                    inspect.get_annotations(value, eval_str=True)[it.name]
                    .__args__[0]
                    .__annotations__
                )
            else:
                yield it.name
            if it.kind is it.POSITIONAL_OR_KEYWORD:
                yield f"{it.name} at {place}"
    elif value in (qdl.Result, qdl.Limits, qdl.Embedding, qdl.GroundAtom):
        fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
        yield from (field.name for field in fields if not field.name.startswith("_"))


def names():
    return {
        f"{module.__name__}.{name}": list(members(getattr(module, name)))
        for module in (qdl, qdl.stages)
        for name in module.__all__
    }


def paths(value, prefix=""):
    if isinstance(value, dict):
        for key, item in value.items():
            yield prefix + key
            yield from paths(item, f"{prefix}{key}.")
    elif isinstance(value, list):
        for item in value:
            yield from paths(item, prefix)


def keys():
    """The keys of each command's report, however deep. It writes in the current folder."""
    for name, text in FILES.items():
        Path(name).write_text(text)
    found = {}
    for command in COMMANDS:
        with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
            assert main([*command.split(), "--json"]) == 0, (command, err.getvalue())
        found[command] = sorted(set(paths(json.loads(out.getvalue()))))
    return found


@pytest.mark.parametrize("part", [flags, names, keys])
def test_nothing_that_was_released_is_gone(part, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    now = part()
    for released in (json.loads(path.read_text())[part.__name__] for path in FIXTURES):
        assert released.keys() <= now.keys()
        gone = {name: set(entries) - set(now[name]) for name, entries in released.items()}
        assert {name: entries for name, entries in gone.items() if entries} == {}


def test_a_model_keeps_its_attributes():
    for model in map(qdl.compile, (FILES["p.dl"], FILES["q.lp"])):
        state = dict.fromkeys(model.bqm.variables, 1)
        assert model.label(0) in map(str, model.decode(state))
        assert model.stats.spins == len(state) and (model.threshold or 1) > 0


if __name__ == "__main__":
    os.chdir(tempfile.mkdtemp())
    print(json.dumps({part.__name__: part() for part in (flags, names, keys)}))
