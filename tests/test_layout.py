"""Imports run one way, and the public names are those that the docs give."""

import ast
import re
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import qdl
import qdl.stages

PACKAGE = Path(qdl.__file__).parent
# The modules and folders of a package, each of which may import only those before it.
ORDERS = {
    "qdl": [
        *("version", "errors", "limits", "choices", "arrays", "files", "cache", "isolation"),
        *("jit", "executors"),
        *(
            "syntax",
            "tables",
            "loading",
            "ground",
            "model",
            "presolve",
            "encode",
            "pipeline",
            "stages",
            "formats",
            "plans",
            "hardware",
        ),
        *("search", "certify", "study", "cli", "__main__"),
    ],
    "qdl.tables": ["read", "souffle", "units", "write"],
    "qdl.search": [
        *("result", "settings", "auto", "samplers", "findings", "bound", "run", "exact"),
        *("diagnosis", "outcome", "nearest", "state", "moves", "windows"),
        *("strategies", "native", "devices"),
        *(
            "whole",
            "pieces",
            "several",
            "completion",
            "start",
            "api",
            "check",
            "together",
            "decode",
            "classical",
        ),
    ],
}
FILES = {
    ".".join(file.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): file
    for file in sorted(PACKAGE.rglob("*.py"))
}


@cache
def imports(module):
    """The modules of QDL that this one names, inside functions and for type checking too."""
    found = set()
    for node in ast.walk(ast.parse(FILES[module].read_text("utf-8"))):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{module} has a relative import"
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            found |= {name if name in FILES else node.module for name in names}
    return found & FILES.keys()


@pytest.mark.parametrize("package", ORDERS)
def test_imports_point_up_the_layers(package):
    def rank(module):
        return ORDERS[package].index(module.removeprefix(f"{package}.").split(".")[0])

    inside = {module for module in FILES if module.startswith(f"{package}.")}
    for module in inside:
        assert package not in imports(module), f"{module} imports from its package"
        for other in imports(module) & inside:
            assert rank(other) <= rank(module), f"{module} imports {other}"


def test_no_imports_form_a_circle():
    order = TopologicalSorter({module: imports(module) for module in FILES}).static_order()
    assert set(order) == FILES.keys()


@pytest.mark.parametrize("module", [qdl, qdl.stages])
def test_every_public_name_loads_and_is_documented(module):
    page = (Path(__file__).parent.parent / "docs" / "api.md").read_text("utf-8")
    for name in module.__all__:
        assert callable(getattr(module, name))
        assert re.search(rf"`(qdl\.)?{name}\b", page), name
