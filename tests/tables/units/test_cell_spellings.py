"""A random table in random spellings gives the answer of its clean form, or an error."""

import csv
import datetime
import io
import random
import unicodedata
from decimal import Decimal

import openpyxl
import pandas as pd
import pytest

import qdl

pytestmark = pytest.mark.filterwarnings("ignore::qdl.QdlWarning")

PROGRAM = """
1 { hire(N) : offer(N,_,_,_,true) } 1.
#minimize { P,N : hire(N), offer(N,P,_,_,_) }.
price(N,P) :- offer(N,P,_,_,_), P > 2.5.
sooner(A,B) :- offer(A,_,S,_,_), offer(B,_,T,_,_), S < T.
late(N) :- offer(N,_,_,T,_), T >= "9:45".
#show hire/1. #show price/2. #show sooner/2. #show late/1.
"""
HEADINGS = ["Name", "Price", "Date", "Time", "Available"]
NAMES = ["ann", "bob", "cy", "di", "ed"]
CONTINENTAL = str.maketrans(",.", ".,")
FULL_WIDTH = {code: code + 0xFEE0 for code in range(ord("!"), ord("~"))}

NUMBERS = [
    lambda n: f"{n:f}",
    lambda n: f"{n:.3f}",
    lambda n: f"{n:09.3f}",
    lambda n: f"{n:,f}",
    lambda n: f"{n:E}",
    lambda n: f"${n:,f}",
    lambda n: f"{n * 100:f}%",
    lambda n: f"({-n:,f})" if n < 0 else f"+{n:,f}",
    lambda n: f"{n:,f}".replace(",", "\u202f"),
    lambda n: f"{n:,f}".replace(",", "'"),
    lambda n: f"{n:f}".translate(FULL_WIDTH),
]
DATES = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d %b %Y", "%B %d, %Y", "%d-%b-%y"]
TIMES = ["%H:%M", "%H:%M:%S", "%I:%M %p", "%Hh%M"]
TRUTHS = [str, lambda truth: str(truth).upper(), lambda truth: str(truth).lower()]


def clean_rows(rng):
    places = rng.randint(0, 3)
    units = rng.sample(range(-20, rng.choice([30, 3000, 900_000])), len(NAMES))
    return [
        (
            name,
            Decimal(unit).scaleb(-rng.choice([places, places, 0])),
            datetime.date(rng.randint(2025, 2026), rng.randint(1, 12), rng.randint(1, 16)),
            datetime.time(rng.randrange(24), rng.choice([0, 30, 45])),
            name == "ann" or rng.random() < 0.7,
        )
        for name, unit in zip(NAMES[: rng.randint(2, 5)], units, strict=False)
    ]


def expected(rows):
    answer = {("price", name, price) for name, price, *_ in rows if price > Decimal("2.5")}
    answer |= {("sooner", a[0], b[0]) for a in rows for b in rows if a[2] < b[2]}
    answer |= {("late", row[0]) for row in rows if row[3] >= datetime.time(9, 45)}
    return answer, min(row[1] for row in rows if row[4])


def spelled(rows, rng, continental):
    """Each column has a habit, and some numbers stray from it."""
    habit, date, time, truth = map(rng.choice, (NUMBERS, DATES, TIMES, TRUTHS))
    bare = rng.random() < 0.5

    def number(value):
        text = (habit if rng.random() < 0.8 else rng.choice(NUMBERS[:5]))(value)
        if continental:
            text = unicodedata.normalize("NFKC", text).translate(CONTINENTAL)
        return text

    def moment(value, form):
        return value.strftime(form).removeprefix("0" * bare)

    return [(n, number(p), moment(d, date), moment(t, time), truth(a)) for n, p, d, t, a in rows]


def as_csv(rows, rng, folder):
    delimiter, text = rng.choice(",;\t"), io.StringIO()
    # Where the cells cannot tell, commas between them speak for a decimal point.
    cells = spelled(rows, rng, continental=delimiter != "," and rng.random() < 0.6)
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    csv.writer(text, delimiter=delimiter, quoting=quoting).writerows(headed(cells, rng))
    path = folder / "offer.csv"
    path.write_bytes(text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"])))
    return path


def as_workbook(rows, rng, folder):
    book = openpyxl.Workbook()
    book.active.title = "Offer"
    noisy = [(name, float(price) / 10 * 10, *rest) for name, price, *rest in rows]
    for row in headed(rng.choice([noisy, spelled(rows, rng, rng.random() < 0.5)]), rng):
        book.active.append(row)
    book.save(path := folder / "plan.xlsx")
    return path


def as_frame(rows, rng, _):
    frame = pd.DataFrame(rows, columns=HEADINGS)
    if rng.random() < 0.7:
        frame = frame.astype({"Price": float, "Date": "datetime64[s]"})
    return {"offer": frame}


def headed(rows, rng):
    return rng.choice([[], [HEADINGS], [["Offers for May"], [], HEADINGS]]) + rows


def outcomes(seeds, folder):
    for seed in seeds:
        rng = random.Random(seed)
        rows = clean_rows(rng)
        facts = rng.choice([as_csv, as_csv, as_csv, as_workbook, as_frame])(rows, rng, folder)
        try:
            result = qdl.evaluate(PROGRAM, facts)
        except qdl.QdlError as error:
            assert error.position.line and "the cell" in error.message, seed
            yield error
            continue
        answer = {(atom.name, *atom.args) for atom in result.answer if atom.name != "hire"}
        assert (answer, *result.cost) == expected(rows), seed
        yield None


def test_no_spelling_gives_another_answer(tmp_path):
    errors = list(outcomes(range(100), tmp_path))
    assert errors.count(None) >= 75
