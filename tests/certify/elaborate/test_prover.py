"""The prover finds what follows from a few facts, and leaves a gap for what does not."""

from itertools import product

from hypothesis import given
from hypothesis import strategies as st

from qdl.certify.elaborate.logic.facts import Fact, Gap
from qdl.certify.elaborate.logic.forms import at_least, atom_bit
from qdl.certify.elaborate.logic.prover import Prover
from qdl.executors.clock import Clock

BITS = [atom_bit(atom) for atom in range(5)]
STATES = [{0, *chosen} for chosen in product(*((bit, bit ^ 1) for bit in BITS))]
literals = st.sampled_from([0, 1, *BITS, *(bit ^ 1 for bit in BITS)])
rows = st.tuples(st.lists(st.tuples(literals, st.integers(-5, 5)), max_size=6), st.integers(-4, 4))


def holds(terms, bound, state):
    return sum(weight for literal, weight in terms if literal in state) >= bound


@given(rows, literals)
def test_forms_mean_what_their_terms_do(row, literal):
    form = at_least(*row)
    for state in STATES:
        true = holds(*row, state)
        meanings = [
            (form, true),
            (form.simplest(), true),
            (form.negated(), not true),
            (form.given(literal), true or literal not in state),
        ]
        assert all(holds(x.terms.items(), x.bound, state) == meant for x, meant in meanings)


@given(st.lists(rows, max_size=3), rows)
def test_a_goal_is_proved_exactly_if_it_follows(facts, goal):
    allowed = [state for state in STATES if all(holds(*fact, state) for fact in facts)]
    prover = Prover(Clock())
    prover.add(*(Fact(at_least(*fact)) for fact in facts))
    proved = not isinstance(prover.prove(at_least(*goal)), Gap)
    if allowed:
        assert proved == all(holds(*goal, state) for state in allowed)
