"""Random ground programs, and clingo's optimal stable models to compare with."""

import warnings

import clingo
import numpy as np

import qdl
from qdl.search.samplers.ground_states import all_energies, ground_state


class Writer:
    """Writes rules over the atoms `a0, a1, ...`, of which the first few are choices."""

    def __init__(self, rng, atoms, choices, negation):
        self.rng, self.negation = rng, negation
        self.atoms = [f"a{i}" for i in range(atoms)]
        self.choices, self.derived = self.atoms[:choices], self.atoms[choices:]

    def literal(self, pool=None, negation=None):
        negated = self.rng.random() < (self.negation if negation is None else negation)
        prefix = self.rng.choice(["not "] * 7 + ["not not "]) if negated else ""
        return prefix + self.rng.choice(pool or self.atoms)

    def conjunction(self, pool=None, negation=None, sizes=(1, 1, 2, 2, 2, 3)):
        return ", ".join(self.literal(pool, negation) for _ in range(self.rng.choice(sizes)))

    def monotone_sum(self, pool=None):
        count = self.rng.randint(2, 4)
        weights = [self.rng.choice([1, 1, 2, 3]) for _ in range(count)]
        terms = "; ".join(f"{w},{i} : {self.literal(pool)}" for i, w in enumerate(weights))
        return f"#sum {{ {terms} }} >= {self.rng.randint(1, sum(weights))}"

    def aggregate(self, pool=None):
        rng = self.rng
        terms = "; ".join(
            f"{rng.choice([1, 1, 1, 2, 3, 5, -1, -2])},{rng.randint(0, 4)} : "
            + self.conjunction(pool, 0.2, (1, 1, 1, 2))
            for _ in range(rng.randint(2, 5))
        )
        function = rng.choice(["sum", "sum", "count", "count", "min", "max"])
        relation = rng.choice(["<", "<=", "=", "!=", ">=", ">"])
        return f"#{function} {{ {terms} }} {relation} {rng.randint(0, 4)}"

    def body(self, pool=None):
        return self.monotone_sum(pool) if self.rng.random() < 0.2 else self.conjunction(pool)

    def choice(self, pool):
        rng = self.rng
        heads = "; ".join(rng.sample(pool, rng.randint(1, min(4, len(pool)))))
        low, high = rng.choice([("", "")] * 3 + [(1, 1), (1, ""), ("", 1), (1, 2), (2, 2)])
        return f"{low} {{ {heads} }} {high}" + rng.choice([".", f" :- {self.body()}."])

    def constraint(self):
        if self.rng.random() < 0.25:
            return f":- {self.aggregate()}{self.rng.choice(['', ', ' + self.literal()])}."
        return f":- {self.conjunction(negation=0.5, sizes=(1, 2, 2, 3, 3, 4))}."

    def weak(self):
        rng = self.rng
        body = self.aggregate() if rng.random() < 0.1 else self.conjunction(negation=0.3)
        weight, priority = rng.choice([1, 1, 1, 2, 5, -1, -3, 0]), rng.choice([0, 0, 0, 1, 2])
        return f":~ {body}. [{weight}@{priority},{rng.randint(0, 2)}]"

    def finish(self, rules, constraints):
        rules += [self.constraint() for _ in range(self.rng.randint(0, constraints))]
        rules += [self.weak() for _ in range(self.rng.choice([0, 1, 3, 5]))]
        return "\n".join([f"{{ {'; '.join(self.choices)} }}.", *rules])


def tangled(rng):
    """Positive loops, negation in cycles, recursive sums and conditional choices."""
    w = Writer(rng, rng.randint(4, 7), rng.randint(1, 3), rng.choice([0, 0.1, 0.3, 0.6]))
    rules = [f"{rng.choice(w.derived)} :- {w.body()}." for _ in range(rng.randint(3, 9))]
    rules += [w.choice(w.atoms) for _ in range(rng.choice([0, 0, 1, 2]))]
    return w.finish(rules, 2)


def layered(rng):
    """A deep acyclic program, with any aggregate."""
    w = Writer(rng, rng.randint(6, 14), rng.randint(2, 4), rng.choice([0, 0.3]))
    rules = []
    for head in w.derived:
        below = w.atoms[: w.atoms.index(head)]
        pool = below[-2:] * 2 + w.choices
        for _ in range(rng.choice([1, 1, 2])):
            body = w.aggregate(pool) if rng.random() < 0.1 else w.conjunction(pool)
            rules.append(f"{head} :- {body}.")
    return w.finish(rules, 2)


def flat(rng):
    """Choices under counts and clauses, each with a price: where small weights are proved."""
    count = rng.randint(3, 8)
    w = Writer(rng, count, count, 0.5)
    rules = [w.choice(w.atoms) for _ in range(rng.randint(0, 2))]
    rules += [f":~ {atom}. [{rng.choice([1, 2, 3, 7, -2])},{atom}]" for atom in w.atoms]
    return w.finish(rules, 4)


def exclusive(rng):
    """Disjunctions over alternatives that an at-most-one constraint may or may not separate."""
    w = Writer(rng, 7, 7, 0.3)
    group, others = w.atoms[: rng.randint(3, 4)], w.atoms[3:]
    pairs = [f":- {a}, {b}." for a in group for b in group if a < b and rng.random() < 0.95]
    some = f":- {', '.join(f'not {atom}' for atom in group)}."
    rules = rng.choice([[f":- 2 {{ {'; '.join(group)} }}."], [*pairs, some]])
    for head in "xy":
        for guard in rng.choice([group, rng.choices(group, k=3)]):
            rest = [w.literal(others) for _ in range(rng.randint(0, 2))]
            rules.append(f"{head} :- {', '.join([guard, *rest])}.")
        rules.append(rng.choice([f":- not {head}.", f":~ {head}. [{rng.choice([3, -2])},{head}]"]))
    return w.finish(rules, 1)


def network(rng):
    """Reachability over chosen links, which may be required, forbidden, charged for or paid."""
    nodes = rng.randint(3, 5)
    links = {tuple(rng.sample(range(nodes), 2)) for _ in range(rng.randint(3, 7))}
    sign, both_ways = rng.choice(["", "not "]), rng.random() < 0.5
    rules = ["r(0)."]
    for u, v in sorted(links):
        rules += [f"{{ e({u},{v}) }}.", f"r({v}) :- r({u}), {sign}e({u},{v})."]
        rules += [f"r({u}) :- r({v}), {sign}e({u},{v})."] * both_ways
        rules += [f":~ e({u},{v}). [{rng.randint(1, 4)}@{rng.choice([0, 0, 0, 1])},{u},{v}]"]
    for v in rng.sample(range(1, nodes), 2):
        wishes = [":- r({}).", ":- not r({}).", ":~ r({}). [3]", ":~ r({}). [-3]", "s :- r({})."]
        rules.append(rng.choice(wishes).format(v))
    return "\n".join(rules)


def assignment(rng):
    """Choices of one value under a condition, with costs on what the values amount to."""
    values = rng.randint(2, 3)
    condition = rng.choice(["", " : open(V)", " : not open(V)", " : usable(V)"])
    low, body = rng.choice(["1", "1", ""]), rng.choice(["", ", open(1)", ", not usable(2)"])
    rules = [
        f"value(1..{values}). {{ open(V) }} :- value(V), V < 3. usable(3).",
        f"usable(V) :- {rng.choice(['open(V)', 'open(V), not open(V+1)', 'at(1,V)'])}.",
        f"{low} {{ at(I,V){condition or ' : V > 0'}, value(V) }} 1 :- I = 1..2{body}.",
    ]
    for head in "xy":
        for value in rng.sample(range(1, values + 1), rng.randint(2, values)):
            rest = rng.choice(["", f", at(2,{rng.randint(1, values)})", ", not open(1)"])
            rules.append(f"{head} :- at(1,{value}){rest}.")
        weight, priority = rng.choice([2, 3, -1, -4]), rng.choice([0, 0, 1])
        rules.append(f":~ {rng.choice(['', 'not '])}{head}. [{weight}@{priority},{head}]")
    rules += rng.sample(
        [":~ open(V). [1,V]", ":~ at(I,V). [V-2,I]", ":- at(1,V), at(2,V).", ":- not x, not y."], 2
    )
    return "\n".join(rules)


def guessed(rng):
    """Guesses by disjunction, by even loops and by pairs of constraints that equate atoms."""
    w = Writer(rng, rng.randint(5, 7), 3, 0.3)
    rules = []
    for _ in range(rng.randint(1, 3)):
        a, b = rng.sample(w.atoms, 2)
        spellings = [
            f"{a}; out({a}) :- {w.conjunction(w.choices)}.",
            f"{a} :- not {b}. {b} :- not {a}.",
            f":- {a}, not {b}. :- {b}, not {a}.",
            f"1 {{ {a}; {b} }} 1.",
        ]
        rules.append(rng.choice(spellings))
    rules += [f"{rng.choice(w.derived)} :- {w.body()}." for _ in range(rng.randint(1, 4))]
    return w.finish(rules, 1)


FAMILIES = [tangled, layered, flat, exclusive, network, assignment, guessed]


def optimal_models(text):
    """The cost of clingo's optimal stable models, and the set of them."""
    control = clingo.Control(["0", "--opt-mode=optN", "--warn=none"])
    control.add(text)
    control.ground([("base", [])])
    with control.solve(yield_=True) as handle:
        found = [(m.cost, frozenset(map(str, m.symbols(shown=True)))) for m in handle]
    best = min((cost for cost, _ in found), default=None)
    return best, {atoms for cost, atoms in found if cost == best}


def assert_ground_states_are_optimal(text, encoding="auto", enumerated=17, **options):
    """Small models have all of their ground states compared, and others one."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", qdl.QdlWarning)
        model = qdl.compile(text, encoding=encoding, **options)
    cost, expected = optimal_models(text)
    if model.size <= enumerated:
        energies = all_energies(model.ising)
        states = np.flatnonzero(energies == energies.min())
        reads = (2 * (states[:, None] >> np.arange(model.size) & 1) - 1).astype(np.int8)
    else:
        state = ground_state(model.ising)
        assert state.proved
        reads = state.spins[np.newaxis]
    energy = model.ising.energies(reads[:1])[0]
    assert (energy > model.threshold) == (not expected)
    if expected:
        truths = np.unique(model.truth(reads), axis=0)
        verdicts = [model.ground.check(true) for true in truths]
        assert {(v.accepted, v.cost) for v in verdicts} == {(True, tuple(cost))}
        decoded = {frozenset(map(str, model.ground.answer(true))) for true in truths}
        assert decoded == expected if model.size <= enumerated else decoded <= expected
        assert model.answer_energy(truths[0]) == energy
    return model
