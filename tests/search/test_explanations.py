"""A run without an answer names the rules to blame, as they were written."""

import json
import random
import re
import shutil
from pathlib import Path

import dimod
import numpy as np
import pytest
from clingo_peer import clingo_models, ground
from random_asp import Writer

import qdl
from qdl.ground.asp.conflict import find_conflict

CASES = Path(__file__).parent / "explained"
GENERATED = re.compile(r"aux|__qdl|#p_")


@pytest.fixture
def run(cli):
    """The exit code, the JSON report and the text for a person."""
    shutil.copytree(CASES, ".", dirs_exist_ok=True)

    def both(*args):
        plain = cli(*args)
        return plain.code, json.loads(cli(*args, "--json").out), plain.err

    return both


class AllFalse:
    def sample(self, bqm):
        return dimod.SampleSet.from_samples_bqm(dict.fromkeys(bqm.variables, -1), bqm)


def lines(positions):
    return [int(position.split(":")[-2]) for position in positions]


@pytest.mark.parametrize("command", [["eval"], ["solve", "--sampler", "exact"]])
def test_a_conflict_leaves_out_the_rule_that_plays_no_part(run, command):
    code, report, text = run(*command, "why-unsat.lp")
    assert (code, report["conflict"]) == (3, ["why-unsat.lp:4:1", "why-unsat.lp:5:1"])
    assert "why-unsat.lp:5:1: :- nurse(N), #count { D : works(N,D) } > 3." in text
    assert "N = ann; N = bob" in text


def test_a_conflict_has_no_answer_and_needs_each_of_its_rules():
    found = 0
    for seed in range(40):
        writer = Writer(random.Random(seed), 6, 4, 0.4)
        base = ["{ a0; a1; a2; a3 }."]
        base += [f"{head} :- {writer.body(writer.choices)}." for head in writer.derived]
        text = [*base, *(writer.constraint() for _ in range(9))]
        if clingo_models("\n".join(text)):
            continue
        conflict = find_conflict(ground("\n".join(text)), 60, None)
        rules = [text[culprit.position.line - 1] for culprit in conflict.culprits]
        assert conflict.minimal and not clingo_models("\n".join(base + rules))
        for spared in range(len(rules)):
            assert clingo_models("\n".join(base + rules[:spared] + rules[spared + 1 :]))
        found += 1
    assert found > 10


@pytest.mark.parametrize(
    ("text", "expected", "words"),
    [
        ("n(1..3). { a }.\n:- a.\n:- n(X), X > 2.", [3], "this rule cannot hold.*X = 3"),
        ("n(1..2).\n3 { p(X) : n(X) }.\n:- p(1).", [2], "this rule cannot hold"),
        ("{ a }.\nb :- a.\nbad :- not bad.", [3], "bad :- not bad"),
        ("d(1..9).\n1 { p(D,1..2) } :- d(D).\n:- p(7,_).\n:- p(1,1).", [2, 3], "with D = 7\n"),
    ],
)
def test_a_conflict_of_any_kind_is_found_with_its_values(text, expected, words):
    for result in qdl.evaluate(text), qdl.solve(qdl.compile(text), "exact"):
        assert (result.status, lines(result.conflict)) == ("unsatisfiable", expected)
        assert re.search(words, result.reason, re.DOTALL)


PIGEONS = """{ in(1..21,1..20) }.
:- P = 1..21, not 1 { in(P,1..20) }.
:- in(1,1).
:- H = 1..20, 2 { in(1..21,H) }.
:- in(2,2), in(3,3)."""


def test_a_conflict_of_counts_is_shrunk_though_clingo_cannot_prove_it():
    assert lines(qdl.solve(qdl.compile(PIGEONS), "exact").conflict) == [2, 4]


def test_without_time_a_conflict_is_still_one_and_says_that_it_may_be_large():
    conflict = find_conflict(ground(PIGEONS), 2, None)
    assert {2, 4} <= {culprit.position.line for culprit in conflict.culprits}
    assert not conflict.minimal


@pytest.mark.parametrize("sampler", ["auto", "sa"])
def test_a_search_that_finds_nothing_names_what_its_nearest_miss_breaks(run, sampler):
    flags = "--sampler", sampler, "--seed", 1, "--reads", 4, "--jobs", 1
    code, report, text = run("solve", "which-constraint.lp", *flags)
    assert (code, report["status"], report["conflict"]) == (1, "unknown", [])
    assert report["violated"] and "Try " in text and not GENERATED.search(text)
    for entry in report["violated"]:
        variable = {"which-constraint.lp:4:1": "D", "which-constraint.lp:5:1": "N"}
        value = entry["values"][0][variable[entry["position"]]]
        assert f"{entry['position']}: {entry['rule']}" in text and f" = {value}" in text


@pytest.mark.parametrize("sampler", ["native", "sa"])
@pytest.mark.parametrize(
    "text",
    [
        "{ in(1..3) }. some :- in(_).\n:- not some.\n:- in(X).",
        "{ in(1..4) }. full :- 2 { in(_) }.\n:- full.\n:- not 3 { in(_) }.",
        "{ e(1..4,1..4) }. r(1). r(Y) :- r(X), e(X,Y).\n:- X = 1..4, not r(X).\n:- 3 { e(_,_) }.",
    ],
)
def test_the_blame_goes_to_a_constraint_and_not_to_the_definitions_that_it_uses(text, sampler):
    result = qdl.solve(qdl.compile(text), sampler, reads=2, sweeps=50, seed=1, jobs=1)
    blamed = result.conflict or [entry["position"] for entry in result.violated]
    assert blamed and set(lines(blamed)) <= {2, 3}


def test_each_broken_instance_counts_once_whatever_the_auxiliary_atoms_say():
    program = ground((CASES / "which-constraint.lp").read_text("utf-8"))
    works = {f"works(ann,{day})" for day in range(1, 6)}
    true = np.array([program.spell(atom) in works for atom in range(program.size)])
    for state in true, true | ~program.named:
        broken = [(c.position.line, c.count, c.values) for c in program.broken_rules(state, 60)]
        assert broken == [(4, 2, ({"D": "6"}, {"D": "7"})), (5, 1, ({"N": "ann"},))]
        assert not GENERATED.search(program.check(state).reason)


def test_a_split_datalog_rule_is_named_as_it_was_written(run):
    flags = "--strategy", "single", "--sweeps", 2, "--reads", 2, "--seed", 1
    code, report, text = run("solve", "generated-names.dl", *flags)
    assert code == 1 and not GENERATED.search(text)
    assert "generated-names.dl:3:1: p(A,D) :- p(A,B), p(B,C), p(C,D)." in text
    assert report["violated"][-1]["values"]


def test_a_rule_with_alternatives_is_named_once():
    text = """.decl e(a: number, b: number)
    .decl p(a: number)
    e(1,2). e(3,4).
    p(x) :- e(x,_); e(_,x)."""
    model = qdl.compile(text)
    result = qdl.solve(model, AllFalse(), "single", reads=1)
    assert [(it["position"], it["count"]) for it in result.violated] == [("<program>:4:5", 4)]


def test_without_a_source_the_ground_constraint_is_named():
    aspif = "asp 1 0 0\n1 1 2 1 2 0 0\n1 0 1 3 0 1 1\n1 0 1 3 0 1 2\n1 0 0 0 1 -3\n"
    model = qdl.compile(f"{aspif}4 1 a 1 1\n4 1 b 1 2\n0\n")
    result = qdl.solve(model, AllFalse(), "single", reads=1)
    assert result.violated == [] and result.reason.endswith(":- not (a | b).")


def test_ctrl_c_during_an_explanation_keeps_the_status(monkeypatch):
    def interrupt(*args):
        raise KeyboardInterrupt

    monkeypatch.setattr("qdl.ground.asp.conflict.find_conflict", interrupt)
    with pytest.raises(KeyboardInterrupt) as caught:
        qdl.solve(qdl.compile(CASES / "why-unsat.lp"), "exact")
    assert caught.value.result.status == "unsatisfiable"


@pytest.mark.parametrize("encoding", ["reference", "compact"])
def test_the_values_given_for_a_datalog_rule_do_break_it(encoding):
    model = qdl.compile(CASES / "generated-names.dl", encoding=encoding)
    program, rng, whole = model.ground, np.random.default_rng(0), 0
    for _ in range(20):
        true = rng.random(program.atom_count) < 0.6
        held = {program.spell(atom) for atom in np.flatnonzero(true)}
        assert not GENERATED.search(program.check(true).reason)
        for culprit in program.broken_rules(true, 60):
            if culprit.position and culprit.position.line == 3 and len(culprit.values[0]) == 4:
                head, *body = (
                    "p({},{})".format(*map(culprit.values[0].get, pair))
                    for pair in ("AD", "AB", "BC", "CD")
                )
                assert head not in held and held.issuperset(body)
                whole += 1
    assert whole


@pytest.mark.parametrize("name", ["generated-names.dl", "which-constraint.lp"])
def test_no_label_is_a_generated_name(name):
    model = qdl.compile(CASES / name)
    labels = [*map(model.label, range(model.size))]
    labels += map(model.ground.label, range(model.ground.atom_count))
    assert not any(map(GENERATED.search, labels))


@pytest.mark.parametrize("command", [["eval"], ["solve", "--sampler", "exact"]])
def test_maximize_shows_its_value_and_the_cost_keeps_its_sign(run, command):
    _, report, text = run(*command, "maximize-sign.lp")
    assert (report["cost"], report["maximised"]) == ([-130], [130])
    assert "cost -130, maximised value 130" in text


def test_only_the_priorities_of_a_maximize_have_a_value():
    text = "{ a }. #maximize { 5@2 : a }. #minimize { 3@1 : a }."
    assert qdl.evaluate(text).maximised == [5, None]


@pytest.mark.parametrize(
    "command",
    [
        "solve --sampler exact",
        "solve --separate --topology zephyr:1 --reads 5",
        "eval",
        "compile",
        "explain --atom a",
        "certify -o Out.lean",
        "embed --topology zephyr:1",
        "precision",
        "landscape",
    ],
)
def test_every_report_lists_the_warnings(cli, command):
    Path("p.dl").write_text("a.\nb :- a, misspelt.\nc :- a.\n", "utf-8")
    outcome = cli(*command.split(), "p.dl", "--json")
    (warning,) = json.loads(outcome.out)["warnings"]
    assert warning["position"] == "p.dl:2:9" and warning["message"] in outcome.err


@pytest.mark.filterwarnings("ignore::qdl.QdlWarning")
def test_a_result_lists_the_warnings_of_its_own_program_alone():
    text = "{ a }.\nb :- misspelt."
    for result in qdl.evaluate(text), qdl.solve(qdl.compile(text), "exact"):
        assert [warning["position"] for warning in result.warnings] == ["<program>:2:6"]
    assert qdl.evaluate("{ a }.").warnings == []


@pytest.mark.parametrize("command", [["eval"], ["solve", "--sampler", "exact"]])
def test_unsatisfiable_repeats_that_a_file_was_empty(run, command):
    Path("p.lp").write_text("1 { pick(X) : item(X) }.", "utf-8")
    Path("item.csv").touch()
    code, report, _ = run(*command, "p.lp", "--facts", "item.csv")
    assert code == 3 and "item.csv has no rows" in report["reason"]
