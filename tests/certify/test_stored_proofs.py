"""A stored model holds its proof, and a certificate says what it proves."""

import json
import re
import runpy
from contextlib import suppress
from pathlib import Path
from random import Random

import pytest
from conftest import EXAMPLES

import qdl
from qdl.certify.certificate import Rejection
from qdl.certify.choices import ChoiceCertificate
from qdl.encode.completion import choice_model, releases
from qdl.formats import ir
from qdl.presolve import schedule
from qdl.syntax.source import Source

FIXTURES = Path(__file__).parents[1] / "fixtures"
LOOPS = FIXTURES / "loops.lp"
BAG = "{ a; b; c }. :- a, b. :- b, c. #maximize { 2 : a; 5 : b; 4 : c }."


@pytest.fixture
def certify(cli, checker):
    def run(*arguments):
        outcome = cli("certify", "--checker", "compiled", "--json", *arguments)
        assert outcome.out, outcome.err
        return json.loads(outcome.out)

    return run


def forbid(monkeypatch, *names):
    for name in names:
        monkeypatch.setattr(choice_model, name, lambda *_, name=name: pytest.fail(f"ran {name}"))


def resealed(document):
    """The text of an edited model, with its checksum made right again."""
    content = {key: value for key, value in document.items() if key != "sha256"}
    return json.dumps(content | {"sha256": ir._digest(content)})


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("model-v3-*.json")), ids=lambda it: it.stem)
def test_version_3_is_certified_without_compiling(certify, monkeypatch, path):
    forbid(monkeypatch, "constrain", "encode_constraints")
    report = certify(path)
    assert (report["status"], report["proves"]) == ("certified", ["sound", "faithful", "model"])
    assert report["not_checked"] == ["source"]


def test_with_its_source_it_is_only_grounded(certify, monkeypatch):
    forbid(monkeypatch, "constrain", "encode_constraints")
    report = certify(LOOPS, "--model", FIXTURES / "model-v3-loops.json")
    assert (report["status"], report["not_checked"]) == ("certified", [])


def test_the_elaborator_names_no_rewrite_and_imports_none():
    names = "|".join(name for name in releases.OPTIONAL if name not in ("values", "bounds"))
    for path in (Path(qdl.__file__).parent / "certify" / "elaborate").rglob("*.py"):
        assert not re.search(rf'"({names})"|qdl\.presolve', path.read_text("utf-8")), path


def test_a_model_from_a_rewrite_that_this_release_lacks_is_certified(certify, monkeypatch):
    page = (EXAMPLES.parent / "docs" / "internals" / "rewrite.md").read_text("utf-8")
    Path("resolvents.py").write_text(re.search(r'"resolvents.py"\n(.*?)```', page, re.S)[1])
    rewrite = schedule.Rewrite(runpy.run_path("resolvents.py")["resolvents"])
    text = "{ a; b; c }. :- not a, b. :- not a, not b. :- b, c. :~ c. [-1]"
    with monkeypatch.context() as patch:
        patch.setattr(schedule, "STAGES", [*schedule.STAGES, [rewrite]])
        qdl.save(qdl.compile(text), "m.json")
    assert qdl.load("m.json").size == qdl.compile(text).size - 1
    assert certify("m.json")["status"] == "certified"


def test_solving_and_exporting_record_nothing(run_lp, monkeypatch):
    forbid(monkeypatch, "Log")
    assert run_lp(BAG, "--sampler", "sa", "--jobs", 1, "--json", command="solve").code == 0
    assert run_lp(BAG, "-o", "m.qubo", command="compile").code == 0


def test_files_of_the_last_release_still_certify(certify):
    assert certify(FIXTURES / "model-v2-loops.json")["status"] == "certified"
    assert certify(LOOPS, "--model", FIXTURES / "export-3e1fad2.qubo")["status"] == "certified"


def test_a_file_is_matched_with_the_settings_of_each_release(cli, certify, monkeypatch):
    """As if `epigraphs` had come after the release that wrote the files."""
    cli("compile", LOOPS, "--without", "epigraphs", "-o", "m.qubo")
    stored = json.loads(ir.dumps(qdl.compile(LOOPS, without="epigraphs"), proof=False))
    Path("m.json").write_text(resealed(stored | {"without": []}))
    assert certify(LOOPS, "--model", "m.qubo")["status"] == "rejected"
    monkeypatch.setattr(releases, "RELEASES", [set(releases.OPTIONAL) - {"epigraphs"}])
    assert certify(LOOPS, "--model", "m.qubo")["status"] == "certified"
    assert certify("m.json")["status"] == "certified"


def test_the_time_limit_ends_the_elaboration_with_no_verdict(cli, checker):
    outcome = cli("certify", FIXTURES / "model-v3-loops.json", "--check", "--time-limit", "1e-9")
    assert (outcome.code, outcome.out) == (2, "")
    assert "raise --time-limit" in outcome.err


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("pair", [(0, 1), (0, -1), (-2, -1)], ids=["choices", "mixed", "loop"])
def test_swapped_labels_are_rejected(certify, version, pair):
    document = json.loads((FIXTURES / f"model-v{version}-loops.json").read_text())
    atoms, (one, other) = document["decoding"]["spin_atoms"], pair
    atoms[one], atoms[other] = atoms[other], atoms[one]
    Path("m.json").write_text(resealed(document))
    assert certify("m.json")["failed_checks"] == ["labels"]


@pytest.mark.parametrize(
    ("maximised", "status"),
    [([6], "certified"), (None, "certified"), ([7], "rejected"), ([-6], "rejected"),
     ([None], "rejected"), ([6, 6], "rejected")],
)  # fmt: skip
def test_a_reports_maximised_must_restate_its_cost(run_lp, certify, maximised, status):
    report = json.loads(run_lp(BAG, "--json").out)
    assert report["maximised"] == [6]
    Path("r.json").write_text(json.dumps(report | {"maximised": maximised}))
    assert certify("p.lp", "--answer", "r.json")["status"] == status


def test_a_second_best_answer_is_not_said_to_be_optimal(cli, run_lp, certify):
    report = json.loads(run_lp(BAG, "--json").out)
    second_best = {"answer": ["b"], "cost": [-5], "maximised": [5]}
    Path("r.json").write_text(json.dumps(report | second_best))
    report = certify("p.lp", "--answer", "r.json")
    assert (report["proves"], report["not_checked"]) == (["answer"], ["model", "optimal", "report"])
    printed = cli("certify", "p.lp", "--answer", "r.json", "--checker", "compiled")
    assert "not checked: that the answer is optimal" in printed.err


def lists_in(value):
    if isinstance(value, dict):
        for item in value.values():
            yield from lists_in(item)
    elif isinstance(value, list) and value:
        yield value
        for item in value:
            yield from lists_in(item)


def test_a_damaged_proof_is_refused_or_elaborated_and_never_crashes(monkeypatch):
    monkeypatch.setattr("qdl.certify.elaborate.logic.prover.EFFORT", 20_000)
    text, outcomes = (FIXTURES / "model-v3-binary-ranks.json").read_text(), set()
    for seed in range(60):
        document, rng = json.loads(text), Random(seed)
        column = rng.choice(list(lists_in(document["proof"])))
        at = rng.randrange(len(column))
        if isinstance(column[at], int) and rng.random() < 0.8:
            column[at] = rng.choice([0, 1, -1, column[at] ^ 1, rng.choice(column), 2**40])
        else:
            del column[at]
        try:
            model = ir.loads(Source("m.json", resealed(document)), searchable=False)
        except qdl.SourceError as error:
            assert error.message.startswith("proof"), seed
            outcomes.add("refused")
            continue
        with suppress(Rejection):
            outcomes.add("gaps" if ChoiceCertificate(model).hints.unproved else "proved")
    assert outcomes == {"refused", "gaps", "proved"}


def test_a_proof_that_gives_a_spin_the_wrong_value_is_rejected(certify):
    document = json.loads((FIXTURES / "model-v3-loops.json").read_text())
    document["proof"]["state"][0] ^= 1
    Path("m.json").write_text(resealed(document))
    assert "rows" in certify("m.json")["failed_checks"]
