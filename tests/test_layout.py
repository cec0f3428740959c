"""Imports run one way, and the public names are those that the docs give."""

import ast
import re
from pathlib import Path

import pytest

import qdl
import qdl.stages

PACKAGE = Path(qdl.__file__).parent
LAYERS = [
    *("errors", "limits", "choices", "arrays", "files", "isolation", "executors"),
    *("syntax", "ground", "constrain", "encode", "pipeline", "stages", "formats", "hardware"),
    *("solve", "study", "cli", "__main__", "__init__"),
]


def imported_layers(file):
    for node in ast.walk(ast.parse(file.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{file} has a relative import"
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        else:
            continue
        yield from (name.split(".")[1] for name in names if name.startswith("qdl."))


def test_imports_point_up_the_layers():
    for file in PACKAGE.rglob("*.py"):
        own = LAYERS.index(file.relative_to(PACKAGE).parts[0].removesuffix(".py"))
        assert set(imported_layers(file)) <= {*LAYERS[: own + 1], "__version__"}, file


@pytest.mark.parametrize("module", [qdl, qdl.stages])
def test_every_public_name_loads_and_is_documented(module):
    page = (Path(__file__).parent.parent / "docs" / "api.md").read_text("utf-8")
    for name in module.__all__:
        assert callable(getattr(module, name))
        assert re.search(rf"`(qdl\.)?{name}\b", page), name
