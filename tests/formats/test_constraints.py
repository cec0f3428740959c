"""`qdl compile --show constraints`."""

import random
from pathlib import Path

import pytest
from random_asp import FAMILIES

import qdl
from qdl.formats.stages import show_stage

PROGRAM = """1 { at(1..3) } 1.  { extra }.
:- #sum { X+1,X : at(X); 2,e : extra } > 5.
live(1) :- extra.
live(X\\2+1) :- live(X), at(X).
:- at(1), not live(2).
:~ at(X), extra. [1.5*X@2]
:~ not extra. [4@1]
"""
SHOWN = r"""4 choices
  extra; at(1); at(2); at(3)
1 group
  % p.lp:1:1  1 { at(1..3) } 1.
  exactly one of at(1); at(2); at(3)
3 definitions
  % p.lp:3:1  live(1) :- extra.
  live(1) := extra or $9  (in loop 1)
  % p.lp:4:1  live(X\2+1) :- live(X), at(X).
  live(2) := at(1) and live(1)  (in loop 1)
  $9 := at(2) and live(2)  (in loop 1)
2 rows
  % p.lp:2:1  :- #sum { X+1,X : at(X); 2,e : extra } > 5.
  2 extra + 2 at(1) + 3 at(2) + 4 at(3) <= 5
  % p.lp:5:1  :- at(1), not live(2).
  at(1) - live(2) <= 0
4 cost terms
  % p.lp:6:1  :~ at(X), extra. [1.5*X@2]
  1.5@2 if extra and at(1)
  3@2 if extra and at(2)
  4.5@2 if extra and at(3)
  % p.lp:7:1  :~ not extra. [4@1]
  4@1 if not extra
"""


def test_each_part_is_listed_under_its_rule(cli):
    Path("p.lp").write_text(PROGRAM)
    shown = cli("compile", "p.lp", "--show", "constraints").out
    assert shown == SHOWN
    cli("compile", "p.lp", "-o", "p.json")
    assert cli("compile", "p.json", "--show", "constraints").out == shown


@pytest.mark.filterwarnings("ignore::qdl.QdlWarning")
@pytest.mark.parametrize("family", FAMILIES)
def test_every_group_row_and_cost_has_a_line(family):
    model = qdl.compile(family(random.Random(0)))
    parts, lines = model.constraints, show_stage(model, "constraints").splitlines()
    listed = [line for line in lines if line.startswith("  ") and not line.startswith("  %")]
    rest = map(len, [parts.groups, parts.rows, parts.costs])
    assert sum(" := " not in line for line in listed) == -(-parts.choices // 8) + sum(rest)


def test_datalog_has_none():
    with pytest.raises(qdl.QdlError, match="no choices"):
        show_stage(qdl.compile("a. b :- a."), "constraints")
