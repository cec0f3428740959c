"""`--answer`: Lean accepts a reported answer just if clingo has it, at that cost."""

import json
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from random import Random

import pytest
from clingo_peer import clingo_models, ground
from random_asp import FAMILIES

import qdl
from qdl.certify.certificate import Rejection
from qdl.certify.choices import ChoiceCertificate
from qdl.certify.reports import ReportedAnswer
from qdl.encode.completion.choice_model import ChoiceModel

BAG = """
item(a,3,4). item(b,4,5). item("-/ c\\n",2,3). item(d,5,8).
{ take(I) : item(I,_,_) }.
:- #sum { W,I : take(I), item(I,W,_) } > 8.
p :- q. q :- p. p :- take(b).
#maximize { V,I : take(I), item(I,_,V) }.
#show take/1. #show p/0. #show q/0.
"""


def refuted(checker, program, atoms, cost):
    answer = ReportedAnswer(tuple(sorted(atoms)), tuple(map(Decimal, cost)))
    try:
        return ChoiceCertificate(ChoiceModel(program), [answer], answers_only=True).refuted_by(
            checker
        )
    except Rejection as rejection:
        return [rejection.check]


@pytest.fixture
def certify(cli, checker):
    def run(text, report, by="compiled"):
        Path("p.lp").write_text(text)
        Path("r.json").write_text(json.dumps(report))
        outcome = cli("certify", "p.lp", "--answer", "r.json", "--checker", by, "--json")
        assert outcome.code in (0, 1), outcome.err
        return json.loads(outcome.out)

    return run


@pytest.mark.parametrize("family", FAMILIES)
def test_an_answer_is_accepted_just_if_it_is_clingos(checker, family):
    for seed in range(4):
        rng = Random(seed)
        hiding = "#show. #show a0/0. #show a3/0. #show both : a1, a2." * (seed % 2)
        try:
            program = ground(text := family(rng) + hiding)
        except qdl.SourceError:
            continue
        models = sorted(clingo_models(text), key=lambda it: (sorted(it[0]), it[1]))
        atoms, cost = rng.choice(
            models or [(frozenset(), (0,) * len(program.objective.priorities))]
        )
        other = rng.choice(sorted({"a0"}.union(*(shown for shown, _ in models))))
        dearer = (*cost[:-1], cost[-1] + 1) if cost else (1,)
        for claim in (atoms, cost), (atoms ^ {other}, cost), (atoms, dearer):
            assert (not refuted(checker, program, *claim)) == (claim in models), (text, claim)


@pytest.mark.parametrize(
    ("answer", "cost", "check", "reason"),
    [
        (["take(a)", "take(d)"], [-13], "cost", "costs -12, not -13"),
        (["take(a)", "take(d)"], [-12.5], "cost", "cannot add up to -12.5"),
        (["take(a)", "take(d)"], [], "cost", "has 0 numbers"),
        (["take(a)", "take(d)", "p", "q"], [-12], "founded", "unfounded atoms: p, q"),
        (["take(e)"], [0], "founded", "take(e)"),
        (["take(b)", "take(d)", "p", "q"], [-13], "rules", "violates the rule"),
        (["take(b)"], [-5], "rules", "lacks what the rules derive"),
    ],
)
def test_a_wrong_answer_is_rejected_with_its_fault(certify, answer, cost, check, reason):
    report = certify(BAG, {"answer": answer, "cost": cost})
    assert (report["status"], report["failed_checks"]) == ("rejected", [check])
    assert reason in report["reason"]


def test_the_kernel_takes_every_listed_answer_and_rejects_one_that_is_off(cli, certify):
    Path("p.lp").write_text(BAG)
    solved = json.loads(cli("solve", "p.lp", "--sampler", "exact", "--answers", 3, "--json").out)
    report = certify(BAG, solved, "auto")
    assert (report["status"], report["checker"]) == ("certified", "kernel")
    solved["answers"][2]["cost"][0] += 1
    assert certify(BAG, solved, "kernel")["failed_checks"] == ["cost"]


@pytest.mark.parametrize("unit", [1, 10**9])
def test_hidden_choices_are_filled_in_to_meet_the_cost(certify, unit):
    text = f"{{ a; h(1..4) }}. #minimize {{ {unit},X : h(X); 1 : a }}. #show a/0."
    assert certify(text, {"answer": ["a"], "cost": [3 * unit + 1]})["status"] == "certified"
    assert certify(text, {"answer": ["a"], "cost": [5 * unit + 1]})["failed_checks"] == ["cost"]


def test_a_decimal_cost_is_in_the_users_units(cli, certify):
    text = "price(tea,4.50). price(jam,0.35). 2 { buy(I) : price(I,_) }. #show price/2."
    Path("p.lp").write_text(text := text + "#minimize { P,I : buy(I), price(I,P) }. #show buy/1.")
    solved = json.loads(cli("eval", "p.lp", "--json").out)
    assert solved["cost"] == [4.85] and certify(text, solved)["status"] == "certified"
    assert certify(text, solved | {"cost": [4.86]})["failed_checks"] == ["cost"]


def test_lean_does_not_believe_the_hint(checker):
    certificate = ChoiceCertificate(
        ChoiceModel(ground(BAG)), [ReportedAnswer((), (Decimal(0),))], answers_only=True
    )
    (claim,) = certificate.answers
    certificate.answers = [replace(claim, answer=("p",))]
    assert certificate.refuted_by(checker) == ["shown"]
