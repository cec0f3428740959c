"""Finding Lean and building with it, on a tiny project; and replies that no sound Lean gives."""

import json
import os
import runpy
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pytest
from conftest import EXAMPLES

from qdl import QdlError
from qdl.cache import cache_folder
from qdl.formats.witness import toolchain
from qdl.formats.witness.check import refuted_checks

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the stand-ins are shell scripts")

CERTIFY = ("certify", EXAMPLES / "reach.dl", "-F", EXAMPLES / "edge.csv", "-o", "w.lean", "--check")


@pytest.fixture
def tools(tmp_path, monkeypatch):
    """A folder that is the whole of PATH."""
    (folder := tmp_path / "bin").mkdir()
    monkeypatch.setenv("PATH", str(folder))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setenv("ELAN_HOME", str(tmp_path / "elan"))
    return folder


@pytest.fixture
def package(lean, tools, tmp_path, monkeypatch):
    """An installed package whose library is one line."""
    (folder := tmp_path / "package" / "lean").mkdir(parents=True)
    (folder / "QDL.lean").write_text("theorem truth : True := trivial")
    for name in ("lakefile.toml", "lake-manifest.json", "lean-toolchain"):
        shutil.copy(toolchain.PROJECT / name, folder.parent)
    monkeypatch.setattr(toolchain, "PROJECT", folder.parent)
    monkeypatch.setattr(toolchain, "_PACKAGE", folder.parent)
    return folder.parent


def install(tools, name, script):
    (tools / name).write_text(f"#!/bin/sh\n{script}\n")
    (tools / name).chmod(0o755)


def find_tool(name):
    return runpy.run_path(str(EXAMPLES.parent / "scripts" / "find_tool.py"))["find_tool"](name)


def test_without_lean_check_says_how_to_install_it(cli, tools):
    outcome = cli(*CERTIFY)
    assert outcome.code == 2 and "Install elan" in outcome.err and "lean4=4.33.0" in outcome.err
    assert not Path("w.lean").exists()


def test_a_lake_that_does_not_start_is_quoted(cli, tools):
    install(tools, "lake", "echo no toolchain; exit 1")
    outcome = cli(*CERTIFY)
    assert outcome.code == 2 and "does not run as Lean" in outcome.err
    assert "no toolchain" in outcome.err


@pytest.mark.parametrize("link", ["bin/lake", "bin/lean", "elan/bin/lake"])
def test_one_program_of_a_release_is_enough_to_find_it(lean, tools, link):
    (link := tools.parent / link).parent.mkdir(parents=True, exist_ok=True)
    link.symlink_to(lean.programs / link.name)
    assert toolchain.find_lean() == lean


def test_a_missing_tool_is_installed_once_in_the_cache(tools):
    with pytest.raises(QdlError, match="Install elan"):
        find_tool("lake")
    record = '/bin/mkdir -p "$5/conda-meta"; echo "$@" > "$5/conda-meta/lean4-4.json"'
    install(tools, "mamba", record)
    assert find_tool("lake") == toolchain.conda_prefix() / "bin"
    asked = next(tools.parent.glob("cache/qdl/*/conda-meta/*")).read_text()
    assert asked.endswith("--override-channels --channel conda-forge lean4=4.33.0\n")
    install(tools, "mamba", "echo offline; exit 1")
    assert find_tool("lake") == toolchain.conda_prefix() / "bin"
    with pytest.raises(QdlError, match="offline"):
        find_tool("actionlint")


def test_runs_at_the_same_time_build_once_and_leave_the_package_alone(lean, package):
    before, notes = sorted(package.rglob("*")), []
    with ThreadPoolExecutor(3) as pool:
        (folder,) = set(pool.map(lambda _: toolchain.build(lean, "QDL", notes.append), range(3)))
    assert len(notes) == 1 and folder.is_relative_to(cache_folder())
    assert sorted(package.rglob("*")) == before

    (module := folder / "lib" / "lean" / "QDL.olean").unlink()
    assert toolchain.build(lean, "QDL", notes.append) == folder and module.is_file()
    assert toolchain.build(replace(lean, version="another"), "QDL", notes.append) != folder


def test_a_failed_build_is_quoted(lean, package):
    (package / "lean" / "QDL.lean").write_text("theorem gap : False := no_such_lemma")
    with pytest.raises(QdlError, match=r"(?s)cannot build QDL.*no_such_lemma"):
        toolchain.build(lean, "QDL", print)


def test_without_a_cache_a_temporary_folder_serves(lean, package, monkeypatch):
    (package.parent / "cache").write_text("a file")
    monkeypatch.setattr("tempfile.tempdir", str(package.parent))
    assert toolchain.build(lean, "QDL", print).is_relative_to(package.parent / f"qdl-{os.getuid()}")
    monkeypatch.setattr("tempfile.tempdir", str(package.parent / "cache"))
    with pytest.raises(QdlError, match="set XDG_CACHE_HOME"):
        toolchain.build(lean, "QDL", print)


def says(severity, data):
    return f"/bin/cat <<'END'\n{json.dumps({'severity': severity, 'data': data})}\nEND"


def axioms(*names):
    return says("information", f"'certified' depends on axioms: [{', '.join(names)}]")


PROVED = axioms("propext", "Classical.choice", "Quot.sound")


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        (":", "three standard axioms"),
        (axioms("propext", "sorryAx"), "sorryAx"),
        (f"{says('error', 'unknown module')}\n{PROVED}", "unknown module"),
        (f"{PROVED}\nexit 1", "could not check"),
        (f"{PROVED}\nkill -9 $$", "lack of memory"),
    ],
    ids=["silence", "another axiom", "an error", "a bad exit code", "killed"],
)
def test_nothing_but_a_clean_proof_is_certified(tools, reply, message):
    install(tools, "lean", reply)
    with pytest.raises(QdlError, match=message):
        refuted_checks("", toolchain.Lean(tools, "a stand-in"), tools)
