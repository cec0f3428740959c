"""Random programs for the exact solver, the bound and the exports, with clingo's answers."""

import random
import warnings

from clingo_peer import clingo_models
from random_asp import FAMILIES

import qdl


def near_ties(rng):
    """Sums in the tens of millions, which a single unit decides."""
    count, scale = rng.randint(6, 11), rng.choice([10**5, 10**6, 10**7, 5 * 10**7])

    def weights():
        return [rng.randint(1, 3) * scale + rng.randint(-3, 3) for _ in range(count)]

    def terms(values, priority=""):
        return "; ".join(f"{value}{priority},{i} : x({i})" for i, value in enumerate(values))

    rules = [f"{{ x(0..{count - 1}) }}."]
    for _ in range(rng.randint(1, 2)):
        values = weights()
        bound = sum(rng.sample(values, count // 2)) + rng.choice([-1, 0, 0, 1])
        test = f"#sum {{ {terms(values)} }} {rng.choice(['>', '<', '!=', '>'])} {bound}"
        rules.append(rng.choice([f":- {test}.", f":- {test}.", f":~ {test}. [{scale},t]"]))
    for priority in range(rng.randint(1, 2)):
        rules.append(
            f"#{rng.choice(['maximize', 'minimize'])} {{ {terms(weights(), f'@{priority}')} }}."
        )
    return "\n".join(rules)


def quietly(text):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", qdl.QdlWarning)
        return qdl.compile(text)


def cases(count, families=FAMILIES, first=0):
    """Programs with choices: the text, the model, and the least cost of each shown answer."""
    for seed in range(first, first + count):
        rng = random.Random(seed)
        text = families[seed % len(families)](rng)
        if "a0" in text and rng.random() < 0.4:
            text += "\n#show a0/0. #show a2/0. #show both : a1, not a3. #show both : a0."
        costs = {}
        for answer, cost in sorted(clingo_models(text), key=lambda model: model[1]):
            costs.setdefault(answer, list(cost))
        try:
            yield text, quietly(text), costs
        except qdl.SourceError:  # a disjunction on a cycle
            continue
