"""Independent answers to test against: a naive evaluator, clingo, and brute force."""

import itertools

import clingo
import numpy as np

from qdl.syntax.terms import COMPARISONS, Variable


def spelled(atoms):
    return {str(atom) for atom in atoms}


def _rank(constant):
    return clingo.parse_term(str(constant))


def naive_model(program):
    """The least model, by trying every substitution over the universe until nothing changes."""
    instances = []
    for rule in program.rules:
        variables = list({term for term in rule.terms if isinstance(term, Variable)})
        for values in itertools.product(program.constants, repeat=len(variables)):
            theta = dict(zip(variables, values, strict=True))
            instance = rule.substitute(lambda term, theta=theta: theta.get(term, term))
            tests = instance.comparisons
            if all(COMPARISONS[c.operator](_rank(c.left), _rank(c.right)) for c in tests):
                instances.append((str(instance.head), spelled(instance.body)))
    return fixpoint(instances, {str(atom) for relation in program.facts for atom in relation})


def fixpoint(rules, facts=()):
    """The least model of ground rules, given as (head, set of body atoms)."""
    model = set(facts)
    while news := {head for head, body in rules if body <= model} - model:
        model |= news
    return model


def ground_rules(clauses):
    return [(int(clauses.head[k]), set(clauses.body(k))) for k in range(len(clauses))]


def least_truth(clauses):
    return np.isin(np.arange(clauses.atom_count), list(fixpoint(ground_rules(clauses))))


def clingo_model(text):
    control = clingo.Control(["--warn=none"])
    control.add("base", [], text)
    control.ground([("base", [])])
    with control.solve(yield_=True) as models:
        return spelled(next(iter(models)).symbols(shown=True))


def all_states(size):
    """Every assignment of `size` spins, as rows."""
    return (2 * (np.arange(2**size)[:, None] >> np.arange(size) & 1) - 1).astype(np.int8)


def all_ground_states(bqm):
    states = all_states(bqm.num_variables)
    energies = bqm.energies((states, range(bqm.num_variables)))
    return states[energies == energies.min()]
