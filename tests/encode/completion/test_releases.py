"""Leaving out what a release did not have gives that release's models, coefficient for coefficient.

The fixture is the output of `python tests/encode/completion/test_releases.py` under the release
that wrote version 2 of the stored model. Never regenerate it.
"""

import hashlib
import json
import re
from pathlib import Path

import numpy as np
import pytest

import qdl

ROOT = Path(__file__).parents[3]
FIXTURE = ROOT / "tests" / "fixtures" / "coefficients-3e1fad2.json"


def compiled(name):
    """An example with its facts, which a comment names or a folder beside it holds."""
    path = ROOT / name
    named = re.search(r"--facts (examples/\S+)", path.read_text("utf-8"))
    facts = ROOT / named[1] if named else path.with_suffix("")
    return qdl.compile(path, facts if facts.exists() else None)


def digest(model):
    linear, (first, second, quadratic), offset = model.bqm.to_numpy_vectors(range(len(model.bqm)))
    lower, upper = np.minimum(first, second), np.maximum(first, second)
    order = np.lexsort((upper, lower))
    numbers = np.concatenate([linear, lower[order], upper[order], quadratic[order], [offset]]) + 0.0
    return hashlib.sha256(numbers.astype("<f8").tobytes()).hexdigest()[:16]


@pytest.mark.parametrize("name", json.loads(FIXTURE.read_text()))
def test_the_released_model_can_be_had_again(name):
    from qdl.encode.completion.releases import RELEASES, as_released

    model = compiled(name)
    released = next(as_released(model, RELEASES[-1:]), model)
    assert digest(released) == json.loads(FIXTURE.read_text())[name]


@pytest.mark.parametrize(
    ("earlier", "name"),
    [("peaks", "epigraphs"), ("staircases", "order-encoding"), ("waivers", "soft-clauses"),
     ("bands", "inequalities"), ("margins", "separable-costs")],
)  # fmt: skip
def test_a_renamed_step_answers_to_its_released_name(earlier, name):
    assert qdl.compile("{ a }.", without=earlier).without == (name,)


if __name__ == "__main__":
    paths = [*ROOT.glob("examples/*.lp"), *ROOT.glob("examples/field/*.lp")]
    paths += ROOT.glob("tests/encode/completion/programs/*.lp")
    names = sorted(str(path.relative_to(ROOT)) for path in paths)
    print(json.dumps({name: digest(compiled(name)) for name in names}, indent=0))
