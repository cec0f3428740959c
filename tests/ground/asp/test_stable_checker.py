"""The checker accepts exactly clingo's stable models, with clingo's costs."""

from random import Random

import clingo
import dimod
import numpy as np
import pytest
from clingo_peer import accepted_models, clingo_models, ground
from random_asp import FAMILIES, Writer

import qdl

MOST_ATOMS = 14


def small_programs(write, count):
    """Texts with their ground programs, as far as they are in the language and can be listed."""
    for seed in range(20 * count):
        text = write(Random(seed))
        try:
            program = ground(text)
        except qdl.SourceError as error:
            assert "head-cycle-free" in error.message
            continue
        if program.size <= MOST_ATOMS:
            yield text, program
            if not (count := count - 1):
                return
    pytest.fail("too few of the programs are small")


def disjunctive(rng):
    writer = Writer(rng, rng.randint(4, 7), 1, rng.choice([0, 0.3]))
    heads = ("; ".join(rng.choices(writer.derived, k=rng.randint(1, 3))) for _ in range(5))
    return writer.finish(
        [head + rng.choice([".", *[f" :- {writer.body()}."] * 3]) for head in heads], 1
    )


@pytest.mark.parametrize("write", [*FAMILIES, disjunctive])
def test_random_programs(write):
    answers = 0
    for text, program in small_programs(write, 30):
        expected = clingo_models(text)
        assert accepted_models(program) == expected, text
        answers += len(expected)
    assert answers > 30


@pytest.mark.parametrize("write", [FAMILIES[0], disjunctive])
def test_the_printed_ground_program_has_the_same_answers(write):
    def answers(text):  # a second grounding may drop a level at which nothing can be charged
        return {(atoms, tuple(filter(None, cost))) for atoms, cost in clingo_models(text)}

    for text, program in small_programs(write, 25):
        assert answers(str(program)) == answers(text), text


@pytest.mark.parametrize(
    "text",
    [
        "p :- q. q :- p. :- not p.",
        "{a}. p :- q. q :- p. q :- a.",
        "a :- not a.",
        "{a; b}. c :- 2 {a; b; d}. d :- c.",
        "{a}. {b; c} :- a. {a} :- b.",
        "{a; b}. #minimize {1: a; 1: b}.",
        "{a; b}. #maximize {3@2,a: a; -1@1,b: not b}. :~ a, b. [2@-1]",
        "{p(1..3)}. low(M) :- M = #min {X: p(X)}.",
        "{p(1..3)}. all :- p(X) : X = 1..3.",
        "2 #sum {2,a: a; 1,b: b; 1,c: c} 3.",
        "{p(1); -p(1); -p(2)}.",
        "not a :- b. {a; b}. c :- not not c.",
        "p(X) : X = 1..3 :- q. {q}.",
        "a; b. a :- c. c :- a.",
        "a; b :- 1 {c; d}. {c; d}.",
        "#external a. #external b. [true]\n#external c. [free]\nd :- not a, b, c.",
        "#external a. [true]\na :- b. {b}.",
        "#program base. {a}.",
        # The forms of #show.
        "{a; b}. c. #show.",
        "{p(1..2); p(1,1)}. q(1). #show p/1. #show q/1.",
        "{p(1); -p(2)}. #show -p/1.",
        '{p(1..2)}. #show (X,"a b") : p(X). #show f(X;3) : not p(X), X = 1..2. #show -1.',
        "{a; b}. #show. #show t : a. #show t : b. #show (1,). #show ().",
        "{a; b}. #show a/0. #show a : b.",
        "{a}. p(4). #show p/1. #show 4/2. #show n/2 : a. #const n = 6.",
        # Strings and comments that look like code.
        '{p("% no comment"; "#script"; "a. #show."; "\\"\\\\\\n"; "Zoë"; "")}.',
        "{a}. %* b. %* #script *% #edge *% c. % #show.\nd'(_e) :- a.",
        "p(#inf; #sup; 0x1F; -(-3); f(g,(1,2)); 5&3). {a}.",
    ],
)
def test_the_language(text):
    program = ground(text)
    assert accepted_models(program) == clingo_models(text)
    assert clingo_models(str(program)).keys() == clingo_models(text).keys()


def test_a_rejection_names_its_cause():
    program = ground("{a; b}. :- a, b. p :- q. q :- p. q :- a.")

    def reason(*atoms):
        return program.check(np.array([program.spell(i) in atoms for i in range(4)])).reason

    assert reason("a", "q") == "it violates the rule `p :- q.`"
    assert reason("a", "b", "p", "q") == "it violates the rule `:- b, a.`"
    assert reason("p", "q") == "it holds unfounded atoms: q, p"


def test_a_long_cycle_is_checked_without_recursion():
    program = ground("{s}. r(0) :- s. r((X+1)\\20000) :- r(X).")
    true = np.ones(program.size, bool)
    assert program.check(true).accepted
    true[program.rules.heads[program.rules.choice]] = False
    assert "19,995 more" in program.check(true).reason


def test_solve_never_asks_clingos_solver(monkeypatch):
    monkeypatch.delattr(clingo, "Control")  # the grounder has a process of its own
    # A solver in that process would need hours to refute these pigeons.
    pigeons = "1 {in(P,1..14)} 1 :- P = 1..15. :- in(P,H), in(Q,H), P < Q."
    model = qdl.compile(pigeons, limits=qdl.Limits(max_ground_seconds=20))
    assert qdl.solve(model, reads=2, sweeps=10, seed=1).status == "unknown"

    class AllFalse(dimod.NullSampler):
        def sample(self, bqm, **parameters):
            return dimod.SampleSet.from_samples_bqm(dict.fromkeys(bqm.variables, -1), bqm)

    model = qdl.compile("2 {a; b; c; d} 2.")
    assert qdl.solve(model, sampler=AllFalse(), reads=2).status == "unknown"
    assert qdl.solve(model, reads=5, seed=1).status == "verified"
