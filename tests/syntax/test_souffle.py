"""Soufflé's dialect, against hand-worked answers and against Python's own logic and integers."""

import itertools
import json
import re
from pathlib import Path

import clingo
import pytest
from conftest import EXAMPLES
from hypothesis import given
from hypothesis import strategies as st

import qdl
from qdl.loading import load
from qdl.syntax.program import AspProgram, Program

N = ".decl n(x:number)\nn(1). n(2). n(3).\n"
P = ".decl p(x:number)\n.output p\n"
S = '.decl s(x:symbol)\ns("b"). s("Z"). s("10"). s("9").\n.decl p(x:symbol)\n.output p\n'


def answer(program, facts=None):
    return " ".join(map(str, qdl.evaluate(program, facts).answer))


POSITIVE = {
    "variables": (N + P + "p(_x) :- n(_x), n(?y), n(_1), n(_), _x < ?y, ?y < _1.", "p(1)"),
    "disjunction": (N + P + "p(x) :- n(x), (x = 1; (x > 1, x != 2)).", "p(1) p(3)"),
    "negated comparison": (N + P + "p(x) :- n(x), !(x < 2; x = 3), !!n(x), true.", "p(2)"),
    "heads": (N + P + "p(x), p(7) :- n(x), x >= 3. p(8) :- false.", "p(3) p(7)"),
    "nullary": (N + ".decl Yes, No()\nYes() :- n(1). No() :- n(4).\n.output Yes, No()", "Yes"),
    "numbers": (
        P + "p(0x1F). p(0b11). p(-4). p(010). p(x) :- x = 5.",
        "p(-4) p(3) p(5) p(10) p(31)",
    ),
    "folding": (P + "p(-7 / 2). p(-7 % 2). p(-2 ^ 2). p(2 ^ 3 ^ 2).", "p(-4) p(-3) p(-1) p(512)"),
    "wide": (P + "p(5000000000).", "p(5000000000)"),
    "symbol order": (S + 'p(x) :- s(x), x < "a", x > "10".', 'p("9") p("Z")'),
    "escapes": (S + r'p("a//b\t\"\\\'"). // p("c").', 'p("a//b\t\\"\\\\\'")'),
    "types": (
        ".type C = A | B\n.type A <: symbol\n.type B = A\n.number_type K\n.type Old\n"
        '.decl p(x:C, k:K, o:Old, u:unsigned) output\np(as("a", A), 1, "o", 2u).',
        'p("a",1,"o",2)',
    ),
    "tuning": (
        '.pragma "magic-transform" "*"\n.decl n(x:number) brie inline\nn(1).\n'
        + P
        + "p(x) :- n(x), n(x).\n.plan 0:(2,1)",
        "p(1)",
    ),
    "eqrel": (".decl e(x:number, y:number) eqrel\ne(1,2).", "e(1,1) e(1,2) e(2,1) e(2,2)"),
    "keywords as names": (
        ".decl sum, input(x:number)\ninput(1). sum(max) :- input(max).",
        "input(1) sum(1)",
    ),
    "inline with a fact": (
        N + P + ".decl i(x:number) inline\ni(7). i(x) :- n(x), x < 2. p(x) :- i(x).",
        "p(1) p(7)",
    ),
    "loose inline with a fact": (
        N + P + ".decl i(x:number) inline\ni(3). i(x) :- x < 2. p(x) :- n(x), i(x).",
        "p(1) p(3)",
    ),
    "inline": (
        N + P + ".decl Lt(a:number, b:number) inline\nLt(x,y) :- x < y.\n"
        "p(y) :- n(y), Lt(1,y), !Lt(2,y).",
        "p(2)",
    ),
}
LOWER = {
    "negation": (
        N + P + ".decl e(x:number, y:number)\ne(1,2).\np(x) :- n(x), !e(x,_).",
        "p(2) p(3)",
    ),
    "names": (
        N + ".decl ?A, not, _trap(x:number)\n?A(x+1), not(x), _trap(0) :- n(x), !n(x+1).\n"
        ".output ?A, not, _trap",
        "?A(4) _trap(0) not(3)",
    ),
    "recursion": (P + "p(1). p(2 * x) :- p(x), x < 8.", "p(1) p(2) p(4) p(8)"),
    "guarded division": (N + P + "p(y) :- y = -7 / (x - 1), n(x), x - 1 != 0.", "p(-7) p(-3)"),
    "guarded product": (N + P + "p(x * 2000000000) :- n(x), x < 2.", "p(2000000000)"),
    "symbol order": (S + 'p(x) :- s(x), x < "a", x > "10", !s("c").', 'p("9") p("Z")'),
}


@pytest.mark.parametrize("case", POSITIVE)
def test_a_positive_program_takes_the_upper_route(case):
    program, expected = POSITIVE[case]
    assert isinstance(load(program), Program)
    assert answer(program) == expected
    assert " ".join(map(str, qdl.solve(qdl.compile(program), seed=1).answer)) == expected


@pytest.mark.parametrize("case", LOWER)
def test_negation_and_arithmetic_take_the_lower_route(case):
    program, expected = LOWER[case]
    assert isinstance(load(program), AspProgram)
    assert answer(program) == expected
    assert " ".join(map(str, qdl.solve(qdl.compile(program), seed=1).answer)) == expected


@pytest.mark.parametrize(
    ("line", "column", "message"),
    [
        (".type R = [a:number]", 11, "records are not supported"),
        ("p(10.0.0.1).", 3, "IPv4 numbers are not supported"),
        ("p(nil).", 3, "records are not supported"),
        (".type T = A {x:number} | B {}", 13, "algebraic data types"),
        (".comp C { }", 1, "components are not supported"),
        ("p(1). .init c = C", 7, "components are not supported"),
        ('p(strlen("a")).', 3, "functors are not supported: strlen"),
        ("p(@f(1)).", 3, "functors are not supported: @f"),
        ('p(1) :- match("a", "b").', 9, "functors are not supported: match"),
        ("p(1.5).", 3, "floats are not supported: 1.5"),
        (".decl f(x:float)", 11, "floats are not supported"),
        ("#define A 1", 1, "macros are not supported: #define"),
        ('#include "a.dl"', 1, "#include"),
        (".decl c(x:number) choice-domain x", 19, "choice domains"),
        ("p(x) <= p(y) :- x < y.", 6, "subsumptive rules"),
        (".input p(IO=sqlite)", 13, "not supported: sqlite"),
        ("p(x) :- m(x).", 9, "the relation m has no .decl"),
        ("p(1, 2).", 1, "declared with 1 attribute, not 2"),
        ('p("a").', 1, '"a" is a symbol, where the type is number'),
        ('p(x) :- n(x), x < "a".', 11, '"a" is a symbol'),
        (".decl s(x:symbol) s(y) :- n(y).", 21, "y has the type symbol here, but number elsewhere"),
        (".decl s(x:Nmber)", 11, "did you mean number?"),
        (".type U = number | symbol", 7, "mixes number and symbol"),
        (".type U = U", 7, "defined by itself"),
        (".decl p(y:number)", 7, "p is declared twice"),
        ("p(y) :- n(x).", 3, "y appears in the head but not in the body"),
        ("p(x) :- n(x + 1).", 3, "x is not bound"),
        ("p(x) :- n(x), !n(y).", 18, "y is not bound"),
        ("p(x) :- n(x), !p(x).", 16, "not stratified: p depends on itself"),
        ("p(x) :- n(x)", 13, "but found the end of the file"),
        ("p(x) :- n(x), x.", 15, "expected an atom or a comparison"),
        ("% note", 1, "a comment starts with //"),
        ("/* open", 1, "never closed"),
        ("p(2147483647 + 1).", 14, "'+' does not fit"),
        ("p(x * 2000000000) :- n(x).", 5, "'*' does not fit"),
        ("p(1 / (x - 2)) :- n(x).", 5, "divides by zero"),
        ("p(x + 1) :- n(x). n(5000000000).", 19, "does not fit the 32 bits"),
        (".decl u(x:unsigned) u(1). u(x - 1) :- u(x), x < 2, x >= 0.", 31, "below zero"),
    ],
)
def test_an_error_names_its_cause_and_its_place(line, column, message):
    with pytest.raises(qdl.SourceError) as raised:
        qdl.compile(N + P + line)
    assert message in raised.value.message
    assert str(raised.value.position) == f"<program>:5:{column}"


def exact(a, sign, b):
    """The result in Python's integers, or `None` if there is none in 32 bits."""
    if (sign in "/%" and b == 0) or (sign == "^" and (b < 0 or (b > 40 and abs(a) > 1))):
        return None
    if sign in "/%":
        result = int(a / b) if sign == "/" else a - b * int(a / b)
    else:
        python = {"^": "**", "band": "&", "bor": "|", "bxor": "^"}.get(sign, sign)
        result = eval(f"({a}) {python} ({b})")
    return result if -(2**31) <= result < 2**31 else None


@pytest.mark.parametrize("sign", ["+", "-", "*", "/", "%", "^", "band", "bor", "bxor"])
def test_arithmetic_is_exact_or_refused(sign):
    edges = [0, 1, 2, 7, 31, 32, 1290, 1291, 46340, 46341, 65536, 2**30, 2**31 - 1]
    pairs = list(itertools.product([*edges, *(-n for n in edges[1:]), -(2**31)], repeat=2))
    program = ".decl n(a:number, b:number)\n.input n\n.decl r(a:number, b:number, c:number)\n"
    program += f".output r\nr(a, b, a {sign} b) :- n(a, b)."
    good = [pair for pair in pairs if exact(pair[0], sign, pair[1]) is not None]
    found = {atom.args for atom in qdl.evaluate(program, {"n": good}).answer}
    assert found == {(a, b, exact(a, sign, b)) for a, b in good}

    # With the guards' heads made into ordinary atoms, one run shows where each fires.
    text = load(program, {"n": []}).sources[0].text.replace("#show.", "#show bad/2.")
    text = re.sub(r"_trap\(\d+\)", "bad(V0,V1)", text)
    control = clingo.Control(logger=lambda *_: None)
    control.add(text + "".join(f"n({a},{b})." for a, b in pairs))
    control.ground()
    atoms = control.symbolic_atoms.by_signature("bad", 2)
    assert {tuple(n.number for n in atom.symbol.arguments) for atom in atoms} == {*pairs} - {*good}


LEAVES = st.sampled_from(
    [
        ("a(x)", "x in (1, 2)"),
        ("b(x)", "x in (2, 3)"),
        ("a(x-1)", "x in (2, 3)"),
        ("x > 2", "x > 2"),
    ]
)
FORMULAS = st.recursive(
    LEAVES,
    lambda inner: (
        inner.map(lambda f: (f"!{f[0]}", f"not ({f[1]})"))
        | st.builds(
            lambda f, g, join: (f"({f[0]}{join[0]} {g[0]})", f"(({f[1]}) {join[1]} ({g[1]}))"),
            inner,
            inner,
            st.sampled_from([(",", "and"), (";", "or")]),
        )
    ),
    max_leaves=6,
)


@given(FORMULAS, st.sampled_from(["{}", "i(x). i(x) :- {}", "i(x). i(x) :- n(x), {}"]))
def test_bodies_mean_what_python_makes_of_them(formula, body):
    program = N + P + ".decl a, b(x:number)\nn(4). a(1). a(2). b(2). b(3).\n"
    program += f".decl i(x:number) inline\np(x) :- n(x), {body.format(formula[0])}."
    expected = [f"p({x})" for x in range(1, 5) if eval(formula[1])]
    assert answer(program) == " ".join(expected)


@pytest.fixture
def read(cli):
    def run(content, columns="x:symbol, n:number", options="", name="e.facts"):
        Path("in").mkdir(exist_ok=True)
        Path("in", name).write_text(content)
        Path("p.dl").write_text(f".decl e({columns})\n.input e({options})")
        outcome = cli("eval", "p.dl", "-F", "in", "--json")
        return (json.loads(outcome.out)["answer"] if outcome.out else None), outcome.err

    return run


def test_fields_are_data(read):
    facts = ['e("",1)', 'e(" a ",40)', 'e("\\"q\\"",-3)', 'e("7",7)']
    assert read(' a \t040\r\n\t1\n\n"q"\t-3\t\n7\t7') == (facts, "")
    assert read("a\n\n", "x:symbol") == (['e("")', 'e("a")'], "")
    assert read("()\n", "") == (["e"], "")
    assert read("\n", "") == (["e"], "")
    assert read("", "") == ([], "")


def test_input_parameters(read):
    options = 'filename="t.txt", delimiter=", ", headers=true, columns="2:0"'
    assert read("n, y, x\n1, b, a,c\n", options=options, name="t.txt") == (['e("a,c",1)'], "")
    assert read('"a,""\nb",1\n', options="rfc4180=true") == (['e("a,\\"\\nb",1)'], "")


def test_a_spreadsheet_serves_where_there_is_no_facts_file(read):
    assert read('X;N\n"a;b"; 040\n', name="E.csv") == (['e("a;b",40)'], "")
    assert read("who\tage\nann\t3\n", name="E.csv")[0] == ['e("ann",3)']
    rows = {"e": [(7, "08")]}
    assert answer(".decl e(x:symbol, n:number)\n.input e", rows) == 'e("7",8)'


def test_one_column_is_a_spreadsheet_unless_it_could_be_our_output(read):
    names = ['e("Lee, Ann")', 'e("bob")']
    assert read('name\n"Lee, Ann"\n bob \n\n', "x:symbol", name="e.csv")[0] == names
    assert read("ann\nbob\n", "x:symbol", name="e.csv") == (['e("ann")', 'e("bob")'], "")
    facts, messages = read("Lee, Ann\nbob\n", "x:symbol", name="e.csv")
    assert facts == names
    assert "read as --output writes it" in messages


@pytest.mark.parametrize(
    ("content", "name", "refused", "message"),
    [
        ("a\t1\nb\n", "e.facts", True, "e.facts:2: error: the row 'b' has 1 field, but e needs 2"),
        ("a\t1\nb\t2\tc\n", "e.facts", True, "e.facts:2: error: the row 'b\\t2\\tc' has 3 fields"),
        ("a\t1\nb\t2x\n", "e.facts", True, "e.facts:2: error: expected an integer, but found '2x'"),
        ("a\t1\n", "f.facts", True, "p.dl:2:8: error: cannot find e.facts in in"),
        ("a\t1\tz\n", "e.facts", False, "the rest of each row is ignored"),
    ],
)
def test_a_bad_input_is_reported(read, content, name, refused, message):
    facts, messages = read(content, name=name)
    assert (facts is None) == refused
    assert message in messages


def test_only_an_input_that_an_output_needs_must_have_a_file(tmp_path):
    program = N + P + ".decl e, spare(x:number)\n.input e\nspare(x) :- e(x).\np(x) :- n(x), x < 2"
    with pytest.warns(qdl.QdlWarning, match="cannot find e.facts .* no output depends on it"):
        assert answer(program + ".", tmp_path) == "p(1)"
    with pytest.raises(qdl.SourceError, match=r"cannot find e\.facts"):
        answer(program + ", !spare(x).", tmp_path)


def test_an_inline_product_is_never_built():
    program = P + ".decl n(x:number)\n.input n\n.decl both(x:number, y:number) inline\n"
    program += "both(x, y) :- n(x), n(y). p(x) :- both(x, x), both(x, _), x < 2."
    assert answer(program, {"n": range(30_000)}) == "p(0) p(1)"


def test_a_comment_does_not_make_a_program_souffle():
    assert answer('% no .decl here\np(".decl x"). // .decl y\nq. % nor .decl z') == 'p(".decl x") q'


@pytest.mark.parametrize("text", ['// all\n.include "rules.dl"', ".comp Empty { }"])
def test_a_file_without_declarations_is_still_refused_by_name(text):
    with pytest.raises(qdl.SourceError, match=r"Soufflé's .* are not supported"):
        load(text)


def test_the_example(cli):
    folder = EXAMPLES / "souffle"
    outcome = cli("solve", folder / "points_to.dl", "-F", folder, "-D", "out", "--seed", 1)
    assert (outcome.code, outcome.out) == (0, "PointsTo\t5\n")
    assert Path("out/Alias.csv").read_text() == "first\tnode\nitem\tresult\n"
