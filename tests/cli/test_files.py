"""No command loses a file or a search, whatever kind of file or stream it is given."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import openpyxl
import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="links, pipes and signals")

QDL = [sys.executable, "-m", "qdl"]
CHOICE = "{ a; b }. :- not a, not b. #minimize { 1 : a; 2 : b }."
INCLUDING = '#include "{}". {{ pick(X) : item(X) }} = 1. #minimize {{ X : pick(X) }}.'
WRITERS = [
    ("compile", "p.lp", "-o"),
    ("certify", "p.lp", "-o"),
    ("embed", "p.lp", "--topology", "chimera:2", "-o"),
    ("embed", "p.lp", "--topology", "chimera:2", "--plot"),
    ("solve", "p.lp", "--plot"),
    ("landscape", "p.lp", "--plot"),
    ("sweep", "p.lp", "-o"),
    ("sweep", "p.lp", "--plot"),
]
writers = pytest.mark.parametrize("command", WRITERS, ids=lambda it: it[0] + it[-1])


def shell(line):
    """As a user who is bound by permissions, even if the tests run as root."""
    bound = [] if os.geteuid() else ["setpriv", "--bounding-set", "-dac_override"]
    if bound and not shutil.which("setpriv"):
        pytest.skip("root needs setpriv to be bound by permissions")
    script = f'qdl() {{ "{sys.executable}" -m qdl "$@"; }}; {line}'
    return subprocess.run([*bound, "bash", "-c", script], capture_output=True, text=True)


@writers
def test_an_included_file_is_never_written_over(cli, command):
    Path("p.lp").write_text(INCLUDING.format("data.png"))
    Path("data.png").write_text("item(1..2).")
    outcome = cli(*command, "data.png")
    assert (outcome.code, "data.png is an input" in outcome.err) == (2, True)
    assert Path("data.png").read_text() == "item(1..2)."


@writers
def test_a_write_protected_file_is_refused(cli, command):
    Path("p.lp").write_text(CHOICE)
    Path("old.png").write_text("keep")
    Path("old.png").chmod(0o444)
    outcome = cli(*command, "old.png")
    assert (outcome.code, "write-protected" in outcome.err) == (2, True)
    assert Path("old.png").read_text() == "keep"


def test_no_table_is_written_over_under_any_name(cli):
    Path("p.lp").write_text("{ pick(X) : item(X) } = 1. #show pick/1.")
    Path("in").mkdir()
    Path("in/item.csv").write_text("1\n2\n")
    os.link("in/item.csv", "pick.csv")
    book = openpyxl.Workbook()
    book.active.title = "item"
    book.active.append([1])
    book.create_sheet("notes")
    book.save("in/data.xlsx")
    before = {path: path.read_bytes() for path in Path("in").iterdir()}
    for command, *output in (
        ("compile", "-o", "in/item.csv"),
        ("compile", "-o", "in/data.xlsx"),
        ("eval", "--output", "in/data.xlsx"),
        ("eval", "--output", "."),
    ):
        assert "is an input" in cli(command, "p.lp", "--facts", "in", *output).err
    assert {path: path.read_bytes() for path in Path("in").iterdir()} == before


def test_nor_is_the_file_on_standard_input_or_another_program(cli):
    Path("p.txt").write_text("a.")
    assert "is an input" in shell("qdl compile - -o p.txt < p.txt").stderr
    Path("other.lp").write_text(CHOICE)
    for command in ("certify",), ("embed", "--topology", "chimera:2"):
        assert "looks like a program" in cli(*command, "p.txt", "-o", "other.lp").err
    assert (Path("p.txt").read_text(), Path("other.lp").read_text()) == ("a.", CHOICE)


def test_one_protected_table_keeps_the_whole_folder(run_lp):
    Path("out").mkdir()
    Path("out/b.csv").write_text("keep")
    Path("out/b.csv").chmod(0o444)
    assert "write-protected" in run_lp(CHOICE, "--output", "out").err
    assert [path.read_text() for path in Path("out").iterdir()] == ["keep"]


def test_a_link_is_followed_and_stays(run_lp):
    Path("real").mkdir()
    Path("real/old.qubo").write_text("old")
    Path("real/old.qubo").chmod(0o640)
    for name in "old.qubo", "new.qubo", "book.xlsx", "folder":
        Path(name).symlink_to(f"real/{name}")
        command, flag = ("compile", "-o") if name.endswith("qubo") else ("eval", "--output")
        assert run_lp(CHOICE, flag, name, command=command).code == 0
        assert Path(name).is_symlink()
    assert Path("real/old.qubo").read_text() == Path("real/new.qubo").read_text() != "old"
    assert Path("real/old.qubo").stat().st_mode & 0o777 == 0o640
    assert "a" in openpyxl.load_workbook("real/book.xlsx")
    assert Path("real/folder/a.csv").read_text() == "()\n"
    Path("loop").symlink_to("loop")
    assert run_lp(CHOICE, "-o", "loop", command="compile").code == 2
    assert Path("loop").is_symlink()


@pytest.mark.parametrize("descriptor", [1, 3])
def test_a_link_to_a_descriptor_appends_where_the_shell_does(run_lp, descriptor):
    """The link stands in for /dev/stdout, which a fault here would replace for everyone."""
    model = run_lp(CHOICE, "--format", "qubo", command="compile").out
    Path("stream").symlink_to(f"/proc/self/fd/{descriptor}")
    Path("got").write_text("earlier\n")
    assert shell(f"qdl compile p.lp --format qubo -o stream {descriptor}>> got").returncode == 0
    assert Path("got").read_text() == f"earlier\n{model}"
    assert Path("stream").is_symlink()


@pytest.mark.parametrize("output", ["ro/x.xlsx", "ro/new/deeper"])
def test_a_closed_folder_is_refused_before_compiling(cli, output):
    Path("p.lp").write_text(CHOICE)
    Path("ro").mkdir(0o555)
    reply = shell(f"qdl solve p.lp --output {output}")
    assert reply.returncode == 2
    assert reply.stderr.startswith(f"qdl: error: cannot write {output}")


def test_an_answer_that_cannot_be_written_after_all_is_printed(run_lp, monkeypatch):
    def fail(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("qdl.files.writing._write_draft", fail)
    outcome = run_lp(CHOICE, "--output", "out")
    assert (outcome.code, outcome.out, "No space left" in outcome.err) == (2, "a.\n", True)
    assert json.loads(run_lp(CHOICE, "--output", "out", "--json").out)["answer"] == ["a"]
    assert not Path("out").exists()


def test_ctrl_c_while_the_cost_is_split_keeps_the_answer(run_lp, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("qdl.ground.asp.costs.isolated", interrupt)
    outcome = run_lp(CHOICE, "--output", "out")
    assert (outcome.code, Path("out/a.csv").read_text()) == (130, "()\n")


def test_closed_streams(cli):
    Path("p.dl").write_text("a.")
    for line in "qdl eval p.dl >&-", "qdl eval - <&-":
        reply = shell(line)
        assert (reply.returncode, reply.stderr.count("\n")) == (2, 1)
        assert reply.stderr.endswith("is closed\n")
    reply = shell("qdl eval p.dl 2>&-")
    assert (reply.returncode, reply.stdout) == (0, "a.\n")


def test_a_file_name_that_is_not_unicode(cli):
    name = os.fsdecode(b"l\xe9.lp")
    Path(name).write_text(f"{CHOICE}\n:- a.\n:- b.")
    assert cli("compile", name, "-o", "m.json").code == 0
    for source in name, "m.json":
        report = json.loads(cli("solve", source, "--sampler", "exact", "--json").out)
        assert report["conflict"][-1] == "l\N{REPLACEMENT CHARACTER}.lp:3:1"


def test_a_stored_model_is_known_by_its_content(cli):
    Path("p.lp").write_text(CHOICE)
    assert cli("compile", "p.lp", "-o", "model").code == 0
    assert cli("solve", "model", "--sampler", "exact").out == "a.\n"
    assert "not a stored model" in cli("eval", "model").err
    line = "qdl solve - --sampler exact < model; qdl solve <(cat model) --sampler exact"
    assert shell(line).stdout == "a.\na.\n"


@pytest.mark.parametrize("number", ["SIGTERM", "SIGHUP"])
def test_a_signal_leaves_no_temporary_file(tmp_path, number):
    number, scratch = getattr(signal, number), tmp_path / "scratch"
    scratch.mkdir()
    (tmp_path / "p.lp").write_text("p(0). p(X+1) :- p(X). {a}.")
    with subprocess.Popen(
        [*QDL, "eval", tmp_path / "p.lp"],
        env=os.environ | {"TMPDIR": str(scratch)},
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),
    ) as process:
        while process.poll() is None and not list(scratch.glob("*/*")):
            time.sleep(0.02)
        process.send_signal(number)
    assert (process.returncode, list(scratch.iterdir())) == (128 + number, [])


def test_a_sweep_gives_a_pipe_its_table_once(cli):
    os.mkfifo("pipe.csv")
    reader = os.open("pipe.csv", os.O_RDONLY | os.O_NONBLOCK)
    assert cli("sweep", "tc_path", "3-4", "--seed", 1, "--jobs", 1, "-o", "pipe.csv").code == 0
    with os.fdopen(reader) as pipe:
        assert [line.split(",")[1] for line in pipe] == ["size", "3", "4"]
