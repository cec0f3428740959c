"""`qdl compile --show profile`."""

from pathlib import Path

import pytest
from conftest import EXAMPLES
from hypothesis import given, settings
from hypothesis import strategies as st
from random_asp import FAMILIES
from test_formats import FIXTURES

import qdl
from qdl.formats.profile import show_profile

pytestmark = pytest.mark.filterwarnings("ignore::qdl.QdlWarning")

PACKING = """{ take(1..6) }.
:- #sum { X+2,X : take(X) } > 16.
:- take(1), take(2), take(3), not take(6).
#maximize { X,X : take(X) }.
"""
WALKS = "e(1,2). e(2,3). e(3,1).\np(X,Y) :- e(X,Y).\np(A,D) :- p(A,B), p(B,C), p(C,D).\n"


def counts(text):
    """From each line's rule to its spins, ancillas and couplers."""
    lines = [line.split(None, 7) for line in text.splitlines()[1:]]
    return {line[7]: [int(cell.replace(",", "")) for cell in line[:3]] for line in lines}


def assert_adds_up(model):
    lines, stats = counts(show_profile(model)), model.stats
    whole = lines.pop("in all")
    assert whole == [stats.spins, stats.ancillas, stats.couplers]
    assert [sum(line[column] for line in lines.values()) for column in range(3)] == whole
    return lines


def test_each_rule_is_charged_with_what_it_takes(cli):
    Path("pack.lp").write_text(PACKING)
    shown = cli("compile", "pack.lp", "--show", "profile").out
    assert counts(shown) == {
        "pack.lp:1:1  { take(1..6) }.": [6, 0, 0],
        "pack.lp:2:1  :- #sum { X+2,X : take(X) } > 16.": [4, 4, 45],
        "pack.lp:3:1  :- take(1), take(2), take(3), not take(6).": [1, 1, 4],
        "pack.lp:4:1  #maximize { X,X : take(X) }.": [0, 0, 0],
        "in all": [11, 5, 49],
    }
    assert shown.splitlines()[4].split()[3:5] == ["0.5", "3"]
    cli("compile", "pack.lp", "-o", "pack.json")
    assert cli("compile", "pack.json", "--show", "profile").out == shown


@pytest.mark.parametrize(("penalties", "why"), [("proved", "flip"), ("tuned", "tuned")])
def test_a_rule_has_its_weight_and_the_reason(penalties, why):
    model = qdl.compile("{ a; b }.\n:- a, b.\n#maximize { 3 : a; 5 : b }.", penalties=penalties)
    lines = [line.split(None, 7) for line in show_profile(model).splitlines()[1:]]
    found = {line[7].split("  ")[-1]: line[5:7] for line in lines}
    assert found[":- a, b."] == found["in all"] == [str(model.weight), why]
    assert found["{ a; b }."] == ["-", "-"]


@pytest.mark.parametrize("encoding", ["reference", "compact", "completion"])
def test_datalog_is_listed_by_its_written_rules(encoding):
    lines = assert_adds_up(qdl.compile(WALKS, encoding=encoding))
    assert next(iter(lines)).endswith(":3:1  p(A,D) :- p(A,B), p(B,C), p(C,D).")
    assert not any("aux" in rule for rule in lines)


@settings(max_examples=15)
@given(st.sampled_from(FAMILIES), st.randoms(use_true_random=True))
def test_the_lines_add_up_to_the_model(family, rng):
    assert_adds_up(qdl.compile(family(rng)))


def test_ranks_count_for_the_recursive_rule():
    assert "reach(" in next(iter(assert_adds_up(qdl.compile(EXAMPLES / "steiner.lp"))))


def test_a_model_beyond_the_exact_range_has_a_profile():
    assert "e+2" in show_profile(qdl.compile("{ a(1..5) }. :~ a(X). [1000000@X]"))


def test_version_1_says_why_it_has_none():
    with pytest.raises(qdl.QdlError, match="profile of the program itself"):
        show_profile(qdl.load(FIXTURES / "model-v1-completion.json"))
