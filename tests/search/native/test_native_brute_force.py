"""`native` on many small programs of varied structure, against trying every state."""

from itertools import combinations, product
from random import Random

import pytest

import qdl

pytestmark = pytest.mark.filterwarnings("ignore::qdl.QdlWarning")


def rooms(rng):
    """People in rooms, as a program; and the cost of each plan that it allows."""
    people, places = range(rng.randint(2, 5)), range(rng.randint(1, 4))
    least, levels = rng.choice([0, 1, 1]), rng.choice([1, 1, 2])
    lines, rules, charges = [f"{least} {{ at({p},0..{places[-1]}) }} 1." for p in people], [], []

    def charge(body, holds):
        weight, level = rng.randint(-9, 20) * rng.choice([1, 1, 1, 50]), rng.randrange(levels)
        lines.append(f":~ {body}. [{weight}@{level},{len(lines)}]")
        charges.append((weight, level, holds))

    def forbid(body, holds):
        lines.append(f":- {body}.")
        rules.append(holds)

    density = rng.choice([0.3, 1])
    for p, r in product(people, places):
        if rng.random() < density:
            charge(f"at({p},{r})", lambda plan, p=p, r=r: plan[p] == r)
    for p, q in combinations(people, 2):
        how = rng.choices([charge, forbid, None], [5, 1, 2])[0]
        if how:
            how(f"at({p},R), at({q},R)", lambda plan, p=p, q=q: plan[p] == plan[q] != -1)
    for r in places:
        how, most = rng.choices([charge, forbid, None], [2, 1, 4])[0], rng.randint(0, 2)
        if how:
            how(f"#count {{ P : at(P,{r}) }} > {most}", lambda plan, r=r, n=most: plan.count(r) > n)
    lines += [f":~ . [0@{level}]" for level in range(levels)]
    costs = {}
    for plan in product(range(least - 1, len(places)), repeat=len(people)):
        if not any(holds(plan) for holds in rules):
            atoms = frozenset(f"at({p},{r})" for p, r in enumerate(plan) if r >= 0)
            costs[atoms] = [
                sum(weight for weight, at, holds in charges if at == level and holds(plan))
                for level in reversed(range(levels))
            ]
    return "\n".join(lines), costs


@pytest.mark.parametrize("first", range(0, 80, 20))
def test_small_programs_get_the_optimum_of_brute_force(first):
    for seed in range(first, first + 20):
        text, costs = rooms(Random(seed))
        result = qdl.solve(qdl.compile(text), "native", reads=40, sweeps=1500, seed=seed, jobs=1)
        assert (result.answer is None) == (not costs), text
        if costs:
            assert result.cost == costs[frozenset(map(str, result.answer))], text
            assert result.cost == min(costs.values()), text
