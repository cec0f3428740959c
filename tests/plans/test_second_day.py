"""`qdl check` and `--start`, as a planner meets them."""

import json
import random
from pathlib import Path

import pytest

import qdl

ROTA = """nurse(ann; bob; cy). day(1..3).
{ works(N,D) : day(D) } 2 :- nurse(N), not gone(N).
:- day(D), #count { N : works(N,D) } != 1.
:- works(N,D), ill(N,D).
:~ works(N,D), N != ann. [D,N,D]
#defined ill/2. #defined gone/1.
#show works/2.
"""


@pytest.fixture
def rota(run_lp):
    """Runs a command on the rota and some more text, with a plan that costs 3."""
    Path("plan").mkdir()
    Path("plan/works.csv").write_text("ann,1\nann,2\nbob,3\n")

    def run(more, *flags, command="check"):
        flag = "--answer" if command == "check" else "--start"
        return run_lp(ROTA + more, flag, "plan", *flags, command=command)

    return run


def test_a_valid_plan_gets_its_cost_and_the_keys_of_solve(rota, cli):
    outcome = rota("")
    assert (outcome.code, outcome.out) == (0, "")
    assert "3 for N = bob\nverified: 3 atoms, cost 3, " in outcome.err
    report = json.loads(rota("", "--json").out)
    assert (report["found_by"], report["completed_by"]) == ("given", "rules")
    assert report["costs"] == [{"position": "p.lp:5:1", "priority": 0, "cost": 3, "count": 1}]
    solved = json.loads(cli("solve", "p.lp", "--sampler", "exact", "--json").out)
    assert report.keys() == solved.keys() == json.loads(rota("ill(ann,1).", "--json").out).keys()


def test_a_rejection_names_rules_values_and_rows(rota):
    Path("plan/works.csv").write_text("ann,1\nann,2\nbob,2\nann,3\n")
    outcome = rota("ill(bob,2).", "--output", "out")
    assert (outcome.code, Path("out").exists()) == (1, False)
    assert outcome.err == (
        "rejected: the plan breaks 3 rules:\n"
        "  p.lp:2:1: { works(N,D) : day(D) } 2 :- nurse(N), not gone(N).\n"
        "    with N = ann\n"
        "      plan/works.csv:1: works(ann,1)\n"
        "      plan/works.csv:2: works(ann,2)\n"
        "      plan/works.csv:4: works(ann,3)\n"
        "  p.lp:3:1: :- day(D), #count { N : works(N,D) } != 1.\n"
        "    with D = 2\n"
        "      plan/works.csv:2: works(ann,2)\n"
        "      plan/works.csv:3: works(bob,2)\n"
        "  p.lp:4:1: :- works(N,D), ill(N,D).\n"
        "    with N = bob, D = 2\n"
        "      plan/works.csv:3: works(bob,2)\n"
    )


def test_a_stored_model_names_rules_and_rows(run_lp, cli, rota):
    run_lp(ROTA + "ill(bob,3).", "-o", "m.json", command="compile")
    (violation,) = json.loads(cli("check", "m.json", "--answer", "plan", "--json").out)["violated"]
    assert violation["position"] == "p.lp:4:1"
    assert violation["rows"] == [{"position": "plan/works.csv:3", "atom": "works(bob,3)"}]


def test_a_row_that_the_choice_rule_no_longer_offers(rota):
    first, second = json.loads(rota("gone(bob).", "--json").out)["violated"]
    assert (first["position"], first["rows"][0]["atom"]) == ("p.lp:2:1", "works(bob,3)")
    assert (second["position"], second["values"]) == ("p.lp:3:1", [{"D": "3"}])


def test_a_derived_table_must_fit_or_be_left_out(rota):
    more = "load(N,K) :- nurse(N), K = #count { D : works(N,D) }. #show load/2."
    assert "load(cy,0)" in rota(more, "--output", "-").out
    Path("plan/load.csv").write_text("ann,2\nbob,9\ncy,1\n")
    outcome = rota(more)
    assert outcome.code == 1
    for words in "plan lacks load(bob,1)", "nothing supports load(cy,1)", "The rows of load follow":
        assert words in outcome.err


def test_a_missing_table_of_choices_is_empty(rota):
    outcome = rota("{ extra(1) }. :~ not extra(1). [5] #show extra/1.")
    assert "has no table of extra" in outcome.err and "cost 8" in outcome.err


def test_hidden_choices_are_made_at_the_least_cost(rota):
    more = "{ room(N,1..4) } = 1 :- works(N,_). :- room(N,R), room(M,R), N < M. :~ room(N,R). [R,N]"
    assert "cost 6, the atoms not shown took a search" in rota(more).err
    assert "however the atoms not shown are chosen" in rota(f"{more} :- room(_,R), R > 1.").err


@pytest.mark.parametrize("rule", [":- {}", ":~ {} [1,P,Q]"])
def test_highs_settles_what_clingo_cannot(rota, rule):
    pigeons = "{ in(P,1..12) } = 1 :- P = 1..13. " + rule.format("P = 1..12, Q = 0, 2 { in(X,P) }.")
    report = json.loads(rota(pigeons, "--json", "--no-stats").out)
    expected = ("rejected", []) if rule.startswith(":-") else ("verified", [4])
    assert (report["status"], report["cost"], report["completed_by"]) == (*expected, "search")


def test_time_runs_out(rota):
    """Market split is hard for every solver."""
    rng = random.Random(1)
    weights = "".join(f"w({r},{i},{rng.randrange(100)})." for r in range(6) for i in range(50))
    clash = "R = 0..5, #sum { W,I : x(I), w(R,I,W) } != 1200."
    for rule, code, status in (f":~ {clash} [1,R]", 0, "verified"), (f":- {clash}", 1, "unknown"):
        outcome = rota(
            f"{{ x(0..49) }}. {weights} {rule}", "--time-limit", 0.3, "--json", "--no-stats"
        )
        report = json.loads(outcome.out)
        assert (outcome.code, report["status"]) == (code, status)
        assert report["completed_by"] == "unfinished search"
        assert "time ran out" in report["reason"] + str(report["warnings"])


def test_sums_that_are_too_wide_for_clingo():
    """Any two of three choices weigh too much."""
    rules = "1 1 3 1 2 3 0 0", "1 0 0 1 2100000000 3 1 2000000000 2 2000000001 3 2000000002"
    model = qdl.compile(
        "\n".join(["asp 1 0 0", *rules, "4 1 a 1 1", "4 1 b 1 2", "4 1 c 1 3", "0\n"])
    )
    assert qdl.check(model, ["b"]).status == "verified"
    assert qdl.check(model, ["a", "c"]).violated[0]["count"] == 1


def test_a_loop_supports_nothing():
    model = qdl.compile("{ a }. b :- a. b :- c. c :- b.")
    reason = qdl.check(model, ["b", "c"]).reason
    assert "nothing supports b" in reason and "nothing supports c" in reason


def test_shown_terms_stand_for_their_hidden_choices():
    model = qdl.compile("{ x(1..3) }. :- x(1), x(2). #show. #show pick(X) : x(X).")
    (violation,) = qdl.check(model, ["pick(1)", "pick(2)", "pick(3)"]).violated
    assert [row["atom"] for row in violation["rows"]] == ["pick(1)", "pick(2)"]


@pytest.mark.parametrize("encoding", ["compact", "reference", "completion"])
def test_positive_datalog_has_one_plan_and_no_start(encoding):
    model = qdl.compile(
        "e(a,b). e(b,c). r(Y) :- e(a,Y). r(Z) :- r(Y), e(Y,Z). #show r/1.", None, encoding
    )
    assert qdl.check(model, ["r(b)", "r(c)"]).status == "verified"
    assert "lacks r(c)" in qdl.check(model, ["r(b)"]).reason
    assert qdl.check(model, ["r(a)", "r(b)", "r(c)"]).violated[0]["rows"][0]["atom"] == "r(a)"
    with pytest.raises(qdl.QdlError, match="takes no --start"):
        qdl.solve(model, start=["r(b)", "r(c)"])


@pytest.mark.parametrize(
    "flags",
    [
        "",
        "--answers 3",
        "--bound",
        "--sampler exact",
        "--sampler sa --strategy single",
        "--sampler tabu",
        "--max-spins 4",
        "--topology chimera:3",
    ],
)
def test_a_start_that_nothing_beats_comes_back(rota, flags):
    Path("plan/works.csv").write_text("cy,1\nann,2\nann,3\n")
    budget = "--reads", 4, "--sweeps", 5, "--seed", 1, "--jobs", 1, "--json"
    report = json.loads(rota("", *budget, *flags.split(), command="solve").out)
    assert (report["cost"], report["found_by"]) == ([1], "given")
    assert report["changes"] == {"added": 0, "removed": 0, "kept": 3}
    if not (report["sampler"] == "native" or report["windows"]):
        assert "cannot set out from a start" in report["warnings"][0]["message"]


def test_a_start_may_break_rules_and_name_what_is_gone(rota):
    Path("plan/works.csv").write_text("ann,1\nann,2\nzed,3\nann,9\n")
    outcome = rota("ill(ann,1).", "--seed", 1, command="solve")
    assert (outcome.code, "works(ann,2).\nworks(ann,3).\n" in outcome.out) == (0, True)
    assert "plan/works.csv:3: warning: the start holds 2 rows that no answer can" in outcome.err
    assert "changes from the start: 3 removed, 2 added, 1 kept\n  - works(ann,1)\n" in outcome.err


@pytest.mark.parametrize("flags", ["", "--sampler sa", "--max-spins 20"])
def test_a_broken_start_is_mended_where_it_is_broken(run_lp, flags):
    """Nothing costs here, so only the start can keep a search from colouring the ring afresh."""
    ring = "{ c(X,1..4) } = 1 :- X = 0..39. :- c(X,K), c((X+1)\\40,K). :- c(7,2)."
    Path("c.csv").write_text("".join(f"{node},{node % 2 + 1}\n" for node in range(40)))

    def removed(*start):
        outcome = run_lp(ring, *start, "--seed", 1, "--json", *flags.split(), command="solve")
        kept = set(json.loads(outcome.out)["answer"])
        return sum(f"c({node},{node % 2 + 1})" not in kept for node in range(40))

    assert removed("--start", "c.csv") <= 3 < 15 <= removed()


def test_each_change_can_be_charged(rota):
    more = "ill(ann,1). :~ was(N,D), not works(N,D). [1@1,N,D]"
    outcome = rota(more, "--facts", "was=plan/works.csv", "--seed", 1, "--json", command="solve")
    assert json.loads(outcome.out)["changes"] == {"added": 1, "removed": 1, "kept": 2}


def test_the_plan_is_not_written_over(rota):
    for command in "check", "solve":
        assert "is an input" in rota("", "--output", "plan", command=command).err
    assert "takes no --start" in rota("", "--separate", command="solve").err
