"""Finding Lean, its cache, and reading its replies, against shell scripts that stand in for it."""

import json
import os
import runpy
import shlex
from pathlib import Path

import pytest
from conftest import EXAMPLES

from qdl.formats.witness.text import LIBRARY
from qdl.formats.witness.toolchain import sources

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the stand-ins are shell scripts")

CERTIFY = ("certify", EXAMPLES / "reach.dl", "-F", EXAMPLES / "edge.csv", "-o", "w.lean", "--check")


def says(severity, data):
    return "printf '%s\\n' " + shlex.quote(json.dumps({"severity": severity, "data": data}))


def axioms(*names):
    return says("information", f"'certified' depends on axioms: [{', '.join(names)}]")


PROVED = axioms("propext", "Classical.choice", "Quot.sound")


@pytest.fixture
def tools(tmp_path, monkeypatch):
    """A folder that is the whole of PATH."""
    folder = tmp_path / "bin"
    folder.mkdir()
    monkeypatch.setenv("PATH", str(folder))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return folder


def install(tools, name, script):
    (tools / name).write_text(f'#!/bin/sh\necho "{name} $1" >> "{tools}/calls"\n{script}\n')
    (tools / name).chmod(0o755)


def install_lean(tools, check=PROVED, build=': > "$4"', version="4.35.0"):
    cases = f'--version) echo "Lean (version {version})";;\n-R) {build};;\n*) {check};;'
    install(tools, "lean", f'case "$1" in\n{cases}\nesac')


def calls(tools):
    return (tools / "calls").read_text().splitlines()


def check_proofs():
    return runpy.run_path(str(EXAMPLES.parent / "scripts" / "check_proofs.py"))["main"]()


def test_without_lean_check_says_how_to_install_it(cli, tools):
    outcome = cli(*CERTIFY)
    assert outcome.code == 2 and "Install elan" in outcome.err and "v4.35.0" in outcome.err
    assert not Path("w.lean").exists()


def test_a_lean_that_does_not_start_is_quoted(cli, tools):
    install(tools, "lean", "echo no toolchain; exit 1")
    outcome = cli(*CERTIFY)
    assert outcome.code == 2 and "does not run as Lean" in outcome.err
    assert "no toolchain" in outcome.err


def test_the_library_is_built_once_for_each_lean_and_again_if_damaged(cli, tools):
    def builds():
        assert cli(*CERTIFY).out.startswith("certified: ")
        return calls(tools).count("lean -R") / len(sources(LIBRARY))

    install_lean(tools)
    assert [builds(), builds()] == [1, 1]
    next(Path("cache").rglob("*.olean")).unlink()
    assert builds() == 2
    install_lean(tools, version="4.36.0")
    assert builds() == 3


def test_a_failed_build_leaves_no_cache(cli, tools):
    install_lean(tools, build="echo unknown lemma; exit 1")
    outcome = cli(*CERTIFY)
    assert outcome.code == 2 and "cannot build QDL." in outcome.err
    assert "unknown lemma" in outcome.err
    assert not list(Path("cache/qdl").iterdir())


def test_a_cache_that_cannot_be_made_is_named(cli, tools):
    install_lean(tools)
    Path("cache").write_text("a file")
    outcome = cli(*CERTIFY)
    assert outcome.code == 2 and "set XDG_CACHE_HOME" in outcome.err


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
def test_nothing_but_a_clean_proof_is_certified(cli, tools, reply, message):
    install_lean(tools, check=reply)
    outcome = cli(*CERTIFY)
    assert (outcome.code, outcome.out) == (2, "") and message in outcome.err
    assert not Path("w.lean").exists()


def test_the_script_says_when_it_skips_the_proofs(tools, capsys):
    assert check_proofs() == 2
    assert "proofs were skipped" in capsys.readouterr().err


def test_without_lake_the_script_builds_every_module(tools):
    install_lean(tools)
    assert check_proofs() == 0
    assert calls(tools).count("lean -R") == len(sources("QDL"))


@pytest.mark.parametrize("code", [0, 1])
def test_the_script_prefers_lake(tools, code):
    install_lean(tools)
    install(tools, "lake", f'[ "$1" = build ] && exit {code}\nshift\nexec "$@"')
    assert check_proofs() == code
    witnesses = [] if code else ["lake env", "lean --json"] * 2
    assert calls(tools) == ["lean --version", "lake build", *witnesses]
