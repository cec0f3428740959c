"""`qdl certify` on programs, on the files that go to samplers, and on reported answers."""

import json
from pathlib import Path

import dimod
import pytest
from conftest import EXAMPLES

from qdl.study.families import generate

REACH = (EXAMPLES / "reach.dl", "-F", EXAMPLES / "edge.csv")
POINTS_TO = (EXAMPLES / "souffle" / "points_to.dl", "-F", EXAMPLES / "souffle")
COVER = (EXAMPLES / "vertex_cover.lp", "-F", EXAMPLES / "graph")
PROGRAMS = pytest.mark.parametrize("program", [REACH, COVER], ids=["datalog", "choices"])


@pytest.fixture
def certify(cli, checker):
    """The report of a check, by the compiled checker unless another is named."""

    def run(*arguments):
        outcome = cli("certify", "--checker", "compiled", "--json", *arguments)
        assert outcome.out, outcome.err
        report = json.loads(outcome.out)
        assert outcome.code == {"certified": 0, "rejected": 1}[report["status"]]
        assert bool(report["failed_checks"]) == (report["status"] == "rejected")
        return report

    return run


def edit(path, change):
    document = json.loads(Path(path).read_text())
    change(document)
    Path(path).write_text(json.dumps(document))


def test_auto_takes_the_kernel_for_small_models_only(certify):
    assert certify(*POINTS_TO, "--checker", "auto")["checker"] == "kernel"
    Path("p.dl").write_text(generate("tc_path", 60))
    report = certify("p.dl", "--checker", "auto")
    assert (report["status"], report["checker"]) == ("certified", "compiled")
    assert report["least_model_atoms"] == 59 + 60 * 59 // 2


def test_a_stored_souffle_model_is_certified(cli, certify):
    cli("compile", *POINTS_TO, "-o", "model.json")
    assert certify("model.json")["status"] == "certified"


@PROGRAMS
@pytest.mark.parametrize("format", ["ir", "bqm", "qubo", "wcnf", "bqm --names", "wcnf --names"])
def test_an_export_is_certified_for_its_own_program_alone(cli, certify, program, format):
    assert not cli("compile", *program, "--format", *format.split(), "-o", "export").code
    assert certify(*program, "--model", "export")["status"] == "certified"
    failed = certify(*POINTS_TO, "--model", "export")["failed_checks"]
    clauses = program == REACH and format.startswith("wcnf")
    assert failed == ["program" if format == "ir" else "grounding" if clauses else "coefficients"]


@pytest.mark.parametrize(
    ("format", "old", "new", "check"),
    [
        ("qubo", "# 0 reach(a,b)", "# 0 reach(a,c)", "labels"),
        ("wcnf", "c 1 reach(a,b)", "c 1 reach(a,c)", "labels"),
        ("wcnf", "\n10 1 0\n", "\n", "grounding"),
        ("wcnf", "\n1 -1 0\n", "\n2 -1 0\n", "coefficients"),
    ],
)
def test_an_edited_text_is_rejected(cli, certify, format, old, new, check):
    text = cli("compile", *REACH, "--format", format, "--names", "-o", "-").out
    assert old in text
    Path("export").write_text(text.replace(old, new))
    assert certify(*REACH, "--model", "export")["failed_checks"] == [check]


def test_a_released_model_with_choices_is_refused_but_its_answers_are_certified(cli, certify):
    stored = Path(__file__).parents[1] / "fixtures" / "model-v1-completion.json"
    outcome = cli("certify", stored, "--checker", "compiled")
    assert outcome.code == 2 and "compile its program again" in outcome.err
    Path("r.json").write_text(cli("solve", stored, "--sampler", "exact", "--json").out)
    assert certify(stored, "--answer", "r.json")["status"] == "certified"


def test_a_name_is_no_setting(cli, certify):
    Path("p.dl").write_text('e("offset=3 "). e("vartype=SPIN "). p(X) :- e(X).')
    text = cli("compile", "p.dl", "--names", "--format", "qubo").out
    Path("m.qubo").write_text(text.replace("\n", " \r\n"))
    assert certify("p.dl", "--model", "m.qubo")["status"] == "certified"


@pytest.mark.parametrize("file", ["model.json", "model.qubo"])
def test_the_encoding_of_an_export_is_found(cli, certify, file):
    cli("compile", *REACH, "--encoding", "reference", "-o", file)
    report = certify(*REACH, "--model", file)
    assert (report["status"], report["stats"]["encoding"]) == ("certified", "reference")


@PROGRAMS
@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda bqm: bqm.change_vartype("BINARY"), ""),
        (lambda bqm: bqm.add_linear(1, 1e-9), "the linear term of 1 is"),
        (lambda bqm: bqm.add_linear(1, float("nan")), "the linear term of 1 is nan"),
        (lambda bqm: bqm.add_quadratic(0, 1, 0.25), "the coupling of 0 and 1 is"),
        (lambda bqm: bqm.remove_interaction(*next(iter(bqm.quadratic))), " is 0, not "),
        (lambda bqm: setattr(bqm, "offset", bqm.offset + 1), "the offset is"),
        (lambda bqm: bqm.remove_variable(0), "variables, and this program's model has"),
        (lambda bqm: bqm.relabel_variables({0: "x"}), "has a variable x"),
    ],
)
def test_an_edited_bqm_is_judged_by_its_energy(cli, certify, program, change, reason):
    cli("compile", *program, "-o", "m.bqm")
    bqm = dimod.BinaryQuadraticModel.from_file(Path("m.bqm").read_bytes())
    change(bqm)
    with bqm.to_file() as file:
        Path("m.bqm").write_bytes(file.read())
    report = certify(*program, "--model", "m.bqm")
    assert reason in report["reason"] and bool(reason) == (report["status"] == "rejected")


@PROGRAMS
def test_an_edited_stored_model_is_rejected(cli, certify, program):
    cli("compile", *program, "-o", "m.json")
    edit("m.json", lambda model: model["ising"].update(offset=model["ising"]["offset"] + 1))
    assert certify(*program, "--model", "m.json")["failed_checks"] == ["coefficients"]


@pytest.mark.parametrize(
    ("flag", "content", "message"),
    [
        ("--model", b"# vartype=BINARY\n0 0 1\n0 1 1e3\n", "given:3: error: expected a term"),
        ("--model", b"0 0 1\n", "vartype=BINARY` is missing"),
        ("--model", b"p wcnf 1 1 3\n2 1 0\n", "OFFSET` is missing"),
        ("--model", b"DIMODBQM\x02\x00cut", "the BQM is damaged"),
        ("--model", b"p wcnf 1 1 2\n2 3 0\n", "given:2: error: the file declares 1 variable"),
        ("--model", b"\\ by HiGHS\nmin\n obj: +1 V1\n", "is a constraint model"),
        ("--model", b'{"answer": []}', "is not a model that qdl compile stored"),
        ("--answer", b'{"format": "qdl-model"}', "is not a report"),
        ("--answer", b'{"answer": null}', "reports no answer"),
        ("--answer", b'{"answer": [1]}', "answer[0] must be a string"),
        ("--answer", b'{"answer": [], "cost": [NaN]}', "cost[0] must be a number"),
    ],
)
def test_a_file_that_cannot_be_read_is_an_error(cli, flag, content, message):
    Path("given").write_bytes(content)
    outcome = cli("certify", *REACH, flag, "given")
    assert (outcome.code, outcome.out) == (2, "") and message in outcome.err


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda atoms: None, ""),
        (lambda atoms: atoms.append("reach(b,b)"), "reach(b,b) is unfounded"),
        (lambda atoms: atoms.remove("reach(a,d)"), "reach(a,d) is missing"),
        (lambda atoms: atoms.append("reach(z,z)"), "cannot show reach(z,z)"),
    ],
)
def test_a_datalog_answer_must_be_the_least_model(cli, certify, change, reason):
    Path("r.json").write_text(cli("solve", *REACH, "--seed", 1, "--json").out)
    edit("r.json", lambda report: change(report["answer"]))
    report = certify(*REACH, "--answer", "r.json")
    assert report["failed_checks"] == ["derivation"] * bool(reason) and reason in report["reason"]
