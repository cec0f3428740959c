"""The docs' commands and code run, and print what the docs say.

Each page runs from top to bottom in a folder that holds a copy of `examples/`:

- `console`: `$` commands, each with its output, in which `...` stands for any text.
- `python`: a script, or a session with `>>>` whose output is compared likewise.
- A block with `title="NAME"` is a file that later blocks use. Other blocks are not run.
"""

import doctest
import io
import os
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout, suppress
from pathlib import Path

import pytest
from conftest import EXAMPLES

from qdl.cli.main import main

ROOT = EXAMPLES.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r'^```(\w*)(?: title="([^"]+)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)

every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def matches(expected, actual):
    expected, actual = (re.sub(r" +\n", "\n", text).strip() for text in (expected, actual))
    pattern = ".*".join(
        map(re.escape, re.split(r"^\.\.\.\n|\n\.\.\.\Z|\.\.\.", expected, flags=re.M))
    )
    return re.fullmatch(pattern, actual, re.DOTALL) is not None


def run_command(command):
    """What a terminal would show. A plain `qdl` command runs in this process, which is quicker."""
    if command.startswith("qdl ") and not re.search(r"[|<>&;*$]", command):
        screen = io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True)
        with redirect_stdout(screen), redirect_stderr(screen), suppress(SystemExit):
            main(shlex.split(command)[1:])
        return screen.buffer.getvalue().decode()
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    return subprocess.run(
        command,
        shell=True,
        env=os.environ | {"PATH": path, "PYTHONUNBUFFERED": "1"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    ).stdout


def run_console(block):
    for entry in re.split(r"^\$ ", block.replace("\\\n", " "), flags=re.MULTILINE)[1:]:
        command, _, expected = entry.partition("\n")
        printed = run_command(command)
        assert matches(expected, printed), f"$ {command}\n{printed}"


def run_python(block, names):
    if not block.startswith(">>>"):
        exec(block, names)
        return
    session = doctest.DocTestParser().get_doctest(block, names, "block", None, 0)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert not runner.run(session, clear_globs=False).failed
    names.update(session.globs)


@every_page
def test_a_page_runs_as_written(page, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for language, title, block in BLOCK.findall(page.read_text("utf-8")):
        if title:
            file = Path(title)
            assert not file.is_relative_to("examples") or block in file.read_text("utf-8")
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(block, "utf-8")
        elif language == "console":
            run_console(block)
        elif language == "python":
            run_python(block, names)


@every_page
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https?:)([^)]+)\)", BLOCK.sub("", page.read_text("utf-8"))):
        name, _, anchor = target.partition("#")
        file = page.parent / name if name else page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text("utf-8").lower(), re.MULTILINE)
            assert anchor in (re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings), target


def test_the_manual_stays_short():
    manual = [page for page in PAGES if page.parent.name != "internals"]
    assert sum(len(page.read_text("utf-8").split()) for page in manual) < 28_000


def test_other_output_would_be_noticed():
    assert matches("a\n...\nz: ... reads", "a\nb\nc\nz: 4 reads\n")
    assert not matches("a\n...\nz", "a\nb\nz\nmore")
    assert not matches("", "a warning")
