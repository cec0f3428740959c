"""Whatever has become of the cache of machine code, a kernel runs."""

import os
import subprocess
import sys

import pytest

SCRIPT = """
import qdl
from qdl.search.state.flips import excess
from qdl.search.state.jit import entry, load_entries

@entry
def doubled(total: int) -> int:
    return 2 * excess(0, total, 10)

print("compiled" if load_entries([doubled], "", None) else "loaded", doubled(13))
"""


@pytest.fixture
def run(tmp_path):
    (tmp_path / "script.py").write_text("from __future__ import annotations\n" + SCRIPT)

    def run(before=None, **environment):
        places = {"XDG_CACHE_HOME": str(tmp_path / "cache"), "TMPDIR": str(tmp_path)}
        command = [sys.executable, tmp_path / "script.py"]
        environment = os.environ | places | environment
        options = {"capture_output": True, "text": True, "check": True, "preexec_fn": before}
        return subprocess.run(command, env=environment, **options)

    return run


def test_a_damaged_entry_is_compiled_again_and_replaced(run, tmp_path):
    assert run().stdout == "compiled 6\n"
    short, flipped = sorted((tmp_path / "cache").rglob("*.nbc"))
    short.write_bytes(short.read_bytes()[:1000])
    content = bytearray(flipped.read_bytes())
    content[len(content) // 4] ^= 1
    flipped.write_bytes(content)
    assert run().stdout == "compiled 6\n"
    assert flipped.read_bytes() != content
    assert run().stdout == "loaded 6\n"


def test_a_full_cache_gives_one_warning(run, tmp_path):
    resource = pytest.importorskip("resource")
    outcome = run(
        lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)), PYTHONDONTWRITEBYTECODE="1"
    )
    assert outcome.stdout == "compiled 6\n"
    assert outcome.stderr.count(f"cannot write to {tmp_path / 'cache'}") == 1
    assert not [path for path in (tmp_path / "cache").rglob("*") if path.is_file()]


def test_neither_a_disabled_jit_nor_a_missing_home_stops_a_kernel(run, tmp_path):
    (tmp_path / "cache").touch()
    assert run(NUMBA_DISABLE_JIT="1").stdout == "compiled 6\n"
    assert len(list(tmp_path.rglob("*.nbc"))) == 2
