"""Arithmetic on dates and times is held to Python's `datetime`."""

import datetime as dt
import json
import random
from pathlib import Path

import pytest

import qdl

MINUTE, DAY = dt.timedelta(minutes=1), dt.timedelta(days=1)


def answer(text, facts=None, **options):
    shown = (str(atom) for atom in qdl.evaluate(text, facts, **options).answer)
    return " ".join(atom for atom in shown if atom.startswith("r"))


@pytest.mark.parametrize(
    ("text", "result"),
    [
        (
            'r("2028-03-01" - "28 Feb 2028", "2026-12-31" + 1, 1 + "2026-01-31").',
            'r(2,"2027-01-01","2026-02-01")',
        ),
        ('r("17:00" - "9:30", "22:00" + 480, "0:30" - 90).', 'r(450,"30:00","-01:00")'),
        ('r(("22:00" + 480) \\ 1440, ("6:00" - "22:00" + 1440) \\ 1440).', 'r("06:00",480)'),
        (
            'r("2026-06-01 22:00" + 120, "2026-06-01" + "9:30").',
            'r("2026-06-02 00:00","2026-06-01 09:30")',
        ),
        ('r("2026-06-02 01:00" - "2026-06-01", "2026-06-03" - "2026-06-01").', "r(1500,2)"),
        ('r("2026-06-01 10:00+02:00" - "2026-06-01 09:00Z").', "r(-60)"),
        ('r("2026-06-01 10:00+02:00" + 5).', 'r("2026-06-01 08:05 +00:00")'),
        (
            'r("9:00:30" - "9:00", "9:00" + 1.5, "2026-06-01" + 0.5).',
            'r(0.5,"09:01:30","2026-06-01 12:00")',
        ),
        ('r("2026-02-28".."2026-03-01").', 'r("2026-02-28") r("2026-03-01")'),
        (
            'r(D) :- D = "2026-02-28".."2026-03-01", D < "2026-03-01 8:00".',
            'r("2026-02-28") r("2026-03-01")',
        ),
        ('r("2026-01-30"). r(D+1) :- r(D), D < "2026-01-31".', 'r("2026-01-30") r("2026-01-31")'),
        ('d("2026-01-30"; "2026-01-31"). r(D) :- d(D), not d(D+1).', 'r("2026-01-31")'),
        ('r(f(a,("9:00"+5,1))).', 'r(f(a,("09:05",1)))'),
        ('#show r(T+5) : T = "9:00".', 'r("09:05")'),
        ('#const start="1 Mar 2026". r(start+7, |start-"2026-03-09"|).', 'r("2026-03-08",8)'),
        ('w(a,"7:30"; b,"20:00"). r(S) :- S = #sum { T,K : w(K,T) }, S > "24:00".', 'r("27:30")'),
        ('w("9:00","17:30"). r(L) :- w(S,E), L = E-S, L > "8:00", L < 600.', "r(510)"),
        ('w("9:00";"10:00"). r(M) :- M = #max { T+30 : w(T) }.', 'r("10:30")'),
        ('d("2026-01-01"). r(N) :- N = #count { D+0 : d(D); 0; f(D) : d(D); f(0) }.', "r(4)"),
        ('r("9999-12-31" - 1, "9999-12-31" - "9999-12-01").', 'r("9999-12-30",30)'),
        ('v(a,size,3; a,born,"2026-01-01"). r(V+1) :- v(_,K,V), K = size.', "r(4)"),
    ],
)
def test_arithmetic(text, result):
    assert answer(text) == result


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ('r("2026-01-01" + "2026-01-02").', r"\+ cannot take a date and a date"),
        ('r("7:30" * 20).', 'subtract "0:00" to get a number of minutes'),
        ('r(5 - "2026-01-01").', "cannot take a number and a date"),
        ('d("2026-01-01"). r(-D) :- d(D), D < D+1.', "a minus sign cannot take a date"),
        ('d("2026-01-01"). #minimize { D : d(D) }.', "a cost cannot take a date"),
        ('r("2026-01" + 1).', "write a month as its first day"),
        ('r :- "2026-01-01" + 1 < "2026-04".', "is a date, but it meets a month"),
        ('r :- "2026-01-01" + 1 > 5.', "5 is a number, but it meets a date"),
        ('r :- "2026-01-01" + 1 > "9:30".', "is a date, but it meets a time"),
        ('r("2026-06-01 10:00Z" - "2026-06-01 09:00").', "a time zone to both"),
        ('d("2026-01-01"). r(D) :- d(D+1).', "it meets a date"),
        ('r("9:00:20" + 1).', "pass --round 2"),
        ('r("2026-01-01" + 9999999).', "outside the years 1 to 9999"),
    ],
)
def test_what_has_no_meaning_is_refused(text, reason):
    with pytest.raises(qdl.QdlError, match=reason):
        qdl.evaluate(text)


def test_seconds_are_kept_by_rounding():
    rows = {"t": [("8:15:20", "9:15:40")]}
    assert answer("r(E-S, S+60) :- t(S,E).", rows, round=2) == 'r(60.34,"09:15:20")'
    assert answer("r(E-S, S+60) :- t(S,E).", rows, round=0) == 'r(61,"09:15")'


def test_a_table_of_settings_holds_a_date_beside_a_number():
    rows = {"set": [("start", "2026-01-01"), ("days", 7)]}
    result = qdl.evaluate("r(S+N) :- set(start,S), set(days,N). #show r/1.", rows)
    assert (str(result.answer[0]), result.warnings) == ('r("2026-01-08")', [])


PROGRAM = """
within(S,D) :- shift(S,B,_), day(D), D <= B, B < D+1.
later(S,B+90,E-B) :- shift(S,B,E).
apart(D,F,F-D,D-7) :- day(D), day(F), D < F.
total(M) :- M = #sum { E-B,S : shift(S,B,E) }.
1 { pick(S) : shift(S,_,_) } 1.
#minimize { (E-B)*0.25,S : pick(S), shift(S,B,E) }.
#show within/2. #show later/3. #show apart/4. #show total/1.
"""


@pytest.mark.parametrize("seed", range(8))
def test_dates_beside_timestamps(seed):
    rng = random.Random(seed)
    first = dt.datetime(2028, 2, 27)
    days = [first + n * DAY for n in rng.sample(range(5), 3)]
    starts = [first + rng.randrange(5 * 48) * 30 * MINUTE for _ in range(4)]
    shifts = [(n, start, start + rng.randrange(1, 900) * MINUTE) for n, start in enumerate(starts)]
    form = rng.choice(["%Y-%m-%d", "%d.%m.%Y", "%d %b %Y"])
    facts = {
        "day": [day.strftime(form) for day in days],
        "shift": [(n, *(t.strftime(f"{form} %H:%M") for t in ends)) for n, *ends in shifts],
    }
    lengths = [(end - start) // MINUTE for _, start, end in shifts]
    expected = {("total", sum(lengths))}
    for (n, start, _), length in zip(shifts, lengths, strict=True):
        expected |= {("within", n, f"{day:%F}") for day in days if day.date() == start.date()}
        expected.add(("later", n, f"{start + 90 * MINUTE:%F %R}", length))
    for one, other in ((a, b) for a in days for b in days if a < b):
        expected.add(
            ("apart", f"{one:%F}", f"{other:%F}", (other - one).days, f"{one - 7 * DAY:%F}")
        )
    result = qdl.evaluate(PROGRAM, facts)
    assert {(atom.name, *atom.args) for atom in result.answer} == expected
    assert result.cost == [min(lengths) / 4]


def test_a_roster_keeps_ten_hours_between_shifts(run_lp):
    Path("shift.csv").write_text(
        "id,start,end\nn1,2026-06-01 22:00,2026-06-02 06:00\nl2,2026-06-02 14:00,2026-06-02 22:00\n"
        "n2,2026-06-02 22:00,2026-06-03 06:00\n"
    )
    program = """nurse(1..2). 1 { works(N,S) : nurse(N) } 1 :- shift(S,_,_). :- not works(1,n1).
        :- works(N,S), works(N,T), shift(S,_,E), shift(T,B,_), E <= B, B-E < 600.
        free(N,E+600) :- works(N,S), shift(S,_,E), N = 2. #show works/2. #show free/2."""
    outcome = run_lp(
        program, "--facts", "shift.csv", "--json", "--sampler", "exact", command="solve"
    )
    assert set(json.loads(outcome.out)["answer"]) == {
        *("works(1,n1)", "works(2,l2)", "works(1,n2)"),
        'free(2,"2026-06-03 08:00")',
    }
