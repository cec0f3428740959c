"""The command line, end to end.

A case is two files under `cases/`: a program whose first line is a comment with the command, and
what that prints. Run with QDL_ACCEPT=1 to write the second file, and review it like code.
"""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import EXAMPLES

from qdl.cli.main import COMMANDS

CASES = sorted((Path(__file__).parents[1] / "cases").glob("*.dl"))
REACH = (EXAMPLES / "reach.dl", "--facts", EXAMPLES / "edge.csv")
QDL = [sys.executable, "-m", "qdl"]
STATS = [
    "encoding",
    "atoms",
    "ancillas",
    "spins",
    "couplers",
    "max_degree",
    "ground_rules",
    "weight",
    "range_bits",
    "penalties",
]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
def test_case(cli, case):
    shutil.copy(case, case.name)
    command, *options = case.read_text("utf-8").splitlines()[0].removeprefix("% qdl").split()
    outcome = cli(command, case.name, *options, *["--seed", 1] * (command == "solve"))
    # What a sampler draws differs between platforms.
    errors = re.sub(r"\d+ reads?, p_succ .*|(?<=nearest ).*(\n  .*)*", "...", outcome.err)
    transcript = f"{outcome.out}--- stderr\n{errors}--- exit {outcome.code}\n"
    if os.environ.get("QDL_ACCEPT"):
        case.with_suffix(".txt").write_text(transcript, "utf-8")
    assert transcript == case.with_suffix(".txt").read_text("utf-8")


def test_solve_and_eval_print_one_json_object(cli):
    solved, evaluated = (json.loads(cli(c, *REACH, "--json").out) for c in ("solve", "eval"))
    assert list(solved["stats"]) == STATS
    assert {"energy", "reads_used", "p_succ", "rounds", "pieces", "depth"} <= solved.keys()
    assert list(solved["rounds"][0]) == ["spins", "reads", "violations", "dropped"]
    for report in (solved, evaluated):
        assert (report["status"], report["cost"]) == ("verified", [])
        assert report["answer"][:2] == ["reach(a,b)", "reach(a,c)"]


def test_several_files_are_one_program(cli):
    Path("facts.lp").write_text("edge(1,2).")
    assert cli("eval", EXAMPLES / "reach.dl", "facts.lp").out == "reach(1,2).\n"


def test_a_stored_model_stands_in_for_its_program(cli):
    assert cli("compile", *REACH, "-o", "model.json").code == 0
    assert cli("solve", "model.json").out == cli("eval", *REACH).out
    assert cli("compile", "model.json", "--format", "ir").out == Path("model.json").read_text()
    assert "takes no other file" in cli("solve", "model.json", *REACH[1:]).err


def test_the_format_follows_the_suffix(cli):
    cli("compile", *REACH, "-o", "model.wcnf")
    assert "p wcnf" in Path("model.wcnf").read_text()


def test_an_error_leaves_the_output_alone(cli):
    Path("bad.dl").write_text("p(X).")
    Path("model.json").write_text("precious")
    assert cli("compile", "bad.dl", "-o", "model.json").code == 2
    assert cli("compile", *REACH, "-o", "missing/model.json").code == 2
    assert Path("model.json").read_text() == "precious"
    assert sorted(path.name for path in Path().iterdir()) == ["bad.dl", "model.json"]


def test_an_input_is_never_overwritten(cli):
    Path("p.dl").write_text("p.")
    assert "is an input" in cli("compile", "p.dl", "-o", "p.dl").err
    assert Path("p.dl").read_text() == "p."


def test_explain_follows_a_derivation_of_any_depth(cli):
    Path("chain.dl").write_text(cli("generate", "linear_chain", 1500).out)
    steps = json.loads(cli("explain", "chain.dl", "--atom", "p1499(c)", "--json").out)["derivation"]
    assert [step["atom"] for step in steps] == [f"p{i}(c)" for i in reversed(range(1500))]


def test_generate_suggests_a_family(cli):
    assert "did you mean tc_path?" in cli("generate", "tcpath", 3).err


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_an_example(cli, command):
    assert re.search(rf"example:\n.*qdl {command} ", cli(command, "--help").out)


def test_help_imports_nothing_heavy():
    script = "import sys, qdl.cli.main as m; m.build_parser(); print(*sys.modules)"
    modules = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert not modules & {"numpy", "scipy", "dimod", "lark", "clingo", "networkx"}


def test_standard_input_in_and_a_closed_pipe_out():
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen([*QDL, "eval", "-"], **pipes) as process:
        process.stdin.write("".join(f"n({i})." for i in range(50_000)).encode())
        process.stdin.close()
        assert process.stdout.readline() == b"n(0).\n"
        process.stdout.close()
        assert b"Traceback" not in process.stderr.read()


def test_eval_and_explain_stop_at_the_time_limit_in_positive_datalog(run_lp):
    program = "r(0). r(Y) :- r(X), e(X,Y). " + "".join(f"e({n},{n + 1})." for n in range(5000))
    outcome = run_lp(program, "--time-limit", 0.001)
    assert (outcome.code, outcome.out, "raise --time-limit" in outcome.err) == (1, "", True)
    outcome = run_lp(program, "--atom", "r(9)", "--time-limit", 0.001, command="explain")
    assert (outcome.code, "raise --time-limit" in outcome.err) == (2, True)
