import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from qdl.cli.main import main

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile("thorough", settings.get_profile("seeded"), max_examples=3000)
settings.load_profile("seeded")

EXAMPLES = Path(__file__).parent.parent / "examples"


@dataclass
class Outcome:
    code: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run `qdl ARGS...` in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*args):
        try:
            code = main([str(arg) for arg in args])
        except SystemExit as exit:
            code = exit.code
        return Outcome(code, *capsys.readouterr())

    return run


@pytest.fixture
def run_lp(cli):
    """Run a command on `p.lp`, which holds the given text."""

    def run(text, *args, command="eval"):
        Path("p.lp").write_text(text, "utf-8")
        return cli(command, "p.lp", *args)

    return run


@pytest.fixture(scope="session")
def lean():
    """Lean, which is installed if need be. Under CI its absence is a failure."""
    from qdl.formats.witness.toolchain import find_lean

    script = EXAMPLES.parent / "scripts" / "find_tool.py"
    found = subprocess.run([sys.executable, script, "lake"], capture_output=True, text=True)
    if found.returncode:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(found.stderr)
    return find_lean()


@pytest.fixture(scope="session")
def checker(lean):
    """The compiled checker."""
    from qdl.formats.witness.compiled import Checker

    return Checker.built(lean, print)
